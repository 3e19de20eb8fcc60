//! The server: a world, SAPP's own state, and the scripts that both call.
//!
//! Every method takes `&self` and borrows briefly, because scripts call back in at any depth.

mod actions;
mod chat;
mod clients;
mod games;
mod referee;
mod store;

use std::cell::{Cell, RefCell, RefMut};
use std::collections::BTreeSet;
use std::rc::{Rc, Weak};
use std::sync::Arc;

use sappsim_halo::variant::Variant;
use sappsim_halo::{Edition, TICKS_PER_SECOND};
use sappsim_world::{Engine, Level, Stage, State, World};

pub use chat::ChatChannel;
pub use clients::{JoinRefusal, Newcomer};
pub(crate) use store::{Area, Ban, Client, Region, Settings, Store};

use crate::variables::CustomVariables;
use crate::{Argument, Callback, Finding, Guess, Guesses, Kind, Location, Output, Record, Verdict};

/// Whatever runs the scripts.
pub trait ScriptHost {
    fn raise(&self, callback: Callback, arguments: &[Argument]) -> Verdict;
    fn run_timers(&self);
    fn load(&self, name: &str) -> bool;
    fn unload(&self, name: &str) -> bool;
    /// Says whether the script is loaded.
    fn call(&self, name: &str, function: &str, arguments: &[String]) -> bool;
    /// Each script's name, and whether it is loaded.
    fn list(&self) -> Vec<(String, bool)>;
    /// Unloads every script and reads it anew, then loads those that the server started with.
    fn reload(&self);
    /// Whether a script is running, and so has caused whatever happens now.
    fn is_running(&self) -> bool;
    /// Where the script that is running has got to.
    fn location(&self) -> Option<Location>;
    /// The running script has asked for something that is not emulated.
    fn note_gap(&self, what: &str);
}

/// Where maps and variants come from.
pub trait Catalog {
    fn level(&self, name: &str, edition: Edition) -> Result<Arc<Level>, String>;
    fn variant(&self, name: &str) -> Result<Variant, String>;
}

pub struct Setup {
    pub edition: Edition,
    pub seed: u64,
    pub catalog: Rc<dyn Catalog>,
    pub reversed_guess: Option<Guess>,
    /// Hears every record. It must not call the server.
    pub listener: Box<dyn Fn(Record)>,
}

/// Why a server has stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// A script has done what would kill or freeze the real one.
    Crashed,
    Quit,
}

type Chore = Box<dyn FnOnce(&Server)>;

pub struct Server {
    pub guesses: Guesses,
    pub seed: u64,
    world: RefCell<World>,
    store: RefCell<Store>,
    scripts: Rc<dyn ScriptHost>,
    catalog: Rc<dyn Catalog>,
    listener: Box<dyn Fn(Record)>,
    random: RefCell<fastrand::Rng>,
    uptime: Cell<u64>,
    halt: Cell<Option<Halt>>,
    /// Work that is put off, each with the tick at which it is due.
    chores: RefCell<Vec<(u64, Chore)>>,
    event_variables: RefCell<Vec<(&'static str, String)>>,
    reported: RefCell<BTreeSet<crate::Cause>>,
}

impl Server {
    /// A server with no game running. `host` is given the server that its scripts will call.
    pub fn new(setup: Setup, host: impl FnOnce(Weak<Server>) -> Rc<dyn ScriptHost>) -> Rc<Self> {
        let server = Rc::new_cyclic(|server| Self {
            guesses: Guesses::new(setup.reversed_guess),
            seed: setup.seed,
            world: RefCell::new(World::new(setup.edition, setup.seed)),
            store: RefCell::default(),
            scripts: host(server.clone()),
            catalog: setup.catalog,
            listener: setup.listener,
            // Its own sequence, so that a script's `rand` does not change the play.
            random: RefCell::new(fastrand::Rng::with_seed(!setup.seed)),
            uptime: Cell::new(0),
            halt: Cell::new(None),
            chores: RefCell::default(),
            event_variables: RefCell::default(),
            reported: RefCell::default(),
        });
        server.with(store::install_server_globals);
        server
    }

    /// Runs `action` on the world's state. It must not call the server.
    #[inline]
    pub fn with<T>(&self, action: impl FnOnce(&mut State) -> T) -> T {
        action(self.world.borrow_mut().state_mut())
    }

    pub fn with_world<T>(&self, action: impl FnOnce(&mut World) -> T) -> T {
        action(&mut self.world.borrow_mut())
    }

    pub fn engine(&self) -> Engine<'_> {
        Engine::new(&self.world, self)
    }

    pub fn scripts(&self) -> &dyn ScriptHost {
        &*self.scripts
    }

    pub fn random(&self) -> RefMut<'_, fastrand::Rng> {
        self.random.borrow_mut()
    }

    pub fn custom_variables(&self) -> RefMut<'_, CustomVariables> {
        RefMut::map(self.store(), |store| &mut store.variables)
    }

    pub(crate) fn store(&self) -> RefMut<'_, Store> {
        self.store.borrow_mut()
    }

    /// Ticks since the server started, games or no games.
    pub fn uptime(&self) -> u64 {
        self.uptime.get()
    }

    pub fn halted(&self) -> Option<Halt> {
        self.halt.get()
    }

    /// Stops the server for good: no more ticks, commands or callbacks.
    pub fn halt(&self, reason: Halt) {
        self.halt.set(self.halt.get().or(Some(reason)));
    }

    pub fn tick(&self) {
        if self.halted().is_some() {
            return;
        }
        self.uptime.set(self.uptime() + 1);
        let due: Vec<_> =
            self.chores.borrow_mut().extract_if(.., |chore| chore.0 <= self.uptime()).collect();
        due.into_iter().for_each(|(_, chore)| chore(self));
        self.start_waiting_game();
        self.engine().tick();
        if self.with(|state| state.stage()) == Stage::Playing {
            self.watch_players();
            self.raise(Callback::Tick, &[]);
        }
        self.scripts.run_timers();
    }

    /// Does `chore` once `seconds` have passed, and at the next tick at the earliest.
    pub(crate) fn after(&self, seconds: f64, chore: impl FnOnce(&Server) + 'static) {
        let ticks = (seconds * f64::from(TICKS_PER_SECOND) - 1e-6).ceil() as u64;
        self.chores.borrow_mut().push((self.uptime().saturating_add(ticks), Box::new(chore)));
    }

    /// Does something that raises callbacks: at once, as we guess that SAPP does.
    pub(crate) fn promptly(&self, chore: impl FnOnce(&Server) + 'static) {
        if !self.scripts.is_running() || self.guesses.holds(Guess::CommandsActAtOnce) {
            chore(self);
        } else {
            self.after(0.0, chore);
        }
    }

    pub(crate) fn raise(&self, callback: Callback, arguments: &[Argument]) -> Verdict {
        if self.halted().is_some() {
            return Verdict::default();
        }
        if !callback.is_frequent() {
            self.emit(Output::Event { name: callback.name(), arguments: arguments.to_vec() });
        }
        self.scripts.raise(callback, arguments)
    }

    /// Raises an event about a player. Its variables are also the callback's further arguments.
    pub(crate) fn raise_for(
        &self,
        callback: Callback,
        player: impl Into<Argument>,
        variables: &[(&'static str, String)],
    ) {
        let values = variables.iter().map(|(_, value)| Argument::text(value));
        let arguments: Vec<_> = [player.into()].into_iter().chain(values).collect();
        let outer = self.event_variables.replace(variables.to_vec());
        self.raise(callback, &arguments);
        self.event_variables.replace(outer);
    }

    pub(crate) fn event_variable(&self, name: &str) -> Option<String> {
        self.event_variables
            .borrow()
            .iter()
            .find(|variable| variable.0 == name)
            .map(|variable| variable.1.clone())
    }

    pub fn emit(&self, output: Output) {
        (self.listener)(Record { tick: self.uptime(), output });
    }

    /// Prints on the console.
    pub fn print(&self, text: impl Into<String>) {
        self.emit(Output::Console { text: text.into(), color: None });
    }

    pub(crate) fn announce(&self, text: String) {
        self.emit(Output::Announcement { text });
    }

    /// Reports a finding at the line that the running script has reached.
    pub fn report(&self, kind: Kind, message: String) {
        self.report_at(kind, message, self.scripts.location().unwrap_or_default());
    }

    /// A warning is reported once for each cause. Anything worse is reported each time.
    pub fn report_at(&self, kind: Kind, message: String, location: Location) {
        let message = sappsim_halo::text::for_display(&message).into_owned();
        let finding = Finding::new(kind, message, location, self.uptime(), self.seed);
        if finding.severity != crate::Severity::Warning
            || self.reported.borrow_mut().insert(finding.cause())
        {
            self.emit(Output::Finding { finding: Box::new(finding) });
        }
    }
}
