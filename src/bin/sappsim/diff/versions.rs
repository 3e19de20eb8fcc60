//! Where the two versions are, and the server's folder of each.

use std::path::{Path, PathBuf};

use sappsim::diff::{Both, Comparison};
use sappsim::{InputError, Options, check};
use sappsim_halo::text::Shown;

use super::git::Checkout;
use super::whole_path;
use crate::arguments::Diff;
use crate::config::Config;

pub struct Versions {
    pub paths: Vec<Both<PathBuf>>,
    pub options: Both<Options>,
    /// It is deleted when this is dropped.
    checkout: Option<Checkout>,
}

impl Versions {
    pub fn of(arguments: &Diff) -> Result<Self, InputError> {
        match (&arguments.against, &arguments.paths[..]) {
            (Some(revision), []) => Self::against(arguments, revision, &[".".into()]),
            (Some(revision), paths) => Self::against(arguments, revision, paths),
            (None, [old, new]) => {
                Self::given(arguments, Both { old: old.clone(), new: new.clone() })
            }
            (None, _) => Err(InputError::Invalid("give OLD and NEW, or --against REV".into())),
        }
    }

    fn given(arguments: &Diff, paths: Both<PathBuf>) -> Result<Self, InputError> {
        for path in [&paths.old, &paths.new].into_iter().filter(|it| !it.is_dir()) {
            sappsim::files::read(path)?;
        }
        if paths.old.is_dir() != paths.new.is_dir() {
            let Both { old, new } = &paths;
            let names = format!("{} and {}", old.shown(), new.shown());
            return Err(InputError::Invalid(format!("{names} must be two scripts or two folders")));
        }
        let has_configured_root = Config::find(arguments.server.config.as_deref())?.root.is_some();
        let own_root = (paths.new.is_dir() && !has_configured_root).then_some(paths.new.as_path());
        let new = options(arguments, own_root)?;
        let old = moved(&new, |path| {
            let inside = whole_path(path).strip_prefix(whole_path(&paths.new)).ok()?.to_owned();
            Some(paths.old.join(inside))
        });
        Ok(Self { paths: vec![paths], options: Both { old, new }, checkout: None })
    }

    fn against(arguments: &Diff, revision: &str, given: &[PathBuf]) -> Result<Self, InputError> {
        let new = options(arguments, check::server_folder(given).as_deref())?;
        let checkout = Checkout::of(revision, &given[0])?;
        let mut paths = Vec::new();
        for path in given {
            let old = checkout.place_of(path).ok_or_else(|| {
                InputError::Invalid(format!("{} is outside the git repository", path.shown()))
            })?;
            if !old.exists() && !path.is_dir() {
                sappsim::files::read(path)?;
            }
            paths.push(Both { old, new: path.clone() });
        }
        let old = moved(&new, |path| checkout.place_of(path));
        Ok(Self { paths, options: Both { old, new }, checkout: Some(checkout) })
    }

    /// As git does: `REV:path`.
    pub fn name_old_files(&self, comparison: &mut Comparison) {
        if let Some(checkout) = &self.checkout {
            let folder = format!("{}/", checkout.folder().shown());
            comparison.rename_files(&folder, &format!("{}:", checkout.revision));
        }
    }
}

fn options(arguments: &Diff, root: Option<&Path>) -> Result<Options, InputError> {
    let (_, mut options) = arguments.server.options_in(root, Some(&arguments.play))?;
    options.check.effort = arguments.effort.unwrap_or(options.check.effort);
    options.check.spec_folder = arguments.save_specs.clone();
    options.records_replay = arguments.replay.is_some();
    Ok(options)
}

/// The old version's options. A folder that has no place of its own there is shared.
fn moved(new: &Options, place_of: impl Fn(&Path) -> Option<PathBuf>) -> Options {
    let own =
        |path: &PathBuf| place_of(path).filter(|it| it.is_dir()).unwrap_or_else(|| path.clone());
    let mut old =
        Options { root: own(&new.root), profile: new.profile.as_ref().map(own), ..new.clone() };
    // Maps are seldom kept in git.
    let server = check::server_folder(std::slice::from_ref(&new.root));
    old.maps = old.maps.or(server.map(|it| it.join("maps")).filter(|it| it.is_dir()));
    old.check.spec_folder = None;
    old
}
