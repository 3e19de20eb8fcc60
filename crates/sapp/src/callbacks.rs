//! The 34 callbacks that scripts can register, each declared once.

use serde::Serialize;

use sappsim_world::PlayerIndex;

macro_rules! callbacks {
    ($($variant:ident $name:literal $event:tt $parameters:literal $summary:literal)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Callback { $($variant),* }

        impl Callback {
            pub const ALL: [Self; 34] = [$(Self::$variant),*];

            /// The key in the `cb` table.
            pub fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }

            /// The same event's name in `events.txt`, unless only Lua has it.
            pub fn event_name(self) -> Option<&'static str> {
                [$(callbacks!(@event $event)),*][self as usize]
            }

            /// The callback's parameters, as `name: type` separated by commas.
            pub fn parameters(self) -> &'static str {
                [$($parameters),*][self as usize]
            }

            pub fn summary(self) -> &'static str {
                [$($summary),*][self as usize]
            }
        }
    };
    (@event _) => { None };
    (@event $event:literal) => { Some($event) };
}

callbacks! {
    Alive "EVENT_ALIVE" "event_alive" "player: integer" "Once a second, for each living player."
    AreaEnter "EVENT_AREA_ENTER" "event_aenter" "player: integer, area: string" "A player has come into an area."
    AreaExit "EVENT_AREA_EXIT" "event_aexit" "player: integer, area: string" "A player has gone out of an area."
    Assist "EVENT_ASSIST" "event_assist" "player: integer" "A player has helped with a kill."
    Betray "EVENT_BETRAY" "event_tk" "player: integer, victim: string" "A player has killed a teammate."
    Camp "EVENT_CAMP" "event_camp" "player: integer" "Under `anticamp`, a player has killed without moving on."
    Chat "EVENT_CHAT" _ "player: integer, message: string, channel: integer" "A chat line, commands included. `false` blocks it."
    Command "EVENT_COMMAND" _ "player: integer, command: string, source: integer, password: string?" "A command from the console (0), rcon (1) or chat (2). `false` blocks it."
    Custom "EVENT_CUSTOM" "event_custom" "player: integer, name: string" "`cevent` has run."
    DamageApplication "EVENT_DAMAGE_APPLICATION" _ "player: integer, causer: integer, tag: integer, damage: number, part: string, backtap: integer" "A player is about to be hurt. `false` blocks it; `true, n` changes it."
    Die "EVENT_DIE" "event_die" "player: integer, killer: string" "A player has died: by a player, a vehicle (`0`) or anything else (`-1`)."
    Echo "EVENT_ECHO" _ "player: integer, line: string" "A line of output from a command that was run with echo on."
    GameEnd "EVENT_GAME_END" "event_end" "" "The game is over. Players and scores can still be read."
    GameStart "EVENT_GAME_START" "event_start" "" "A map is loaded. Players have yet to join it."
    Join "EVENT_JOIN" "event_join" "player: integer" "A player is in the game, and has yet to spawn."
    Kill "EVENT_KILL" "event_kill" "player: integer, victim: string" "A player has killed an enemy."
    Leave "EVENT_LEAVE" "event_leave" "player: integer" "A player is leaving, and still counts as present."
    Login "EVENT_LOGIN" "event_login" "player: integer" "An admin has given their password."
    MapReset "EVENT_MAP_RESET" "event_reset" "" "`sv_map_reset` has run."
    ObjectSpawn "EVENT_OBJECT_SPAWN" _ "player: integer, tag: integer, parent: integer, object: integer, by_sapp: integer" "An object is about to be made. `false` blocks it; `true, tag` replaces it."
    Prejoin "EVENT_PREJOIN" "event_prejoin" "player: integer" "A client has connected, and has no player entry yet."
    Prespawn "EVENT_PRESPAWN" "event_prespawn" "player: integer" "A biped exists, and can be moved unseen."
    Score "EVENT_SCORE" "event_score" "player: integer" "A player has scored; in timed games, a second."
    Snap "EVENT_SNAP" "event_snap" "player: integer, score: string" "Under `aimbot_ban`, a player's aim has jumped onto an enemy."
    Spawn "EVENT_SPAWN" "event_spawn" "player: integer" "A player has spawned."
    Stick "EVENT_STICK" _ "player: integer, victim: integer, object: integer, biped: integer, part: integer" "A grenade has stuck to a player."
    Suicide "EVENT_SUICIDE" "event_suicide" "player: integer" "A player has died by their own weapon."
    TeamSwitch "EVENT_TEAM_SWITCH" "event_teamswitch" "player: integer" "A player is on the other team now."
    Tick "EVENT_TICK" "event_tick" "" "30 times a second, while a game is played."
    VehicleEnter "EVENT_VEHICLE_ENTER" "event_venter" "player: integer, seat: string" "A player has taken a seat."
    VehicleExit "EVENT_VEHICLE_EXIT" "event_vexit" "player: integer" "A player is leaving a vehicle, and is still seated."
    Warp "EVENT_WARP" "event_warp" "player: integer" "Under `antiwarp`, a player has warped too often."
    WeaponDrop "EVENT_WEAPON_DROP" "event_wdrop" "player: integer, slot: string" "A player has dropped a weapon."
    WeaponPickup "EVENT_WEAPON_PICKUP" "event_wpickup" "player: integer, slot: string, kind: string" "A player has picked up a weapon (kind `1`) or a grenade (`2`)."
}

impl Callback {
    /// The value in the `cb` table. SAPP's own numbers are not known.
    pub fn number(self) -> u32 {
        self as u32 + 1
    }

    pub fn from_number(number: i64) -> Option<Self> {
        Self::ALL.into_iter().find(|callback| i64::from(callback.number()) == number)
    }

    /// Whether it comes so often that listing it would drown everything else.
    pub(crate) fn is_frequent(self) -> bool {
        matches!(self, Self::Tick | Self::Alive | Self::ObjectSpawn)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Argument {
    Nil,
    Integer(i64),
    Number(f64),
    Text(String),
}

impl Argument {
    /// Many numbers reach scripts as strings, because they come from the event system.
    pub fn text(value: impl ToString) -> Self {
        Self::Text(value.to_string())
    }
}

impl From<PlayerIndex> for Argument {
    fn from(index: PlayerIndex) -> Self {
        Some(index).into()
    }
}

/// No player is index 0.
impl From<Option<PlayerIndex>> for Argument {
    fn from(index: Option<PlayerIndex>) -> Self {
        Self::Integer(index.map_or(0, |index| index.number().into()))
    }
}

impl From<u32> for Argument {
    fn from(number: u32) -> Self {
        Self::Integer(number.into())
    }
}

/// What the scripts together have returned.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Ruling {
    pub is_blocked: bool,
    pub replacement: Option<f64>,
}
