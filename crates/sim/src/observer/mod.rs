//! What players and admins could notice of a server, in words that do not depend on how its scripts
//! are written.

mod situation;
mod wording;

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::{BTreeMap, HashSet};
use std::rc::{Rc, Weak};
use std::sync::Arc;

use sappsim_lua::Host;
use sappsim_lua::inspect::Deed;
use sappsim_sapp::{Record, Server};

use crate::Sim;

/// In bytes. A script that speaks to everyone in every tick would otherwise fill the memory.
const MAX_SIZE: usize = 32 << 20;

/// The files and lines of a script's innermost frames.
pub type Site = Arc<[(String, u32)]>;

/// What two runs are compared by: how many actions have been begun, and the tick.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Moment {
    pub actions: u32,
    pub tick: u64,
}

/// Order matters only among the observations of one lane.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Lane {
    Verdict,
    /// A function or a command, with what it is first given.
    Call(String),
    Write,
    /// A player's index, and where on their screen.
    Message(u8, &'static str),
    Console,
    File(String),
    /// The game's announcements, and SAPP's log.
    Game,
    /// How things stand.
    Situation,
    Draw,
}

#[derive(Clone, Debug)]
pub struct Observation {
    pub moment: Moment,
    pub lane: Lane,
    /// Of a file, its content.
    pub text: String,
    pub site: Site,
    pub written: Option<Box<Written>>,
}

#[derive(Clone, Debug)]
pub struct Written {
    pub address: u32,
    pub before: Vec<u8>,
    pub after: Vec<u8>,
}

#[derive(Default)]
pub struct Observer {
    host: OnceCell<Weak<Host>>,
    observations: RefCell<Vec<Observation>>,
    size: Cell<usize>,
    sites: RefCell<HashSet<Site>>,
    actions: Cell<u32>,
    /// Each file as it has last been seen.
    files: RefCell<BTreeMap<String, Option<Vec<u8>>>>,
}

/// What an observer has seen, in order.
#[derive(Clone, Default)]
pub struct Observed {
    pub observations: Vec<Observation>,
    /// From here on, there was too much to keep.
    pub cut_at: Option<Moment>,
}

impl Observer {
    pub(crate) fn watch(&self, host: &Rc<Host>) {
        self.host.get_or_init(|| Rc::downgrade(host));
    }

    pub(crate) fn hear_record(&self, record: &Record) {
        if self.is_full() {
            return;
        }
        for (lane, text) in wording::of_output(&record.output) {
            self.add(record.tick, lane, text, None);
        }
    }

    pub(crate) fn hear_deed(&self, server: &Server, deed: &Deed) {
        if self.is_full() {
            return;
        }
        let Some((lane, text)) = wording::of_deed(server, deed) else { return };
        let written = match deed.clone() {
            Deed::Write { address, before, after, .. } => {
                Some(Box::new(Written { address, before, after }))
            }
            _ => None,
        };
        self.add(server.uptime(), lane, text, written);
    }

    fn add(&self, tick: u64, lane: Lane, text: String, written: Option<Box<Written>>) {
        if !self.is_full() {
            self.size.update(|size| size + size_of::<Observation>() + text.len());
            let moment = Moment { actions: self.actions.get(), tick };
            let observation = Observation { moment, lane, text, site: self.site(), written };
            self.observations.borrow_mut().push(observation);
        }
    }

    fn is_full(&self) -> bool {
        self.size.get() >= MAX_SIZE
    }

    fn site(&self) -> Site {
        let host = self.host.get().and_then(Weak::upgrade);
        let frames = host.map(|it| it.call_site()).unwrap_or_default();
        let mut sites = self.sites.borrow_mut();
        if let Some(known) = sites.get(&frames[..]) {
            return known.clone();
        }
        let site = Site::from(frames);
        sites.insert(site.clone());
        site
    }

    /// Gives what [`Self::forget_action`] needs.
    pub fn begin_action(&self, sim: &Sim) -> usize {
        let count = self.observations.borrow().len();
        self.look(sim);
        self.actions.update(|count| count + 1);
        count
    }

    /// An action that has turned out to be impossible leaves no trace.
    pub fn forget_action(&self, count: usize) {
        self.actions.update(|count| count - 1);
        for observation in self.observations.borrow_mut().split_off(count) {
            if let Lane::File(path) = observation.lane {
                self.files.borrow_mut().remove(&path);
            }
        }
    }

    /// Notes how things stand, and the files that have changed.
    fn look(&self, sim: &Sim) {
        let tick = sim.server.uptime();
        for line in situation::lines(&sim.server) {
            self.add(tick, Lane::Situation, line, None);
        }
        for (path, content) in sim.drive().changed_files() {
            if self.files.borrow().get(&path) != Some(&content) {
                self.add(
                    tick,
                    Lane::File(path.clone()),
                    wording::of_file(content.as_deref()),
                    None,
                );
                self.files.borrow_mut().insert(path, content);
            }
        }
    }

    /// All that has been seen, and how things stand now.
    pub fn finish(&self, sim: &Sim) -> Observed {
        self.look(sim);
        let observations = self.observations.take();
        let is_cut = self.size.take() >= MAX_SIZE;
        let cut_at = observations.last().filter(|_| is_cut).map(|it| it.moment);
        Observed { observations, cut_at }
    }
}

impl Observed {
    /// How often each thing has happened. How things stand counts only as it is in the end, and files not at all.
    pub fn counts(&self) -> BTreeMap<&str, u32> {
        let end = self.observations.last().map(|it| it.moment);
        let mut counts = BTreeMap::new();
        for Observation { moment, lane, text, .. } in &self.observations {
            let is_counted = match lane {
                Lane::Situation => Some(*moment) == end,
                Lane::File(_) | Lane::Draw => false,
                _ => true,
            };
            if is_counted {
                *counts.entry(text.as_str()).or_default() += 1;
            }
        }
        counts
    }
}
