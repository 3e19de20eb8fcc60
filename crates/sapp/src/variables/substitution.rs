//! Putting the values of variables into text.

use std::cmp::Reverse;

use sappsim_world::PlayerIndex;

use super::builtin::{self, Scope, VARIABLES, Variable};
use crate::call_log::Category;
use crate::{Guess, Halt, Kind, Server, did_you_mean};

/// Text that grows past this, as values are put into it, is doubling itself.
const MAX_TEXT_MEBIBYTES: usize = 1;

/// The variables as one player, or nobody, sees them. Values are never searched for more variables.
pub(crate) struct Substitution<'a> {
    server: &'a Server,
    player: Option<PlayerIndex>,
    /// A script is asking, so a name that is no variable earns a warning.
    is_for_get_var: bool,
}

impl<'a> Substitution<'a> {
    pub fn new(server: &'a Server, player: Option<PlayerIndex>) -> Self {
        Self { server, player, is_for_get_var: false }
    }

    pub fn for_get_var(server: &'a Server, player: Option<PlayerIndex>) -> Self {
        Self { server, player, is_for_get_var: true }
    }

    /// Replaces each `$name` that is a variable by its value.
    pub fn fill(&self, text: &str) -> String {
        let mut pieces = text.split('$');
        let mut filled = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let end = piece.find(|it: char| !it.is_ascii_alphanumeric() && it != '_');
            let (name, rest) = piece.split_at(end.unwrap_or(piece.len()));
            let Some(value) = self.value_of(name) else {
                if self.is_for_get_var && !self.is_variable(name) {
                    self.warn_of_unknown(name);
                }
                filled.extend(["$", piece]);
                continue;
            };
            if !self.check_room(&filled, &value) {
                break;
            }
            filled.extend([&value, rest]);
        }
        filled
    }

    /// What `get_var` gives: like [`Self::fill`], with a warning for a text that has no `$`.
    pub fn read(&self, text: &str) -> String {
        if let Some(value) = self.read_builtin(text.as_bytes()) {
            return value;
        }
        if !text.contains('$') {
            let mut message = format!("'{text}' has no $, so get_var gives it back unchanged");
            if self.is_variable(text) {
                message += &format!(" (did you mean '${text}'?)");
            }
            self.server.report(Kind::UnknownVariable, message);
        }
        self.fill(text)
    }

    /// Like [`Self::fill`], and also replaces a custom command's `#parameters`.
    /// Where the names of several fit, the longest is taken.
    pub fn fill_with_parameters(&self, text: &str, parameters: &[(String, String)]) -> String {
        self.replace_parameters(text, parameters, |between| self.fill(between))
    }

    /// For a text in which a `$` means nothing, such as a password.
    pub fn fill_only_parameters(&self, text: &str, parameters: &[(String, String)]) -> String {
        self.replace_parameters(text, parameters, str::to_owned)
    }

    fn replace_parameters(
        &self,
        text: &str,
        parameters: &[(String, String)],
        fill: impl Fn(&str) -> String,
    ) -> String {
        let mut filled = String::new();
        let mut done = 0;
        for (start, _) in text.match_indices('#') {
            if start < done {
                continue;
            }
            let fitting = parameters.iter().filter(|(name, _)| text[start..].starts_with(name));
            let Some((name, value)) = fitting.min_by_key(|(name, _)| Reverse(name.len())) else {
                continue;
            };
            filled += &fill(&text[done..start]);
            if !self.check_room(&filled, value) {
                return filled;
            }
            filled += value;
            done = start + name.len();
        }
        filled + &fill(&text[done..])
    }

    /// The value, if the text is one built-in variable that has one.
    pub fn read_builtin(&self, text: &[u8]) -> Option<String> {
        self.value_of_builtin(builtin::named(text.strip_prefix(b"$")?)?)
    }

    fn warn_of_unknown(&self, name: &str) {
        let hint = suggest(name, VARIABLES.iter().map(|variable| variable.name));
        let message =
            format!("${name} is not a variable, so get_var gives it back unchanged{hint}");
        self.server.report(Kind::UnknownVariable, message);
    }

    /// Says whether `value` may be added to `text`. If not, the server is stopped.
    fn check_room(&self, text: &str, value: &str) -> bool {
        if text.len() + value.len() <= MAX_TEXT_MEBIBYTES << 20 {
            return true;
        }
        if self.server.halted().is_none() {
            let message = format!(
                "a text has outgrown {MAX_TEXT_MEBIBYTES} MiB as its variables were filled in"
            );
            self.server.report(Kind::Memory, message);
            self.server.halt(Halt::Crashed);
        }
        false
    }

    fn is_variable(&self, name: &str) -> bool {
        builtin::named(name).is_some() || self.server.custom_variables().exists(name)
    }

    fn value_of(&self, name: &str) -> Option<String> {
        match builtin::named(name) {
            Some(variable) => self.value_of_builtin(variable),
            None => self.server.custom_variables().get(name, self.player),
        }
    }

    fn value_of_builtin(&self, variable: &Variable) -> Option<String> {
        let server = self.server;
        let value = match variable.scope {
            Scope::Global(read) => read(server),
            Scope::Event => {
                let variables = server.event_variables.borrow();
                let (_, value) = variables.iter().find(|(name, _)| *name == variable.name)?;
                value.clone()
            }
            Scope::Player { read, blank } => {
                let Some(index) = self.player.filter(|&index| server.is_connected(index)) else {
                    // Scripts ask for the console's level, and compare it with a number.
                    let is_blank =
                        variable.name == "lvl" || server.guesses.holds(Guess::BlankAbsentPlayer);
                    return is_blank.then(|| blank.into());
                };
                read(server, index).unwrap_or_else(|| blank.into())
            }
        };
        if self.is_for_get_var {
            Category::Variables.log_use(variable.name);
        }
        Some(value)
    }
}

/// A hint that names the variable among `known` for which `name` may be a slip, or else nothing.
pub(crate) fn suggest<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> String {
    did_you_mean(name, known).replace(" '", " '$")
}
