//! One server with its scripts.

use std::path::Path;
use std::rc::Rc;

use glam::Vec3;
use sappsim_blamite::{ScenarioScript, Scene};
use sappsim_findings::Gap;
use sappsim_halo::{TICKS_PER_SECOND, TagClass, TagId};
use sappsim_lua::inspect::{Deed, Inspection};
use sappsim_lua::{Drive, Host};
use sappsim_megalo::Game;
use sappsim_sapp::{
    Moment, Newcomer, Output, Server, SimulatedClients, USUAL_PORT, simulated_epoch,
};
use sappsim_world::{Engine, Input, Orders, PlayerIndex};

use crate::catalog::ServerCatalog;
use crate::observer::Observer;
use crate::runtimes::blamite::BlamiteRuntime;
use crate::runtimes::megalo::MegaloRuntime;
use crate::runtimes::{Runtime, ScriptFile};
use crate::{InputError, Launch, Library, Options, Recorder, ServerHandle, files};

/// A walk is given up after this long, plus a second for each unit of distance.
const WALK_SECONDS: f32 = 20.0;
const MAX_WALK_DISTANCE: f32 = 1000.0;

/// One server with its scripts. Time passes only when it is told to.
pub struct Sim {
    pub server: ServerHandle,
    /// The Lua scripts.
    pub scripts: Rc<Host>,
    megalo: MegaloRuntime,
    blamite: BlamiteRuntime,
    drive: Rc<Drive>,
    recorder: Option<Rc<Recorder>>,
    options: Options,
}

impl Sim {
    /// A server that has run its init.txt files, and has yet to start a game.
    pub fn new(library: &Rc<Library>, options: &Options, launch: Launch) -> Self {
        let init_scripts = launch.init_scripts;
        let sim = Self::before_boot(library, options, launch);
        for runtime in sim.runtimes() {
            runtime.before_boot(&sim.server);
        }
        sim.server.boot(init_scripts);
        sim
    }

    /// A server that has run nothing.
    #[doc(hidden)]
    pub fn before_boot(library: &Rc<Library>, options: &Options, launch: Launch) -> Self {
        let drive = Rc::new(make_drive(library, options, &launch));
        let recorder = launch.recorder.clone();
        let has_any_scenario_name = launch.made_up.scenario_names;
        let assumed = launch.made_up.megalo.clone();
        let uses_other_models = launch.gaps_answered_otherwise.contains(&Gap::MadeUpTag);
        let catalog =
            ServerCatalog::new(library, options, &drive).with(launch.made_up, uses_other_models);
        let observer = launch.observer.clone();
        let listener = move |record| {
            if let Some(observer) = &observer {
                observer.hear_record(&record);
            }
            if let Some(recorder) = &recorder {
                recorder.hear(&record);
            }
            (launch.listener)(record)
        };
        let server_setup = sappsim_sapp::Setup {
            edition: options.edition,
            seed: options.seed,
            epoch: launch.live.map_or(simulated_epoch(options.seed), |live| live.epoch),
            port: launch.live.map_or(USUAL_PORT, |live| live.port),
            storage: drive.clone(),
            catalog: Rc::new(catalog),
            reversed_guess: launch.reversed_guess,
            has_any_scenario_name,
            gaps_answered_otherwise: launch.gaps_answered_otherwise,
            listener: Box::new(listener),
        };
        let lua_setup = sappsim_lua::Setup {
            drive: drive.clone(),
            coverage: launch.coverage.clone(),
            meter: launch.meter,
            fakes: launch.outside,
            on_raw_pointer: launch.on_raw_pointer,
            leaves_blame_open: launch.leaves_blame_open,
            inspection: with_observer(launch.inspection, launch.observer.clone()),
        };
        let (server, scripts) = Host::with_server(server_setup, lua_setup);
        if let Some(observer) = &launch.observer {
            observer.watch(&scripts);
        }
        Self {
            server: ServerHandle(server),
            scripts,
            megalo: MegaloRuntime::new(launch.coverage, assumed, launch.compiled_megalo),
            blamite: BlamiteRuntime::new(drive.clone()),
            drive,
            recorder: launch.recorder,
            options: options.clone(),
        }
    }

    fn runtimes(&self) -> [&dyn Runtime; 3] {
        [&*self.scripts, &self.megalo, &self.blamite]
    }

    /// The simulated players' game clients.
    pub fn clients(&self) -> SimulatedClients<'_> {
        SimulatedClients::of(&self.server)
    }

    /// Loads a Lua or a Megalo script, and says whether it runs. What is wrong in it is a finding.
    pub fn load(&self, path: &Path) -> Result<bool, InputError> {
        let read = |path: &Path| match self.drive.read_overlay(&path.to_string_lossy()) {
            Some(bytes) => Ok(bytes),
            None => files::read(path),
        };
        let language = self.options.language_of(path, &read(path)?);
        let script = ScriptFile { path, language, options: &self.options, read: &read };
        let mut runtimes = self.runtimes().into_iter();
        runtimes.find_map(|runtime| runtime.load(&self.server, &script)).unwrap_or(Ok(false))
    }

    pub fn has_megalo(&self) -> bool {
        self.megalo.is_running()
    }

    /// What the Megalo script has cost so far, counted.
    #[doc(hidden)]
    pub fn megalo_step_count(&self) -> u64 {
        self.megalo.step_count()
    }

    /// Runs `action` on the game of the Megalo script, if one is loaded.
    pub fn with_megalo<T>(&self, action: impl FnOnce(&mut Game, Engine) -> T) -> Option<T> {
        self.megalo.with(&self.server, action)
    }

    /// Has a script run after each tick of a game, from now on.
    pub fn add_scenario_script(&self, script: impl ScenarioScript + 'static) {
        self.blamite.add_scenario_script(script);
    }

    /// Runs `action` on the world's objects and tags. It must not call the server.
    pub fn with_scene<T>(&self, action: impl FnOnce(&mut Scene) -> T) -> T {
        self.blamite.with_scene(&self.server, action)
    }

    /// Starts the game that the options name, else the one that init.txt asks for, else the default.
    pub fn start_game(&self) -> Result<(), InputError> {
        let chosen = self.options.variant.as_deref();
        let variant = self.runtimes().iter().find_map(|runtime| runtime.variant(chosen)).or(chosen);
        if variant.is_none() && self.options.map.is_none() && self.server.has_waiting_game() {
            self.server.start_waiting_game();
            return Ok(());
        }
        let variant = variant.unwrap_or(self.options.variant());
        self.server.change_game(self.options.map(), variant).map_err(InputError::Invalid)?;
        for runtime in self.runtimes() {
            runtime.after_first_game_starts(&self.server);
        }
        Ok(())
    }

    /// Brings the replay, if there is one, up to date between ticks.
    #[doc(hidden)]
    pub fn record_frame(&self) {
        if let Some(recorder) = &self.recorder {
            recorder.take_frame(&self.server);
        }
    }

    pub fn add_bots(&self, count: u8) {
        for _ in 0..count {
            if let Err(refusal) = self.clients().add_bot(Newcomer::default()) {
                self.server.emit(Output::Note { text: format!("a bot could not join: {refusal}") });
            }
        }
    }

    /// The simulated disk.
    #[doc(hidden)]
    pub fn drive(&self) -> &Drive {
        &self.drive
    }

    /// On a live server, saves the files that scripts have left open, and prints what could not be written.
    pub fn save_files(&self) {
        for failure in self.drive.settle_open_files() {
            self.server.print(failure);
        }
    }

    /// Ticks for `seconds` of the server's clock, to the nearest tick.
    pub fn wait(&self, seconds: f64) {
        let end = self.server.now().plus(seconds);
        while self.is_before(end) {
            self.tick(1);
        }
    }

    /// Whether the server runs, and another tick would bring it nearer to `end`.
    #[doc(hidden)]
    pub fn is_before(&self, end: Moment) -> bool {
        let server = &self.server;
        server.halted().is_none() && server.now().plus(server.tick_seconds() / 2.0) <= end
    }

    pub fn tick(&self, count: u64) {
        for _ in 0..count {
            if self.server.halted().is_some() {
                return;
            }
            if let Some(recorder) = &self.recorder {
                recorder.before_tick(&self.server);
            }
            self.server.tick();
            if self.server.halted().is_some() {
                return;
            }
            for runtime in self.runtimes() {
                runtime.after_tick(&self.server);
            }
        }
    }

    /// Ticks until the player has walked to `goal`. Says whether they have got there.
    pub fn walk_to(&self, index: PlayerIndex, goal: Vec3) -> bool {
        let Some(start) = self.server.position(index) else { return false };
        let seconds = WALK_SECONDS + start.distance(goal).min(MAX_WALK_DISTANCE);
        self.clients().give_orders(index, Some(Orders::WalkTo(goal)));
        for _ in 0..(seconds * TICKS_PER_SECOND as f32) as u32 {
            self.tick(1);
            let is_alive = self.server.position(index).is_some();
            if !self.server.with_world(|world| world.has_orders(index)) {
                return is_alive;
            }
            if !is_alive || self.server.halted().is_some() {
                break;
            }
        }
        self.clients().hold(index, Input::default());
        false
    }

    /// The `jpt!` tag at `path`, which may have either kind of slash.
    pub fn damage_tag(&self, path: &str) -> Option<TagId> {
        let path = path.replace('/', "\\");
        self.server.with(|state| state.memory.tags().find(TagClass::DAMAGE, &path))
    }
}

impl Drop for Sim {
    fn drop(&mut self) {
        self.record_frame();
    }
}

fn with_observer(inspection: Inspection, observer: Option<Rc<Observer>>) -> Inspection {
    let Some(observer) = observer else { return inspection };
    let other = inspection.on_deed.clone();
    let on_deed = move |server: &Server, deed: Deed| {
        observer.hear_deed(server, &deed);
        if let Some(other) = &other {
            other(server, deed);
        }
    };
    Inspection { on_deed: Some(Rc::new(on_deed)), ..inspection }
}

fn make_drive(library: &Library, options: &Options, launch: &Launch) -> Drive {
    // Files given under `sapp` make the root the profile, as they would on disk.
    let implied_profile = launch.has_files_in_sapp_folder().then_some(&*options.root);
    let mut drive = library.drive(&options.root, options.profile.as_deref().or(implied_profile));
    if launch.live.is_some() {
        drive = drive.saving();
    }
    for (path, content) in &launch.files {
        drive.add_file(path, content.clone());
    }
    drive
}
