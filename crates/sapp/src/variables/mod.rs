//! `$variables`: the built-in ones, custom ones, and putting their values into text.

mod builtin;
mod custom;

use sappsim_world::PlayerIndex;

pub use builtin::{Scope, VARIABLES, Variable};
pub use custom::CustomVariables;

use crate::{Guess, Halt, Kind, Server, did_you_mean};

/// Text that grows past this, as values are put into it, is doubling itself.
const MAX_TEXT_BYTES: usize = 1 << 20;

impl Server {
    /// Replaces each `$name` that is a variable by its value. Values are not searched in turn.
    pub fn substitute(&self, text: &str, player: Option<PlayerIndex>) -> String {
        self.substitute_noting(text, player, |_| {})
    }

    /// The value, if the text is one built-in variable that has one. No script is run for it.
    pub fn read_builtin(&self, text: &[u8], player: Option<PlayerIndex>) -> Option<String> {
        self.value_of_builtin(builtin::named(text.strip_prefix(b"$")?)?, player)
    }

    /// What `get_var` gives: like [`Self::substitute`], with a warning for what is no variable.
    pub fn read_variables(&self, text: &str, player: Option<PlayerIndex>) -> String {
        if let Some(value) = self.read_builtin(text.as_bytes(), player) {
            return value;
        }
        if !text.contains('$') {
            let hint = if self.is_variable(text) {
                format!(" (did you mean '${text}'?)")
            } else {
                String::new()
            };
            self.report(
                Kind::UnknownVariable,
                format!("'{text}' has no $, so get_var gives it back unchanged{hint}"),
            );
        }
        self.substitute_noting(text, player, |name| {
            let hint = did_you_mean(name, VARIABLES.iter().map(|variable| variable.name))
                .replace(" '", " '$");
            self.report(
                Kind::UnknownVariable,
                format!("${name} is not a variable, so get_var gives it back unchanged{hint}"),
            );
        })
    }

    fn substitute_noting(
        &self,
        text: &str,
        player: Option<PlayerIndex>,
        note_unknown: impl Fn(&str),
    ) -> String {
        let mut pieces = text.split('$');
        let mut result = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let end = piece
                .find(|it: char| !it.is_ascii_alphanumeric() && it != '_')
                .unwrap_or(piece.len());
            match self.value_of(&piece[..end], player) {
                Some(value) if self.has_room(&result, &value) => {
                    result.extend([&value, &piece[end..]])
                }
                Some(_) => break,
                None => {
                    if !self.is_variable(&piece[..end]) {
                        note_unknown(&piece[..end]);
                    }
                    result.extend(["$", piece]);
                }
            }
        }
        result
    }

    /// Whether `value` may be added to `text`. If not, the server is stopped.
    pub(crate) fn has_room(&self, text: &str, value: &str) -> bool {
        let fits = text.len() + value.len() <= MAX_TEXT_BYTES;
        if !fits && self.halted().is_none() {
            let limit = MAX_TEXT_BYTES >> 20;
            self.report(
                Kind::Memory,
                format!("a text has outgrown {limit} MiB as its variables were filled in"),
            );
            self.halt(Halt::Crashed);
        }
        fits
    }

    fn is_variable(&self, name: &str) -> bool {
        builtin::named(name).is_some() || self.custom_variables().exists(name)
    }

    fn value_of(&self, name: &str, player: Option<PlayerIndex>) -> Option<String> {
        match builtin::named(name) {
            Some(variable) => self.value_of_builtin(variable, player),
            None => self.custom_variables().get(name, player),
        }
    }

    fn value_of_builtin(&self, variable: &Variable, player: Option<PlayerIndex>) -> Option<String> {
        let name = variable.name;
        match variable.scope {
            Scope::Global(read) => Some(read(self)),
            Scope::Event => self.event_variable(name),
            Scope::Player { read, blank } => match player.filter(|&index| self.is_connected(index))
            {
                Some(index) => Some(read(self, index).unwrap_or_else(|| blank.into())),
                // Scripts ask for the console's level, and compare it with a number.
                None => (name == "lvl" || self.guesses.holds(Guess::BlankAbsentPlayer))
                    .then(|| blank.into()),
            },
        }
    }
}
