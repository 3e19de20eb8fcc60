//! Commands for the maps and the rules of games.

use sappsim_halo::layout::variant;
use sappsim_world::Team;

use super::invocation::{Invocation, Outcome};
use super::{Class, Command, stock};
use crate::server::TICKS_PER_MINUTE;

/// A day.
const MAX_HILL_SECONDS: i32 = 86_400;

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    Command::new("gravity [float]", "Shows or sets gravity, in world units a tick squared.", gravity).class(Class::Naughty),
    Command::new("hill_timer [int_expr]", "Shows or changes the seconds that a moving hill stays, 60 at first.", hill_time),
    Command::new("map <map> <gametype>", "The same as `sv_map`.", stock::change_map).level(3),
    Command::new("map_download <map>", "Downloads a map.", |call| call.answer(format!("{} was not downloaded: there is no internet here.", call.text(0)?))).offline(),
    Command::new("map_load <map>", "Makes a map ready, and says whether it can be played.", load_map).inferred(),
    Command::new("map_query <text>", "Searches the maps that can be downloaded.", |call| call.answer(format!("{} was not looked for: there is no internet here.", call.text(0)?))).offline(),
    Command::new("maplist", "Lists the maps, three on a line.", |call| call.list(call.server.catalog.map_names().chunks(3).map(|row| row.iter().map(|name| format!("{name:24}")).collect::<String>().trim_end().into()))).level(3),
    Command::new("reload_gametypes", "Counts the variants. Here `savegames` is read whenever one is needed.", |call| call.answer(format!("{} game variants are loaded.", call.server.catalog.variant_names().len()))),
    Command::new("scorelimit [int_expr]", "Shows or changes this game's score limit.", score_limit),
    Command::new("team_score [red/blue/both] [int_expr]", "Shows or changes the teams' scores. 0 is red, 1 blue, 2 both.", team_score).class(Class::Naughty),
    Command::new("timelimit [int_expr]", "Shows or changes this game's time limit, in minutes.", time_limit),
];

fn load_map(call: &Invocation) -> Outcome {
    let name = call.text(0)?;
    let edition = call.server.edition();
    call.server.catalog.level(name, edition).map_err(|reason| call.unknown_game(reason))?;
    call.answer(format!("{name} is loaded."))
}

fn hill_time(call: &Invocation) -> Outcome {
    let change = call.optional(0, Invocation::change)?;
    call.server.with(|state| {
        if let Some(change) = change {
            state.hill_seconds =
                change.apply_to_integer(state.hill_seconds).clamp(1, MAX_HILL_SECONDS);
        }
        call.answer(format!("hill_timer: {}", state.hill_seconds))
    })
}

fn score_limit(call: &Invocation) -> Outcome {
    let change = call.optional(0, Invocation::change)?;
    call.require_game()?;
    call.server.with(|state| {
        if let Some(change) = change {
            state.set_score_limit(change.apply_to_integer(state.score_limit()));
        }
        call.reply(format!("Score Limit: {}", state.score_limit()));
    });
    Ok(())
}

fn time_limit(call: &Invocation) -> Outcome {
    let change = call.optional(0, Invocation::change)?;
    call.require_game()?;
    let before = call.server.with(|state| state.rule(variant::TIME_LIMIT)) / TICKS_PER_MINUTE;
    let minutes = change.map(|change| change.apply_to_integer(before).max(0));
    if let Some(minutes) = minutes {
        call.server.set_time_limit(minutes);
    }
    call.answer(format!("Time Limit: {} minutes", minutes.unwrap_or(before)))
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
        for team in Team::BOTH {
            if let Some(change) = change
                && only.is_none_or(|only| only == team)
            {
                let score = change.apply_to_integer(state.team_score(team as usize));
                state.set_team_score(team as usize, score);
            }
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
        if let Some(gravity) = gravity {
            state.memory.write(state.image.gravity, gravity);
        }
        call.reply(format!("Gravity: {:.6}", state.gravity()));
    });
    Ok(())
}
