//! Prints what `check` has found of one script.

use sappsim::check::{FileReach, Note, NoteKind, Reach, ScriptReport, Sighting, Verdict};
use sappsim::files::has_extension;

use crate::printing::{self, BAD, GOOD, QUIET, UNSURE, count, plain};
use crate::snippet;

/// Of a play that could not be shrunk, only the end is shown.
const MAX_STEPS: usize = 15;
/// In characters. A script can ask for hundreds of tags.
const MAX_BRIEF_NOTE: usize = 150;

pub fn print(report: &ScriptReport, is_verbose: bool) {
    let (style, verdict) = match report.verdict {
        Verdict::Pass => (GOOD, "pass"),
        Verdict::Fail => (BAD, "FAIL"),
        Verdict::Unsupported => (UNSURE, "unsupported"),
    };
    printing::line(format_args!(
        "{style}{verdict}{style:#} {}{}",
        plain(&report.path),
        describe_reach(report)
    ));
    if is_verbose && report.files.len() > 1 {
        for FileReach { path, lines_hit, lines_total } in &report.files {
            printing::line(format_args!(
                "  {QUIET}{}: {lines_hit} of {lines_total} lines{QUIET:#}",
                plain(path)
            ));
        }
    }
    for note in &report.notes {
        print_note(note, is_verbose);
    }
    for sighting in report.findings.iter().filter(|it| it.accepted.is_none()) {
        printing::line(snippet::render(&sighting.finding, &sighting.also_at));
        print_steps(sighting);
    }
    let accepted = report.findings.iter().filter(|it| it.accepted.is_some()).count();
    if accepted > 0 {
        printing::line(format_args!("  {QUIET}{} accepted{QUIET:#}", count(accepted, "finding")));
    }
}

/// A verdict rests on what was assumed or left out, so that is always shown.
fn print_note(Note { kind, message }: &Note, is_verbose: bool) {
    let label = match kind {
        NoteKind::Assumed => "assumed",
        NoteKind::CutShort | NoteKind::UnmodelledWrite | NoteKind::NoEffectOffline => "note",
        _ if is_verbose => "note",
        _ => return,
    };
    let text = match message.char_indices().nth(MAX_BRIEF_NOTE) {
        Some((end, _)) if !is_verbose => format!("{}... (--verbose lists all)", &message[..end]),
        _ => message.clone(),
    };
    printing::line(format_args!("  {QUIET}{label}: {}{QUIET:#}", plain(&text)));
}

/// A server file has no lines to run, and gets no words.
fn describe_reach(report: &ScriptReport) -> String {
    let Reach { lines_hit, lines_total, callbacks_registered, callbacks_fired } = &report.reach;
    if *lines_total == 0 && has_extension(report.path.as_ref(), &["txt", "csc"]) {
        return String::new();
    }
    let mut text = format!("{lines_hit} of {lines_total} lines run");
    if report.files.len() > 1 {
        text += &format!(", in {} files", report.files.len());
    }
    let mut unraised = callbacks_registered.clone();
    unraised.retain(|callback| !callbacks_fired.contains(callback));
    if !unraised.is_empty() {
        text += &format!("; never raised: {}", unraised.join(", "));
    }
    format!(" {QUIET}({text}){QUIET:#}")
}

/// The game, and what has to happen in it.
pub fn steps_text(scenario: &str, steps: &[String]) -> String {
    let colon = if steps.is_empty() { "" } else { ":" };
    let mut text = format!("    {QUIET}{}{colon}{QUIET:#}", plain(scenario));
    let skipped = steps.len().saturating_sub(MAX_STEPS);
    if skipped > 0 {
        text += &format!(
            "\n      {QUIET}({skipped} earlier steps; --save-specs writes them all){QUIET:#}"
        );
    }
    for (number, step) in (1..).zip(steps).skip(skipped) {
        text += &format!("\n      {number}. {}", plain(step));
    }
    text
}

fn print_steps(Sighting { scenario, steps, finding, .. }: &Sighting) {
    if let Some(scenario) = scenario
        && (!steps.is_empty() || finding.location.event.is_some())
    {
        printing::line(steps_text(scenario, steps));
    }
}
