//! The engine's own commands for the server and its games.

use sappsim_halo::TICKS_PER_SECOND;
use sappsim_halo::layout::{player, server, server_tail};
use sappsim_halo::memory::{Ansi, Wide};
use sappsim_world::PlayerIndex;

use super::Command;
use super::invocation::{Invocation, Outcome, refuse};
use crate::parts::admins::MAX_PASSWORD_LENGTH;
use crate::{Callback, Guess, Kind};

/// The variant's setting for each of `sv_friendly_fire`'s.
const FRIENDLY_FIRE: [Option<u8>; 4] = [None, Some(0), Some(2), Some(1)];

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    Command::new("quit", "Unloads the scripts and stops the server.", |call| { call.server.quit(); Ok(()) }),
    Command::new("sv_end_game", "Ends the game, removes the players and starts no other.", |call| call.require_game().map(|()| call.server.close_game())),
    Command::new("sv_friendly_fire [setting]", "0 as the variant says, 1 off, 2 shields only, 3 on.", friendly_fire),
    Command::new("sv_gamelist", "Lists the game variants.", |call| call.list(call.server.catalog.variant_names())),
    Command::new("sv_map <map> <game variant>", "Ends the game and starts this one. It suspends the map cycles.", change_map),
    Command::new("sv_map_next", "Ends the game; the next follows the post-game report.", |call| call.require_game().map(|()| call.server.end_game())),
    Command::new("sv_map_reset", "Starts the game over on the same map.", reset_map),
    Command::new("sv_maplist", "Lists the maps.", |call| call.list(call.server.catalog.map_names())),
    Command::new("sv_maxplayers [players]", "Shows or sets the number of slots.", max_players),
    Command::new("sv_name [name]", "Shows or sets the server's name.", server_name),
    Command::new("sv_password [password]", "Shows or sets the password for joining. Players who lack it go after the game.", password).verbatim(),
    Command::new("sv_players", "Lists the players.", list_players),
    Command::new("sv_rcon_password [password]", "Shows or sets the rcon password. Without one, rcon is off.", rcon_password).verbatim(),
    Command::new("sv_status", "Shows the map and the number of players.", |call| call.require_game().and_then(|()| call.list(call.server.status_line()))),
];

pub(super) fn change_map(call: &Invocation) -> Outcome {
    call.server
        .change_game(call.text(0)?, &call.rest(1)?)
        .map_err(|reason| call.unknown_game(reason))?;
    // In init.txt it only picks the first game.
    if !call.server.is_starting.get() {
        call.server.rotation.borrow_mut().suspend();
    }
    Ok(())
}

fn friendly_fire(call: &Invocation) -> Outcome {
    let named = ["defaults", "off", "shields", "on"]
        .iter()
        .position(|&word| call.text(0).is_ok_and(|it| it == word));
    let setting = match named {
        Some(setting) => Some(setting),
        None => call.optional(0, |call, at| Ok(call.choice(at, 0..=3, None)? as usize))?,
    };
    call.server.with(|state| {
        if let Some(setting) = setting {
            state.friendly_fire = FRIENDLY_FIRE[setting];
        }
        let shown = FRIENDLY_FIRE.iter().position(|&it| it == state.friendly_fire).unwrap_or(0);
        call.answer(format!("sv_friendly_fire: {shown}"))
    })
}

fn reset_map(call: &Invocation) -> Outcome {
    if call.require_game().is_err() {
        return refuse("No game is running.");
    }
    let event = call.server.scripts().location().and_then(|location| location.event);
    if event.as_deref() == Some(Callback::GameStart.name()) {
        let message =
            "sv_map_reset as a game starts has been reported to crash servers: do it from a timer";
        call.server.report(Kind::RiskyReset, message.into());
    }
    call.server.promptly(|server| {
        if server.guesses.holds(Guess::ResetKeepsVehicles) {
            server.engine().reset_map_keeping_vehicles();
        } else {
            server.engine().reset_map();
        }
    });
    Ok(())
}

fn max_players(call: &Invocation) -> Outcome {
    let count = call.optional(0, |call, at| call.choice(at, 1..=16, None))?;
    if count == Some(1) {
        call.reply("Warning: only one player can join.");
    }
    call.server.with(|state| {
        let record = state.image.server_tail();
        if let Some(count) = count {
            state.set(record, server_tail::MAX_PLAYERS, count as u8);
        }
        call.answer(format!("sv_maxplayers: {}", state.get(record, server_tail::MAX_PLAYERS)))
    })
}

fn server_name(call: &Invocation) -> Outcome {
    let name = call.optional(0, Invocation::rest)?;
    call.server.with(|state| {
        if let Some(name) = name {
            state.set(state.image.server, server::NAME, Wide(name));
        }
        call.answer(format!("sv_name: {}", state.get(state.image.server, server::NAME).0))
    })
}

fn list_players(call: &Invocation) -> Outcome {
    call.reply("Number\tName\tTeam\tPing\tScore\tBetrayals\tTK timer");
    for index in PlayerIndex::all() {
        let ticks = call
            .server
            .with(|state| Some(state.get(state.player(index)?, player::TEAM_KILL_TICKS)));
        if let Some(seconds) = ticks.map(|ticks| ticks / TICKS_PER_SECOND as i32) {
            call.reply(call.server.substitute(
                &format!("$n\t$name\t$team\t$ping\t$score\t$tk\t{seconds}"),
                Some(index),
            ));
        }
    }
    Ok(())
}

fn new_password(call: &Invocation) -> Outcome<Option<String>> {
    match call.text(0) {
        Ok(text) if text.chars().count() > MAX_PASSWORD_LENGTH => {
            refuse("A password has at most 8 characters.")
        }
        given => Ok(given.ok().map(String::from)),
    }
}

fn password(call: &Invocation) -> Outcome {
    if let Some(password) = new_password(call)? {
        call.server.with(|state| state.memory.write(state.image.password, Wide::<9>(password)));
    }
    call.answer(format!("sv_password: {}", call.server.password()))
}

fn rcon_password(call: &Invocation) -> Outcome {
    let password = new_password(call)?;
    call.server.with(|state| {
        if let Some(password) = password {
            state.memory.write(state.image.rcon_password, Ansi::<9>(password));
        }
        call.answer(format!(
            "sv_rcon_password: '{}'",
            state.memory.read::<Ansi<9>>(state.image.rcon_password).0
        ))
    })
}
