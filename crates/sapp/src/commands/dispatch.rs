//! Running one command: finding it, checking the caller's rights, and answering.

use sappsim_findings::NoteKind;

use super::caller::{Caller, Source};
use super::invocation::{Invocation, Outcome, Refusal, refuse};
use super::registry::Target;
use super::response::{Reply, ReplyLine, Status};
use super::{Class, Command, UNSUPPORTED, all, haloscript, logging, named, sequences, slips};
use crate::call_log::Category;
use crate::parts::admins::TOP_LEVEL;
use crate::variables::Substitution;
use crate::{Fidelity, Kind, Output, Server, did_you_mean, syntax};

pub(super) const NO_RIGHTS: &str = "You do not have the rights to execute this command!";
/// The one command that, by the manual, neither `setcmd` nor a script can change or block.
pub(super) const UNCHANGEABLE: &str = "login";

/// Each with what SAPP 10 has in its place.
const FORMER_COMMANDS: [(&str, &str); 3] = [("disable_sj", "sj_level"), ("v1", "v"), ("v2", "v")];

pub(crate) fn execute(server: &Server, line: &str, caller: &Caller) -> Reply {
    let words = syntax::command_words(line);
    if words.is_empty() || server.halted().is_some() {
        return Reply { status: Status::Failed, lines: Vec::new() };
    }
    let name = words[0].to_lowercase();
    server.reporter.on_behalf_of(caller.origin.clone(), server.scripts().depth(), || {
        let viewer = server.viewer(caller);
        let Some(target) = server.commands.borrow().resolve(&name, &viewer) else {
            let call = Invocation::new(server, caller, &[]);
            if haloscript::names_scenario_things(&name, line)
                && haloscript::assume_scenario_name(server, line.trim())
            {
                return call.finish(Ok(()));
            }
            let refusal = refusal_of_unknown(&call, &name, line);
            return call.finish(Err(refusal));
        };
        logging::log_command(server, line, &target, caller);
        if !server.commands.borrow().may_use(&target, &viewer) {
            return Invocation::new(server, caller, &[]).finish(Err(Refusal::Forbidden));
        }
        run(server, &target, line, &words[1..], caller)
    })
}

fn run(server: &Server, target: &Target, line: &str, words: &[&str], caller: &Caller) -> Reply {
    let is_verbatim = matches!(target, Target::BuiltIn(_, command) if command.is_verbatim);

    // Values go in after the line is cut up, so that a name with a quote in it stays one word.
    let substitution = Substitution::new(server, caller.player);
    let fill = |(position, &word): (usize, &&str)| match target {
        Target::BuiltIn(_, command) if command.takes_verbatim(position) => {
            substitution.fill_only_parameters(word, &caller.parameters)
        }
        _ => substitution.fill_with_parameters(word, &caller.parameters),
    };
    let arguments: Vec<_> = words.iter().enumerate().map(fill).collect();
    let call = Invocation::new(server, caller, &arguments);
    let outcome = match target {
        Target::BuiltIn(Class::Naughty, _) if server.settings().scrim_mode => {
            refuse("This command is disabled in scrim mode.")
        }
        Target::BuiltIn(_, command) => run_built_in(&call, command),
        Target::Custom(command) => sequences::run_custom_command(&call, command),
        Target::Added(command) if caller.source == Source::Remote => {
            call.answer(command.text.clone())
        }
        Target::Added(command) => {
            server.emit(Output::Console { text: command.text.clone(), color: Some(command.color) });
            Ok(())
        }
    };
    if matches!(outcome, Err(Refusal::Usage)) {
        explain_usage(&call, target, line);
    } else {
        slips::report(&call, line, &outcome);
    }
    let mut reply = call.finish(outcome);
    // What init.txt prints is seen by more people than the file is, and this may be a password.
    if is_verbatim && reply.status == Status::Done && caller.source == Source::File {
        reply.lines.clear();
    }
    reply
}

fn run_built_in(call: &Invocation, command: &Command) -> Outcome {
    let outcome = command.perform(call);
    if matches!(outcome, Ok(()) | Err(Refusal::Unsupported { .. })) {
        Category::Commands.log_use(command.name());
    }
    outcome?;
    if command.fidelity == Fidelity::NoEffectOffline {
        let text = format!("{} has no effect offline", command.name());
        match call.caller.source {
            Source::Console => call.server.emit(Output::Note { text }),
            Source::Script if call.has(0) && call.server.scripts().is_running() => {
                call.server.note(NoteKind::NoEffectOffline, text);
            }
            _ => {}
        }
    }
    Ok(())
}

fn explain_usage(call: &Invocation, target: &Target, line: &str) {
    let usage = call.usage_of(target);
    let name = syntax::words(&usage)[0];
    call.reply(format!("Incorrect argument(s) for '{name}' command. Usage:"));
    if !call.caller.is_person() {
        call.server.report(
            Kind::BadCommand,
            describe_misuse(line, &usage) + slips::hint_at_sequence(call, line),
        );
    }
    call.reply(usage);
}

/// The refusal for a `line` whose first word, `name`, leads to no command.
pub(super) fn refusal_of_unknown(call: &Invocation, name: &str, line: &str) -> Refusal {
    let (kind, message) = describe_unknown(name);
    if kind == Kind::UnsupportedCommand {
        if !call.server.viewer(call.caller).has_level(TOP_LEVEL) {
            return Refusal::Forbidden;
        }
        return call.unsupported(format!("'{name}'"), message);
    }
    if !call.caller.is_person() {
        call.server.report(kind, message);
    }
    Refusal::Because(format!("Unknown command: {line}"))
}

impl Invocation<'_> {
    /// The command's reply, with the reason for a refusal as its last line.
    fn finish(self, outcome: Outcome) -> Reply {
        let mut lines = self.into_lines();
        match outcome {
            Ok(()) => return Reply { status: Status::Done, lines },
            Err(Refusal::Forbidden) => {
                return Reply { status: Status::Forbidden, lines: vec![NO_RIGHTS.into()] };
            }
            Err(
                Refusal::Because(reason)
                | Refusal::NotNow(reason)
                | Refusal::Misnamed { reason, .. },
            ) => lines.push(reason.into()),
            Err(Refusal::Unsupported { what }) => lines.push(ReplyLine::Unsupported { what }),
            Err(Refusal::Usage) => {}
        }
        Reply { status: Status::Failed, lines }
    }
}

/// The kind and message of the finding for a name that leads to no command.
pub(crate) fn describe_unknown(name: &str) -> (Kind, String) {
    let class = named(name).map(|(class, _)| class);
    if matches!(class, None | Some(Class::Simulator)) && haloscript::is_real(name) {
        let message = format!("the command '{name}' is real, but sappsim does not emulate it");
        return (Kind::UnsupportedCommand, message);
    }
    if let Some((_, successor)) = FORMER_COMMANDS.iter().find(|(former, _)| *former == name) {
        let message =
            format!("'{name}' is a command of older SAPP versions: '{successor}' has replaced it");
        return (Kind::UnknownCommand, message);
    }
    let without_digits = name.trim_end_matches(|it: char| it.is_ascii_digit());
    let hint = match class {
        Some(Class::Simulator) => " (it is sappsim's own, for the console)".into(),
        Some(_) => " now (SAPP is not loaded, or setcmd has renamed it)".into(),
        None if named(without_digits).is_some() => {
            format!(" (is a space missing after '{without_digits}'?)")
        }
        None => did_you_mean(name, all().map(Command::name).chain(UNSUPPORTED.split_whitespace())),
    };
    (Kind::UnknownCommand, format!("SAPP has no command '{name}'{hint}"))
}

pub(crate) fn describe_misuse(line: &str, usage: &str) -> String {
    format!("'{line}' does not fit '{usage}'")
}

pub(crate) fn is_unblockable(line: &str) -> bool {
    syntax::words(line).first().is_some_and(|name| name.eq_ignore_ascii_case(UNCHANGEABLE))
}
