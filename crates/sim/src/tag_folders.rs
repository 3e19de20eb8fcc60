//! Loads a map from an author's tag folders on the disk.

use std::path::{Path, PathBuf};

use sappsim_halo::map::{Map, MapError, TagFile};
use sappsim_halo::text::Shown;
use sappsim_lua::child;

use crate::files;
use crate::library::MAX_SOURCE_BYTES;

/// The scenario's own tag folder is searched first, then the `named` ones in their order.
pub(crate) fn load(scenario: &Path, named: &[PathBuf]) -> Result<Map, MapError> {
    let own = own_folder(scenario, named);
    let folders: Vec<&Path> = own
        .iter()
        .map(|it| it.folder.as_path())
        .chain(named.iter().map(PathBuf::as_path))
        .collect();
    if folders.is_empty() && scenario.is_file() {
        let cause = "it is in no folder named 'tags': name its tag folder with --tags".into();
        return Err(MapError { file: scenario.shown(), line: None, cause });
    }
    let inner = own
        .as_ref()
        .map_or(scenario.file_name().unwrap_or_default().as_ref(), |it| it.inner.as_path());
    let tag_path = inner.with_extension("").to_string_lossy().replace('/', "\\");
    let find = |name: &str| folders.iter().find_map(|folder| locate(folder, name)).map(read);
    Map::from_tags(read(scenario.into()), &tag_path, &find)
}

/// A scenario's path, cut in two.
struct Place {
    folder: PathBuf,
    inner: PathBuf,
}

/// The nearest parent that is one of the named folders, or is called `tags`.
fn own_folder(scenario: &Path, named: &[PathBuf]) -> Option<Place> {
    let named: Vec<_> = named.iter().filter_map(|it| it.canonicalize().ok()).collect();
    let is_tag_folder = |folder: &&Path| {
        folder.file_name().is_some_and(|name| name.eq_ignore_ascii_case("tags"))
            || folder.canonicalize().is_ok_and(|it| named.contains(&it))
    };
    // The path as it was typed comes first, so that messages keep to it.
    let absolute = files::normalized(&std::path::absolute(scenario).ok()?);
    [scenario, &absolute].into_iter().find_map(|path| {
        let folder = path.ancestors().skip(1).find(is_tag_folder)?;
        Some(Place { folder: folder.into(), inner: path.strip_prefix(folder).ok()?.into() })
    })
}

/// Names match in any letter case, as on Windows. No path leads out of the folder.
fn locate(folder: &Path, name: &str) -> Option<PathBuf> {
    let mut path = folder.to_owned();
    for part in name.split(['\\', '/']) {
        if ["", ".", ".."].contains(&part) || part.contains(':') {
            return None;
        }
        path = child(&path, part)?;
    }
    path.is_file().then_some(path)
}

fn read(path: PathBuf) -> TagFile {
    TagFile { name: path.shown(), bytes: files::read_up_to(&path, MAX_SOURCE_BYTES) }
}
