//! Commands that send text.

use super::Command;
use super::invocation::{Invocation, Outcome, refuse};
use crate::server::Settings;
use crate::{Channel, Output};

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    Command::new("admin_prefix [prefix]", "Shows or sets what goes before an admin's `say`.", |call| prefix(call, |it| &mut it.admin_prefix)),
    Command::new("log_note <message>", "Adds a line to the log.", |call| call.rest(0).map(|text| call.server.emit(Output::Log { text }))),
    Command::new("msg_prefix [prefix]", "Shows or sets what goes before a script's `say`.", |call| prefix(call, |it| &mut it.message_prefix)),
    Command::new("rprint <player_expr> <message>", "Prints on players' consoles.", print).inferred(),
    Command::new("say <player_expr> <message>", "Sends chat in the server's name.", say).inferred(),
    Command::new("usage <command>", "Shows a command's arguments.", usage).level(-1),
];

fn prefix(call: &Invocation, field: fn(&mut Settings) -> &mut String) -> Outcome {
    let settings = &mut call.server.store().settings;
    if let Some(text) = call.optional(0, Invocation::rest)? {
        *field(settings) = text;
    }
    call.reply(format!("Prefix: \"{}\"", field(settings)));
    Ok(())
}

fn print(call: &Invocation) -> Outcome {
    let text = call.rest(1)?;
    call.server.send(call.targets(0)?, Channel::Console, text);
    Ok(())
}

fn say(call: &Invocation) -> Outcome {
    let (text, targets) = (call.rest(1)?, call.targets(0)?);
    if call.caller.is_person() {
        let line = format!("{}{text}", call.server.store().settings.admin_prefix);
        call.server.send(targets, Channel::Chat, line);
    } else {
        call.server.say(targets, &text);
    }
    Ok(())
}

fn usage(call: &Invocation) -> Outcome {
    let name = call.text(0)?.to_ascii_lowercase();
    let Some(command) = super::named(&name) else {
        return refuse(call.server.refuse_unbuilt(&name, &name, call.caller));
    };
    call.reply(command.usage);
    Ok(())
}
