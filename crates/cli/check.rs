//! `sappsim check`.

use sappsim_harness::InputError;
use sappsim_harness::check::{self, ScriptReport, Skipped, Verdict};
use serde::Serialize;

use crate::Exit;
use crate::arguments::{Check, Format};
use crate::printing::{self, BAD, GOOD, QUIET, UNSURE, count};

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
    let (library, options) =
        arguments.server.options_in(server_folder.as_deref(), Some(&arguments.play))?;
    let (scripts, skipped) = check::discover(&arguments.paths)?;
    let server_files =
        server_folder.map_or(Vec::new(), |_| check::review_server_files(&library, &options));
    if scripts.is_empty() && server_files.is_empty() {
        let found = count(skipped.len(), "other Lua file");
        return Err(InputError::Invalid(format!(
            "no script to check: a script sets api_version or defines OnScriptLoad ({found} found)"
        )));
    }
    let (is_human, mut reports) = (arguments.server.format == Format::Human, Vec::new());
    let mut receive = |report| {
        if is_human {
            print_report(&report);
        }
        reports.push(report);
    };
    let server_files = arguments.work.own_share(server_files);
    let names = server_files.iter().map(|it| it.path.clone()).collect();
    server_files.into_iter().filter(|it| !it.findings.is_empty()).for_each(&mut receive);
    check::check(&arguments.work.own_share(scripts), &options, arguments.work.jobs(), receive);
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
    let is_script = !report.path.to_lowercase().ends_with(".txt");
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
    for sighting in &report.findings {
        printing::line(printing::finding(&sighting.finding, sighting.scenario.as_deref()));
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
