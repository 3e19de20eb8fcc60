//! Finds the Lua files under the user's paths, and tells entry scripts from modules and specs.

use std::path::{Path, PathBuf};

use sappsim_lua::Outline;
use serde::Serialize;
use walkdir::WalkDir;

use crate::InputError;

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

/// Every Lua file under `path`, in the order of their names. Hidden folders are passed over.
pub(crate) fn lua_files(path: &Path) -> Result<Vec<PathBuf>, InputError> {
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
        if entry.path().is_file()
            && entry.path().extension().is_some_and(|it| it.eq_ignore_ascii_case("lua"))
        {
            files.push(entry.path().strip_prefix(".").unwrap_or(entry.path()).to_owned());
        }
    }
    Ok(files)
}

/// The scripts to check, and the files passed over. A file that is named outright is a script.
pub fn discover(paths: &[PathBuf]) -> Result<(Vec<PathBuf>, Vec<Skipped>), InputError> {
    let (mut scripts, mut skipped) = (Vec::new(), Vec::new());
    for path in paths {
        if !path.is_dir() {
            std::fs::File::open(path).map_err(InputError::unreadable(path))?;
            scripts.push(path.clone());
            continue;
        }
        let read = |file: PathBuf| {
            let source = std::fs::read(&file).map_err(InputError::unreadable(&file))?;
            Ok((Outline::of(&source), file))
        };
        let files: Vec<_> = lua_files(path)?.into_iter().map(read).collect::<Result<_, _>>()?;
        for (outline, file) in &files {
            let others =
                files.iter().filter(|other| other.1 != *file).filter_map(|other| other.0.as_ref());
            match reason_to_skip(file, outline.as_ref(), others) {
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
