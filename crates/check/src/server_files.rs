//! The part of `check` that reads a server's own files. Nothing in them is run.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use sappsim_findings::{Finding, Kind, Provenance};
use sappsim_halo::text::Shown;
use sappsim_lua::Drive;
use sappsim_sim::command_scripts::CommandFolder;
use sappsim_sim::{InputError, Launch, Library, Options, Sim, files};

use crate::{ScriptReport, Sighting};

/// The first of `paths` that is a server's folder. Naming its `sapp` folder names it too.
pub fn server_folder(paths: &[PathBuf]) -> Option<PathBuf> {
    for path in paths.iter().filter(|path| path.is_dir()) {
        if path.file_name().is_some_and(|name| name.eq_ignore_ascii_case("sapp")) {
            let parent = path.parent().filter(|it| *it != Path::new("")).unwrap_or(Path::new("."));
            if is_server(parent) {
                return Some(parent.into());
            }
        }
        if is_server(path) {
            return Some(path.clone());
        }
    }
    None
}

fn is_server(root: &Path) -> bool {
    Drive::for_server(Rc::default(), root, None).is_a_servers_folder()
}

/// A report for each of the server's files.
pub fn review_server_files(library: &Rc<Library>, options: &Options) -> Vec<ScriptReport> {
    let sim = Sim::before_boot(library, options, Launch::new(drop));
    let mut reports = Vec::new();
    for review in sim.server.review_files() {
        let findings = review.findings.into_iter().map(Sighting::from).collect();
        reports.push(ScriptReport::new(review.path, findings, &options.check));
    }
    reports
}

/// A report for each `.csc` file among or under `paths`. Names clash only within a folder.
pub fn review_command_scripts(
    paths: &[PathBuf],
    options: &Options,
) -> Result<Vec<ScriptReport>, InputError> {
    let mut found = BTreeSet::new();
    for path in paths {
        found.extend(files::files_under(path, &["csc"])?);
    }
    let mut folders = BTreeMap::<PathBuf, CommandFolder>::new();
    let mut reports = Vec::new();
    for file in found {
        let name = file.shown();
        let folder = folders.entry(file.with_file_name("")).or_default();
        let mut findings = Vec::new();
        for (message, location) in
            folder.read(&name, &files::read(&file)?).err().unwrap_or_default()
        {
            let finding = Finding::new(Kind::Syntax, message, location, 0, options.seed);
            findings.push(Finding { provenance: Provenance::Source, ..finding }.into());
        }
        reports.push(ScriptReport::new(name, findings, &options.check));
    }
    Ok(reports)
}
