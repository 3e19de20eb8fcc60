//! The scripts that a server runs together, and each one's share of what they show together.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use sappsim_report::LineCoverage;
use sappsim_sim::{Language, Launch, Library, Options, Sim, files};

use crate::job::{Found, Results};

/// Those of `scripts` that the server's init.txt files load, in that order.
pub fn loaded_together(
    library: &Rc<Library>,
    options: &Options,
    scripts: &[PathBuf],
) -> Vec<PathBuf> {
    let sim = Sim::before_boot(library, options, Launch::new(drop));
    let drive = sim.drive();
    let mut together = Vec::new();
    for name in sim.server.init_script_names() {
        let file = drive.locate(&format!(r"{}\sapp\lua\{name}.lua", drive.profile_path()));
        let Some(file) = file.and_then(|file| file.canonicalize().ok()) else { continue };
        let script = scripts.iter().find(|script| script.canonicalize().is_ok_and(|it| it == file));
        if let Some(script) = script.filter(|script| !together.contains(*script)) {
            together.push(script.clone());
        }
    }
    together
}

/// Those of `scripts` that can share a server. A Megalo script is a whole game by itself.
pub fn able_to_share(scripts: &[PathBuf], options: &Options) -> Vec<PathBuf> {
    let is_lua = |script: &&PathBuf| {
        options.language_of(script, &files::read(script).unwrap_or_default()) == Language::Lua
    };
    scripts.iter().filter(is_lua).cloned().collect()
}

/// Adds what `script` has shown only in company.
pub fn add_share(own: &mut Results, script: &Path, together: &[PathBuf], in_company: &Results) {
    let is_among = |file: &str, lines: &[LineCoverage]| {
        let file = files::normalized(file.as_ref());
        lines.iter().any(|known| Path::new(&known.path) == file)
    };
    for found in &in_company.findings {
        let finding = &found.sighting.finding;
        let file = finding.location.file.as_deref().unwrap_or_default();
        let is_in_an_entry_script = together.iter().any(|other| other == Path::new(file));
        let is_own = if is_in_an_entry_script {
            script == Path::new(file)
        } else {
            // It may be in a module that is loaded only in company, and must not get lost.
            is_among(file, &own.lines) || script == together[0]
        };
        let is_same = |other: &Found| other.sighting.finding.cause() == finding.cause();
        if is_own && !own.findings.iter().any(is_same) {
            own.findings.push(found.clone());
        }
    }
}
