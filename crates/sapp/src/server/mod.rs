//! The server: a world, SAPP's own state, and the scripts that both call.
//!
//! Every method takes `&self` and borrows briefly, because scripts call back in at any depth.

mod access;
mod actions;
mod chat;
mod clients;
mod discipline;
mod events;
mod games;
mod loading;
mod outside;
mod referee;
mod rotation;
mod store;
mod watch;

use std::cell::{Cell, Ref, RefCell, RefMut};
use std::collections::BTreeSet;
use std::rc::{Rc, Weak};
use std::sync::Arc;

use glam::Vec3;
use sappsim_halo::Edition;
use sappsim_halo::variant::Variant;
use sappsim_world::{Engine, Level, PlayerIndex, Stage, State, World};

pub(crate) use access::SilenceKind;
pub use chat::ChatChannel;
pub(crate) use chat::MAX_PASSWORD_LENGTH;
pub use clients::{JoinRefusal, Newcomer};
pub(crate) use events::EventVariables;
pub(crate) use games::TICKS_PER_MINUTE;
pub use loading::InitScripts;
pub use outside::{Admission, HostLoad, Listing};
pub(crate) use rotation::Step;
pub(crate) use store::{Client, Forbidden, Store};

use crate::commands::{EngineSettings, Globals, Nesting, Settings};
use crate::files::Tables;
use crate::variables::CustomVariables;
use crate::{
    Argument, Callback, Finding, Guess, Guesses, Kind, Location, Moment, Output, Record, Ruling,
    Storage,
};

/// In characters. A script can raise an error of any length.
const MAX_MESSAGE: usize = 10_000;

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
    fn note_gap(&self, what: &str);
}

/// Where maps and variants come from.
pub trait Catalog {
    fn level(&self, name: &str, edition: Edition) -> Result<Arc<Level>, String>;
    fn variant(&self, name: &str) -> Result<Variant, String>;
    fn map_names(&self) -> Vec<String>;
    fn variant_names(&self) -> Vec<String>;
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
    pub epoch: i64,
    pub(crate) port: u16,
    pub(crate) storage: Rc<dyn Storage>,
    pub(crate) catalog: Rc<dyn Catalog>,
    pub(crate) settings: RefCell<Settings>,
    pub(crate) engine_settings: RefCell<EngineSettings>,
    pub(crate) globals: RefCell<Globals>,
    pub(crate) tables: RefCell<Tables>,
    /// How often SAPP has been unloaded, which ends the sequences that are waiting.
    pub(crate) generation: Cell<u32>,
    pub(crate) nesting: Nesting,
    world: RefCell<World>,
    store: RefCell<Store>,
    scripts: Rc<dyn ScriptHost>,
    listener: Box<dyn Fn(Record)>,
    random: RefCell<fastrand::Rng>,
    uptime: Cell<u64>,
    now: Cell<Moment>,
    halt: Cell<Option<Halt>>,
    /// Work that is put off, each with the time at which it is due.
    chores: RefCell<Vec<(Moment, Chore)>>,
    event_variables: RefCell<EventVariables>,
    /// The line of a file whose command is running, and the scripts' depth when it began.
    origin: RefCell<Option<(Rc<Location>, usize)>>,
    reported: RefCell<BTreeSet<crate::Cause>>,
}

impl Server {
    /// A server with no game running. `host` is given the server that its scripts will call.
    pub fn new(setup: Setup, host: impl FnOnce(Weak<Server>) -> Rc<dyn ScriptHost>) -> Rc<Self> {
        let server = Rc::new_cyclic(|server| Self {
            guesses: Guesses::new(setup.reversed_guess),
            seed: setup.seed,
            epoch: setup.epoch,
            port: setup.port,
            storage: setup.storage,
            settings: RefCell::default(),
            engine_settings: RefCell::default(),
            globals: RefCell::default(),
            tables: RefCell::default(),
            generation: Cell::new(0),
            nesting: Nesting::default(),
            now: Cell::default(),
            origin: RefCell::default(),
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
        server.with(|state| store::install_server_globals(state, setup.port));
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

    /// Where a living player is.
    pub fn position(&self, index: PlayerIndex) -> Option<Vec3> {
        self.with(|state| Some(state.position(state.living(index)?.1)))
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
        RefMut::map(self.store(), |store| &mut store.sapp.variables)
    }

    pub(crate) fn store(&self) -> RefMut<'_, Store> {
        self.store.borrow_mut()
    }

    pub(crate) fn settings(&self) -> Ref<'_, Settings> {
        self.settings.borrow()
    }

    pub(crate) fn is_custom_edition(&self) -> bool {
        self.with(|state| state.image.edition) == Edition::Ce
    }

    pub fn now(&self) -> Moment {
        self.now.get()
    }

    pub(crate) fn unix_time(&self) -> i64 {
        self.epoch + self.now().seconds() as i64
    }

    /// How long a tick lasts.
    pub fn tick_seconds(&self) -> f64 {
        1.0 / f64::from(self.settings().gamespeed.0)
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
        self.now.set(self.now().plus(self.tick_seconds()));
        let due: Vec<_> =
            self.chores.borrow_mut().extract_if(.., |chore| chore.0 <= self.now()).collect();
        due.into_iter().for_each(|(_, chore)| chore(self));
        self.start_waiting_game();
        self.engine().tick();
        match self.with(|state| state.stage()) {
            Stage::Playing => {
                self.watch_players();
                self.raise(Callback::Tick, &[]);
            }
            Stage::Idle => self.end_idleness(),
            Stage::PostGame => {}
        }
        self.scripts.run_timers();
    }

    /// Does `chore` once `seconds` have passed, and at the next tick at the earliest.
    pub(crate) fn after(&self, seconds: f64, chore: impl FnOnce(&Server) + 'static) {
        self.chores.borrow_mut().push((self.now().plus(seconds), Box::new(chore)));
    }

    pub(crate) fn chore_count(&self) -> usize {
        self.chores.borrow().len()
    }

    /// Does something that raises callbacks: at once, as we guess that SAPP does.
    pub(crate) fn promptly(&self, chore: impl FnOnce(&Server) + 'static) {
        if !self.scripts.is_running() || self.guesses.holds(Guess::CommandsActAtOnce) {
            chore(self);
        } else {
            self.after(0.0, chore);
        }
    }

    pub fn emit(&self, output: Output) {
        (self.listener)(Record { tick: self.uptime(), output });
    }

    /// Prints on the console.
    pub fn print(&self, text: impl Into<String>) {
        let color = self.settings().set_ccolor.0;
        self.emit(Output::Console { text: text.into(), color });
    }

    pub(crate) fn announce(&self, text: String) {
        self.emit(Output::Announcement { text });
    }

    /// Runs `action` with its findings laid at `origin`, but for those of scripts that it calls.
    pub(crate) fn on_behalf_of<T>(
        &self,
        origin: Option<Rc<Location>>,
        action: impl FnOnce() -> T,
    ) -> T {
        let outer = self.origin.replace(origin.map(|origin| (origin, self.scripts.depth())));
        let result = action();
        self.origin.replace(outer);
        result
    }

    /// Reports a finding at the line that the running script, or file, has reached.
    pub fn report(&self, kind: Kind, message: String) {
        let origin = self.origin.borrow().clone().filter(|origin| origin.1 == self.scripts.depth());
        let location = origin.map(|origin| (*origin.0).clone()).or_else(|| self.scripts.location());
        self.report_at(kind, message, location.unwrap_or_default());
    }

    pub fn report_at(&self, kind: Kind, message: String, location: Location) {
        self.report_finding(self.new_finding(kind, message, location));
    }

    /// A finding at this tick, for [`Self::report_finding`].
    pub fn new_finding(&self, kind: Kind, message: String, location: Location) -> Finding {
        let message =
            sappsim_halo::text::shortened(&sappsim_halo::text::for_display(&message), MAX_MESSAGE);
        Finding::new(kind, message, location, self.uptime(), self.seed)
    }

    /// A warning is reported once for each cause. Anything worse is reported each time.
    pub fn report_finding(&self, finding: Finding) {
        if finding.severity != crate::Severity::Warning
            || self.reported.borrow_mut().insert(finding.cause())
        {
            self.emit(Output::Finding { finding: Box::new(finding) });
        }
    }
}
