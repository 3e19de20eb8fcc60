//! The server's files. Most are tables with a row on each line, which commands list and edit.

mod games;
mod logs;
mod people;
mod places;
mod row;
mod rules;
mod storage;
mod table;
mod text;

use std::any::{Any, TypeId};
use std::collections::BTreeMap;
use std::rc::Rc;

pub(crate) use self::games::{CycleEntry, VoteEntry};
pub(crate) use self::logs::Logs;
pub use self::people::Account;
pub(crate) use self::people::{Aliases, IpBan, KeyAdmin, KeyBan, parse_range, password_hash};
pub(crate) use self::places::{Area, Place, Region, Spot};
pub(crate) use self::row::Row;
use self::row::{checked_line, is_remark, line_location};
pub(crate) use self::rules::{Condition, CustomCommand, EventRule};
pub use self::storage::Storage;
pub(crate) use self::table::BadLine;
use self::table::{Edit, Table};
use self::text::{Encoding, TextFile};
use crate::{Location, syntax};

/// The engine's own init.txt, and SAPP's.
pub(crate) const ENGINE_INIT: &str = "init.txt";
pub(crate) const SAPP_INIT: &str = r"sapp\init.txt";

/// Every table, in the order in which they are read and listed.
pub(crate) const TABLES: [TableKind; 11] = [
    TableKind::of::<CycleEntry>(),
    TableKind::of::<VoteEntry>(),
    TableKind::of::<EventRule>(),
    TableKind::of::<CustomCommand>(),
    TableKind::of::<Spot>(),
    TableKind::of::<Area>(),
    TableKind::of::<Account>(),
    TableKind::of::<KeyAdmin>(),
    TableKind::of::<IpBan>(),
    TableKind::of::<Aliases>(),
    TableKind::of::<KeyBan>(),
];

/// What can be done with a table without knowing the type of its rows.
pub(crate) struct TableKind {
    pub name: fn(&Files) -> String,
    /// It does not change the rows that are in use.
    pub find_bad_lines: fn(&Files) -> Result<Vec<BadLine>, String>,
    read: fn(&mut Files) -> Vec<BadLine>,
    path: fn(&Files) -> String,
    encoding: Encoding,
}

impl TableKind {
    const fn of<T: Row>() -> Self {
        Self {
            name: Files::name_of::<T>,
            find_bad_lines: |files| Ok(files.open::<T>()?.bad_lines),
            read: Files::read_table::<T>,
            path: Files::path_of::<T>,
            encoding: T::ENCODING,
        }
    }
}

pub(crate) struct InitLine {
    pub command: String,
    pub location: Location,
}

/// The files, and the rows of each table as it was last read or edited.
///
/// An edit reads the file anew and touches one line, so that remarks, lines that we do not
/// understand and changes made by hand are all kept.
pub(crate) struct Files {
    storage: Rc<dyn Storage>,
    /// From `sv_banlist_file`.
    ban_file_suffix: String,
    /// A `Vec<T>` for each type of row.
    rows: BTreeMap<TypeId, Rc<dyn Any>>,
    has_new_rows: bool,
    /// The edits that could not be written, by the file's name. They are made again each time it is read.
    unsaved: BTreeMap<String, Vec<Edit>>,
}

impl Files {
    pub fn new(storage: Rc<dyn Storage>) -> Self {
        Self {
            storage,
            ban_file_suffix: String::new(),
            rows: BTreeMap::new(),
            has_new_rows: false,
            unsaved: BTreeMap::new(),
        }
    }

    pub fn exists(&self, name: &str) -> bool {
        self.storage.length(&self.storage.in_profile(name)).is_some()
            || self.storage.length(name).is_some()
    }

    /// Where a person would look for a file.
    pub fn show(&self, name: &str) -> String {
        self.storage.show(&self.path(name, false))
    }

    /// Where a person would look for each of the files that SAPP reads.
    pub fn show_all(&self) -> Vec<String> {
        let tables = TABLES.iter().map(|table| self.storage.show(&(table.path)(self)));
        [ENGINE_INIT, SAPP_INIT].map(|name| self.show(name)).into_iter().chain(tables).collect()
    }

    /// SAPP makes its files when it is first loaded, and scripts count on them.
    pub fn make_missing_files(&self) {
        for table in &TABLES {
            let name = (table.name)(self);
            if name.starts_with(r"sapp\") && !self.exists(&name) {
                // If the folder cannot be written, the first edit says so.
                _ = self
                    .storage
                    .append(&(table.path)(self), &TextFile::decode(&[], table.encoding).encode());
            }
        }
    }

    pub fn describe_missing_script(&self, name: &str) -> String {
        let path = self.storage.in_profile(&format!(r"sapp\lua\{name}.lua"));
        format!("there is no script {}", self.storage.show(&path))
    }

    /// The commands of an init.txt.
    pub fn init_lines(&self, name: &str) -> Result<Vec<InitLine>, String> {
        let path = self.path(name, false);
        let file = TextFile::decode(&self.storage.load(&path)?, Encoding::Ansi);
        let shown = self.storage.show(&path);
        let commands = file.lines().enumerate().filter(|(_, line)| !is_remark(line));
        let lines = commands.map(|(position, line)| {
            let mut command = text::straighten_quotes(line.trim());
            if name == ENGINE_INIT {
                // There, a semicolon starts a remark.
                command = syntax::sequence(&command).first().map_or("", |it| it.trim_end()).into();
            }
            InitLine { command, location: line_location(&shown, position, line) }
        });
        Ok(lines.collect())
    }

    pub fn name_of<T: Row>(&self) -> String {
        T::file(&self.ban_file_suffix)
    }

    pub fn set_ban_file_suffix(&mut self, suffix: &str) {
        self.ban_file_suffix = suffix.into();
    }

    pub fn rows<T: Row>(&self) -> Rc<Vec<T>> {
        let rows = self.rows.get(&TypeId::of::<T>()).cloned();
        rows.and_then(|rows| rows.downcast().ok()).unwrap_or_default()
    }

    /// The rows that the file has now, each with its line. There are none if it cannot be read.
    pub fn located_rows<T: Row>(&self) -> Vec<(T, Location)> {
        self.open::<T>().map(|table| table.located_rows()).unwrap_or_default()
    }

    /// The number of CD key bans, if any table has been read or edited since the last call.
    pub fn take_new_ban_count(&mut self) -> Option<u32> {
        std::mem::take(&mut self.has_new_rows).then(|| self.rows::<KeyBan>().len() as u32)
    }

    pub fn forget_tables(&mut self) {
        self.rows.clear();
    }

    /// Reads every table anew, and gives the lines that are passed over.
    pub fn read_tables(&mut self) -> Vec<BadLine> {
        TABLES.iter().flat_map(|table| (table.read)(self)).collect()
    }

    /// Reads one table anew, and gives the lines that are passed over.
    pub fn read_table<T: Row>(&mut self) -> Vec<BadLine> {
        let name = self.name_of::<T>();
        if !self.exists(&name) && !self.unsaved.contains_key(&name) {
            self.keep_rows::<T>(Vec::new());
            return Vec::new();
        }
        match self.open::<T>() {
            Ok(table) => {
                self.keep_rows(table.rows);
                table.bad_lines
            }
            Err(message) => {
                vec![BadLine { message, location: Location::default(), is_doubtful: true }]
            }
        }
    }

    /// Adds a row before the one at `index`, or at the end.
    pub fn insert_row<T: Row>(&mut self, index: Option<usize>, row: &T) -> Result<(), String> {
        let line = checked_line(row)?;
        self.edit::<T>(|_| Edit::Insert { index, line })
    }

    /// Puts `row` in the place of the rows that `is_same` picks, or at the end.
    pub fn put_row<T: Row>(&mut self, row: &T, is_same: impl Fn(&T) -> bool) -> Result<(), String> {
        let line = checked_line(row)?;
        self.edit::<T>(|table| {
            let rows = table.rows.iter().map(|(_, row)| row);
            Edit::Replace { old: rows.filter(|row| is_same(row)).map(T::to_line).collect(), line }
        })
    }

    /// Removes `row`, which was at `index` when the file was last read.
    pub fn remove_row<T: Row>(&mut self, index: usize, row: &T) -> Result<(), String> {
        self.edit::<T>(|_| Edit::Remove { index, line: row.to_line() })
    }

    /// The names under which a CD key has played.
    pub fn aliases(&self, key_hash: &str) -> Vec<String> {
        let rows = self.rows::<Aliases>();
        rows.iter().filter(|row| row.is_of(key_hash)).flat_map(|row| row.names.clone()).collect()
    }

    pub fn add_alias(&mut self, key_hash: &str, name: &str) -> Result<(), String> {
        let mut names = self.aliases(key_hash);
        // A colon would split the name in two.
        let name = name.replace(':', ";");
        if names.contains(&name) {
            return Ok(());
        }
        names.push(name);
        self.put_row(&Aliases { key_hash: key_hash.into(), names }, |other| other.is_of(key_hash))
    }

    /// A file is used where it is found, in the profile folder first. `is_shared` places a new one.
    fn path(&self, name: &str, is_shared: bool) -> String {
        let own = self.storage.in_profile(name);
        let is_in_root = self.storage.length(&own).is_none()
            && (is_shared || self.storage.length(name).is_some());
        if is_in_root { name.into() } else { own }
    }

    fn path_of<T: Row>(&self) -> String {
        self.path(&self.name_of::<T>(), T::IS_SHARED)
    }

    fn open<T: Row>(&self) -> Result<Table<T>, String> {
        let path = self.path_of::<T>();
        let bytes = self.storage.load(&path)?;
        let file = TextFile::decode(
            if bytes.is_empty() { T::HEADING.as_bytes() } else { &bytes },
            T::ENCODING,
        );
        let unsaved = self.unsaved.get(&self.name_of::<T>()).into_iter().flatten();
        Ok(unsaved.fold(Table::parse(self.storage.show(&path), file), Table::edited))
    }

    /// The change holds in memory even if the file cannot be written.
    fn edit<T: Row>(&mut self, choose: impl FnOnce(&Table<T>) -> Edit) -> Result<(), String> {
        let table = self.open()?;
        let edit = choose(&table);
        let Table { shown_path, file, rows, .. } = table.edited(&edit);
        self.keep_rows(rows);
        let name = self.name_of::<T>();
        self.unsaved.entry(name.clone()).or_default().push(edit);
        if file.is_damaged {
            return Err(format!("{shown_path} has bytes that are not text, so it was not written"));
        }
        self.storage.save(&self.path_of::<T>(), file.encode())?;
        self.unsaved.remove(&name);
        Ok(())
    }

    fn keep_rows<T: Row>(&mut self, rows: Vec<(usize, T)>) {
        let rows: Vec<T> = rows.into_iter().map(|(_, row)| row).collect();
        self.rows.insert(TypeId::of::<T>(), Rc::new(rows));
        self.has_new_rows = true;
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::Index;

    use super::*;

    /// Puts `junk` into a sound `line`. If it can still be read, it must be written as it was read.
    fn assert_stable<T: Row>(line: &str, place: Index, junk: &str) {
        assert!(T::parse(line).is_ok(), "{line}");
        let mut changed = line.to_owned();
        changed.insert_str(place.index(line.len() + 1), junk);
        for row in [changed.as_str(), junk].into_iter().filter_map(|line| T::parse(line).ok()) {
            let again = T::parse(&row.to_line()).ok().map(|again| again.to_line());
            assert_eq!(again, Some(row.to_line()), "{changed}");
        }
    }

    #[test]
    fn an_edit_keeps_remarks_and_lines_that_are_not_understood() {
        let storage = Rc::new(crate::fixtures::MemoryStorage::default());
        storage.save(r"sapp\mapcycle.txt", b"# mine\na:ctf\n???\nb:ctf\n".into()).unwrap();
        let mut files = Files::new(storage.clone());
        assert_eq!(files.read_tables().len(), 1);
        files.put_row(&CycleEntry::new("c", "race"), |old| old.map == "a").unwrap();
        let saved = storage.load(r"sapp\mapcycle.txt").unwrap();
        assert_eq!(saved, b"# mine\nc:race:0:16\n???\nb:ctf\n");
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 2000, ..crate::seeded_cases() })]

        #[test]
        fn whatever_is_read_can_be_written_and_read_again(
            place in any::<Index>(),
            junk in r#"((a|é|1|-1|1 2 3|1\.2\.3\.4|sphere|event_join|\$n|#a|--|'x'|[<='"‘ ]){1,2}[:, ]?){1,6}"#,
        ) {
            let account = format!("Ada:{}:4", password_hash(""));
            assert_stable::<Account>(&account, place, &junk);
            assert_stable::<Aliases>("abc:Ada:Bob", place, &junk);
            assert_stable::<Area>("map:base:sphere:1 2 3:4", place, &junk);
            assert_stable::<CustomCommand>("hi #a 'say * #a' 1", place, &junk);
            assert_stable::<CycleEntry>("map:ctf:1:8", place, &junk);
            assert_stable::<EventRule>("event_join $n=1 'kill $n'", place, &junk);
            assert_stable::<IpBan>("Ada:192.0.2.0/24:spam:9", place, &junk);
            assert_stable::<KeyAdmin>("Ada:0:abc:4:192.0.2.1", place, &junk);
            assert_stable::<KeyBan>("Ada,abc,1,2024-01-01 12:00:00", place, &junk);
            assert_stable::<Spot>("map:base:1 2 3", place, &junk);
            assert_stable::<VoteEntry>("map:ctf:Flags:1:8", place, &junk);
        }
    }
}
