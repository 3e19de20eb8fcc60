//! Each thing that a step can do: how it is done, described, and written as Lua.

use std::fmt;
use std::net::Ipv4Addr;
use std::path::PathBuf;

use glam::Vec3;
use sappsim_sapp::Newcomer;
use sappsim_sim::lua_text::{api_string, lua_string, trailing_table, typed_string};
use sappsim_sim::players::PlayerAction;
use sappsim_world::Team;

use super::Runner;
use super::scenario::describe_ticks;
use super::spec_text::SpecNames;
use crate::subject::script_name;

/// Each is a few calls of the spec API, so that a spec can do exactly the same.
#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    Wait,
    Join(Guest),
    /// A client of this name connects, and is gone before it has loaded the map.
    QuitWhileLoading(String),
    /// A player, by the name that they asked for, and what they do.
    Player(String, PlayerAction),
    Console(String),
    StartGame {
        map: String,
        variant: String,
    },
    /// Commands that an admin's init.txt would hold, of which scripts are not told.
    Configure(String),
    /// An admin names a point of the map.
    AddLocation {
        name: String,
        at: Vec3,
    },
    /// An admin names the space around a point.
    AddArea {
        name: String,
        at: Vec3,
    },
    Load,
    Unload,
    Reload,
    /// Of a Megalo game.
    MigrateHost {
        is_double: bool,
    },
    /// Everyone plays by themselves for the step's ticks.
    FreePlay,
    /// Each of the step's ticks lasts a second, so that slow timers come due.
    FastForward,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Guest {
    pub name: String,
    pub team: Option<Team>,
    pub level: Option<i8>,
    pub ping: Option<i32>,
    pub ip: Option<Ipv4Addr>,
    pub key_hash: Option<String>,
    pub is_bot: bool,
}

const AREA_RADIUS: f32 = 2.0;
const START_FREE_PLAY: &str = "sim_play *";
const START_FAST_FORWARD: &str = "gamespeed 1";

impl Action {
    /// What ends the action after the step's ticks, if it would otherwise go on.
    pub(super) fn ending(&self) -> Option<Self> {
        match self {
            Self::Player(name, action) => Some(Self::Player(name.clone(), action.ending()?)),
            Self::FreePlay => Some(Self::Console("sim_hold *".into())),
            Self::FastForward => Some(Self::Configure("gamespeed 30".into())),
            _ => None,
        }
    }

    /// Nobody is quick enough to act between a script's loading and its first tick.
    pub(super) fn min_ticks(&self) -> u32 {
        matches!(self, Self::Load | Self::Reload).into()
    }

    /// Whether the step's ticks are part of the action.
    pub(super) fn lasts(&self) -> bool {
        self.ending().is_some()
    }

    /// Says whether it was possible.
    pub(super) fn perform(&self, runner: &mut Runner) -> bool {
        match self {
            Self::Wait => {}
            Self::Join(guest) => return runner.join(guest),
            Self::QuitWhileLoading(name) => {
                _ = runner.sim().clients().quit_while_loading(Guest::named(name).to_newcomer());
            }
            Self::Player(name, action) => return runner.act_as(name, action),
            Self::Console(command) => runner.console(command),
            Self::StartGame { map, variant } => {
                runner.console(&map_command(map, variant));
                runner.wait_for_new_game();
            }
            Self::Configure(commands) => runner.configure(commands),
            Self::AddLocation { name, at } => runner.configure(&location_command(name, *at)),
            Self::AddArea { name, at } => runner.configure(&area_command(name, *at)),
            Self::Load => runner.load(),
            Self::Unload => runner.configure(&unload_commands(&runner.subject().scripts)),
            Self::Reload => runner.configure("reload"),
            Self::MigrateHost { is_double } => {
                let sim = runner.sim();
                return sim
                    .with_megalo(|game, engine| game.migrate_host(engine, *is_double))
                    .is_some();
            }
            Self::FreePlay => runner.console(START_FREE_PLAY),
            Self::FastForward => runner.configure(START_FAST_FORWARD),
        }
        true
    }

    /// In words, with the `ticks` of its step.
    pub(super) fn describe(&self, ticks: u32) -> String {
        let time = describe_ticks(ticks);
        let text = match self {
            Self::Wait => return format!("wait {time}"),
            Self::FreePlay => return format!("everyone plays for {time}"),
            Self::FastForward => return format!("wait {ticks} s, at gamespeed 1"),
            Self::Player(name, action) if self.lasts() => {
                return format!("{name} {action} for {time}");
            }
            Self::Player(name, action) => format!("{name} {action}"),
            Self::Join(guest) => guest.to_string(),
            Self::QuitWhileLoading(name) => format!("{name} connects, and quits while loading"),
            Self::Console(command) => format!("the console runs '{command}'"),
            Self::StartGame { map, variant } => {
                format!("the console runs '{}'", map_command(map, variant))
            }
            Self::Configure(commands) => format!("the server is set to '{commands}'"),
            Self::AddLocation { name, .. } => format!("an admin adds the location '{name}'"),
            Self::AddArea { name, .. } => format!("an admin adds the area '{name}'"),
            Self::Load => "the script is loaded".into(),
            Self::Unload => "the script is unloaded".into(),
            Self::Reload => "SAPP is reloaded".into(),
            Self::MigrateHost { is_double: false } => "the host changes".into(),
            Self::MigrateHost { is_double: true } => "the host changes twice".into(),
        };
        if ticks == 0 { text } else { format!("{text}; wait {time}") }
    }

    /// The lines of a spec that do the same.
    pub(super) fn to_lua(&self, names: &mut SpecNames) -> Vec<String> {
        let console = |command: &str| vec![format!("server:command({})", typed_string(command))];
        let configure = |commands: &str| {
            vec![format!("server.api.execute_command_sequence({})", api_string(commands))]
        };
        match self {
            Self::Wait => Vec::new(),
            Self::Join(guest) => vec![guest.to_lua(&names.declare_player(&guest.name))],
            Self::QuitWhileLoading(name) => {
                vec![format!("server:quit_while_loading({})", lua_string(name.as_bytes()))]
            }
            Self::Player(name, action) => {
                action.to_lua(&names.player(name), &|it| names.player(it))
            }
            Self::Console(command) => console(command),
            Self::StartGame { map, variant } => console(&map_command(map, variant)),
            Self::Configure(commands) => configure(commands),
            Self::AddLocation { name, at } => configure(&location_command(name, *at)),
            Self::AddArea { name, at } => configure(&area_command(name, *at)),
            Self::Load => names.script_paths().map(|path| format!("server:load({path})")).collect(),
            Self::Unload => configure(&unload_commands(names.scripts)),
            Self::Reload => configure("reload"),
            Self::MigrateHost { is_double } => {
                vec![format!("server:megalo():migrate_host({is_double})")]
            }
            Self::FreePlay => console(START_FREE_PLAY),
            Self::FastForward => configure(START_FAST_FORWARD),
        }
    }
}

fn map_command(map: &str, variant: &str) -> String {
    format!("sv_map \"{map}\" \"{variant}\"")
}

fn location_command(name: &str, at: Vec3) -> String {
    format!("loc_add \"{name}\" {:.1} {:.1} {:.1}", at.x, at.y, at.z)
}

fn area_command(name: &str, at: Vec3) -> String {
    format!("area_add_sphere \"{name}\" {:.1} {:.1} {:.1} {AREA_RADIUS}", at.x, at.y, at.z)
}

fn unload_commands(scripts: &[PathBuf]) -> String {
    let commands = scripts.iter().map(|script| format!("lua_unload \"{}\"", script_name(script)));
    commands.collect::<Vec<_>>().join("; ")
}

impl Guest {
    pub fn named(name: &str) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    pub(super) fn to_newcomer(&self) -> Newcomer {
        let Self { name, team, level, ping, ip, key_hash, is_bot: _ } = self.clone();
        Newcomer { name, team, level, ping, ip, key_hash, ..Newcomer::default() }
    }

    fn to_lua(&self, variable: &str) -> String {
        let fields = [
            self.team.map(|team| format!("team = \"{}\"", team.name())),
            self.level.map(|level| format!("level = {level}")),
            self.ping.map(|ping| format!("ping = {ping}")),
            self.ip.map(|ip| format!("ip = \"{ip}\"")),
            self.key_hash.as_ref().map(|hash| format!("hash = {}", typed_string(hash))),
        ];
        let options = trailing_table(&fields.into_iter().flatten().collect::<Vec<_>>());
        let method = if self.is_bot { "add_bot" } else { "join" };
        format!("local {variable} = server:{method}({}{options})", lua_string(self.name.as_bytes()))
    }
}

impl fmt::Display for Guest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let details = [
            self.is_bot.then(|| "a bot".into()),
            self.team.map(|team| team.name().into()),
            self.level.map(|level| format!("admin level {level}")),
            self.ping.map(|ping| format!("ping {ping}")),
            self.ip.map(|ip| format!("from {ip}")),
            self.key_hash.as_ref().map(|hash| format!("key {hash}")),
        ];
        let details: Vec<String> = details.into_iter().flatten().collect();
        write!(f, "{} joins", self.name)?;
        if !details.is_empty() {
            write!(f, " ({})", details.join(", "))?;
        }
        Ok(())
    }
}
