//! Finds the scripts of two versions, which goes with which, and which cannot have changed.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use sappsim_sim::{InputError, Options, files};

use super::changed_code::has_changed;
use super::{Both, Side};
use crate::discover_with;
use crate::subject::script_name;

/// Of the files that scripts and SAPP read.
pub const DATA_EXTENSIONS: &[&str] = &[
    "lua", "json", "txt", "ini", "cfg", "conf", "csv", "tsv", "xml", "toml", "dat", "data", "db",
    "bin", "lst", "csc",
];

#[derive(Clone, Debug)]
pub enum Pair {
    Kept(Both<PathBuf>),
    Added(PathBuf),
    Removed(PathBuf),
}

#[derive(Debug, Default)]
pub struct Pairing {
    pub pairs: Vec<Pair>,
    /// Neither they nor any module or data file has changed, so they need no playing.
    pub unchanged: Vec<PathBuf>,
    /// The new version's.
    pub changed_modules: Vec<PathBuf>,
}

impl Pair {
    /// The new version's, if there is one.
    pub fn path(&self) -> &Path {
        match self {
            Self::Kept(Both { new: path, .. }) | Self::Added(path) | Self::Removed(path) => path,
        }
    }
}

/// Each of `paths` is two scripts or two folders, of which one may be missing.
pub fn pair_up(paths: &[Both<PathBuf>], options: &Both<Options>) -> Result<Pairing, InputError> {
    let mut pairing = Pairing::default();
    let mut seen = BTreeSet::new();
    let roots = Both::from_fn(|side| options[side].root.clone());
    let changed_in_roots = changed_files(&roots)?;
    for given in paths {
        let scripts = Both {
            old: scripts_in(&given.old, &options.old)?,
            new: scripts_in(&given.new, &options.new)?,
        };
        let mut others = changed_in_roots.clone();
        if *given != roots {
            others.extend(changed_files(given)?);
        }
        let all_scripts: BTreeSet<_> = scripts
            .old
            .values()
            .chain(scripts.new.values())
            .map(|it| files::normalized(it))
            .collect();
        let (changed_scripts, others): (Vec<_>, Vec<_>) =
            others.into_iter().partition(|it| all_scripts.contains(it));
        for pair in match_scripts(scripts)
            .into_iter()
            .filter(|it| seen.insert(files::normalized(it.path())))
        {
            let may_skip = given.new.is_dir() && others.is_empty();
            match pair {
                Pair::Kept(both) if may_skip && is_untouched(&both, &changed_scripts) => {
                    pairing.unchanged.push(both.new)
                }
                pair => pairing.pairs.push(pair),
            }
        }
        for module in others.into_iter().filter(|it| files::has_extension(it, &["lua"])) {
            let Ok(inside) = module.strip_prefix(files::normalized(&given.new)) else { continue };
            let versions = Both::from_fn(|side| given[side].join(inside));
            if !module.starts_with(&given.old)
                && has_changed(Both { old: &versions.old, new: &versions.new })
            {
                pairing.changed_modules.push(module);
            }
        }
    }
    Ok(pairing)
}

/// By their paths from `path`.
fn scripts_in(path: &Path, options: &Options) -> Result<BTreeMap<PathBuf, PathBuf>, InputError> {
    if !path.exists() {
        return Ok(BTreeMap::new());
    }
    let (scripts, _) = discover_with(&[path.into()], options)?;
    Ok(scripts.into_iter().map(|script| (inside(path, &script), script)).collect())
}

fn inside(folder: &Path, file: &Path) -> PathBuf {
    let file = files::normalized(file);
    file.strip_prefix(files::normalized(folder)).unwrap_or(&file).into()
}

/// By path, or else by name or content, so that a script that has moved is not taken for a new one.
fn match_scripts(mut scripts: Both<BTreeMap<PathBuf, PathBuf>>) -> Vec<Pair> {
    let mut olds: Vec<_> = scripts.new.keys().map(|key| scripts.old.remove(key)).collect();
    let mut left: Vec<_> = scripts.old.into_values().collect();
    for (old, new) in olds.iter_mut().zip(scripts.new.values()).filter(|(old, _)| old.is_none()) {
        let position =
            left.iter().position(|it| it.file_name() == new.file_name() || has_same_bytes(it, new));
        *old = position.map(|position| left.remove(position));
    }
    let pair = |(old, new)| match old {
        Some(old) => Pair::Kept(Both { old, new }),
        None => Pair::Added(new),
    };
    olds.into_iter()
        .zip(scripts.new.into_values())
        .map(pair)
        .chain(left.into_iter().map(Pair::Removed))
        .collect()
}

/// A script may load another by its name.
fn is_untouched(script: &Both<PathBuf>, changed_scripts: &[PathBuf]) -> bool {
    let source = files::read_text(&script.new).unwrap_or_default();
    let may_load = |other: &PathBuf| {
        ["'", "\"", ".lua"].iter().any(|end| source.contains(&(script_name(other) + end)))
    };
    has_same_bytes(&script.old, &script.new) && !changed_scripts.iter().any(may_load)
}

/// Each by its path in the new folder, or in the old if it is only there.
fn changed_files(folders: &Both<PathBuf>) -> Result<BTreeSet<PathBuf>, InputError> {
    let mut changed = BTreeSet::new();
    if folders.old == folders.new {
        return Ok(changed);
    }
    for side in Side::BOTH.into_iter().filter(|&side| folders[side].is_dir()) {
        for file in files::files_under(&folders[side], DATA_EXTENSIONS)? {
            let other = folders[side.other()].join(inside(&folders[side], &file));
            let is_listed_later = side == Side::Old && other.is_file();
            if !is_listed_later && !files::has_spec_name(&file) && !has_same_bytes(&file, &other) {
                changed.insert(files::normalized(&file));
            }
        }
    }
    Ok(changed)
}

fn has_same_bytes(one: &Path, other: &Path) -> bool {
    let size = |path| fs::metadata(path).map(|it| it.len()).ok();
    size(one) == size(other) && fs::read(one).ok() == fs::read(other).ok()
}
