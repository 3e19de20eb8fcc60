//! Commands that are run one after another, with waits: by scripts, events and custom commands.

use std::collections::VecDeque;
use std::fmt::Display;

use sappsim_world::PlayerIndex;

use super::caller::{Caller, Source};
use super::dispatch::execute;
use super::invocation::{Invocation, Outcome, Refusal};
use super::response::{Reply, ReplyLine};
use crate::call_log::Category;
use crate::files::{CustomCommand, EventRule};
use crate::variables::Substitution;
use crate::{Argument, Callback, Kind, Server, syntax};

const MAX_WAITING: usize = 10_000;

pub(crate) fn run_for_script(server: &Server, line: &str, player: Option<PlayerIndex>, echo: bool) {
    let audience = if echo { Audience::Scripts } else { Audience::Nobody };
    Sequence::new(line, Caller::new(Source::Script, player), audience).resume(server);
}

pub(crate) fn run_event_rule(server: &Server, rule: &EventRule, player: Option<PlayerIndex>) {
    let caller = Caller { origin: Some(rule.origin.clone()), ..Caller::new(Source::File, player) };
    Sequence::new(&rule.commands, caller, Audience::Nobody).run_nested(server);
}

/// Only the custom command's own level is checked, not those of the commands in it.
pub(super) fn run_custom_command(call: &Invocation, command: &CustomCommand) -> Outcome {
    let caller = Caller {
        origin: Some(command.origin.clone()),
        parameters: command.bind(call.arguments).ok_or(Refusal::Usage)?,
        ..Caller::new(Source::File, call.caller.player)
    };
    let audience = if call.caller.is_person() {
        Audience::Person {
            caller: call.caller.clone(),
            serial: serial_of(call.server, call.caller),
        }
    } else {
        Audience::Nobody
    };
    for line in Sequence::new(&command.commands, caller, audience).run_nested(call.server) {
        call.reply(line);
    }
    Ok(())
}

/// Gives each line of a command's reply to the scripts, as `EVENT_ECHO`.
pub(crate) fn echo(server: &Server, command: &str, player: Option<PlayerIndex>, reply: Reply) {
    if matches!(reply.lines.first(), Some(ReplyLine::Unsupported { .. })) {
        server
            .scripts()
            .note_gap(sappsim_findings::Gap::Effect, &format!("the output of '{command}'"));
    }
    for line in reply.into_texts() {
        server.raise(Callback::Echo, &[player.into(), Argument::Text(line)]);
    }
}

/// Who gets a sequence's output.
#[derive(Clone)]
enum Audience {
    Nobody,
    Scripts,
    /// Whoever gave a custom command, for as long as they have the same connection.
    Person {
        caller: Caller,
        serial: Option<u32>,
    },
}

struct Sequence {
    commands: VecDeque<String>,
    caller: Caller,
    audience: Audience,
}

impl Sequence {
    fn new(line: &str, caller: Caller, audience: Audience) -> Self {
        let commands = syntax::sequence(line).into_iter().map(String::from).collect();
        Self { commands, caller, audience }
    }

    /// Like [`Self::resume`], within the limits on sequences that start other sequences.
    fn run_nested(self, server: &Server) -> Vec<ReplyLine> {
        if let Some(runaway) = server.nesting.enter(self.commands.len() as u32) {
            self.report_given_up(server, runaway);
        }
        let lines = self.resume(server);
        server.nesting.leave();
        lines
    }

    /// Runs commands up to the next wait, and returns their output.
    fn resume(mut self, server: &Server) -> Vec<ReplyLine> {
        let mut output = Vec::new();
        while !server.nesting.is_unwinding()
            && let Some(command) = self.commands.pop_front()
        {
            if let Some(seconds) = self.wait_seconds(server, &command) {
                self.put_off(server, seconds);
                break;
            }
            let reply = execute(server, &command, &self.caller);
            match self.audience {
                Audience::Scripts => echo(server, &command, self.caller.player, reply),
                _ => output.extend(reply.lines),
            }
        }
        output
    }

    /// The length of the wait, if the command is one.
    fn wait_seconds(&self, server: &Server, command: &str) -> Option<f64> {
        let [name, length, ..] = syntax::words(command)[..] else { return None };
        let name = name.to_ascii_lowercase();
        let seconds_per_unit = match name.as_str() {
            "w8" => 1.0,
            "wait" => 0.001,
            _ => return None,
        };
        let substitution = Substitution::new(server, self.caller.player);
        let length = substitution.fill_with_parameters(length, &self.caller.parameters);
        let seconds = length.parse::<f64>().ok()? * seconds_per_unit;
        Category::Commands.log_use(&name);
        Some(seconds)
    }

    fn put_off(self, server: &Server, seconds: f64) {
        if server.schedule.job_count() >= MAX_WAITING {
            self.report_given_up(server, format!("{MAX_WAITING} sequences are waiting"));
            return;
        }
        let variables = server.event_variables.borrow().clone();
        let unload_count = server.unload_count.get();
        let go_on = move |server: &Server| {
            if server.unload_count.get() != unload_count {
                return;
            }
            let audience = self.audience.clone();
            let lines = server.with_event_variables(variables, || self.resume(server));
            if let Audience::Person { caller, serial } = audience
                && serial_of(server, &caller) == serial
            {
                server.answer(&caller, lines.into_iter().map(ReplyLine::into_text).collect());
            }
        };
        server.schedule.put_off(seconds, Box::new(go_on));
    }

    fn report_given_up(&self, server: &Server, reason: impl Display) {
        let message = format!("{reason}, so this one is given up");
        let line = self.caller.origin.clone();
        server
            .reporter
            .on_behalf_of(line, server.scripts().depth(), || server.report(Kind::Hang, message));
    }
}

fn serial_of(server: &Server, caller: &Caller) -> Option<u32> {
    server.connection_serial(caller.player?)
}
