//! Commands that show the server and its players, and that add to the query's reply.

use sappsim_halo::layout::player;
use sappsim_world::{Object, PlayerIndex};

use super::Command;
use super::invocation::{Invocation, Outcome, Refusal, refuse};
use crate::Server;
use crate::clock::duration_text;

/// `afks` lists a player who has touched no control for this long.
const AFK_SECONDS: u32 = 30;

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    Command::new("afks", "Lists the players who have said `afk`, or been idle for 30 s.", list_away).level(0).inferred(),
    Command::new("aimbot_scores", "Lists the players' scores under `aimbot_ban`.", |call| call.list(call.about_players("$n: $name $botscore"))).inferred(),
    Command::new("alias <player_expr>", "Lists the names under which a player's key has played.", aliases),
    Command::new("beep [Hz] [ms]", "Beeps on the host.", beep).offline(),
    Command::new("cpu", "Under `serve`, shows the host's processor, load and system.", host),
    Command::new("d <player_expr>", "Shows a player's state, addresses and IDs.", details),
    Command::new("files", "Shows where the server's files are.", |call| call.list(call.server.files.borrow().show_all())),
    Command::new("inf <player_expr>", "Shows the index, address and CD key hash.", |call| call.describe_targets("Name: $name  Index: $n  IP: $ip  CD-Key Hash: $hash")).level(3),
    Command::new("ip <player_expr>", "Shows the address.", |call| call.describe_targets("$name's IP: $ip")).level(3).inferred(),
    Command::new("kdr <player_expr>", "Shows kills, deaths and their ratio.", |call| call.each_target(|index| call.reply(kills_and_deaths(call.server, index)))).level(0),
    Command::new("pl", "Lists the players, two on a line.", list_in_columns).level(2),
    Command::new("query_add <key> <value>", "Adds a pair to the query's reply, or replaces one.", add_pair),
    Command::new("query_del <index or name>", "Undoes `query_add`.", delete_pair),
    Command::new("query_list", "Lists what `query_add` has added.", |call| call.list_numbered(call.server.remote.borrow().query_pairs().iter().map(|(key, value)| format!("{key} = {value}")))),
    Command::new("remote_console_list", "Lists who is logged in to the remote console.", |call| call.list(call.server.remote.borrow().logins().to_vec())),
    Command::new("skips", "Lists the players who want to skip the map.", |call| call.list(call.server.votes.borrow().skippers().into_iter().map(|index| call.server.name(index)))).level(0),
    Command::new("uptime", "Shows how long the server and, under `serve`, the host have run.", uptime).level(0),
    Command::new("yeye", "SAPP has this name, and nothing is known of it. It answers `unsupported`.", |call| Err(call.unsupported("'yeye'".into(), "SAPP has a command 'yeye', but what it does is not known".into()))).inferred(),
];

pub(super) fn kills_and_deaths(server: &Server, index: PlayerIndex) -> String {
    let [kills, deaths] = server.with(|state| {
        [player::KILLS, player::DEATHS]
            .map(|field| state.player(index).map_or(0, |it| state.get(it, field)))
    });
    let ratio = f32::from(kills) / f32::from(deaths.max(1));
    format!("{}'s kills: {kills}  Deaths: {deaths}  K/D: {ratio:.2}", server.name(index))
}

fn list_away(call: &Invocation) -> Outcome {
    let server = call.server;
    let is_away = |&index: &PlayerIndex| {
        server.idle_seconds(index) >= AFK_SECONDS
            || server.client(index, |it| it.is_away) == Some(true)
    };
    call.list(
        PlayerIndex::all()
            .filter(is_away)
            .map(|index| server.substitute("$n: $name, idle for $afk s", Some(index))),
    )
}

fn aliases(call: &Invocation) -> Outcome {
    call.each_target(|index| {
        let names = call
            .server
            .profile(index)
            .map(|it| call.server.files.borrow().aliases(&it.key_hash))
            .unwrap_or_default();
        let names = if names.is_empty() { "none recorded".into() } else { names.join(", ") };
        call.reply(format!("{}'s aliases: {names}", call.server.name(index)));
    })
}

fn beep(call: &Invocation) -> Outcome {
    let [hertz, length] = [0, 1].map(|position| call.choice(position, 0..=i32::MAX, Some(1000)));
    call.answer(format!("Beep: {} Hz for {} ms", hertz?, length?))
}

fn host(call: &Invocation) -> Outcome {
    let Some(load) = call.server.remote.borrow().host_load() else {
        return call.answer("CPU: simulated. The host's own figures are shown only under serve.");
    };
    call.reply(format!(
        "CPU: {}  Load: {}%  This server's: {}%",
        load.processor, load.cpu_percent, load.own_cpu_percent
    ));
    call.answer(format!("Memory load: {}%  System: {}", load.memory_percent, load.system))
}

fn uptime(call: &Invocation) -> Outcome {
    call.reply(format!("Server uptime: {}", duration_text(call.server.now().seconds() as u64)));
    if let Some(load) = call.server.remote.borrow().host_load() {
        call.reply(format!("System uptime: {}", duration_text(load.uptime_seconds)));
    }
    Ok(())
}

fn details(call: &Invocation) -> Outcome {
    call.each_player(|target, _| {
        let server = call.server;
        let index = target.index;
        let own = server.substitute("Name: $name  Team: $team  Level: $lvl", Some(index));
        call.reply(format!(
            "{own}  Table index: {}  Machine index: {}",
            target.slot(),
            index.machine()
        ));
        let vitals = server.substitute(
            "Shield: $sh  Health: $hp  Invisible: $invis  x: $x y: $y z: $z",
            Some(index),
        );
        server.with(|state| {
            let Some((_, biped)) = state.living(index) else { return };
            call.reply(format!("Speed: {:.2}  {vitals}", state.get(target, player::SPEED)));
            for (label, found) in [
                ("Object", Some(biped)),
                ("Weapon", state.held_weapon(biped)),
                ("Vehicle", state.vehicle(biped)),
            ] {
                if let Some(Object { address, id, .. }) = found {
                    call.reply(format!("{label} address: 0x{:08X}  ID: 0x{:08X}", address.0, id.0));
                }
            }
        });
    })
}

fn list_in_columns(call: &Invocation) -> Outcome {
    let cells = call.about_players("$n. $name ($team)");
    call.list(
        cells
            .chunks(2)
            .map(|pair| format!("{:24}{}", pair[0], pair[1..].concat()).trim_end().into()),
    )
}

fn add_pair(call: &Invocation) -> Outcome {
    let key = call.text(0)?;
    if key.is_empty() {
        return Err(Refusal::Usage);
    }
    let value = call.rest(1)?;
    call.server.remote.borrow_mut().set_query_pair(key, value);
    Ok(())
}

fn delete_pair(call: &Invocation) -> Outcome {
    let key = call.text(0)?;
    if call.server.remote.borrow_mut().remove_query_pair(key).is_none() {
        return refuse(format!("There is no query entry '{key}'."));
    }
    Ok(())
}
