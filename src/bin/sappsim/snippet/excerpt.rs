//! The source text that a finding is shown in.

use std::ops::Range;

use sappsim::Location;
use sappsim::files::read_text;

use crate::printing::plain;

pub struct Excerpt {
    pub path: String,
    pub text: String,
    pub first_line: u32,
    /// Otherwise it is only the finding's own line.
    pub is_whole_file: bool,
    /// Where the finding's line is in `text`.
    pub own_line: Range<usize>,
}

impl Excerpt {
    /// The file may have changed since the finding was made, or may not be on the disk at all.
    pub fn of(location: &Location) -> Option<Self> {
        let (path, line, source) =
            (location.file.as_ref()?, location.line?, location.source.as_ref()?);
        let has_same_line = |text: &String| {
            line_range(text, line).is_some_and(|it| text[it].trim().starts_with(source.trim()))
        };
        let whole = read_text(path.as_ref()).ok().filter(has_same_line);
        let first_line = if whole.is_some() { 1 } else { line };
        let text = printable(whole.as_ref().unwrap_or(source));
        let own_line = line_range(&text, line + 1 - first_line)?;
        Some(Self { path: plain(path), text, first_line, is_whole_file: whole.is_some(), own_line })
    }

    /// Where a line is in `text`, without the space around it.
    pub fn code_of(&self, line: u32) -> Option<Range<usize>> {
        let range = line_range(&self.text, (line + 1).checked_sub(self.first_line)?)?;
        let text = &self.text[range.clone()];
        let start = range.end - text.trim_start().len();
        Some(start..start + text.trim().len())
    }

    /// The offset in `text` of a column of the finding's line.
    pub fn offset_of(&self, column: u32) -> usize {
        let mut offsets = self.text[self.own_line.clone()].char_indices();
        let found = offsets.nth(column.saturating_sub(1) as usize);
        found.map_or(self.own_line.end, |(offset, _)| self.own_line.start + offset)
    }
}

/// The first line is 1.
fn line_range(text: &str, number: u32) -> Option<Range<usize>> {
    let mut lines = text.split('\n');
    let before = lines.by_ref().take(number.checked_sub(1)? as usize);
    let start: usize = before.map(|line| line.len() + 1).sum();
    Some(start..start + lines.next()?.trim_end_matches('\r').len())
}

/// A terminal would obey control characters. Each is replaced by one mark, so that columns hold.
fn printable(text: &str) -> String {
    let is_obeyed = |it: char| it.is_control() && !matches!(it, '\t' | '\n');
    text.replace("\r\n", "\n").replace(is_obeyed, "\u{FFFD}")
}
