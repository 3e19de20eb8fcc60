//! Cuts a play down to the few steps that a finding needs.

use std::ops::Range;

use sappsim_sapp::{Cause, Finding};

use super::scenario::{Action, Deed, Guest, Scenario, Step};
use super::stage::{Played, Stage, Subject};

/// What one finding may spend on replays, in ticks: enough for this many, within these bounds.
const REPLAYS: u64 = 24;
const MIN_BUDGET: u64 = 80_000;
const MAX_BUDGET: u64 = 320_000;
/// Without some steps, a timer or a respawn may only need this much longer.
pub const GRACE_TICKS: u32 = 400;

struct Shrinker<'a> {
    subject: Subject<'a>,
    cause: Cause,
    best: Played,
    /// Whether time passing is enough to set the finding off.
    is_timed: bool,
    budget: u64,
}

/// The shortest play found that still ends in the finding. `None` if it does not happen again.
pub fn shrink(subject: Subject, scenario: &Scenario, finding: &Finding) -> Option<Played> {
    let cause = finding.cause();
    let best = Stage::replay(subject, scenario, Some(cause.clone()), |_| {});
    best.findings.iter().find(|it| it.cause() == cause)?;
    let is_timed = best.scenario.steps.last().is_some_and(|step| step.ticks > 0);
    let budget = (best.cost * REPLAYS).clamp(MIN_BUDGET, MAX_BUDGET);
    let mut shrinker = Shrinker { subject, cause, best, is_timed, budget };
    shrinker.keep_only_the_end();
    loop {
        let before = shrinker.steps().len();
        shrinker.drop_steps();
        shrinker.simplify();
        if shrinker.steps().len() >= before || shrinker.budget == 0 {
            return Some(shrinker.best);
        }
    }
}

impl Shrinker<'_> {
    fn steps(&self) -> &[Step] {
        &self.best.scenario.steps
    }

    /// Keeps `candidate` if it still leads to the finding.
    fn attempt(&mut self, mut candidate: Scenario) -> bool {
        if self.budget == 0 || candidate == self.best.scenario {
            return false;
        }
        candidate.add_wait(if self.is_timed { GRACE_TICKS } else { 0 });
        let played = Stage::replay(self.subject, &candidate, Some(self.cause.clone()), |_| {});
        self.budget = if played.is_runaway() { 0 } else { self.budget.saturating_sub(played.cost) };
        let is_better = played.findings.iter().any(|it| it.cause() == self.cause)
            && played.scenario.steps.len() <= self.steps().len()
            && played.scenario != self.best.scenario;
        if is_better {
            self.best = played;
        }
        is_better
    }

    fn attempt_with(&mut self, change: impl FnOnce(&mut Scenario)) -> bool {
        let mut candidate = self.best.scenario.clone();
        change(&mut candidate);
        self.attempt(candidate)
    }

    /// Most findings need only the players and the last thing or two that happened.
    fn keep_only_the_end(&mut self) {
        let count = self.steps().len();
        for kept in [1, 2, 4, 8, 16].into_iter().filter(|&kept| kept * 2 < count) {
            let is_shorter = self.attempt_with(|candidate| {
                let end = candidate.steps.split_off(count - kept);
                candidate
                    .steps
                    .retain(|step| matches!(step.action, Action::Join(_) | Action::Load));
                candidate.steps.iter_mut().for_each(|step| step.ticks = 0);
                candidate.steps.extend(end);
            });
            if is_shorter {
                return;
            }
        }
    }

    /// Drops runs of steps, ever shorter ones.
    fn drop_steps(&mut self) {
        let mut length = self.steps().len().div_ceil(2);
        while length > 0 {
            let mut end = self.steps().len();
            while end > 0 {
                let start = end.saturating_sub(length);
                self.drop_run(start..end);
                end = start.min(self.steps().len());
            }
            length /= 2;
        }
    }

    /// With their time, or else leaving it to pass.
    fn drop_run(&mut self, run: Range<usize>) {
        let ticks: u32 = self.steps()[run.clone()].iter().map(Step::total_ticks).sum();
        let without = |ticks: u32| {
            let run = run.clone();
            move |candidate: &mut Scenario| {
                let rest = candidate.steps.split_off(run.end);
                candidate.steps.truncate(run.start);
                candidate.add_wait(ticks);
                candidate.steps.extend(rest);
            }
        };
        if !self.attempt_with(without(0)) && ticks > 0 {
            self.attempt_with(without(ticks));
        }
    }

    fn simplify(&mut self) {
        let load = self.steps().iter().position(|step| step.action == Action::Load);
        self.attempt_with(|candidate| {
            load.filter(|_| candidate.lead.is_none())
                .map(|position| candidate.steps.remove(position));
            candidate.lead = Some(0);
        });
        let changes: [fn(&mut Step); 5] = [
            |step| {
                if let Action::Player(_, Deed::Chat(text, _)) = &mut step.action {
                    text.truncate(text.rfind(' ').unwrap_or(text.len()));
                }
            },
            |step| step.times = 1,
            |step| step.ticks = 0,
            |step| step.ticks = step.ticks.min(1),
            |step| {
                if let Action::Join(guest) = &mut step.action {
                    *guest = Guest { name: guest.name.clone(), ..Guest::default() };
                }
            },
        ];
        for (position, change) in
            (0..self.steps().len()).flat_map(|position| changes.map(|change| (position, change)))
        {
            self.attempt_with(|candidate| {
                candidate.steps.get_mut(position).into_iter().for_each(change)
            });
        }
    }
}
