//! The bytes behind an open file, in memory or on the host's disk.

use super::disk::DiskFile;
use super::{Content, Drive, FileError};

/// Room in the overlay is checked each time that a file passes a multiple of this.
const ROOM_STEP: usize = 1 << 16;

pub(super) enum Body {
    Memory(Content),
    Disk(DiskFile),
}

impl Body {
    pub fn length(&self) -> Result<u64, FileError> {
        match self {
            Self::Memory(content) => Ok(content.borrow().len() as u64),
            Self::Disk(file) => Ok(file.length()?),
        }
    }

    /// Fewer than `count` at the end of the file.
    pub fn read_at(&mut self, position: u64, count: usize) -> Result<Vec<u8>, FileError> {
        match self {
            Self::Memory(content) => {
                let content = content.borrow();
                let rest = content.get(position as usize..).unwrap_or_default();
                Ok(rest[..count.min(rest.len())].to_vec())
            }
            Self::Disk(file) => Ok(file.read_at(position, count)?),
        }
    }

    pub fn write_at(
        &mut self,
        drive: &Drive,
        position: u64,
        bytes: &[u8],
    ) -> Result<(), FileError> {
        let content = match self {
            Self::Memory(content) => content,
            Self::Disk(file) => return Ok(file.write_at(position, bytes)?),
        };
        let length = content.borrow().len();
        let start = position as usize;
        let end = start.saturating_add(bytes.len());
        if end / ROOM_STEP > length / ROOM_STEP && !drive.has_room_for(end - length) {
            return Err(FileError::Full);
        }
        let mut content = content.borrow_mut();
        content.resize(length.max(end), 0);
        content[start..end].copy_from_slice(bytes);
        Ok(())
    }

    /// Lets others see a file that is being rewritten.
    pub fn publish(&mut self) -> Result<(), FileError> {
        match self {
            Self::Memory(_) => Ok(()),
            Self::Disk(file) => Ok(file.publish()?),
        }
    }

    pub fn discard_draft(&mut self) -> bool {
        match self {
            Self::Disk(file) => file.discard_draft(),
            Self::Memory(_) => false,
        }
    }
}
