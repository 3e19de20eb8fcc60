//! Reading and editing the files that have a row on each line.
//!
//! An edit reads the file anew and touches one line, so that remarks, lines that we do not
//! understand and changes made by hand are all kept.

use std::any::{Any, TypeId};
use std::collections::BTreeMap;
use std::rc::Rc;

use super::text::{Encoding, TextFile, one_line};
use super::{
    Account, Aliases, Area, CustomCommand, CycleEntry, EventRule, IpBan, KeyAdmin, KeyBan,
};
use super::{Spot, VoteEntry, is_remark, line_location};
use crate::{Kind, Location, Server};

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

    fn file(_server: &Server) -> String {
        Self::FILE.into()
    }

    /// The error is the cause, if there is more to say than that the line does not fit the form.
    fn parse(line: &str) -> Result<Self, Option<String>>;

    fn to_line(&self) -> String;

    fn set_origin(&mut self, _origin: Location) {}
}

/// The rows of each file, as last read.
#[derive(Default)]
pub(crate) struct Tables(BTreeMap<TypeId, Rc<dyn Any>>);

/// A line that is neither a row nor a remark.
pub(super) struct BadLine {
    pub message: String,
    pub location: Location,
    /// We may be the ones at fault, or the line may be meant as a heading.
    pub is_doubtful: bool,
}

pub(super) struct Table<T> {
    path: String,
    pub shown: String,
    file: TextFile,
    /// Each with its position among the lines.
    pub rows: Vec<(usize, T)>,
    pub bad_lines: Vec<BadLine>,
}

impl<T: Row> Table<T> {
    pub fn open(server: &Server) -> Result<Self, String> {
        let path = server.file_path(&T::file(server));
        let file = TextFile::decode(&server.storage.load(&path)?, T::ENCODING);
        Ok(Self::of(server.storage.show(&path), path, file))
    }

    fn of(shown: String, path: String, file: TextFile) -> Self {
        let (mut rows, mut bad_lines) = (Vec::new(), Vec::new());
        for (position, line) in file.lines().enumerate() {
            match T::parse(line) {
                Ok(mut row) if T::STARTS_WITH_NAME || !is_remark(line) => {
                    row.set_origin(line_location(&shown, position, line));
                    rows.push((position, row));
                }
                Err(cause) if !is_remark(line) => bad_lines.push(BadLine {
                    is_doubtful: !T::IS_DOCUMENTED || cause.is_none(),
                    message: cause
                        .unwrap_or_else(|| format!("the line is not of the form {}", T::FORM)),
                    location: line_location(&shown, position, line),
                }),
                _ => {}
            }
        }
        Self { path, shown, file, rows, bad_lines }
    }

    pub fn location(&self, position: usize) -> Location {
        line_location(&self.shown, position, self.file.lines().nth(position).unwrap_or_default())
    }

    /// The line of `row`, which was at `index` when the file was last read.
    fn line_of(&self, index: usize, row: &T) -> Option<usize> {
        let mut candidates = self.rows.get(index).into_iter().chain(&self.rows);
        candidates.find(|other| other.1.to_line() == row.to_line()).map(|found| found.0)
    }
}

/// Calls a generic function once for each kind of row.
macro_rules! each_table {
    ($server:ident . $function:ident) => {
        [
            $server.$function::<CycleEntry>(),
            $server.$function::<VoteEntry>(),
            $server.$function::<EventRule>(),
            $server.$function::<CustomCommand>(),
            $server.$function::<Spot>(),
            $server.$function::<Area>(),
            $server.$function::<Account>(),
            $server.$function::<KeyAdmin>(),
            $server.$function::<IpBan>(),
            $server.$function::<Aliases>(),
            $server.$function::<KeyBan>(),
        ]
    };
}

impl Server {
    pub(crate) fn rows<T: Row>(&self) -> Rc<Vec<T>> {
        let rows = self.tables.borrow().0.get(&TypeId::of::<T>()).cloned();
        rows.and_then(|rows| rows.downcast().ok()).unwrap_or_default()
    }

    fn keep_rows<T: Row>(&self, rows: Vec<(usize, T)>) {
        let rows: Vec<_> = rows.into_iter().map(|(_, row)| row).collect();
        self.tables.borrow_mut().0.insert(TypeId::of::<T>(), Rc::new(rows));
        self.publish_ban_count();
    }

    pub(crate) fn read_tables(&self) {
        each_table!(self.read_table);
    }

    pub(super) fn table_files(&self) -> [String; 11] {
        each_table!(self.table_file)
    }

    pub(super) fn review_tables(&self) -> impl Iterator<Item = super::FileReview> {
        each_table!(self.review_table).into_iter().flatten()
    }

    fn table_file<T: Row>(&self) -> String {
        T::file(self)
    }

    /// Reads a file anew, and warns of the lines that are passed over.
    pub(crate) fn read_table<T: Row>(&self) {
        if !self.has_file(&T::file(self)) {
            return self.keep_rows::<T>(Vec::new());
        }
        match Table::<T>::open(self) {
            Ok(table) => {
                for BadLine { message, location, .. } in table.bad_lines {
                    self.report_at(Kind::BadLine, message, location);
                }
                self.keep_rows(table.rows);
            }
            Err(reason) => self.report_at(Kind::BadLine, reason, Location::default()),
        }
    }

    /// The change holds in memory even if the file cannot be written.
    fn edit<T: Row>(&self, change: impl FnOnce(&mut Table<T>)) -> Result<(), String> {
        let mut table = Table::open(self)?;
        change(&mut table);
        let Table { path, shown, file, rows, .. } =
            Table::<T>::of(table.shown, table.path, table.file);
        self.keep_rows(rows);
        if file.is_damaged {
            return Err(format!("{shown} has bytes that are not text, so it was not written"));
        }
        self.storage.save(&path, file.encode())
    }

    /// Adds a row before the one at `index`, or at the end.
    pub(crate) fn insert_row<T: Row>(&self, index: Option<usize>, row: &T) -> Result<(), String> {
        let line = checked_line(row)?;
        self.edit::<T>(|table| {
            let before = index.and_then(|index| table.rows.get(index));
            let position = before.map_or(table.file.lines().len(), |it| it.0);
            table.file.insert(position, &line);
        })
    }

    /// Puts `row` in the place of the rows that `is_same` picks, or at the end.
    pub(crate) fn put_row<T: Row>(
        &self,
        row: &T,
        is_same: impl Fn(&T) -> bool,
    ) -> Result<(), String> {
        let line = checked_line(row)?;
        self.edit::<T>(|table| {
            let old: Vec<_> =
                table.rows.iter().filter(|it| is_same(&it.1)).map(|it| it.0).collect();
            old.iter().rev().for_each(|&position| table.file.remove(position));
            let position = old.first().copied().unwrap_or(table.file.lines().len());
            table.file.insert(position, &line);
        })
    }

    pub(crate) fn remove_row<T: Row>(&self, index: usize, row: &T) -> Result<(), String> {
        self.edit::<T>(|table| {
            table.line_of(index, row).into_iter().for_each(|it| table.file.remove(it))
        })
    }
}

/// A line must read back as the row that it stands for.
fn checked_line<T: Row>(row: &T) -> Result<String, String> {
    let line = one_line(&row.to_line());
    let reads_back = T::parse(&line).is_ok_and(|read| read.to_line() == line);
    if reads_back && (T::STARTS_WITH_NAME || !is_remark(&line)) {
        return Ok(line);
    }
    Err(format!("'{line}' cannot be stored: lines there have the form {}", T::FORM))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn is_stable<T: Row>(line: &str) -> bool {
        T::parse(line).map_or(true, |row| {
            T::parse(&row.to_line()).is_ok_and(|again| again.to_line() == row.to_line())
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 2000, ..crate::seeded_cases() })]

        #[test]
        fn whatever_is_read_can_be_written_and_read_again(
            line in r#"((a|é|1|-1|1 2 3|1\.2\.3\.4|sphere|event_join|\$n|#a|--|'x'|[<='"‘ ]){1,2}[:, ]?){1,6}"#
        ) {
            prop_assert!(is_stable::<CycleEntry>(&line) && is_stable::<VoteEntry>(&line));
            prop_assert!(is_stable::<EventRule>(&line) && is_stable::<CustomCommand>(&line));
            prop_assert!(is_stable::<Spot>(&line) && is_stable::<Area>(&line) && is_stable::<Aliases>(&line));
            prop_assert!(is_stable::<Account>(&line) && is_stable::<KeyAdmin>(&line));
            prop_assert!(is_stable::<IpBan>(&line) && is_stable::<KeyBan>(&line));
        }
    }
}
