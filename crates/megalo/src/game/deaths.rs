//! Puts the world's deaths into Reach's terms.

use sappsim_halo::ObjectId;
use sappsim_world::{BodyPart, DeathCause, Fatality, PlayerIndex};

use super::Run;
use crate::names::{DAMAGE_MODIFIERS, DAMAGE_TYPES, KILLER_TYPES};
use crate::program::{Context, Event, Value};

/// The damage type of a damage tag, by a part of its path. The first that fits counts.
const TYPES_BY_PATH: [(&str, &str); 21] = [
    (r"flag\melee", "melee_flag"),
    (r"ball\melee", "melee_skull"),
    ("melee", "melee_generic"),
    ("vehicle_collision", "collision_damage"),
    (r"globals\falling", "fall_damage"),
    (r"globals\", "guardians"),
    ("frag grenade", "frag_grenade"),
    ("plasma grenade", "plasma_grenade"),
    ("assault rifle", "assault_rifle"),
    ("plasma pistol", "plasma_pistol"),
    ("pistol", "magnum"),
    ("plasma rifle", "plasma_rifle"),
    ("needler", "needler"),
    ("rocket launcher", "rocket_launcher"),
    ("shotgun", "shotgun"),
    ("sniper rifle", "sniper_rifle"),
    ("plasma_cannon", "fuel_rod_gun"),
    ("warthog", "warthog_turret_chaingun"),
    ("ghost", "ghost"),
    ("banshee", "banshee"),
    ("scorpion", "scorpion"),
];

/// How a player has died. It holds for one pass.
#[derive(Clone, Copy, Debug)]
pub struct Death {
    /// One of the bits of `killer_type_is`.
    pub killer_type: i32,
    pub killer: Value,
    pub damage_type: usize,
    pub modifier: usize,
    /// A bit for each player's slot.
    pub assisters: u16,
}

impl Death {
    fn new(killer_type: &str) -> Self {
        let killer_type = KILLER_TYPES.position(killer_type).map_or(0, |place| 1 << place);
        Self { killer_type, killer: Value::None, damage_type: 0, modifier: 0, assisters: 0 }
    }

    pub fn by_quitting() -> Self {
        Self::new("quit")
    }
}

pub struct ObjectDeath {
    pub killed: ObjectId,
    source: Value,
    death: Death,
    /// It is a vehicle, of which nothing is left afterwards.
    is_wreck: bool,
}

impl ObjectDeath {
    pub fn of_wreck(killed: ObjectId) -> Self {
        let death = Death {
            damage_type: DAMAGE_TYPES.position("script").unwrap_or(0),
            ..Death::new("guardians")
        };
        Self { killed, source: Value::None, death, is_wreck: true }
    }
}

impl Run<'_> {
    pub(super) fn follow_deaths(&mut self) {
        let fatalities = self
            .engine
            .with(|state| state.scripted.as_mut().map(|it| std::mem::take(&mut it.fatalities)));
        for fatality in fatalities.unwrap_or_default() {
            let death = self.judge(&fatality);
            if let Some(victim) = fatality.victim.filter(|it| self.players[it.machine()].is_present)
            {
                self.players[victim.machine()].death = Some(death);
            }
            let source = fatality.blow.map_or(Value::None, |blow| Value::Object(blow.source));
            self.deaths.push_back(ObjectDeath {
                killed: fatality.biped,
                source,
                death,
                is_wreck: false,
            });
        }
    }

    fn judge(&mut self, fatality: &Fatality) -> Death {
        let (killer_type, killer) = match fatality.cause {
            DeathCause::Enemy(killer) => ("kill", Some(killer)),
            DeathCause::Teammate(traitor) => ("betrayal", Some(traitor)),
            DeathCause::Suicide => ("suicide", fatality.victim),
            DeathCause::Vehicle | DeathCause::Unknown => {
                ("guardians", fatality.blow.and_then(|blow| blow.causer))
            }
        };
        let path = fatality
            .blow
            .and_then(|blow| self.engine.with(|state| state.memory.tags().path(blow.tag)));
        let usual = path.as_ref().map_or("script", |path| {
            TYPES_BY_PATH.iter().find(|it| path.contains(it.0)).map_or("unknown", |it| it.1)
        });
        let has = |part| path.as_ref().is_some_and(|path| path.contains(part));
        let modifier = match fatality.blow {
            Some(blow) if blow.is_backtap => "assassination",
            _ if has("melee") => "pummel",
            _ if has("vehicle_collision") => "splatter",
            _ if has("attached") => "sticky",
            Some(blow) if blow.part == BodyPart::Head => "headshot",
            _ => "none",
        };
        let own = killer
            .zip(path.as_ref())
            .and_then(|(killer, path)| self.type_of_held_weapon(killer, path));
        Death {
            killer: killer.map_or(Value::None, |index| Value::Player(index.machine() as u8)),
            damage_type: own.or(DAMAGE_TYPES.position(usual)).unwrap_or(0),
            modifier: DAMAGE_MODIFIERS.position(modifier).unwrap_or(0),
            assisters: fatality.assists.iter().map(|helper| 1 << helper.machine()).sum(),
            ..Death::new(killer_type)
        }
    }

    /// Several of Reach's weapons share one body, so the type in the killer's hands tells them apart.
    fn type_of_held_weapon(&mut self, killer: PlayerIndex, damage_path: &str) -> Option<usize> {
        let held = *self.weapons(self.biped(Value::Player(killer.machine() as u8))?)?.first()?;
        let body = self.body(held)?;
        let kind = body.kind?;
        let folder = body.build.tag_path()?.rsplit_once('\\')?.0;
        let is_its_own = damage_path.starts_with(folder)
            && (!damage_path.contains("melee") || folder.ends_with("ball"));
        DAMAGE_TYPES.position(&self.script.types[usize::from(kind)]).filter(|_| is_its_own)
    }

    pub(super) fn raise_deaths(&mut self) {
        for ObjectDeath { killed, source, death, is_wreck } in std::mem::take(&mut self.deaths) {
            let outer = self.context;
            for (context, value) in [
                (Context::KilledObject, Value::Object(killed)),
                (Context::KillerObject, source),
                (Context::KillerPlayer, death.killer),
                (Context::DamageType, Value::Number(death.damage_type as i32)),
            ] {
                self.context[context as usize] = value;
            }
            self.raise(Event::ObjectDeath);
            self.context = outer;
            if is_wreck {
                self.delete(killed);
            }
        }
    }
}
