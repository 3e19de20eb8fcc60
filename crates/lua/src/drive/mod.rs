//! The disk as scripts see it: Windows paths over the user's folders.
//!
//! Whatever is written lands in an overlay in memory, unless the drive is made to save: then each
//! operation is made on the host's disk. Nothing outside the mounted folders can be reached.

mod body;
mod changes;
mod disk;
mod error;
mod folders;
mod open_files;
mod storage;
mod stream;

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use sappsim_halo::text::{self, Shown};

pub use self::error::FileError;
pub use self::folders::{Folders, child};
pub(crate) use self::open_files::Handle;
use self::open_files::OpenFiles;
pub(crate) use self::stream::{Buffering, Mode, Stream};

const ROOT: &str = r"C:\halo";
const OUTSIDE_PROFILE: &str = r"C:\profile";
pub const TEMPORARY: &str = r"C:\temp";
/// All that the overlay can hold, and the largest file that can be read.
pub const CAPACITY: usize = 256 << 20;

/// Windows' limit, in characters.
const MAX_PATH: usize = 259;

/// A whole path, in lower case. It starts with a drive's letter only if that is not C.
type Key = Vec<String>;
type Content = Rc<RefCell<Vec<u8>>>;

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
    open_files: RefCell<OpenFiles>,
    saves: bool,
    /// How many bytes scripts have read and written.
    traffic: Cell<u64>,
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
        let mount = parse(&[], &top.to_string_lossy());
        let names = current.components().filter(|part| matches!(part, Component::Normal(_)));
        let names = names.map(|name| name.as_os_str().to_string_lossy().to_lowercase());
        let working_folder = mount.iter().cloned().chain(names).collect();
        let mut mounts = vec![(mount, top.into())];
        if cfg!(windows) {
            let other_drive =
                |letter| (parse(&[], &format!("{letter}:/")), format!("{letter}:/").into());
            mounts.extend(('A'..='Z').map(other_drive));
            // C's key is empty, and so is the start of every other.
            mounts.sort_by_key(|(key, _)| key.is_empty());
        }
        Self::with_mounts(mounts, working_folder)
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
            open_files: RefCell::default(),
            saves: false,
            traffic: Cell::new(0),
        };
        drive.add_folder(&parse(&[], TEMPORARY));
        drive
    }

    /// Makes this a drive whose changes are made in the mounted folders.
    pub fn saving(self) -> Self {
        Self { saves: true, host: Rc::default(), ..self }
    }

    /// A `sapp` folder alone is not enough: authors keep their scripts in folders of that name.
    pub fn is_a_servers_folder(&self) -> bool {
        let sapp = self.locate(&format!(r"{}\sapp", self.profile));
        let mut names = sapp.iter().flat_map(|folder| self.host.children(folder));
        self.locate("init.txt").is_some()
            || names.any(|file| file.extension().is_some_and(|it| it.eq_ignore_ascii_case("txt")))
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
        let key = self.parse(path);
        self.add_folder(&key[..key.len().saturating_sub(1)]);
        self.files.borrow_mut().insert(key, Some(Rc::new(content.into())));
    }

    fn add_folder(&self, key: &[String]) {
        self.folders.borrow_mut().extend((0..=key.len()).map(|length| key[..length].to_vec()));
    }

    pub fn read(&self, path: &str) -> Result<Vec<u8>, FileError> {
        let key = self.key(path)?;
        self.publish_drafts_of(&key);
        Ok(Rc::unwrap_or_clone(self.content(&key)?).into_inner())
    }

    /// The names in a folder, in lower case and in order. Some may be of deleted files.
    pub fn list(&self, folder: &str) -> BTreeSet<String> {
        let (key, files) = (self.parse(folder), self.files.borrow());
        let added = files.keys().filter_map(|file| file.split_last()).filter(|it| it.1 == key);
        let on_host =
            self.on_host(&key).map(|found| self.host.children(&found)).unwrap_or_default();
        let names =
            on_host.iter().filter_map(|it| Some(it.file_name()?.to_string_lossy().to_lowercase()));
        names.chain(added.map(|it| it.0.clone())).collect()
    }

    /// What a folder holds now, by name.
    pub(crate) fn entries(&self, folder: &str) -> Vec<Entry> {
        let key = self.parse(folder);
        let mut names = self.list(folder);
        names.retain(|name| !disk::is_draft(name));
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
        self.has_folder(path) || self.has_file(path)
    }

    pub(crate) fn has_file(&self, path: &str) -> bool {
        let Ok(key) = self.key(path) else { return false };
        self.publish_drafts_of(&key);
        match self.files.borrow().get(&key) {
            Some(entry) => entry.is_some(),
            None => self.on_host(&key).is_some_and(|file| file.is_file()),
        }
    }

    pub(crate) fn is_same_path(&self, one: &str, other: &str) -> bool {
        self.key(one) == self.key(other)
    }

    pub fn traffic(&self) -> u64 {
        self.traffic.get()
    }

    pub(crate) fn count_traffic(&self, bytes: usize) {
        self.traffic.update(|total| total + bytes as u64);
    }

    /// Each file of the overlay by its path on the simulated machine. A deleted one has no content.
    pub fn changed_files(&self) -> Vec<(String, Option<Vec<u8>>)> {
        let entry = |(key, content): (&Key, &Option<Content>)| {
            let inside = key.strip_prefix(&self.working_folder[..]).unwrap_or(key);
            (inside.join("/"), content.as_ref().map(|it| it.borrow().clone()))
        };
        self.files.borrow().iter().map(entry).collect()
    }

    /// The files in the overlay, as [`Self::describe`] names them.
    pub fn written_files(&self) -> Vec<String> {
        let paths: Vec<_> = self.files.borrow().keys().map(|key| key.join("\\")).collect();
        paths.iter().map(|path| self.describe(&format!("\\{path}"))).collect()
    }

    fn note_spelling(&self, key: &Key, path: &str) {
        if let Some(name) = key.last() {
            self.spellings.borrow_mut().insert(key.clone(), spelling(name, path).into());
        }
    }

    /// The file, if it has been added or written.
    pub fn read_overlay(&self, path: &str) -> Option<Vec<u8>> {
        self.files.borrow().contains_key(&self.key(path).ok()?).then(|| self.read(path).ok())?
    }

    /// A file of the overlay, or a copy of the host's.
    fn content(&self, key: &Key) -> Result<Content, FileError> {
        if let Some(entry) = self.files.borrow().get(key) {
            return entry.clone().ok_or(FileError::NotFound);
        }
        if self.is_folder(key) {
            return Err(FileError::Denied);
        }
        let file = self.on_host(key).ok_or(FileError::NotFound)?;
        // A pipe or a device would never end.
        if !file.metadata().is_ok_and(|data| data.is_file() && data.len() <= CAPACITY as u64) {
            return Err(FileError::Denied);
        }
        Ok(Rc::new(std::fs::read(file)?.into()))
    }

    /// Whether `size` more bytes would fit.
    fn has_room_for(&self, size: usize) -> bool {
        let used: usize =
            self.files.borrow().values().flatten().map(|content| content.borrow().len()).sum();
        used.saturating_add(size) <= CAPACITY
    }

    /// Where a path leads on the host, as a person would look for it, whether or not it exists.
    pub fn describe(&self, path: &str) -> String {
        self.shown_path(&self.parse(path))
            .unwrap_or_else(|| format!("{path} (outside the server's folder)"))
    }

    fn describe_key(&self, key: &Key) -> String {
        self.shown_path(key).unwrap_or_else(|| key.join("\\"))
    }

    fn shown_path(&self, key: &Key) -> Option<String> {
        let unmounted = || {
            let (mount, folder) = self.mounts.iter().find(|mount| key.starts_with(&mount.0))?;
            Some(key[mount.len()..].iter().fold(folder.clone(), |path, name| path.join(name)))
        };
        let found = self.on_host(key).or_else(unmounted)?;
        let current = std::env::current_dir().unwrap_or_default();
        let short = found.strip_prefix(".").or_else(|_| found.strip_prefix(current));
        Some(short.unwrap_or(&found).shown())
    }

    /// The host's file or folder at `path`.
    pub fn locate(&self, path: &str) -> Option<PathBuf> {
        self.on_host(&self.parse(path))
    }

    fn key(&self, path: &str) -> Result<Key, FileError> {
        if path.is_empty() || path.contains(|it: char| it.is_control() || "<>\"|?*".contains(it)) {
            return Err(FileError::Invalid);
        }
        let key = self.parse(path);
        let length = "C:".len() + key.iter().map(|name| 1 + name.chars().count()).sum::<usize>();
        let is_a_servers = !self.profile.is_empty();
        if is_a_servers && length > MAX_PATH { Err(FileError::NotFound) } else { Ok(key) }
    }

    fn parse(&self, path: &str) -> Key {
        parse(&self.working_folder, path)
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

/// `name`, which is in lower case, as `path` spells it.
fn spelling<'a>(name: &'a str, path: &'a str) -> &'a str {
    let mut parts = path.rsplit(['\\', '/']).map(|part| part.trim_end_matches(['.', ' ']));
    parts.find(|part| part.to_lowercase() == name).unwrap_or(name)
}

fn parse(working_folder: &[String], path: &str) -> Key {
    let path = path.to_lowercase();
    let (drive, without_drive) = match path.as_bytes() {
        [b'a'..=b'z', b':', ..] => path.split_at(2),
        _ => ("c:", &*path),
    };
    let mut key = if drive != "c:" {
        vec![drive.into()]
    } else if without_drive.starts_with(['\\', '/']) {
        Vec::new()
    } else {
        working_folder.to_vec()
    };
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

    const NAMES: &str = "a|A|b|cg/sapp/ranks.txt|absent/a|d:/a";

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
        drive.write("cg/sapp/ranks.txt", b"!", true).unwrap();
        drive.rename("cg/sapp/ranks.txt", "sapp/moved").unwrap();
        assert_eq!(drive.read("sapp/moved").unwrap(), b"inside!");
        assert_eq!(drive.read("cg/sapp/ranks.txt"), Err(FileError::NotFound));
        assert_eq!(drive.write("absent/file", b"", false), Err(FileError::NotFound));
        assert_eq!(fs::read(outer.path().join("root/CG/sapp/Ranks.txt")).unwrap(), b"inside");
        assert!(!outer.path().join("root/sapp").exists());
    }

    /// Does one of several things to the files `one` and `other`, and gives what a script would get.
    fn operate(drive: &Drive, operation: u8, one: &str, other: &str) -> Result<Vec<u8>, FileError> {
        let modes = ["r", "w", "a", "r+", "w+b", "a+"];
        match modes.get(usize::from(operation)) {
            Some(mode) => {
                let handle = drive.open_stream(one, Mode::parse(mode.as_bytes())?)?;
                let read = drive.with_stream(handle, |file| {
                    file.read(drive, 2)?;
                    _ = file.write(drive, format!("{other}\n").as_bytes());
                    file.seek(drive, b"set", 1)?;
                    file.read(drive, 100)
                });
                drive.close(handle).and(read.map(Option::unwrap_or_default))
            }
            None if operation.is_multiple_of(2) => drive.rename(one, other).map(|()| Vec::new()),
            None => drive.remove(one).map(|()| Vec::new()),
        }
    }

    proptest! {
        #![proptest_config(crate::seeded_cases())]

        #[test]
        fn the_disk_answers_as_the_overlay_does(
            steps in prop::collection::vec((0..9u8, NAMES, NAMES), 1..20),
        ) {
            let (_outer, overlay) = server_folder();
            let (outer, saving) = server_folder();
            let saving = saving.saving();
            for (operation, one, other) in steps {
                let outcome = |drive| operate(drive, operation, &one, &other);
                prop_assert_eq!(outcome(&overlay), outcome(&saving));
            }
            let fresh = Drive::for_server(Rc::default(), &outer.path().join("root"), None);
            for name in ["a", "b", "cg/sapp/ranks.txt"] {
                prop_assert_eq!(overlay.read(name), fresh.read(name));
            }
        }

        #[test]
        fn no_path_leads_out_of_the_root(path in r"(\.\.|\.\. |\.|a|é|root|halo|c:|[\\/]){1,8}") {
            let (outer, drive) = server_folder();
            prop_assert!(drive.locate(&path).is_none_or(|found| found.canonicalize().unwrap().starts_with(outer.path().canonicalize().unwrap().join("root"))));
        }
    }
}
