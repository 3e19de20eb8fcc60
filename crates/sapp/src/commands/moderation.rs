//! Commands that say who may play, and who may give commands.

use sappsim_halo::memory::{Ansi, Wide};
use sappsim_world::PlayerIndex;

use super::Command;
use super::invocation::{Invocation, Outcome, refuse};

const MAX_PASSWORD_LENGTH: usize = 8;

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    Command::new("b <player_expr> [reason] [time]", "Bans by CD key, and says so. A time is minutes, or like `1d12h`.", ban).level(3),
    Command::new("bans", "The same as `sv_banlist`.", list_bans).level(3),
    Command::new("block_tc [enabled]", "Stops players changing team by themselves.", block_team_change),
    Command::new("inf <player_expr>", "Shows the index, address and CD key hash.", information).level(3),
    Command::new("k <player_expr> [reason]", "Kicks, and says so.", kick).level(2),
    Command::new("setadmin <player_expr> <level>", "Gives a level, -1 to 4, until the player leaves.", set_admin).inferred(),
    Command::new("sv_ban <player> [length]", "Bans by CD key, silently.", |call| { let length = call.duration(1)?; each_target(call, |index| call.server.ban(index, length)) }),
    Command::new("sv_banlist", "Lists the bans.", list_bans),
    Command::new("sv_kick <player>", "Kicks, silently.", |call| each_target(call, |index| call.server.kick(index))),
    Command::new("sv_password [password]", "Shows or sets the password for joining.", password),
    Command::new("sv_players", "Lists the players.", list_players),
    Command::new("sv_rcon_password [password]", "Shows or sets the rcon password. Without one, rcon is off.", rcon_password),
    Command::new("sv_tk_ban [bans]", "Shows or sets how many team kills earn a ban; 0 for none.", team_kill_limit),
    Command::new("sv_unban <#>", "Lifts a ban.", unban),
];

fn each_target(call: &Invocation, action: impl FnMut(PlayerIndex)) -> Outcome {
    call.targets(0).map(|targets| targets.into_iter().for_each(action))
}

fn announce_removal(call: &Invocation, index: PlayerIndex, verb: &str, reason: Option<&str>) {
    let (name, reason) = (call.server.name(index), reason.unwrap_or("No reason given"));
    let line = format!("{name} was {verb} by {}. Reason: {reason}", call.caller_name());
    call.server.say(PlayerIndex::all(), &line);
    call.reply(line);
}

fn kick(call: &Invocation) -> Outcome {
    each_target(call, |index| {
        announce_removal(call, index, "kicked", call.rest(1).ok().as_deref());
        call.server.kick(index);
    })
}

fn ban(call: &Invocation) -> Outcome {
    // Scripts give the time before the reason as often as after it, and leave reasons unquoted.
    let length = (1..call.arguments.len())
        .rev()
        .find_map(|position| Some((position, call.duration(position).ok()?)));
    let words = call
        .arguments
        .iter()
        .enumerate()
        .skip(1)
        .filter(|(at, _)| length.is_none_or(|it| it.0 != *at));
    let reason = words.map(|(_, word)| word.as_str()).collect::<Vec<_>>().join(" ");
    each_target(call, |index| {
        announce_removal(call, index, "banned", Some(reason.as_str()).filter(|it| !it.is_empty()));
        call.server.ban(index, length.and_then(|it| it.1));
    })
}

fn list_bans(call: &Invocation) -> Outcome {
    for (number, ban) in call.server.store().bans.iter().enumerate() {
        let seconds = ban.until.map(|end| end.saturating_sub(call.server.uptime()) / 30);
        let left = seconds.map_or("indefinite".into(), |seconds| format!("{seconds} s left"));
        call.reply(format!("{number}: {} {} {left}", ban.name, ban.key_hash));
    }
    Ok(())
}

fn unban(call: &Invocation) -> Outcome {
    let number: usize = call.parsed(0)?;
    let Some(ban) =
        call.server.change_bans(|bans| (number < bans.len()).then(|| bans.remove(number)))
    else {
        return refuse(format!("There is no ban #{number}."));
    };
    call.reply(format!("Unbanning {}.", ban.name));
    Ok(())
}

fn information(call: &Invocation) -> Outcome {
    each_target(call, |index| {
        call.reply(
            call.server
                .substitute("Name: $name  Index: $n  IP: $ip  CD-Key Hash: $hash", Some(index)),
        );
    })
}

fn list_players(call: &Invocation) -> Outcome {
    call.reply("Number\tName\tTeam\tPing\tScore\tBetrayals");
    for index in PlayerIndex::all().filter(|&index| call.server.is_present(index)) {
        call.reply(call.server.substitute("$n\t$name\t$team\t$ping\t$score\t$tk", Some(index)));
    }
    Ok(())
}

fn set_admin(call: &Invocation) -> Outcome {
    let level = call.choice(1, -1..=4, None)? as i8;
    each_target(call, |index| _ = call.server.client(index, |client| client.level = level))
}

fn block_team_change(call: &Invocation) -> Outcome {
    let blocks = &mut call.server.store().settings.blocks_team_change;
    *blocks = call.optional(0, Invocation::boolean)?.unwrap_or(*blocks);
    call.reply(format!("block_tc: {blocks}"));
    Ok(())
}

fn team_kill_limit(call: &Invocation) -> Outcome {
    if let Some(limit) = call.optional(0, Invocation::parsed)? {
        call.server.store().team_kill_limit = Some(limit);
    }
    call.reply(format!("sv_tk_ban: {}", call.server.team_kill_limit()));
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
    call.reply(format!("sv_password: {}", call.server.password()));
    Ok(())
}

fn rcon_password(call: &Invocation) -> Outcome {
    let password = new_password(call)?;
    call.server.with(|state| {
        password.inspect(|it| state.memory.write(state.image.rcon_password, Ansi::<9>(it.clone())));
        call.reply(format!(
            "sv_rcon_password: {}",
            state.memory.read::<Ansi<9>>(state.image.rcon_password).0
        ));
    });
    Ok(())
}
