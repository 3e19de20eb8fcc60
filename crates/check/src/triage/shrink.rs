//! Cuts a play down to the few steps that a finding needs.

use std::ops::Range;

use sappsim_findings::Cause;
use sappsim_megalo::Assumed;
use sappsim_sim::players::PlayerAction;

use crate::play::{Action, Guest, Played, Runner, Scenario, Step, Watch};
use crate::subject::Context;

/// One finding may spend the cost of this many replays, within the two bounds, which are in ticks.
const REPLAYS: u64 = 24;
const MIN_BUDGET: u64 = 80_000;
const MAX_BUDGET: u64 = 320_000;
/// With some steps gone, a timer or a respawn may need up to this much longer.
pub const GRACE_TICKS: u32 = 400;

/// Ways to make one step simpler.
const SIMPLIFICATIONS: [fn(&mut Step); 5] = [
    drop_last_word,
    |step| step.times = 1,
    |step| step.ticks = 0,
    |step| step.ticks = step.ticks.min(1),
    make_guest_plain,
];

/// A replay, which ends where what is looked for shows.
pub struct Attempt {
    pub played: Played,
    /// What has shown, if it has.
    pub symptom: Option<String>,
}

struct Shrinker<'a> {
    context: Context<'a>,
    replay: &'a dyn Fn(&Scenario) -> Attempt,
    best: Played,
    symptom: Option<String>,
    /// Whether time passing is enough to set the finding off.
    is_timed: bool,
    budget: u64,
}

/// The shortest play found that still ends in the finding, as `best` does.
pub fn shrink(context: Context, best: Played, cause: &Cause) -> Played {
    let attempt = |played: Played| {
        let symptom = played.position_of(cause).map(|at| played.findings[at].message.clone());
        Attempt { played, symptom }
    };
    let budget = (best.cost * REPLAYS).clamp(MIN_BUDGET, MAX_BUDGET);
    let is_timed = best.scenario.steps.last().is_some_and(|step| step.ticks > 0);
    shrink_with(context, attempt(best), is_timed, budget, &|it| {
        attempt(replay_until(context, it, cause))
    })
}

/// The same for anything that `replay` looks for. `is_timed` gives each replay more time to get there.
pub fn shrink_with(
    context: Context,
    Attempt { played: best, symptom }: Attempt,
    is_timed: bool,
    budget: u64,
    replay: &dyn Fn(&Scenario) -> Attempt,
) -> Played {
    let mut shrinker = Shrinker { context, replay, best, symptom, is_timed, budget };
    shrinker.keep_only_the_end();
    loop {
        let before = shrinker.steps().len();
        shrinker.drop_steps();
        shrinker.load_before_the_game();
        shrinker.simplify_steps();
        if shrinker.steps().len() >= before || shrinker.budget == 0 {
            shrinker.drop_overrides();
            shrinker.drop_made_up_things();
            return shrinker.best;
        }
    }
}

pub fn replay_until(context: Context, scenario: &Scenario, cause: &Cause) -> Played {
    Runner::replay(context, scenario, Watch { target: Some(cause.clone()), ..Watch::default() })
}

impl Shrinker<'_> {
    fn steps(&self) -> &[Step] {
        &self.best.scenario.steps
    }

    /// Keeps the change if the play still leads to the finding, and says whether it has.
    fn attempt(&mut self, change: impl FnOnce(&mut Scenario)) -> bool {
        let mut candidate = self.best.scenario.clone();
        change(&mut candidate);
        if self.budget == 0 || candidate == self.best.scenario {
            return false;
        }
        if self.is_timed {
            candidate.add_wait(GRACE_TICKS);
        }
        let Attempt { played, symptom } = (self.replay)(&candidate);
        self.budget = if played.is_runaway() { 0 } else { self.budget.saturating_sub(played.cost) };
        let is_better = symptom.is_some()
            && played.scenario.steps.len() <= self.steps().len()
            && played.scenario != self.best.scenario;
        if is_better {
            (self.best, self.symptom) = (played, symptom);
        }
        is_better
    }

    /// Most findings need only the players and the last thing or two that happened.
    fn keep_only_the_end(&mut self) {
        let count = self.steps().len();
        for kept in [1, 2, 4, 8, 16].into_iter().filter(|&kept| kept * 2 < count) {
            let is_shorter = self.attempt(|Scenario { steps, .. }| {
                let end = steps.split_off(count - kept);
                steps.retain(|step| matches!(step.action, Action::Join(_) | Action::Load));
                for step in steps.iter_mut() {
                    step.ticks = 0;
                }
                steps.extend(end);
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

    /// First tries to drop the run's time too, and then to wait that long in its place.
    fn drop_run(&mut self, run: Range<usize>) {
        let ticks: u32 = self.steps()[run.clone()].iter().map(Step::total_ticks).sum();
        if !self.attempt(|candidate| replace_with_wait(candidate, &run, 0)) && ticks > 0 {
            self.attempt(|candidate| replace_with_wait(candidate, &run, ticks));
        }
    }

    fn load_before_the_game(&mut self) {
        self.attempt(|candidate| {
            let first_load = candidate.steps.iter().position(|step| step.action == Action::Load);
            if let (None, Some(position)) = (candidate.ticks_before_game, first_load) {
                candidate.steps.remove(position);
            }
            candidate.ticks_before_game = Some(0);
        });
    }

    fn drop_overrides(&mut self) {
        for position in (0..self.best.scenario.overrides.len()).rev() {
            self.attempt_same_failure(|candidate| _ = candidate.overrides.remove(position));
        }
    }

    /// A failure that needs nothing of ours is easier to believe, and to see again.
    fn drop_made_up_things(&mut self) {
        let stock_map = self.context.options.map();
        self.attempt_same_failure(|candidate| {
            let models = std::mem::take(&mut candidate.made_up.variants);
            candidate.change_games(|_, variant| {
                if let Some(model) = models.iter().find(|it| it.name == *variant) {
                    *variant = model.like.clone();
                }
            });
        });
        self.attempt_same_failure(|candidate| {
            let own = std::mem::take(&mut candidate.made_up.maps);
            candidate.change_games(|map, _| {
                if own.contains(map) {
                    *map = stock_map.into();
                }
            });
        });
        self.attempt_same_failure(|candidate| candidate.made_up.tags.clear());
        self.attempt_same_failure(|candidate| candidate.made_up.scenario_names = false);
        for choice in self.best.scenario.made_up.megalo.choices() {
            self.attempt_same_failure(|candidate| {
                let mut others = candidate.made_up.megalo.choices();
                others.retain(|it| *it != choice);
                candidate.made_up.megalo = Assumed::of(&others);
            });
        }
    }

    /// Without its tag, a line may fail for another reason.
    fn attempt_same_failure(&mut self, change: impl FnOnce(&mut Scenario)) {
        let (best, symptom) = (self.best.clone(), self.symptom.clone());
        self.budget = self.budget.max(1);
        if self.attempt(change) && self.symptom != symptom {
            (self.best, self.symptom) = (best, symptom);
        }
    }

    fn simplify_steps(&mut self) {
        for position in 0..self.steps().len() {
            for simplify in SIMPLIFICATIONS {
                self.attempt(|candidate| {
                    if let Some(step) = candidate.steps.get_mut(position) {
                        simplify(step);
                    }
                });
            }
        }
    }
}

fn replace_with_wait(scenario: &mut Scenario, run: &Range<usize>, ticks: u32) {
    let rest = scenario.steps.split_off(run.end);
    scenario.steps.truncate(run.start);
    scenario.add_wait(ticks);
    scenario.steps.extend(rest);
}

fn drop_last_word(step: &mut Step) {
    if let Action::Player(_, PlayerAction::Chat { text, .. }) = &mut step.action {
        text.truncate(text.rfind(' ').unwrap_or(text.len()));
    }
}

fn make_guest_plain(step: &mut Step) {
    if let Action::Join(guest) = &mut step.action {
        *guest = Guest::named(&guest.name);
    }
}
