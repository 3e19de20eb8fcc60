//! Takes players on foot from a teleporter's entrance to its exit.

use bevy_ecs::prelude::*;
use glam::Quat;
use sappsim_halo::layout::{object, player};
use sappsim_halo::map::marker;

use crate::state::Marker;
use crate::{Loan, Object, Player, PlayerIndex, State};

const REACH: f32 = 0.5;
/// A player has to get this far from where they came out before they can be taken again.
const REARM_DISTANCE: f32 = 1.0;

pub fn teleport(mut loan: ResMut<Loan>, mut ends: Local<[Vec<Marker>; 2]>) {
    let state = loan.state();
    if state.all_living().all(|(_, biped)| state.flag(biped, object::AT_REST)) {
        return;
    }
    for (list, kind) in ends.iter_mut().zip([marker::TELEPORTER_ENTRANCE, marker::TELEPORTER_EXIT])
    {
        list.clear();
        list.extend(state.markers(kind));
    }
    for index in PlayerIndex::all() {
        if let Some((traveller, biped)) =
            state.living(index).filter(|it| state.parent(it.1).is_none())
        {
            travel(state, traveller, biped, &ends);
        }
    }
}

fn travel(
    state: &mut State,
    traveller: Player,
    biped: Object,
    [entrances, exits]: &[Vec<Marker>; 2],
) -> Option<()> {
    let position = state.get(biped, object::POSITION);
    let last_exit =
        exits.iter().find(|exit| exit.index as i32 == state.get(traveller, player::TELEPORTER));
    if last_exit.is_some_and(|exit| exit.position.distance(position) < REARM_DISTANCE) {
        return None;
    }
    state.set(traveller, player::TELEPORTER, -1);
    state.set(traveller, player::BLOCKS_TELEPORTER, false);
    let entrance =
        entrances.iter().find(|entrance| entrance.position.distance(position) < REACH)?;
    let exit = exits.iter().find(|exit| exit.usage == entrance.usage)?;
    let is_on_exit =
        |other| other != biped && state.position(other).distance(exit.position) < REACH;
    let blocker = state.all_living().find(|&(_, other)| is_on_exit(other));
    if let Some((blocker, _)) = blocker {
        state.set(blocker, player::BLOCKS_TELEPORTER, true);
        return None;
    }
    let turn = Quat::from_rotation_z(exit.facing - entrance.facing);
    state.set(traveller, player::TELEPORTER, exit.index as i32);
    state.update(biped, object::VELOCITY, |velocity| turn * velocity);
    state.aim(traveller.index, turn * state.client(traveller.index)?.aim);
    state.teleport(biped, exit.position);
    Some(())
}
