//! Carries out whatever scripts may have a say in, asking the referee on the way.
//!
//! The referee runs scripts, and they call back into the engine. So no borrow of the world is held
//! across a call to it, and whatever was looked up before such a call is looked up again after.

mod combat;
mod game;
mod items;
mod life;
mod objectives;
mod objects;
mod population;
mod scripted;
mod vehicles;

use std::cell::RefCell;

use sappsim_halo::layout::object;
use sappsim_halo::{ObjectId, ObjectKind, TagId};

use crate::proposal::Proposal;
use crate::{Damage, Event, PlayerIndex, Spawn, State, World};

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

/// A world and its referee.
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
        action(self.world.borrow_mut().state_mut())
    }

    fn tell(self, event: Event) {
        self.referee.tell(event);
    }

    /// A proposal that can no longer be carried out, or that the referee refuses, is dropped.
    fn carry_out(self, proposal: Proposal) {
        match proposal {
            Proposal::Tell(event) => self.tell(event),
            Proposal::Spawn(spawn) => {
                self.spawn(spawn);
            }
            Proposal::Delete(id) => self.destroy(id),
            Proposal::Damage(damage) => self.damage(damage),
            Proposal::Explode(blast) => self.explode(blast),
            Proposal::Kill(player) => self.kill(player),
            Proposal::BreakGlass(pane) => {
                self.with(|state| state.terrain.break_pane(&mut state.memory, pane));
            }
            Proposal::Lose(id) => self.lose(id),
            Proposal::Touch { player, item, swaps } => self.touch(player, item, swaps),
            Proposal::DropWeapon(player) => {
                self.drop_weapon(player);
            }
            Proposal::EnterVehicle { player, vehicle, seat } => {
                if self.may_use(player, vehicle) {
                    self.enter_vehicle(player, vehicle, seat);
                }
            }
            Proposal::ExitVehicle(player) => self.exit_vehicle(player),
        }
    }

    /// Whether both a script that has the rules and the referee let a player take or board an object.
    fn may_use(self, player: PlayerIndex, id: ObjectId) -> bool {
        let permitted = self.with(|state| {
            let wanted = state.object(id).filter(|&it| state.permits(player, it))?;
            Some((state.get(wanted, object::TAG), wanted.kind))
        });
        permitted.is_some_and(|(tag, kind)| self.referee.may_use(player, tag, kind))
    }
}
