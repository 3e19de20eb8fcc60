//! Commands that make and delete objects, and seat players.

use sappsim_halo::{ObjectKind, TagClass};
use sappsim_world::{Origin, Spawn};

use super::Command;
use super::invocation::{Invocation, Outcome, Refusal, refuse_for_now};

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    Command::new("spawn <type> <tag_path> [player_number | location_name | x y z] [rotation]", "Makes an object.", spawn),
    Command::new("vdel <player_expr>", "Deletes the vehicles that were spawned for a player.", delete_vehicles),
    Command::new("vdel_all", "Deletes every vehicle that SAPP or a script has spawned.", delete_all_vehicles),
    Command::new("venter <player_expr> [seat]", "Seats in the vehicle that `spawn` made last; 0 is the driver.", enter).inferred(),
    Command::new("vexit <player_expr>", "Takes out of every seat.", |call| call.each_living(|target, _, _| call.server.engine().exit_vehicle(target.index))),
];

fn spawn(call: &Invocation) -> Outcome {
    let class = TagClass::from_name(call.text(0)?.as_bytes());
    let path = call.text(1)?;
    call.require_game()?;
    let Some(tag) = call.server.find_tag(class, path) else {
        return Err(call.no_such_tag(format!("There is no {class} tag '{path}'."), &[class], path));
    };
    let (owner, position, rotation_at) = match call.arguments.len() {
        5.. => (None, call.vector(2)?, 5),
        3.. if call.parsed::<i64>(2).is_err() => (None, call.location(2)?, 3),
        3.. => call.player_position(2).map(|(index, position)| (Some(index), position, 3))?,
        _ => {
            let own = call.caller.player.and_then(|me| call.server.position(me));
            (call.caller.player, own.ok_or(Refusal::Usage)?, 2)
        }
    };
    let yaw = call.optional(rotation_at, Invocation::number)?.unwrap_or(0.0);
    let Some(made) = call.server.engine().spawn(Spawn::new(tag, position, yaw, Origin::Script))
    else {
        return refuse_for_now("The object could not be spawned.");
    };
    match made.kind {
        ObjectKind::Weapon => call.server.this_game.borrow_mut().spawned_weapon = Some(made.id),
        ObjectKind::Vehicle => {
            call.server.this_game.borrow_mut().spawned_vehicle = Some(made.id);
            if let Some(owner) = owner {
                call.server.client(owner, |client| client.vehicles.push(made.id));
            }
        }
        _ => {}
    }
    call.reply(format!("Spawned {path}."));
    Ok(())
}

fn enter(call: &Invocation) -> Outcome {
    let seat = call.choice(1, 0..=255, Some(0))? as usize;
    let Some(vehicle) = call.server.this_game.borrow().spawned_vehicle else {
        return refuse_for_now("No vehicle has been spawned.");
    };
    call.each_living(|target, _, name| {
        if call.server.enter_vehicle(target.index, vehicle, seat) {
            call.server.client(target.index, |client| client.vehicles.push(vehicle));
        } else {
            call.reply(format!("{name} cannot take seat {seat}."));
        }
    })
}

fn delete_vehicles(call: &Invocation) -> Outcome {
    call.each_player(|target, _| {
        let vehicles =
            call.server.client(target.index, |client| std::mem::take(&mut client.vehicles));
        for vehicle in vehicles.unwrap_or_default() {
            call.server.destroy_object(vehicle);
        }
    })
}

fn delete_all_vehicles(call: &Invocation) -> Outcome {
    let spawned: Vec<_> = call.server.with(|state| {
        state
            .all_objects()
            .filter(|it| it.kind == ObjectKind::Vehicle && it.origin == Origin::Script)
            .collect()
    });
    for vehicle in spawned {
        call.server.destroy_object(vehicle.id);
    }
    Ok(())
}
