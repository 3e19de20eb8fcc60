//! `sappsim check`.

use std::collections::HashSet;
use std::path::Path;

use sappsim::InputError;
use sappsim::check::{self, ScriptReport, Sighting, Skipped, Verdict};
use sappsim::reports::{Case, script_annotations};
use serde::Serialize;

use crate::Exit;
use crate::arguments::{Check, Format};
use crate::printing::{self, BAD, GOOD, QUIET, UNSURE, count, plain};
use crate::reports::Progress;

/// Of a play that could not be shrunk, only the end is shown.
const MAX_STEPS: usize = 15;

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
    (options.check.spec_folder, options.records_replay) =
        (arguments.save_specs.clone(), arguments.reports.replay.is_some());
    let (scripts, skipped) = check::discover_with(&arguments.paths, &options)?;
    let mut server_files =
        server_folder.map_or(Vec::new(), |_| check::review_server_files(&library, &options));
    server_files.extend(check::review_command_scripts(&arguments.paths, &options)?);
    if scripts.is_empty() && server_files.is_empty() {
        let found = count(skipped.len(), "other Lua file");
        return Err(InputError::Invalid(format!(
            "no script to check: a script sets api_version or defines OnScriptLoad ({found} found)"
        )));
    }
    arguments.reports.prepare()?;
    arguments.save_specs.as_deref().map_or(Ok(()), crate::reports::make_folder)?;
    let is_human = arguments.server.format == Format::Human;
    let (scripts, mut reports) =
        (arguments.work.own_share(scripts), arguments.work.own_share(server_files));
    let names = reports.iter().map(|it| it.path.clone()).collect();
    reports.retain(|it| !it.findings.is_empty());
    reports.iter().filter(|_| is_human).for_each(print_report);
    let mut progress = Progress::start(scripts.len());
    check::check(&scripts, &options, arguments.work.jobs(), |report| {
        progress.advance(|| is_human.then_some(&report).into_iter().for_each(print_report));
        reports.push(report);
    });

    arguments.reports.annotate(reports.iter().flat_map(script_annotations));
    let recordings = reports.iter_mut().flat_map(|it| std::mem::take(&mut it.recordings)).collect();
    arguments.reports.write(
        reports.iter().map(Case::from).collect(),
        reports.iter().map(|it| &it.lines).collect(),
        recordings,
    )?;
    if let Some(folder) = &arguments.save_specs {
        let saved = count(save_specs(folder, &mut reports)?, "spec");
        printing::aside(format_args!("{saved} saved in {}", folder.display()));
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

/// Each is named for its script, kind and line. One that is there already is replaced.
fn save_specs(folder: &Path, reports: &mut [ScriptReport]) -> Result<usize, InputError> {
    let mut names = HashSet::new();
    for report in reports {
        let script =
            Path::new(&report.path).file_stem().unwrap_or_default().to_string_lossy().into_owned();
        for Sighting { finding, spec, accepted, .. } in &mut report.findings {
            let Some(text) = spec.take().filter(|_| accepted.is_none()) else { continue };
            let stem = format!("{script}_{}_{}", finding.kind, finding.location.line.unwrap_or(0))
                .replace([' ', '-'], "_");
            let mut candidates =
                [stem.clone()].into_iter().chain((2..).map(|number| format!("{stem}_{number}")));
            let name =
                candidates.find(|name| names.insert(name.to_lowercase())).unwrap_or_default();
            crate::reports::write(&folder.join(name + "_spec.lua"), &text)?;
        }
    }
    Ok(names.len())
}

fn print_report(report: &ScriptReport) {
    let (style, verdict) = match report.verdict {
        Verdict::Pass => (GOOD, "pass"),
        Verdict::Fail => (BAD, "FAIL"),
        Verdict::Unsupported => (UNSURE, "unsupported"),
    };
    let reach = &report.reach;
    let unfired: Vec<_> = reach
        .callbacks_registered
        .iter()
        .filter(|it| !reach.callbacks_fired.contains(it))
        .cloned()
        .collect();
    let unfired = if unfired.is_empty() {
        String::new()
    } else {
        format!("; never raised: {}", unfired.join(", "))
    };
    let is_text = [".txt", ".csc"].iter().any(|it| report.path.to_lowercase().ends_with(it));
    let is_script = !is_text || reach.lines_total > 0;
    let reach = is_script.then(|| {
        format!(
            " {QUIET}({} of {} lines run{unfired}){QUIET:#}",
            reach.lines_hit, reach.lines_total
        )
    });
    printing::line(format_args!(
        "{style}{verdict}{style:#} {}{}",
        report.path,
        reach.unwrap_or_default()
    ));
    for sighting in report.findings.iter().filter(|it| it.accepted.is_none()) {
        printing::line(printing::finding(&sighting.finding));
        print_steps(sighting);
    }
    let accepted = report.findings.iter().filter(|it| it.accepted.is_some()).count();
    if accepted > 0 {
        printing::line(format_args!(
            "  {QUIET}{} accepted in sappsim.toml{QUIET:#}",
            count(accepted, "finding")
        ));
    }
}

fn print_steps(Sighting { scenario, steps, finding, .. }: &Sighting) {
    let Some(scenario) =
        scenario.as_ref().filter(|_| !steps.is_empty() || finding.location.event.is_some())
    else {
        return;
    };
    printing::line(format_args!(
        "    {QUIET}{}{}{QUIET:#}",
        plain(scenario),
        if steps.is_empty() { "" } else { ":" }
    ));
    let skipped = steps.len().saturating_sub(MAX_STEPS);
    if skipped > 0 {
        printing::line(format_args!(
            "      {QUIET}({skipped} earlier steps; --save-specs writes them all){QUIET:#}"
        ));
    }
    for (number, step) in (1..).zip(steps).skip(skipped) {
        printing::line(format_args!("      {number}. {}", plain(step)));
    }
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
