//! The course of a game: start, ticks, reset, end and the stages after it.

use std::sync::Arc;

use sappsim_halo::TICKS_PER_SECOND;
use sappsim_halo::layout::{announcer, player, variant};
use sappsim_halo::variant::Variant;

use super::Engine;
use crate::{Event, Level, PlayerIndex, Stage, State};

/// How long each of the two stages between the last point and the report lasts.
const STAGE_SECONDS: [f32; 2] = [7.0, 5.0];
const REPORT_STAGE: i32 = 3;

impl Engine<'_> {
    /// Loads a map and fills it. Connected clients are left for the host to bring in.
    pub fn start_game(self, level: Arc<Level>, variant: &Variant) {
        self.with(|state| state.load(level, variant));
        self.populate();
    }

    pub fn end_game(self) {
        let ends = self.with(|state| {
            let is_playing = state.stage == Stage::Playing;
            if is_playing {
                state.set_stage(Stage::PostGame);
                state.memory.write(state.image.game_over_stage, 1i32);
                state.memory.write(state.image.post_game_timers[0], STAGE_SECONDS[0]);
            }
            is_playing
        });
        if ends {
            self.tell(Event::GameEnded);
        }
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
        self.with(|state| {
            for object in state.all_objects().collect::<Vec<_>>() {
                state.delete(object.id);
            }
            state.clear_scores();
            for each in state.players().collect::<Vec<_>>() {
                state.clear_player_score(each);
                state.set(each, player::RESPAWN_TICKS, 0);
            }
            state.memory.write(state.image.reset_tick, state.ticks());
        });
        self.populate();
        self.tell(Event::MapReset);
    }

    pub fn tick(self) {
        match self.with(|state| state.stage) {
            Stage::Idle => {}
            Stage::Playing => self.play(),
            Stage::PostGame => {
                if self.with(State::count_down_post_game) {
                    self.tell(Event::ReportFinished);
                }
            }
        }
    }

    fn play(self) {
        self.with(State::advance_clock);
        self.world.borrow_mut().run_systems();
        for proposal in self.with(|state| std::mem::take(&mut state.proposals)) {
            self.carry_out(proposal);
        }
        if self.with(|state| state.players().any(|it| state.biped(it).is_none())) {
            PlayerIndex::all().for_each(|index| self.await_respawn(index));
        }
        self.restock();
        self.play_objective();
        if let Some(sound) = self.with(State::take_announcement) {
            self.tell(Event::Announced(sound));
        }
        let is_over = self.with(|state| {
            for index in PlayerIndex::all() {
                state.player(index).inspect(|&each| state.record_statistics(each));
            }
            let time_limit = state.rule(variant::TIME_LIMIT);
            state.has_winner() || (time_limit > 0 && state.game_ticks() >= time_limit)
        });
        if is_over {
            self.end_game();
        }
    }
}

impl State {
    /// Runs the timers that scripts overwrite to skip a stage. Says whether the last has run out.
    fn count_down_post_game(&mut self) -> bool {
        self.advance_clock();
        let (memory, image) = (&mut self.memory, self.image);
        let stage: i32 = memory.read(image.game_over_stage);
        let timer = image.post_game_timers[usize::from(stage >= REPORT_STAGE)];
        let left = memory.read::<f32>(timer) - 1.0 / TICKS_PER_SECOND as f32;
        memory.write(timer, left);
        if left > 1e-3 {
            return false;
        }
        match stage {
            REPORT_STAGE.. => return true,
            2 => memory.write(image.post_game_timers[1], self.report_seconds),
            _ => memory.write(timer, STAGE_SECONDS[1]),
        }
        memory.write(image.game_over_stage, stage.max(1) + 1);
        false
    }

    fn take_announcement(&mut self) -> Option<u32> {
        let queue = self.image.announcer;
        (self.get(queue, announcer::PLAY) != 0).then(|| {
            self.set(queue, announcer::PLAY, 0);
            self.get(queue, announcer::SOUND)
        })
    }
}
