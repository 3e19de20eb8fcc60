//! A command or a line of chat.

use super::{Play, Route};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Phrase {
    pub text: String,
    /// Otherwise it is plain chat.
    pub is_command: bool,
}

impl Phrase {
    pub fn command(text: &str) -> Self {
        Self { text: text.into(), is_command: true }
    }

    pub fn chat(text: &str) -> Self {
        Self { text: text.into(), is_command: false }
    }

    /// The opposite of [`Self::as_chat`].
    pub fn typed(line: &str) -> Self {
        line.strip_prefix('/').map_or_else(|| Self::chat(line), Self::command)
    }

    pub fn say(&self, play: &mut Play, name: &str, ticks: u32) {
        self.send(play, name, Route::Chat, ticks);
    }

    pub fn send(&self, play: &mut Play, name: &str, route: Route, ticks: u32) {
        if self.is_command {
            play.command(name, &self.text, route, ticks);
        } else {
            play.say(name, &self.text, ticks);
        }
    }

    pub fn as_chat(&self) -> String {
        if self.is_command { format!("/{}", self.text) } else { self.text.clone() }
    }

    pub fn with(&self, argument: &str) -> Self {
        Self { text: format!("{} {argument}", self.text), ..*self }
    }

    pub fn verb(&self) -> &str {
        self.text.split(' ').next().unwrap_or_default()
    }

    pub fn without_arguments(&self) -> Self {
        Self { text: self.verb().into(), ..*self }
    }

    pub fn argument_count(&self) -> usize {
        self.text.matches(' ').count()
    }
}
