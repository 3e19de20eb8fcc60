//! Findings that only follow from an earlier error, or from what we have typed.

use sappsim_findings::{Finding, Kind, Symptom};
use sappsim_sim::players::PlayerAction;

use crate::coverage::SubjectCoverage;
use crate::play::{Action, Scenario};
use crate::source::names;

/// The calls in which scripts fill their tables.
const SETUP_EVENTS: [&str; 4] = ["OnScriptLoad", "EVENT_GAME_START", "EVENT_PREJOIN", "EVENT_JOIN"];

/// An error that cuts the setting up short leaves nils in what the rest of it would have set.
pub fn follows_from(later: &Finding, earlier: &Finding, coverage: &SubjectCoverage) -> bool {
    if later.symptom == Symptom::BrokenModule {
        return earlier.location.traceback.iter().any(|frame| frame.ends_with("at the top level"));
    }
    let has_used_nil = matches!(later.symptom, Symptom::NilValue | Symptom::OtherNil);
    let was_setting_up =
        earlier.location.event.as_deref().is_some_and(|event| SETUP_EVENTS.contains(&event));
    if later.kind != Kind::LuaError
        || earlier.kind != Kind::LuaError
        || !has_used_nil
        || !was_setting_up
    {
        return false;
    }
    !names::left_unset(coverage, &earlier.location)
        .is_disjoint(&names::read_so_far(coverage, &later.location))
}

/// Whether a script has only passed on a wrong name that a player has typed. SAPP's refusal is then right.
pub fn repeats_typed_argument(finding: &Finding, scenario: &Scenario) -> bool {
    let typed = scenario.steps.iter().filter_map(|step| match &step.action {
        Action::Console(text)
        | Action::Player(
            _,
            PlayerAction::Chat { text, .. } | PlayerAction::Rcon { command: text, .. },
        ) => Some(text),
        _ => None,
    });
    let quoted: Vec<_> = finding.message.split('\'').skip(1).step_by(2).collect();
    let mut arguments = typed.flat_map(|text| text.split(' ').skip(1));
    finding.kind == Kind::NoEffect
        && arguments.any(|word| quoted.iter().any(|it| it.eq_ignore_ascii_case(word)))
}
