//! Commands for the course and the rules of games.

use sappsim_halo::layout::{server, server_tail, variant};
use sappsim_halo::memory::Wide;
use sappsim_world::Team;

use super::Command;
use super::invocation::{Invocation, Outcome, refuse};
use crate::{Halt, Kind};

const TICKS_PER_MINUTE: i32 = 1800;
/// The variant's setting for each of `sv_friendly_fire`'s.
const FRIENDLY_FIRE: [Option<u8>; 4] = [None, Some(0), Some(2), Some(1)];

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    Command::new("gravity [float]", "Shows or sets gravity, in world units a tick squared.", gravity),
    Command::new("map <map> <gametype>", "The same as `sv_map`.", change_map).level(3),
    Command::new("quit", "Stops the server.", |call| { call.server.halt(Halt::Quit); Ok(()) }),
    Command::new("scorelimit [int_expr]", "Shows or changes this game's score limit.", score_limit),
    Command::new("sv_end_game", "Ends the game, removes the players and starts no other.", |call| call.require_game().map(|()| call.server.close_game())),
    Command::new("sv_friendly_fire [setting]", "0 as the variant says, 1 off, 2 shields only, 3 on.", friendly_fire),
    Command::new("sv_map <map> <game variant>", "Ends the game and starts this one.", change_map),
    Command::new("sv_map_next", "Ends the game; the next follows the post-game report.", |call| call.require_game().map(|()| call.server.end_game())),
    Command::new("sv_map_reset", "Starts the game over on the same map.", |call| call.require_game().map(|()| call.server.promptly(|server| server.engine().reset_map()))),
    Command::new("sv_mapcycle_timeout [seconds]", "Shows or sets how long the post-game report lasts.", report_time),
    Command::new("sv_maxplayers [players]", "Shows or sets the number of slots.", max_players),
    Command::new("sv_name [name]", "Shows or sets the server's name.", server_name),
    Command::new("sv_status", "Shows the map and the number of players.", status),
    Command::new("team_score [red/blue/both] [int_expr]", "Shows or changes the teams' scores. 0 is red, 1 blue, 2 both.", team_score),
    Command::new("timelimit [int_expr]", "Shows or changes this game's time limit, in minutes.", time_limit),
];

fn change_map(call: &Invocation) -> Outcome {
    call.server.change_game(call.text(0)?, &call.rest(1)?).or_else(|reason| {
        if !call.caller.is_person() {
            call.server.report(Kind::UnknownMap, format!("the map did not change: {reason}"));
        }
        refuse(reason)
    })
}

fn score_limit(call: &Invocation) -> Outcome {
    let change = call.optional(0, Invocation::change)?;
    call.require_game()?;
    call.server.with(|state| {
        change
            .inspect(|change| state.set_score_limit(change.apply_to_integer(state.score_limit())));
        call.reply(format!("Score Limit: {}", state.score_limit()));
    });
    Ok(())
}

fn time_limit(call: &Invocation) -> Outcome {
    let change = call.optional(0, Invocation::change)?;
    call.require_game()?;
    call.server.with(|state| {
        let before = state.rule(variant::TIME_LIMIT) / TICKS_PER_MINUTE;
        let minutes = change.map_or(before, |change| change.apply_to_integer(before).max(0));
        change.inspect(|_| {
            state.set(
                state.image.variant,
                variant::TIME_LIMIT,
                minutes.saturating_mul(TICKS_PER_MINUTE),
            )
        });
        call.reply(format!("Time Limit: {minutes} minutes"));
    });
    Ok(())
}

fn team_score(call: &Invocation) -> Outcome {
    // Here 0 is red, 1 blue and 2 both, unlike in the commands that disable objects.
    let only = match call.parsed::<usize>(0) {
        Ok(number @ 0..=2) => Team::BOTH.get(number).copied(),
        _ => call.team(0)?,
    };
    let change = call.optional(1, Invocation::change)?;
    call.require_game()?;
    call.server.with(|state| {
        for team in Team::BOTH
            .into_iter()
            .filter(|&team| only.is_none_or(|only| only == team))
            .map(|team| team as usize)
        {
            change.inspect(|change| {
                state.set_team_score(team, change.apply_to_integer(state.team_score(team)))
            });
        }
        call.reply(format!(
            "Red's score: {}, Blue's score: {}",
            state.team_score(0),
            state.team_score(1)
        ));
    });
    Ok(())
}

fn gravity(call: &Invocation) -> Outcome {
    let gravity = call.optional(0, Invocation::number)?;
    call.server.with(|state| {
        gravity.inspect(|&gravity| state.memory.write(state.image.gravity, gravity));
        call.reply(format!("Gravity: {:.6}", state.gravity()));
    });
    Ok(())
}

fn friendly_fire(call: &Invocation) -> Outcome {
    let named = ["defaults", "off", "shields", "on"]
        .iter()
        .position(|&word| call.text(0).is_ok_and(|it| it == word));
    let setting = named.map_or_else(
        || call.optional(0, |call, at| Ok(call.choice(at, 0..=3, None)? as usize)),
        |it| Ok(Some(it)),
    )?;
    call.server.with(|state| {
        setting.inspect(|&setting| state.friendly_fire = FRIENDLY_FIRE[setting]);
        let shown = FRIENDLY_FIRE.iter().position(|&it| it == state.friendly_fire).unwrap_or(0);
        call.reply(format!("sv_friendly_fire: {shown}"));
    });
    Ok(())
}

fn report_time(call: &Invocation) -> Outcome {
    let seconds = call.optional(0, Invocation::number)?;
    call.server.with(|state| {
        state.report_seconds = seconds.unwrap_or(state.report_seconds);
        call.reply(format!("sv_mapcycle_timeout: {}", state.report_seconds));
    });
    Ok(())
}

fn max_players(call: &Invocation) -> Outcome {
    let count = call.optional(0, |call, at| call.choice(at, 1..=16, None))?;
    call.server.with(|state| {
        let record = state.image.server_tail();
        count.inspect(|&count| state.set(record, server_tail::MAX_PLAYERS, count as u8));
        call.reply(format!("sv_maxplayers: {}", state.get(record, server_tail::MAX_PLAYERS)));
    });
    Ok(())
}

fn server_name(call: &Invocation) -> Outcome {
    let name = call.optional(0, Invocation::rest)?;
    call.server.with(|state| {
        name.inspect(|name| state.set(state.image.server, server::NAME, Wide(name.clone())));
        call.reply(format!("sv_name: {}", state.get(state.image.server, server::NAME).0));
    });
    Ok(())
}

fn status(call: &Invocation) -> Outcome {
    call.require_game()?;
    call.reply(call.server.with(|state| {
        let (count, slots) = (
            state.players().count(),
            state.get(state.image.server_tail(), server_tail::MAX_PLAYERS),
        );
        format!(
            "Dedicated server is running on map {} ({count} / {slots} players)",
            state.level.map.name
        )
    }));
    Ok(())
}
