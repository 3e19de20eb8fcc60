//! The console's help with commands.

use super::Command;
use super::dispatch::{NO_RIGHTS, refusal_of_unknown};
use super::invocation::{Invocation, Outcome, Refusal};
use super::registry::Target;

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    Command::new("classify <command>", "Describes a command.", classify),
    Command::new("help [command]", "Lists the console's commands, those of CommandScript included, or describes one.", help),
];

fn help(call: &Invocation) -> Outcome {
    if call.has(0) {
        return classify(call);
    }
    let names: Vec<_> = call.available_commands().into_iter().map(|(name, _)| name).collect();
    call.list_names(&names)
}

fn classify(call: &Invocation) -> Outcome {
    let target = command_asked_about(call)?;
    let summary = match &target {
        Target::BuiltIn(_, command) => command.summary,
        Target::Custom(_) => "A custom command of commands.txt.",
        Target::Added(command) => &command.summary,
    };
    call.answer(format!("{}: {summary}", call.usage_of(&target)))
}

/// The command that the first argument names.
pub(super) fn command_asked_about(call: &Invocation) -> Outcome<Target> {
    let name = call.text(0)?.to_lowercase();
    call.resolve(&name).ok_or_else(|| match refusal_of_unknown(call, &name, &name) {
        // The caller had the right to ask, so this counts as a plain failure.
        Refusal::Forbidden => Refusal::Because(NO_RIGHTS.into()),
        other => other,
    })
}
