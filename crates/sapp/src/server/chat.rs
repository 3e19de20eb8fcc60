//! Text to and from players and the console.

use sappsim_halo::memory::Ansi;
use sappsim_world::PlayerIndex;
use serde::Serialize;

use super::Server;
use crate::commands::{Caller, Response, Source, Status};
use crate::{Argument, Callback, Channel, Guess, Output};

/// The game's client sends no more of an rcon password.
pub(crate) const MAX_PASSWORD_LENGTH: usize = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum ChatChannel {
    #[default]
    Global,
    Team,
    Vehicle,
}

impl Server {
    /// A player types a line into chat.
    pub fn chat(&self, index: PlayerIndex, text: &str, channel: ChatChannel) {
        let arguments = [index.into(), Argument::text(text), (channel as u32).into()];
        if !self.is_present(index)
            || self.raise(Callback::Chat, &arguments).is_blocked
            || !self.is_present(index)
        {
            return;
        }
        let prefixes = [self.settings().cmdstart1, self.settings().cmdstart2];
        if let Some(command) = text.strip_prefix(prefixes).filter(|_| self.is_sapp_loaded()) {
            if command.trim().is_empty() && !self.guesses.holds(Guess::EmptyCommand) {
                return;
            }
            let caller =
                Caller { level: Some(self.level(index)), ..Caller::new(Source::Chat, Some(index)) };
            return self.answer(&caller, self.obey(command, &caller).lines);
        }
        if !self.is_silenced(index) {
            self.catch_spam(index);
        }
        if self.is_silenced(index) {
            return self.deliver([index], Channel::Chat, "You are muted.".into());
        }
        self.pass_on(index, self.without_shouting(text), channel);
        self.hear_vote(index, text);
    }

    fn pass_on(&self, index: PlayerIndex, text: String, channel: ChatChannel) {
        let to = self.with(|state| {
            let ride = |index| state.vehicle(state.living(index)?.1);
            let hears = |&other: &PlayerIndex| match channel {
                ChatChannel::Global => true,
                ChatChannel::Team => !state.has_teams() || state.team(other) == state.team(index),
                ChatChannel::Vehicle => ride(index).is_some() && ride(other) == ride(index),
            };
            state
                .connected()
                .filter(|&other| other != index)
                .filter(hears)
                .map(PlayerIndex::number)
                .collect()
        });
        let name = self.name(index);
        let line = format!("[{}] {name}: {text}", ["GLOBAL", "TEAM", "VEHICLE"][channel as usize]);
        self.emit(Output::Chat { player: index.number(), name, channel, to, text });
        self.store().tally.messages += 1;
        self.log("CHAT", &line);
        if self.engine_settings.borrow().sv_log_echo_chat {
            self.engine_log("CHAT", &line);
        }
        if self.settings().chat_console_echo {
            self.print(line);
        }
    }

    /// A player sends a command through rcon. Scripts hear of it before the password is checked.
    pub fn rcon(&self, index: PlayerIndex, password: &str, command: &str) {
        let caller = Caller::new(Source::Rcon, Some(index));
        if !self.is_present(index) || !self.is_allowed(&caller, command, Some(password)) {
            return;
        }
        let Some(level) = self.rcon_level(index, password) else {
            let failure =
                self.with(|state| state.memory.read::<Ansi<20>>(state.image.rcon_failure_text).0);
            self.answer(&caller, vec![failure]);
            self.count_wrong_password(index);
            return;
        };
        let caller = Caller { level: self.settings().sapp_rcon.then_some(level), ..caller };
        self.profile(index)
            .inspect(|it| _ = self.store().sapp.wrong_passwords.remove(it.address.ip()));
        self.client(index, |client| client.rcon_level = Some(level));
        let response = self.execute(command, &caller);
        self.client(index, |client| client.rcon_level = None);
        self.answer(&caller, response.lines);
    }

    /// The level that a password gives the player over rcon.
    fn rcon_level(&self, index: PlayerIndex, password: &str) -> Option<i8> {
        let own = self.with(|state| state.memory.read::<Ansi<9>>(state.image.rcon_password).0);
        let is_right = !own.is_empty() && own == password;
        if !self.settings().sapp_rcon {
            return is_right.then_some(4);
        }
        let fits = !own.is_empty() && password.chars().count() <= MAX_PASSWORD_LENGTH;
        let by_account =
            self.account_with_password(index, password).filter(|_| fits).map(|it| it.level);
        let by_key = self
            .client(index, |client| client.granted_level)
            .flatten()
            .or(self.level_by_key(index));
        by_account.or(by_key.filter(|&level| is_right && level >= 0))
    }

    /// A line is typed at the server's console.
    pub fn console(&self, command: &str) {
        let caller = Caller::new(Source::Console, None);
        self.answer(&caller, self.obey(command, &caller).lines);
    }

    /// Runs a person's command, unless a script takes it for its own.
    pub(super) fn obey(&self, command: &str, caller: &Caller) -> Response {
        if self.is_allowed(caller, command, None) {
            self.execute(command, caller)
        } else {
            Response { status: Status::Done, lines: Vec::new() }
        }
    }

    fn is_allowed(&self, caller: &Caller, command: &str, password: Option<&str>) -> bool {
        if self.is_simulator_command(command, caller) {
            return true;
        }
        let password = password.map_or(Argument::Nil, Argument::text);
        let arguments = [
            caller.player.into(),
            Argument::text(command),
            caller.source.environment().into(),
            password,
        ];
        !self.raise(Callback::Command, &arguments).is_blocked
            || crate::commands::is_unblockable(command)
    }

    /// Shows a command's output to whoever gave it.
    pub(crate) fn answer(&self, caller: &Caller, lines: Vec<String>) {
        for line in lines.into_iter().filter(|line| !line.is_empty()) {
            match caller.source {
                Source::Chat => self.deliver(caller.player, Channel::Chat, line),
                Source::Rcon => self.deliver(caller.player, Channel::Console, line),
                _ => self.print(line),
            }
        }
    }

    /// Sends text to those of `players` who are connected and have not said `stfu`.
    pub fn send(
        &self,
        players: impl IntoIterator<Item = PlayerIndex>,
        channel: Channel,
        text: String,
    ) {
        let listening =
            players.into_iter().filter(|&index| self.client(index, |it| it.is_deaf) == Some(false));
        self.deliver(listening, channel, text);
    }

    fn deliver(
        &self,
        players: impl IntoIterator<Item = PlayerIndex>,
        channel: Channel,
        text: String,
    ) {
        let to: Vec<_> = players
            .into_iter()
            .filter(|&index| self.is_connected(index))
            .map(PlayerIndex::number)
            .collect();
        if !to.is_empty() {
            self.emit(Output::Message { to, channel, text });
        }
    }

    /// Sends chat in the server's name, behind `msg_prefix`.
    pub fn say(&self, players: impl IntoIterator<Item = PlayerIndex>, text: &str) {
        let line = format!("{}{text}", self.settings().msg_prefix);
        self.send(players, Channel::Chat, line);
    }

    /// Tells both logs, and the console under `sapp_console`, of a coming, a going or a new game.
    pub(super) fn chronicle(&self, kind: &str, text: &str) {
        self.log(kind, text);
        self.engine_log(kind, text);
        if self.settings().sapp_console {
            self.print(text);
        }
    }
}
