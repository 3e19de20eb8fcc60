//! Text to and from players and the console.

use sappsim_halo::memory::Ansi;
use sappsim_world::PlayerIndex;

use super::Server;
use crate::commands::{Caller, Source};
use crate::{Argument, Callback, Channel, Output};

const COMMAND_PREFIXES: [char; 2] = ['\\', '/'];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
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
        if let Some(command) = text.strip_prefix(COMMAND_PREFIXES) {
            let caller = Caller { player: Some(index), source: Source::Chat };
            if self.is_allowed(caller, command, None) {
                self.execute(command, caller)
                    .into_iter()
                    .for_each(|line| self.send([index], Channel::Chat, line));
            }
            return;
        }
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
        self.emit(Output::Chat {
            player: index.number(),
            name: self.name(index),
            to,
            text: text.into(),
        });
    }

    /// A player sends a command through rcon. Scripts hear of it before the password is checked.
    pub fn rcon(&self, index: PlayerIndex, password: &str, command: &str) {
        let caller = Caller { player: Some(index), source: Source::Rcon };
        if !self.is_present(index) || !self.is_allowed(caller, command, Some(password)) {
            return;
        }
        let (own, failure) = self.with(|state| {
            let (memory, image) = (&state.memory, state.image);
            (
                memory.read::<Ansi<9>>(image.rcon_password).0,
                memory.read::<Ansi<20>>(image.rcon_failure_text).0,
            )
        });
        let lines = if !own.is_empty() && own == password {
            self.execute(command, caller)
        } else {
            vec![failure]
        };
        lines
            .into_iter()
            .filter(|line| !line.is_empty())
            .for_each(|line| self.send([index], Channel::Console, line));
    }

    /// A line is typed at the server's console.
    pub fn console(&self, command: &str) {
        let caller = Caller { player: None, source: Source::Console };
        if self.is_allowed(caller, command, None) {
            self.execute(command, caller).into_iter().for_each(|line| self.print(line));
        }
    }

    fn is_allowed(&self, caller: Caller, command: &str, password: Option<&str>) -> bool {
        let password = password.map_or(Argument::Nil, Argument::text);
        let arguments = [
            caller.player.into(),
            Argument::text(command),
            (caller.source as u32).into(),
            password,
        ];
        !self.raise(Callback::Command, &arguments).is_blocked
    }

    /// Sends text to those of `players` who are connected.
    pub fn send(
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
        let line = format!("{}{text}", self.store().settings.message_prefix);
        self.send(players, Channel::Chat, line);
    }
}
