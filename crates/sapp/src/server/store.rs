//! What SAPP itself keeps, outside the game's memory.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use glam::Vec3;
use sappsim_halo::memory::{Ansi, Wide};
use sappsim_halo::variant::Variant;
use sappsim_halo::{MAX_PLAYERS, ObjectId, ObjectKind, TagId};
use sappsim_world::{Input, Level, State, Team};

use crate::variables::CustomVariables;

const PORT: u32 = 2302;

#[derive(Default)]
pub(crate) struct Store {
    pub settings: Settings,
    pub variables: CustomVariables,
    pub clients: [Option<Client>; MAX_PLAYERS],
    pub arrival_count: u32,
    pub bans: Vec<Ban>,
    /// The game that is loaded, which is repeated unless another is asked for.
    pub game: Option<(Arc<Level>, Variant)>,
    /// The game that `sv_map` has asked for.
    pub next_game: Option<(Arc<Level>, Variant)>,
    pub is_next_game_due: bool,
    /// By the map's name and their own, in lower case.
    pub locations: BTreeMap<(String, String), Vec3>,
    pub areas: Vec<Area>,
    pub spawned: Spawned,
    pub disabled: Disabled,
    /// `sv_tk_ban`, which is the engine's and so outlasts a reload.
    pub team_kill_limit: Option<i32>,
    pub has_noted_lifting: bool,
}

/// What a reload puts back to its default.
pub(crate) struct Settings {
    pub message_prefix: String,
    pub admin_prefix: String,
    pub lua: bool,
    pub blocks_team_change: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            message_prefix: "** SAPP ** ".into(),
            admin_prefix: "** ADMIN ** ".into(),
            // A server that is started with scripts stands for one whose init.txt says `lua 1`.
            lua: true,
            blocks_team_change: false,
        }
    }
}

#[derive(Default)]
pub(crate) struct Client {
    pub level: i8,
    pub is_leaving: bool,
    pub last_controls: (Input, Vec3),
    pub idle_ticks: u32,
    pub areas: BTreeSet<String>,
    pub vehicles: Vec<ObjectId>,
    pub aimbot_score: i32,
    pub camp_kills: i32,
    pub warps: i32,
}

pub(crate) struct Ban {
    pub name: String,
    pub key_hash: String,
    /// The tick at which it ends.
    pub until: Option<u64>,
}

pub(crate) struct Area {
    pub map: String,
    pub name: String,
    pub region: Region,
}

pub(crate) enum Region {
    Sphere { center: Vec3, radius: f32 },
    Cuboid([Vec3; 2]),
}

impl Region {
    pub fn contains(&self, point: Vec3) -> bool {
        match *self {
            Self::Sphere { center, radius } => center.distance(point) <= radius,
            Self::Cuboid([one, other]) => {
                point.cmpge(one.min(other)).all() && point.cmple(one.max(other)).all()
            }
        }
    }
}

/// The latest objects of the `spawn` command, for `venter` and `wadd`.
#[derive(Default)]
pub(crate) struct Spawned {
    pub vehicle: Option<ObjectId>,
    pub weapon: Option<ObjectId>,
}

/// What each team may not use, in the present game.
#[derive(Default)]
pub(crate) struct Disabled {
    pub tags: Vec<(TagId, Option<Team>)>,
    pub objects: [bool; 2],
    pub vehicles: [bool; 2],
}

impl Disabled {
    pub fn forbids(&self, team: Team, tag: TagId, kind: ObjectKind) -> bool {
        self.objects[team as usize]
            || (kind == ObjectKind::Vehicle && self.vehicles[team as usize])
            || self.tags.iter().any(|&(id, only)| id == tag && only.is_none_or(|only| only == team))
    }
}

pub(super) fn install_server_globals(state: &mut State) {
    let (memory, image) = (&mut state.memory, state.image);
    memory.define(image.password, Wide::<9>(String::new()));
    memory.define(image.rcon_password, Ansi::<9>(String::new()));
    memory.define(image.ip_text, Ansi::<16>("127.0.0.1".into()));
    memory.define(image.ban_count, 0u32);
    for port in image.ports {
        memory.define(port, PORT);
    }
}
