//! Lets sappsim's own tests see which functions, commands and variables the specs really use.
//!
//! Only a debug build has it. Specs run in worker processes, so the names are gathered in a file.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::Write;
use std::sync::{LazyLock, Mutex};

/// The environment variable that names the file. Without it, nothing is logged.
pub const FILE_VARIABLE: &str = "SAPPSIM_TEST_CALL_LOG";

/// What a logged name stands for.
#[derive(Clone, Copy, Debug)]
pub enum Category {
    Functions,
    Commands,
    Variables,
}

impl Category {
    /// The line that a use of `name` leaves in the file.
    pub fn line_for(self, name: &str) -> String {
        format!("{self:?} {name}")
    }

    #[inline]
    pub fn log_use(self, name: &str) {
        if cfg!(debug_assertions)
            && let Some(log) = &*LOG
        {
            log.lock().expect("an earlier write has failed").add(self.line_for(name));
        }
    }
}

static LOG: LazyLock<Option<Mutex<Log>>> = LazyLock::new(|| {
    let path = std::env::var_os(FILE_VARIABLE)?;
    let file = File::options().append(true).open(path).expect("the test makes the call log");
    Some(Mutex::new(Log { file, written: BTreeSet::new() }))
});

struct Log {
    file: File,
    written: BTreeSet<String>,
}

impl Log {
    fn add(&mut self, line: String) {
        // One write for each line keeps the workers' lines apart.
        let text = format!("{line}\n");
        if self.written.insert(line) {
            self.file.write_all(text.as_bytes()).expect("the call log can be written");
        }
    }
}
