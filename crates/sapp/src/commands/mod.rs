//! Console commands: the table that declares each once, and running them.

mod game;
mod inventory;
mod invocation;
mod messages;
mod moderation;
mod objects;
mod places;
mod planned;
mod players;
mod scripting;
mod syntax;

use std::cell::RefCell;
use std::collections::{HashMap, VecDeque};
use std::sync::LazyLock;

use sappsim_world::PlayerIndex;

use self::invocation::{Invocation, Outcome, Refusal};
pub use self::planned::PLANNED;
use crate::{Argument, Callback, Fidelity, Kind, Server, did_you_mean};

pub struct Command {
    /// The name, then the arguments: `<needed>` and `[optional]`.
    pub usage: &'static str,
    /// The admin level that it needs.
    pub level: i8,
    pub fidelity: Fidelity,
    pub summary: &'static str,
    run: fn(&Invocation) -> Outcome,
}

impl Command {
    const fn new(
        usage: &'static str,
        summary: &'static str,
        run: fn(&Invocation) -> Outcome,
    ) -> Self {
        Self { usage, level: 4, fidelity: Fidelity::Documented, summary, run }
    }

    const fn level(self, level: i8) -> Self {
        Self { level, ..self }
    }

    const fn inferred(self) -> Self {
        Self { fidelity: Fidelity::Inferred, ..self }
    }

    pub fn name(&self) -> &'static str {
        self.usage.split(' ').next().unwrap_or(self.usage)
    }
}

/// Every command that is built, by topic.
pub static TOPICS: [(&str, &[Command]); 8] = [
    ("Players", players::COMMANDS),
    ("Weapons", inventory::COMMANDS),
    ("Objects", objects::COMMANDS),
    ("Places", places::COMMANDS),
    ("Games", game::COMMANDS),
    ("Messages", messages::COMMANDS),
    ("Moderation", moderation::COMMANDS),
    ("Scripting", scripting::COMMANDS),
];

pub fn all() -> impl Iterator<Item = &'static Command> {
    TOPICS.iter().flat_map(|topic| topic.1)
}

fn named(name: &str) -> Option<&'static Command> {
    static BY_NAME: LazyLock<HashMap<&str, &Command>> =
        LazyLock::new(|| all().map(|it| (it.name(), it)).collect());
    BY_NAME.get(name).copied()
}

/// Where a command comes from. The first three are `EVENT_COMMAND`'s numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Console,
    Rcon,
    Chat,
    Script,
}

#[derive(Clone, Copy, Debug)]
pub struct Caller {
    /// Whom `me` and the player variables stand for.
    pub player: Option<PlayerIndex>,
    pub source: Source,
}

impl Caller {
    fn is_person(self) -> bool {
        self.source != Source::Script
    }
}

impl Server {
    /// Runs one command and returns its output.
    pub(crate) fn execute(&self, line: &str, caller: Caller) -> Vec<String> {
        let words = syntax::words(line);
        let Some((word, arguments)) = words.split_first().filter(|_| self.halted().is_none())
        else {
            return Vec::new();
        };
        let name = word.to_ascii_lowercase();
        let Some(command) = named(&name) else {
            return vec![self.refuse_unbuilt(&name, line, caller)];
        };
        if caller.source == Source::Chat
            && caller.player.is_some_and(|index| self.level(index) < command.level)
        {
            return vec!["You do not have the rights to execute this command!".into()];
        }
        // Values go in after the line is cut up, so that a name with a quote in it stays one word.
        let arguments: Vec<_> =
            arguments.iter().map(|word| self.substitute(word, caller.player)).collect();
        let call =
            Invocation { server: self, caller, arguments: &arguments, lines: RefCell::default() };
        match (command.run)(&call) {
            Ok(()) => {}
            Err(Refusal::Because(reason)) => call.reply(reason),
            Err(Refusal::Usage) => {
                call.reply(format!("Incorrect argument(s) for '{name}' command. Usage:"));
                call.reply(command.usage);
                if !caller.is_person() {
                    self.report(
                        Kind::BadCommand,
                        format!("'{line}' does not fit '{}'", command.usage),
                    );
                }
            }
        }
        call.lines.into_inner()
    }

    fn refuse_unbuilt(&self, name: &str, line: &str, caller: Caller) -> String {
        if planned::is_real(name) {
            self.report(
                Kind::UnsupportedCommand,
                format!("the command '{name}' is real, but sappsim does not emulate it"),
            );
            return format!("unsupported: sappsim does not emulate '{name}'");
        }
        if !caller.is_person() {
            let unglued = name.trim_end_matches(|it: char| it.is_ascii_digit());
            let hint = match named(unglued) {
                Some(_) => format!(" (is a space missing after '{unglued}'?)"),
                None => {
                    did_you_mean(name, all().map(Command::name).chain(PLANNED.split_whitespace()))
                }
            };
            self.report(Kind::UnknownCommand, format!("SAPP has no command '{name}'{hint}"));
        }
        format!("Unknown command: {line}")
    }

    /// Runs a script's command. With `echo`, each line of output comes back as `EVENT_ECHO`.
    pub fn execute_for_script(&self, line: &str, player: Option<PlayerIndex>, echo: bool) {
        let lines = self.execute(line, Caller { player, source: Source::Script });
        if echo {
            if lines.first().is_some_and(|first| first.starts_with("unsupported")) {
                self.scripts().note_gap(&format!("the output of '{line}'"));
            }
            lines.into_iter().for_each(|line| {
                _ = self.raise(Callback::Echo, &[player.into(), Argument::Text(line)])
            });
        }
    }

    /// Runs commands that are separated by semicolons. `w8` and `wait` put off the rest.
    pub fn execute_sequence(&self, line: &str, player: Option<PlayerIndex>, echo: bool) {
        self.resume_sequence(
            syntax::sequence(line).into_iter().map(String::from).collect(),
            player,
            echo,
        );
    }

    fn resume_sequence(
        &self,
        mut commands: VecDeque<String>,
        player: Option<PlayerIndex>,
        echo: bool,
    ) {
        while let Some(command) = commands.pop_front() {
            if let Some(seconds) = self.pause_seconds(&command, player) {
                return self
                    .after(seconds, move |server| server.resume_sequence(commands, player, echo));
            }
            self.execute_for_script(&command, player, echo);
        }
    }

    fn pause_seconds(&self, command: &str, player: Option<PlayerIndex>) -> Option<f64> {
        let [name, length, ..] = syntax::words(command)[..] else { return None };
        let unit = [("w8", 1.0), ("wait", 0.001)]
            .into_iter()
            .find(|it| it.0.eq_ignore_ascii_case(name))?
            .1;
        self.substitute(length, player).parse::<f64>().ok().map(|length| length * unit)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_name_is_declared_twice() {
        let mut names: Vec<_> =
            all().map(Command::name).chain(PLANNED.split_whitespace()).collect();
        names.sort_unstable();
        assert_eq!(names.windows(2).find(|pair| pair[0] == pair[1]), None);
    }
}
