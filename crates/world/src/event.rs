//! What happens in the world, as told to the referee.

use glam::Vec3;
use sappsim_halo::{ObjectId, ObjectKind, TagId};

use crate::PlayerIndex;

#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    GameEnded,
    /// The post-game report has run its time: the host should start the next game.
    ReportFinished,
    MapReset,
    /// The biped exists, and clients have not been told yet.
    Spawning(PlayerIndex),
    Spawned(PlayerIndex),
    /// The figures already count the death, and the victim still has a biped.
    Died(Death),
    Scored(PlayerIndex),
    SwitchedTeam(PlayerIndex),
    EnteredVehicle {
        player: PlayerIndex,
        seat: usize,
    },
    /// The player is still seated.
    LeavingVehicle(PlayerIndex),
    TookWeapon {
        player: PlayerIndex,
        slot: usize,
    },
    TookGrenade {
        player: PlayerIndex,
        kind: usize,
    },
    DroppedWeapon {
        player: PlayerIndex,
        slot: usize,
    },
    Stuck {
        thrower: PlayerIndex,
        victim: PlayerIndex,
        projectile: ObjectId,
        biped: ObjectId,
        part: BodyPart,
    },
    /// A script has queued an announcer sound.
    Announced(u32),
    /// Something was inside or under a stand-in's ground, and now lies on it.
    Lifted {
        kind: ObjectKind,
        from: Vec3,
        to: Vec3,
    },
    /// An object could not be made, because the table or the pool is full.
    OutOfObjects,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Death {
    pub victim: PlayerIndex,
    pub cause: DeathCause,
    pub assists: Vec<PlayerIndex>,
    pub killer_scored: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DeathCause {
    Enemy(PlayerIndex),
    Teammate(PlayerIndex),
    Suicide,
    /// A vehicle without a driver.
    Vehicle,
    /// A fall, a command or a change of team.
    Unknown,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum BodyPart {
    Head,
    #[default]
    Body,
    Legs,
}

/// Damage that is about to be applied to a biped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Damage {
    pub victim: ObjectId,
    pub causer: Option<PlayerIndex>,
    /// The unit that deals it.
    pub source: ObjectId,
    /// A `jpt!` tag.
    pub tag: TagId,
    /// Points, before the tag's multipliers against shield and armour.
    pub amount: f32,
    pub part: BodyPart,
    pub is_backtap: bool,
}

impl Damage {
    /// Damage to the body that nobody causes.
    pub fn new(victim: ObjectId, tag: TagId, amount: f32) -> Self {
        Self {
            victim,
            causer: None,
            source: ObjectId::NONE,
            tag,
            amount,
            part: BodyPart::Body,
            is_backtap: false,
        }
    }
}
