//! Commands that send text.

use sappsim_halo::Edition;
use sappsim_world::PlayerIndex;

use super::invocation::{Invocation, Outcome};
use super::{Class, Command};
use crate::{Channel, Output};

/// What each letter after a backslash stands for.
const RECEIVER_CODES: [(char, &str); 3] = [('n', "$name"), ('t', "$team"), ('o', "$oteam")];

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    Command::new("log_note <message>", "Adds a line to SAPP's log.", note),
    Command::new("rprint <player_expr> <message>", "Prints on players' consoles.", |call| send(call, Channel::Console, "")).inferred(),
    Command::new("say <player_expr> <message>", "Sends chat in the server's name. `\\n`, `\\t` and `\\o` become each receiver's name, team and opposing team.", say).inferred(),
    Command::new("sv_log_note <string>", "Adds a line to the engine's log.", |call| call.rest(0).map(|text| call.server.engine_log("NOTE", text))).class(Class::Stock),
    Command::new("sv_say <message>", "Sends chat to everyone, as the engine does.", say_as_engine).class(Class::Stock).inferred(),
    Command::new("tell <player_expr> <message>", "Sends chat in the caller's name.", |call| send(call, Channel::Chat, &format!("{}: ", call.caller_name()))).inferred(),
    Command::new("text <message> [color]", "Prints on the server's console.", print).inferred(),
];

fn send(call: &Invocation, channel: Channel, prefix: &str) -> Outcome {
    let text = call.rest(1)?;
    call.server.send(call.targets(0)?, channel, format!("{prefix}{text}"));
    Ok(())
}

fn say(call: &Invocation) -> Outcome {
    let settings = call.server.settings();
    let prefix =
        if call.caller.is_person() { &settings.admin_prefix } else { &settings.msg_prefix };
    let text = call.rest(1)?;
    if !RECEIVER_CODES.iter().any(|(code, _)| text.contains(&format!("\\{code}"))) {
        return send(call, Channel::Chat, prefix);
    }
    for index in call.targets(0)? {
        call.server.send(
            [index],
            Channel::Chat,
            format!("{prefix}{}", for_receiver(call, &text, index)),
        );
    }
    Ok(())
}

fn for_receiver(call: &Invocation, text: &str, index: PlayerIndex) -> String {
    let mut pieces = text.split('\\');
    let mut filled = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        match RECEIVER_CODES.iter().find(|(code, _)| piece.starts_with(*code)) {
            Some((_, variable)) => {
                filled.extend([&call.server.substitute(variable, Some(index)), &piece[1..]])
            }
            None => filled.extend(["\\", piece]),
        }
    }
    filled
}

fn say_as_engine(call: &Invocation) -> Outcome {
    let has_prefix = call.server.settings().say_prefix || call.server.edition() != Edition::Ce;
    let prefix = if has_prefix { "** SERVER ** " } else { "" };
    call.server.send(PlayerIndex::all(), Channel::Chat, format!("{prefix}{}", call.rest(0)?));
    Ok(())
}

fn note(call: &Invocation) -> Outcome {
    let text = call.rest(0)?;
    call.server.log("NOTE", &text);
    call.server.emit(Output::Log { text });
    Ok(())
}

fn print(call: &Invocation) -> Outcome {
    let color = call.optional(1, Invocation::parsed)?;
    call.server.emit(Output::Console { text: call.text(0)?.into(), color });
    Ok(())
}
