//! Remembers what a script has been told, to say where a failure comes from and what it may depend on.

use std::collections::BTreeMap;

use sappsim_findings::{Finding, Gap, Kind, Suspect, Symptom};
use sappsim_halo::{Address, ObjectId, TagClass, tags};

/// An API call that has given the script 0 in place of an address.
#[derive(Clone, Debug)]
pub enum Zero {
    DeadPlayer(i64),
    AbsentPlayer {
        function: &'static str,
        index: i64,
    },
    Object(ObjectId),
    AbsentTag {
        class: TagClass,
        path: String,
        reason: &'static str,
    },
    /// The call, and why it gave 0.
    Other(String),
    /// A real server may well have had an address here.
    Gap(String),
    Unmodelled(Address),
}

impl Zero {
    pub fn describe(&self) -> String {
        match self {
            Self::DeadPlayer(index) => {
                format!("get_dynamic_player({index}) was 0 because the player is dead")
            }
            Self::AbsentPlayer { function, index } => {
                format!("{function}({index}) was 0 because there is no such player")
            }
            Self::Object(ObjectId::NONE) => {
                "get_object_memory(0xFFFFFFFF) was 0, since that ID means no object".into()
            }
            Self::Object(id) => {
                format!("get_object_memory({id}) was 0 because no such object exists")
            }
            Self::AbsentTag { class, path, reason } => {
                let slip = tags::slip_for(*class, path);
                let hint =
                    slip.map(|stock| format!(" (did you mean '{stock}'?)")).unwrap_or_default();
                format!("lookup_tag('{class}', '{path}') was 0 because {reason}{hint}")
            }
            Self::Other(text) | Self::Gap(text) => text.clone(),
            Self::Unmodelled(address) => {
                format!("the pointer at {address} was 0 because sappsim does not simulate it")
            }
        }
    }

    pub fn is_our_gap(&self) -> bool {
        matches!(self, Self::Gap(_) | Self::Unmodelled(_))
    }

    /// Whether it says all about a crash through it, whatever else the script has met.
    pub fn is_about_a_player(&self) -> bool {
        matches!(self, Self::DeadPlayer(_) | Self::AbsentPlayer { .. })
    }
}

#[derive(Default)]
pub struct Blame {
    /// Counts the outermost calls into the script.
    call: u64,
    zero: Option<(u64, Zero)>,
    /// The latest 0 that was our doing. Scripts keep such addresses for later calls.
    gap_zero: Option<Zero>,
    /// The latest meeting with each gap, and its call.
    gaps: BTreeMap<Gap, (u64, Met)>,
}

enum Met {
    Described(String),
    /// Scripts read memory all the time, so the words are made only when they are needed.
    Memory(Address),
    File {
        name: String,
        searched: Vec<String>,
    },
}

impl Blame {
    pub fn start_call(&mut self) {
        self.call += 1;
    }

    pub fn note_zero(&mut self, zero: Zero) {
        if let Zero::Gap(_) = zero {
            self.gap_zero = Some(zero.clone());
        }
        self.zero = Some((self.call, zero));
    }

    pub fn note_read(&mut self, gap: Gap, address: Address) {
        self.gaps.insert(gap, (self.call, Met::Memory(address)));
    }

    pub fn note_missing(&mut self, name: &str, searched: Vec<String>) {
        self.gaps.insert(Gap::File, (self.call, Met::File { name: name.into(), searched }));
    }

    pub fn note_gap(&mut self, gap: Gap, what: &str) {
        self.gaps.insert(gap, (self.call, Met::Described(what.into())));
    }

    pub fn has_met(&self, gap: Gap) -> bool {
        self.gaps.contains_key(&gap)
    }

    /// The likeliest source of a null address, and whether it was given in the running call.
    pub fn suspect_zero(&self) -> Option<(Zero, bool)> {
        let (call, latest) = self.zero.clone()?;
        if call == self.call {
            return Some((latest, true));
        }
        Some((self.gap_zero.clone().unwrap_or(latest), false))
    }

    /// The gaps that a failure now may depend on.
    pub fn suspects(&self) -> Vec<Suspect> {
        let suspect = |(&gap, (call, met)): (&Gap, &(u64, Met))| {
            let (what, searched) = match met {
                Met::Described(what) => (what.clone(), Vec::new()),
                Met::Memory(address) if gap == Gap::MadeUpTag => {
                    (format!("the tag data at {address}"), Vec::new())
                }
                Met::Memory(address) => (format!("the real value at {address}"), Vec::new()),
                Met::File { name, searched } => (name.clone(), searched.clone()),
            };
            Suspect { gap, what, searched, is_recent: *call == self.call }
        };
        self.gaps.iter().map(suspect).collect()
    }
}

/// Blames a failure as well as can be done with no replay, as `run`, `test` and `serve` have to.
pub fn without_replay(failure: Finding) -> Finding {
    let is_lua_error = matches!(failure.kind, Kind::LuaError | Kind::Load);
    let is_slip = matches!(failure.symptom, Symptom::UncallableGlobal(_));
    let is_likely = |suspect: &&Suspect| match suspect.gap {
        Gap::File => {
            failure.symptom == Symptom::NilValue || failure.message.contains(&suspect.what)
        }
        Gap::MadeUpTag | Gap::Scenery => false,
        _ => !is_slip,
    };
    let mut recent = failure.suspects.iter().filter(|suspect| suspect.is_recent && is_lua_error);
    match recent.find(is_likely).cloned() {
        Some(suspect) => suspect.explain(failure),
        None => failure,
    }
}
