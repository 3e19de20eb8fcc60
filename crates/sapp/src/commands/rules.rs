//! Commands for events, custom variables and custom commands.

use sappsim_world::PlayerIndex;

use super::dispatch::UNCHANGEABLE;
use super::invocation::{Invocation, Outcome, Refusal, refuse, refuse_for_now};
use super::registry::Target;
use super::{Command, named};
use crate::Callback;
use crate::files::{CustomCommand, EventRule, Row};
use crate::variables::CustomVariables;

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    Command::new("cevent <name> [player number]", "Raises `event_custom`.", custom_event),
    Command::new("cmd_add <command> [#arguments...] <command sequence> [level]", "Adds a custom command to commands.txt.", add_command).verbatim(),
    Command::new("cmd_del <command>", "Removes a custom command.", delete_command),
    Command::new("eventdel <index>", "Removes a line from events.txt.", delete_event),
    Command::new("events", "Lists the lines of events.txt.", |call| call.list_rows(EventRule::to_line)),
    Command::new("eventsdel <index>", "The same as `eventdel`, as the manual spells it.", delete_event),
    Command::new("setcmd <command> <name/level>", "Gives a command another name, or another level, until a reload.", change_command),
    Command::new("var_add <name> <type>", "Makes a variable: 0 to 2 a global string, integer, float; 3 to 5 one for each player.", add_variable),
    Command::new("var_conv <name>", "Turns an integer variable into a float, or back.", |call| with_variable(call, CustomVariables::convert)),
    Command::new("var_del <name>", "Deletes a variable.", |call| with_variable(call, CustomVariables::remove)),
    Command::new("var_list", "Lists the custom variables.", |call| call.list(call.server.custom_variables().list().map(|(name, kind)| format!("{name}: {kind}")))),
    Command::new("var_set <name> <value_expr> [player number]", "Sets a variable.", set_variable),
    Command::new("w8 <seconds>", "In an event or a sequence, puts off the rest.", pause),
    Command::new("wait <milliseconds>", "In an event or a sequence, puts off the rest.", pause),
];

/// A sequence deals with these itself, so this is one that stands alone.
fn pause(call: &Invocation) -> Outcome {
    call.number(0)?;
    refuse("This command can only be used in an event or a sequence.")
}

fn player_argument(call: &Invocation, position: usize) -> Outcome<Option<PlayerIndex>> {
    Ok(call.optional(position, Invocation::parsed)?.and_then(PlayerIndex::from_number))
}

fn custom_event(call: &Invocation) -> Outcome {
    call.server.raise_for(
        Callback::Custom,
        player_argument(call, 1)?,
        &[("ename", call.text(0)?.into())],
    );
    Ok(())
}

fn delete_event(call: &Invocation) -> Outcome {
    call.answer(format!("Removed {}", call.remove_row::<EventRule>(0)?.to_line()))
}

fn add_command(call: &Invocation) -> Outcome {
    let name = call.text(0)?.to_lowercase();
    let parameters: Vec<_> =
        call.arguments[1..].iter().take_while(|it| it.starts_with('#')).cloned().collect();
    let commands = call.text(parameters.len() + 1)?.into();
    let level =
        call.choice(parameters.len() + 2, -1..=4, Some(CustomCommand::USUAL_LEVEL.into()))? as i8;
    require_free(call, &name)?;
    let command = CustomCommand { name, parameters, commands, level, origin: Default::default() };
    Ok(call.server.edit_files(|files| files.insert_row(None, &command))?)
}

fn require_free(call: &Invocation, name: &str) -> Outcome {
    if named(name).is_some() || call.resolve(name).is_some() {
        return refuse(format!("There is already a command '{name}'."));
    }
    Ok(())
}

fn target(call: &Invocation) -> Outcome<Target> {
    let name = call.text(0)?.to_lowercase();
    Ok(call.resolve(&name).ok_or_else(|| format!("There is no command '{name}'."))?)
}

fn delete_command(call: &Invocation) -> Outcome {
    let Target::Custom(command) = target(call)? else {
        return refuse("Only a custom command can be removed.");
    };
    call.server.edit_files(|files| files.remove_row(0, &command))?;
    call.server.commands.borrow_mut().forget(&command.name);
    Ok(())
}

fn change_command(call: &Invocation) -> Outcome {
    let new = call.text(1)?.to_lowercase();
    let target = target(call)?;
    if target.own_name() == UNCHANGEABLE {
        return refuse(format!("'{UNCHANGEABLE}' cannot be changed."));
    }
    if call.number(1).is_ok() {
        // 5 is above every admin, which leaves the command to the console.
        let level = call.choice(1, -1..=5, None)? as i8;
        call.server.commands.borrow_mut().set_level(&target, level);
        return call.answer(format!("'{}' needs level {level}.", call.text(0)?));
    }
    if new.is_empty() || new.contains(char::is_whitespace) {
        return Err(Refusal::Usage);
    }
    if new != target.own_name() && call.resolve(&new).is_some() {
        return refuse(format!("There is already a command '{new}'."));
    }
    call.reply(format!("'{}' is now '{new}'.", call.text(0)?));
    call.server.commands.borrow_mut().rename(&target, new);
    Ok(())
}

/// Refuses unless `action` finds the variable that the first argument names.
fn with_variable(call: &Invocation, action: fn(&mut CustomVariables, &str) -> bool) -> Outcome {
    let name = call.text(0)?;
    let is_found = action(&mut call.server.custom_variables(), name);
    if !is_found {
        let reason = format!("There is no such variable as '{name}'.");
        return Err(Refusal::Misnamed {
            reason,
            hint: call.server.custom_variables().hint_at(name),
        });
    }
    Ok(())
}

fn add_variable(call: &Invocation) -> Outcome {
    let name = call.text(0)?;
    let kind = call.choice(1, 0..=5, None)?;
    if call.server.custom_variables().add(name, kind.into()) {
        Ok(())
    } else {
        refuse_for_now(format!("Variable '{name}' already exists."))
    }
}

fn set_variable(call: &Invocation) -> Outcome {
    let name = call.text(0)?;
    let value = call.text(1)?;
    let player = player_argument(call, 2)?;
    with_variable(call, |variables, name| variables.exists(name))?;
    call.server.custom_variables().set(name, player, value).ok_or(Refusal::Usage)
}
