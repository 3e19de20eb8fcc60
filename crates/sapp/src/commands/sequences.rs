//! Commands that are run one after another, with waits: by scripts, events and custom commands.

use std::cell::Cell;
use std::collections::VecDeque;

use sappsim_world::PlayerIndex;

use super::invocation::{Invocation, Outcome, Refusal};
use super::{Caller, Source, syntax};
use crate::files::CustomCommand;
use crate::{Argument, Callback, Kind, Server};

const MAX_DEPTH: u32 = 32;
/// In all that one event or custom command sets off, without a wait.
const MAX_COMMANDS: u32 = 100_000;
const MAX_WAITING: usize = 10_000;

/// How deep events and custom commands have called each other.
#[derive(Default)]
pub(crate) struct Nesting {
    depth: Cell<u32>,
    command_count: Cell<u32>,
    /// A limit has been passed, and everything on the way there is being given up.
    is_unwinding: Cell<bool>,
}

/// Who gets a sequence's output.
#[derive(Clone)]
enum Audience {
    Nobody,
    /// The scripts, as `EVENT_ECHO`.
    Echo,
    /// Whoever gave a custom command, and their connection.
    Caller(Caller, Option<u32>),
}

struct Sequence {
    commands: VecDeque<String>,
    caller: Caller,
    audience: Audience,
}

impl Sequence {
    fn new(line: &str, caller: Caller, audience: Audience) -> Self {
        Self {
            commands: syntax::sequence(line).into_iter().map(String::from).collect(),
            caller,
            audience,
        }
    }
}

impl Server {
    /// Runs a script's command. With `echo`, each line of output comes back as `EVENT_ECHO`.
    pub fn execute_for_script(&self, line: &str, player: Option<PlayerIndex>, echo: bool) {
        let lines = self.execute(line, &Caller::new(Source::Script, player)).lines;
        if echo {
            self.echo(line, player, lines);
        }
    }

    fn echo(&self, command: &str, player: Option<PlayerIndex>, lines: Vec<String>) {
        if lines.first().is_some_and(|first| first.starts_with("unsupported")) {
            self.scripts().note_gap(&format!("the output of '{command}'"));
        }
        lines.into_iter().for_each(|line| {
            _ = self.raise(Callback::Echo, &[player.into(), Argument::Text(line)])
        });
    }

    /// Runs a script's commands, which are separated by semicolons.
    pub fn execute_sequence(&self, line: &str, player: Option<PlayerIndex>, echo: bool) {
        let audience = if echo { Audience::Echo } else { Audience::Nobody };
        self.resume(Sequence::new(line, Caller::new(Source::Script, player), audience));
    }

    pub(crate) fn run_event(&self, commands: &str, caller: Caller) {
        self.nested(Sequence::new(commands, caller, Audience::Nobody));
    }

    /// Only the custom command's own level is checked, not those of the commands in it.
    pub(super) fn run_custom(&self, command: &CustomCommand, call: &Invocation) -> Outcome {
        let count = command.parameters.len();
        if call.arguments.len() < count {
            return Err(Refusal::Usage);
        }
        let value = |at: usize| {
            if at + 1 == count {
                call.arguments[at..].join(" ")
            } else {
                call.arguments[at].clone()
            }
        };
        let caller = Caller {
            origin: Some(command.origin.clone()),
            parameters: command.parameters.iter().cloned().zip((0..count).map(value)).collect(),
            ..Caller::new(Source::File, call.caller.player)
        };
        let audience = match call.caller.is_person() {
            true => Audience::Caller(call.caller.clone(), self.serial_of(call.caller)),
            false => Audience::Nobody,
        };
        self.nested(Sequence::new(&command.commands, caller, audience))
            .into_iter()
            .for_each(|line| call.reply(line));
        Ok(())
    }

    fn serial_of(&self, caller: &Caller) -> Option<u32> {
        self.with(|state| state.connection_serial(caller.player?))
    }

    fn nested(&self, sequence: Sequence) -> Vec<String> {
        let Nesting { depth, command_count, is_unwinding } = &self.nesting;
        let earlier = if depth.get() == 0 { 0 } else { command_count.get() };
        command_count.set(earlier.saturating_add(sequence.commands.len() as u32));
        let excess = match () {
            _ if depth.get() >= MAX_DEPTH => Some(format!("call each other {MAX_DEPTH} deep")),
            _ => (earlier > MAX_COMMANDS)
                .then(|| format!("have set off {MAX_COMMANDS} commands at once")),
        };
        if let Some(excess) = excess.filter(|_| !is_unwinding.replace(true)) {
            self.report_runaway(&sequence, format!("events and custom commands {excess}"));
        }
        depth.set(depth.get() + 1);
        let lines = self.resume(sequence);
        depth.set(depth.get() - 1);
        is_unwinding.set(is_unwinding.get() && depth.get() > 0);
        lines
    }

    fn report_runaway(&self, sequence: &Sequence, what: String) {
        let message = format!("{what}, so this one is given up");
        self.on_behalf_of(sequence.caller.origin.clone(), || self.report(Kind::Hang, message));
    }

    /// Runs commands up to the next wait, and returns their output.
    fn resume(&self, mut sequence: Sequence) -> Vec<String> {
        let mut output = Vec::new();
        while let Some(command) =
            sequence.commands.pop_front().filter(|_| !self.nesting.is_unwinding.get())
        {
            if let Some(seconds) = self.pause_seconds(&command, &sequence.caller) {
                self.put_off(sequence, seconds);
                break;
            }
            let lines = self.execute(&command, &sequence.caller).lines;
            match sequence.audience {
                Audience::Echo => self.echo(&command, sequence.caller.player, lines),
                _ => output.extend(lines),
            }
        }
        output
    }

    fn put_off(&self, sequence: Sequence, seconds: f64) {
        if self.chore_count() >= MAX_WAITING {
            return self.report_runaway(&sequence, format!("{MAX_WAITING} sequences are waiting"));
        }
        let (variables, generation) = (self.event_variables(), self.generation.get());
        self.after(seconds, move |server| {
            if server.generation.get() != generation {
                return;
            }
            let audience = sequence.audience.clone();
            let lines = server.with_event_variables(variables, || server.resume(sequence));
            if let Audience::Caller(caller, serial) = audience
                && server.serial_of(&caller) == serial
            {
                server.answer(&caller, lines);
            }
        });
    }

    fn pause_seconds(&self, command: &str, caller: &Caller) -> Option<f64> {
        let [name, length, ..] = syntax::words(command)[..] else { return None };
        let unit = [("w8", 1.0), ("wait", 0.001)]
            .into_iter()
            .find(|it| it.0.eq_ignore_ascii_case(name))?
            .1;
        self.fill_in(length, caller).parse::<f64>().ok().map(|length| length * unit)
    }
}
