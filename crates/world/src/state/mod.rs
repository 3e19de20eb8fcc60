//! Everything that scripts can see, and the operations on it that need nobody's leave.

mod bodies;
mod inventory;
mod objects;
mod players;
mod scenario;
mod seats;
mod switches;
mod table;
mod vitals;

use std::sync::Arc;

use sappsim_halo::image::{self, Image};
use sappsim_halo::layout::{announcer, game_time, server, server_tail, variant};
use sappsim_halo::memory::{Ansi, Field, Flag, Value, Wide};
use sappsim_halo::variant::{GameType, Variant};
use sappsim_halo::{Address, Edition, MAX_PLAYERS, Memory, tags};

pub use bodies::RayHit;
pub(crate) use bodies::reach_of;
pub use objects::{Object, Origin};
pub(crate) use objects::{heading, point_every_way};
pub use players::{Input, Player, PlayerIndex, Profile, Team};
pub(crate) use scenario::{Marker, Placement};
pub use switches::Switches;
pub(crate) use vitals::Consumed;

use crate::engine::{ItemSpot, Proposal};
use crate::games::Progress;
use crate::{Level, Scripted, Solid};

const USUAL_CLEAR_COLOR: [f32; 3] = [0.08, 0.095, 0.115];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Idle,
    Playing,
    PostGame,
}

/// How much fighting there has been, over all games.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub shots: u64,
    pub kills: u64,
}

pub struct State {
    pub memory: Memory,
    pub image: &'static Image,
    pub level: Arc<Level>,
    /// Replaces the variant's friendly fire setting.
    pub friendly_fire: Option<u8>,
    /// How long the post-game report stays up.
    pub report_seconds: f32,
    pub hill_seconds: i32,
    pub switches: Switches,
    pub tally: Tally,
    /// Only while a script has the rules, in place of a game type.
    pub scripted: Option<Box<Scripted>>,
    /// The replay's background: red, green and blue, from 0 to 1.
    pub clear_color: [f32; 3],
    pub(crate) solids: Vec<Solid>,
    /// Since the systems last ran.
    pub(crate) has_solid_moved: bool,
    pub(crate) stage: Stage,
    pub(crate) game_type: GameType,
    pub(crate) random: fastrand::Rng,
    pub(crate) objects: objects::Objects,
    pub(crate) clients: [Option<players::Client>; MAX_PLAYERS],
    pub(crate) proposals: Vec<Proposal>,
    pub(crate) progress: Progress,
    pub(crate) item_spots: Vec<ItemSpot>,
    /// The data of the globals tag, which takes a search to find.
    pub(crate) globals: Address,
    connection_count: u32,
}

impl State {
    pub(crate) fn new(edition: Edition, seed: u64) -> Self {
        let (image, mut memory) = (Image::of(edition), Memory::for_server());
        image.install(&mut memory);
        memory.place(image.server, server::LAYOUT);
        memory.place(image.server_tail(), server_tail::LAYOUT);
        memory.place(image::GAME_TIME, game_time::LAYOUT);
        memory.place(image.announcer, announcer::LAYOUT);
        memory.set_flag(image.server, server::OPEN, true);
        memory.set_flag(image.server, server::DEDICATED, true);
        memory.set(image.server, server::NAME, Wide("Halo".into()));
        memory.set(image.server_tail(), server_tail::MAX_PLAYERS, MAX_PLAYERS as u8);
        memory.set(image.server_tail(), server_tail::DIFFICULTY, 1);
        memory.set(image.server_tail(), server_tail::RANDOM_SEED, seed as u32);
        for address in [image.variant, image.variant_copy, image.server_variant()] {
            memory.mark_modelled(address, sappsim_halo::variant::struct_size(edition));
        }
        let mut state = Self {
            memory,
            image,
            level: Level::none(),
            friendly_fire: None,
            report_seconds: 10.0,
            hill_seconds: 60,
            switches: Switches::default(),
            tally: Tally::default(),
            scripted: None,
            clear_color: USUAL_CLEAR_COLOR,
            solids: Vec::new(),
            has_solid_moved: false,
            stage: Stage::Idle,
            game_type: GameType::Slayer,
            random: fastrand::Rng::with_seed(seed),
            objects: objects::Objects::default(),
            clients: Default::default(),
            proposals: Vec::new(),
            progress: Progress::default(),
            item_spots: Vec::new(),
            globals: Address::NULL,
            connection_count: 0,
        };
        state.clear_game();
        (0..MAX_PLAYERS).for_each(|index| state.clear_client_records(index));
        state
    }

    pub fn stage(&self) -> Stage {
        self.stage
    }

    /// The game type of the game that is loaded.
    pub fn game_type(&self) -> Option<GameType> {
        (self.stage != Stage::Idle).then_some(self.game_type)
    }

    pub fn games_played(&self) -> u32 {
        self.memory.get(self.image.server_tail(), server_tail::GAMES_PLAYED)
    }

    /// Ticks since the map was loaded.
    pub fn ticks(&self) -> i32 {
        self.memory.get(image::GAME_TIME, game_time::TICKS)
    }

    /// Ticks since the game began or was last reset.
    pub fn game_ticks(&self) -> i32 {
        self.ticks().saturating_sub(self.memory.read(self.image.reset_tick))
    }

    pub fn gravity(&self) -> f32 {
        self.memory.read(self.image.gravity)
    }

    /// A setting of the active variant.
    pub fn rule<T: Value>(&self, field: Field<T>) -> T {
        self.memory.get(self.image.variant, field)
    }

    pub fn has_teams(&self) -> bool {
        self.rule(variant::TEAMS)
    }

    pub fn rule_flag(&self, flag: Flag) -> bool {
        self.memory.flag(self.image.variant, flag)
    }

    /// One of the game type's own settings.
    pub fn option<T: Value>(&self, field: Field<T>) -> T {
        let options = sappsim_halo::variant::options_offset(self.image.edition);
        self.memory.get(self.image.variant + options, field)
    }

    /// The first element of a block of the globals tag.
    pub fn global(&self, block: Field<tags::Block>) -> Address {
        self.memory.get(self.globals, block).first
    }

    pub(crate) fn set_stage(&mut self, stage: Stage) {
        self.stage = stage;
        self.memory.set(self.image.server, server::STATE, stage as u16);
        self.memory.set(image::GAME_TIME, game_time::ACTIVE, stage != Stage::Idle);
    }

    /// Replaces the map and the rules. Clients stay connected, and have to enter again.
    pub(crate) fn load(&mut self, level: Arc<Level>, variant: &Variant) {
        let (memory, image) = (&mut self.memory, self.image);
        memory.copy_pages_from(&level.map.tags, tags::SPACE);
        for address in [image.variant, image.variant_copy, image.server_variant()] {
            variant.install(memory, address, image.edition);
        }
        self.globals = memory.tags().globals().unwrap_or_default();
        memory.define(image.globals_tag_pointer, self.globals);
        memory.define(image.scenario_pointer, memory.tags().scenario().unwrap_or_default());
        memory.define(image.tag_array_pointer, memory.read::<Address>(tags::SPACE.start));
        memory.set(image.server, server::MAP, Ansi(level.map.name.clone()));
        memory
            .update(image.server_tail(), server_tail::GAMES_PLAYED, |count| count.wrapping_add(1));
        self.game_type = variant.game_type();
        self.clear_color = level.map.clear_color.unwrap_or(USUAL_CLEAR_COLOR);
        self.level = level;
        self.clear_game();
        self.set_stage(Stage::Playing);
    }

    /// Empties the tables and restarts the clock.
    pub(crate) fn clear_game(&mut self) {
        self.objects.clear(&mut self.memory);
        self.clear_player_table();
        self.clear_scores();
        self.proposals.clear();
        self.item_spots.clear();
        let (memory, image) = (&mut self.memory, self.image);
        table::DEVICE_GROUPS.clear(memory);
        memory.define(image.map_name, Ansi::<32>(self.level.map.name.clone()));
        memory.define(image.reset_tick, 0i32);
        memory.define(image.game_over_stage, 0i32);
        for timer in image.post_game_timers {
            memory.define(timer, 0f32);
        }
        memory.place(image::GAME_TIME, game_time::LAYOUT);
        memory.set(image::GAME_TIME, game_time::INITIALIZED, true);
        memory.set(image::GAME_TIME, game_time::TICKS_THIS_FRAME, 1);
        memory.set(image::GAME_TIME, game_time::SPEED, 1.0);
    }

    pub(crate) fn advance_clock(&mut self) {
        for counter in [game_time::TICKS, game_time::SECOND_TICKS] {
            self.memory.update(image::GAME_TIME, counter, |ticks| ticks.wrapping_add(1));
        }
    }

    /// A number between the bounds.
    pub(crate) fn roll(&mut self, [low, high]: [f32; 2]) -> f32 {
        low + (high - low) * self.random.f32()
    }
}

pub(crate) fn seconds_to_ticks(seconds: f32) -> i32 {
    (seconds * sappsim_halo::TICKS_PER_SECOND as f32).round() as i32
}
