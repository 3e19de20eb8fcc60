//! The manual's player commands, which need no admin.

use super::help::command_asked_about;
use super::information::kills_and_deaths;
use super::invocation::{Invocation, Outcome, Refusal, refuse, refuse_for_now};
use super::registry::Target;
use super::{Command, Source};
use crate::parts::clients::Client;
use crate::{Output, SAPP_VERSION};

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    Command::new("about", "Shows SAPP's version.", |call| call.answer(format!("SAPP version {SAPP_VERSION}, simulated by sappsim"))).level(-1),
    Command::new("afk", "Stops the caller respawning, until they say it again.", afk).level(0),
    Command::new("clead [ping]", "Under `no_lead`, leads as at this ping.", lead_at_ping).level(-1).offline(),
    Command::new("info", "Shows the server's name, players and map, and whether scrim mode is on.", information).level(-1),
    Command::new("lead [enabled]", "Under `no_lead`, leads all the same.", lead).level(-1).offline(),
    Command::new("list [generic/player/custom]", "Lists the commands that the caller may use.", list).level(-1),
    Command::new("login <password>", "Logs in to the admin account in the caller's name.", log_in).level(-1).verbatim(),
    Command::new("report [message]", "Under `anticheat`, sends a report. Here it goes to the log.", report).level(-1).offline(),
    Command::new("stats", "Shows the caller's kills, deaths and their ratio.", |call| call.answer(kills_and_deaths(call.server, call.own_player()?))).level(-1),
    Command::new("stfu", "Stops `say` and scripts' messages reaching the caller.", |call| set_deaf(call, true)).level(-1),
    Command::new("sv_stats", "Shows what the server has counted since SAPP was loaded.", statistics).level(-1),
    Command::new("unstfu", "Undoes `stfu`.", |call| set_deaf(call, false)).level(-1),
    Command::new("usage <command>", "Shows a command's arguments.", usage).level(-1),
    Command::new("whatsnext", "Shows the next game of the map cycle.", next_game).level(-1),
];

fn with_own<T>(call: &Invocation, action: impl FnOnce(&mut Client) -> T) -> Outcome<T> {
    call.server.client(call.own_player()?, action).ok_or(Refusal::Usage)
}

fn afk(call: &Invocation) -> Outcome {
    let is_away = with_own(call, |client| {
        client.is_away ^= true;
        client.is_away
    })?;
    call.answer(if is_away {
        "You are AFK, and will not respawn."
    } else {
        "You are no longer AFK."
    })
}

fn set_deaf(call: &Invocation, is_deaf: bool) -> Outcome {
    with_own(call, |client| client.is_deaf = is_deaf)?;
    call.answer(if is_deaf { "Server messages are blocked." } else { "Server messages are shown." })
}

fn require_no_lead(call: &Invocation) -> Outcome {
    if call.server.settings().no_lead { Ok(()) } else { refuse("No-lead mode is not enabled.") }
}

fn lead(call: &Invocation) -> Outcome {
    require_no_lead(call)?;
    let wanted = call.optional(0, Invocation::boolean)?;
    let leads = with_own(call, |client| {
        client.leads = wanted.unwrap_or(!client.leads);
        client.leads
    })?;
    call.answer(format!("lead: {leads}"))
}

fn lead_at_ping(call: &Invocation) -> Outcome {
    require_no_lead(call)?;
    let wanted = call.optional(0, Invocation::parsed)?;
    with_own(call, |client| {
        if client.leads {
            return refuse("Turn lead off first.");
        }
        client.lead_ping = wanted.unwrap_or(client.lead_ping);
        call.answer(format!("clead: {}", client.lead_ping))
    })?
}

fn information(call: &Invocation) -> Outcome {
    let scrim = if call.server.settings().scrim_mode { "on" } else { "off" };
    call.reply(call.server.substitute("Server: $svname", None));
    call.answer(
        call.server.substitute(
            &format!("Players: $pn  Map: $map  Mode: $mode  Scrim mode: {scrim}"),
            None,
        ),
    )
}

fn list(call: &Invocation) -> Outcome {
    let wanted = call.text(0).ok().map(str::to_lowercase);
    if wanted.as_deref().is_some_and(|it| !["generic", "player", "custom"].contains(&it)) {
        return Err(Refusal::Usage);
    }
    let group = |target: &Target| match target {
        Target::Custom(_) | Target::Added(_) => "custom",
        _ if COMMANDS.iter().any(|it| it.name() == target.own_name()) => "player",
        Target::BuiltIn(..) => "generic",
    };
    let available = call.available_commands().into_iter();
    let names: Vec<_> = available
        .filter(|it| wanted.as_ref().is_none_or(|wanted| wanted == group(&it.1)))
        .map(|it| it.0)
        .collect();
    call.list_names(&names)
}

fn log_in(call: &Invocation) -> Outcome {
    if !matches!(call.caller.source, Source::Chat | Source::Rcon) {
        return refuse("Only a player can log in, and only by themselves.");
    }
    match call.server.log_in(call.own_player()?, &call.rest(0)?) {
        Some(level) => call.answer(format!("You are logged in as a level {level} admin.")),
        None => refuse("Wrong name or password."),
    }
}

fn report(call: &Invocation) -> Outcome {
    if !call.server.settings().anticheat.0 {
        return refuse("Anticheat is not enabled.");
    }
    let text = format!("{} reports: {}", call.caller_name(), call.arguments.join(" "));
    call.server.log("REPORT", &text);
    call.server.emit(Output::Log { text });
    call.answer("Your report is noted.")
}

fn statistics(call: &Invocation) -> Outcome {
    let it = *call.server.tally.borrow();
    call.reply(format!(
        "Queries: {}  Join attempts: {}  Commands: {}  Events: {}",
        it.queries, it.joins, it.commands, it.events
    ));
    call.reply(format!(
        "Games: {}  Flags captured: {}  Chat messages: {}",
        it.games, it.captures, it.messages
    ));
    call.answer(format!(
        "Kills: {}  Betrayals: {}  Suicides: {}",
        it.kills, it.betrayals, it.suicides
    ))
}

fn usage(call: &Invocation) -> Outcome {
    call.answer(call.usage_of(&command_asked_about(call)?))
}

fn next_game(call: &Invocation) -> Outcome {
    let server = call.server;
    let next = server.rotation.borrow().peek(&server.active_cycle(), &server.lobby());
    if server.settings().mapvote {
        return call.answer("The next game will be voted on.");
    }
    match next {
        Some(game) => call.answer(format!("Next game: {} on {}", game.variant, game.map)),
        None => refuse_for_now("No map cycle is running."),
    }
}
