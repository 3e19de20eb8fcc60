//! What scripts have asked of the server and not got, and which gaps are answered another way.

use std::cell::RefCell;
use std::collections::BTreeSet;

use sappsim_findings::{Gap, Note};

/// A script can ask for any number of different things.
const MAX_WANTS: usize = 2000;

/// Something that a script's own map or server would have.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Want {
    Tag {
        class: String,
        path: String,
    },
    /// A name that `loc_add` gives.
    Location(String),
    /// A HaloScript command that names something in the map's scenario.
    ScenarioName(String),
}

#[derive(Default)]
pub struct Gaps {
    answered_otherwise: Vec<Gap>,
    pub(crate) has_any_scenario_name: bool,
    wants: RefCell<BTreeSet<Want>>,
    notes: RefCell<BTreeSet<Note>>,
}

impl Gaps {
    pub(crate) fn new(answered_otherwise: Vec<Gap>, has_any_scenario_name: bool) -> Self {
        Self { answered_otherwise, has_any_scenario_name, ..Self::default() }
    }

    pub fn is_answered_otherwise(&self, gap: Gap) -> bool {
        self.answered_otherwise.contains(&gap)
    }

    pub fn want(&self, want: Want) {
        let mut wants = self.wants.borrow_mut();
        if wants.len() < MAX_WANTS {
            wants.insert(want);
        }
    }

    pub fn wants(&self) -> BTreeSet<Want> {
        self.wants.borrow().clone()
    }

    /// Says whether the note is new.
    pub(crate) fn add_note(&self, note: Note) -> bool {
        let mut notes = self.notes.borrow_mut();
        notes.len() < MAX_WANTS && notes.insert(note)
    }

    pub fn notes(&self) -> BTreeSet<Note> {
        self.notes.borrow().clone()
    }
}
