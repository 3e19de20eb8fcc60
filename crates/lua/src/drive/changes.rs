//! Opening, removing and renaming: in the overlay or, on a drive that saves, on the host's disk.

use std::fs::{self, OpenOptions};
use std::path::PathBuf;

use super::body::Body;
use super::disk::{self, DiskFile};
use super::stream::{Mode, Purpose};
use super::{Content, Drive, FileError, Key, TEMPORARY, child};

impl Drive {
    pub(super) fn open_body(&self, path: &str, mode: Mode) -> Result<Body, FileError> {
        let key = self.key(path)?;
        self.publish_drafts_of(&key);
        if !mode.can_write() {
            let is_real = self.saves && !self.files.borrow().contains_key(&key);
            return match self.on_host(&key).filter(|_| is_real) {
                Some(file) => Ok(Body::Disk(DiskFile::open(&file, OpenOptions::new().read(true))?)),
                None => self.content(&key).map(Body::Memory),
            };
        }
        self.check_place(&key)?;
        let Some(file) = self.file_to_change(path)? else {
            return self.open_in_overlay(path, mode.purpose).map(Body::Memory);
        };
        let mut options = OpenOptions::new();
        options.read(mode.updates);
        Ok(Body::Disk(match mode.purpose {
            Purpose::Read => DiskFile::open(&file, options.write(true))?,
            Purpose::Rewrite => DiskFile::draft_of(&file)?,
            Purpose::Append => DiskFile::open(&file, options.append(true).create(true))?,
        }))
    }

    fn open_in_overlay(&self, path: &str, purpose: Purpose) -> Result<Content, FileError> {
        let key = self.key(path)?;
        let content = match self.content(&key) {
            Err(FileError::NotFound) if purpose != Purpose::Read => Content::default(),
            other => other?,
        };
        if purpose == Purpose::Rewrite {
            content.borrow_mut().clear();
        }
        self.note_spelling(&key, path);
        self.files.borrow_mut().insert(key, Some(content.clone()));
        Ok(content)
    }

    /// Also makes the folders that lead to it.
    pub(crate) fn make_folder(&self, path: &str) -> Result<(), FileError> {
        let key = self.key(path)?;
        if self.exists(path) {
            return Err(FileError::Exists);
        }
        if let Some(folder) = self.destination(path)? {
            return Ok(fs::create_dir_all(folder)?);
        }
        self.note_spelling(&key, path);
        self.add_folder(&key);
        Ok(())
    }

    /// As on Windows, an open file cannot be removed.
    pub(crate) fn remove(&self, path: &str) -> Result<(), FileError> {
        let key = self.unused_key(path)?;
        if self.is_folder(&key) {
            return Err(FileError::Denied);
        }
        match self.file_to_change(path)? {
            Some(file) => fs::remove_file(file)?,
            None => _ = self.files.borrow_mut().insert(key, None),
        }
        Ok(())
    }

    /// As on Windows, this neither replaces a file nor moves an open one.
    pub(crate) fn rename(&self, from: &str, to: &str) -> Result<(), FileError> {
        let (old_key, new_key) = (self.key(from)?, self.key(to)?);
        // Scripts do this to ask whether a folder exists.
        if old_key == new_key && self.is_folder(&old_key) {
            return Ok(());
        }
        self.unused_key(from)?;
        if old_key == new_key {
            return Ok(());
        }
        if self.exists(to) {
            return Err(FileError::Exists);
        }
        self.check_place(&new_key)?;
        match (self.file_to_change(from)?, self.file_to_change(to)?) {
            (Some(old), Some(new)) => Ok(fs::rename(old, new)?),
            // The temporary folder is gone when the server stops.
            (Some(_), None) => Err(FileError::Denied),
            (None, _) => {
                let bytes = self.read(from)?;
                self.write(to, &bytes, false)?;
                self.remove(from)
            }
        }
    }

    /// The key of something that exists, and is not open.
    fn unused_key(&self, path: &str) -> Result<Key, FileError> {
        let key = self.key(path)?;
        if self.is_in_use(&key) {
            Err(FileError::Denied)
        } else if self.exists(path) {
            Ok(key)
        } else {
            Err(FileError::NotFound)
        }
    }

    /// Whether a file can be at `key`.
    fn check_place(&self, key: &Key) -> Result<(), FileError> {
        match key.split_last() {
            _ if self.is_folder(key) => Err(FileError::Denied),
            Some((_, folder)) if self.is_folder(folder) => Ok(()),
            _ => Err(FileError::NotFound),
        }
    }

    /// The host's file, if a change is to be made there. It is then ready to be changed.
    pub(super) fn file_to_change(&self, path: &str) -> Result<Option<PathBuf>, FileError> {
        let Some(file) = self.destination(path)? else { return Ok(None) };
        // The folders that SAPP makes by itself may so far be only in the overlay.
        fs::create_dir_all(disk::folder_of(&file))?;
        // So may a file that the server was launched with.
        let key = self.key(path)?;
        if let Some(Some(content)) = self.files.borrow().get(&key) {
            disk::replace_durably(&file, &content.borrow())?;
        }
        self.files.borrow_mut().remove(&key);
        Ok(Some(file))
    }

    /// Where `path` belongs on the host. `None` if it belongs in the overlay.
    fn destination(&self, path: &str) -> Result<Option<PathBuf>, FileError> {
        let key = self.key(path)?;
        if !self.saves || key.starts_with(&self.parse(TEMPORARY)) {
            return Ok(None);
        }
        let is_inside = |mount: &Key| key.len() > mount.len() && key.starts_with(mount);
        let (mount, folder) =
            self.mounts.iter().find(|it| is_inside(&it.0)).ok_or(FileError::Denied)?;
        let mut file = folder.clone();
        for name in &key[mount.len()..] {
            // There, a colon would lead to another drive or into a file's streams.
            if cfg!(windows) && name.contains(':') {
                return Err(FileError::Invalid);
            }
            file = child(&file, name).unwrap_or_else(|| file.join(super::spelling(name, path)));
        }
        Ok(Some(file))
    }
}
