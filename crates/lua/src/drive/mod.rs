//! The disk as scripts see it: Windows paths over the user's folders.
//!
//! Whatever is written lands in an overlay in memory, and stays there unless the drive is made to
//! save. Nothing outside the mounted folders can be reached.

mod folders;
mod saving;

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use sappsim_halo::text;

pub use self::folders::{Folders, child};

const ROOT: &str = r"C:\halo";
const OUTSIDE_PROFILE: &str = r"C:\profile";
pub const TEMPORARY: &str = r"C:\temp";
/// All that the overlay can hold, and the largest file that can be read.
pub const CAPACITY: usize = 256 << 20;

/// A whole path, in lower case, without the drive letter.
type Key = Vec<String>;
pub type Content = Rc<RefCell<Vec<u8>>>;

/// Why a file operation fails, in the words and numbers of Windows' C library.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FileError {
    #[error("No such file or directory")]
    NotFound = 2,
    #[error("Bad file descriptor")]
    WrongMode = 9,
    #[error("Permission denied")]
    Denied = 13,
    #[error("File exists")]
    Exists = 17,
    #[error("Invalid argument")]
    Invalid = 22,
    #[error("No space left on device")]
    Full = 28,
}

/// A file or a folder in a listing.
pub(crate) struct Entry {
    pub name: String,
    pub is_folder: bool,
}

pub struct Drive {
    host: Rc<Folders>,
    mounts: Vec<(Key, PathBuf)>,
    working_folder: Key,
    profile: String,
    /// `None` marks a deleted file.
    files: RefCell<BTreeMap<Key, Option<Content>>>,
    folders: RefCell<BTreeSet<Key>>,
    /// The name that each new file or folder was given, since keys are in lower case.
    spellings: RefCell<BTreeMap<Key, String>>,
    /// Only on a drive that saves.
    changes: Option<RefCell<saving::Changes>>,
}

impl Drive {
    /// A server in `root`. Without `profile`, that is the root, or its one subfolder with a `sapp`.
    pub fn for_server(host: Rc<Folders>, root: &Path, profile: Option<&Path>) -> Self {
        let absolute = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.into());
        let profile = profile.map_or_else(|| host.find_profile(root), Path::to_path_buf);
        let profile_path = match absolute(&profile).strip_prefix(absolute(root)) {
            Ok(inside) => inside
                .iter()
                .fold(ROOT.to_owned(), |path, name| format!(r"{path}\{}", name.to_string_lossy())),
            Err(_) => OUTSIDE_PROFILE.to_owned(),
        };
        let drive = Self::with_mounts(
            vec![(parse(&[], &profile_path), profile), (parse(&[], ROOT), root.into())],
            parse(&[], ROOT),
        );
        // SAPP makes these when it first starts, and scripts count on them.
        for folder in [
            r"sapp\lua".to_owned(),
            format!(r"{profile_path}\sapp\lua"),
            format!(r"{profile_path}\savegames"),
        ] {
            drive.add_folder(&parse(&drive.working_folder, &folder));
        }
        Self { host, profile: profile_path, ..drive }
    }

    /// The host's whole disk, seen from the current folder. Specs read their own files through it.
    pub fn for_host() -> Self {
        let current = std::env::current_dir().unwrap_or_default();
        let top = current.ancestors().last().unwrap_or(Path::new("/"));
        let names = current.components().filter(|part| matches!(part, Component::Normal(_)));
        let working_folder =
            names.map(|name| name.as_os_str().to_string_lossy().to_lowercase()).collect();
        Self::with_mounts(vec![(Vec::new(), top.into())], working_folder)
    }

    fn with_mounts(mounts: Vec<(Key, PathBuf)>, working_folder: Key) -> Self {
        let drive = Self {
            host: Rc::default(),
            mounts,
            working_folder,
            profile: String::new(),
            files: RefCell::default(),
            folders: RefCell::default(),
            spellings: RefCell::default(),
            changes: None,
        };
        drive.add_folder(&parse(&[], TEMPORARY));
        drive
    }

    pub fn root_path(&self) -> &'static str {
        ROOT
    }

    /// The Windows path of the profile folder, with no slash at its end.
    pub fn profile_path(&self) -> &str {
        &self.profile
    }

    /// Adds a file to the overlay, with any folders that lead to it.
    pub fn add_file(&self, path: &str, content: Vec<u8>) {
        let key = parse(&self.working_folder, path);
        self.add_folder(&key[..key.len().saturating_sub(1)]);
        self.files.borrow_mut().insert(key, Some(Rc::new(content.into())));
    }

    fn add_folder(&self, key: &[String]) {
        self.folders.borrow_mut().extend((0..=key.len()).map(|length| key[..length].to_vec()));
    }

    pub fn read(&self, path: &str) -> Result<Vec<u8>, FileError> {
        self.open(path).map(|content| content.borrow().clone())
    }

    /// The names in a folder, in lower case and in order. Some may be of deleted files.
    pub fn list(&self, folder: &str) -> BTreeSet<String> {
        let (key, files) = (parse(&self.working_folder, folder), self.files.borrow());
        let added = files.keys().filter_map(|file| file.split_last()).filter(|it| it.1 == key);
        let on_host =
            self.on_host(&key).map(|found| self.host.children(&found)).unwrap_or_default();
        let names =
            on_host.iter().filter_map(|it| Some(it.file_name()?.to_string_lossy().to_lowercase()));
        names.chain(added.map(|it| it.0.clone())).collect()
    }

    /// What a folder holds now, by name.
    pub(crate) fn entries(&self, folder: &str) -> Vec<Entry> {
        let key = parse(&self.working_folder, folder);
        let mut names = self.list(folder);
        let folders = self.folders.borrow();
        let subfolders = folders.iter().filter_map(|it| it.split_last()).filter(|it| it.1 == key);
        names.extend(subfolders.map(|(name, _)| name.clone()));
        let entry = |name: String| {
            let key = [&key[..], std::slice::from_ref(&name)].concat();
            if matches!(self.files.borrow().get(&key), Some(None)) {
                return None;
            }
            let on_host = self.on_host(&key);
            let on_host =
                on_host.and_then(|it| Some(it.file_name()?.to_string_lossy().into_owned()));
            let name =
                on_host.or_else(|| self.spellings.borrow().get(&key).cloned()).unwrap_or(name);
            Some(Entry { name, is_folder: self.is_folder(&key) })
        };
        names.into_iter().filter_map(entry).collect()
    }

    pub(crate) fn has_folder(&self, path: &str) -> bool {
        self.key(path).is_ok_and(|key| self.is_folder(&key))
    }

    pub(crate) fn exists(&self, path: &str) -> bool {
        self.has_folder(path) || self.open(path).is_ok()
    }

    pub(crate) fn is_same_path(&self, one: &str, other: &str) -> bool {
        self.key(one) == self.key(other)
    }

    /// Also makes the folders that lead to it.
    pub(crate) fn make_folder(&self, path: &str) -> Result<(), FileError> {
        let key = self.key(path)?;
        if self.exists(path) {
            return Err(FileError::Exists);
        }
        self.note_spelling(&key, path.trim_end_matches(['\\', '/']));
        self.add_folder(&key);
        self.save_folder(&key)
    }

    /// The files in the overlay, as [`Self::describe`] names them.
    pub fn written_files(&self) -> Vec<String> {
        let paths: Vec<_> = self.files.borrow().keys().map(|key| key.join("\\")).collect();
        paths.iter().map(|path| self.describe(&format!("\\{path}"))).collect()
    }

    fn note_spelling(&self, key: &Key, path: &str) {
        let name = path.rsplit(['\\', '/']).next().unwrap_or_default();
        if key.last() == Some(&name.to_lowercase()) {
            self.spellings.borrow_mut().insert(key.clone(), name.into());
        }
    }

    /// The file, if it has been added or written.
    pub fn read_overlay(&self, path: &str) -> Option<Vec<u8>> {
        self.files.borrow().contains_key(&self.key(path).ok()?).then(|| self.read(path).ok())?
    }

    pub(crate) fn open(&self, path: &str) -> Result<Content, FileError> {
        let key = self.key(path)?;
        if let Some(entry) = self.files.borrow().get(&key) {
            return entry.clone().ok_or(FileError::NotFound);
        }
        if self.is_folder(&key) {
            return Err(FileError::Denied);
        }
        let file = self.on_host(&key).ok_or(FileError::NotFound)?;
        // A pipe or a device would never end.
        let is_plain =
            file.metadata().is_ok_and(|data| data.is_file() && data.len() <= CAPACITY as u64);
        let bytes =
            is_plain.then(|| std::fs::read(file).ok()).flatten().ok_or(FileError::Denied)?;
        Ok(Rc::new(bytes.into()))
    }

    /// Brings a file into the overlay, or makes it there if its folder exists.
    pub(crate) fn open_to_write(&self, path: &str) -> Result<Content, FileError> {
        let key = self.key(path)?;
        let content = match self.open(path) {
            Err(FileError::NotFound) if self.is_folder(&key[..key.len().saturating_sub(1)]) => {
                Content::default()
            }
            other => other?,
        };
        self.note_spelling(&key, path);
        self.files.borrow_mut().insert(key, Some(content.clone()));
        self.note_change(&content);
        Ok(content)
    }

    pub(crate) fn remove(&self, path: &str) -> Result<(), FileError> {
        self.open(path)?;
        self.files.borrow_mut().insert(self.key(path)?, None);
        Ok(())
    }

    /// As on Windows, this does not replace a file.
    pub(crate) fn rename(&self, from: &str, to: &str) -> Result<(), FileError> {
        let content = self.read(from)?;
        if self.key(from) == self.key(to) {
            return Ok(());
        }
        if self.open(to).is_ok() {
            return Err(FileError::Exists);
        }
        self.open_to_write(to)?.replace(content);
        self.remove(from)
    }

    /// Whether `size` more bytes would fit.
    pub(crate) fn has_room_for(&self, size: usize) -> bool {
        let used: usize =
            self.files.borrow().values().flatten().map(|content| content.borrow().len()).sum();
        used.saturating_add(size) <= CAPACITY
    }

    /// Where a path leads on the host, as a person would look for it, whether or not it exists.
    pub fn describe(&self, path: &str) -> String {
        let key = parse(&self.working_folder, path);
        let unmounted = || {
            let (mount, folder) = self.mounts.iter().find(|mount| key.starts_with(&mount.0))?;
            Some(key[mount.len()..].iter().fold(folder.clone(), |path, name| path.join(name)))
        };
        match self.on_host(&key).or_else(unmounted) {
            Some(found) => {
                let current = std::env::current_dir().unwrap_or_default();
                found
                    .strip_prefix(".")
                    .or_else(|_| found.strip_prefix(current))
                    .unwrap_or(&found)
                    .display()
                    .to_string()
            }
            None => format!("{path} (outside the server's folder)"),
        }
    }

    /// The host's file or folder at `path`.
    pub fn locate(&self, path: &str) -> Option<PathBuf> {
        self.on_host(&parse(&self.working_folder, path))
    }

    fn key(&self, path: &str) -> Result<Key, FileError> {
        let is_valid = !path.is_empty()
            && !path.contains(|it: char| it.is_control() || "<>\"|?*".contains(it));
        is_valid.then(|| parse(&self.working_folder, path)).ok_or(FileError::Invalid)
    }

    fn is_folder(&self, key: &[String]) -> bool {
        self.folders.borrow().contains(key) || self.on_host(key).is_some_and(|path| path.is_dir())
    }

    fn on_host(&self, key: &[String]) -> Option<PathBuf> {
        let (mount, folder) = self.mounts.iter().find(|mount| key.starts_with(&mount.0))?;
        key[mount.len()..]
            .iter()
            .try_fold(folder.clone(), |folder, name| self.host.child(&folder, name))
    }
}

/// Reads a path as a script gave it: UTF-8 if it can be, else Windows-1252.
pub fn path_text(bytes: &[u8]) -> String {
    text::readable(bytes).into_owned()
}

fn parse(working_folder: &[String], path: &str) -> Key {
    let path = path.to_lowercase();
    let without_drive = path.get(2..).filter(|_| path.as_bytes()[1] == b':').unwrap_or(&path);
    let mut key =
        if without_drive.starts_with(['\\', '/']) { Vec::new() } else { working_folder.to_vec() };
    for name in without_drive.split(['\\', '/']) {
        // Windows drops the dots and spaces that end a name.
        match name.trim_end_matches(['.', ' ']) {
            _ if name == ".." => _ = key.pop(),
            "" => {}
            name => key.push(name.into()),
        }
    }
    key
}

#[cfg(test)]
mod tests {
    use std::fs;

    use proptest::prelude::*;

    use super::*;

    fn server_folder() -> (tempfile::TempDir, Drive) {
        let outer = tempfile::tempdir().unwrap();
        fs::create_dir_all(outer.path().join("root/CG/sapp")).unwrap();
        fs::write(outer.path().join("root/CG/sapp/Ranks.txt"), "inside").unwrap();
        fs::write(outer.path().join("a"), "outside").unwrap();
        let drive = Drive::for_server(Rc::default(), &outer.path().join("root"), None);
        (outer, drive)
    }

    #[test]
    fn paths_take_either_slash_and_any_case() {
        let (_outer, drive) = server_folder();
        assert_eq!(drive.profile_path(), r"C:\halo\CG");
        for path in
            [r"cg\SAPP/ranks.TXT", r"C:\halo\CG\sapp\ranks.txt", r".\cg\x\..\sapp\\ranks.txt."]
        {
            assert_eq!(drive.read(path).unwrap(), b"inside", "{path}");
        }
    }

    #[test]
    fn changes_stay_in_the_overlay() {
        let (outer, drive) = server_folder();
        drive.open_to_write("cg/sapp/ranks.txt").unwrap().borrow_mut().push(b'!');
        drive.rename("cg/sapp/ranks.txt", "sapp/moved").unwrap();
        assert_eq!(drive.read("sapp/moved").unwrap(), b"inside!");
        assert_eq!(drive.read("cg/sapp/ranks.txt"), Err(FileError::NotFound));
        assert_eq!(drive.open_to_write("absent/file").err(), Some(FileError::NotFound));
        assert_eq!(fs::read(outer.path().join("root/CG/sapp/Ranks.txt")).unwrap(), b"inside");
        assert!(!outer.path().join("root/sapp").exists());
    }

    proptest! {
        #![proptest_config(crate::seeded_cases())]

        #[test]
        fn no_path_leads_out_of_the_root(path in r"(\.\.|\.\. |\.|a|é|root|halo|c:|[\\/]){1,8}") {
            let (outer, drive) = server_folder();
            prop_assert!(drive.locate(&path).is_none_or(|found| found.canonicalize().unwrap().starts_with(outer.path().canonicalize().unwrap().join("root"))));
        }
    }
}
