//! Connects a script's standard library to its server.

use std::cell::OnceCell;
use std::rc::{Rc, Weak};

use sappsim_findings::{Gap, NoteKind};
use sappsim_halo::image::Access;
use sappsim_halo::{Address, text};
use sappsim_sapp::{Halt, Kind, Server};

use super::Script;
use crate::{Drive, Fakes, Machine};

pub struct ScriptMachine {
    drive: Rc<Drive>,
    fakes: Rc<dyn Fakes>,
    script: OnceCell<Weak<Script>>,
}

impl ScriptMachine {
    pub fn new(drive: Rc<Drive>, fakes: Rc<dyn Fakes>) -> Self {
        Self { drive, fakes, script: OnceCell::new() }
    }

    pub fn serve(&self, script: &Rc<Script>) {
        self.script.get_or_init(|| Rc::downgrade(script));
    }

    /// Nothing happens once the script is being dropped, when only its finalizers still run.
    fn with<T: Default>(&self, action: impl FnOnce(&Rc<Script>, &Server) -> T) -> T {
        let both = || {
            let script = self.script.get()?.upgrade()?;
            Some((script.server.upgrade()?, script))
        };
        both().map(|(server, script)| action(&script, &server)).unwrap_or_default()
    }
}

impl Machine for ScriptMachine {
    fn drive(&self) -> &Drive {
        &self.drive
    }

    fn fakes(&self) -> &dyn Fakes {
        &*self.fakes
    }

    fn note(&self, text: String) {
        self.with(|_, server| server.emit(sappsim_sapp::Output::Note { text }));
    }

    fn seconds(&self) -> f64 {
        self.with(|_, server| server.now().seconds())
    }

    fn print(&self, line: &[u8]) {
        self.with(|_, server| server.print(text::from_ansi(line)));
    }

    fn exit(&self) -> String {
        self.note("os.exit has ended the simulated server".into());
        self.with(|_, server| server.halt(Halt::Quit));
        "the server has exited".into()
    }

    fn unsupported(&self, kind: Kind, message: String) {
        self.with(|_, server| server.report(kind, message));
    }

    fn note_library(&self, name: &str) {
        let message = format!("the library '{name}' is not loaded: its functions return 0 or NULL");
        self.with(|_, server| server.note(NoteKind::NativeLibrary, message));
    }

    fn meet_gap(&self, gap: Gap, what: &str) -> bool {
        self.with(|script, server| {
            script.blame().note_gap(gap, what);
            server.gaps.is_answered_otherwise(gap)
        })
    }

    fn note_missing(&self, name: &str, searched: Vec<String>) -> bool {
        self.with(|script, server| {
            let mut blame = script.blame();
            blame.note_missing(name, searched);
            // A shell command that was not run may have made the file.
            let is_by_shell =
                blame.has_met(Gap::Shell) && server.gaps.is_answered_otherwise(Gap::Shell);
            is_by_shell || server.gaps.is_answered_otherwise(Gap::File)
        })
    }

    fn is_game_address(&self, address: f64) -> bool {
        self.with(|script, server| {
            let host = script.host.upgrade();
            if let Some(listener) =
                host.as_ref().and_then(|host| host.setup.on_raw_pointer.as_ref())
            {
                listener(server.scripts().location().unwrap_or_default());
            }
            server.with(|state| state.image.access(Address(address as u32), 1)) != Access::Unmapped
        })
    }

    fn on_error(&self, message: &[u8]) {
        self.with(|script, _| script.call_on_error(message));
    }
}
