//! One server with its scripts, and the things that a test does to it.

use std::cell::RefCell;
use std::path::Path;
use std::rc::Rc;

use glam::Vec3;
use sappsim_blamite::{Rotations, Runner, ScenarioScript, Scene};
use sappsim_halo::{TICKS_PER_SECOND, TagClass, TagId};
use sappsim_lua::{Coverages, Drive, Fakes, Host, Meter};
use sappsim_megalo::Game;
use sappsim_sapp::{Guess, InitScripts, Kind, Location, Moment, Newcomer, Output, Record};
use sappsim_world::{Engine, Input, Orders, PlayerIndex, Stage};

use crate::replay::Recorder;
use crate::server_handle::ServerHandle;
use crate::{InputError, Language, Library, Options, command_scripts, files, megalo};

/// A walk is given up when it has taken this long, and a second more for each unit of the way.
const WALK_SECONDS: f32 = 20.0;

/// How to start a server, beyond the user's options.
pub struct Launch {
    /// Hears every record. It must not call the server.
    pub listener: Box<dyn Fn(Record)>,
    /// Files that scripts see under the root, by path.
    pub files: Vec<(String, Vec<u8>)>,
    pub coverage: Option<Rc<Coverages>>,
    pub meter: Option<Rc<Meter>>,
    pub outside: Rc<dyn Fakes>,
    pub recorder: Option<Rc<Recorder>>,
    pub reversed_guess: Option<Guess>,
    pub on_raw_pointer: Option<Rc<dyn Fn(Location)>>,
    pub init_scripts: InitScripts,
    /// Only for a server that keeps the real date and saves its files.
    pub live: Option<Live>,
}

#[derive(Clone, Copy)]
pub struct Live {
    /// The Unix time now.
    pub epoch: i64,
    pub port: u16,
}

impl Launch {
    pub fn new(listener: impl Fn(Record) + 'static) -> Self {
        Self {
            listener: Box::new(listener),
            files: Vec::new(),
            coverage: None,
            meter: None,
            outside: Rc::new(()),
            recorder: None,
            reversed_guess: None,
            on_raw_pointer: None,
            init_scripts: InitScripts::Load,
            live: None,
        }
    }
}

pub struct Sim {
    pub server: ServerHandle,
    pub scripts: Rc<Host>,
    drive: Rc<Drive>,
    recorder: Option<Rc<Recorder>>,
    options: Options,
    coverage: Option<Rc<Coverages>>,
    megalo: RefCell<Option<megalo::Hosted>>,
    scenario_scripts: RefCell<Vec<Runner>>,
    rotations: RefCell<Rotations>,
}

/// The built-in variant under a Megalo script, which takes only its teams and weapons from it.
pub(crate) fn megalo_variant(has_teams: bool) -> &'static str {
    if has_teams { "team_slayer" } else { "slayer" }
}

impl Sim {
    /// A server that has run its init.txt files, and has yet to start a game.
    pub fn new(library: &Rc<Library>, options: &Options, launch: Launch) -> Self {
        let init_scripts = launch.init_scripts;
        let sim = Self::before_boot(library, options, launch);
        command_scripts::install(&sim.server, &sim.drive);
        sim.server.boot(init_scripts);
        sim
    }

    pub(crate) fn before_boot(library: &Rc<Library>, options: &Options, launch: Launch) -> Self {
        // Files given under `sapp` make the root the profile, as they would on disk.
        let has_sapp = launch
            .files
            .iter()
            .any(|file| file.0.to_lowercase().split(['/', '\\']).next() == Some("sapp"));
        let profile = options.profile.as_deref().or(has_sapp.then_some(&options.root));
        let drive = library.drive(&options.root, profile);
        let drive = Rc::new(if launch.live.is_some() { drive.saving() } else { drive });
        launch.files.into_iter().for_each(|(path, content)| drive.add_file(&path, content));
        let recorder = launch.recorder.clone();
        let (server, scripts) = Host::with_server(
            sappsim_sapp::Setup {
                edition: options.edition,
                seed: options.seed,
                epoch: launch
                    .live
                    .map_or(sappsim_sapp::simulated_epoch(options.seed), |live| live.epoch),
                port: launch.live.map_or(sappsim_sapp::USUAL_PORT, |live| live.port),
                storage: drive.clone(),
                catalog: Rc::new(library.catalog(options, &drive)),
                reversed_guess: launch.reversed_guess,
                listener: Box::new(move |record| {
                    recorder.as_ref().inspect(|it| it.hear(&record));
                    (launch.listener)(record)
                }),
            },
            sappsim_lua::Setup {
                drive: drive.clone(),
                coverage: launch.coverage.clone(),
                meter: launch.meter,
                fakes: launch.outside,
                on_raw_pointer: launch.on_raw_pointer,
            },
        );
        let (megalo, scenario_scripts, rotations) = Default::default();
        let (recorder, coverage, options) = (launch.recorder, launch.coverage, options.clone());
        Self {
            server: ServerHandle(server),
            scripts,
            drive,
            recorder,
            options,
            coverage,
            megalo,
            scenario_scripts,
            rotations,
        }
    }

    /// Loads a Lua or a Megalo script, and says whether it runs. What is wrong in it is a finding.
    pub fn load(&self, path: &Path) -> Result<bool, InputError> {
        let read = |path: &Path| {
            self.drive.read_overlay(&path.to_string_lossy()).map_or_else(|| files::read(path), Ok)
        };
        if self.options.language_of(path, &read(path)?) == Language::Lua {
            return Ok(self.scripts.start(path));
        }
        if self.has_megalo() {
            return Err(InputError::Invalid(format!(
                "{}: a server runs only one Megalo script",
                path.display()
            )));
        }
        let script = megalo::compile(path, &self.options.megalo, &read)?;
        let coverage = self.coverage.as_ref().map(|all| all.of(path));
        self.megalo.replace(megalo::Hosted::start(
            &self.server,
            script,
            self.options.megalo.places_labels,
            coverage,
        ));
        Ok(self.has_megalo())
    }

    pub fn has_megalo(&self) -> bool {
        self.megalo.borrow().is_some()
    }

    /// Runs `action` on the game of the Megalo script, if one is loaded.
    pub fn with_megalo<T>(&self, action: impl FnOnce(&mut Game, Engine) -> T) -> Option<T> {
        Some(self.megalo.borrow_mut().as_mut()?.with(&self.server, action))
    }

    /// Has a script run after each tick of a game, from now on.
    pub fn add_scenario_script(&self, script: impl ScenarioScript + 'static) {
        self.scenario_scripts.borrow_mut().push(Runner::new(script));
    }

    /// Runs `action` on the world's objects and tags. It must not call the server.
    pub fn with_scene<T>(&self, action: impl FnOnce(&mut Scene) -> T) -> T {
        self.server.with(|state| action(&mut Scene::new(state, &mut self.rotations.borrow_mut())))
    }

    /// Starts the game that the options name, else the one that init.txt asks for, else the usual.
    pub fn start_game(&self) -> Result<(), InputError> {
        let has_teams = self.megalo.borrow().as_ref().map(|it| it.script().has_teams());
        let variant = match (&self.options.variant, has_teams) {
            (_, Some(Some(has_teams))) => megalo_variant(has_teams),
            (None, Some(None)) => megalo_variant(false),
            _ => self.options.variant(),
        };
        let is_chosen =
            self.options.map.is_some() || self.options.variant.is_some() || has_teams.is_some();
        if !is_chosen && self.server.has_waiting_game() {
            self.server.start_waiting_game();
            return Ok(());
        }
        self.server.change_game(self.options.map(), variant).map_err(InputError::Invalid)?;
        self.with_megalo(Game::catch_up);
        Ok(())
    }

    /// Brings the replay, if there is one, up to date between ticks.
    pub(crate) fn record_frame(&self) {
        self.recorder.as_ref().inspect(|it| it.take_frame(&self.server));
    }

    pub fn add_bots(&self, count: u8) {
        for refusal in (0..count).filter_map(|_| self.server.add_bot(Newcomer::default()).err()) {
            self.server.emit(Output::Note { text: format!("a bot could not join: {refusal}") });
        }
    }

    /// On a live server, saves the files that scripts have changed.
    pub fn save_files(&self) {
        self.drive.save_changes().into_iter().for_each(|failure| self.server.print(failure));
    }

    /// Ticks for `seconds` of the server's clock, to the nearest tick.
    pub fn wait(&self, seconds: f64) {
        let end = self.server.now().plus(seconds);
        while self.is_before(end) {
            self.tick(1);
        }
    }

    /// Whether the server runs, and another tick would bring it nearer to `end`.
    pub(crate) fn is_before(&self, end: Moment) -> bool {
        let server = &self.server;
        server.halted().is_none() && server.now().plus(server.tick_seconds() / 2.0) <= end
    }

    pub fn tick(&self, count: u64) {
        for _ in (0..count).take_while(|_| self.server.halted().is_none()) {
            self.recorder.as_ref().inspect(|it| it.watch(&self.server));
            self.server.tick();
            if self.server.halted().is_none() {
                self.with_megalo(Game::tick);
                self.scenario_scripts.borrow_mut().retain_mut(|script| self.advance(script));
            }
        }
    }

    /// Says whether the script goes on.
    fn advance(&self, script: &mut Runner) -> bool {
        let is_playing = self.server.with(|state| state.stage()) == Stage::Playing;
        let failure =
            is_playing.then(|| self.with_scene(|scene| script.advance(scene)).err()).flatten();
        failure.map(|error| self.server.report(Kind::ScenarioScript, error.0)).is_none()
    }

    /// Ticks until the player has walked to `goal`. Says whether they have got there.
    pub fn walk_to(&self, index: PlayerIndex, goal: Vec3) -> bool {
        let Some(start) = self.server.position(index) else { return false };
        let seconds = WALK_SECONDS + start.distance(goal).min(1000.0);
        self.server.give_orders(index, Some(Orders::WalkTo(goal)));
        for _ in 0..(seconds * TICKS_PER_SECOND as f32) as u32 {
            self.tick(1);
            if !self.server.with_world(|world| world.has_orders(index)) {
                return self.server.position(index).is_some();
            }
            if self.server.position(index).is_none() || self.server.halted().is_some() {
                break;
            }
        }
        self.server.hold(index, Input::default());
        false
    }

    pub fn damage_tag(&self, path: &str) -> Option<TagId> {
        self.server
            .with(|state| state.memory.tags().find(TagClass::DAMAGE, &path.replace('/', "\\")))
    }
}

impl Drop for Sim {
    fn drop(&mut self) {
        self.record_frame();
    }
}
