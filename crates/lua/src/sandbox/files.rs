//! Open files: C's modes, positions and Windows' text translation, over the drive.

use std::cell::RefCell;
use std::collections::BTreeMap;

use crate::Drive;
use crate::drive::{Content, FileError};

/// Windows' C library opens no more at once.
const MAX_OPEN: usize = 509;
/// Room on the drive is checked each time that a file passes a multiple of this.
const ROOM_STEP: usize = 1 << 16;

pub struct File {
    content: Content,
    position: usize,
    can_read: bool,
    can_write: bool,
    appends: bool,
    /// In text mode, the file's `\r\n` is the script's `\n`.
    is_text: bool,
}

#[derive(Default)]
pub struct OpenFiles(RefCell<(u32, BTreeMap<u32, File>)>);

impl OpenFiles {
    pub fn is_full(&self) -> bool {
        self.0.borrow().1.len() >= MAX_OPEN
    }

    pub fn open(&self, drive: &Drive, path: &str, mode: &[u8]) -> Result<u32, FileError> {
        let updates = mode.contains(&b'+');
        let content = match mode.first() {
            _ if path.eq_ignore_ascii_case("nul") => Content::default(),
            Some(b'r') if !updates => drive.open(path)?,
            Some(b'r') => drive.open(path).and_then(|_| drive.open_to_write(path))?,
            Some(b'w') => {
                drive.open_to_write(path).inspect(|content| content.borrow_mut().clear())?
            }
            Some(b'a') => drive.open_to_write(path)?,
            _ => return Err(FileError::Invalid),
        };
        let (reads, appends) = (mode.starts_with(b"r"), mode.starts_with(b"a"));
        let is_text = !mode.contains(&b'b');
        let (last_handle, files) = &mut *self.0.borrow_mut();
        *last_handle = last_handle.wrapping_add(1);
        files.insert(
            *last_handle,
            File {
                content,
                position: 0,
                can_read: reads || updates,
                can_write: !reads || updates,
                appends,
                is_text,
            },
        );
        Ok(*last_handle)
    }

    pub fn close(&self, handle: u32) {
        self.0.borrow_mut().1.remove(&handle);
    }

    pub fn with<T>(
        &self,
        handle: u32,
        action: impl FnOnce(&mut File) -> Result<T, FileError>,
    ) -> Result<T, FileError> {
        action(self.0.borrow_mut().1.get_mut(&handle).ok_or(FileError::WrongMode)?)
    }
}

impl File {
    /// Takes bytes for as long as `wants` says so. It sees each with the number taken so far.
    fn take_while(
        &mut self,
        mut wants: impl FnMut(usize, u8) -> bool,
    ) -> Result<Vec<u8>, FileError> {
        if !self.can_read {
            return Err(FileError::WrongMode);
        }
        let (content, mut taken) = (self.content.borrow(), Vec::new());
        loop {
            let (byte, width) = match content.get(self.position..) {
                Some([b'\r', b'\n', ..]) if self.is_text => (b'\n', 2),
                Some([byte, ..]) => (*byte, 1),
                _ => return Ok(taken),
            };
            if !wants(taken.len(), byte) {
                return Ok(taken);
            }
            taken.push(byte);
            self.position += width;
        }
    }

    fn is_at_end(&self) -> bool {
        self.position >= self.content.borrow().len()
    }

    /// `None` at the end of the file.
    pub fn read(&mut self, count: usize) -> Result<Option<Vec<u8>>, FileError> {
        let was_at_end = self.is_at_end();
        self.take_while(|taken, _| taken < count).map(|bytes| (!was_at_end).then_some(bytes))
    }

    /// With its `\n`, if it has one.
    pub fn read_line(&mut self) -> Result<Option<Vec<u8>>, FileError> {
        let mut has_ended = false;
        let line = self.take_while(|_, byte| !std::mem::replace(&mut has_ended, byte == b'\n'))?;
        Ok(Some(line).filter(|line| !line.is_empty()))
    }

    /// The next run of characters that may be a number.
    pub fn read_numeral(&mut self) -> Result<Vec<u8>, FileError> {
        self.take_while(|_, byte| byte.is_ascii_whitespace())?;
        self.take_while(|taken, byte| {
            byte.is_ascii_digit() || b"+-.".contains(&byte) || (taken > 0 && b"eE".contains(&byte))
        })
    }

    pub fn write(&mut self, drive: &Drive, text: &[u8]) -> Result<(), FileError> {
        if !self.can_write {
            return Err(FileError::WrongMode);
        }
        let lines: Vec<_> = text.split(|&byte| byte == b'\n').collect();
        let bytes = lines.join(if self.is_text { &b"\r\n"[..] } else { b"\n" });
        let length = self.content.borrow().len();
        let start = if self.appends { length } else { self.position };
        let end = start.saturating_add(bytes.len());
        if end / ROOM_STEP > length / ROOM_STEP && !drive.has_room_for(end - length) {
            return Err(FileError::Full);
        }
        drive.note_change(&self.content);
        let mut content = self.content.borrow_mut();
        content.resize(length.max(end), 0);
        content[start..end].copy_from_slice(&bytes);
        self.position = end;
        Ok(())
    }

    pub fn seek(&mut self, whence: &[u8], offset: i64) -> Result<usize, FileError> {
        let base = match whence {
            b"set" => 0,
            b"end" => self.content.borrow().len(),
            _ => self.position,
        };
        self.position = base.checked_add_signed(offset as isize).ok_or(FileError::Invalid)?;
        Ok(self.position)
    }
}
