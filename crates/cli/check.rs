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
    scripts: Vec<ScriptReport>,
    skipped: Vec<Skipped>,
}

pub fn check(arguments: &Check) -> Result<Exit, InputError> {
    let (_, options) = arguments.server.options(Some(&arguments.play))?;
    let (scripts, skipped) = check::discover(&arguments.paths)?;
    if scripts.is_empty() {
        let found = count(skipped.len(), "other Lua file");
        return Err(InputError::Invalid(format!(
            "no script to check: a script sets api_version or defines OnScriptLoad ({found} found)"
        )));
    }
    let (is_human, mut reports) = (arguments.server.format == Format::Human, Vec::new());
    check::check(&arguments.work.own_share(scripts), &options, arguments.work.jobs(), |report| {
        if is_human {
            print_report(&report);
        }
        reports.push(report);
    });
    let [passed, failed, unsupported] = [Verdict::Pass, Verdict::Fail, Verdict::Unsupported]
        .map(|verdict| reports.iter().filter(|it| it.verdict == verdict).count());
    let document = Document { passed, failed, unsupported, scripts: reports, skipped };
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
    let reach = format!("({} of {} lines run{unfired})", reach.lines_hit, reach.lines_total);
    printing::line(format_args!(
        "{style}{verdict}{style:#} {} {QUIET}{reach}{QUIET:#}",
        report.path
    ));
    for sighting in &report.findings {
        printing::line(printing::finding(&sighting.finding, sighting.scenario.as_deref()));
    }
}

fn print_summary(Document { passed, failed, unsupported, scripts, skipped }: &Document) {
    printing::line("");
    let modules: Vec<_> =
        skipped.iter().filter(|it| it.reason == "module").map(|it| it.path.as_str()).collect();
    if !modules.is_empty() {
        printing::line(format_args!(
            "{QUIET}Taken for modules, and not checked by themselves: {}{QUIET:#}",
            modules.join(", ")
        ));
    }
    printing::line(format_args!(
        "{}: {passed} passed, {failed} failed, {unsupported} unsupported",
        count(scripts.len(), "script")
    ));
}
