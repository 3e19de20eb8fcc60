//! Each thing that a player can do: how it is done, described, and written as Lua.

use std::fmt;

use glam::Vec3;
use sappsim_sapp::{Accident, ChatChannel};
use sappsim_world::{BodyPart, Input, PlayerIndex};
use serde::Deserialize;

use super::from_spec::{self, name_of};
use super::{Blow, Impossible, Roster};
use crate::Sim;
use crate::lua_text::typed_string;

/// Where a player stands after [`PlayerAction::Approach`], seen from the other.
const BESIDE: Vec3 = Vec3::new(1.0, 0.0, 0.25);
/// How long a player stands before pressing the action key, and how long they hold it.
const ACTION_KEY_TICKS: u32 = 3;

/// Other players are named as the [`Roster`] knows them.
///
/// A spec's methods send these as tables. The variants that serde skips are several of those calls.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PlayerAction {
    Leave,
    SwitchTeam,
    Chat {
        #[serde(deserialize_with = "from_spec::typed_text")]
        text: String,
        #[serde(deserialize_with = "from_spec::channel")]
        channel: ChatChannel,
    },
    Rcon {
        #[serde(deserialize_with = "from_spec::typed_text")]
        password: String,
        #[serde(deserialize_with = "from_spec::typed_text")]
        command: String,
    },
    /// Holds these controls and no others. Each has how far it is pushed: 1 for a key.
    Hold(Vec<(String, f32)>),
    Teleport {
        #[serde(deserialize_with = "from_spec::point")]
        to: Vec3,
        /// What is there, in words.
        #[serde(skip)]
        place: &'static str,
    },
    /// Time passes until the player has arrived or has given up.
    WalkTo(#[serde(deserialize_with = "from_spec::point")] Vec3),
    AimAtPoint(#[serde(deserialize_with = "from_spec::point")] Vec3),
    AimAt {
        target: String,
        #[serde(deserialize_with = "from_spec::part")]
        part: BodyPart,
    },
    Strike {
        victim: String,
        blow: Blow,
    },
    Die(#[serde(deserialize_with = "from_spec::accident")] Accident),

    /// Presses the action key first, which leaves any seat.
    #[serde(skip)]
    ChatOnFoot(String),
    /// Goes there and presses the action key.
    #[serde(skip)]
    Use {
        at: Vec3,
        #[serde(skip)]
        place: &'static str,
    },
    /// Turns up beside another player, aiming at them.
    #[serde(skip)]
    Approach(String),
}

/// The player who acts, and what an action needs around them.
pub struct Actor<'a> {
    pub sim: &'a Sim,
    pub roster: &'a Roster,
    pub index: PlayerIndex,
    /// Lets ticks pass in the middle of an action.
    pub tick: &'a dyn Fn(u32),
}

impl PlayerAction {
    pub fn say(text: &str) -> Self {
        Self::Chat { text: text.into(), channel: ChatChannel::Global }
    }

    pub fn hold_keys(keys: &[&str]) -> Self {
        Self::Hold(keys.iter().map(|&key| (key.into(), 1.0)).collect())
    }

    /// Does it. Gives the answer of the spec's method, if that has one.
    pub fn perform(&self, actor: &Actor) -> Result<Option<bool>, Impossible> {
        let Actor { sim, index, .. } = *actor;
        let server = &sim.server;
        let clients = sim.clients();
        match self {
            Self::Leave => server.leave(index),
            Self::SwitchTeam => return Ok(Some(server.request_team_change(index))),
            Self::Chat { text, channel } => server.chat(index, text, *channel),
            Self::Rcon { password, command } => server.rcon(index, password, command),
            Self::Hold(controls) => clients.hold(index, input(controls)),
            Self::Teleport { to, .. } => actor.teleport(*to)?,
            Self::WalkTo(goal) => return Ok(Some(sim.walk_to(index, *goal))),
            Self::AimAtPoint(point) => actor.aim_at_point(*point)?,
            Self::AimAt { target, part } => actor.aim_at(actor.find(target)?, *part)?,
            Self::Strike { victim, blow } => return actor.strike(actor.find(victim)?, blow),
            Self::Die(accident) => return Ok(Some(clients.have_accident(index, *accident))),
            Self::ChatOnFoot(text) => {
                actor.press_action_key();
                server.chat(index, text, ChatChannel::Global);
            }
            Self::Use { at, .. } => {
                actor.teleport(*at)?;
                (actor.tick)(ACTION_KEY_TICKS);
                actor.press_action_key();
            }
            Self::Approach(other) => {
                let other = actor.find(other)?;
                actor.teleport(actor.position_of(other)? + BESIDE)?;
                // A script may have killed either of them for that warp, which has still happened.
                _ = actor.aim_at(other, BodyPart::Body);
            }
        }
        Ok(None)
    }

    /// Whether it could happen on a real server. Specs may do more than that.
    pub fn is_plausible(&self, actor: &Actor) -> bool {
        let is_alive = || actor.position_of(actor.index).is_ok();
        let is_someone_else = |name| actor.find(name).is_ok_and(|other| other != actor.index);
        match self {
            Self::Strike { blow, .. } if blow.is_explosion => true,
            Self::Strike { victim, blow } if blow.is_backtap => {
                is_someone_else(victim) && is_alive()
            }
            Self::Strike { victim: other, .. } | Self::Approach(other) => is_someone_else(other),
            Self::Die(_) => is_alive(),
            _ => true,
        }
    }

    /// What ends an action that would otherwise go on.
    pub fn ending(&self) -> Option<Self> {
        matches!(self, Self::Hold(_)).then(|| Self::Hold(Vec::new()))
    }

    /// The lines of a spec that do the same. `variable` gives the Lua variable that holds a player.
    pub fn to_lua(&self, who: &str, variable: &dyn Fn(&str) -> String) -> Vec<String> {
        let lines_of = |action: Self| action.to_lua(who, variable);
        let pause = || vec![format!("server:tick({ACTION_KEY_TICKS})")];
        let press_action_key = || {
            [lines_of(Self::hold_keys(&["action"])), pause(), lines_of(Self::hold_keys(&[]))]
                .concat()
        };
        let point = |Vec3 { x, y, z }| format!("{x:?}, {y:?}, {z:?}");
        let call = match self {
            Self::Leave => "leave()".into(),
            Self::SwitchTeam => "switch_team()".into(),
            Self::Chat { text, channel: ChatChannel::Global } => {
                format!("chat({})", typed_string(text))
            }
            Self::Chat { text, channel } => {
                let channel = name_of(&from_spec::CHANNELS, *channel);
                format!("chat({}, \"{channel}\")", typed_string(text))
            }
            Self::Rcon { password, command } => {
                format!("rcon({}, {})", typed_string(password), typed_string(command))
            }
            Self::Hold(controls) => format!("hold({})", controls_to_lua(controls)),
            Self::Teleport { to, .. } => format!("teleport({})", point(*to)),
            Self::WalkTo(goal) => format!("walk_to({})", point(*goal)),
            Self::AimAtPoint(target) => format!("aim_at({})", point(*target)),
            Self::AimAt { target, part } => {
                format!("aim_at({}, \"{}\")", variable(target), name_of(&from_spec::PARTS, *part))
            }
            Self::Strike { victim, blow } => blow.to_lua(&variable(victim)),
            Self::Die(accident) => {
                format!("die(\"{}\")", name_of(&from_spec::ACCIDENTS, *accident))
            }
            Self::ChatOnFoot(text) => {
                return [press_action_key(), lines_of(Self::say(text))].concat();
            }
            Self::Use { at, place } => {
                let teleport = lines_of(Self::Teleport { to: *at, place });
                return [teleport, pause(), press_action_key()].concat();
            }
            Self::Approach(other) => {
                let teleport = vec![
                    format!("local x, y, z = {}:position()", variable(other)),
                    format!("{who}:teleport(x + {}, y, z + {})", BESIDE.x, BESIDE.z),
                ];
                let aim = lines_of(Self::AimAt { target: other.clone(), part: BodyPart::Body });
                return [teleport, aim].concat();
            }
        };
        vec![format!("{who}:{call}")]
    }
}

/// The words that follow the player's name.
impl fmt::Display for PlayerAction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Leave => write!(f, "leaves"),
            Self::SwitchTeam => write!(f, "changes team"),
            Self::Chat { text, channel: ChatChannel::Global } => write!(f, "says '{text}'"),
            Self::Chat { text, channel } => {
                write!(f, "says '{text}' to the {}", name_of(&from_spec::CHANNELS, *channel))
            }
            Self::Rcon { password, command } => {
                write!(f, "sends '{command}' by rcon, with the password '{password}'")
            }
            Self::Hold(controls) => {
                let names: Vec<_> = controls.iter().map(|(name, _)| name.as_str()).collect();
                write!(f, "holds {}", names.join(" and "))
            }
            Self::Teleport { place, .. } => write!(f, "goes to {place}"),
            Self::WalkTo(goal) => write!(f, "walks to {goal:.1}"),
            Self::AimAtPoint(point) => write!(f, "aims at {point:.1}"),
            Self::AimAt { target, .. } => write!(f, "aims at {target}"),
            Self::Strike { victim, blow } => {
                let verb = if blow.is_lethal { "kills" } else { "wounds" };
                write!(f, "{verb} {victim}{}", blow.manner)
            }
            Self::Die(Accident::Fall) => write!(f, "falls to their death"),
            Self::Die(Accident::Vehicle) => write!(f, "is run over"),
            Self::ChatOnFoot(text) => write!(f, "presses the action key and says '{text}'"),
            Self::Use { place, .. } => write!(f, "goes to {place} and presses the action key"),
            Self::Approach(other) => write!(f, "stands beside {other}, aiming at them"),
        }
    }
}

impl Actor<'_> {
    fn find(&self, name: &str) -> Result<PlayerIndex, Impossible> {
        self.roster.find(&self.sim.server, name)
    }

    fn is_dead(&self, index: PlayerIndex) -> Impossible {
        Impossible::IsDead(self.sim.server.name(index))
    }

    fn position_of(&self, index: PlayerIndex) -> Result<Vec3, Impossible> {
        self.sim.server.position(index).ok_or_else(|| self.is_dead(index))
    }

    fn teleport(&self, to: Vec3) -> Result<(), Impossible> {
        self.sim.clients().warp(self.index, to).ok_or_else(|| self.is_dead(self.index))
    }

    fn aim_at_point(&self, point: Vec3) -> Result<(), Impossible> {
        self.sim.clients().aim_at(self.index, point).ok_or_else(|| self.is_dead(self.index))
    }

    fn aim_at(&self, target: PlayerIndex, part: BodyPart) -> Result<(), Impossible> {
        let point = self.sim.clients().part_position(target, part);
        self.aim_at_point(point.ok_or_else(|| self.is_dead(target))?)
    }

    /// For a lethal blow, says whether the victim has died.
    fn strike(&self, victim: PlayerIndex, blow: &Blow) -> Result<Option<bool>, Impossible> {
        let hit = blow.to_hit(self.sim)?;
        self.position_of(victim)?;
        if blow.is_lethal {
            return Ok(Some(self.sim.clients().strike_dead(Some(self.index), victim, hit)));
        }
        self.sim.clients().strike(Some(self.index), victim, hit);
        Ok(None)
    }

    fn press_action_key(&self) {
        self.sim.clients().hold(self.index, Input { action: true, ..Input::default() });
        (self.tick)(ACTION_KEY_TICKS);
        self.sim.clients().hold(self.index, Input::default());
    }
}

fn input(controls: &[(String, f32)]) -> Input {
    let amount = |wanted: &str| {
        controls.iter().find(|(name, _)| name == wanted).map_or(0.0, |(_, amount)| *amount)
    };
    let keys = Input::named(controls.iter().map(|(name, _)| name.as_str())).unwrap_or_default();
    Input {
        forward: (amount("forward") - amount("back")).clamp(-1.0, 1.0),
        left: (amount("left") - amount("right")).clamp(-1.0, 1.0),
        ..keys
    }
}

fn controls_to_lua(controls: &[(String, f32)]) -> String {
    if controls.is_empty() {
        return String::new();
    }
    let field = |(name, amount): &(String, f32)| {
        if *amount == 1.0 { format!("{name} = true") } else { format!("{name} = {amount}") }
    };
    format!("{{ {} }}", controls.iter().map(field).collect::<Vec<_>>().join(", "))
}
