//! The five game types: their scores, their objects and their rules.

pub mod ctf;
pub mod king;
mod lack;
pub mod oddball;
pub mod race;
mod scores;
pub mod slayer;

use bevy_ecs::prelude::*;
use sappsim_halo::variant::GameType;
use sappsim_halo::{MAX_PLAYERS, ObjectId};

pub use self::lack::Lack;
use crate::{DeathCause, GameMemory, Object, Player};

/// The game type, and what it keeps that has no known place in Halo's memory. Scores are in memory.
#[derive(Resource)]
pub struct GameTypeState {
    pub game_type: GameType,
    balls: Vec<ObjectId>,
    /// Counts the moves of the hill.
    hill: usize,
    /// Which of the course's checkpoints counts now.
    rally_checkpoint: usize,
    /// The tick at which the player in each slot of the player table began their lap.
    lap_start_ticks: [i32; MAX_PLAYERS],
}

impl Default for GameTypeState {
    fn default() -> Self {
        Self {
            game_type: GameType::Slayer,
            balls: Vec::new(),
            hill: 0,
            rally_checkpoint: 0,
            lap_start_ticks: [0; MAX_PLAYERS],
        }
    }
}

impl GameTypeState {
    pub fn balls(&self, memory: &GameMemory) -> impl Iterator<Item = Object> {
        self.balls.iter().filter_map(|&id| memory.object(id))
    }

    pub fn add_ball(&mut self, ball: ObjectId) {
        self.balls.push(ball);
    }

    /// Applies the game type's scoring to a death. Returns whether the killer has scored.
    pub fn score_death(&self, memory: &mut GameMemory, victim: Player, cause: DeathCause) -> bool {
        match self.game_type {
            GameType::Slayer => slayer::score_death(memory, self, victim, cause),
            GameType::Oddball => oddball::score_death(memory, self, victim, cause),
            GameType::Ctf | GameType::King | GameType::Race => false,
        }
    }
}
