//! A play as data: steps that can be replayed, dropped, put into words and written as a spec.

use std::fmt;

use glam::Vec3;
use sappsim_halo::TICKS_PER_SECOND;
use sappsim_sapp::{Accident, ChatChannel};
use sappsim_world::Team;

#[derive(Clone, Debug, PartialEq)]
pub struct Scenario {
    pub map: String,
    pub variant: String,
    pub seed: u64,
    /// The ticks from loading the script to the first game. Without it, a step loads the script.
    pub lead: Option<u32>,
    /// Whether web requests get an empty reply. Otherwise they fail.
    pub has_empty_replies: bool,
    pub steps: Vec<Step>,
}

/// An action and the ticks that follow it, done `times` over.
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    pub action: Action,
    pub ticks: u32,
    pub times: u32,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Guest {
    pub name: String,
    pub team: Option<Team>,
    pub level: Option<i8>,
    pub ping: Option<i32>,
    pub ip: Option<std::net::Ipv4Addr>,
    pub key_hash: Option<String>,
    pub is_bot: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blow {
    Shot,
    HeadShot,
    Backtap,
    Grenade,
    /// The only one that is not lethal.
    LegWound,
}

impl Blow {
    pub const WOUND_POINTS: f32 = 70.0;

    pub fn tag(self) -> Option<&'static str> {
        match self {
            Self::HeadShot => Some("weapons/pistol/bullet"),
            Self::Grenade => Some("weapons/frag grenade/explosion"),
            _ => None,
        }
    }
}

/// Each is one or two calls of the spec API, so that a spec can do exactly the same.
#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    Wait,
    Join(Guest),
    /// A player, by the name that they asked for, and what they do.
    Player(String, Deed),
    Console(String),
    /// Commands that an admin's init.txt would hold, of which scripts are not told.
    Configure(String),
    Load,
    Unload,
    Reload,
    /// Of a Megalo game, and whether it happens twice over.
    MigrateHost(bool),
    /// Everyone plays by themselves for the step's ticks.
    FreePlay,
    /// Each of the step's ticks lasts a second, so that slow timers come due.
    FastForward,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Deed {
    Leave,
    Chat(String, ChatChannel),
    /// Presses the action key first, which leaves any seat.
    ChatOnFoot(String),
    Rcon {
        password: String,
        command: String,
    },
    /// Holds these controls for the step's ticks.
    Press(Vec<&'static str>),
    GoTo(Vec3, &'static str),
    /// Goes there and presses the action key.
    Use(Vec3, &'static str),
    /// Turns up beside another player, aiming at them.
    Approach(String),
    AimAt(Vec3),
    Strike(String, Blow),
    Die(Accident),
    SwitchTeam,
}

impl Deed {
    /// Where a player stands after [`Self::Approach`], from the other.
    pub const BESIDE: Vec3 = Vec3::new(1.0, 0.0, 0.25);
    /// How long [`Self::Use`] stands there, and then how long it holds the key.
    pub const USE_TICKS: u32 = 3;
}

impl Step {
    pub fn new(action: Action, ticks: u32) -> Self {
        Self { action, ticks, times: 1 }
    }

    /// Whether its ticks are part of the action, and so cannot take another's waiting.
    pub fn is_lasting(&self) -> bool {
        self.times > 1
            || matches!(
                self.action,
                Action::Player(_, Deed::Press(_)) | Action::FreePlay | Action::FastForward
            )
    }

    pub fn total_ticks(&self) -> u32 {
        self.ticks * self.times
    }
}

impl Scenario {
    /// Lets time pass after the last step.
    pub fn add_wait(&mut self, ticks: u32) {
        match self.steps.last_mut().filter(|step| !step.is_lasting()) {
            Some(step) => step.ticks += ticks,
            None if ticks > 0 => self.steps.push(Step::new(Action::Wait, ticks)),
            None => {}
        }
    }
}

impl fmt::Display for Scenario {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.lead {
            Some(0) => write!(f, "loaded before ")?,
            Some(ticks) => write!(f, "loaded {} before ", Time(ticks))?,
            None => write!(f, "loaded during ")?,
        }
        write!(f, "{} on {}", self.variant, self.map)
    }
}

struct Time(u32);

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            1 => write!(f, "1 tick"),
            ticks @ ..TICKS_PER_SECOND => write!(f, "{ticks} ticks"),
            ticks => write!(f, "{:.1} s", ticks as f32 / TICKS_PER_SECOND as f32),
        }
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let time = Time(self.ticks);
        match &self.action {
            Action::Wait => return write!(f, "wait {time}"),
            Action::FreePlay => return write!(f, "everyone plays for {time}"),
            Action::FastForward => return write!(f, "wait {} s, at gamespeed 1", self.ticks),
            Action::Player(name, Deed::Press(controls)) => {
                write!(f, "{name} holds {} for {time}", controls.join(" and "))?
            }
            Action::Player(name, deed) => write!(f, "{name} {deed}")?,
            Action::Join(guest) => write!(f, "{guest}")?,
            Action::Console(command) => write!(f, "the console runs '{command}'")?,
            Action::Configure(commands) => write!(f, "the server is set to '{commands}'")?,
            Action::Load => write!(f, "the script is loaded")?,
            Action::Unload => write!(f, "the script is unloaded")?,
            Action::MigrateHost(false) => write!(f, "the host changes")?,
            Action::MigrateHost(true) => write!(f, "the host changes twice")?,
            Action::Reload => write!(f, "SAPP is reloaded")?,
        }
        if self.ticks > 0 && !matches!(self.action, Action::Player(_, Deed::Press(_))) {
            write!(f, "; wait {time}")?;
        }
        if self.times > 1 {
            write!(f, " ({} times)", self.times)?;
        }
        Ok(())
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
        let details =
            if details.is_empty() { String::new() } else { format!(" ({})", details.join(", ")) };
        write!(f, "{} joins{details}", self.name)
    }
}

impl fmt::Display for Deed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Leave => write!(f, "leaves"),
            Self::Chat(text, ChatChannel::Global) => write!(f, "says '{text}'"),
            Self::Chat(text, ChatChannel::Team) => write!(f, "says '{text}' to the team"),
            Self::Chat(text, ChatChannel::Vehicle) => write!(f, "says '{text}' to the vehicle"),
            Self::ChatOnFoot(text) => write!(f, "presses the action key and says '{text}'"),
            Self::Rcon { password, command } => {
                write!(f, "sends '{command}' by rcon, with the password '{password}'")
            }
            Self::Press(controls) => write!(f, "holds {}", controls.join(" and ")),
            Self::GoTo(_, place) => write!(f, "goes to {place}"),
            Self::Use(_, place) => write!(f, "goes to {place} and presses the action key"),
            Self::Approach(other) => write!(f, "stands beside {other}, aiming at them"),
            Self::AimAt(point) => write!(f, "aims at {point:.1}"),
            Self::Strike(victim, Blow::Shot) => write!(f, "kills {victim}"),
            Self::Strike(victim, Blow::HeadShot) => {
                write!(f, "kills {victim} with a pistol shot to the head")
            }
            Self::Strike(victim, Blow::Backtap) => write!(f, "kills {victim} from behind"),
            Self::Strike(victim, Blow::Grenade) => write!(f, "kills {victim} with a grenade"),
            Self::Strike(victim, Blow::LegWound) => write!(f, "wounds {victim}"),
            Self::Die(Accident::Fall) => write!(f, "falls to their death"),
            Self::Die(Accident::Vehicle) => write!(f, "is run over"),
            Self::SwitchTeam => write!(f, "changes team"),
        }
    }
}
