//! Errors that only follow from an earlier one.

use sappsim_findings::{Finding, Kind, Symptom};

/// The calls in which scripts fill their tables.
const SETUP_EVENTS: [&str; 4] = ["OnScriptLoad", "EVENT_GAME_START", "EVENT_PREJOIN", "EVENT_JOIN"];

/// An error that cuts the setting up short leaves nils behind, wherever they are then used.
pub fn follows_from(later: &Finding, earlier: &Finding) -> bool {
    let has_used_nil = matches!(later.symptom, Symptom::NilValue | Symptom::OtherNil);
    let was_setting_up =
        earlier.location.event.as_deref().is_some_and(|event| SETUP_EVENTS.contains(&event));
    later.kind == Kind::LuaError && earlier.kind == Kind::LuaError && has_used_nil && was_setting_up
}
