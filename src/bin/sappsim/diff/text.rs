//! Puts comparisons into words, for a terminal and as Markdown.

use anstream::adapter::strip_str;
use anstyle::Style;
use sappsim::diff::{ChangedLine, Comparison, Difference, DifferenceKind, Effect, Outcome, Side};

use super::Document;
use crate::printing::{BAD, GOOD, QUIET, UNSURE, count, plain};
use crate::script_report::steps_text;
use crate::snippet;

/// Of each version's lines, this many are shown with their text. The rest are only listed.
const MAX_SHOWN_LINES: usize = 4;
const MAX_RANGES: usize = 12;

pub fn of_script(comparison: &Comparison) -> String {
    let (style, outcome) = outcome_word(comparison);
    let mut lines = vec![format!(
        "{style}{outcome}{style:#} {}{}",
        plain(&comparison.path),
        describe_reach(comparison)
    )];
    for difference in &comparison.differences {
        add_difference(&mut lines, difference);
    }
    for place in by_file(&comparison.unreached).map(describe_place) {
        lines.push(format!("  {UNSURE}not reached{UNSURE:#}: {place}"));
    }
    lines.extend(
        comparison.notes.iter().map(|note| format!("  {QUIET}note: {}{QUIET:#}", plain(note))),
    );
    lines.join("\n")
}

pub fn summary(document: &Document) -> String {
    let Document { same, different, unjudged, regressed, scripts, unchanged, unloaded_modules } =
        document;
    let mut text = String::new();
    for module in unloaded_modules {
        text += &format!("{} has changed, but no play has loaded it.\n", plain(module));
    }
    text += &format!("{}: {same} the same, {different} different", count(scripts.len(), "script"));
    if *regressed > 0 {
        text += &format!(" ({regressed} with a new failure)");
    }
    text += &format!(", {unjudged} not judged");
    if !unchanged.is_empty() {
        text += &format!("; {} more unchanged, and not played", unchanged.len());
    }
    text
}

/// Whatever comes from a script is inside a code block, where it is only text.
pub fn markdown(document: &Document) -> String {
    let headline = if document.regressed > 0 {
        "new failures"
    } else if document.different > 0 {
        "the scripts behave differently"
    } else if document.has_unjudged() {
        "not everything could be judged"
    } else {
        "no difference"
    };
    let mut scripts: Vec<_> = document.scripts.iter().collect();
    scripts.sort_by_key(|it| (!it.has_regression(), it.outcome == Outcome::Same));
    let blocks = [summary(document)].into_iter().chain(scripts.into_iter().map(of_script));
    format!("## sappsim diff: {headline}\n{}", blocks.map(|it| code_block(&it)).collect::<String>())
}

fn code_block(styled: &str) -> String {
    let text = strip_str(styled).to_string();
    let longest_run = text.split(|it| it != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest_run.max(2) + 1);
    format!("\n{fence}text\n{text}\n{fence}\n")
}

fn outcome_word(comparison: &Comparison) -> (Style, &'static str) {
    match comparison.outcome {
        Outcome::Same => (GOOD, "same"),
        Outcome::Different if comparison.has_regression() => (BAD, "REGRESSED"),
        Outcome::Different => (UNSURE, "different"),
        Outcome::Unjudged => (UNSURE, "not judged"),
    }
}

fn describe_reach(
    Comparison { plays, changed_lines, unreached, outcome, .. }: &Comparison,
) -> String {
    let mut text = count(*plays, "play");
    match changed_lines {
        _ if *plays == 0 => return String::new(),
        0 if *outcome == Outcome::Same => text += ", no code changed",
        0 => {}
        _ => {
            text += &format!(
                ", {} of {} run",
                changed_lines - unreached.len(),
                count(*changed_lines, "changed line")
            )
        }
    }
    format!(" {QUIET}({text}){QUIET:#}")
}

fn heading(kind: DifferenceKind) -> (Style, &'static str) {
    match kind {
        DifferenceKind::NewFailure => (BAD, "new failure"),
        DifferenceKind::MendedFailure => (GOOD, "mended: only the old version has this"),
        DifferenceKind::UncoveredFailure => {
            (UNSURE, "uncovered: the old version failed before it got here")
        }
        DifferenceKind::NewFinding => (UNSURE, "only the new version has this"),
        DifferenceKind::Random => (
            UNSURE,
            "the versions draw random numbers differently, and what follows is not compared",
        ),
        DifferenceKind::Cost => (UNSURE, "the cost of one call has changed"),
        DifferenceKind::AddedScript => (UNSURE, "this script is new"),
        DifferenceKind::RemovedScript => (UNSURE, "this script has been removed"),
        _ => (UNSURE, "the behaviour has changed"),
    }
}

fn add_difference(lines: &mut Vec<String>, difference: &Difference) {
    let Difference { kind, finding, old, new, similar, scenario, steps, .. } = difference;
    let (style, heading) = heading(*kind);
    lines.push(format!("  {style}{heading}{style:#}"));
    if let Some(finding) = finding {
        lines.push(format!("  {}", snippet::render(finding, &[]).replace('\n', "\n  ")));
    }
    if !old.is_empty() || !new.is_empty() {
        add_effects(lines, Side::Old, old);
        add_effects(lines, Side::New, new);
    }
    if let Some(scenario) = scenario {
        lines.push(steps_text(scenario, steps));
    }
    add_responsible_lines(lines, &difference.lines);
    if *similar > 0 {
        lines.push(format!(
            "    {QUIET}these lines make {} elsewhere{QUIET:#}",
            count(*similar, "more difference")
        ));
    }
}

fn add_effects(lines: &mut Vec<String>, side: Side, effects: &[Effect]) {
    if effects.is_empty() {
        lines.push(format!("    {side}: {QUIET}nothing{QUIET:#}"));
    }
    for Effect { text, line, called_from, .. } in effects {
        let caller = called_from.map(|line| format!(", from {line}")).unwrap_or_default();
        let place =
            line.map(|line| format!("  {QUIET}(line {line}{caller}){QUIET:#}")).unwrap_or_default();
        lines.push(format!("    {side}: {}{place}", plain(&text.replace('\n', "\\n"))));
    }
}

fn add_responsible_lines(lines: &mut Vec<String>, changed: &[ChangedLine]) {
    for of_file in by_file(changed) {
        let (style, sign) = if of_file[0].side == Side::Old { (BAD, '-') } else { (GOOD, '+') };
        lines.push(format!("    {QUIET}{}{QUIET:#}", describe_place(of_file)));
        if of_file.len() <= MAX_SHOWN_LINES {
            for line in of_file {
                lines.push(format!("      {style}{sign}{style:#} {}", plain(&line.source)));
            }
        }
    }
}

fn by_file(lines: &[ChangedLine]) -> impl Iterator<Item = &[ChangedLine]> {
    lines.chunk_by(|one, other| (one.side, &one.file) == (other.side, &other.file))
}

/// Of one file's lines, such as "new shop.lua:3-5, 9".
fn describe_place(lines: &[ChangedLine]) -> String {
    let range = |run: &[ChangedLine]| match run {
        [first, .., last] => format!("{}-{}", first.line, last.line),
        _ => run[0].line.to_string(),
    };
    let mut ranges: Vec<_> =
        lines.chunk_by(|one, next| next.line == one.line + 1).map(range).collect();
    if ranges.len() > MAX_RANGES {
        let rest = ranges.split_off(MAX_RANGES);
        ranges.push(format!("and {} more", rest.len()));
    }
    format!("{} {}:{}", lines[0].side, plain(&lines[0].file), ranges.join(", "))
}
