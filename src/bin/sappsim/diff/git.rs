//! A commit's files in a temporary folder. The user's work tree and index are not touched.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use sappsim::InputError;
use sappsim::files::has_extension;
use sappsim_check::diff::DATA_EXTENSIONS;
use sappsim_halo::text::Shown;
use tempfile::TempDir;

use super::whole_path;

const SUBMODULE_MODE: &str = "160000";

pub struct Checkout {
    pub revision: String,
    /// The top of the user's work tree.
    top: PathBuf,
    temporary: TempDir,
}

impl Checkout {
    /// Of the repository that `path` is in.
    pub fn of(revision: &str, path: &Path) -> Result<Self, InputError> {
        let whole = whole_path(path);
        let inside = whole.ancestors().find(|it| it.is_dir()).unwrap_or(Path::new("."));
        // A relative answer keeps the user's spelling of the path, through links and short names.
        let way_up = run(git(inside).args(["rev-parse", "--show-cdup"]))?;
        let top = whole_path(&inside.join(way_up.trim_end()));
        let tree = format!("{revision}^{{tree}}");
        let tree = run(git(&top).args(["rev-parse", "--verify", "--end-of-options", &tree]))
            .map_err(|_| {
                InputError::Invalid(format!(
                    "git knows no commit '{revision}'. A shallow clone has to fetch it first"
                ))
            })?;
        let temporary = tempfile::tempdir().map_err(|error| {
            InputError::Invalid(format!("cannot make a temporary folder: {error}"))
        })?;
        let checkout = Self { revision: revision.into(), top, temporary };
        checkout.write_tree(Path::new(""), tree.trim_end())?;
        checkout.add_ignored_files()?;
        Ok(checkout)
    }

    pub fn folder(&self) -> PathBuf {
        self.temporary.path().join("old")
    }

    /// Where a path of the work tree is in the checkout.
    pub fn place_of(&self, path: &Path) -> Option<PathBuf> {
        Some(self.folder().join(whole_path(path).strip_prefix(&self.top).ok()?))
    }

    /// `inside` leads from the top to the repository that has `tree`, which may be a submodule.
    fn write_tree(&self, inside: &Path, tree: &str) -> Result<(), InputError> {
        let target = self.folder().join(inside);
        crate::reports::make_folder(&target)?;
        let index = self.temporary.path().join(format!("index-{tree}"));
        let with_index = |arguments: &[&OsStr]| {
            run(git(&self.top.join(inside)).env("GIT_INDEX_FILE", &index).args(arguments))
        };
        with_index(&["read-tree".as_ref(), tree.as_ref()])?;
        let prefix = format!("--prefix={}/", target.shown());
        with_index(&["checkout-index", "--all", "--force", &prefix].map(OsStr::new))?;
        for entry in with_index(&["ls-files", "--stage", "-z"].map(OsStr::new))?.split('\0') {
            let Some((facts, path)) = entry.split_once('\t') else { continue };
            let submodule = inside.join(path);
            if let [SUBMODULE_MODE, commit, _] = facts.split(' ').collect::<Vec<_>>()[..]
                && self.top.join(&submodule).join(".git").exists()
            {
                self.write_tree(&submodule, commit)?;
            }
        }
        Ok(())
    }

    /// A library or a database that git ignores belongs to both versions.
    fn add_ignored_files(&self) -> Result<(), InputError> {
        let listing = run(git(&self.top).args([
            "ls-files",
            "--others",
            "--ignored",
            "--exclude-standard",
            "-z",
        ]))?;
        for name in listing.split('\0').filter(|it| has_extension(it.as_ref(), DATA_EXTENSIONS)) {
            let (original, copy) = (self.top.join(name), self.folder().join(name));
            if original.is_file() && !copy.exists() {
                crate::reports::make_folder(copy.parent().unwrap_or(&copy))?;
                fs::copy(&original, &copy).map_err(|error| {
                    InputError::Invalid(format!("cannot copy {}: {error}", original.shown()))
                })?;
            }
        }
        Ok(())
    }
}

fn git(folder: &Path) -> Command {
    let mut command = Command::new("git");
    command.current_dir(folder);
    command
}

/// Gives what it prints.
fn run(command: &mut Command) -> Result<String, InputError> {
    let output = command.output().map_err(|error| {
        InputError::Invalid(format!("--against needs git, which cannot be run: {error}"))
    })?;
    if !output.status.success() {
        let complaint = String::from_utf8_lossy(&output.stderr);
        return Err(InputError::Invalid(format!("git says: {}", complaint.trim())));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
