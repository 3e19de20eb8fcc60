//! Functions that find and act on players.

use sappsim_sapp::Fidelity::Inferred;
use sappsim_sapp::Server;
use sappsim_world::PlayerIndex;

use super::{Context, Function};
use crate::raw::native::{Outcome, nothing, one};
use crate::script::blame::Zero;

#[rustfmt::skip]
pub const FUNCTIONS: &[Function] = &[
    Function::new("assign_weapon(weapon: integer, player: integer): boolean", "Puts a loose weapon into a player's hands. A player holds four at most.", |call| { let weapon = call.object(0)?; ask(call, 1, |server, index| server.assign_weapon(index, weapon)) }),
    Function::new("camo(player: integer, ticks?: integer)", "Camouflages a player who is not camouflaged; without a time, until death.", camouflage),
    Function::new("drop_weapon(player: integer)", "Throws down the held weapon.", |call| act(call, Server::drop_weapon)),
    Function::new("enter_vehicle(vehicle: integer, player: integer, seat?: integer): boolean", "Seats a player, who may hold other seats too. Seat 0 is the driver's.", enter_vehicle).with(Inferred),
    Function::new("exit_vehicle(player: integer)", "Takes a player out of every seat.", |call| act(call, |server, index| server.engine().exit_vehicle(index))),
    Function::new("get_dynamic_player(player: integer): integer", "The address of the player's biped; 0 while they are dead.", dynamic_player),
    Function::new("get_player(player: integer): integer", "The address of the player's table entry; 0 if there is no such player.", table_entry),
    Function::new("kill(player: integer)", "Kills a player, with nobody to blame.", |call| act(call, Server::kill)),
    Function::new("player_alive(player: integer): boolean", "Whether the player is alive.", |call| ask(call, 0, Server::is_alive)),
    Function::new("player_present(player: integer): boolean", "Whether the player is in the game.", |call| ask(call, 0, Server::is_present)),
    Function::new("powerup_interact(powerup: integer, player: integer): boolean", "Gives a power-up to a player, if it would do them any good.", |call| { let powerup = call.object(0)?; ask(call, 1, |server, index| server.engine().take_equipment(index, powerup).is_some()) }),
    Function::new("to_player_index(slot: integer): integer", "The index (1 to 16) of the player in a table slot (0 to 15); 0 if it is empty.", player_index),
    Function::new("to_real_index(player: integer): integer", "The player's table slot; -1 if there is no such player.", table_slot),
];

fn act(call: &Context, action: impl FnOnce(&Server, PlayerIndex)) -> Outcome {
    call.player(0)?.inspect(|&index| action(call.server, index));
    nothing()
}

/// False for a number that is no player's index.
fn ask(
    call: &Context,
    position: usize,
    question: impl FnOnce(&Server, PlayerIndex) -> bool,
) -> Outcome {
    one(call.player(position)?.is_some_and(|index| question(call.server, index)))
}

fn camouflage(call: &Context) -> Outcome {
    let ticks = call.number_or_zero(1)?.ceil() as i32;
    act(call, |server, index| server.with(|state| state.camouflage(index, ticks)))
}

fn enter_vehicle(call: &Context) -> Outcome {
    let (vehicle, seat) = (call.object(0)?, call.optional(2, Context::unsigned)?.unwrap_or(0));
    ask(call, 1, |server, index| server.enter_vehicle(index, vehicle, seat as usize))
}

fn find_player(call: &Context) -> Result<Option<sappsim_world::Player>, String> {
    Ok(call.player(0)?.and_then(|index| call.server.with(|state| state.player(index))))
}

fn table_entry(call: &Context) -> Outcome {
    match find_player(call)? {
        Some(player) => one(player.address.0),
        None => call.zero(Zero::AbsentPlayer { function: call.name, index: call.integer(0)? }),
    }
}

fn dynamic_player(call: &Context) -> Outcome {
    match find_player(call)?.map(|player| call.server.with(|state| state.biped(player))) {
        Some(Some(biped)) => one(biped.address.0),
        Some(None) => call.zero(Zero::DeadPlayer(call.integer(0)?)),
        None => call.zero(Zero::AbsentPlayer { function: call.name, index: call.integer(0)? }),
    }
}

fn table_slot(call: &Context) -> Outcome {
    one(find_player(call)?.map_or(-1, |player| player.slot() as i32))
}

/// Scripts also pass a whole player ID, whose low word is the slot.
fn player_index(call: &Context) -> Outcome {
    let slot = usize::from(call.unsigned(0)? as u16);
    one(call.server.with(|state| {
        state
            .players()
            .find(|player| player.slot() == slot)
            .map_or(0, |player| player.index.number())
    }))
}
