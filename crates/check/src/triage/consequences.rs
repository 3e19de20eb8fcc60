//! Errors that only follow from an earlier one.

use sappsim_findings::{Finding, Kind, Symptom};

use crate::coverage::SubjectCoverage;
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
