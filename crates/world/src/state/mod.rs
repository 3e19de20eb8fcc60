//! Holds the resources between ticks, and is the world's face to its host.
//!
//! Scripts ask for the world hundreds of times in a tick, and finding a resource in the ECS costs
//! more than most of their questions. So the resources move into the ECS only while the systems run.
//! No system sees a [`State`].

mod clients;
mod facade;
mod objects;

use std::mem::swap;
use std::ops::Deref;
use std::sync::Arc;

use bevy_ecs::prelude::*;
use sappsim_halo::Edition;
use sappsim_halo::image::Image;
use sappsim_halo::variant::Variant;

use crate::ecs::Ecs;
use crate::games::GameTypeState;
use crate::players::Roster;
use crate::proposal::Proposal;
use crate::random::Random;
use crate::rules::item_spots::ItemSpots;
use crate::seating::Seating;
use crate::terrain::Terrain;
use crate::{GameMemory, Level, Scripted, Switches};

const USUAL_CLEAR_COLOR: [f32; 3] = [0.08, 0.095, 0.115];
const USUAL_REPORT_SECONDS: f32 = 10.0;
const USUAL_HILL_SECONDS: i32 = 60;

/// How far the game has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Idle,
    Playing,
    PostGame,
}

/// How much fighting there has been, over all games.
#[derive(Resource, Clone, Copy, Debug, Default)]
pub struct Tally {
    pub shots: u64,
    pub kills: u64,
}

/// The world between ticks. It dereferences to its [`GameMemory`], so `state.get(..)` and
/// `state.living(..)` read that.
pub struct State {
    pub memory: GameMemory,
    /// Where things are in this edition's executable. It is for reading only.
    pub image: &'static Image,
    /// The map that is loaded. It is for reading only: [`crate::Engine::start_game`] changes it.
    pub level: Arc<Level>,
    /// Replaces the variant's friendly fire setting.
    pub friendly_fire: Option<u8>,
    /// How long the post-game report stays up.
    pub report_seconds: f32,
    /// How long a moving hill stays in one place.
    pub hill_seconds: i32,
    pub switches: Switches,
    pub tally: Tally,
    /// This is set only while a script has the rules, in place of a game type.
    pub scripted: Option<Box<Scripted>>,
    /// The replay's background: red, green and blue, from 0 to 1.
    pub clear_color: [f32; 3],
    pub(crate) terrain: Terrain,
    pub(crate) random: Random,
    pub(crate) game: GameTypeState,
    pub(crate) seating: Seating,
    pub(crate) item_spots: ItemSpots,
    roster: Roster,
    stage: Stage,
    ecs: Ecs,
}

impl Deref for State {
    type Target = GameMemory;

    #[inline(always)]
    fn deref(&self) -> &GameMemory {
        &self.memory
    }
}

impl State {
    pub(crate) fn new(edition: Edition, seed: u64) -> Self {
        let mut state = Self {
            memory: GameMemory::new(edition, seed),
            image: Image::of(edition),
            level: Level::none(),
            friendly_fire: None,
            report_seconds: USUAL_REPORT_SECONDS,
            hill_seconds: USUAL_HILL_SECONDS,
            switches: Switches::default(),
            tally: Tally::default(),
            scripted: None,
            clear_color: USUAL_CLEAR_COLOR,
            terrain: Terrain::default(),
            random: Random::with_seed(seed),
            game: GameTypeState::default(),
            seating: Seating::default(),
            item_spots: ItemSpots::default(),
            roster: Roster::default(),
            stage: Stage::Idle,
            ecs: Ecs::new(),
        };
        state.clear_game();
        state
    }

    pub fn stage(&self) -> Stage {
        self.stage
    }

    pub(crate) fn set_stage(&mut self, stage: Stage) {
        self.stage = stage;
        self.memory.record_stage(stage);
    }

    /// Replaces the map and the rules. Clients stay connected, and have to enter again.
    pub(crate) fn load(&mut self, level: Arc<Level>, variant: &Variant) {
        self.memory.load(&level, variant);
        self.game.game_type = variant.game_type();
        self.clear_color = level.map.clear_color.unwrap_or(USUAL_CLEAR_COLOR);
        self.terrain = Terrain::new(level.clone());
        self.level = level;
        self.clear_game();
        self.set_stage(Stage::Playing);
    }

    /// Removes every object, player and score, and restarts the clock.
    pub(crate) fn clear_game(&mut self) {
        self.game.clear_scores(&mut self.memory);
        self.memory.clear_game(&self.level.map.name);
        self.seating.clear();
        self.item_spots = ItemSpots::default();
    }

    /// Runs one tick's systems, and returns what they propose.
    pub(crate) fn run_systems(&mut self) -> Vec<Proposal> {
        self.ecs.sync_objects(&mut self.memory);
        self.terrain.follow_props(&mut self.memory);
        self.swap_resources();
        let proposals = self.ecs.run_schedule();
        self.swap_resources();
        self.terrain.has_solid_moved = false;
        proposals
    }

    /// Exchanges each resource with its placeholder in the ECS.
    fn swap_resources(&mut self) {
        let mut in_ecs = self.ecs.resources();
        swap(&mut self.memory, &mut in_ecs.memory);
        swap(&mut self.terrain, &mut in_ecs.terrain);
        swap(&mut self.random, &mut in_ecs.random);
        swap(&mut self.game, &mut in_ecs.game);
        swap(&mut self.scripted, &mut in_ecs.scripted.0);
        swap(&mut self.switches, &mut in_ecs.switches);
        swap(&mut self.tally, &mut in_ecs.tally);
        swap(&mut self.roster, &mut in_ecs.roster);
        swap(&mut self.seating, &mut in_ecs.seating);
        swap(&mut self.item_spots, &mut in_ecs.item_spots);
    }
}
