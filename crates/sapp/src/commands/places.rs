//! Commands that move players, and that name locations and areas.

use glam::Vec3;
use sappsim_world::{Object, State};

use super::Command;
use super::invocation::{Invocation, Outcome, Refusal, refuse};
use crate::files::{Area, Place, Region, Spot};

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    Command::new("area_add_cuboid <name> <a_x> <a_y> <a_z> <b_x> <b_y> <b_z>", "Names a box on this map.", |call| add_area(call, Region::Cuboid([call.vector(1)?, call.vector(4)?]))),
    Command::new("area_add_sphere <name> <x> <y> <z> <r>", "Names a sphere on this map.", |call| add_area(call, Region::Sphere { center: call.vector(1)?, radius: call.number(4)? })),
    Command::new("area_del <name>", "Forgets an area.", |call| delete::<Area>(call, "Area")),
    Command::new("area_list", "Lists this map's areas.", list_here::<Area>),
    Command::new("area_listall", "Lists every map's areas.", list_all::<Area>),
    Command::new("boost <player_expr>", "Moves to what the player is looking at.", boost),
    Command::new("coord <player_expr>", "Shows the position.", coordinates),
    Command::new("loc_add <location_name> [x y z]", "Names a point on this map; unless given, where the caller stands.", add_location),
    Command::new("loc_del <location_name>", "Forgets a location.", |call| delete::<Spot>(call, "Location")),
    Command::new("loc_list", "Lists this map's locations.", list_here::<Spot>),
    Command::new("loc_listall", "Lists every map's locations.", list_all::<Spot>),
    Command::new("m <player_expr> <x> <y> <z>", "Moves by an offset.", move_by),
    Command::new("t <player_expr> <location_name | x y z>", "Moves to a location or a point.", move_to),
    Command::new("tp <player_expr> <player_number>", "Moves to another player.", move_to_player),
];

fn teleport(call: &Invocation, destination: impl Fn(&State, Object) -> Option<Vec3>) -> Outcome {
    call.each_living(|_, biped, _| {
        call.server.with(|state| {
            if let Some(point) = destination(state, biped) {
                state.teleport(biped, point);
            }
        })
    })
}

fn move_to(call: &Invocation) -> Outcome {
    let destination = if call.has(2) { call.vector(1)? } else { call.location(1)? };
    teleport(call, |_, _| Some(destination))
}

fn move_by(call: &Invocation) -> Outcome {
    let offset = call.vector(1)?;
    teleport(call, |state, biped| {
        Some(state.position(state.vehicle(biped).unwrap_or(biped)) + offset)
    })
}

fn move_to_player(call: &Invocation) -> Outcome {
    let (_, destination) = call.player_position(1)?;
    teleport(call, |_, _| Some(destination))
}

fn boost(call: &Invocation) -> Outcome {
    teleport(call, |state, biped| state.looked_at(biped).map(|hit| hit.point + hit.normal * 0.25))
}

fn coordinates(call: &Invocation) -> Outcome {
    call.each_living(|_, biped, name| {
        let Vec3 { x, y, z } = call.server.with(|state| state.position(biped));
        call.reply(format!("{name}'s coordinates: x: {x:4.2} y: {y:4.2} z: {z:4.2}"));
    })
}

fn add_location(call: &Invocation) -> Outcome {
    let own = || call.server.position(call.caller.player?);
    let position = call.optional(1, Invocation::vector)?.or_else(own).ok_or(Refusal::Usage)?;
    call.require_game()?;
    save(call, &Spot { map: call.server.map_name(), name: call.text(0)?.into(), position })
}

fn add_area(call: &Invocation, region: Region) -> Outcome {
    call.require_game()?;
    save(call, &Area { map: call.server.map_name(), name: call.text(0)?.into(), region })
}

/// Adds a place, or replaces the one that has its name on its map.
fn save<T: Place>(call: &Invocation, place: &T) -> Outcome {
    let is_same = |other: &T| other.is(place.map(), place.name());
    Ok(call.server.edit_files(|files| files.put_row(place, is_same))?)
}

fn delete<T: Place>(call: &Invocation, noun: &str) -> Outcome {
    let name = call.text(0)?;
    let map = call.server.map_name();
    let places = call.server.rows::<T>();
    let Some(index) = places.iter().position(|place| place.is(&map, name)) else {
        return refuse(format!("{noun} '{name}' does not exist on this map."));
    };
    Ok(call.server.edit_files(|files| files.remove_row(index, &places[index]))?)
}

fn list_here<T: Place>(call: &Invocation) -> Outcome {
    let map = call.server.map_name();
    call.list(call.server.rows::<T>().iter().filter(|place| place.is_on(&map)).map(T::to_line))
}

fn list_all<T: Place>(call: &Invocation) -> Outcome {
    call.list(call.server.rows::<T>().iter().map(T::to_line))
}
