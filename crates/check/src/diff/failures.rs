//! Follows leads to failures that only one version has.

use sappsim_findings::{Finding, Severity};
use sappsim_sim::reason_for_accepting;

use super::leads::{FailureLead, Leads, fail_alike};
use super::session::Session;
use super::{Both, Difference, DifferenceKind, Side, pinning};
use crate::Sighting;
use crate::knowledge::Knowledge;
use crate::play::{Played, Recorded, Scenario};
use crate::triage::{Attempt, Examination, Judgement, MAX_SHRUNK, replay_until};

impl Session<'_> {
    pub(super) fn failure_differences(
        &self,
        leads: &Leads,
        knowledge: Both<&Knowledge>,
    ) -> Vec<Difference> {
        let mut differences = Vec::new();
        for (&(side, _), lead) in &leads.failures {
            let mut known = leads.known_failures[side.other()].values();
            let is_shared = known.any(|other| self.is_same_failure(side, &lead.finding, other));
            let is_news = !(is_shared && (lead.is_after_parting || lead.is_masked));
            // What the new version no longer gets to is not mended.
            if is_news && !(side == Side::Old && lead.is_masked) {
                let may_shrink = differences.len() < MAX_SHRUNK;
                differences.extend(self.examine(
                    side,
                    lead,
                    is_shared,
                    may_shrink,
                    knowledge[side],
                ));
            }
        }
        differences
    }

    fn is_same_failure(&self, side: Side, own: &Finding, other: &Finding) -> bool {
        let places = Both::with(side, &own.location, &other.location);
        // A stretch of changed lines is one place, and may hold several failures.
        let is_alike = own.location.source == other.location.source || fail_alike(own, other);
        own.kind == other.kind && is_alike && self.code.is_same_place(places)
    }

    /// With `is_shared`, the other version has the failure too, but after other steps.
    fn examine(
        &self,
        side: Side,
        lead: &FailureLead,
        is_shared: bool,
        may_shrink: bool,
        knowledge: &Knowledge,
    ) -> Option<Difference> {
        let mut played = lead.played.clone();
        if is_shared && !played.is_runaway() {
            played = self.shortest_in_one_version(side, lead)?;
        }
        let examination = Examination {
            finding: &lead.finding,
            played: &played,
            may_shrink: may_shrink && !is_shared,
        };
        let case = match examination.judge(self.contexts[side], knowledge) {
            Judgement::Stands(case) | Judgement::Excused(case) => case,
            Judgement::LacksFile { if_not, .. } => if_not,
            Judgement::Noted(note) => {
                self.note(format!("only in the {side} version: {}", note.message));
                return None;
            }
            Judgement::Dismissed => return None,
        };
        let shortest = case.shrunk.as_ref().unwrap_or(&played.scenario);
        let Sighting { finding, scenario, steps, spec, .. } = case.found.sighting;
        let is_accepted =
            reason_for_accepting(&finding, &self.contexts.new.options.check.accepted).is_some();
        let kind = match side {
            Side::Old => DifferenceKind::MendedFailure,
            Side::New if finding.severity == Severity::Warning && lead.is_masked => return None,
            Side::New if finding.severity != Severity::Error || is_accepted => {
                DifferenceKind::NewFinding
            }
            Side::New if lead.is_masked => DifferenceKind::UncoveredFailure,
            Side::New => DifferenceKind::NewFailure,
        };
        let mut difference = Difference { scenario, steps, spec, ..Difference::of_kind(kind) };
        // Each further replay would run into the limit.
        if !played.is_runaway() {
            let traced = self.play(shortest, Recorded::LastStep);
            if !played.has_failed_to_load && !lead.is_masked {
                difference.lines = self.responsible_lines(&traced.takes);
            }
            if side == Side::Old {
                difference.spec =
                    pinning::of_mended(self.contexts.new, &traced.takes.new, &finding);
            }
            self.record(shortest, &finding.message);
        }
        Some(Difference { finding: Some(finding), ..difference })
    }

    /// The usual shrinking might end in steps in which both versions fail.
    fn shortest_in_one_version(&self, side: Side, lead: &FailureLead) -> Option<Played> {
        let cause = lead.finding.cause();
        let attempt = |scenario: &Scenario| {
            let played = replay_until(self.contexts[side], scenario, &cause);
            self.spend(played.cost);
            let symptom = played.position_of(&cause).and_then(|_| {
                let failures = self.play(&played.scenario, Recorded::Nothing).failures;
                Some(failures[side].iter().find(|it| it.cause() == cause)?.message.clone())
            });
            Attempt { played, symptom }
        };
        let first = attempt(&lead.played.scenario);
        first.symptom.is_some().then(|| self.shrink(first, &attempt))
    }
}
