//! What `diff` adds to exploring: plays that go on from changed code, and those for the old version.

use std::collections::BTreeSet;

use sappsim_lua::{Probe, Reached};
use sappsim_sim::players::PlayerAction;

use super::phrases::ARGUMENTS;
use super::{Explorer, MAX_KEPT_TICKS, Plan};
use crate::play::{Action, Phrase, Play, SECOND, Scenario, Step};

const REPEATS: usize = 11;
const PHRASE_COUNT: usize = 8;
/// Long enough for most timers and for a respawn.
const AFTERMATH: u32 = 12 * SECOND;
/// How many plays run between two looks at the budget.
const PLAYS_AT_A_TIME: usize = 4;

/// A way to go on from a play that has just come to a target.
type Sequel = fn(&mut Play, &Start);

/// Where exploring is steered to.
#[derive(Default)]
pub struct Targets {
    /// The changed code, and what comes right after it.
    pub changed: BTreeSet<Probe>,
    /// The start of its functions, and the other code that uses the variables that it sets.
    pub related: BTreeSet<Probe>,
}

struct Start {
    /// The step that has come to the target.
    step: Step,
    /// Those that have come to the other kind of target.
    other_steps: Vec<Step>,
    phrases: Vec<Phrase>,
}

impl Explorer<'_> {
    /// Goes on from the first plays that have reached the targets, for `budget` ticks, or until
    /// `is_needed` says no.
    pub fn play_on_from(&mut self, targets: &Targets, budget: u64, is_needed: &dyn Fn() -> bool) {
        let end = self.spent + budget;
        let [changed, related] = [&targets.changed, &targets.related].map(|probes| {
            let mut ways = self.archive.ways_to(probes);
            ways.retain(|way| way.total_ticks() <= MAX_KEPT_TICKS);
            ways.sort_by_key(Scenario::total_ticks);
            ways
        });
        let mut sequels = self.sequels(&changed, &related).into_iter();
        let ways = [changed, related].concat();
        while self.spent < end && !self.is_hopeless && self.effort() > 0 && !ways.is_empty() {
            let mut plans: Vec<_> = sequels.by_ref().take(PLAYS_AT_A_TIME - 1).collect();
            while plans.len() < PLAYS_AT_A_TIME {
                let way = ways[self.random.usize(..ways.len())].clone();
                plans.push(self.plan_after(way));
            }
            self.play(plans);
            if !is_needed() {
                return;
            }
        }
    }

    /// Those from changed code and those from related code take turns.
    fn sequels(&self, changed: &[Scenario], related: &[Scenario]) -> Vec<Plan> {
        let from_changed: &[Sequel] =
            &[do_after_others, vary_arguments, repeat_often, do_in_next_game];
        let from_related: &[Sequel] = &[do_other_steps];
        let phrases: Vec<_> = self.knowledge.phrases.iter().take(PHRASE_COUNT).cloned().collect();
        let mut plans = Vec::new();
        for (ways, others, sequels) in
            [(changed, related, from_changed), (related, changed, from_related)]
        {
            let other_steps: Vec<_> =
                others.iter().filter_map(last_action).take(PHRASE_COUNT).collect();
            let mut own = Vec::new();
            for (way, step) in ways.iter().filter_map(|way| Some((way, last_action(way)?))) {
                for &sequel in sequels {
                    let start = Start {
                        step: step.clone(),
                        other_steps: other_steps.clone(),
                        phrases: phrases.clone(),
                    };
                    own.push(Plan::new(way.clone(), move |_, play| sequel(play, &start)));
                }
            }
            plans.extend(own.into_iter().enumerate());
        }
        plans.sort_by_key(|&(turn, _)| turn);
        plans.into_iter().map(|(_, plan)| plan).collect()
    }

    /// Takes over what exploring the other version has taught. Its plays have run `reached` of this one.
    pub fn go_on_from(&mut self, other: &Explorer, reached: &Reached, budget: u64) {
        self.knowledge.own_world = other.knowledge.own_world.clone();
        self.knowledge.coverage.reached.add(reached);
        self.learn_modules();
        self.best_game = other.best_game.clone();
        self.may_cut_short = true;
        self.max_spent = budget;
    }

    /// Tries the words that the other version does not have, such as a command that has been removed.
    pub fn explore_own_words(&mut self, other: &Explorer) {
        if self.effort() == 0 {
            return;
        }
        let words = &mut self.knowledge.vocabulary.words;
        words.retain(|word| !other.knowledge.vocabulary.words.contains(word));
        if !words.is_empty() {
            self.discover_phrases();
            self.try_commands_in_states();
        }
        self.knowledge.phrases.extend(other.knowledge.phrases.iter().cloned());
        self.play_own_games();
    }
}

fn last_action(way: &Scenario) -> Option<Step> {
    way.steps
        .iter()
        .rfind(|step| step.action != Action::Wait)
        .map(|step| Step { times: 1, ..step.clone() })
}

impl Start {
    fn actor(&self) -> &str {
        match &self.step.action {
            Action::Player(name, _) => name,
            _ => Play::TOP_ADMIN,
        }
    }

    /// Scripts keep their state by player.
    fn by_actor(&self, step: &Step) -> Step {
        let mut step = step.clone();
        if let Action::Player(name, _) = &mut step.action {
            *name = self.actor().into();
        }
        step
    }

    /// A change of state shows only in what comes later.
    fn look_around(&self, play: &mut Play) {
        for phrase in &self.phrases {
            phrase.say(play, self.actor(), 1);
        }
        play.wait(AFTERMATH);
    }
}

fn do_other_steps(play: &mut Play, start: &Start) {
    for step in &start.other_steps {
        play.runner.perform(start.by_actor(step));
    }
    start.look_around(play);
}

fn vary_arguments(play: &mut Play, start: &Start) {
    let Action::Player(name, PlayerAction::Chat { text, .. }) = &start.step.action else { return };
    let words: Vec<_> = text.split(' ').collect();
    for position in 1..=words.len().min(3) {
        for argument in ARGUMENTS {
            let mut varied = words.clone();
            varied.splice(position..words.len().min(position + 1), [argument]);
            play.say(name, &varied.join(" "), 1);
        }
    }
}

fn do_after_others(play: &mut Play, start: &Start) {
    let go_on = |play: &mut Play| {
        play.runner.perform(start.step.clone());
        play.press(start.actor(), &["fire"], 4);
    };
    for step in &start.other_steps {
        play.runner.perform(start.by_actor(step));
        go_on(play);
    }
    for phrase in &start.phrases {
        phrase.say(play, start.actor(), 1);
        go_on(play);
    }
}

fn repeat_often(play: &mut Play, start: &Start) {
    for _ in 0..REPEATS {
        play.gather();
        play.runner.perform(start.step.clone());
    }
    start.look_around(play);
}

fn do_in_next_game(play: &mut Play, start: &Start) {
    play.console("sv_map_next", 1);
    play.gather();
    play.runner.perform(start.step.clone());
    start.look_around(play);
}
