//! Starting the server from its files, and loading and unloading SAPP.

use sappsim_world::PlayerIndex;

use super::Server;
use crate::commands::{self, Caller, Source};
use crate::files::{CustomCommand, ENGINE_INIT, Files, InitLine, KeyBan, SAPP_INIT};
use crate::{Halt, Kind, Location, Output, SAPP_VERSION, syntax};

const USUAL_HILL_SECONDS: i32 = 60;
const FIRST_LINES: [&str; 5] = [
    "Loading SAPP...",
    "Starting threads...",
    "Searching for Halo functions...",
    "Patching Halo's code for codecaves...",
    "Loading commands...",
];
const LINES_BEFORE_SETTINGS: [&str; 3] =
    ["Loading Lua scripts...", "Loading settings...", "-- Loading SAPP settings --"];

/// Whether init.txt's own scripts are loaded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum InitScripts {
    #[default]
    Load,
    /// For a server on which one script is judged. It does not obey a `quit` there either.
    Skip,
}

impl Server {
    /// Runs both init.txt files. A game that they ask for waits for [`Self::start_waiting_game`].
    pub fn boot(&self, scripts: InitScripts) {
        self.init_scripts.set(scripts);
        self.is_sapp_loaded.set(false);
        self.is_starting.set(true);
        self.read_files(Files::read_table::<KeyBan>);
        let lines = self.read_init(ENGINE_INIT);
        if !lines.iter().any(|line| first_word(&line.command) == "load") {
            if !lines.is_empty() {
                let text = "the server's init.txt does not say 'load'; SAPP is loaded all the same";
                self.emit(Output::Note { text: text.into() });
            }
            self.load_sapp(false);
        }
        self.run_init(lines);
        if !self.has_waiting_game() && (self.settings().sapp_mapcycle || self.settings().mapvote) {
            self.restart_rotation();
        }
        self.is_starting.set(false);
    }

    pub fn is_sapp_loaded(&self) -> bool {
        self.is_sapp_loaded.get()
    }

    /// A script that is started by hand stands for an init.txt that says `lua 1`.
    pub fn enable_lua(&self) {
        self.settings.borrow_mut().lua = true;
    }

    /// Gives scripts their `OnScriptUnload`, and stops.
    pub fn quit(&self) {
        if self.halted().is_some() {
            return;
        }
        self.scripts.unload_all();
        self.log("CLOSE", "Log Closed");
        self.halt(Halt::Quit);
    }

    /// Such as `10.2.1 CE`.
    pub(crate) fn sapp_version(&self) -> String {
        format!("{SAPP_VERSION} {}", self.edition().pick("CE", "PC"))
    }

    /// What the command `load` prints shows only if `is_asked_for`.
    pub(crate) fn load_sapp(&self, is_asked_for: bool) {
        let print = |line: &str| {
            if is_asked_for {
                self.print(line);
            }
        };
        self.start_sapp(&print);
        let version = self.sapp_version();
        print(&format!("SAPP Version {version}"));
        print("Successfully loaded sapp.dll!");
        self.log("LOAD", format_args!("SAPP was loaded, Version {version}"));
    }

    fn start_sapp(&self, print: &dyn Fn(&str)) {
        FIRST_LINES.into_iter().for_each(print);
        self.is_sapp_loaded.set(true);
        commands::apply_settings(self);
        // With no init.txt to say so, there would be no way to have scripts at all.
        if !self.files.borrow().exists(SAPP_INIT) {
            self.enable_lua();
        }
        let was_starting = self.is_starting.replace(true);
        self.read_files(Files::read_tables);
        self.files.borrow().make_missing_files();
        let custom_count = self.rows::<CustomCommand>().len();
        if custom_count > 0 {
            print(&format!("{custom_count} custom commands were loaded."));
        }
        LINES_BEFORE_SETTINGS.into_iter().for_each(print);
        self.run_init(self.read_init(SAPP_INIT));
        print("-- Loading SAPP settings finished --");
        if !self.settings().scrim_mode {
            self.scripts.restart();
        }
        self.is_starting.set(was_starting);
    }

    pub(crate) fn unload_sapp(&self) {
        self.forget_sapp();
        self.is_sapp_loaded.set(false);
        self.tally.take();
        self.logins.take();
        for client in self.clients.borrow_mut().all() {
            client.rights.log_out();
        }
    }

    pub(crate) fn reload_sapp(&self) {
        self.forget_sapp();
        self.start_sapp(&|_| {});
        for index in PlayerIndex::all().filter(|&index| self.is_present(index)) {
            self.log("PLAYER", format_args!("Player Present, {}", self.log_entry_of(index, true)));
        }
        self.log("RELOAD", "SAPP was reloaded!");
    }

    /// Drops everything that does not outlast a reload.
    fn forget_sapp(&self) {
        self.scripts.forget_all();
        self.log("CLOSE", "Log Closed");
        self.unload_count.set(self.unload_count.get() + 1);
        self.settings.take();
        self.variables.take();
        self.silences.take();
        self.wrong_passwords.take();
        self.recent_joins.take();
        self.commands.borrow_mut().reload();
        self.rotation.borrow_mut().reload();
        self.votes.borrow_mut().reload();
        self.remote.borrow_mut().reload();
        self.this_game.borrow_mut().restrictions = Default::default();
        self.files.borrow_mut().forget_tables();
        self.read_files(Files::read_table::<KeyBan>);
        self.with(|state| state.hill_seconds = USUAL_HILL_SECONDS);
        commands::apply_settings(self);
    }

    fn read_init(&self, name: &str) -> Vec<InitLine> {
        let lines = self.files.borrow().init_lines(name);
        lines.unwrap_or_else(|reason| {
            self.report_at(Kind::BadLine, reason, Location::default());
            Vec::new()
        })
    }

    fn run_init(&self, lines: Vec<InitLine>) {
        for InitLine { command, location } in lines {
            let name = first_word(&command);
            let is_skipped = self.init_scripts.get() == InitScripts::Skip
                && (name.starts_with("lua") || name == "quit");
            if is_skipped {
                continue;
            }
            let caller =
                Caller { origin: Some(location.into()), ..Caller::new(Source::File, None) };
            for line in commands::execute(self, &command, &caller).into_texts() {
                self.print(line);
            }
        }
    }
}

fn first_word(line: &str) -> String {
    syntax::words(line).first().map(|word| word.to_lowercase()).unwrap_or_default()
}
