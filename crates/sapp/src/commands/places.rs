//! Commands that move players, and that name locations and areas.

use glam::Vec3;
use sappsim_world::{Object, State};

use super::Command;
use super::invocation::{Invocation, Outcome, Refusal, refuse};
use crate::server::{Area, Region};

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    Command::new("area_add_cuboid <name> <a_x> <a_y> <a_z> <b_x> <b_y> <b_z>", "Names a box on this map.", |call| add_area(call, Region::Cuboid([call.vector(1)?, call.vector(4)?]))),
    Command::new("area_add_sphere <name> <x> <y> <z> <r>", "Names a sphere on this map.", |call| add_area(call, Region::Sphere { center: call.vector(1)?, radius: call.number(4)? })),
    Command::new("area_del <name>", "Forgets an area.", delete_area),
    Command::new("area_list", "Lists this map's areas.", list_areas),
    Command::new("boost <player_expr>", "Moves to what the player is looking at.", boost),
    Command::new("coord <player_expr>", "Shows the position.", coordinates),
    Command::new("loc_add <location_name> [x y z]", "Names a point on this map; unless given, where the caller stands.", add_location),
    Command::new("loc_del <location_name>", "Forgets a location.", delete_location),
    Command::new("loc_list", "Lists this map's locations.", list_locations),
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
    let key = call.server.location_key(call.text(0)?);
    call.server.store().locations.insert(key, position);
    Ok(())
}

fn delete_location(call: &Invocation) -> Outcome {
    call.location(0)?;
    let key = call.server.location_key(call.text(0)?);
    call.server.store().locations.remove(&key);
    Ok(())
}

fn list_locations(call: &Invocation) -> Outcome {
    let (map, _) = call.server.location_key("");
    for ((_, name), Vec3 { x, y, z }) in
        call.server.store().locations.iter().filter(|(key, _)| key.0 == map)
    {
        call.reply(format!("{name}: {x:.2} {y:.2} {z:.2}"));
    }
    Ok(())
}

fn add_area(call: &Invocation, region: Region) -> Outcome {
    call.require_game()?;
    let (name, (map, _)) = (call.text(0)?.to_owned(), call.server.location_key(""));
    let areas = &mut call.server.store().areas;
    areas.retain(|area| (&area.map, &area.name) != (&map, &name));
    areas.push(Area { map, name, region });
    Ok(())
}

fn delete_area(call: &Invocation) -> Outcome {
    let (map, name) = call.server.location_key(call.text(0)?);
    let is_named = |area: &mut Area| area.map == map && area.name.to_lowercase() == name;
    match call.server.store().areas.extract_if(.., is_named).count() {
        0 => refuse(format!("Area '{name}' does not exist on this map.")),
        _ => Ok(()),
    }
}

fn list_areas(call: &Invocation) -> Outcome {
    let (map, _) = call.server.location_key("");
    call.server
        .store()
        .areas
        .iter()
        .filter(|area| area.map == map)
        .for_each(|area| call.reply(&area.name));
    Ok(())
}
