//! Which lines and callbacks of one script have run, across any number of servers.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use sappsim_sapp::Callback;

pub struct Coverage {
    path: PathBuf,
    chunk: String,
    lines: RefCell<Vec<bool>>,
    pub(crate) registered: RefCell<BTreeSet<Callback>>,
    pub(crate) fired: RefCell<BTreeSet<Callback>>,
}

impl Coverage {
    pub fn new(path: &Path) -> Self {
        let chunk = crate::script::name_of(path);
        Self {
            path: path.into(),
            chunk,
            lines: RefCell::default(),
            registered: RefCell::default(),
            fired: RefCell::default(),
        }
    }

    pub fn has_run(&self, line: u32) -> bool {
        self.lines.borrow().get(line as usize).copied().unwrap_or(false)
    }

    /// Each callback that the script has registered, and whether it has been raised for it.
    pub fn callbacks(&self) -> Vec<(Callback, bool)> {
        self.registered
            .borrow()
            .iter()
            .map(|callback| (*callback, self.fired.borrow().contains(callback)))
            .collect()
    }

    pub(crate) fn is_of_file(&self, path: &Path) -> bool {
        self.path == path
    }

    pub(crate) fn is_of_chunk(&self, chunk: &[u8]) -> bool {
        self.chunk.as_bytes() == chunk
    }

    pub(crate) fn record_line(&self, line: u32) {
        let (mut lines, line) = (self.lines.borrow_mut(), line as usize);
        if line >= lines.len() {
            lines.resize(line + 1, false);
        }
        lines[line] = true;
    }
}
