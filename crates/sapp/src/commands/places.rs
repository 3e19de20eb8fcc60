//! Commands that move players, and that name locations and areas.

use glam::Vec3;
use sappsim_world::{Object, State};

use super::Command;
use super::invocation::{Invocation, Outcome, Refusal, refuse};
use crate::files::{Area, Region, Row, Spot};

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    Command::new("area_add_cuboid <name> <a_x> <a_y> <a_z> <b_x> <b_y> <b_z>", "Names a box on this map.", |call| add_area(call, Region::Cuboid([call.vector(1)?, call.vector(4)?]))),
    Command::new("area_add_sphere <name> <x> <y> <z> <r>", "Names a sphere on this map.", |call| add_area(call, Region::Sphere { center: call.vector(1)?, radius: call.number(4)? })),
    Command::new("area_del <name>", "Forgets an area.", |call| delete(call, "Area", |it: &Area| (&it.map, &it.name))),
    Command::new("area_list", "Lists this map's areas.", |call| list(call, |it: &Area| is_here(call, &it.map))),
    Command::new("area_listall", "Lists every map's areas.", |call| list(call, |_: &Area| true)),
    Command::new("boost <player_expr>", "Moves to what the player is looking at.", boost),
    Command::new("coord <player_expr>", "Shows the position.", coordinates),
    Command::new("loc_add <location_name> [x y z]", "Names a point on this map; unless given, where the caller stands.", add_location),
    Command::new("loc_del <location_name>", "Forgets a location.", |call| delete(call, "Location", |it: &Spot| (&it.map, &it.name))),
    Command::new("loc_list", "Lists this map's locations.", |call| list(call, |it: &Spot| is_here(call, &it.map))),
    Command::new("loc_listall", "Lists every map's locations.", |call| list(call, |_: &Spot| true)),
    Command::new("m <player_expr> <x> <y> <z>", "Moves by an offset.", move_by),
    Command::new("t <player_expr> <location_name | x y z>", "Moves to a location or a point.", move_to),
    Command::new("tp <player_expr> <player_number>", "Moves to another player.", move_to_player),
];

fn teleport(call: &Invocation, destination: impl Fn(&State, Object) -> Option<Vec3>) -> Outcome {
    call.each_living(|_, biped, _| {
        call.server
            .with(|state| _ = destination(state, biped).inspect(|&to| state.teleport(biped, to)))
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
    let own =
        || call.server.with(|state| Some(state.position(state.living(call.caller.player?)?.1)));
    let position = call.optional(1, Invocation::vector)?.or_else(own).ok_or(Refusal::Usage)?;
    call.require_game()?;
    let spot = Spot { map: call.server.map_name(), name: call.text(0)?.into(), position };
    Ok(call
        .server
        .put_row(&spot, |it| call.server.is_here_and_named(&it.map, &it.name, &spot.name))?)
}

fn add_area(call: &Invocation, region: Region) -> Outcome {
    call.require_game()?;
    let area = Area { map: call.server.map_name(), name: call.text(0)?.into(), region };
    Ok(call
        .server
        .put_row(&area, |it| call.server.is_here_and_named(&it.map, &it.name, &area.name))?)
}

fn delete<T: Row>(call: &Invocation, noun: &str, map_and_name: fn(&T) -> (&str, &str)) -> Outcome {
    let (wanted, rows) = (call.text(0)?, call.server.rows::<T>());
    let found = rows
        .iter()
        .map(map_and_name)
        .position(|(map, name)| call.server.is_here_and_named(map, name, wanted));
    match found {
        Some(index) => Ok(call.server.remove_row(index, &rows[index])?),
        None => refuse(format!("{noun} '{wanted}' does not exist on this map.")),
    }
}

fn is_here(call: &Invocation, map: &str) -> bool {
    map.eq_ignore_ascii_case(&call.server.map_name())
}

fn list<T: Row>(call: &Invocation, is_wanted: impl Fn(&T) -> bool) -> Outcome {
    call.list(call.server.rows::<T>().iter().filter(|it| is_wanted(it)).map(T::to_line))
}
