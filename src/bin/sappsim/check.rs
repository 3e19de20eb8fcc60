//! `sappsim check`.

use std::path::{Path, PathBuf};

use sappsim::InputError;
use sappsim::check::{self, ScriptReport, Settings, Sighting, Skipped, Verdict};
use sappsim::reports::{Case, script_annotations};
use sappsim_halo::text::Shown;
use serde::Serialize;

use crate::arguments::{Check, Format};
use crate::config::Config;
use crate::printing::{self, QUIET, count};
use crate::progress::Progress;
use crate::reports::SpecFolder;
use crate::{Exit, debug};

#[derive(Serialize)]
struct Document {
    passed: usize,
    failed: usize,
    unsupported: usize,
    /// The scripts, and those of the server's files that have findings.
    scripts: Vec<ScriptReport>,
    skipped: Vec<Skipped>,
    /// Each of the server's files that has been read.
    server_files: Vec<String>,
}

pub fn check(arguments: &Check) -> Result<Exit, InputError> {
    let server_folder = check::server_folder(&arguments.paths);
    let (library, mut options) =
        arguments.server.options_in(server_folder.as_deref(), Some(&arguments.play))?;
    options.check.effort = arguments.effort.unwrap_or(options.check.effort);
    options.check.denies_warnings |= arguments.deny_warnings;
    // The debugger runs a play's spec.
    let is_debugged = arguments.debugging.is_on();
    options.check.spec_folder = arguments.save_specs.clone().or(is_debugged.then(|| ".".into()));
    options.records_replay = arguments.reports.replay.is_some();
    let (scripts, skipped) = check::discover_with(&arguments.paths, &options)?;
    let mut server_files = Vec::new();
    if server_folder.is_some() {
        server_files = check::review_server_files(&library, &options);
    }
    server_files.extend(check::review_command_scripts(&arguments.paths, &options)?);
    if scripts.is_empty() && server_files.is_empty() {
        let found = count(skipped.len(), "other Lua file");
        return Err(InputError::Invalid(format!(
            "no script to check: a script sets api_version or defines OnScriptLoad ({found} found)"
        )));
    }
    if is_debugged && scripts.len() != 1 {
        let found = count(scripts.len(), "script");
        return Err(InputError::Invalid(format!(
            "--debug and --break take one script, and there are {found}"
        )));
    }
    arguments.reports.prepare()?;
    if let Some(folder) = &arguments.save_specs {
        crate::reports::make_folder(folder)?;
    }
    let is_human = arguments.output.format == Format::Human;
    let show = |report: &ScriptReport| {
        if is_human {
            crate::script_report::print(report, arguments.verbose);
        }
    };
    let mut settings = configured_settings(arguments)?;
    if arguments.together {
        settings.together =
            check::able_to_share(&in_given_order(&scripts, &arguments.paths), &options);
    } else if server_folder.is_some() {
        settings.together = check::loaded_together(&library, &options, &scripts);
    }
    let scripts = arguments.work.own_share(scripts);
    let mut reports = arguments.work.own_share(server_files);
    let names = reports.iter().map(|report| report.path.clone()).collect();
    reports.retain(|report| !report.findings.is_empty());
    reports.iter().for_each(show);
    let progress = Progress::start(scripts.len());
    let on_progress = |script: &Path, reach: &check::Reach| {
        let name = script.file_name().unwrap_or_default().shown();
        progress.update(&format!(
            "{name}: {} of {} lines run so far",
            reach.lines_hit, reach.lines_total
        ));
    };
    check::check_with(
        &scripts,
        &options,
        &settings,
        arguments.work.jobs(),
        &on_progress,
        |report| {
            progress.advance(|| show(&report));
            reports.push(report);
        },
    );

    if let Some((debugger, report)) = arguments.debugging.debugger().zip(reports.last()) {
        debug::replay(report, &library, &options, &debugger);
    }
    arguments.reports.annotate(reports.iter().flat_map(script_annotations));
    let recordings = reports.iter_mut().flat_map(|it| std::mem::take(&mut it.recordings)).collect();
    arguments.reports.write(
        reports.iter().map(Case::from).collect(),
        reports.iter().flat_map(ScriptReport::all_lines).collect(),
        recordings,
    )?;
    if let Some(folder) = &arguments.save_specs {
        let saved = count(save_specs(folder, &mut reports)?, "spec");
        printing::aside(format_args!("{saved} saved in {}", folder.shown()));
    }
    let [passed, failed, unsupported] = [Verdict::Pass, Verdict::Fail, Verdict::Unsupported]
        .map(|verdict| reports.iter().filter(|it| it.verdict == verdict).count());
    let document =
        Document { passed, failed, unsupported, scripts: reports, skipped, server_files: names };
    if is_human {
        print_summary(&document)
    } else {
        printing::json(&document)
    }
    Ok(Exit::of(failed > 0, unsupported > 0))
}

fn configured_settings(arguments: &Check) -> Result<Settings, InputError> {
    let config = Config::find(arguments.server.config.as_deref())?;
    let mut settings = config.play_settings();
    settings.min_coverage = arguments.min_coverage.or(config.min_coverage);
    settings.is_pedantic = arguments.pedantic || config.pedantic;
    settings.breakpoints = arguments.debugging.breakpoints.clone();
    Ok(settings)
}

fn in_given_order(scripts: &[PathBuf], given: &[PathBuf]) -> Vec<PathBuf> {
    let mut ordered = scripts.to_vec();
    ordered.sort_by_key(|script| given.iter().position(|path| script.starts_with(path)));
    ordered
}

/// Each is named for its script, kind and line.
fn save_specs(folder: &Path, reports: &mut [ScriptReport]) -> Result<usize, InputError> {
    let mut specs = SpecFolder::new(folder);
    for report in reports {
        for Sighting { finding, spec, accepted, .. } in &mut report.findings {
            let (Some(text), None) = (spec.take(), accepted) else { continue };
            let line = finding.location.line.unwrap_or(0);
            specs.save(&report.path, &format!("{}_{line}", finding.kind), &text)?;
        }
    }
    Ok(specs.count())
}

fn print_summary(
    Document { passed, failed, unsupported, scripts, skipped, server_files }: &Document,
) {
    printing::line("");
    let modules: Vec<_> =
        skipped.iter().filter(|it| it.reason == "module").map(|it| it.path.as_str()).collect();
    if !modules.is_empty() {
        printing::line(format_args!(
            "{QUIET}Taken for modules, and not checked by themselves: {}{QUIET:#}",
            modules.join(", ")
        ));
    }
    let faulty = scripts.iter().filter(|it| server_files.contains(&it.path)).count();
    let mut subjects = count(scripts.len() - faulty, "script");
    if !server_files.is_empty() {
        subjects += &format!(" and {}", count(server_files.len(), "server file"));
    }
    let passed = passed + server_files.len() - faulty;
    printing::line(format_args!(
        "{subjects}: {passed} passed, {failed} failed, {unsupported} unsupported"
    ));
}
