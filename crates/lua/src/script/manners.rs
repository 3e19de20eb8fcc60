//! Watches how a script treats what players type: what it blocks, and whether it trusts an index.

use std::cell::{Cell, RefCell};

use sappsim_sapp::{Argument, Callback, Kind, Location, Server, commands};
use sappsim_world::PlayerIndex;

use super::{Handler, Script};

/// Through these a script can pass a line on, or say why it does not.
const ANSWERING: [&str; 6] =
    ["execute_command", "execute_command_sequence", "rprint", "say", "say_all", "timer"];
const CHECKING: [&str; 4] = ["get_dynamic_player", "get_player", "player_alive", "player_present"];
/// Scripts keep commands from players of lower levels on purpose.
const TOP_LEVEL: i8 = 4;

/// What a call of one of the API's functions says about the script's manners.
#[derive(Clone, Copy)]
pub struct Gesture {
    answers: bool,
    checks_player: bool,
}

impl Gesture {
    pub fn of(function: &str) -> Self {
        Self { answers: ANSWERING.contains(&function), checks_player: CHECKING.contains(&function) }
    }
}

/// What the script has done about the line that it is handling.
#[derive(Default)]
pub struct Manners {
    is_watching: Cell<bool>,
    has_answered: Cell<bool>,
    has_checked_player: Cell<bool>,
    /// The first empty slot whose variables it has read, and where.
    absent_player: RefCell<Option<(PlayerIndex, Location)>>,
}

impl Manners {
    pub fn note(&self, gesture: Gesture) {
        self.has_answered.update(|had| had || gesture.answers);
        self.has_checked_player.update(|had| had || gesture.checks_player);
    }

    pub fn note_variables_read(&self, server: &Server, index: PlayerIndex) {
        if self.is_watching.get()
            && self.absent_player.borrow().is_none()
            && !server.is_present(index)
        {
            self.absent_player
                .replace(server.scripts().location().map(|location| (index, location)));
        }
    }

    pub(super) fn start_watching(&self) {
        self.is_watching.set(true);
        self.has_answered.set(false);
        self.has_checked_player.set(false);
        self.absent_player.take();
    }
}

impl Script {
    /// After the handler of a line of chat or a command has returned.
    pub(super) fn judge_manners(
        &self,
        callback: Callback,
        handler: &Handler,
        arguments: &[Argument],
        is_blocked: bool,
    ) {
        let manners = &self.manners;
        manners.is_watching.set(false);
        let (Some(server), [sender, Argument::Text(line), ..]) = (self.server.upgrade(), arguments)
        else {
            return;
        };
        let mut words = line.split_whitespace();
        let verb = words.next().unwrap_or_default().to_lowercase();
        if let Some((index, location)) = manners.absent_player.take()
            && !manners.has_checked_player.get()
            && words.any(|word| word == index.number().to_string())
        {
            let message = format!(
                "there is no player {}, whose index was typed: ask player_present first",
                index.number()
            );
            self.report(Kind::AbsentPlayer, message, location);
        }
        if !is_blocked
            || self.sandbox.mentions(verb.trim_start_matches(|it: char| !it.is_alphanumeric()))
        {
            return;
        }
        let sender = match sender {
            Argument::Integer(number) => PlayerIndex::from_number(*number),
            _ => None,
        };
        let message = if callback == Callback::Command {
            let is_sapps = commands::all().any(|command| command.name() == verb);
            let may_use_any = sender.is_none_or(|index| server.level(index) == TOP_LEVEL);
            (is_sapps && may_use_any).then(|| {
                format!("this callback blocks '{verb}', which is not the script's command")
            })
        } else {
            let is_plain = verb.starts_with(char::is_alphabetic);
            (is_plain && !manners.has_answered.get())
                .then(|| "this callback blocks plain chat, and says nothing".into())
        };
        if let Some(message) = message {
            self.report(Kind::BlocksOthers, message, self.sandbox.locate(&handler.site));
        }
    }
}
