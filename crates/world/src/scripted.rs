//! The state of a script that has taken the rules over from the game type, as Megalo does.

use std::collections::BTreeMap;

use bevy_ecs::prelude::*;
use glam::Vec3;
use sappsim_halo::{MAX_PLAYERS, ObjectId, ObjectKind};

use crate::{Damage, DeathCause, Object, PlayerIndex};

#[derive(Default)]
pub struct Scripted {
    /// A game has begun, or the map has been reset, since the script last looked.
    pub has_restarted: bool,
    /// The deaths that the script has not handled yet.
    pub fatalities: Vec<Fatality>,
    /// One for each machine slot.
    pub treatments: [Treatment; MAX_PLAYERS],
    /// For objects that not everyone may take, a bit for each machine slot that may.
    pub permitted: BTreeMap<ObjectId, u16>,
    /// Where the bot in each machine slot should go.
    pub lures: [Option<Vec3>; MAX_PLAYERS],
}

/// The death of a biped, whether or not it is a player's.
pub struct Fatality {
    pub biped: ObjectId,
    pub victim: Option<PlayerIndex>,
    pub cause: DeathCause,
    pub assists: Vec<PlayerIndex>,
    pub blow: Option<Damage>,
}

impl Fatality {
    pub(crate) fn without_player(biped: ObjectId, blow: Option<Damage>) -> Self {
        Self { biped, victim: None, cause: DeathCause::Unknown, assists: Vec::new(), blow }
    }
}

/// The rules that a script has set for one player.
#[derive(Clone, Copy)]
pub struct Treatment {
    /// In a game without teams, players of one side are teammates.
    pub side: Option<u8>,
    pub damage_dealt: f32,
    pub damage_taken: f32,
    pub takes_weapons: bool,
    pub rides: bool,
}

impl Default for Treatment {
    fn default() -> Self {
        Self { side: None, damage_dealt: 1.0, damage_taken: 1.0, takes_weapons: true, rides: true }
    }
}

/// [`crate::State::scripted`] as a resource.
#[derive(Resource, Default)]
pub(crate) struct ScriptedRules(pub Option<Box<Scripted>>);

impl ScriptedRules {
    pub fn overrides(&self) -> Overrides<'_> {
        Overrides::of(&self.0)
    }
}

/// What the script has decided. Where there is no script, it gives the usual answers.
#[derive(Clone, Copy)]
pub(crate) struct Overrides<'a>(Option<&'a Scripted>);

impl<'a> Overrides<'a> {
    pub fn of(scripted: &'a Option<Box<Scripted>>) -> Self {
        Self(scripted.as_deref())
    }

    pub fn has_script(self) -> bool {
        self.0.is_some()
    }

    pub fn treatment(self, of: PlayerIndex) -> Treatment {
        self.0.map_or_else(Treatment::default, |rules| rules.treatments[of.machine()])
    }

    pub fn lure(self, of: PlayerIndex) -> Option<Vec3> {
        self.0?.lures[of.machine()]
    }

    /// Whether the script lets a player take or board an object.
    pub fn permits(self, taker: PlayerIndex, wanted: Object) -> bool {
        let Some(rules) = self.0 else { return true };
        if rules.permitted.get(&wanted.id).is_some_and(|&machines| !taker.is_in(machines)) {
            return false;
        }
        match wanted.kind {
            ObjectKind::Vehicle => self.treatment(taker).rides,
            ObjectKind::Weapon => self.treatment(taker).takes_weapons,
            _ => true,
        }
    }
}
