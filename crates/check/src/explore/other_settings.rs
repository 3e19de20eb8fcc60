//! Plays scripts with other values of their settings: the user's sets, and each switch reversed.
//!
//! These plays come last, so that no finding which shows without them is said to need one.

use std::mem;

use sappsim_lua::inspect::Override;

use super::own_games::own_round;
use super::{Explorer, Plan};
use crate::play::Scenario;
use crate::source::switches;
use crate::subject::script_name;

/// For each unit of effort.
const MAX_SWITCHES: usize = 12;
/// Of the plays that have come to a switch, this many are played again with it reversed.
const MAX_REPLAYS: usize = 3;

impl Explorer<'_> {
    pub(super) fn play_users_overrides(&mut self) {
        let names: Vec<_> = self.context.subject.scripts.iter().map(|it| script_name(it)).collect();
        for set in &self.context.settings.overrides {
            let mut own = set.clone();
            own.retain(|it| names.iter().any(|name| it.is_for(name)));
            if !own.is_empty() {
                self.explore_with(own, true);
            }
        }
    }

    pub(super) fn reverse_switches(&mut self) {
        let assume = &self.context.settings.assume;
        if !assume.reversed_switches.unwrap_or(assume.enabled) {
            return;
        }
        // Several scripts are each given this in their own check.
        let [script] = &self.context.subject.scripts[..] else { return };
        let coverage = &self.knowledge.coverage;
        let Some((_, program)) = coverage.programs().next().filter(|_| !coverage.is_complete())
        else {
            return;
        };
        let (mut owners, mut plans) = (Vec::new(), Vec::new());
        for switch in switches::of(script).into_iter().take(MAX_SWITCHES * self.effort()) {
            let reversed = Override {
                script: script_name(script),
                name: switch.path,
                value: (!switch.value).to_string(),
            };
            for played in self
                .archive
                .first_to_run(script, program, &switch.mentions)
                .iter()
                .take(MAX_REPLAYS)
            {
                let game =
                    Scenario { overrides: vec![reversed.clone()], ..played.scenario.clone() };
                plans.push(Plan::new(game, |_, _| {}));
                owners.push(reversed.clone());
            }
        }
        let finished = owners.into_iter().zip(self.play(plans));
        let mut fruitful: Vec<_> =
            finished.filter(|(_, it)| it.is_fruitful).map(|(owner, _)| owner).collect();
        fruitful.dedup();
        for reversed in fruitful {
            if !self.knowledge.coverage.is_complete() {
                self.explore_with(vec![reversed], false);
            }
        }
    }

    /// Unless `is_thorough`, it stops as soon as nothing new runs.
    fn explore_with(&mut self, overrides: Vec<Override>, is_thorough: bool) {
        let game = Scenario { overrides, ..self.best_game.0.clone() };
        // No game is to take its place meanwhile.
        let usual = mem::replace(&mut self.best_game, (game.clone(), usize::MAX));
        let usual_plays = (mem::take(&mut self.fruitful_games), mem::take(&mut self.kept_plays));
        let phrases = self.knowledge.phrases.clone();
        let is_fruitful = self.play_rounds(vec![own_round(game)]).contains(&true);
        if self.effort() > 0 && (is_thorough || (is_fruitful && phrases.is_empty())) {
            self.discover_phrases();
            self.try_commands_in_states();
        }
        if self.effort() > 0 && (is_thorough || is_fruitful) {
            self.play_at_random();
        }
        self.knowledge.phrases = phrases;
        (self.fruitful_games, self.kept_plays) = usual_plays;
        self.best_game = usual;
    }
}
