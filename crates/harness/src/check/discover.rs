//! Finds the files under the user's paths, and tells entry scripts from modules and specs.

use std::path::{Path, PathBuf};

use sappsim_lua::Outline;
use serde::Serialize;
use walkdir::WalkDir;

use crate::command_scripts::is_command_script;
use crate::files::has_extension;
use crate::{InputError, Language, Options, files, megalo};

/// A file in a folder that is not checked by itself.
#[derive(Clone, Debug, Serialize)]
pub struct Skipped {
    pub path: String,
    /// `module` or `spec`.
    pub reason: &'static str,
}

pub(crate) fn is_spec(path: &Path) -> bool {
    path.file_name()
        .is_some_and(|name| name.to_string_lossy().to_lowercase().ends_with("_spec.lua"))
}

/// Every such file under `path`, in the order of their names. Hidden folders are passed over.
pub(crate) fn files_under(path: &Path, extensions: &[&str]) -> Result<Vec<PathBuf>, InputError> {
    let is_visible = |entry: &walkdir::DirEntry| {
        entry.depth() == 0 || !entry.file_name().to_string_lossy().starts_with('.')
    };
    let mut files = Vec::new();
    for entry in WalkDir::new(path).sort_by_file_name().into_iter().filter_entry(is_visible) {
        let entry = entry.map_err(|error| {
            let path = error.path().unwrap_or(path).to_owned();
            InputError::Unreadable {
                path,
                cause: error.into_io_error().unwrap_or(std::io::ErrorKind::Other.into()),
            }
        })?;
        if entry.path().is_file() && has_extension(entry.path(), extensions) {
            files.push(entry.path().strip_prefix(".").unwrap_or(entry.path()).to_owned());
        }
    }
    Ok(files)
}

/// The scripts to check, and the files passed over. A file that is named outright is a script.
pub fn discover(paths: &[PathBuf]) -> Result<(Vec<PathBuf>, Vec<Skipped>), InputError> {
    discover_with(paths, &Options::default())
}

/// The same, in the language that `options` may name. It refuses a side file that cannot be used.
pub fn discover_with(
    paths: &[PathBuf],
    options: &Options,
) -> Result<(Vec<PathBuf>, Vec<Skipped>), InputError> {
    let (mut scripts, mut skipped) = (Vec::new(), Vec::new());
    let compile = |file: &Path| megalo::compile(file, &options.megalo, &files::read);
    for path in paths {
        if !path.is_dir() {
            if options.language_of(path, &files::read(path)?) == Language::Megalo
                && !is_command_script(path)
            {
                compile(path)?;
            }
            scripts.extend((!is_command_script(path)).then(|| path.clone()));
            continue;
        }
        let (mut found, mut imported) = (Vec::new(), Vec::new());
        for file in files_under(path, &["lua", "rvt", "megalo"])? {
            let source = files::read(&file)?;
            let is_megalo =
                !is_spec(&file) && options.language_of(&file, &source) == Language::Megalo;
            if is_megalo {
                imported.extend(
                    compile(&file)?.files.into_iter().skip(1).map(|it| PathBuf::from(it.name)),
                );
            }
            found.push(((!is_megalo).then(|| Outline::of(&source)).flatten(), file));
        }
        for (outline, file) in &found {
            let others =
                found.iter().filter(|other| other.1 != *file).filter_map(|other| other.0.as_ref());
            let is_imported = imported.contains(&files::direct(file));
            match is_imported
                .then_some("module")
                .or_else(|| reason_to_skip(file, outline.as_ref(), others))
            {
                Some(reason) => skipped.push(Skipped { path: file.display().to_string(), reason }),
                None => scripts.push(file.clone()),
            }
        }
    }
    let mut seen = std::collections::HashSet::new();
    scripts.retain(|script| seen.insert(script.clone()));
    Ok((scripts, skipped))
}

fn reason_to_skip<'a>(
    file: &Path,
    outline: Option<&Outline>,
    mut others: impl Iterator<Item = &'a Outline>,
) -> Option<&'static str> {
    // A file that does not compile is at fault, whatever it is meant to be.
    let Some(outline) = outline else { return is_spec(file).then_some("spec") };
    let has = |name: &str| outline.strings.contains(name);
    let sets_through_table = has("_G") && has("api_version") && has("OnScriptLoad");
    if outline.globals.contains("api_version") && (!is_spec(file) || !has("describe") && !has("it"))
    {
        return None;
    }
    if is_spec(file) {
        return Some("spec");
    }
    // A module may define OnScriptLoad for the script that loads it.
    let stem = file.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
    let names_it = |text: &String| {
        text.to_lowercase().trim_end_matches(".lua").rsplit(['.', '/', '\\']).next() == Some(&stem)
    };
    let loads_it = |other: &Outline| {
        ["require", "dofile", "loadfile"].iter().any(|&loader| other.strings.contains(loader))
            && other.strings.iter().any(names_it)
    };
    let is_entry =
        (outline.globals.contains("OnScriptLoad") || sets_through_table) && !others.any(loads_it);
    (!is_entry).then_some("module")
}
