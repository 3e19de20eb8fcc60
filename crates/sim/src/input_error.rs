//! How the user's input can be at fault.

use std::io;
use std::path::{Path, PathBuf};

use sappsim_halo::text::Shown;

#[derive(Debug, thiserror::Error)]
pub enum InputError {
    #[error("cannot read {}: {cause}", path.shown())]
    Unreadable { path: PathBuf, cause: io::Error },
    #[error("{0}")]
    Invalid(String),
}

impl InputError {
    /// For `map_err`.
    pub fn unreadable(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Unreadable { path: path.into(), cause }
    }

    pub(crate) fn is_not_found(&self) -> bool {
        matches!(self, Self::Unreadable { cause, .. } if cause.kind() == io::ErrorKind::NotFound)
    }
}
