//! Gives SAPP its own files.

use sappsim_sapp::Storage;

use super::{Drive, FileError, disk};

impl Drive {
    fn failure(&self, verb: &str, path: &str, error: FileError) -> String {
        format!("cannot {verb} {}: {error}", self.describe(path))
    }

    fn replace(&self, path: &str, bytes: Vec<u8>) -> Result<(), FileError> {
        match self.file_to_change(path)? {
            Some(file) => disk::replace_durably(&file, &bytes)?,
            None if self.has_room_for(bytes.len()) => self.add_file(path, bytes),
            None => return Err(FileError::Full),
        }
        Ok(())
    }
}

impl Storage for Drive {
    fn profile(&self) -> &str {
        self.profile_path()
    }

    fn show(&self, path: &str) -> String {
        self.describe(path)
    }

    fn length(&self, path: &str) -> Option<u64> {
        let key = self.parse(path);
        match self.files.borrow().get(&key) {
            Some(entry) => entry.as_ref().map(|content| content.borrow().len() as u64),
            None => Some(self.on_host(&key)?.metadata().ok()?.len()),
        }
    }

    fn load(&self, path: &str) -> Result<Vec<u8>, String> {
        match self.read(path) {
            Err(FileError::NotFound) => Ok(Vec::new()),
            other => other.map_err(|error| self.failure("read", path, error)),
        }
    }

    fn save(&self, path: &str, bytes: Vec<u8>) -> Result<(), String> {
        self.replace(path, bytes).map_err(|error| self.failure("write", path, error))
    }

    fn append(&self, path: &str, bytes: &[u8]) -> Result<(), String> {
        self.write(path, bytes, true).map_err(|error| self.failure("write", path, error))
    }
}
