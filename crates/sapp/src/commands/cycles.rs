//! Commands for SAPP's map cycle and map vote, and for the engine's own cycle.

use super::invocation::{Invocation, Outcome, Refusal};
use super::{Class, Command};
use crate::files::{CycleEntry, VoteEntry};
use crate::parts::rotation::Seek;

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    Command::new("map_next", "Starts the next game of mapcycle.txt.", |call| Ok(call.server.play_from_cycle(Seek::Next)?)),
    Command::new("map_prev", "Starts its previous game.", |call| Ok(call.server.play_from_cycle(Seek::Previous)?)),
    Command::new("map_spec <index>", "Starts one of its games.", |call| Ok(call.server.play_cycle_entry(call.parsed(0)?, &call.row(0)?)?)),
    Command::new("mapcycle", "Lists its games.", |call| call.list_rows(CycleEntry::to_string)),
    Command::new("mapcycle_add <map> <game variant> [minimum players] [maximum players] [index]", "Adds a game to it.", add_to_cycle),
    Command::new("mapcycle_begin", "Turns it on and starts its first game.", |call| Ok(call.server.play_from_cycle(Seek::First)?)),
    Command::new("mapcycle_del <index>", "Removes a game from it.", delete_from_cycle),
    Command::new("mapvote_add <map> <game variant> <name> [minimum players] [maximum players] [index]", "Adds a game to mapvotes.txt.", add_to_vote),
    Command::new("mapvote_begin", "Turns the vote on and ends the game; with none running, starts the vote's first.", begin_vote).inferred(),
    Command::new("mapvote_del <index>", "Removes a game from the vote.", |call| call.answer(format!("Removed {}.", call.remove_row::<VoteEntry>(0)?.label))),
    Command::new("mapvotes", "Lists the vote's games.", |call| call.list_rows(|it: &VoteEntry| format!("{} ({})", it.label, it.game))),
    Command::new("sv_mapcycle", "Lists the engine's own cycle.", |call| call.list_numbered(call.server.rotation.borrow().engine_cycle().iter().map(CycleEntry::to_string))).class(Class::Stock),
    Command::new("sv_mapcycle_add <map> <game variant>", "Adds a game to the engine's cycle.", add_to_engine_cycle).class(Class::Stock),
    Command::new("sv_mapcycle_begin", "Starts the engine's cycle.", |call| Ok(call.server.begin_engine_cycle()?)).class(Class::Stock),
    Command::new("sv_mapcycle_del <#>", "Removes a game from the engine's cycle.", delete_from_engine_cycle).class(Class::Stock),
];

/// The game of the first two arguments, with the limits at `limits_at` and the index after them.
fn new_entry(call: &Invocation, limits_at: usize) -> Outcome<(CycleEntry, Option<usize>)> {
    let least = call.choice(limits_at, 0..=16, Some(0))?;
    let most = call.choice(limits_at + 1, least..=16, Some(16))?;
    let game = CycleEntry {
        players: least as usize..=most as usize,
        ..CycleEntry::new(call.text(0)?, call.text(1)?)
    };
    call.server.find_game(&game).map_err(|reason| call.unknown_game(reason))?;
    Ok((game, call.optional(limits_at + 2, Invocation::parsed)?))
}

fn add_to_cycle(call: &Invocation) -> Outcome {
    let (game, index) = new_entry(call, 2)?;
    call.server.edit_files(|files| files.insert_row(index, &game))?;
    if let Some(index) = index {
        call.server.rotation.borrow_mut().follow_insertion(index);
    }
    call.answer(format!("Added {game}."))
}

fn add_to_vote(call: &Invocation) -> Outcome {
    let label = call.text(2)?;
    let (game, index) = new_entry(call, 3)?;
    let entry = VoteEntry { game, label: label.into() };
    call.server.edit_files(|files| files.insert_row(index, &entry))?;
    call.answer(format!("Added {label}."))
}

fn begin_vote(call: &Invocation) -> Outcome {
    {
        let settings = &mut *call.server.settings.borrow_mut();
        settings.mapvote = true;
        settings.sapp_mapcycle = false;
    }
    match call.require_game() {
        Ok(()) => call.server.end_game(),
        Err(_) => call.server.play_first_vote()?,
    }
    Ok(())
}

fn add_to_engine_cycle(call: &Invocation) -> Outcome {
    let game = CycleEntry::new(call.text(0)?, &call.rest(1)?);
    call.server.find_game(&game).map_err(|reason| call.unknown_game(reason))?;
    call.reply(format!("Added {game}."));
    call.server.rotation.borrow_mut().add_to_engine_cycle(game);
    Ok(())
}

fn delete_from_engine_cycle(call: &Invocation) -> Outcome {
    let index = call.parsed(0)?;
    let removed = call.server.rotation.borrow_mut().remove_from_engine_cycle(index);
    call.answer(format!("Removed {}.", removed.ok_or(Refusal::no_entry(index))?))
}

fn delete_from_cycle(call: &Invocation) -> Outcome {
    let game: CycleEntry = call.remove_row(0)?;
    call.server.rotation.borrow_mut().follow_removal(call.parsed(0)?);
    call.answer(format!("Removed {game}."))
}
