//! Carries out whatever scripts may have a say in, asking the referee on the way.
//!
//! The referee runs scripts, and they call back into the engine. So no borrow of the world is held
//! across a call to it, and whatever was looked up before such a call is looked up again after.

mod combat;
mod game;
mod items;
mod life;
mod loadout;
mod population;
mod scripted;

use std::cell::{RefCell, RefMut};

use glam::Vec3;
use sappsim_halo::layout::{object, tag};
use sappsim_halo::{ObjectId, ObjectKind, TagId};

pub(crate) use combat::Blast;
pub(crate) use population::ItemSpot;
pub use scripted::{Fatality, Scripted, Treatment};

use crate::state::heading;
use crate::{Damage, Event, Object, Origin, PlayerIndex, State, World};

/// Whoever hosts the scripts.
pub trait Referee {
    fn tell(&self, event: Event);

    /// The tag that the new object is to have, or `None` to refuse it.
    fn judge_spawn(&self, spawn: &Spawn, _id: ObjectId) -> Option<TagId> {
        Some(spawn.tag)
    }

    /// The points of damage that a player is to take, or `None` to spare them.
    fn judge_damage(&self, _victim: PlayerIndex, damage: &Damage) -> Option<f32> {
        Some(damage.amount)
    }

    /// Whether a player may pick up or board an object of this tag.
    fn may_use(&self, _player: PlayerIndex, _tag: TagId, _kind: ObjectKind) -> bool {
        true
    }
}

/// An object that is about to be made.
#[derive(Clone, Copy, Debug)]
pub struct Spawn {
    pub tag: TagId,
    pub position: Vec3,
    pub forward: Vec3,
    /// A projectile adds its tag's speed along `forward`.
    pub velocity: Vec3,
    pub origin: Origin,
    pub player: Option<PlayerIndex>,
    pub owner: ObjectId,
    /// What a projectile homes in on.
    pub target: ObjectId,
}

impl Spawn {
    pub fn new(tag: TagId, position: Vec3, yaw: f32, origin: Origin) -> Self {
        let (forward, none) = (heading(yaw).normalize_or(Vec3::X), ObjectId::NONE);
        Self {
            tag,
            position,
            forward,
            velocity: Vec3::ZERO,
            origin,
            player: None,
            owner: none,
            target: none,
        }
    }
}

/// What a system wants done, once it has let go of the world.
pub(crate) enum Proposal {
    Tell(Event),
    Spawn(Spawn),
    Delete(ObjectId),
    Damage(Damage),
    Explode(Blast),
    Kill(PlayerIndex),
    /// The player is near enough to take the item, and may be holding the action key.
    Touch {
        player: PlayerIndex,
        item: ObjectId,
        swaps: bool,
    },
    Drop(PlayerIndex),
    Board {
        player: PlayerIndex,
        vehicle: ObjectId,
        seat: usize,
    },
    Alight(PlayerIndex),
}

#[derive(Clone, Copy)]
pub struct Engine<'a> {
    world: &'a RefCell<World>,
    referee: &'a dyn Referee,
}

impl<'a> Engine<'a> {
    pub fn new(world: &'a RefCell<World>, referee: &'a dyn Referee) -> Self {
        Self { world, referee }
    }

    /// Runs `action` on the state. The borrow cannot outlive it, so none reaches the referee.
    pub fn with<T>(self, action: impl FnOnce(&mut State) -> T) -> T {
        action(&mut RefMut::map(self.world.borrow_mut(), World::state_mut))
    }

    pub(crate) fn tell(self, event: Event) {
        self.referee.tell(event);
    }

    /// Makes an object, unless its tag is no object's, the referee refuses, or there is no room.
    pub fn spawn(self, spawn: Spawn) -> Option<Object> {
        self.spawn_as(spawn, None)
    }

    /// Like [`Self::spawn`], but the referee cannot turn it into something other than `required`.
    pub(crate) fn spawn_as(self, mut spawn: Spawn, required: Option<ObjectKind>) -> Option<Object> {
        let fits = |state: &State, tag| {
            state.kind_of_tag(tag).filter(|&kind| required.is_none_or(|it| it == kind))
        };
        self.with(|state| fits(state, spawn.tag))?;
        let reserved = self.with(|state| {
            Some((state.objects.reserve(&mut state.memory)?, state.objects.generation))
        });
        let Some((id, generation)) = reserved else {
            self.tell(Event::OutOfObjects);
            return None;
        };
        let verdict = self.referee.judge_spawn(&spawn, id);
        let (created, is_pool_full) = self.with(|state| {
            if state.objects.generation != generation {
                return (None, false);
            }
            spawn.tag = verdict.unwrap_or(TagId::NONE);
            let kind = fits(state, spawn.tag);
            let created = kind.and_then(|kind| state.create(id, kind, &spawn));
            if created.is_none() {
                state.objects.release(&mut state.memory, id);
            }
            (created, kind.is_some() && created.is_none())
        });
        if is_pool_full {
            self.tell(Event::OutOfObjects);
        }
        if created?.kind == ObjectKind::Vehicle {
            self.mount_guns(id);
        }
        self.with(|state| state.object(id))
    }

    fn mount_guns(self, vehicle: ObjectId) {
        let guns: Vec<_> = self.with(|state| {
            let mounts =
                state.object(vehicle).map(|it| state.get(state.definition(it), tag::unit::WEAPONS));
            let mounts =
                mounts.into_iter().flat_map(|block| block.elements(tag::unit_weapon::SIZE).take(4));
            mounts.map(|mount| state.get(mount, tag::unit_weapon::WEAPON).id).collect()
        });
        for gun in guns {
            self.arm(vehicle, gun);
        }
    }

    /// Makes a weapon and puts it into one of the unit's slots.
    pub(crate) fn arm(self, unit: ObjectId, weapon: TagId) -> Option<()> {
        let spawn = self.with(|state| {
            let holder = state.object(unit)?;
            let player = state.controller(holder).map(|player| player.index);
            let position = state.get(holder, object::POSITION);
            Some(Spawn { player, owner: unit, ..Spawn::new(weapon, position, 0.0, Origin::Play) })
        })?;
        let made = self.spawn(spawn).filter(|made| made.kind == ObjectKind::Weapon)?;
        self.with(|state| state.stow(state.object(unit)?, made).map(drop))
    }

    /// Deletes an object. A player whose biped it is dies, and riders are put out.
    pub fn destroy(self, id: ObjectId) {
        if let Some(player) =
            self.with(|state| state.controller(state.object_of_kind(id, ObjectKind::Biped)?))
        {
            self.kill(player.index);
        }
        self.with(|state| state.delete(id));
    }

    fn carry_out(self, proposal: Proposal) {
        match proposal {
            Proposal::Tell(event) => self.tell(event),
            Proposal::Spawn(spawn) => drop(self.spawn(spawn)),
            Proposal::Delete(id) => self.destroy(id),
            Proposal::Damage(damage) => self.damage(damage),
            Proposal::Explode(blast) => self.explode(blast),
            Proposal::Kill(player) => self.kill(player),
            Proposal::Touch { player, item, swaps } => drop(self.touch(player, item, swaps)),
            Proposal::Drop(player) => drop(self.drop_weapon(player)),
            Proposal::Board { player, vehicle, seat } => {
                if self.may_use(player, vehicle) {
                    self.enter_vehicle(player, vehicle, seat);
                }
            }
            Proposal::Alight(player) => self.exit_vehicle(player),
        }
    }

    pub(crate) fn may_use(self, player: PlayerIndex, id: ObjectId) -> bool {
        let permitted = |state: &mut State| {
            let wanted = state.object(id).filter(|&it| state.permits(player, it))?;
            Some((state.get(wanted, object::TAG), wanted.kind))
        };
        self.with(permitted).is_some_and(|(tag, kind)| self.referee.may_use(player, tag, kind))
    }
}
