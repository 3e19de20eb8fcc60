//! Console commands: the table that declares each once.

mod admins;
mod bans;
mod caller;
mod cycles;
mod dispatch;
mod everyone;
mod game;
mod haloscript;
mod help;
mod information;
mod inventory;
mod invocation;
mod logging;
mod messages;
mod moderation;
mod nesting;
mod objects;
mod places;
mod players;
mod registry;
mod replies;
mod response;
mod restrictions;
mod rules;
mod scripting;
pub(crate) mod sequences;
mod settings;
mod simulation;
mod slips;
mod stock;
mod targets;
mod teams;

use std::collections::HashMap;
use std::sync::LazyLock;

pub(crate) use self::caller::{Caller, Source};
pub(crate) use self::dispatch::{describe_misuse, describe_unknown, execute, is_unblockable};
pub use self::haloscript::UNSUPPORTED;
use self::invocation::{Invocation, Outcome, refuse};
pub(crate) use self::nesting::Nesting;
pub use self::registry::AddedCommand;
pub(crate) use self::registry::{Registry, Viewer};
pub use self::response::{Response, Status};
pub(crate) use self::settings::{EngineSettings, Globals, Settings, apply_settings};
use crate::parts::admins::TOP_LEVEL;
use crate::{Fidelity, Server};

/// What decides when a command is there to be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// The engine's own, which works without SAPP.
    Stock,
    Sapp,
    /// One that `scrim_mode` disables.
    Naughty,
    /// Ours. A real server lacks it, so scripts and players cannot use it.
    Simulator,
}

pub struct Command {
    /// The name, then the arguments: `<needed>` and `[optional]`.
    pub usage: &'static str,
    /// The admin level that it needs.
    pub level: i8,
    pub fidelity: Fidelity,
    pub summary: &'static str,
    /// A setting's value at the start.
    pub default: Option<&'static str>,
    /// Where it differs from its topic's.
    class: Option<Class>,
    /// Its arguments are kept out of the log, and `$` is left alone in them, but for a player or a level.
    is_verbatim: bool,
    run: fn(&Invocation) -> Outcome,
    /// What a setting does once it has changed.
    then: Option<fn(&Server)>,
    /// How a real server words a setting's value, where that is known. Otherwise it is `name: value`.
    pub answer: Option<fn(&Server) -> String>,
    is_only_for_init: bool,
    /// Whether a setting would take these arguments.
    accepts: Option<fn(&[&str]) -> bool>,
}

impl Command {
    const fn new(
        usage: &'static str,
        summary: &'static str,
        run: fn(&Invocation) -> Outcome,
    ) -> Self {
        Self {
            usage,
            level: TOP_LEVEL,
            fidelity: Fidelity::Documented,
            summary,
            default: None,
            class: None,
            is_verbatim: false,
            run,
            then: None,
            answer: None,
            is_only_for_init: false,
            accepts: None,
        }
    }

    const fn level(self, level: i8) -> Self {
        Self { level, ..self }
    }

    const fn inferred(self) -> Self {
        Self { fidelity: Fidelity::Inferred, ..self }
    }

    const fn offline(self) -> Self {
        Self { fidelity: Fidelity::NoEffectOffline, ..self }
    }

    const fn class(self, class: Class) -> Self {
        Self { class: Some(class), ..self }
    }

    const fn verbatim(self) -> Self {
        Self { is_verbatim: true, ..self }
    }

    const fn then(self, action: fn(&Server)) -> Self {
        Self { then: Some(action), ..self }
    }

    const fn answers(self, answer: fn(&Server) -> String) -> Self {
        Self { answer: Some(answer), ..self }
    }

    const fn only_in_init(self) -> Self {
        Self { is_only_for_init: true, ..self }
    }

    pub fn name(&self) -> &'static str {
        self.usage.split(' ').next().unwrap_or(self.usage)
    }

    fn takes_verbatim(&self, position: usize) -> bool {
        if !self.is_verbatim {
            return false;
        }
        let parameter = self.usage.split(['<', '[']).nth(position + 1).unwrap_or_default();
        let is_plain = ["player_expr>", "name>", "index>", "level>"]
            .iter()
            .any(|it| parameter.starts_with(it));
        !(is_plain && self.usage.contains("<password>"))
    }

    /// Runs the command and, if it has changed a setting, what follows from that.
    fn perform(&self, call: &Invocation) -> Outcome {
        if self.is_only_for_init && call.has(0) && !call.server.is_starting.get() {
            return refuse(format!("{} can only be set in SAPP's init.txt.", self.name()));
        }
        (self.run)(call)?;
        if let Some(then) = self.then
            && call.has(0)
        {
            then(call.server);
        }
        Ok(())
    }

    /// False if these arguments are sure to be refused, whatever their variables hold.
    pub(crate) fn may_take(&self, arguments: &[&str]) -> bool {
        let is_known = !arguments.is_empty() && !arguments.iter().any(|it| it.contains(['$', '#']));
        arguments.len() >= self.usage.matches('<').count()
            && self.accepts.filter(|_| is_known).is_none_or(|accepts| accepts(arguments))
    }
}

pub struct Topic {
    pub title: &'static str,
    class: Class,
    pub commands: &'static [Command],
}

impl Topic {
    const fn new(title: &'static str, class: Class, commands: &'static [Command]) -> Self {
        Self { title, class, commands }
    }

    pub fn class_of(&self, command: &Command) -> Class {
        command.class.unwrap_or(self.class)
    }
}

pub static TOPICS: &[Topic] = &[
    Topic::new("For every player", Class::Sapp, everyone::COMMANDS),
    Topic::new("Players", Class::Naughty, players::COMMANDS),
    Topic::new("Weapons", Class::Naughty, inventory::COMMANDS),
    Topic::new("Objects", Class::Naughty, objects::COMMANDS),
    Topic::new("Restrictions", Class::Naughty, restrictions::COMMANDS),
    Topic::new("Places", Class::Naughty, places::COMMANDS),
    Topic::new("Games", Class::Sapp, game::COMMANDS),
    Topic::new("Teams", Class::Sapp, teams::COMMANDS),
    Topic::new("Map cycles and votes", Class::Sapp, cycles::COMMANDS),
    Topic::new("Messages", Class::Sapp, messages::COMMANDS),
    Topic::new("Information", Class::Sapp, information::COMMANDS),
    Topic::new("Kicks and mutes", Class::Sapp, moderation::COMMANDS),
    Topic::new("Bans", Class::Sapp, bans::COMMANDS),
    Topic::new("Admins", Class::Sapp, admins::COMMANDS),
    Topic::new("Events, variables and custom commands", Class::Sapp, rules::COMMANDS),
    Topic::new("Loading SAPP and scripts", Class::Sapp, scripting::COMMANDS),
    Topic::new("SAPP's settings", Class::Sapp, settings::SAPP_COMMANDS),
    Topic::new("The engine's commands", Class::Stock, stock::COMMANDS),
    Topic::new("The engine's settings", Class::Stock, settings::ENGINE_COMMANDS),
    Topic::new("HaloScript functions", Class::Stock, haloscript::COMMANDS),
    Topic::new("HaloScript globals", Class::Stock, settings::GLOBAL_COMMANDS),
    Topic::new("Help at the console", Class::Simulator, help::COMMANDS),
    Topic::new("Simulated players", Class::Simulator, simulation::COMMANDS),
];

pub fn all() -> impl Iterator<Item = &'static Command> {
    TOPICS.iter().flat_map(|topic| topic.commands)
}

/// Whether the engine, SAPP or sappsim has a command of this name.
pub fn is_built_in(name: &str) -> bool {
    named(name).is_some() || UNSUPPORTED.split_whitespace().any(|real| real == name)
}

/// A command by its own name, whatever `setcmd` has made of that.
pub(crate) fn named(name: &str) -> Option<(Class, &'static Command)> {
    static BY_NAME: LazyLock<HashMap<&str, (Class, &Command)>> = LazyLock::new(|| {
        let rows = |topic: &'static Topic| {
            topic.commands.iter().map(|it| (it.name(), (topic.class_of(it), it)))
        };
        TOPICS.iter().flat_map(rows).collect()
    });
    BY_NAME.get(name).copied()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_name_is_declared_twice() {
        let mut names: Vec<_> =
            all().map(Command::name).chain(UNSUPPORTED.split_whitespace()).collect();
        names.sort_unstable();
        assert_eq!(names.windows(2).find(|pair| pair[0] == pair[1]), None);
    }
}
