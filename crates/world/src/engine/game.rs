//! The course of a game: start, ticks, reset and end.

use std::sync::Arc;

use sappsim_halo::ObjectKind;
use sappsim_halo::layout::{announcer, player, variant};
use sappsim_halo::variant::Variant;

use super::Engine;
use super::population::starting_vehicles;
use crate::rules::post_game;
use crate::{Event, GameMemory, Level, Object, PlayerIndex, Stage, State};

impl Engine<'_> {
    /// Loads a map and fills it. Connected clients are left for the host to bring in.
    pub fn start_game(self, level: Arc<Level>, variant: &Variant) {
        self.with(|state| state.load(level, variant));
        self.populate();
    }

    pub fn end_game(self) {
        if self.with(|state| state.stage()) != Stage::Playing {
            return;
        }
        self.with(|state| {
            state.set_stage(Stage::PostGame);
            post_game::start(&mut state.memory);
        });
        self.tell(Event::GameEnded);
    }

    /// Leaves the server with no game.
    pub fn stop(self) {
        self.with(|state| {
            state.clear_game();
            state.set_stage(Stage::Idle);
        });
    }

    /// Starts the game over on the same map: new objects, no scores, everyone respawns.
    pub fn reset_map(self) {
        self.reset_map_around(&[]);
    }

    /// The same, but the vehicles that the game has started with are put back, and not made anew.
    pub fn reset_map_keeping_vehicles(self) {
        self.reset_map_around(&self.with(|state| starting_vehicles(state)));
    }

    fn reset_map_around(self, kept: &[Object]) {
        self.with(|state| {
            let is_kept = |it: Object| {
                let owner = if it.kind == ObjectKind::Weapon { state.parent(it) } else { Some(it) };
                kept.iter().any(|vehicle| owner.is_some_and(|owner| owner.id == vehicle.id))
            };
            let objects: Vec<_> = state.all_objects().filter(|&it| !is_kept(it)).collect();
            for object in objects {
                state.delete(object.id);
            }
            state.game.clear_scores(&mut state.memory);
            let players: Vec<_> = state.players().collect();
            for player in players {
                state.game.clear_player_score(&mut state.memory, player);
                state.set(player, player::RESPAWN_TICKS, 0);
            }
            state.memory.write(state.image.reset_tick, state.ticks());
        });
        self.populate();
        self.tell(Event::MapReset);
    }

    pub fn tick(self) {
        match self.with(|state| state.stage()) {
            Stage::Idle => {}
            Stage::Playing => self.tick_game(),
            Stage::PostGame => self.tick_post_game(),
        }
    }

    fn tick_game(self) {
        self.with(|state| state.memory.advance_clock());
        for proposal in self.with(State::run_systems) {
            self.carry_out(proposal);
        }
        self.respawn_players();
        self.restock();
        self.play_objective();
        if let Some(sound) = self.with(|state| take_announcement(&mut state.memory)) {
            self.tell(Event::Announced(sound));
        }
        self.with(|state| record_statistics(&mut state.memory));
        if self.with(|state| is_game_over(state)) {
            self.end_game();
        }
    }

    fn tick_post_game(self) {
        let is_finished = self.with(|state| {
            state.memory.advance_clock();
            post_game::count_down(&mut state.memory, state.report_seconds)
        });
        if is_finished {
            self.tell(Event::ReportFinished);
        }
    }
}

/// The sound that a script has queued for the announcer, if any.
fn take_announcement(memory: &mut GameMemory) -> Option<u32> {
    let queue = memory.image.announcer;
    if memory.get(queue, announcer::PLAY) == 0 {
        return None;
    }
    memory.set(queue, announcer::PLAY, 0);
    Some(memory.get(queue, announcer::SOUND))
}

fn record_statistics(memory: &mut GameMemory) {
    for index in PlayerIndex::all() {
        if let Some(player) = memory.player(index) {
            memory.record_statistics(player);
        }
    }
}

fn is_game_over(state: &State) -> bool {
    let time_limit = state.rule(variant::TIME_LIMIT);
    if time_limit > 0 && state.game_ticks() >= time_limit {
        return true;
    }
    state.scripted.is_none() && (state.is_score_limit_reached() || state.has_one_side_left())
}
