//! Files on the host's disk. Only `serve` writes them.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

const DRAFT_PREFIX: &str = ".sappsim-draft-";

pub(super) struct DiskFile {
    file: File,
    /// Until it is published.
    draft: Option<Draft>,
}

/// A new version, written beside the file and then renamed, so that a kill leaves the file old or new.
/// It is removed if it is dropped.
struct Draft {
    path: TempPath,
    target: PathBuf,
}

impl DiskFile {
    pub fn open(path: &Path, options: &OpenOptions) -> io::Result<Self> {
        refuse_special_file(path)?;
        Ok(Self { file: options.open(path)?, draft: None })
    }

    /// An empty file, which takes the place of the one at `path` when it is published.
    pub fn draft_of(path: &Path) -> io::Result<Self> {
        refuse_special_file(path)?;
        // A link is followed, not replaced.
        let target = path.canonicalize().unwrap_or_else(|_| path.into());
        let permissions = match OpenOptions::new().write(true).open(&target) {
            Ok(old) => Some(old.metadata()?.permissions()),
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        if permissions.as_ref().is_some_and(fs::Permissions::readonly) {
            return Err(ErrorKind::PermissionDenied.into());
        }
        let create =
            |path: &Path| OpenOptions::new().read(true).write(true).create_new(true).open(path);
        let draft =
            tempfile::Builder::new().prefix(DRAFT_PREFIX).make_in(folder_of(&target), create)?;
        let (file, path) = draft.into_parts();
        if let Some(permissions) = permissions {
            file.set_permissions(permissions)?;
        }
        Ok(Self { file, draft: Some(Draft { path, target }) })
    }

    pub fn publish(&mut self) -> io::Result<()> {
        match self.draft.take() {
            Some(Draft { path, target }) => path.persist(target).map_err(|failure| failure.error),
            None => Ok(()),
        }
    }

    /// Leaves the old version in place. Says whether that was still possible.
    pub fn discard_draft(&mut self) -> bool {
        self.draft.take().is_some()
    }

    pub fn length(&self) -> io::Result<u64> {
        Ok(self.file.metadata()?.len())
    }

    pub fn read_at(&mut self, position: u64, count: usize) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(count);
        self.file.seek(SeekFrom::Start(position))?;
        (&self.file).take(count as u64).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// A file that was opened for appending gets them at its end, wherever that is by now.
    pub fn write_at(&mut self, position: u64, bytes: &[u8]) -> io::Result<()> {
        self.file.seek(SeekFrom::Start(position))?;
        self.file.write_all(bytes)
    }
}

/// Replaces a file so that even a power cut leaves it old or new.
pub(super) fn replace_durably(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut draft = DiskFile::draft_of(path)?;
    draft.write_at(0, bytes)?;
    draft.file.sync_all()?;
    draft.publish()?;
    // This makes the rename last. Windows, and some file systems, cannot do it.
    _ = File::open(folder_of(path)).and_then(|folder| folder.sync_all());
    Ok(())
}

pub(super) fn is_draft(name: &str) -> bool {
    name.starts_with(DRAFT_PREFIX)
}

pub(super) fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A pipe or a device would never end.
fn refuse_special_file(path: &Path) -> io::Result<()> {
    match path.metadata() {
        Ok(data) if !data.is_file() => Err(ErrorKind::PermissionDenied.into()),
        _ => Ok(()),
    }
}
