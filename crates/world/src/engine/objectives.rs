//! Runs the game type: makes its flags and balls, plays its ticks, and tells of its scores.

use sappsim_halo::variant::GameType;

use super::Engine;
use crate::games::{ctf, king, oddball, race, slayer};
use crate::scripted::Overrides;
use crate::{Event, Object, Player, PlayerIndex, State, Team};

impl Engine<'_> {
    pub(super) fn set_up_objective(self) {
        match self.with(|state| state.game.game_type) {
            GameType::Ctf => {
                for &team in self.with(|state| ctf::set_up(&mut state.memory)) {
                    self.place_flag(team);
                }
            }
            GameType::Oddball => {
                for number in 0..self.with(|state| oddball::real_ball_count(state)) {
                    self.place_ball(number);
                }
            }
            GameType::King => self.with(|state| {
                king::move_hill(&mut state.memory, &mut state.game, 0, state.hill_seconds);
            }),
            GameType::Race => self.with(|state| race::lay_course(&mut state.memory)),
            GameType::Slayer => {}
        }
    }

    pub(super) fn play_objective(self) {
        if self.with(|state| state.scripted.is_some()) {
            return;
        }
        let scorers = self.with(play_game_type);
        if self.with(|state| state.game.game_type) == GameType::Ctf {
            self.play_single_flag(!scorers.is_empty());
        }
        for scorer in scorers {
            if self.with(|state| state.player(scorer.index)) == Some(scorer) {
                self.tell(Event::Scored(scorer.index));
            }
        }
    }

    /// A player has walked into a flag or a ball.
    pub(super) fn touch_objective(self, index: PlayerIndex, touched: Object) {
        let takes = self.with(|state| {
            let Some((toucher, biped)) = state.living(index) else { return false };
            let has_free_hands = !state.has_full_hands(biped);
            match state.game.game_type {
                GameType::Ctf => {
                    ctf::touch_flag(&mut state.memory, toucher, touched, has_free_hands)
                }
                _ => has_free_hands,
            }
        });
        if takes {
            self.take_weapon(index, touched.id);
        }
    }

    fn play_single_flag(self, is_captured: bool) {
        let change = self.with(|state| {
            ctf::count_down_single_flag(&mut state.memory, state.switches, is_captured)
        });
        if let Some(change) = change {
            self.with(|state| state.delete(change.old_flag));
            self.place_flag(change.next_owner);
        }
    }

    fn place_flag(self, team: Team) {
        if let Some(spawn) = self.with(|state| ctf::flag_spawn(state, team))
            && let Some(flag) = self.spawn(spawn)
        {
            self.with(|state| ctf::adopt_flag(&mut state.memory, team, flag));
        }
    }

    fn place_ball(self, number: usize) {
        let spawn =
            self.with(|state| oddball::ball_spawn(&state.memory, &mut state.random, number));
        if let Some(ball) = self.spawn(spawn) {
            self.with(|state| state.game.add_ball(ball.id));
        }
    }
}

/// Plays one tick of the game type, and returns those who score in it.
fn play_game_type(state: &mut State) -> Vec<Player> {
    let State { memory, game, random, .. } = state;
    let overrides = Overrides::of(&state.scripted);
    match game.game_type {
        GameType::Ctf => ctf::play(memory, game),
        GameType::Oddball => oddball::play(memory, game, random),
        GameType::King => king::play(memory, game, state.hill_seconds),
        GameType::Race => race::play(memory, game, random, overrides),
        GameType::Slayer => {
            slayer::assign_targets(memory, random, overrides);
            Vec::new()
        }
    }
}
