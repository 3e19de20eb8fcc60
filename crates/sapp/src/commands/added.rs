//! Commands that the host adds to the console, each of which prints one line, and help with all.

use super::dispatch::Target;
use super::invocation::{Invocation, Outcome, refuse};
use super::{Command, Source, haloscript, named};
use crate::{Output, Server};

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    Command::new("classify <command>", "Describes a command.", classify),
    Command::new("help [command]", "Lists the console's commands, those of CommandScript included, or describes one.", help),
];

#[derive(Clone, Debug)]
pub struct AddedCommand {
    /// In lower case.
    pub name: String,
    pub summary: String,
    pub text: String,
    pub color: u8,
}

/// Whether the engine, SAPP or sappsim has a command of this name.
pub fn is_built_in(name: &str) -> bool {
    named(name).is_some() || haloscript::UNSUPPORTED.split_whitespace().any(|real| real == name)
}

impl Server {
    /// Like the simulator's own commands, it is there for the console, and not for scripts or players.
    pub fn add_command(&self, command: AddedCommand) {
        self.store().added_commands.insert(command.name.clone(), command);
    }
}

impl AddedCommand {
    pub(super) fn run(&self, call: &Invocation) -> Outcome {
        if call.caller.source == Source::Remote {
            return call.answer(self.text.clone());
        }
        call.server.emit(Output::Console { text: self.text.clone(), color: Some(self.color) });
        Ok(())
    }
}

fn help(call: &Invocation) -> Outcome {
    if call.has(0) {
        return classify(call);
    }
    let names: Vec<_> =
        call.server.available_commands(call.caller).into_iter().map(|it| it.0).collect();
    call.list_names(&names)
}

fn classify(call: &Invocation) -> Outcome {
    let name = call.text(0)?.to_lowercase();
    let Some(target) = call.server.resolve(&name, call.caller) else {
        return refuse(call.server.refuse_unknown(&name, &name, call.caller).lines.concat());
    };
    let summary = match &target {
        Target::BuiltIn(_, command) => command.summary,
        Target::Custom(_) => "A custom command of commands.txt.",
        Target::Added(command) => &command.summary,
    };
    call.answer(format!("{}: {summary}", call.server.usage_of(&target)))
}
