//! Finds out whether a failure rests on one of our guesses about SAPP, by playing its opposite.

use sappsim_findings::{Finding, Kind, Severity};
use sappsim_sapp::Guess;

use super::shrink::GRACE_TICKS;
use crate::play::{Played, Runner, Scenario, Watch};
use crate::subject::Context;

/// The guess whose opposite lets both the shortest play and the original get past `failure`.
pub fn excuse(
    context: Context,
    failure: &Finding,
    shortest: &Played,
    original: &Played,
) -> Option<Guess> {
    if !failure.kind.may_rest_on_guess() || original.is_runaway() {
        return None;
    }
    shortest.guesses.iter().copied().find(|&guess| {
        gets_past(context, &shortest.scenario, guess, failure)
            && gets_past(context, &original.scenario, guess, failure)
    })
}

/// The warning that an excused failure becomes.
pub fn depending_on(guess: Guess, failure: Finding) -> Finding {
    let message = format!(
        "{}; this happens only if our guess '{}' is right: {}",
        failure.message,
        guess.name(),
        guess.assumption()
    );
    let kind = Kind::DependsOnGuess;
    Finding { kind, severity: kind.severity(), message, ..failure }
}

/// Whether, with `guess` reversed, the play gets as far as `failure` and never fails at its line.
fn gets_past(context: Context, scenario: &Scenario, guess: Guess, failure: &Finding) -> bool {
    let mut longer = scenario.clone();
    longer.add_wait(2 * GRACE_TICKS);
    let watch = Watch { reversed_guess: Some(guess), ..Watch::default() };
    let played = Runner::replay(context, &longer, watch);
    let fails_there = |other: &Finding| {
        other.severity < Severity::Warning
            && other.location.file == failure.location.file
            && other.location.line == failure.location.line
    };
    let has_crashed_earlier = played.has_crashed
        && played.findings.last().is_some_and(|crash| crash.tick <= failure.tick);
    !has_crashed_earlier && !played.findings.iter().any(fails_there)
}
