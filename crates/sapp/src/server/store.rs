//! What the server keeps outside the game's memory and its files.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::net::Ipv4Addr;
use std::sync::Arc;

use glam::Vec3;
use sappsim_halo::memory::{Ansi, Wide};
use sappsim_halo::variant::Variant;
use sappsim_halo::{MAX_PLAYERS, ObjectId, ObjectKind, TagId};
use sappsim_world::{Level, State, Team};

use super::HostLoad;
use super::access::Silence;
use super::rotation::Rotation;
use super::watch::{SavedScore, Watch};
use crate::Moment;
use crate::files::{CycleEntry, Encoding};
use crate::variables::CustomVariables;

#[derive(Default)]
pub(crate) struct Store {
    pub sapp: SappState,
    pub added_commands: std::collections::BTreeMap<String, crate::commands::AddedCommand>,
    pub is_unloaded: bool,
    /// An init.txt is being run.
    pub is_starting: bool,
    pub skips_init_scripts: bool,
    pub clients: [Option<Client>; MAX_PLAYERS],
    pub arrival_count: u32,
    /// The game that is loaded, which is repeated unless another is asked for.
    pub game: Option<(Arc<Level>, Variant)>,
    /// The game that `sv_map` has asked for.
    pub next_game: Option<(Arc<Level>, Variant)>,
    pub is_next_game_due: bool,
    /// `sv_end_game` is ending the game.
    pub is_closing: bool,
    pub idle_since: Moment,
    pub engine_cycle: Vec<CycleEntry>,
    /// The entry being played, while the engine's cycle runs.
    pub engine_cycle_position: Option<usize>,
    pub ban_file_suffix: String,
    pub this_game: GameState,
    pub tally: Tally,
    pub log_encodings: BTreeMap<String, Encoding>,
    pub host_load: Option<HostLoad>,
    pub remote_clients: Vec<String>,
}

/// What a reload forgets.
#[derive(Default)]
pub(crate) struct SappState {
    pub variables: CustomVariables,
    /// What `setcmd` has changed, by the commands' own names.
    pub levels: BTreeMap<String, i8>,
    pub names: BTreeMap<String, String>,
    pub mutes: Vec<Silence>,
    pub text_bans: Vec<Silence>,
    pub query_pairs: Vec<(String, String)>,
    pub rotation: Rotation,
    pub wrong_passwords: BTreeMap<Ipv4Addr, u8>,
    pub recent_joins: VecDeque<(Moment, Ipv4Addr)>,
    /// The port that the remote console took when it was turned on.
    pub remote_port: Option<u16>,
}

/// What a new game forgets.
#[derive(Default)]
pub(crate) struct GameState {
    /// The latest objects of the `spawn` command, for `venter` and `wadd`.
    pub spawned_vehicle: Option<ObjectId>,
    pub spawned_weapon: Option<ObjectId>,
    /// By team.
    pub forbidden: [Forbidden; 2],
    pub saved_scores: Vec<SavedScore>,
    pub has_noted_lifting: bool,
}

/// What `sv_stats` shows.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    pub queries: u64,
    pub joins: u64,
    pub commands: u64,
    pub events: u64,
    pub games: u64,
    pub captures: u64,
    pub kills: u64,
    pub betrayals: u64,
    pub suicides: u64,
    pub messages: u64,
}

#[derive(Default)]
pub(crate) struct Client {
    /// From `setadmin` or a test. It goes before the admin files.
    pub granted_level: Option<i8>,
    pub is_logged_in: bool,
    /// The level of the rcon command that is running.
    pub rcon_level: Option<i8>,
    /// The server's, when they joined.
    pub password: String,
    pub is_leaving: bool,
    /// They have said `afk`, and do not respawn.
    pub is_away: bool,
    /// They have said `stfu`.
    pub is_deaf: bool,
    pub leads: bool,
    pub lead_ping: u32,
    pub wants_skip: bool,
    pub vote: Option<usize>,
    pub recent_chat: VecDeque<Moment>,
    /// Whether any was held, and the aim.
    pub last_controls: (bool, Vec3),
    pub idle_ticks: u32,
    pub areas: BTreeSet<String>,
    pub vehicles: Vec<ObjectId>,
    pub forbidden: Forbidden,
    pub watch: Watch,
}

/// What a team or a player may not use, in the present game.
#[derive(Default)]
pub(crate) struct Forbidden {
    pub tags: Vec<TagId>,
    pub all_objects: bool,
    pub all_vehicles: bool,
}

impl Forbidden {
    pub fn includes(&self, tag: TagId, kind: ObjectKind) -> bool {
        self.all_objects
            || (kind == ObjectKind::Vehicle && self.all_vehicles)
            || self.tags.contains(&tag)
    }
}

impl GameState {
    /// Each tag that is disabled, with its team unless it is for both.
    pub fn disabled_tags(&self) -> Vec<(TagId, Option<Team>)> {
        let [red, blue] = self.forbidden.each_ref().map(|it| &it.tags);
        let of_red = red.iter().map(|tag| (*tag, (!blue.contains(tag)).then_some(Team::Red)));
        of_red
            .chain(blue.iter().filter(|tag| !red.contains(tag)).map(|tag| (*tag, Some(Team::Blue))))
            .collect()
    }
}

pub(super) fn install_server_globals(state: &mut State, port: u16) {
    let (memory, image) = (&mut state.memory, state.image);
    memory.define(image.password, Wide::<9>(String::new()));
    memory.define(image.rcon_password, Ansi::<9>(String::new()));
    memory.define(image.ip_text, Ansi::<16>("127.0.0.1".into()));
    memory.define(image.ban_count, 0u32);
    for address in image.ports {
        memory.define(address, u32::from(port));
    }
}
