//! The server's files. Most are tables with a row on each line, which commands list and edit.

mod circles;
mod games;
mod logs;
mod people;
mod places;
mod review;
mod rules;
mod table;
mod text;

pub(crate) use games::{CycleEntry, VoteEntry};
pub use people::Account;
pub(crate) use people::{Aliases, IpBan, KeyAdmin, KeyBan, parse_range, password_hash};
pub(crate) use places::{Area, Region, Spot};
pub use review::FileReview;
pub(crate) use rules::{CustomCommand, EventRule};
pub(crate) use table::{Row, Tables};

pub(crate) use self::text::Encoding;
use self::text::TextFile;
use crate::{Location, Server};

/// The disk. Paths are the Windows ones that scripts use, and start at the root unless absolute.
pub trait Storage {
    /// The folder that holds `sapp` and `savegames`.
    fn profile(&self) -> &str;
    /// The path as a person would look for it on the host.
    fn show(&self, path: &str) -> String;
    /// `None` if there is no such file.
    fn length(&self, path: &str) -> Option<u64>;
    /// A file that is not there is empty.
    fn load(&self, path: &str) -> Result<Vec<u8>, String>;
    /// Replaces the file in one step.
    fn save(&self, path: &str, bytes: Vec<u8>) -> Result<(), String>;
    fn append(&self, path: &str, bytes: &[u8]) -> Result<(), String>;
}

/// The engine's own init.txt, and SAPP's.
pub(crate) const ENGINE_INIT: &str = "init.txt";
pub(crate) const SAPP_INIT: &str = r"sapp\init.txt";

impl Server {
    /// A file in the profile folder or, if it is only there, in the root, which servers share.
    pub(crate) fn file_path(&self, name: &str) -> String {
        let own = format!(r"{}\{name}", self.storage.profile());
        let is_shared = self.storage.length(&own).is_none() && self.storage.length(name).is_some();
        if is_shared { name.into() } else { own }
    }

    pub(crate) fn has_file(&self, name: &str) -> bool {
        let own = format!(r"{}\{name}", self.storage.profile());
        self.storage.length(&own).or_else(|| self.storage.length(name)).is_some()
    }

    /// The commands of an init.txt.
    pub(crate) fn init_lines(&self, name: &str) -> Result<Vec<(String, Location)>, String> {
        let path = self.file_path(name);
        let (file, shown) = (
            TextFile::decode(&self.storage.load(&path)?, Encoding::Ansi),
            self.storage.show(&path),
        );
        let commands = file.lines().enumerate().filter(|(_, line)| !is_remark(line));
        Ok(commands
            .map(|(position, line)| {
                (text::straighten_quotes(line.trim()), line_location(&shown, position, line))
            })
            .collect())
    }

    pub(crate) fn describe_missing_script(&self, name: &str) -> String {
        let path = format!(r"{}\sapp\lua\{name}.lua", self.storage.profile());
        format!("there is no script {}", self.storage.show(&path))
    }

    /// The files that SAPP reads, as a person would look for them.
    pub(crate) fn file_list(&self) -> Vec<String> {
        let names = [ENGINE_INIT.into(), SAPP_INIT.into()].into_iter().chain(self.table_files());
        names.map(|name| self.storage.show(&self.file_path(&name))).collect()
    }
}

/// Blank lines, headings and lines that are switched off.
fn is_remark(line: &str) -> bool {
    let line = line.trim();
    line.is_empty()
        || ["#", ";", "//", "--", "==", "**", "["].iter().any(|start| line.starts_with(start))
}

fn line_location(file: &str, position: usize, line: &str) -> Location {
    Location {
        file: Some(file.into()),
        line: Some(position as u32 + 1),
        source: Some(line.trim().into()),
        ..Location::default()
    }
}
