//! Counts the API calls by which scripts change the game or speak to players.

use std::cell::RefCell;
use std::collections::BTreeMap;

use sappsim_sapp::{Location, Server};

/// The functions that only ask, or only arrange for later calls, by how their names start.
const WITHOUT_EFFECT: [&str; 14] = [
    "cprint",
    "get_",
    "intersect",
    "lookup_tag",
    "player_",
    "rand",
    "read_",
    "register_callback",
    "safe_",
    "sig_scan",
    "system_status",
    "timer",
    "to_",
    "unregister_callback",
];

/// A place in a script, and the function that it calls there.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Effect {
    pub file: String,
    pub line: u32,
    pub function: &'static str,
}

pub type EffectCounts = BTreeMap<Effect, u32>;

/// Counts nothing until it is started, since finding a call's place is slow.
#[derive(Default)]
pub struct EffectCounter(RefCell<Option<EffectCounts>>);

impl EffectCounter {
    pub fn start(&self) {
        self.0.replace(Some(EffectCounts::new()));
    }

    pub fn stop(&self) -> EffectCounts {
        self.0.take().unwrap_or_default()
    }

    pub(crate) fn count(&self, function: &'static str, server: &Server) {
        if let Some(counts) = self.0.borrow_mut().as_mut()
            && let Some(Location { file: Some(file), line: Some(line), .. }) =
                server.scripts().location()
        {
            *counts.entry(Effect { file, line, function }).or_default() += 1;
        }
    }
}

pub(crate) fn has_effect(function: &str) -> bool {
    !WITHOUT_EFFECT.iter().any(|start| function.starts_with(start))
}
