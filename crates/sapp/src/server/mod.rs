//! The server: it holds the world, the parts and the scripts, and passes between them.
//!
//! Scripts call back in at any depth, so every method takes `&self` and borrows briefly: it asks a
//! part for a decision, ends the borrow, and then acts. Debug builds check this at each event.

mod access;
mod actions;
mod chat;
mod clients;
mod commands;
mod discipline;
mod events;
mod files;
mod games;
mod hints;
mod loading;
mod referee;
mod remote;
mod rotation;
mod watch;

use std::cell::{Cell, Ref, RefCell, RefMut};
use std::rc::{Rc, Weak};

use glam::Vec3;
use sappsim_findings::{Note, NoteKind};
use sappsim_halo::memory::{Ansi, Wide};
use sappsim_halo::{Edition, ObjectId, text};
use sappsim_world::{Engine, PlayerIndex, Stage, State, World};

use self::events::EventVariables;
use self::games::LoadedGame;
pub(crate) use self::games::TICKS_PER_MINUTE;
pub use self::loading::InitScripts;
use crate::commands::{EngineSettings, Globals, Nesting, Registry, Settings};
use crate::files::{Files, Logs};
use crate::parts::admins::{Logins, WrongPasswords};
use crate::parts::chat::Silences;
use crate::parts::clients::Clients;
use crate::parts::discipline::RecentJoins;
use crate::parts::games::GameQueue;
use crate::parts::remote::Remote;
use crate::parts::reporter::Reporter;
use crate::parts::restrictions::TeamRestrictions;
use crate::parts::rotation::Rotation;
use crate::parts::saved_scores::SavedScores;
use crate::parts::schedule::Schedule;
use crate::parts::tally::Tally;
use crate::parts::votes::Votes;
use crate::variables::CustomVariables;
use crate::{
    Callback, Catalog, Finding, Gaps, Guess, Guesses, Kind, Location, Moment, Output, ScriptHost,
    Setup,
};

/// In characters. A script can raise an error of any length.
const MAX_MESSAGE: usize = 10_000;

/// Why a server has stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// A script has done what would kill or freeze the real one.
    Crashed,
    Quit,
}

/// Work that is put off until a later tick.
type Job = Box<dyn FnOnce(&Server)>;

pub struct Server {
    pub guesses: Guesses,
    pub gaps: Gaps,
    pub seed: u64,
    pub epoch: i64,
    pub(crate) port: u16,
    pub(crate) catalog: Rc<dyn Catalog>,
    scripts: Rc<dyn ScriptHost>,
    world: RefCell<World>,
    random: RefCell<fastrand::Rng>,

    pub(crate) settings: RefCell<Settings>,
    pub(crate) engine_settings: RefCell<EngineSettings>,
    pub(crate) globals: RefCell<Globals>,
    pub(crate) files: RefCell<Files>,
    logs: RefCell<Logs>,

    pub(crate) schedule: Schedule<Job>,
    postponed: RefCell<Vec<Job>>,
    pub(crate) reporter: Reporter,
    pub(crate) nesting: Nesting,
    pub(crate) commands: RefCell<Registry>,
    variables: RefCell<CustomVariables>,
    pub(crate) event_variables: RefCell<EventVariables>,

    clients: RefCell<Clients>,
    logins: RefCell<Logins>,
    wrong_passwords: RefCell<WrongPasswords>,
    recent_joins: RefCell<RecentJoins>,
    pub(crate) silences: RefCell<Silences>,
    games: RefCell<GameQueue<LoadedGame>>,
    pub(crate) this_game: RefCell<ThisGame>,
    pub(crate) rotation: RefCell<Rotation>,
    pub(crate) votes: RefCell<Votes>,
    pub(crate) remote: RefCell<Remote>,
    pub(crate) tally: RefCell<Tally>,

    halt: Cell<Option<Halt>>,
    is_sapp_loaded: Cell<bool>,
    /// An init.txt is being run.
    pub(crate) is_starting: Cell<bool>,
    init_scripts: Cell<InitScripts>,
    /// How often SAPP has been unloaded, which ends the sequences that are waiting.
    pub(crate) unload_count: Cell<u32>,
}

/// What a new game forgets.
#[derive(Default)]
pub(crate) struct ThisGame {
    /// The latest objects of the `spawn` command, for `venter` and `wadd`.
    pub spawned_vehicle: Option<ObjectId>,
    pub spawned_weapon: Option<ObjectId>,
    pub restrictions: TeamRestrictions,
    saved_scores: SavedScores,
    has_noted_lifting: bool,
}

impl Server {
    /// A server with no game running. `host` is given the server that its scripts will call.
    pub fn new(setup: Setup, host: impl FnOnce(Weak<Server>) -> Rc<dyn ScriptHost>) -> Rc<Self> {
        let server = Rc::new_cyclic(|server| Self {
            guesses: Guesses::new(setup.reversed_guess),
            gaps: Gaps::new(setup.gaps_answered_otherwise, setup.has_any_scenario_name),
            seed: setup.seed,
            epoch: setup.epoch,
            port: setup.port,
            catalog: setup.catalog,
            world: RefCell::new(World::new(setup.edition, setup.seed)),
            scripts: host(server.clone()),
            // Its own sequence, so that a script's `rand` does not change the play.
            random: RefCell::new(fastrand::Rng::with_seed(!setup.seed)),
            settings: RefCell::default(),
            engine_settings: RefCell::default(),
            globals: RefCell::default(),
            files: RefCell::new(Files::new(setup.storage.clone())),
            logs: RefCell::new(Logs::new(setup.storage)),
            schedule: Schedule::new(),
            postponed: RefCell::default(),
            reporter: Reporter::new(setup.listener),
            nesting: Nesting::default(),
            commands: RefCell::default(),
            variables: RefCell::default(),
            event_variables: RefCell::default(),
            clients: RefCell::default(),
            logins: RefCell::default(),
            wrong_passwords: RefCell::default(),
            recent_joins: RefCell::default(),
            silences: RefCell::default(),
            games: RefCell::new(GameQueue::new()),
            this_game: RefCell::default(),
            rotation: RefCell::default(),
            votes: RefCell::default(),
            remote: RefCell::default(),
            tally: RefCell::default(),
            halt: Cell::new(None),
            is_sapp_loaded: Cell::new(true),
            is_starting: Cell::new(false),
            init_scripts: Cell::default(),
            unload_count: Cell::new(0),
        });
        server.with(|state| install_server_globals(state, setup.port));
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
        self.variables.borrow_mut()
    }

    pub(crate) fn settings(&self) -> Ref<'_, Settings> {
        self.settings.borrow()
    }

    pub(crate) fn edition(&self) -> Edition {
        self.with(|state| state.image.edition)
    }

    pub fn now(&self) -> Moment {
        self.schedule.now()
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
        self.schedule.tick_count()
    }

    pub fn halted(&self) -> Option<Halt> {
        self.halt.get()
    }

    /// Stops the server for good: no more ticks, commands or callbacks.
    pub fn halt(&self, reason: Halt) {
        if self.halted().is_none() {
            self.halt.set(Some(reason));
        }
    }

    pub fn tick(&self) {
        if self.halted().is_some() {
            return;
        }
        for job in self.schedule.tick(self.tick_seconds()) {
            job(self);
        }
        self.start_waiting_game();
        self.engine().tick();
        match self.with(|state| state.stage()) {
            Stage::Playing => {
                watch::watch_players(self);
                self.raise(Callback::Tick, &[]);
            }
            Stage::Idle => self.end_idleness(),
            Stage::PostGame => {}
        }
        self.scripts.run_timers();
    }

    /// Does something that raises callbacks. We guess that SAPP does it at once, even inside a
    /// script's call. With that guess reversed, it waits for the next tick or another script's turn.
    pub(crate) fn promptly(&self, job: impl FnOnce(&Server) + 'static) {
        if !self.scripts.is_running() || self.guesses.holds(Guess::CommandsActAtOnce) {
            job(self);
        } else {
            self.postponed.borrow_mut().push(Box::new(job));
            self.schedule.put_off(0.0, Box::new(Self::do_postponed));
        }
    }

    /// Does what [`Self::promptly`] has not done at once.
    pub fn do_postponed(&self) {
        for job in self.postponed.take() {
            job(self);
        }
    }

    pub fn emit(&self, output: Output) {
        self.reporter.emit(self.uptime(), output);
    }

    /// Prints on the console.
    pub fn print(&self, text: impl Into<String>) {
        let color = self.settings().set_ccolor.0;
        self.emit(Output::Console { text: text.into(), color });
    }

    fn announce(&self, text: String) {
        self.emit(Output::Announcement { text });
    }

    /// Says something worth knowing that is no finding, once.
    pub fn note(&self, kind: NoteKind, message: String) {
        let message = text::for_display(&message).into_owned();
        if self.gaps.add_note(Note { kind, message: message.clone() }) {
            self.emit(Output::Note { text: message });
        }
    }

    /// Reports a finding at the line that the running script, or file, has reached.
    pub fn report(&self, kind: Kind, message: String) {
        let line_of_file = self.reporter.line_to_blame(self.scripts.depth());
        let location = line_of_file.or_else(|| self.scripts.location());
        self.report_at(kind, message, location.unwrap_or_default());
    }

    pub fn report_at(&self, kind: Kind, message: String, location: Location) {
        self.report_finding(self.new_finding(kind, message, location));
    }

    /// A finding at this tick, for [`Self::report_finding`].
    pub fn new_finding(&self, kind: Kind, message: String, location: Location) -> Finding {
        let message = text::shortened(&text::for_display(&message), MAX_MESSAGE);
        Finding::new(kind, message, location, self.uptime(), self.seed)
    }

    /// A warning is reported once for each cause. Anything worse is reported each time.
    pub fn report_finding(&self, finding: Finding) {
        self.reporter.report(self.uptime(), finding);
    }
}

fn install_server_globals(state: &mut State, port: u16) {
    let image = state.image;
    state.memory.define(image.password, Wide::<9>(String::new()));
    state.memory.define(image.rcon_password, Ansi::<9>(String::new()));
    state.memory.define(image.ip_text, Ansi::<16>("127.0.0.1".into()));
    state.memory.define(image.ban_count, 0u32);
    for address in image.ports {
        state.memory.define(address, u32::from(port));
    }
}
