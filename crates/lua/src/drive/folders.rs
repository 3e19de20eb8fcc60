//! Finds files on the host as Windows would: in any letter case.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// A folder's entries, by their names in lower case.
type Listing = HashMap<String, PathBuf>;

/// The host's folders. A server looks for dozens of files that are not there, each time by listing
/// a folder, so listings can be kept.
#[derive(Default)]
pub struct Folders {
    kept: Option<RefCell<HashMap<OsString, Option<Listing>>>>,
}

impl Folders {
    /// For as long as no file is added or removed on the host.
    pub fn unchanging() -> Self {
        Self { kept: Some(RefCell::default()) }
    }

    pub(super) fn child(&self, folder: &Path, name: &str) -> Option<PathBuf> {
        let find = |listing: &Option<Listing>| match listing {
            Some(listing) => listing.get(name).cloned(),
            None => child(folder, name),
        };
        let Some(kept) = &self.kept else { return child(folder, name) };
        if let Some(listing) = kept.borrow().get(folder.as_os_str()) {
            return find(listing);
        }
        find(kept.borrow_mut().entry(folder.into()).or_insert(list(folder)))
    }

    pub(super) fn children(&self, folder: &Path) -> Vec<PathBuf> {
        let kept = self.kept.as_ref().map(|kept| {
            let mut kept = kept.borrow_mut();
            let listing = kept.entry(folder.into()).or_insert_with(|| list(folder));
            listing.iter().flat_map(Listing::values).cloned().collect()
        });
        kept.unwrap_or_else(|| list(folder).into_iter().flat_map(Listing::into_values).collect())
    }

    /// A server that is started with `-path` has a `sapp` in its root too, but none of the profile's files in that one.
    pub(super) fn find_profile(&self, root: &Path) -> PathBuf {
        let likeness = |folder: &Path| {
            let sapp = self.child(folder, "sapp").filter(|sapp| sapp.is_dir());
            sapp.map(|sapp| {
                ["init.txt", "lua", "events.txt"].map(|name| self.child(&sapp, name).is_some())
            })
        };
        let (own, mut subfolders) = (likeness(root), self.children(root));
        subfolders.retain(|folder| likeness(folder) > own);
        match &subfolders[..] {
            [only] => only.clone(),
            _ => root.into(),
        }
    }
}

/// `None` for a folder that cannot be listed, though its files may still open.
fn list(folder: &Path) -> Option<Listing> {
    let entries = match folder.read_dir() {
        Ok(entries) => entries.flatten(),
        Err(error) if error.kind() == std::io::ErrorKind::PermissionDenied => return None,
        Err(_) => return Some(Listing::new()),
    };
    let mut named: Vec<_> = entries
        .map(|entry| {
            let name = entry.file_name().to_string_lossy().to_lowercase();
            (entry.file_name() != *name, entry.path(), name)
        })
        .collect();
    // Of names that differ only in case, the one that `child` takes comes last, and so stays.
    named.sort_by(|one, other| other.cmp(one));
    Some(named.into_iter().map(|(_, path, name)| (name, path)).collect())
}

/// The entry of `folder` whose name, in lower case, is `name`.
pub fn child(folder: &Path, name: &str) -> Option<PathBuf> {
    // On Windows, joining a name with a drive letter in it would leave the folder.
    let exact = || Some(folder.join(name)).filter(|path| !name.contains(':') && path.exists());
    let listed = || list(folder)?.remove(name);
    // Where the host ignores case, only a listing gives a name's own spelling.
    if cfg!(target_os = "linux") { exact().or_else(listed) } else { listed().or_else(exact) }
}
