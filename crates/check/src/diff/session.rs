//! The comparison of one script's two versions, in a worker.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

use sappsim_findings::Severity;
use sappsim_halo::text::Shown;

use super::changed_code::ChangedCode;
use super::job::Message;
use super::leads::{Compared, Leads};
use super::{Both, ChangedLine, Comparison, Outcome, Side, cost};
use crate::explore::Explorer;
use crate::knowledge::Knowledge;
use crate::play::{Played, Recorded, Runner, SECOND, Scenario, Take};
use crate::subject::Context;
use crate::triage::{self, Attempt};

/// What may be spent besides exploring the new version, as parts of what that has taken.
const STEERING_SHARE: u64 = 4;
const OLD_VERSIONS_SHARE: u64 = 8;
const FOLLOWING_SHARE: u64 = 2;
/// Following the leads gets this many ticks more.
const MIN_BUDGET: u64 = 15_000;
/// What shrinking one difference gets when the budget has run out, in ticks.
const MIN_SHRINKING: u64 = 4000;

/// What following a lead needs.
pub struct Session<'a> {
    pub contexts: Both<Context<'a>>,
    pub code: ChangedCode,
    /// In ticks.
    budget: Cell<u64>,
    notes: RefCell<BTreeSet<String>>,
}

pub fn run(contexts: Both<Context>) -> Comparison {
    let leads = RefCell::new(Leads::default());
    let scripts = Both::from_fn(|side| contexts[side].subject.path());
    let changed_code = || ChangedCode::of(scripts, &leads.borrow().reached);
    let review_new = |takes| leads.borrow_mut().add(contexts, Side::New, takes);
    let review_old = |takes| leads.borrow_mut().add(contexts, Side::Old, takes);

    let mut new = Explorer::reviewed_by(contexts.new, &review_new);
    new.knowledge.add_lua_file(scripts.new);
    new.explore_lua();
    let explored = new.spent();
    let targets = changed_code().targets(Side::New);
    let is_quiet = || leads.borrow().behaviour.is_empty();
    new.play_on_from(&targets, explored / STEERING_SHARE, &is_quiet);

    let mut old = Explorer::reviewed_by(contexts.old, &review_old);
    old.knowledge.add_lua_file(scripts.old);
    old.go_on_from(&new, &leads.borrow().reached.old, explored / OLD_VERSIONS_SHARE);
    let code = changed_code();
    let has_unreached = !code.unreached_lines(Side::Old, &leads.borrow().reached.old).is_empty();
    if has_unreached && leads.borrow().has_loaded.old {
        old.explore_own_words(&new);
        old.play_on_from(&code.targets(Side::Old), explored / OLD_VERSIONS_SHARE, &is_quiet);
    }

    let session = Session {
        contexts,
        code: changed_code(),
        budget: Cell::new(MIN_BUDGET + explored / FOLLOWING_SHARE),
        notes: RefCell::default(),
    };
    if let Some(note) = new.note_if_spent() {
        session.note(note.message);
    }
    session.conclude(&leads.borrow(), Both { old: &old.knowledge, new: &new.knowledge }, new.tour())
}

impl Session<'_> {
    fn conclude(
        self,
        leads: &Leads,
        knowledge: Both<&Knowledge>,
        tour: Option<&Scenario>,
    ) -> Comparison {
        let mut comparison = Comparison { plays: leads.play_count, ..Comparison::default() };
        comparison.files = leads.reached.new.files.iter().map(Shown::shown).collect();
        if !leads.has_loaded.old && !leads.has_loaded.new {
            let causes = leads.known_failures.new.values().map(ToString::to_string);
            comparison.notes = ["neither version loads".into()].into_iter().chain(causes).collect();
            return comparison;
        }
        let differences = &mut comparison.differences;
        differences.extend(self.failure_differences(leads, knowledge));
        differences.extend(self.behaviour_differences(leads.behaviour.values().collect()));
        if leads.has_loaded.old && leads.has_loaded.new {
            differences.extend(tour.iter().flat_map(|tour| cost::differences(self.contexts, tour)));
            comparison.changed_lines = self.code.line_count();
            for side in [Side::New, Side::Old] {
                comparison.unreached.extend(self.code.unreached_lines(side, &leads.reached[side]));
            }
        }
        differences.sort_by_key(|it| it.kind);
        if !differences.is_empty() {
            comparison.outcome = Outcome::Different;
        } else if comparison.changed_lines > 0
            && comparison.unreached.len() == comparison.changed_lines
        {
            self.note("no play has reached a changed line".into());
        } else {
            comparison.outcome = Outcome::Same;
        }
        self.note_shared_failures(leads, &comparison);
        comparison.notes.extend(leads.notes.iter().cloned());
        comparison.notes.extend(self.notes.into_inner());
        comparison
    }

    /// What lies behind them has not been compared.
    fn note_shared_failures(&self, leads: &Leads, comparison: &Comparison) {
        let reported: Vec<_> = comparison.differences.iter().flat_map(|it| &it.finding).collect();
        let mut has_error = false;
        for finding in leads.known_failures.new.values() {
            if reported.iter().any(|it| it.location == finding.location) {
                continue;
            }
            match finding.severity {
                Severity::Unsupported => self.note(format!("not compared: {finding}")),
                _ => has_error |= !leads.known_failures.old.is_empty(),
            }
        }
        if has_error {
            self.note("both versions fail in some plays: sappsim check shows where".into());
        }
    }

    pub fn note(&self, note: String) {
        self.notes.borrow_mut().insert(note);
    }

    pub fn budget(&self) -> u64 {
        self.budget.get()
    }

    pub fn spend(&self, ticks: u64) {
        self.budget.set(self.budget().saturating_sub(ticks));
    }

    pub fn play(&self, scenario: &Scenario, recorded: Recorded) -> Compared {
        let compared = Compared::play(self.contexts, scenario, recorded);
        self.spend(compared.takes.old.played.cost + compared.takes.new.played.cost);
        compared
    }

    /// Each difference leaves a third of the budget to those after it.
    pub fn shrink(&self, first: Attempt, attempt: &dyn Fn(&Scenario) -> Attempt) -> Played {
        let is_timed = first.played.scenario.steps.last().is_some_and(|step| step.ticks >= SECOND);
        let budget = (self.budget() * 2 / 3).max(MIN_SHRINKING);
        triage::shrink_with(self.contexts.new, first, is_timed, budget, attempt)
    }

    /// The changed lines that have run in the last step, or else earlier, or else in loading.
    pub fn responsible_lines(&self, takes: &Both<Take>) -> Vec<ChangedLine> {
        let of_both = |of: &dyn Fn(Side) -> Vec<ChangedLine>| Side::BOTH.map(of).concat();
        let choices = [
            of_both(&|side| self.code.run_lines(side, &takes[side].reached_last)),
            of_both(&|side| self.code.run_lines(side, &takes[side].reached)),
            of_both(&|side| self.code.loading_lines(side)),
        ];
        choices.into_iter().find(|lines| !lines.is_empty()).unwrap_or_default()
    }

    /// Records the play on each version, if a replay has been asked for.
    pub fn record(&self, scenario: &Scenario, title: &str) {
        if !self.contexts.new.options.records_replay {
            return;
        }
        let script = self.contexts.new.subject.path().shown();
        for side in Side::BOTH {
            let recorder = Runner::record(self.contexts[side], scenario);
            Message::Replay(recorder.finish(format!("{script}, {side}: {title}"), true)).send();
        }
    }
}
