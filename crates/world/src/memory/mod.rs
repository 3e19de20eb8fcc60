//! Halo's bytes, which are the one copy of what scripts can see, and typed access to them.
//!
//! Nothing here applies a rule of the game or asks the referee.

mod bodies;
mod clients;
mod creation;
mod inventory;
mod materials;
mod objects;
mod players;
mod scenario;
mod seats;
mod table;

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use bevy_ecs::prelude::*;
use sappsim_halo::image::{self, Image, Site};
use sappsim_halo::layout::{announcer, game_time, server, server_tail, variant};
use sappsim_halo::map::model::Skeleton;
use sappsim_halo::memory::{Ansi, Field, Flag, Value, Wide};
use sappsim_halo::variant::Variant;
use sappsim_halo::{Address, Edition, MAX_PLAYERS, Memory, PlayerId, tags};

pub(crate) use bodies::{HEAD_START, LEGS_END, point_every_way};
pub use creation::Spawn;
pub(crate) use inventory::{GRENADE_KINDS, WEAPON_SLOTS};
pub use objects::{Object, Origin};
pub use players::Player;
pub(crate) use scenario::{Marker, PlacedObject};

use self::objects::ObjectTable;
use crate::{Level, PlayerIndex, Stage};

/// For each tag of a real map, its model, if it is an object's and has one.
pub(crate) type Skeletons = Arc<[Option<Skeleton>]>;

/// The server's [`Memory`], to which it dereferences, and an index of the objects and players in it.
///
/// The index is kept outside the bytes so that no script can corrupt it.
#[derive(Resource)]
pub struct GameMemory {
    bytes: Memory,
    pub(crate) image: &'static Image,
    /// The data of the globals tag, which takes a search to find.
    pub(crate) globals: Address,
    pub(crate) objects: ObjectTable,
    skeletons: Skeletons,
    /// The entry in the player table of the client in each machine slot.
    player_ids: [Option<PlayerId>; MAX_PLAYERS],
}

impl Deref for GameMemory {
    type Target = Memory;

    #[inline(always)]
    fn deref(&self) -> &Memory {
        &self.bytes
    }
}

impl DerefMut for GameMemory {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Memory {
        &mut self.bytes
    }
}

/// Access to fields, by an address or by the [`Object`] or [`Player`] that lies there.
impl GameMemory {
    #[inline(always)]
    pub fn get<T: Value>(&self, owner: impl Into<Address>, field: Field<T>) -> T {
        self.bytes.get(owner.into(), field)
    }

    #[inline(always)]
    pub fn set<T: Value>(&mut self, owner: impl Into<Address>, field: Field<T>, value: T) {
        self.bytes.set(owner.into(), field, value);
    }

    #[inline(always)]
    pub fn update<T: Value>(
        &mut self,
        owner: impl Into<Address>,
        field: Field<T>,
        change: impl FnOnce(T) -> T,
    ) {
        self.bytes.update(owner.into(), field, change);
    }

    #[inline(always)]
    pub fn flag(&self, owner: impl Into<Address>, flag: Flag) -> bool {
        self.bytes.flag(owner.into(), flag)
    }

    #[inline(always)]
    pub fn set_flag(&mut self, owner: impl Into<Address>, flag: Flag, on: bool) {
        self.bytes.set_flag(owner.into(), flag, on);
    }
}

/// [`Memory`]'s own writes. Through `DerefMut`, `memory.write(a, memory.read(b))` would not compile.
impl GameMemory {
    #[inline(always)]
    pub fn write<T: Value>(&mut self, address: Address, value: T) {
        self.bytes.write(address, value);
    }

    pub fn define<T: Value>(&mut self, address: Address, value: T) {
        self.bytes.define(address, value);
    }

    pub fn write_bytes(&mut self, address: Address, bytes: &[u8]) {
        self.bytes.write_bytes(address, bytes);
    }
}

/// The clock, the variant and the engine's other globals.
impl GameMemory {
    pub fn games_played(&self) -> u32 {
        self.get(self.image.server_tail(), server_tail::GAMES_PLAYED)
    }

    /// Ticks since the map was loaded.
    pub fn ticks(&self) -> i32 {
        self.get(image::GAME_TIME, game_time::TICKS)
    }

    /// Ticks since the game began or was last reset.
    pub fn game_ticks(&self) -> i32 {
        self.ticks().saturating_sub(self.read(self.image.reset_tick))
    }

    /// How long ago the tick that is stored in `field` was.
    pub(crate) fn ticks_since(&self, owner: impl Into<Address>, field: Field<i32>) -> i32 {
        self.ticks().wrapping_sub(self.get(owner, field))
    }

    pub(crate) fn advance_clock(&mut self) {
        for counter in [game_time::TICKS, game_time::SECOND_TICKS] {
            self.update(image::GAME_TIME, counter, |ticks| ticks.wrapping_add(1));
        }
    }

    pub fn gravity(&self) -> f32 {
        self.read(self.image.gravity)
    }

    /// A setting of the active variant.
    pub fn rule<T: Value>(&self, field: Field<T>) -> T {
        self.get(self.image.variant, field)
    }

    pub fn has_teams(&self) -> bool {
        self.rule(variant::TEAMS)
    }

    pub fn rule_flag(&self, flag: Flag) -> bool {
        self.flag(self.image.variant, flag)
    }

    /// The score that wins, in the variant's unit: minutes, where the game is timed.
    pub fn score_limit(&self) -> i32 {
        self.rule(variant::SCORE_LIMIT)
    }

    /// One of the game type's own settings.
    pub fn option<T: Value>(&self, field: Field<T>) -> T {
        let options = sappsim_halo::variant::options_offset(self.image.edition);
        self.get(self.image.variant + options, field)
    }

    /// The first element of a block of the globals tag.
    pub fn global(&self, block: Field<tags::Block>) -> Address {
        self.get(self.globals, block).first
    }

    /// Whether a script has overwritten this part of the engine's code.
    pub(crate) fn is_patched(&self, site: Site) -> bool {
        self.image.is_patched(&self.bytes, site)
    }
}

/// Starting a server, a map and a game.
impl GameMemory {
    fn over(bytes: Memory, edition: Edition) -> Self {
        Self {
            bytes,
            image: Image::of(edition),
            globals: Address::NULL,
            objects: ObjectTable::default(),
            skeletons: Skeletons::default(),
            player_ids: [None; MAX_PLAYERS],
        }
    }

    /// An empty value, which fills the resource's place in the ECS between ticks.
    pub(crate) fn placeholder(edition: Edition) -> Self {
        Self::over(Memory::default(), edition)
    }

    /// For reading a level's tags as no script has changed them.
    pub(crate) fn with_only_tags(level: &Level) -> Self {
        let mut memory = Self::placeholder(Edition::default());
        memory.load_tags(level);
        memory
    }

    fn load_tags(&mut self, level: &Level) {
        self.copy_pages_from(&level.map.tags, tags::SPACE);
        self.skeletons = level.skeletons.clone();
        self.globals = self.tags().globals().unwrap_or_default();
    }

    /// The memory of a server that has just started.
    pub(crate) fn new(edition: Edition, seed: u64) -> Self {
        let mut memory = Self::over(Memory::for_server(), edition);
        let image = memory.image;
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
        for index in PlayerIndex::all() {
            memory.clear_client_records(index);
        }
        memory
    }

    /// Replaces the tags and the variant, and counts a new game.
    pub(crate) fn load(&mut self, level: &Level, variant: &Variant) {
        let image = self.image;
        self.load_tags(level);
        for address in [image.variant, image.variant_copy, image.server_variant()] {
            variant.install(self, address, image.edition);
        }
        self.define(image.globals_tag_pointer, self.globals);
        self.define(image.scenario_pointer, self.tags().scenario().unwrap_or_default());
        self.define(image.tag_array_pointer, self.read::<Address>(tags::SPACE.start));
        self.set(image.server, server::MAP, Ansi(level.map.name.clone()));
        self.update(image.server_tail(), server_tail::GAMES_PLAYED, |count| count.wrapping_add(1));
    }

    /// Empties the tables and restarts the clock.
    pub(crate) fn clear_game(&mut self, map_name: &str) {
        let image = self.image;
        self.objects.clear(&mut self.bytes);
        self.clear_player_table();
        table::DEVICE_GROUPS.clear(self);
        self.define(image.map_name, Ansi::<32>(map_name.into()));
        self.define(image.reset_tick, 0i32);
        self.define(image.game_over_stage, 0i32);
        for timer in image.post_game_timers {
            self.define(timer, 0f32);
        }
        self.place(image::GAME_TIME, game_time::LAYOUT);
        self.set(image::GAME_TIME, game_time::INITIALIZED, true);
        self.set(image::GAME_TIME, game_time::TICKS_THIS_FRAME, 1);
        self.set(image::GAME_TIME, game_time::SPEED, 1.0);
    }

    pub(crate) fn record_stage(&mut self, stage: Stage) {
        self.set(self.image.server, server::STATE, stage as u16);
        self.set(image::GAME_TIME, game_time::ACTIVE, stage != Stage::Idle);
    }
}
