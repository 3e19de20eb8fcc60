//! Finding the user's files, and reading them within a limit.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use crate::InputError;

/// The largest script, spec or other text file. The longest published script has under 1 MiB.
const MAX_TEXT_BYTES: u64 = 32 << 20;

/// Something that gives a file's bytes, as [`read`] does.
pub type Reader<'a> = &'a dyn Fn(&Path) -> Result<Vec<u8>, InputError>;

/// The bytes of a file that should hold text.
pub fn read(path: &Path) -> Result<Vec<u8>, InputError> {
    read_up_to(path, MAX_TEXT_BYTES).map_err(InputError::unreadable(path))
}

/// A text file, in whichever encoding an editor has saved it.
pub fn read_text(path: &Path) -> Result<String, InputError> {
    read(path).map(|bytes| sappsim_halo::text::decode_file(&bytes))
}

pub(crate) fn read_up_to(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    let too_large = || io::Error::other(format!("it is over the limit of {} MiB", limit >> 20));
    let file = File::open(path)?;
    if file.metadata()?.len() > limit {
        return Err(too_large());
    }
    // A device or a pipe has no size to go by.
    let mut bytes = Vec::new();
    if file.take(limit + 1).read_to_end(&mut bytes)? as u64 > limit {
        return Err(too_large());
    }
    Ok(bytes)
}

/// In any letter case.
pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|it| own.eq_ignore_ascii_case(it)))
}

pub fn has_spec_name(path: &Path) -> bool {
    path.file_name()
        .is_some_and(|name| name.to_string_lossy().to_lowercase().ends_with("_spec.lua"))
}

/// The files under `path` that have one of the extensions, by name. Hidden folders are skipped.
pub fn files_under(path: &Path, extensions: &[&str]) -> Result<Vec<PathBuf>, InputError> {
    let is_visible = |entry: &DirEntry| {
        entry.depth() == 0 || !entry.file_name().to_string_lossy().starts_with('.')
    };
    let mut files = Vec::new();
    for entry in WalkDir::new(path).sort_by_file_name().into_iter().filter_entry(is_visible) {
        let entry = entry.map_err(|error| InputError::Unreadable {
            path: error.path().unwrap_or(path).to_owned(),
            cause: error.into_io_error().unwrap_or(io::ErrorKind::Other.into()),
        })?;
        let file = entry.path();
        if file.is_file() && has_extension(file, extensions) {
            files.push(file.strip_prefix(".").unwrap_or(file).to_owned());
        }
    }
    Ok(files)
}

/// The same path, with no `.` and as few `..` as can be. The disk is not looked at.
pub fn normalized(path: &Path) -> PathBuf {
    let mut result = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if result.file_name().is_some() => _ = result.pop(),
            _ => result.push(part),
        }
    }
    result
}

/// A line of a text file, without the space around it. The first is 1.
pub fn line_of(file: &str, line: u32) -> Option<String> {
    let text = read_text(file.as_ref()).ok()?;
    Some(text.lines().nth(line.checked_sub(1)? as usize)?.trim().into())
}
