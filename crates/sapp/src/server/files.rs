//! The server's use of its files and logs.

use std::fmt::Display;
use std::rc::Rc;

use sappsim_halo::Edition;
use sappsim_world::PlayerIndex;

use super::Server;
use crate::files::{BadLine, ENGINE_INIT, Files, Row, SAPP_INIT};
use crate::review::Review;
use crate::{FileReview, Kind, clock, syntax};

impl Server {
    /// Reviews each of the server's files that exists.
    pub fn review_files(&self) -> Vec<FileReview> {
        let review = Review {
            files: &self.files.borrow(),
            has_script: &|name| self.scripts.exists(name),
            fault_of_game: &|game| self.find_game(game).err(),
            seed: self.seed,
        };
        review.run()
    }

    /// The scripts that the init.txt files load, in order. Nothing is run.
    pub fn init_script_names(&self) -> Vec<String> {
        let files = self.files.borrow();
        let lines =
            [ENGINE_INIT, SAPP_INIT].into_iter().flat_map(|name| files.init_lines(name)).flatten();
        let mut names = Vec::new();
        for line in lines {
            if let [command, name @ ..] = &syntax::words(&line.command)[..]
                && command.eq_ignore_ascii_case("lua_load")
            {
                names.push(name.join(" "));
            }
        }
        names
    }

    pub(crate) fn rows<T: Row>(&self) -> Rc<Vec<T>> {
        self.files.borrow().rows()
    }

    /// Runs `action` on the files, and keeps the count of bans in the game's memory true.
    pub(crate) fn edit_files<T>(&self, action: impl FnOnce(&mut Files) -> T) -> T {
        let mut files = self.files.borrow_mut();
        let result = action(&mut files);
        if let Some(count) = files.take_new_ban_count() {
            self.with(|state| state.memory.write(state.image.ban_count, count));
        }
        result
    }

    /// Reads tables anew with `read`, and warns of the lines that are passed over.
    pub(crate) fn read_files(&self, read: fn(&mut Files) -> Vec<BadLine>) {
        for BadLine { message, location, .. } in self.edit_files(read) {
            self.report_at(Kind::BadLine, message, location);
        }
    }

    /// Adds a line to SAPP's log, if it is on.
    pub(crate) fn log(&self, kind: &str, text: impl Display) {
        let settings = self.settings();
        if !settings.log {
            return;
        }
        let name = format!(r"sapp\{}.log", settings.log_name);
        let line = format!("{}  {kind:16} {text}", clock::date_text(self.unix_time()));
        self.print_failure(self.logs.borrow_mut().append(&name, settings.log_rotation, &line));
    }

    /// Adds a line to the engine's log, if it is on. Only CE has one.
    pub(crate) fn engine_log(&self, kind: &str, text: impl Display) {
        let settings = self.engine_settings.borrow();
        if !settings.sv_log_enabled || self.edition() != Edition::Ce {
            return;
        }
        let line = format!("{}\t{kind}\t{text}", clock::date_text(self.unix_time()));
        let limit = settings.sv_log_rotation_threshold;
        self.print_failure(self.logs.borrow_mut().append(&settings.sv_log_file, limit, &line));
    }

    /// Tells the engine's log, and the console under `sapp_console`, of a join or a quit.
    pub(super) fn tell_of_player(&self, kind: &str, text: &str) {
        self.engine_log(kind, text);
        if self.settings().sapp_console {
            self.print(text);
        }
    }

    /// A player as SAPP's log gives them. It counts from 0.
    pub(super) fn log_entry_of(&self, index: PlayerIndex, with_identity: bool) -> String {
        let mut entry = format!("Name: {}  PlayerNumber: {}", self.name(index), index.number() - 1);
        if with_identity && let Some(profile) = self.profile(index) {
            entry += &format!("  IP: {}  CD-Key Hash: {}", profile.address, profile.key_hash);
        }
        entry
    }

    /// Prints why a file could not be written. The server goes on.
    pub(super) fn print_failure(&self, outcome: Result<(), String>) {
        if let Err(reason) = outcome {
            self.print(reason);
        }
    }
}
