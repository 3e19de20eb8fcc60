//! What the host hands to a server: its scripts, its maps, and the values that it starts with.

use std::rc::Rc;
use std::sync::Arc;

use sappsim_findings::Gap;
use sappsim_halo::Edition;
use sappsim_halo::variant::Variant;
use sappsim_world::Level;

use crate::{Argument, Callback, Guess, Location, Record, Ruling, Storage};

/// Whatever runs the scripts.
pub trait ScriptHost {
    fn raise(&self, callback: Callback, arguments: &[Argument]) -> Ruling;
    fn run_timers(&self);
    fn load(&self, name: &str) -> bool;
    fn unload(&self, name: &str) -> bool;
    /// Says whether the script is loaded.
    fn call(&self, name: &str, function: &str, arguments: &[String]) -> bool;
    /// Each script's name, and whether it is loaded.
    fn list(&self) -> Vec<(String, bool)>;
    /// Whether there is a script of that name to load.
    fn exists(&self, name: &str) -> bool;
    /// Gives every loaded script its `OnScriptUnload`.
    fn unload_all(&self) {
        for (name, _) in self.list() {
            self.unload(&name);
        }
    }
    /// Unloads every script, so that each is read anew when it is next loaded.
    fn forget_all(&self);
    /// Loads the scripts that were started by hand, unless they are loaded.
    fn restart(&self);
    /// How many calls into scripts are under way.
    fn depth(&self) -> usize;
    /// Whether a script is running, and so has caused whatever happens now.
    fn is_running(&self) -> bool {
        self.depth() > 0
    }
    /// Where the script that is running has got to.
    fn location(&self) -> Option<Location>;
    /// The running script has asked for something that is not emulated.
    fn note_gap(&self, gap: Gap, what: &str);
}

/// Where maps and variants come from.
pub trait Catalog {
    fn level(&self, name: &str, edition: Edition) -> Result<Arc<Level>, String>;
    fn variant(&self, name: &str) -> Result<Variant, String>;
    fn map_names(&self) -> Vec<String>;
    fn variant_names(&self) -> Vec<String>;
    /// What it has given in place of what was asked for, since the last call.
    fn take_assumptions(&self) -> Vec<String> {
        Vec::new()
    }
}

pub struct Setup {
    pub edition: Edition,
    pub seed: u64,
    /// The Unix time at which the server starts.
    pub epoch: i64,
    pub port: u16,
    pub storage: Rc<dyn Storage>,
    pub catalog: Rc<dyn Catalog>,
    pub reversed_guess: Option<Guess>,
    pub gaps_answered_otherwise: Vec<Gap>,
    /// Whether HaloScript that names things in the scenario succeeds, and does nothing.
    pub has_any_scenario_name: bool,
    /// Hears every record. It must not call the server.
    pub listener: Box<dyn Fn(Record)>,
}
