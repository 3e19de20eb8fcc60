//! Blamite's scripts: console commands from `.csc` files, and scenario scripts in Rust.

use std::cell::RefCell;
use std::rc::Rc;

use sappsim_blamite::{Rotations, Runner, ScenarioScript, Scene};
use sappsim_findings::{Kind, Location};
use sappsim_lua::Drive;
use sappsim_sapp::Server;
use sappsim_world::Stage;

use super::Runtime;
use crate::command_scripts::{CommandFolder, is_command_script};

const COMMAND_FOLDER: &str = "dev_data/scripts";

pub(crate) struct BlamiteRuntime {
    drive: Rc<Drive>,
    scenario_scripts: RefCell<Vec<Runner>>,
    rotations: RefCell<Rotations>,
}

impl BlamiteRuntime {
    pub fn new(drive: Rc<Drive>) -> Self {
        Self { drive, scenario_scripts: RefCell::default(), rotations: RefCell::default() }
    }

    pub fn add_scenario_script(&self, script: impl ScenarioScript + 'static) {
        self.scenario_scripts.borrow_mut().push(Runner::new(script));
    }

    pub fn with_scene<T>(&self, server: &Server, action: impl FnOnce(&mut Scene) -> T) -> T {
        server.with(|state| action(&mut Scene::new(state, &mut self.rotations.borrow_mut())))
    }

    fn add_command(&self, server: &Server, folder: &mut CommandFolder, path: &str) {
        let file = self.drive.describe(path);
        let bytes = match self.drive.read(path) {
            Ok(bytes) => bytes,
            Err(error) => {
                let location = Location { file: Some(file), ..Location::default() };
                return server.report_at(
                    Kind::Syntax,
                    format!("cannot read it: {error}"),
                    location,
                );
            }
        };
        match folder.read(&file, &bytes) {
            Ok(command) => server.add_command(command),
            Err(mistakes) => {
                for (message, location) in mistakes {
                    server.report_at(Kind::Syntax, message, location);
                }
            }
        }
    }

    /// Says whether the script goes on. One that has failed does not.
    fn advance(&self, server: &Server, script: &mut Runner) -> bool {
        if server.with(|state| state.stage()) != Stage::Playing {
            return true;
        }
        let Err(error) = self.with_scene(server, |scene| script.advance(scene)) else {
            return true;
        };
        server.report(Kind::ScenarioScript, error.0);
        false
    }
}

impl Runtime for BlamiteRuntime {
    /// Adds the commands of the root's folder, in the order of their files' names.
    fn before_boot(&self, server: &Server) {
        let mut folder = CommandFolder::default();
        for name in self.drive.list(COMMAND_FOLDER) {
            if is_command_script(name.as_ref()) {
                self.add_command(server, &mut folder, &format!("{COMMAND_FOLDER}/{name}"));
            }
        }
    }

    fn after_tick(&self, server: &Server) {
        self.scenario_scripts.borrow_mut().retain_mut(|script| self.advance(server, script));
    }
}
