//! Finds the files under the user's paths, and tells entry scripts from modules and specs.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use sappsim_halo::text::Shown;
use sappsim_lua::Outline;
use sappsim_sim::command_scripts::is_command_script;
use sappsim_sim::{InputError, Language, Options, files};
use serde::Serialize;

use crate::languages::{Survey, frontend};

const MODULE: &str = "module";
const SPEC: &str = "spec";

/// A file in a folder that is not checked by itself.
#[derive(Clone, Debug, Serialize)]
pub struct Skipped {
    pub path: String,
    /// `module` or `spec`.
    pub reason: &'static str,
}

struct FoundFile {
    path: PathBuf,
    survey: Survey,
}

/// The scripts to check, and the files that are skipped. A file that is named outright is a script.
pub fn discover(paths: &[PathBuf]) -> Result<(Vec<PathBuf>, Vec<Skipped>), InputError> {
    discover_with(paths, &Options::default())
}

/// The same, in the language that `options` may name. It refuses a side file that cannot be used.
pub fn discover_with(
    paths: &[PathBuf],
    options: &Options,
) -> Result<(Vec<PathBuf>, Vec<Skipped>), InputError> {
    let mut scripts = Vec::new();
    let mut skipped = Vec::new();
    for path in paths {
        if !path.is_dir() {
            let source = files::read(path)?;
            if !is_command_script(path) {
                frontend(options.language_of(path, &source)).survey(path, &source, options)?;
                scripts.push(path.clone());
            }
            continue;
        }
        let found = survey_folder(path, options)?;
        for file in &found {
            match reason_to_skip(file, &found) {
                Some(reason) => skipped.push(Skipped { path: file.path.shown(), reason }),
                None => scripts.push(file.path.clone()),
            }
        }
    }
    let mut seen = HashSet::new();
    scripts.retain(|script| seen.insert(script.clone()));
    Ok((scripts, skipped))
}

fn survey_folder(folder: &Path, options: &Options) -> Result<Vec<FoundFile>, InputError> {
    let mut found = Vec::new();
    for path in files::files_under(folder, &["lua", "rvt", "megalo"])? {
        let source = files::read(&path)?;
        let is_spec = files::has_spec_name(&path);
        let language = if is_spec { Language::Lua } else { options.language_of(&path, &source) };
        let survey = frontend(language).survey(&path, &source, options)?;
        found.push(FoundFile { path, survey });
    }
    Ok(found)
}

fn reason_to_skip(file: &FoundFile, folder: &[FoundFile]) -> Option<&'static str> {
    let path = files::normalized(&file.path);
    if folder.iter().any(|other| other.survey.imports.contains(&path)) {
        return Some(MODULE);
    }
    let has_spec_name = files::has_spec_name(&file.path);
    // A file that does not compile is at fault, whatever it is meant to be.
    let Some(outline) = &file.survey.outline else { return has_spec_name.then_some(SPEC) };
    let mentions = |name: &str| outline.strings.contains(name);
    let sets_version = outline.globals.contains("api_version");
    if has_spec_name {
        let is_script = sets_version && !mentions("describe") && !mentions("it");
        return if is_script { None } else { Some(SPEC) };
    }
    if sets_version {
        return None;
    }
    let sets_through_table = mentions("_G") && mentions("api_version") && mentions("OnScriptLoad");
    if !outline.globals.contains("OnScriptLoad") && !sets_through_table {
        return Some(MODULE);
    }
    // A module may define OnScriptLoad for the script that loads it.
    let others = folder.iter().filter(|other| other.path != file.path);
    let mut outlines = others.filter_map(|other| other.survey.outline.as_ref());
    outlines.any(|other| may_load(other, &file.path)).then_some(MODULE)
}

/// Whether a file loads others, and has a string that could name `module`.
fn may_load(outline: &Outline, module: &Path) -> bool {
    let stem = module.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
    let names_module = |text: &String| {
        text.to_lowercase().trim_end_matches(".lua").rsplit(['.', '/', '\\']).next() == Some(&stem)
    };
    ["require", "dofile", "loadfile"].iter().any(|&loader| outline.strings.contains(loader))
        && outline.strings.iter().any(names_module)
}
