//! Text to and from players.

use sappsim_world::PlayerIndex;

use super::Server;
use crate::commands::{Caller, Source};
use crate::parts::chat::hearers;
use crate::parts::discipline::is_shouted;
use crate::{Argument, Callback, Channel, ChatChannel, Guess, Output};

impl Server {
    /// A player types a line into chat.
    pub fn chat(&self, index: PlayerIndex, text: &str, channel: ChatChannel) {
        if !self.is_present(index) {
            return;
        }
        let arguments = [index.into(), Argument::text(text), (channel as u32).into()];
        // A script may kick the speaker.
        if self.raise(Callback::Chat, &arguments).is_blocked || !self.is_present(index) {
            return;
        }
        let prefixes = [self.settings().cmdstart1, self.settings().cmdstart2];
        match text.strip_prefix(prefixes) {
            Some(command) if self.is_sapp_loaded() => self.hear_command(index, command),
            _ => self.hear_message(index, text, channel),
        }
    }

    pub fn message_prefix(&self) -> String {
        self.settings().msg_prefix.clone()
    }

    /// Sends chat in the server's name, behind `msg_prefix`.
    pub fn say(&self, players: impl IntoIterator<Item = PlayerIndex>, text: &str) {
        let line = format!("{}{text}", self.settings().msg_prefix);
        self.send(players, Channel::Chat, line);
    }

    /// Sends text to those of `players` who are connected and have not said `stfu`.
    pub fn send(
        &self,
        players: impl IntoIterator<Item = PlayerIndex>,
        channel: Channel,
        text: String,
    ) {
        let is_listening = |&index: &_| self.client(index, |client| !client.is_deaf) == Some(true);
        self.deliver(players.into_iter().filter(is_listening), channel, text);
    }

    /// Sends text to those of `players` who are connected.
    pub(super) fn deliver(
        &self,
        players: impl IntoIterator<Item = PlayerIndex>,
        channel: Channel,
        text: String,
    ) {
        let connected = players.into_iter().filter(|&index| self.is_connected(index));
        let to: Vec<_> = connected.map(PlayerIndex::number).collect();
        if !to.is_empty() {
            self.emit(Output::Message { to, channel, text });
        }
    }

    fn hear_command(&self, index: PlayerIndex, command: &str) {
        if command.trim().is_empty() && !self.guesses.holds(Guess::EmptyCommand) {
            return;
        }
        let level = Some(self.level(index));
        let caller = Caller { level, ..Caller::new(Source::Chat, Some(index)) };
        self.answer(&caller, self.obey(command, &caller).lines);
    }

    fn hear_message(&self, index: PlayerIndex, text: &str, channel: ChatChannel) {
        let Some(profile) = self.profile(index) else { return };
        let is_silenced = || self.silences.borrow_mut().includes(&profile, self.unix_time());
        if !is_silenced() {
            self.catch_spam(index, &profile);
        }
        if is_silenced() {
            self.deliver([index], Channel::Chat, "You are muted.".into());
            return;
        }

        let is_lowered = self.settings().anticaps && is_shouted(text);
        let shown = if is_lowered { text.to_lowercase() } else { text.into() };
        let name = self.name(index);
        let line = format!("[{}] {name}: {shown}", channel.label());
        let others = self.with(|state| hearers(channel, state, index));
        let to = others.into_iter().map(PlayerIndex::number).collect();
        self.emit(Output::Chat { player: index.number(), name, channel, to, text: shown });
        self.tally.borrow_mut().messages += 1;

        self.log("CHAT", &line);
        if self.engine_settings.borrow().sv_log_echo_chat {
            self.engine_log("CHAT", &line);
        }
        if self.settings().chat_console_echo {
            self.print(line);
        }
        self.hear_vote(index, text);
    }
}
