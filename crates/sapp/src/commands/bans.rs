//! Commands that ban by CD key and by address.

use sappsim_world::PlayerIndex;

use super::invocation::{Invocation, Outcome, Refusal};
use super::moderation::{may_remove, remove};
use super::{Class, Command};
use crate::files::{Files, IpBan, KeyBan, parse_range};

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    Command::new("b <player_expr> [reason] [time]", "Bans by CD key, and says so. A time is minutes, or like `1d12h`.", ban_key).level(3),
    Command::new("bans", "The same as `sv_banlist`.", list_key_bans).level(3),
    Command::new("ipban <player_expr> [time] [reason]", "Bans by IP, and says so.", ban_address).level(3),
    Command::new("ipbans", "Lists the IP bans.", list_ip_bans).level(3),
    Command::new("iprangeban <name> <IP range> [reason] [time]", "Bans a range such as `192.0.2.0/24`.", ban_range).level(3),
    Command::new("ipunban <index>", "Lifts an IP ban.", |call| call.answer(format!("Unbanning {}.", call.remove_row::<IpBan>(0)?.name))).level(3),
    Command::new("refresh_ipbans", "Reads ipbans.txt anew.", |call| { call.server.read_files(Files::read_table::<IpBan>); Ok(()) }).inferred(),
    Command::new("sv_ban <player> [length]", "Bans by CD key, silently.", ban_key_silently).class(Class::Stock),
    Command::new("sv_banlist", "Lists the CD key bans.", list_key_bans).class(Class::Stock),
    Command::new("sv_banlist_file [suffix]", "Shows where the ban list is, or switches to `bannedSUFFIX.txt`.", ban_file).class(Class::Stock),
    Command::new("sv_unban <#>", "Lifts a CD key ban, and forgets its count.", unban_key).class(Class::Stock),
    Command::new("ub <#>", "The same as `sv_unban`.", unban_key).level(3).inferred(),
];

/// Scripts give the time before the reason as often as after it, and leave reasons unquoted.
fn reason_and_length(call: &Invocation, first: usize) -> (String, Option<u64>) {
    let ends = [call.arguments.len().saturating_sub(1).max(first), first];
    let length = ends
        .into_iter()
        .filter(|&at| call.has(at))
        .find_map(|at| Some((at, call.duration(at).ok()?)));
    let words = call
        .arguments
        .iter()
        .enumerate()
        .skip(first)
        .filter(|(at, _)| length.is_none_or(|it| it.0 != *at));
    (words.map(|(_, word)| word.as_str()).collect::<Vec<_>>().join(" "), length.and_then(|it| it.1))
}

fn ban_key(call: &Invocation) -> Outcome {
    let (reason, length) = reason_and_length(call, 1);
    remove(call, Some(("banned", &reason)), |index| call.server.ban_key(index, length))
}

fn ban_key_silently(call: &Invocation) -> Outcome {
    let length = call.duration(1)?;
    remove(call, None, |index| call.server.ban_key(index, length))
}

fn ban_address(call: &Invocation) -> Outcome {
    let (reason, length) = reason_and_length(call, 1);
    remove(call, Some(("banned", &reason)), |index| call.server.ban_address(index, &reason, length))
}

fn ban_range(call: &Invocation) -> Outcome {
    let server = call.server;
    let range = parse_range(call.text(1)?).ok_or(Refusal::Usage)?;
    let (reason, length) = reason_and_length(call, 2);
    let is_within =
        |&index: &_| server.profile(index).is_some_and(|it| range.contains(it.address.ip()));
    let within: Vec<_> = PlayerIndex::all().filter(is_within).collect();
    if !within.iter().all(|&index| may_remove(call, index)) {
        return Err(Refusal::Forbidden);
    }
    server.ban_range(call.text(0)?, range, &reason, length)?;
    if server.settings().full_ipban {
        for index in within {
            server.kick(index);
        }
    }
    call.answer(format!("Banned {range}."))
}

fn list_key_bans(call: &Invocation) -> Outcome {
    call.list_rows(|ban: &KeyBan| {
        format!("{} {} {}", ban.name, ban.key_hash, call.time_left(ban.until))
    })
}

fn list_ip_bans(call: &Invocation) -> Outcome {
    call.list_rows(|ban: &IpBan| {
        format!("{} {} {} {}", ban.name, ban.range, call.time_left(ban.until), ban.reason)
            .trim_end()
            .into()
    })
}

fn unban_key(call: &Invocation) -> Outcome {
    call.answer(format!("Unbanning {}.", call.remove_row::<KeyBan>(0)?.name))
}

fn ban_file(call: &Invocation) -> Outcome {
    let server = call.server;
    if let Ok(suffix) = call.text(0) {
        if !suffix.chars().all(|it| it.is_alphanumeric() || "_-".contains(it)) {
            return Err(Refusal::Usage);
        }
        server.files.borrow_mut().set_ban_file_suffix(suffix);
        server.read_files(Files::read_table::<KeyBan>);
    }
    let files = server.files.borrow();
    call.answer(format!("sv_banlist_file: {}", files.show(&files.name_of::<KeyBan>())))
}
