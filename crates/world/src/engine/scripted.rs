//! For a script that has the rules in place of a game type: what it hears, decides and can do.

use std::collections::BTreeMap;

use glam::Vec3;
use sappsim_halo::layout::{object, player, unit};
use sappsim_halo::variant::GameType;
use sappsim_halo::{MAX_PLAYERS, ObjectId, ObjectKind, TagId};

use super::{Engine, Spawn};
use crate::{Damage, DeathCause, Event, Object, Origin, PlayerIndex, Stage, State};

#[derive(Default)]
pub struct Scripted {
    /// A game has begun, or the map has been reset, since the script last looked.
    pub has_restarted: bool,
    /// The deaths that the script has yet to take.
    pub fatalities: Vec<Fatality>,
    /// By machine slot, as are the lures.
    pub treatments: [Treatment; MAX_PLAYERS],
    /// For objects that not everyone may take, a bit for each machine slot that may.
    pub permitted: BTreeMap<ObjectId, u16>,
    /// Where each bot should go.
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
    pub(super) fn without_player(biped: ObjectId, blow: Option<Damage>) -> Self {
        Self { biped, victim: None, cause: DeathCause::Unknown, assists: Vec::new(), blow }
    }
}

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

impl State {
    pub(crate) fn treatment(&self, of: PlayerIndex) -> Treatment {
        self.scripted.as_ref().map_or_else(Treatment::default, |it| it.treatments[of.machine()])
    }

    /// Whether the script lets a player take or board an object.
    pub fn permits(&self, taker: PlayerIndex, wanted: Object) -> bool {
        let Some(rules) = &self.scripted else { return true };
        let treatment = self.treatment(taker);
        rules.permitted.get(&wanted.id).is_none_or(|bits| bits >> taker.machine() & 1 == 1)
            && match wanted.kind {
                ObjectKind::Vehicle => treatment.rides,
                ObjectKind::Weapon => treatment.takes_weapons,
                _ => true,
            }
    }

    pub(crate) fn note_fatality(&mut self, fatality: impl FnOnce() -> Fatality) {
        if let Some(rules) = &mut self.scripted {
            rules.fatalities.push(fatality());
        }
    }

    /// Of the game types, Slayer has the least to be in the script's way.
    pub(crate) fn restart_scripted(&mut self) {
        if let Some(rules) = &mut self.scripted {
            (**rules, self.game_type) =
                (Scripted { has_restarted: true, ..Scripted::default() }, GameType::Slayer);
        }
    }
}

impl Engine<'_> {
    /// From now on nobody scores or wins but by the script. A game that is on starts over.
    pub fn hand_rules_over(self) {
        self.with(|state| state.scripted = Some(Box::default()));
        if self.with(|state| state.stage) == Stage::Playing {
            self.reset_map();
        }
    }

    /// Makes an object that has no tag. The referee has no say in it.
    pub fn spawn_body(self, kind: ObjectKind, position: Vec3, radius: f32) -> Option<Object> {
        self.with(|state| {
            let id = state.objects.reserve(&mut state.memory)?;
            let Some(made) =
                state.create(id, kind, &Spawn::new(TagId::NONE, position, 0.0, Origin::Script))
            else {
                state.objects.release(&mut state.memory, id);
                return None;
            };
            state.set(made, object::RADIUS, radius);
            Some(made)
        })
    }

    /// Puts a weapon into a free slot of any biped's, wherever it is now.
    pub fn hand_over(self, weapon: ObjectId, holder: ObjectId, readies: bool) -> Option<()> {
        self.with(|state| {
            let given = state.object_of_kind(weapon, ObjectKind::Weapon)?;
            let holder = state
                .object_of_kind(holder, ObjectKind::Biped)
                .filter(|&it| !state.flag(it, object::DEAD))?;
            state.weapons(holder).contains(&None).then(|| state.take_from_holder(given))?;
            let keeps_hands =
                state.held_weapon(holder).is_some_and(|held| state.must_be_readied(held));
            let slot = state.stow(holder, given)?;
            ((readies || state.must_be_readied(given)) && !keeps_hands)
                .then(|| state.ready(holder, slot));
            Some(())
        })
    }

    /// Lets a weapon fall from whoever holds it.
    pub fn release(self, weapon: ObjectId) {
        self.with(|state| {
            state
                .object_of_kind(weapon, ObjectKind::Weapon)
                .and_then(|it| state.take_from_holder(it))
        });
    }

    /// Deletes an object. A player whose biped it is does not die, and spawns again at once.
    pub fn remove_object(self, id: ObjectId) {
        self.with(|state| state.delete(id));
    }

    /// Kills a biped, with nobody to blame. Unless it `counts`, nobody hears of it.
    pub fn slay(self, id: ObjectId, counts: bool) {
        let found = self.with(|state| {
            let biped = state
                .object_of_kind(id, ObjectKind::Biped)
                .filter(|&it| !state.flag(it, object::DEAD))?;
            Some((biped, state.controller(biped)))
        });
        match found {
            Some((_, Some(victim))) if counts => self.kill(victim.index),
            Some((biped, victim)) => self.with(|state| {
                victim.inspect(|&victim| state.start_respawn_wait(victim, DeathCause::Unknown));
                counts.then(|| state.note_fatality(|| Fatality::without_player(id, None)));
                state.fell(biped);
            }),
            None => {}
        }
    }

    /// Moves a player into a living biped that is nobody's. Their old one stays where it is.
    pub fn possess(self, index: PlayerIndex, id: ObjectId) -> Option<()> {
        let is_free =
            |state: &State, it| state.controller(it).is_none() && !state.flag(it, object::DEAD);
        let was_dead = self.with(|state| {
            let (mover, biped) =
                (state.player(index)?, state.object_of_kind(id, ObjectKind::Biped)?);
            is_free(state, biped).then(|| state.unseat(mover))?;
            let old = state.biped(mover);
            old.inspect(|&old| state.set_flag(old, unit::CONTROLLED, false));
            state.part_from_biped(mover);
            state.embody(mover, biped);
            state.set(mover, player::RESPAWN_TICKS, 0);
            state.aim(index, state.get(biped, object::FORWARD));
            Some(old.is_none())
        })?;
        was_dead.then(|| self.tell(Event::Spawned(index)));
        Some(())
    }
}
