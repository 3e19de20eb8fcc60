//! The files that the server's scripts have open.

use std::collections::{BTreeMap, BTreeSet};

use super::body::Body;
use super::stream::{Mode, Stream};
use super::{Content, Drive, FileError, Key};

/// Windows' C library opens no more at once.
const MAX_OPEN: usize = 509;

pub(crate) type Handle = u32;

#[derive(Default)]
pub(super) struct OpenFiles {
    last_handle: Handle,
    by_handle: BTreeMap<Handle, OpenFile>,
    /// Failures of the host's disk that the console has yet to show.
    failures: Vec<String>,
    shown_failures: BTreeSet<String>,
}

struct OpenFile {
    key: Key,
    stream: Stream,
}

impl Drive {
    pub(crate) fn is_out_of_handles(&self) -> bool {
        self.open_files.borrow().by_handle.len() >= MAX_OPEN
    }

    pub(crate) fn open_stream(&self, path: &str, mode: Mode) -> Result<Handle, FileError> {
        let (key, body) = if path.eq_ignore_ascii_case("nul") {
            (Key::new(), Body::Memory(Content::default()))
        } else {
            (self.key(path)?, self.open_body(path, mode)?)
        };
        Ok(self.add_stream(key, Stream::new(body, mode)))
    }

    /// A file with no name, from which `bytes` can be read as text.
    pub(crate) fn open_pipe(&self, bytes: Vec<u8>) -> Result<Handle, FileError> {
        let body = Body::Memory(Content::new(bytes.into()));
        Ok(self.add_stream(Key::new(), Stream::new(body, Mode::parse(b"r+")?)))
    }

    fn add_stream(&self, key: Key, stream: Stream) -> Handle {
        let mut open = self.open_files.borrow_mut();
        let handle = open.last_handle.wrapping_add(1);
        open.last_handle = handle;
        open.by_handle.insert(handle, OpenFile { key, stream });
        handle
    }

    pub(crate) fn with_stream<T>(
        &self,
        handle: Handle,
        action: impl FnOnce(&mut Stream) -> Result<T, FileError>,
    ) -> Result<T, FileError> {
        let mut open = self.open_files.borrow_mut();
        let OpenFile { key, stream } =
            open.by_handle.get_mut(&handle).ok_or(FileError::WrongMode)?;
        let outcome = action(stream);
        if let Err(error @ (FileError::Full | FileError::Other | FileError::Denied)) = outcome
            && stream.is_on_disk()
        {
            let failure = format!("cannot write {}: {error}", self.describe_key(key));
            if open.shown_failures.insert(failure.clone()) {
                open.failures.push(failure);
            }
        }
        outcome
    }

    pub(crate) fn close(&self, handle: Handle) -> Result<(), FileError> {
        let outcome =
            self.with_stream(handle, |stream| stream.flush(self).and_then(|()| stream.publish()));
        self.open_files.borrow_mut().by_handle.remove(&handle);
        outcome
    }

    /// Writes a whole file, or adds to it.
    pub(crate) fn write(&self, path: &str, bytes: &[u8], appends: bool) -> Result<(), FileError> {
        let handle = self.open_stream(path, Mode::parse(if appends { b"ab" } else { b"wb" })?)?;
        let outcome = self.with_stream(handle, |stream| stream.write(self, bytes));
        outcome.and(self.close(handle))
    }

    /// Those of the file at `path`, each with whether it holds writes back.
    pub(crate) fn handles_of(&self, path: &str) -> Vec<(Handle, bool)> {
        let key = self.parse(path);
        let open = self.open_files.borrow();
        let same = open.by_handle.iter().filter(|(_, file)| file.key == key);
        same.map(|(&handle, file)| (handle, file.stream.has_unwritten())).collect()
    }

    /// Whether the file at `key` is open, or any in the folder there.
    pub(super) fn is_in_use(&self, key: &Key) -> bool {
        self.open_files.borrow().by_handle.values().any(|file| file.key.starts_with(key))
    }

    /// Whoever opens a file that is being rewritten sees the new one, as far as it has been flushed.
    pub(super) fn publish_drafts_of(&self, key: &Key) {
        for handle in self.handles_on_disk(|file| file.key == *key) {
            // The writer is told at its next call.
            _ = self.with_stream(handle, Stream::publish);
        }
    }

    /// Brings the disk up to date with the files that scripts have left open. Gives each failure to
    /// write a script's file, the first time that it happens.
    pub fn settle_open_files(&self) -> Vec<String> {
        for handle in self.handles_on_disk(|_| true) {
            _ = self.with_stream(handle, |stream| stream.settle(self));
        }
        std::mem::take(&mut self.open_files.borrow_mut().failures)
    }

    fn handles_on_disk(&self, is_wanted: impl Fn(&OpenFile) -> bool) -> Vec<Handle> {
        let open = self.open_files.borrow();
        let wanted =
            open.by_handle.iter().filter(|(_, it)| it.stream.is_on_disk() && is_wanted(it));
        wanted.map(|(&handle, _)| handle).collect()
    }
}
