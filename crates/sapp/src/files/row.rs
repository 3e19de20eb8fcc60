//! How one line of a table is read and written.

use super::text::{Encoding, one_line};
use crate::Location;

pub(crate) trait Row: Clone + 'static {
    /// Under the profile folder.
    const FILE: &str;
    /// What a new file is written in.
    const ENCODING: Encoding = Encoding::Utf16Le;
    /// The form of a line, for messages.
    const FORM: &str;
    /// Whether the manual gives the form. The others are guesses.
    const IS_DOCUMENTED: bool = false;
    /// Whether lines start with a player's name, which may well look like a remark.
    const STARTS_WITH_NAME: bool = false;

    /// `ban_suffix` is that of `sv_banlist_file`.
    fn file(_ban_suffix: &str) -> String {
        Self::FILE.into()
    }

    /// The error is the cause, if there is more to say than that the line does not fit the form.
    fn parse(line: &str) -> Result<Self, Option<String>>;

    fn to_line(&self) -> String;

    fn set_origin(&mut self, _origin: Location) {}
}

/// A line must read back as the row that it stands for.
pub(super) fn checked_line<T: Row>(row: &T) -> Result<String, String> {
    let line = one_line(&row.to_line());
    let reads_back = T::parse(&line).is_ok_and(|read| read.to_line() == line);
    if reads_back && (T::STARTS_WITH_NAME || !is_remark(&line)) {
        return Ok(line);
    }
    Err(format!("'{line}' cannot be stored: lines there have the form {}", T::FORM))
}

/// Blank lines, headings and lines that are switched off.
pub(super) fn is_remark(line: &str) -> bool {
    let line = line.trim();
    line.is_empty()
        || ["#", ";", "//", "--", "==", "**", "["].iter().any(|start| line.starts_with(start))
}

pub(super) fn line_location(file: &str, position: usize, line: &str) -> Location {
    Location {
        file: Some(file.into()),
        line: Some(position as u32 + 1),
        source: Some(line.trim().into()),
        ..Location::default()
    }
}
