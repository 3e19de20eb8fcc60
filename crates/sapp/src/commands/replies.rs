//! The usual shapes of a command's output.

use sappsim_world::PlayerIndex;

use super::invocation::{Invocation, Outcome};
use crate::clock::duration_text;
use crate::files::Row;

impl Invocation<'_> {
    /// Ends a command with one more line.
    pub fn answer(&self, line: impl Into<String>) -> Outcome {
        self.reply(line.into());
        Ok(())
    }

    pub fn list(&self, lines: impl IntoIterator<Item = String>) -> Outcome {
        let mut lines = lines.into_iter();
        self.reply(lines.next().unwrap_or_else(|| "There are none.".into()));
        lines.for_each(|line| self.reply(line));
        Ok(())
    }

    /// Answers with several names on each line.
    pub fn list_names(&self, names: &[String]) -> Outcome {
        const NAMES_ON_A_LINE: usize = 6;
        self.list(names.chunks(NAMES_ON_A_LINE).map(|names| names.join("  ")))
    }

    /// Each line gets the index, from 0, that other commands take.
    pub fn list_numbered(&self, lines: impl Iterator<Item = String>) -> Outcome {
        self.list(lines.enumerate().map(|(index, line)| format!("{index}: {line}")))
    }

    pub fn list_rows<T: Row>(&self, describe: impl Fn(&T) -> String) -> Outcome {
        self.list_numbered(self.server.rows::<T>().iter().map(describe))
    }

    /// `template`, with each player's variables in turn.
    pub fn about_players(&self, template: &str) -> Vec<String> {
        let present = PlayerIndex::all().filter(|&index| self.server.is_present(index));
        present.map(|index| self.server.substitute(template, Some(index))).collect()
    }

    pub fn describe_targets(&self, template: &str) -> Outcome {
        self.each_target(|index| self.reply(self.server.substitute(template, Some(index))))
    }

    /// How long it is until a Unix time, in words.
    pub fn time_left(&self, until: Option<i64>) -> String {
        match until.map(|end| end.saturating_sub(self.server.unix_time())) {
            None => "indefinite".into(),
            Some(..=0) => "expired".into(),
            Some(seconds) => format!("{} left", duration_text(seconds as u64)),
        }
    }
}
