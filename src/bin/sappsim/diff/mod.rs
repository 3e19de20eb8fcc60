//! `sappsim diff`.

mod git;
mod text;
mod versions;

use std::path::{Path, PathBuf};

use sappsim::diff::{self, Comparison, DifferenceKind, Outcome};
use sappsim::{InputError, replay};
use sappsim_halo::text::Shown;
use sappsim_sim::files::normalized;
use serde::Serialize;

use self::versions::Versions;
use crate::Exit;
use crate::arguments::{Diff, DiffFormat, FailOn};
use crate::config::Config;
use crate::printing::{self, count};
use crate::progress::Progress;
use crate::reports::{self, SpecFolder};

#[derive(Serialize)]
struct Document {
    same: usize,
    different: usize,
    unjudged: usize,
    /// How many scripts have a new failure.
    regressed: usize,
    scripts: Vec<Comparison>,
    /// The scripts that were not played, since nothing that they could read has changed.
    unchanged: Vec<String>,
    /// The modules that have changed, and that no play has loaded.
    unloaded_modules: Vec<String>,
}

pub fn diff(arguments: &Diff) -> Result<Exit, InputError> {
    let versions = Versions::of(arguments)?;
    let pairing = diff::pair_up(&versions.paths, &versions.options)?;
    if pairing.pairs.is_empty() && pairing.unchanged.is_empty() {
        let cause = "no script to compare: a script sets api_version or defines OnScriptLoad";
        return Err(InputError::Invalid(cause.into()));
    }
    if let Some(file) = &arguments.replay {
        reports::write(file, "")?;
    }
    if let Some(folder) = &arguments.save_specs {
        reports::make_folder(folder)?;
    }
    let settings = Config::find(arguments.server.config.as_deref())?.play_settings();
    let pairs = arguments.work.own_share(pairing.pairs);
    let progress = Progress::start(pairs.len());
    let mut scripts = Vec::new();
    diff::compare(&pairs, &versions.options, &settings, arguments.work.jobs(), |mut comparison| {
        versions.name_old_files(&mut comparison);
        progress.advance(|| {
            if arguments.format == DiffFormat::Human {
                printing::line(text::of_script(&comparison));
            }
        });
        scripts.push(comparison);
    });

    if let Some(file) = &arguments.replay {
        let recordings = scripts.iter_mut().flat_map(|it| std::mem::take(&mut it.recordings));
        reports::write(file, &replay::page(recordings.collect()))?;
    }
    if let Some(folder) = &arguments.save_specs {
        save_specs(folder, &mut scripts)?;
    }
    // Another shard may have loaded them.
    let modules = if arguments.work.is_sharded() { Vec::new() } else { pairing.changed_modules };
    let document = Document::new(scripts, pairing.unchanged, modules);
    match arguments.format {
        DiffFormat::Human => printing::line(format_args!("\n{}", text::summary(&document))),
        DiffFormat::Json => printing::json(&document),
        DiffFormat::Markdown => printing::line(text::markdown(&document)),
    }
    let failed = match arguments.fail_on {
        FailOn::Differences => document.different,
        FailOn::Regressions => document.regressed,
    };
    Ok(Exit::of(failed > 0, document.has_unjudged()))
}

impl Document {
    fn new(scripts: Vec<Comparison>, unchanged: Vec<PathBuf>, mut modules: Vec<PathBuf>) -> Self {
        let [same, different, unjudged] = [Outcome::Same, Outcome::Different, Outcome::Unjudged]
            .map(|outcome| scripts.iter().filter(|it| it.outcome == outcome).count());
        let loaded: Vec<_> =
            scripts.iter().flat_map(|it| &it.files).map(|it| whole_path(it.as_ref())).collect();
        modules.retain(|module| !loaded.contains(&whole_path(module)));
        let regressed = scripts.iter().filter(|it| it.has_regression()).count();
        let [unchanged, unloaded_modules] =
            [unchanged, modules].map(|paths| paths.iter().map(Shown::shown).collect());
        Self { same, different, unjudged, regressed, scripts, unchanged, unloaded_modules }
    }

    fn has_unjudged(&self) -> bool {
        self.unjudged > 0 || !self.unloaded_modules.is_empty()
    }
}

fn whole_path(path: &Path) -> PathBuf {
    normalized(&std::path::absolute(path).unwrap_or_else(|_| path.into()))
}

/// Each is named for its script and its first line.
fn save_specs(folder: &Path, scripts: &mut [Comparison]) -> Result<(), InputError> {
    let mut specs = SpecFolder::new(folder);
    let mut unsaved = 0;
    for Comparison { path, differences, .. } in scripts {
        for difference in differences.iter_mut().filter(|it| it.scenario.is_some()) {
            let Some(text) = difference.spec.take() else {
                unsaved += usize::from(difference.kind != DifferenceKind::NewFinding);
                continue;
            };
            let line = difference.lines.last().map_or(0, |it| it.line);
            specs.save(path, &format!("change_{line}"), &text)?;
        }
    }
    printing::aside(format_args!("{} saved in {}", count(specs.count(), "spec"), folder.shown()));
    if unsaved > 0 {
        let left = count(unsaved, "difference");
        printing::aside(format_args!(
            "{left} got no spec, since the new version also fails in those steps"
        ));
    }
    Ok(())
}
