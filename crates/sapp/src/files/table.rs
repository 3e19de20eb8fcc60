//! One file that has a row on each line, and the edits that can be made to it.

use super::row::{Row, is_remark, line_location};
use super::text::TextFile;
use crate::Location;

/// A line that is neither a row nor a remark.
pub(crate) struct BadLine {
    pub message: String,
    pub location: Location,
    /// We may be the ones at fault, or the line may be meant as a heading.
    pub is_doubtful: bool,
}

pub(super) struct Table<T> {
    /// Where a person would look for the file.
    pub shown_path: String,
    pub file: TextFile,
    /// Each with its position among the lines.
    pub rows: Vec<(usize, T)>,
    pub bad_lines: Vec<BadLine>,
}

impl<T: Row> Table<T> {
    pub fn parse(shown_path: String, file: TextFile) -> Self {
        let mut rows = Vec::new();
        let mut bad_lines = Vec::new();
        for (position, line) in file.lines().enumerate() {
            match T::parse(line) {
                Ok(mut row) if T::STARTS_WITH_NAME || !is_remark(line) => {
                    row.set_origin(line_location(&shown_path, position, line));
                    rows.push((position, row));
                }
                Err(cause) if !is_remark(line) => bad_lines.push(BadLine {
                    is_doubtful: !T::IS_DOCUMENTED || cause.is_none(),
                    message: cause
                        .unwrap_or_else(|| format!("the line is not of the form {}", T::FORM)),
                    location: line_location(&shown_path, position, line),
                }),
                _ => {}
            }
        }
        Self { shown_path, file, rows, bad_lines }
    }

    pub fn located_rows(&self) -> Vec<(T, Location)> {
        let lines: Vec<_> = self.file.lines().collect();
        let location = |position: usize| line_location(&self.shown_path, position, lines[position]);
        self.rows.iter().map(|(position, row)| (row.clone(), location(*position))).collect()
    }

    /// Adds a line before the row at `index`, or at the end.
    pub fn with_inserted(mut self, index: Option<usize>, line: &str) -> Self {
        let before = index.and_then(|index| self.rows.get(index));
        let position = before.map_or(self.file.lines().len(), |(position, _)| *position);
        self.file.insert(position, line);
        Self::parse(self.shown_path, self.file)
    }

    /// Puts a line in the place of the rows that `is_old` picks, or at the end.
    pub fn with_replaced(mut self, is_old: impl Fn(&T) -> bool, line: &str) -> Self {
        let old_rows = self.rows.iter().filter(|(_, row)| is_old(row));
        let old_positions: Vec<_> = old_rows.map(|(position, _)| *position).collect();
        for &position in old_positions.iter().rev() {
            self.file.remove(position);
        }
        let position = old_positions.first().copied().unwrap_or(self.file.lines().len());
        self.file.insert(position, line);
        Self::parse(self.shown_path, self.file)
    }

    /// Removes `row`. It is looked for at `index` first, but the file may have been edited by hand.
    pub fn without(mut self, index: usize, row: &T) -> Self {
        let mut candidates = self.rows.get(index).into_iter().chain(&self.rows);
        if let Some((position, _)) = candidates.find(|(_, other)| other.to_line() == row.to_line())
        {
            self.file.remove(*position);
        }
        Self::parse(self.shown_path, self.file)
    }
}
