//! Carries the overlay's changes to the host's disk, and gives SAPP its files.

use std::cell::RefCell;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use sappsim_sapp::Storage;

use super::{Content, Drive, FileError, Key, child, parse};

#[derive(Default)]
pub(super) struct Changes {
    written: Vec<Content>,
}

impl Drive {
    /// Makes this a drive whose changes reach the mounted folders.
    pub fn saving(self) -> Self {
        Self { changes: Some(RefCell::default()), host: Rc::default(), ..self }
    }

    pub(crate) fn note_change(&self, content: &Content) {
        let Some(mut changes) = self.changes.as_ref().map(RefCell::borrow_mut) else { return };
        if !changes.written.iter().any(|other| Rc::ptr_eq(other, content)) {
            changes.written.push(content.clone());
        }
    }

    /// On a drive that saves, makes the folder on the host.
    pub(super) fn save_folder(&self, key: &Key) -> Result<(), FileError> {
        let Some(folder) = self.destination(key) else { return Ok(()) };
        fs::create_dir_all(folder).map_err(|_| FileError::Denied)
    }

    /// Saves what scripts have changed, each file in one step. Returns what has gone wrong.
    pub fn save_changes(&self) -> Vec<String> {
        let Some(changes) = &self.changes else { return Vec::new() };
        let written = std::mem::take(&mut changes.borrow_mut().written);
        let (mut failures, mut deleted) = (Vec::new(), Vec::new());
        self.files.borrow_mut().retain(|key, entry| {
            let Some(file) = self.destination(key) else { return true };
            let Some(content) = entry else {
                deleted.push(file);
                return false;
            };
            if written.iter().any(|other| Rc::ptr_eq(other, content)) {
                let outcome = replace(&file, &content.borrow());
                failures.extend(outcome.err().map(|error| failure(&file, &error)));
                return true;
            }
            // Once no script has it open, the disk's copy is the only one, and edits to it show.
            Rc::strong_count(content) > 1
        });
        // Last, and only if all went well, so that a file being renamed is never lost.
        for file in deleted.iter().filter(|_| failures.is_empty()).collect::<Vec<_>>() {
            let error =
                fs::remove_file(file).err().filter(|it| it.kind() != io::ErrorKind::NotFound);
            failures.extend(error.map(|error| failure(file, &error)));
        }
        failures
    }

    /// Where a file belongs on the host, if this drive saves and the file is in a mounted folder.
    fn destination(&self, key: &Key) -> Option<PathBuf> {
        self.changes.as_ref()?;
        let (mount, folder) = self.mounts.iter().find(|mount| key.starts_with(&mount.0))?;
        let (name, folders) = key[mount.len()..].split_last()?;
        let step = |folder: PathBuf, name: &String, spelling: &String| {
            // On Windows, a colon would lead to another drive or into a file's streams.
            (!name.contains(':'))
                .then(|| child(&folder, name).unwrap_or_else(|| folder.join(spelling)))
        };
        let folder =
            folders.iter().try_fold(folder.clone(), |folder, name| step(folder, name, name))?;
        step(folder, name, self.spellings.borrow().get(key).unwrap_or(name))
    }

    /// The host's file to change in place of the overlay's, which is brought up to date and dropped.
    fn bypass_overlay(&self, path: &str) -> Result<Option<PathBuf>, String> {
        let key = self.key(path).map_err(|error| format!("cannot write {path}: {error}"))?;
        self.note_spelling(&key, path);
        let Some(file) = self.destination(&key) else { return Ok(None) };
        if let Some(Some(content)) = self.files.borrow_mut().remove(&key) {
            replace(&file, &content.borrow()).map_err(|error| failure(&file, &error))?;
        }
        Ok(Some(file))
    }
}

fn failure(file: &Path, error: &io::Error) -> String {
    format!("cannot write {}: {error}", file.display())
}

/// Writes beside the file and renames, so that a process killed on the way leaves it old or new.
fn replace(file: &Path, bytes: &[u8]) -> io::Result<()> {
    // A link is followed, not replaced.
    let file = file.canonicalize().unwrap_or_else(|_| file.into());
    let permissions = file.metadata().map(|data| data.permissions()).ok();
    if permissions.as_ref().is_some_and(fs::Permissions::readonly) {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    let draft =
        file.with_file_name(format!(".{}.saving", file.file_name().unwrap_or_default().display()));
    make_folder_of(&file)?;
    fs::write(&draft, bytes)?;
    permissions.map(|permissions| fs::set_permissions(&draft, permissions)).transpose()?;
    fs::rename(draft, file)
}

fn make_folder_of(file: &Path) -> io::Result<()> {
    file.parent().map_or(Ok(()), fs::create_dir_all)
}

impl Storage for Drive {
    fn profile(&self) -> &str {
        self.profile_path()
    }

    fn show(&self, path: &str) -> String {
        self.describe(path)
    }

    fn length(&self, path: &str) -> Option<u64> {
        let key = parse(&self.working_folder, path);
        match self.files.borrow().get(&key) {
            Some(entry) => entry.as_ref().map(|content| content.borrow().len() as u64),
            None => Some(self.on_host(&key)?.metadata().ok()?.len()),
        }
    }

    fn load(&self, path: &str) -> Result<Vec<u8>, String> {
        match self.read(path) {
            Err(FileError::NotFound) => Ok(Vec::new()),
            other => other.map_err(|error| format!("cannot read {}: {error}", self.describe(path))),
        }
    }

    fn save(&self, path: &str, bytes: Vec<u8>) -> Result<(), String> {
        match self.bypass_overlay(path)? {
            Some(file) => replace(&file, &bytes).map_err(|error| failure(&file, &error)),
            None if self.has_room_for(bytes.len()) => {
                self.add_file(path, bytes);
                Ok(())
            }
            None => Err(format!("cannot write {path}: {}", FileError::Full)),
        }
    }

    fn append(&self, path: &str, bytes: &[u8]) -> Result<(), String> {
        let Some(file) = self.bypass_overlay(path)? else {
            let content = self
                .open_to_write(path)
                .map_err(|error| format!("cannot write {path}: {error}"))?;
            content.borrow_mut().extend(bytes);
            return Ok(());
        };
        make_folder_of(&file)
            .and_then(|()| fs::OpenOptions::new().create(true).append(true).open(&file))
            .and_then(|mut open| open.write_all(bytes))
            .map_err(|error| failure(&file, &error))
    }
}
