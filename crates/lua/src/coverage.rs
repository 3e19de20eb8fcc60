//! What scripts have run, and what they have compared, on any number of servers of one thread.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use sappsim_halo::text::Shown;
use sappsim_sapp::{Callback, Kind};
use serde::{Deserialize, Serialize};

use crate::Program;

/// A script can compare any number of different strings.
const MAX_COMPARISONS: usize = 4000;

/// A place in a file that can be reached: a segment of Lua, or a line of Megalo.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Probe {
    pub file: u32,
    pub number: u32,
}

impl Probe {
    /// The same in every thread and process.
    pub fn file_id(path: &Path) -> u32 {
        crc32fast::hash(path.shown().as_bytes())
    }
}

/// A value that a script has held against another.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Comparison {
    pub relation: Relation,
    pub value: String,
    pub other: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Relation {
    /// By `==` or `~=`. Either side may be the constant.
    Equal,
    /// The value was looked up in a table that has `other` as a key.
    Key,
    /// The value was searched for the Lua pattern `other`.
    Pattern,
}

impl Comparison {
    /// Scripts compare numbers all the time, so only comparisons with this one are recorded.
    pub const TRACED_NUMBER: u32 = 7351;
}

/// A line that has used a value as what it is not, with no error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Oddity {
    /// As in a [`Probe`].
    pub file: u32,
    pub line: u32,
    pub kind: Kind,
}

/// Everything that has been reached. It is plain data, so that threads can add theirs up.
#[derive(Clone, Debug, Default)]
pub struct Reached {
    /// The scripts and modules that have been loaded.
    pub files: BTreeSet<PathBuf>,
    pub probes: HashSet<Probe>,
    /// Each callback that a script has registered, and whether it has been raised for it.
    pub callbacks: BTreeMap<(PathBuf, Callback), bool>,
}

impl Reached {
    pub fn add(&mut self, other: &Self) {
        self.files.extend(other.files.iter().cloned());
        self.probes.extend(&other.probes);
        for (key, has_fired) in &other.callbacks {
            *self.callbacks.entry(key.clone()).or_default() |= has_fired;
        }
    }

    pub fn has(&self, path: &Path, number: u32) -> bool {
        self.probes.contains(&Probe { file: Probe::file_id(path), number })
    }

    /// For each segment of the Lua file at `path`, whether it has run.
    pub fn segments(&self, path: &Path, program: &Program) -> Vec<bool> {
        let file = Probe::file_id(path);
        let numbers = 0..program.segments.len() as u32;
        let mut has_run: Vec<_> =
            numbers.map(|number| self.probes.contains(&Probe { file, number })).collect();
        for (index, segment) in program.segments.iter().enumerate() {
            for exit in
                segment.exits.iter().filter(|exit| !program.segments[exit.segment].has_probe)
            {
                has_run[exit.segment] |= has_run[index];
            }
        }
        has_run
    }

    /// Each line of the Lua file at `path` that counts for coverage, and whether it has run.
    pub fn lines(&self, path: &Path, program: &Program) -> Vec<(u32, bool)> {
        let has_run = self.segments(path, program);
        let mut lines = BTreeMap::new();
        for index in program.counted_segments() {
            for &line in &program.segments[index].lines {
                *lines.entry(line).or_default() |= has_run[index];
            }
        }
        lines.into_iter().collect()
    }
}

/// Servers record into this.
#[derive(Default)]
pub struct Coverage {
    files: RefCell<BTreeSet<PathBuf>>,
    probes: RefCell<HashSet<Probe>>,
    /// The same, in the order in which they were first reached.
    order: RefCell<Vec<Probe>>,
    callbacks: RefCell<BTreeMap<PathBuf, Rc<CallbackLog>>>,
    /// Whether comparisons can be recorded at all. That needs the string library to be wrapped.
    pub(crate) can_trace: bool,
    /// Goes up with each [`Self::start_trace`], so that states know to reset their probes.
    pub(crate) epoch: Cell<u32>,
    trace: RefCell<Option<Trace>>,
}

/// What has happened during a stretch of a play.
#[derive(Clone, Debug, Default)]
pub struct Trace {
    /// Everything that has run in it, whether or not it had run before.
    pub probes: BTreeSet<Probe>,
    pub comparisons: BTreeSet<Comparison>,
    pub oddities: BTreeSet<Oddity>,
}

/// A bit for each callback.
#[derive(Default)]
pub(crate) struct CallbackLog {
    registered: Cell<u64>,
    fired: Cell<u64>,
}

impl CallbackLog {
    pub fn note_registered(&self, callback: Callback) {
        self.registered.set(self.registered.get() | 1 << callback as u32);
    }

    pub fn note_fired(&self, callback: Callback) {
        self.fired.set(self.fired.get() | 1 << callback as u32);
    }
}

impl Coverage {
    pub fn with_tracing() -> Self {
        Self { can_trace: true, ..Self::default() }
    }

    /// Gives the [`Probe::file`] of its probes.
    pub fn add_file(&self, path: &Path) -> u32 {
        self.files.borrow_mut().insert(path.into());
        Probe::file_id(path)
    }

    pub fn record(&self, probe: Probe) {
        if self.probes.borrow_mut().insert(probe) {
            self.order.borrow_mut().push(probe);
        }
        if let Some(trace) = &mut *self.trace.borrow_mut() {
            trace.probes.insert(probe);
        }
    }

    pub(crate) fn record_comparison(&self, comparison: Comparison) {
        if let Some(trace) = &mut *self.trace.borrow_mut()
            && trace.comparisons.len() < MAX_COMPARISONS
        {
            trace.comparisons.insert(comparison);
        }
    }

    pub(crate) fn record_oddity(&self, oddity: Oddity) {
        if let Some(trace) = &mut *self.trace.borrow_mut() {
            trace.oddities.insert(oddity);
        }
    }

    pub(crate) fn callbacks_of(&self, script: &Path) -> Rc<CallbackLog> {
        self.callbacks.borrow_mut().entry(script.into()).or_default().clone()
    }

    pub(crate) fn is_tracing(&self) -> bool {
        self.trace.borrow().is_some()
    }

    pub fn start_trace(&self) {
        self.trace.replace(Some(Trace::default()));
        self.epoch.set(self.epoch.get() + 1);
    }

    pub fn end_trace(&self) -> Trace {
        self.trace.take().unwrap_or_default()
    }

    pub fn probe_count(&self) -> usize {
        self.order.borrow().len()
    }

    /// The probes that have been reached for the first time since there were `count`.
    pub fn probes_since(&self, count: usize) -> Vec<Probe> {
        self.order.borrow()[count..].to_vec()
    }

    pub fn reached(&self) -> Reached {
        let mut callbacks = BTreeMap::new();
        for (script, log) in self.callbacks.borrow().iter() {
            for callback in Callback::ALL {
                let bit = 1 << callback as u32;
                if log.registered.get() & bit != 0 {
                    callbacks.insert((script.clone(), callback), log.fired.get() & bit != 0);
                }
            }
        }
        Reached {
            files: self.files.borrow().clone(),
            probes: self.probes.borrow().clone(),
            callbacks,
        }
    }
}
