//! Reading the user's files, within a limit.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use crate::InputError;

/// The largest script, spec or other text file. The longest published script has under 1 MiB.
const MAX_TEXT_BYTES: u64 = 32 << 20;

/// The bytes of a file that should hold text.
pub fn read(path: &Path) -> Result<Vec<u8>, InputError> {
    read_up_to(path, MAX_TEXT_BYTES).map_err(InputError::unreadable(path))
}

/// A text file, however an editor has saved it.
pub fn read_text(path: &Path) -> Result<String, InputError> {
    read(path).map(|bytes| sappsim_halo::text::decode_file(&bytes))
}

pub(crate) fn read_up_to(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    let (file, mut bytes) = (File::open(path)?, Vec::new());
    // A device or a pipe has no size to go by.
    if file.metadata()?.len() > limit
        || file.take(limit + 1).read_to_end(&mut bytes)? as u64 > limit
    {
        return Err(io::Error::other(format!("it is over the limit of {} MiB", limit >> 20)));
    }
    Ok(bytes)
}

/// In any letter case.
pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|it| own.eq_ignore_ascii_case(it)))
}

/// The same path, with no `.` and with as few `..` as can be.
pub(crate) fn direct(path: &Path) -> PathBuf {
    let mut direct = PathBuf::new();
    for part in path.components().filter(|&part| part != Component::CurDir) {
        if part == Component::ParentDir && direct.file_name().is_some() {
            direct.pop();
        } else {
            direct.push(part);
        }
    }
    direct
}
