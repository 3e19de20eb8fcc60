//! Replays each explored play on the other version, and keeps the best lead to each difference.

use std::collections::{BTreeMap, BTreeSet};

use sappsim_findings::{Cause, Finding, Kind, Severity};
use sappsim_lua::Reached;

use super::mismatch::{self, Mismatch, Mismatches, Origin};
use super::{Both, Side};
use crate::play::{Played, Recorded, Scenario, Take};
use crate::subject::Context;

/// One play of both versions, compared.
pub struct Compared {
    pub takes: Both<Take>,
    pub mismatches: Mismatches,
    /// The errors, and what is not emulated, that only this version has met at that tick.
    pub failures: Both<Vec<Finding>>,
}

pub struct BehaviourLead {
    /// It ends with the mismatch.
    pub scenario: Scenario,
    pub origin: Origin,
    /// Lower is better.
    pub rank: (bool, bool, u64),
}

pub struct FailureLead {
    pub finding: Finding,
    pub played: Played,
    /// The other version has failed so that it could not get there.
    pub is_masked: bool,
    /// The versions were in different games by then, so the other may have it in another play.
    pub is_after_parting: bool,
}

#[derive(Default)]
pub struct Leads {
    pub behaviour: BTreeMap<Origin, BehaviourLead>,
    pub failures: BTreeMap<(Side, Cause), FailureLead>,
    /// Each failure of each version, shared or not.
    pub known_failures: Both<BTreeMap<Cause, Finding>>,
    pub reached: Both<Reached>,
    pub has_loaded: Both<bool>,
    pub play_count: usize,
    pub notes: BTreeSet<String>,
}

impl Compared {
    pub fn play(contexts: Both<Context>, scenario: &Scenario, recorded: Recorded) -> Self {
        let play = |side| Take::replay(contexts[side], scenario, recorded);
        let (old, new) = contexts.new.threads.join(|| play(Side::Old), || play(Side::New));
        Self::of(Both { old, new })
    }

    pub fn of(takes: Both<Take>) -> Self {
        let failures = Both::from_fn(|side| {
            let others = &takes[side.other()].played.findings;
            let own = takes[side].played.findings.iter().filter(|it| is_failure(it));
            own.filter(|it| {
                !others.iter().any(|other| other.tick == it.tick && fail_alike(it, other))
            })
            .cloned()
            .collect::<Vec<_>>()
        });
        // An error cuts its callback short, which explains whatever differs from then on.
        let all = failures.old.iter().chain(&failures.new);
        let first_error = all.filter(|it| it.severity == Severity::Error).map(|it| it.tick).min();
        let mut mismatches =
            mismatch::find(Both::from_fn(|side| &takes[side].observed), first_error);
        mismatches.parted_at = mismatches.parted_at.or(first_error);
        Self { takes, mismatches, failures }
    }

    /// The steps up to the mismatch.
    pub fn scenario_to(&self, mismatch: &Mismatch) -> Scenario {
        self.takes.new.played.scenario.cut(mismatch.moment.actions, mismatch.ticks_in)
    }

    fn is_masked(&self, side: Side, finding: &Finding) -> bool {
        let stops = |side: Side, failure: &Finding| {
            let played = &self.takes[side].played;
            let is_last =
                played.findings.iter().rfind(|it| it.severity == Severity::Error) == Some(failure);
            is_last && (played.has_crashed || played.has_failed_to_load)
        };
        let mut others = self.takes[side.other()].played.findings.iter();
        let has_stopped_before = others.any(|it| stops(side.other(), it) && it.tick < finding.tick);
        let mut rivals = self.failures[side.other()].iter();
        // Where both fail in one callback, the one that stops the script or the server is the news.
        let has_failed_there = rivals.any(|it| {
            let is_worse = stops(side.other(), it) && !stops(side, finding);
            let is_worse_here = stops(side, finding) && !stops(side.other(), it);
            let is_in_same_call = it.location.event == finding.location.event;
            it.tick == finding.tick
                && (is_worse || (side == Side::New && is_in_same_call && !is_worse_here))
        });
        has_stopped_before || has_failed_there
    }
}

impl Leads {
    /// `takes` are of the version `side`. Says whether it is worth going on.
    pub fn add(&mut self, contexts: Both<Context>, side: Side, takes: Vec<Take>) -> bool {
        let all = contexts.new.threads.map(takes, |take| {
            let other =
                Take::replay(contexts[side.other()], &take.played.scenario, Recorded::Probes);
            let mut compared = Compared::of(Both::with(side, take, other));
            // A whole batch's would take much memory.
            compared.takes.old.observed.observations = Vec::new();
            compared.takes.new.observed.observations = Vec::new();
            compared
        });
        for compared in &all {
            self.add_play(compared);
        }
        let has_runaway =
            all.iter().any(|it| Side::BOTH.iter().any(|&side| it.takes[side].played.is_runaway()));
        if has_runaway {
            self.notes
                .insert("exploring has stopped early, since a version runs into a limit".into());
        }
        !has_runaway
    }

    fn add_play(&mut self, compared: &Compared) {
        // A switch that only one version has cannot be reversed in both.
        let mut findings =
            Side::BOTH.iter().flat_map(|&side| &compared.takes[side].played.findings);
        if findings.any(|it| it.kind == Kind::UnknownSetting) {
            return;
        }
        self.play_count += 1;
        for side in Side::BOTH {
            let Take { played, reached, observed, .. } = &compared.takes[side];
            self.reached[side].add(reached);
            self.has_loaded[side] |= !played.has_failed_to_load;
            for finding in played.findings.iter().filter(|it| is_failure(it)) {
                self.known_failures[side].entry(finding.cause()).or_insert_with(|| finding.clone());
            }
            for finding in &compared.failures[side] {
                self.add_failure(compared, side, finding);
            }
            if observed.cut_at.is_some() {
                self.notes.insert(
                    "the ends of some plays were not compared, since so much happens in them"
                        .into(),
                );
            }
        }
        let mut seen = BTreeSet::new();
        for mismatch in &compared.mismatches.all {
            let origin = mismatch.origins().swap_remove(0);
            let is_later = !seen.is_empty();
            if seen.insert(origin.clone()) {
                self.add_mismatch(compared.scenario_to(mismatch), origin, is_later);
            }
        }
    }

    fn add_mismatch(&mut self, scenario: Scenario, origin: Origin, is_later: bool) {
        let length = u64::from(scenario.total_ticks()) + 10 * scenario.steps.len() as u64;
        let rank = (!scenario.overrides.is_empty(), is_later, length);
        if self.behaviour.get(&origin).is_none_or(|known| rank < known.rank) {
            self.behaviour.insert(origin.clone(), BehaviourLead { scenario, origin, rank });
        }
    }

    fn add_failure(&mut self, compared: &Compared, side: Side, finding: &Finding) {
        let is_masked = compared.is_masked(side, finding);
        let is_after_parting =
            compared.mismatches.parted_at.is_some_and(|tick| finding.tick > tick);
        let key = (side, finding.cause());
        let rank = (is_masked, is_after_parting);
        if self.failures.get(&key).is_none_or(|it| rank < (it.is_masked, it.is_after_parting)) {
            let (finding, played) = (finding.clone(), compared.takes[side].played.clone());
            self.failures.insert(key, FailureLead { finding, played, is_masked, is_after_parting });
        }
    }
}

fn is_failure(finding: &Finding) -> bool {
    finding.severity != Severity::Warning
}

/// Names and line numbers may differ.
pub fn fail_alike(one: &Finding, other: &Finding) -> bool {
    let gist = |finding: &Finding| {
        let words = if finding.severity == Severity::Error { 3 } else { usize::MAX };
        let message = finding.message.replace(|it: char| it.is_ascii_digit(), "");
        message.split(' ').take(words).collect::<Vec<_>>().join(" ")
    };
    one.kind == other.kind && one.location.event == other.location.event && gist(one) == gist(other)
}
