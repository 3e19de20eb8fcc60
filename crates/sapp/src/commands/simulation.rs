//! Our own commands, which add simulated players and do what their clients would.

use sappsim_halo::layout::player;
use sappsim_world::{BodyPart, Input, Orders, PlayerIndex, Team};

use super::Command;
use super::invocation::{Invocation, Outcome, Refusal, refuse};
use crate::{ChatChannel, Hit, Newcomer, SimulatedClients};

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    Command::new("sim_aim <player_expr> <target>", "Aims at another player's head.", aim),
    Command::new("sim_bots <count>", "Adds players who play by themselves.", add_bots),
    Command::new("sim_chat <player_expr> <message>", "Types into chat, commands included.", |call| { let text = call.rest(1)?; call.each_target(|index| call.server.chat(index, &text, ChatChannel::Global)) }).verbatim(),
    Command::new("sim_hold <player_expr> [controls...]", "Holds controls such as `forward`, `fire` or `crouch`, by their names in specs, and lets the rest go.", hold),
    Command::new("sim_join <name> [option=value...]", "Adds a player who does nothing unasked. The options are `team`, `ip`, `hash`, `ping`, `level` and `password`.", join).verbatim(),
    Command::new("sim_kill <player_expr> <victim>", "Strikes a lethal blow, through the real damage path.", kill),
    Command::new("sim_leave <player_expr>", "Quits.", |call| call.each_target(|index| call.server.leave(index))),
    Command::new("sim_ping <player_expr> <ms>", "Changes the ping.", ping),
    Command::new("sim_play <player_expr>", "Lets the player play by themselves.", |call| call.each_target(|index| clients(call).give_orders(index, Some(Orders::Play)))),
    Command::new("sim_rcon <player_expr> <password> <command>", "Sends a command through rcon.", rcon).verbatim(),
    Command::new("sim_team <player_expr>", "Asks to change team.", change_team),
    Command::new("sim_walk <player_expr> <x> <y> <z>", "Sets off on foot.", |call| { let goal = call.vector(1)?; call.each_target(|index| clients(call).give_orders(index, Some(Orders::WalkTo(goal)))) }),
    Command::new("sim_warp <player_expr> <x> <y> <z>", "Turns up somewhere else, as on a bad connection.", warp),
];

fn clients<'a>(call: &'a Invocation) -> SimulatedClients<'a> {
    SimulatedClients::of(call.server)
}

fn admit(call: &Invocation, outcome: Result<PlayerIndex, crate::JoinRefusal>) -> Outcome {
    match outcome {
        Ok(index) => call.answer(call.server.substitute("$name is player $n.", Some(index))),
        Err(refusal) => refuse(format!("The player could not join: {refusal}.")),
    }
}

fn join(call: &Invocation) -> Outcome {
    let mut newcomer = Newcomer { name: call.text(0)?.into(), ..Newcomer::default() };
    for option in &call.arguments[1..] {
        set_option(&mut newcomer, option).ok_or(Refusal::Usage)?;
    }
    admit(call, call.server.join(newcomer))
}

fn set_option(newcomer: &mut Newcomer, option: &str) -> Option<()> {
    match option.split_once('=')? {
        ("team", name) => newcomer.team = Some(Team::named(name)?),
        ("ip", ip) => newcomer.ip = Some(ip.parse().ok()?),
        ("hash", hash) => newcomer.key_hash = Some(hash.into()),
        ("ping", ping) => newcomer.ping = Some(ping.parse().ok()?),
        ("level", level) => {
            newcomer.level = Some(level.parse().ok().filter(|it| (-1..=4).contains(it))?)
        }
        ("password", password) => newcomer.password = Some(password.into()),
        _ => return None,
    }
    Some(())
}

fn add_bots(call: &Invocation) -> Outcome {
    for _ in 0..call.choice(0, 1..=16, None)? {
        admit(call, clients(call).add_bot(Newcomer::default()))?;
    }
    Ok(())
}

fn hold(call: &Invocation) -> Outcome {
    let input =
        Input::named(call.arguments.iter().skip(1).map(String::as_str)).ok_or(Refusal::Usage)?;
    call.each_target(|index| clients(call).hold(index, input))
}

fn aim(call: &Invocation) -> Outcome {
    let (target, feet) = call.player_position(1)?;
    let head = clients(call).part_position(target, BodyPart::Head).unwrap_or(feet);
    call.each_living(|aimer, _, _| {
        clients(call).aim_at(aimer.index, head);
    })
}

fn warp(call: &Invocation) -> Outcome {
    let goal = call.vector(1)?;
    call.each_living(|target, _, _| {
        clients(call).warp(target.index, goal);
    })
}

fn kill(call: &Invocation) -> Outcome {
    let killer = call.targets(0)?[0];
    let (victim, _) = call.player_position(1)?;
    let name = call.server.name(victim);
    if clients(call).strike_dead(Some(killer), victim, Hit::default()) {
        Ok(())
    } else {
        refuse(format!("{name} has survived."))
    }
}

fn ping(call: &Invocation) -> Outcome {
    let ping = call.choice(1, 0..=i32::MAX, None)?;
    call.each_player(|target, _| call.server.with(|state| state.set(target, player::PING, ping)))
}

/// Words that were quoted are quoted again, unless one word is the whole command.
fn rcon(call: &Invocation) -> Outcome {
    let password = call.text(1)?;
    let first = call.text(2)?;
    let quote = |word: &String| {
        if word.is_empty() || word.contains(' ') { format!("\"{word}\"") } else { word.clone() }
    };
    let command = if call.has(3) {
        call.arguments[2..].iter().map(quote).collect::<Vec<_>>().join(" ")
    } else {
        first.into()
    };
    call.each_target(|index| call.server.rcon(index, password, &command))
}

fn change_team(call: &Invocation) -> Outcome {
    call.require_teams()?;
    call.each_player(|target, name| {
        if !call.server.request_team_change(target.index) {
            call.reply(format!("{name} may not change team."));
        }
    })
}
