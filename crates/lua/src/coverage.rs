//! Which lines and callbacks of a script have run, across any number of servers.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use sappsim_sapp::Callback;

/// The coverage of each script that is loaded, by its path.
#[derive(Default)]
pub struct Coverages(RefCell<BTreeMap<PathBuf, Rc<Coverage>>>);

impl Coverages {
    pub fn of(&self, path: &Path) -> Rc<Coverage> {
        self.0
            .borrow_mut()
            .entry(path.into())
            .or_insert_with(|| Rc::new(Coverage::new(path)))
            .clone()
    }

    pub fn all(&self) -> Vec<(PathBuf, Rc<Coverage>)> {
        self.0.borrow().clone().into_iter().collect()
    }
}

pub struct Coverage {
    chunk: String,
    /// For each line, the latest mark before it last ran; 0 if it never has.
    lines: RefCell<Vec<u64>>,
    mark: Cell<u64>,
    hit_count: Cell<usize>,
    pub(crate) registered: RefCell<BTreeSet<Callback>>,
    pub(crate) fired: RefCell<BTreeSet<Callback>>,
}

/// A point in time, from which to ask what has run since.
#[derive(Clone, Copy)]
pub struct Mark {
    number: u64,
    hit_count: usize,
}

/// The lines that have run since a mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Footprint {
    pub count: usize,
    /// How many of them had never run before.
    pub new_count: usize,
    /// The same lines give the same number.
    pub signature: u64,
}

impl Coverage {
    fn new(path: &Path) -> Self {
        Self {
            chunk: crate::script::name_of(path),
            lines: RefCell::default(),
            mark: Cell::new(1),
            hit_count: Cell::new(0),
            registered: RefCell::default(),
            fired: RefCell::default(),
        }
    }

    pub fn has_run(&self, line: u32) -> bool {
        self.lines.borrow().get(line as usize).is_some_and(|&mark| mark > 0)
    }

    pub fn mark(&self) -> Mark {
        self.mark.set(self.mark.get() + 1);
        Mark { number: self.mark.get(), hit_count: self.hit_count.get() }
    }

    pub fn since(&self, mark: Mark) -> Footprint {
        let (lines, mut hasher) = (self.lines.borrow(), DefaultHasher::new());
        let recent = (0..lines.len()).filter(|&line| lines[line] >= mark.number);
        let count = recent.fold(0, |count, line| {
            line.hash(&mut hasher);
            count + 1
        });
        Footprint {
            count,
            new_count: self.hit_count.get() - mark.hit_count,
            signature: hasher.finish(),
        }
    }

    /// Each callback that the script has registered, and whether it has been raised for it.
    pub fn callbacks(&self) -> Vec<(Callback, bool)> {
        self.registered
            .borrow()
            .iter()
            .map(|callback| (*callback, self.fired.borrow().contains(callback)))
            .collect()
    }

    pub(crate) fn is_of_chunk(&self, chunk: &[u8]) -> bool {
        self.chunk.as_bytes() == chunk
    }

    pub fn record_line(&self, line: u32) {
        let (mut lines, line) = (self.lines.borrow_mut(), line as usize);
        if line >= lines.len() {
            lines.resize(line + 1, 0);
        }
        if std::mem::replace(&mut lines[line], self.mark.get()) == 0 {
            self.hit_count.set(self.hit_count.get() + 1);
        }
    }
}
