//! How one line of a table is read and written.

use super::text::{Encoding, one_line};
use crate::Location;

pub(crate) trait Row: Clone + 'static {
    /// Under the profile folder or the root.
    const FILE: &str;
    /// Whether a new file goes in the root, which servers share, and not in the profile.
    const IS_SHARED: bool = false;
    /// What a new file starts with.
    const HEADING: &str = "";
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
    if reads_back && (T::STARTS_WITH_NAME || !is_switched_off(&line)) {
        return Ok(line);
    }
    Err(format!("'{line}' cannot be stored: lines there have the form {}", T::FORM))
}

/// Such a line is never a row, unless rows start with a name.
pub(super) fn is_switched_off(line: &str) -> bool {
    ["#", ";", "//", "--"].iter().any(|start| line.trim().starts_with(start))
}

/// Such a line is no mistake, if it is not a row.
pub(super) fn is_remark(line: &str) -> bool {
    let line = line.trim();
    line.is_empty()
        || is_switched_off(line)
        || ["==", "**", "["].iter().any(|it| line.starts_with(it))
}

pub(super) fn line_location(file: &str, position: usize, line: &str) -> Location {
    Location {
        file: Some(file.into()),
        line: Some(position as u32 + 1),
        source: Some(line.trim().into()),
        ..Location::default()
    }
}
