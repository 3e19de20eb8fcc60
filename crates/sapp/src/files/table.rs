//! One file that has a row on each line, and the edits that can be made to it.

use super::row::{Row, is_remark, is_switched_off, line_location};
use super::text::TextFile;
use crate::Location;

/// A line that is neither a row nor a remark.
pub(crate) struct BadLine {
    pub message: String,
    pub location: Location,
    /// We may be the ones at fault, or the line may be meant as a heading.
    pub is_doubtful: bool,
}

/// A change to a table. Rows are known by their lines, so it can be made again on a newer file.
#[derive(Clone)]
pub(super) enum Edit {
    /// Before the row at `index`, or at the end.
    Insert { index: Option<usize>, line: String },
    /// In the place of the `old` rows, or at the end.
    Replace { old: Vec<String>, line: String },
    /// The row is looked for at `index` first, but the file may have been edited by hand.
    Remove { index: usize, line: String },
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
                Ok(mut row) if T::STARTS_WITH_NAME || !is_switched_off(line) => {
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

    pub fn edited(mut self, edit: &Edit) -> Self {
        let end = self.file.lines().len();
        match edit {
            Edit::Insert { index, line } => {
                let before = index.and_then(|index| self.rows.get(index));
                self.file.insert(before.map_or(end, |(position, _)| *position), line);
            }
            Edit::Replace { old, line } => {
                let old_rows = self.rows.iter().filter(|(_, row)| old.contains(&row.to_line()));
                let old_positions: Vec<_> = old_rows.map(|(position, _)| *position).collect();
                for &position in old_positions.iter().rev() {
                    self.file.remove(position);
                }
                self.file.insert(old_positions.first().copied().unwrap_or(end), line);
            }
            Edit::Remove { index, line } => {
                let mut candidates = self.rows.get(*index).into_iter().chain(&self.rows);
                if let Some((position, _)) = candidates.find(|(_, row)| row.to_line() == *line) {
                    self.file.remove(*position);
                }
            }
        }
        Self::parse(self.shown_path, self.file)
    }
}
