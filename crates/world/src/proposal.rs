//! What the systems want done but may not do themselves, because a script may have a say in it.

use bevy_ecs::prelude::*;
use sappsim_halo::ObjectId;

use crate::rules::explosions::Blast;
use crate::{Damage, Event, PlayerIndex, Spawn};

pub(crate) enum Proposal {
    Tell(Event),
    Spawn(Spawn),
    Delete(ObjectId),
    Damage(Damage),
    Explode(Blast),
    Kill(PlayerIndex),
    BreakGlass(u8),
    /// The object has fallen out of the world.
    Lose(ObjectId),
    /// The player is near enough to take the item.
    Touch {
        player: PlayerIndex,
        item: ObjectId,
        /// Whether they are pressing the action key.
        swaps: bool,
    },
    DropWeapon(PlayerIndex),
    EnterVehicle {
        player: PlayerIndex,
        vehicle: ObjectId,
        seat: usize,
    },
    ExitVehicle(PlayerIndex),
}

/// One tick's proposals. The engine carries them out in order, after the last system.
#[derive(Resource, Default)]
pub(crate) struct Proposals(Vec<Proposal>);

impl Proposals {
    pub fn push(&mut self, proposal: Proposal) {
        self.0.push(proposal);
    }

    pub fn take(&mut self) -> Vec<Proposal> {
        std::mem::take(&mut self.0)
    }
}
