//! Why a file operation fails, in the words and numbers of Windows' C library.

use std::io::{self, ErrorKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FileError {
    #[error("No such file or directory")]
    NotFound = 2,
    #[error("Input/output error")]
    Other = 5,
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

impl From<io::Error> for FileError {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::NotFound | ErrorKind::NotADirectory => Self::NotFound,
            ErrorKind::PermissionDenied
            | ErrorKind::ReadOnlyFilesystem
            | ErrorKind::IsADirectory => Self::Denied,
            ErrorKind::AlreadyExists => Self::Exists,
            ErrorKind::InvalidInput | ErrorKind::InvalidFilename => Self::Invalid,
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => {
                Self::Full
            }
            _ => Self::Other,
        }
    }
}
