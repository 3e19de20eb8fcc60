//! Commands that kick and silence players.

use sappsim_world::PlayerIndex;

use super::invocation::{Invocation, Outcome, Refusal};
use super::{Class, Command};
use crate::parts::admins;
use crate::parts::chat::SilenceKind::{self, Mute, TextBan};

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    Command::new("k <player_expr> [reason]", "Kicks, and says so.", |call| remove(call, Some(("kicked", &call.rest(1).unwrap_or_default())), |_| {})).level(2),
    Command::new("mute <player_expr> [time]", "Bars an IP from chat, until a reload at the latest. A time is minutes, or like `1d12h`.", |call| silence(call, Mute)).level(2),
    Command::new("mutes", "Lists the mutes.", |call| list(call, Mute)).level(2),
    Command::new("sv_kick <player>", "Kicks, silently.", |call| remove(call, None, |_| {})).class(Class::Stock),
    Command::new("textban <player_expr> [time]", "Bars a CD key from chat, until a reload at the latest.", |call| silence(call, TextBan)).level(2),
    Command::new("textbans", "Lists the text bans.", |call| list(call, TextBan)).level(2),
    Command::new("textunban <index>", "Lifts a text ban.", |call| lift(call, TextBan)).level(2),
    Command::new("unmute <index>", "Lifts a mute.", |call| lift(call, Mute)).level(2),
];

/// Whether `adminban` lets the caller remove this player.
pub(super) fn may_remove(call: &Invocation, index: PlayerIndex) -> bool {
    let adminban = call.server.settings().adminban.0;
    call.caller.level.is_none_or(|own| admins::may_remove(adminban, own, call.server.level(index)))
}

/// Kicks each target whom the caller may, after running `ban` on them.
/// With a verb and a reason, everyone is told.
pub(super) fn remove(
    call: &Invocation,
    notice: Option<(&str, &str)>,
    ban: impl Fn(PlayerIndex),
) -> Outcome {
    // The silent ones are the engine's own, which know no player expressions.
    let targets = if notice.is_some() { call.targets(0)? } else { vec![call.plain_target(0)?] };
    let (allowed, spared): (Vec<_>, Vec<_>) =
        targets.into_iter().partition(|&index| may_remove(call, index));
    if allowed.is_empty() {
        return Err(Refusal::Forbidden);
    }
    for index in spared {
        call.reply(format!("{} is an admin whom you may not remove.", call.server.name(index)));
    }
    // The caller may be the first to go.
    let admin = call.caller_name();
    for index in allowed {
        if let Some((verb, reason)) = notice {
            let name = call.server.name(index);
            let reason = if reason.is_empty() { "No reason given" } else { reason };
            let line = |by: &str| format!("{name} was {verb} by {by}. Reason: {reason}");
            let is_hidden = call.server.settings().hide_admin;
            call.server.say(PlayerIndex::all(), &line(if is_hidden { "an admin" } else { &admin }));
            call.server.log("KICK", line(&admin));
            call.reply(line(&admin));
        }
        ban(index);
        call.server.kick(index);
    }
    Ok(())
}

fn silence(call: &Invocation, kind: SilenceKind) -> Outcome {
    let seconds = call.duration(1)?;
    call.each_target(|index| {
        if let Some(profile) = call.server.profile(index) {
            call.server.silences.borrow_mut().add(kind, &profile, seconds, call.server.unix_time());
        }
        call.reply(format!("{} is muted.", call.server.name(index)));
    })
}

fn list(call: &Invocation, kind: SilenceKind) -> Outcome {
    let silences = call.server.silences.borrow_mut().list(kind, call.server.unix_time());
    call.list_numbered(
        silences
            .iter()
            .map(|it| format!("{} {} {}", it.name, it.identity, call.time_left(it.until))),
    )
}

fn lift(call: &Invocation, kind: SilenceKind) -> Outcome {
    let index = call.parsed(0)?;
    let lifted = call.server.silences.borrow_mut().lift(kind, index, call.server.unix_time());
    call.answer(format!("{} may chat again.", lifted.ok_or(Refusal::no_entry(index))?.name))
}
