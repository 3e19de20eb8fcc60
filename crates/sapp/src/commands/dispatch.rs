//! Running one command: finding it, checking the caller's rights, and answering.

use std::rc::Rc;

use sappsim_world::PlayerIndex;

use super::invocation::{Invocation, Refusal};
use super::{AddedCommand, Class, Command, UNSUPPORTED, all, haloscript, named, syntax};
use crate::files::CustomCommand;
use crate::{Fidelity, Kind, Location, Output, Server, did_you_mean};

pub(super) const NO_RIGHTS: &str = "You do not have the rights to execute this command!";
/// The one command that the manual names as beyond `setcmd` and scripts.
pub(super) const FIXED: &str = "login";

/// Where a command comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    Console,
    Rcon,
    Chat,
    Remote,
    Script,
    /// A line of init.txt, events.txt or commands.txt.
    File,
}

impl Source {
    /// The number that `EVENT_COMMAND` gives.
    pub fn environment(self) -> u32 {
        match self {
            Self::Rcon => 1,
            Self::Chat => 2,
            _ => 0,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Caller {
    /// Whom `me` and the player variables stand for.
    pub player: Option<PlayerIndex>,
    pub source: Source,
    /// The admin level that limits them, if one does.
    pub level: Option<i8>,
    /// The name under which they are on the remote console.
    pub account: Option<String>,
    /// The line of the file.
    pub origin: Option<Rc<Location>>,
    /// A custom command's `#names`, and what they stand for.
    pub parameters: Vec<(String, String)>,
}

impl Caller {
    pub fn new(source: Source, player: Option<PlayerIndex>) -> Self {
        Self { player, source, level: None, account: None, origin: None, parameters: Vec::new() }
    }

    pub fn is_person(&self) -> bool {
        !matches!(self.source, Source::Script | Source::File)
    }

    pub(super) fn has_level(&self, needed: i8) -> bool {
        self.level.is_none_or(|level| level >= needed)
    }
}

/// The numbers are the remote console's `ret`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Forbidden = -1,
    Failed = 0,
    Done = 1,
}

#[derive(Clone, Debug)]
pub struct Response {
    pub status: Status,
    pub lines: Vec<String>,
}

impl Response {
    pub(super) fn refusal(status: Status, line: impl Into<String>) -> Self {
        Self { status, lines: vec![line.into()] }
    }
}

/// What a name leads to.
pub(super) enum Target {
    BuiltIn(Class, &'static Command),
    Custom(CustomCommand),
    Added(AddedCommand),
}

impl Target {
    pub fn own_name(&self) -> &str {
        match self {
            Self::BuiltIn(_, command) => command.name(),
            Self::Custom(command) => &command.name,
            Self::Added(command) => &command.name,
        }
    }
}

impl Server {
    pub(crate) fn execute(&self, line: &str, caller: &Caller) -> Response {
        let words = syntax::command_words(line);
        let Some((word, arguments)) = words.split_first().filter(|_| self.halted().is_none())
        else {
            return Response { status: Status::Failed, lines: Vec::new() };
        };
        let name = word.to_lowercase();
        self.on_behalf_of(caller.origin.clone(), || match self.resolve(&name, caller) {
            None => self.refuse_unknown(&name, line, caller),
            Some(target) if !caller.has_level(self.level_needed(&target)) => {
                Response::refusal(Status::Forbidden, NO_RIGHTS)
            }
            Some(target) => self.run(&target, line, arguments, caller),
        })
    }

    /// Finds a command by the name that it has now, if this caller can see it.
    pub(super) fn resolve(&self, name: &str, caller: &Caller) -> Option<Target> {
        let own_name = {
            let names = &self.store().sapp.names;
            let renamed = names.iter().find(|(_, new)| *new == name).map(|(own, _)| own.clone());
            renamed.or_else(|| (!names.contains_key(name)).then(|| name.into()))?
        };
        let is_at_console = caller.player.is_none() && caller.source != Source::Script;
        let is_visible = |&(class, _): &(Class, &Command)| match class {
            Class::Stock => true,
            Class::Sapp | Class::Naughty => self.is_sapp_loaded(),
            Class::Simulator => is_at_console,
        };
        let custom = || self.rows::<CustomCommand>().iter().find(|it| it.name == own_name).cloned();
        let added =
            || self.store().added_commands.get(&own_name).filter(|_| is_at_console).cloned();
        match named(&own_name).filter(is_visible) {
            // A real server has none of ours, so its custom commands may have their names.
            Some((class @ Class::Simulator, command)) => {
                Some(custom().map_or(Target::BuiltIn(class, command), Target::Custom))
            }
            Some((class, command)) => Some(Target::BuiltIn(class, command)),
            None => custom().map(Target::Custom).or_else(|| added().map(Target::Added)),
        }
    }

    pub(super) fn level_needed(&self, target: &Target) -> i8 {
        let changed = self.store().sapp.levels.get(target.own_name()).copied();
        changed.unwrap_or(match target {
            Target::BuiltIn(_, command) => command.level,
            Target::Custom(command) => command.level,
            Target::Added(_) => 4,
        })
    }

    /// Scripts are not told of these, since a real server has none.
    pub(crate) fn is_simulator_command(&self, line: &str, caller: &Caller) -> bool {
        let target =
            syntax::words(line).first().and_then(|name| self.resolve(&name.to_lowercase(), caller));
        // Scripts have commands of such common names as `help`, and must still hear of those.
        matches!(target, Some(Target::BuiltIn(Class::Simulator, command)) if command.name().starts_with("sim_"))
    }

    /// Every command that the caller may use, by the name that it has now.
    pub(super) fn available_commands(&self, caller: &Caller) -> Vec<(String, Target)> {
        let customs = self.rows::<CustomCommand>();
        let added: Vec<_> = self.store().added_commands.keys().cloned().collect();
        let others = customs.iter().map(|it| &it.name).chain(&added).map(String::as_str);
        let own_names = all().map(|it| it.name() as &str).chain(others);
        let find = |own: &str| {
            let name = self.store().sapp.names.get(own).cloned().unwrap_or_else(|| own.into());
            let target =
                self.resolve(&name, caller).filter(|it| caller.has_level(self.level_needed(it)))?;
            Some((name, target))
        };
        let mut found: Vec<_> = own_names.filter_map(find).collect();
        found.sort_by(|one, other| one.0.cmp(&other.0));
        found.dedup_by(|one, other| one.0 == other.0);
        found
    }

    /// What can be typed at the console.
    pub fn command_names(&self) -> Vec<String> {
        self.available_commands(&Caller::new(Source::Console, None))
            .into_iter()
            .map(|it| it.0)
            .collect()
    }

    fn run(&self, target: &Target, line: &str, words: &[&str], caller: &Caller) -> Response {
        let is_verbatim = matches!(target, Target::BuiltIn(_, command) if command.is_verbatim);
        self.note_command(if is_verbatim { target.own_name() } else { line }, target, caller);
        // Values go in after the line is cut up, so that a name with a quote in it stays one word.
        let fill =
            |word: &&str| if is_verbatim { (*word).into() } else { self.fill_in(word, caller) };
        let arguments: Vec<_> = words.iter().map(fill).collect();
        let call = Invocation::new(self, caller, &arguments);
        let outcome = match target {
            Target::BuiltIn(Class::Naughty, _) if self.settings().scrim_mode => {
                Err(Refusal::Because("This command is disabled in scrim mode.".into()))
            }
            Target::BuiltIn(_, command) => self.run_built_in(command, &call),
            Target::Custom(command) => self.run_custom(command, &call),
            Target::Added(command) => command.run(&call),
        };
        let status = match outcome {
            Ok(()) => Status::Done,
            Err(Refusal::Forbidden) => return Response::refusal(Status::Forbidden, NO_RIGHTS),
            Err(Refusal::Because(reason)) => {
                call.reply(reason);
                Status::Failed
            }
            Err(Refusal::Usage) => {
                let usage = self.usage_of(target);
                call.reply(format!(
                    "Incorrect argument(s) for '{}' command. Usage:",
                    syntax::words(&usage)[0]
                ));
                if !caller.is_person() {
                    let (kind, message) = misuse(line, &usage);
                    self.report(kind, message);
                }
                call.reply(usage);
                Status::Failed
            }
        };
        // What init.txt prints is seen by more people than the file is.
        let is_secret = is_verbatim && status == Status::Done && caller.source == Source::File;
        Response { status, lines: if is_secret { Vec::new() } else { call.into_lines() } }
    }

    fn run_built_in(&self, command: &Command, call: &Invocation) -> Result<(), Refusal> {
        (command.run)(call)?;
        if let Some(then) = command.then.filter(|_| call.has(0)) {
            then(self);
        }
        if command.fidelity == Fidelity::NoEffectOffline && call.caller.source == Source::Console {
            self.emit(Output::Note { text: format!("{} has no effect offline", command.name()) });
        }
        Ok(())
    }

    fn note_command(&self, shown: &str, target: &Target, caller: &Caller) {
        let kind = match (caller.source, target) {
            (Source::Script | Source::File, _) | (_, Target::BuiltIn(Class::Simulator, _)) => {
                return;
            }
            (Source::Console, _) => "COMMAND_CONSOLE",
            (Source::Rcon, _) => "COMMAND_RCON",
            (Source::Chat, _) => "COMMAND_CHAT",
            (Source::Remote, _) => "COMMAND_REMOTE",
        };
        self.store().tally.commands += 1;
        self.log(kind, format_args!("{}: {shown}", self.name_of_caller(caller)));
    }

    pub(super) fn name_of_caller(&self, caller: &Caller) -> String {
        let player = caller.player.filter(|_| caller.is_person()).map(|index| self.name(index));
        player.or_else(|| caller.account.clone()).unwrap_or_else(|| "the Server".into())
    }

    pub(super) fn usage_of(&self, target: &Target) -> String {
        let usage = match target {
            Target::BuiltIn(_, command) => command.usage.into(),
            Target::Custom(command) => command.usage(),
            Target::Added(command) => command.name.clone(),
        };
        match self.store().sapp.names.get(target.own_name()) {
            Some(new) => usage.replacen(target.own_name(), new, 1),
            None => usage,
        }
    }

    /// Replaces `#parameters` and `$variables` in one pass, so that neither's value is searched.
    pub(super) fn fill_in(&self, word: &str, caller: &Caller) -> String {
        let parameter_at = |rest: &str| {
            let fitting = caller.parameters.iter().filter(|it| rest.starts_with(&it.0));
            fitting.min_by_key(|it| std::cmp::Reverse(it.0.len()))
        };
        let (mut filled, mut done) = (String::new(), 0);
        for (start, _) in word.match_indices('#') {
            let Some((name, value)) = parameter_at(&word[start..]).filter(|_| start >= done) else {
                continue;
            };
            filled += &self.substitute(&word[done..start], caller.player);
            if !self.has_room(&filled, value) {
                return filled;
            }
            filled += value;
            done = start + name.len();
        }
        filled + &self.substitute(&word[done..], caller.player)
    }

    pub(super) fn refuse_unknown(&self, name: &str, line: &str, caller: &Caller) -> Response {
        let (kind, message) = unknown(name);
        if kind == Kind::UnsupportedCommand && !caller.has_level(4) {
            return Response::refusal(Status::Forbidden, NO_RIGHTS);
        }
        if kind == Kind::UnsupportedCommand {
            return Response::refusal(
                Status::Failed,
                self.refuse_unsupported(&format!("'{name}'"), message),
            );
        }
        if !caller.is_person() {
            self.report(kind, message);
        }
        Response::refusal(Status::Failed, format!("Unknown command: {line}"))
    }

    /// Reports a gap of ours, and gives the line to answer with.
    pub(super) fn refuse_unsupported(&self, what: &str, message: String) -> String {
        self.report(Kind::UnsupportedCommand, message);
        format!("unsupported: sappsim does not emulate {what}")
    }
}

/// The finding for a name that leads to no command.
pub(crate) fn unknown(name: &str) -> (Kind, String) {
    if named(name).is_none_or(|it| it.0 == Class::Simulator) && haloscript::is_real(name) {
        return (
            Kind::UnsupportedCommand,
            format!("the command '{name}' is real, but sappsim does not emulate it"),
        );
    }
    let unglued = name.trim_end_matches(|it: char| it.is_ascii_digit());
    let hint = match (named(name), named(unglued)) {
        (Some((Class::Simulator, _)), _) => " (it is sappsim's own, for the console)".into(),
        (Some(_), _) => " now (SAPP is not loaded, or setcmd has renamed it)".into(),
        (_, Some(_)) => format!(" (is a space missing after '{unglued}'?)"),
        _ => did_you_mean(name, all().map(Command::name).chain(UNSUPPORTED.split_whitespace())),
    };
    (Kind::UnknownCommand, format!("SAPP has no command '{name}'{hint}"))
}

pub(crate) fn misuse(line: &str, usage: &str) -> (Kind, String) {
    (Kind::BadCommand, format!("'{line}' does not fit '{usage}'"))
}

pub(crate) fn is_unblockable(line: &str) -> bool {
    syntax::words(line).first().is_some_and(|name| name.eq_ignore_ascii_case(FIXED))
}
