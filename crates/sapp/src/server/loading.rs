//! Starting the server from its files, and loading and unloading SAPP.

use super::Server;
use super::store::{SappState, Tally};
use crate::commands::{Caller, Settings, Source, syntax};
use crate::files::{ENGINE_INIT, KeyBan, SAPP_INIT, Tables};
use crate::{Halt, Kind, Location, Output};

const USUAL_HILL_SECONDS: i32 = 60;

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
        self.store().skips_init_scripts = scripts == InitScripts::Skip;
        self.store().is_unloaded = true;
        self.store().is_starting = true;
        self.read_table::<KeyBan>();
        let lines = self.read_init(ENGINE_INIT);
        if !lines.iter().any(|line| first_word(&line.0) == "load") {
            if !lines.is_empty() {
                let text = "the server's init.txt does not say 'load'; SAPP is loaded all the same";
                self.emit(Output::Note { text: text.into() });
            }
            self.load_sapp();
        }
        self.run_init(lines);
        if !self.has_waiting_game() && (self.settings().sapp_mapcycle || self.settings().mapvote) {
            self.begin_rotation();
        }
        self.store().is_starting = false;
    }

    pub fn is_sapp_loaded(&self) -> bool {
        !self.store().is_unloaded
    }

    /// A script that is started by hand stands for an init.txt that says `lua 1`.
    pub fn enable_lua(&self) {
        self.settings.borrow_mut().lua = true;
    }

    pub(crate) fn load_sapp(&self) {
        self.store().is_unloaded = false;
        self.apply_settings();
        // With no init.txt to say so, there would be no way to have scripts at all.
        if !self.has_file(SAPP_INIT) {
            self.enable_lua();
        }
        let was_starting = std::mem::replace(&mut self.store().is_starting, true);
        self.read_tables();
        self.run_init(self.read_init(SAPP_INIT));
        if !self.settings().scrim_mode {
            self.scripts.restart();
        }
        self.store().is_starting = was_starting;
    }

    pub(crate) fn unload_sapp(&self) {
        self.forget_sapp();
        let store = &mut *self.store();
        (store.is_unloaded, store.tally) = (true, Tally::default());
        store.clients.iter_mut().flatten().for_each(|client| client.is_logged_in = false);
    }

    pub(crate) fn reload_sapp(&self) {
        self.forget_sapp();
        self.load_sapp();
    }

    /// Gives scripts their `OnScriptUnload`, and stops.
    pub fn quit(&self) {
        if self.halted().is_some() {
            return;
        }
        self.scripts().list().iter().for_each(|(name, _)| _ = self.scripts().unload(name));
        self.log("CLOSE", "The server has stopped");
        self.halt(Halt::Quit);
    }

    fn forget_sapp(&self) {
        self.scripts.forget_all();
        self.log("CLOSE", "SAPP is unloaded");
        self.generation.set(self.generation.get() + 1);
        self.settings.replace(Settings::default());
        self.tables.replace(Tables::default());
        self.read_table::<KeyBan>();
        self.store().sapp = SappState::default();
        self.store().this_game.forbidden = Default::default();
        self.with(|state| state.hill_seconds = USUAL_HILL_SECONDS);
        self.apply_settings();
    }

    fn read_init(&self, name: &str) -> Vec<(String, Location)> {
        self.init_lines(name).unwrap_or_else(|reason| {
            self.report_at(Kind::BadLine, reason, Location::default());
            Vec::new()
        })
    }

    fn run_init(&self, lines: Vec<(String, Location)>) {
        for (line, location) in lines {
            let name = first_word(&line);
            if self.store().skips_init_scripts && (name.starts_with("lua") || name == "quit") {
                continue;
            }
            let caller =
                Caller { origin: Some(location.into()), ..Caller::new(Source::File, None) };
            self.execute(&line, &caller).lines.into_iter().for_each(|line| self.print(line));
        }
    }
}

fn first_word(line: &str) -> String {
    syntax::words(line).first().map(|word| word.to_lowercase()).unwrap_or_default()
}
