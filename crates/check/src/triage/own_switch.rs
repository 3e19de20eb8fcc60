//! A switch that we have reversed is not the script as its author runs it, so it fails nothing.

use sappsim_findings::{Kind, Note, NoteKind, Severity};
use sappsim_lua::inspect::Override;

use super::examine::{Case, Judgement};
use crate::Settings;
use crate::play::Scenario;

/// `scenario` is the play in which the finding was met.
pub fn soften(judgement: Judgement, scenario: &Scenario, settings: &Settings) -> Judgement {
    let case = match &judgement {
        Judgement::Stands(case) | Judgement::Excused(case) => case,
        Judgement::LacksFile { if_not, .. } => if_not,
        Judgement::Noted(_) | Judgement::Dismissed => return judgement,
    };
    let is_ours = |it: &&Override| !settings.overrides.iter().any(|set| set.contains(it));
    let needed = &case.shrunk.as_ref().unwrap_or(scenario).overrides;
    let Some(Override { name, value, .. }) = needed.iter().find(is_ours) else { return judgement };
    let finding = case.found.sighting.finding.clone();
    let message = format!("with {name} = {value}: {}", finding.message);
    match finding.severity {
        Severity::Warning => judgement,
        Severity::Error if finding.kind != Kind::MissingFile => {
            let mut case = Case::clone(case);
            case.found.sighting.finding = finding.turned_into(Kind::BehindSetting, message);
            Judgement::Excused(Box::new(case))
        }
        _ => Judgement::Noted(Note { kind: NoteKind::CutShort, message }),
    }
}
