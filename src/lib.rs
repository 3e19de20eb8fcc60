//! A simulated Halo PC/CE dedicated server with SAPP, for Rust programs.
//!
//! The entry point is [`Sim`]: one server and its scripts. [`Options`] chooses the map and the game,
//! and [`Launch`] holds the listener, which hears every [`Record`]. Time passes only when you ask.
//!
//! ```
//! use std::sync::mpsc;
//! use sappsim::{Kind, Launch, Newcomer, Options, Output, Record, Sim};
//!
//! let script = r#"
//!     api_version = "1.12.0.0"
//!     function OnJoin(player) say(player, "Welcome, " .. names[player]) end
//!     function OnScriptLoad() register_callback(cb.EVENT_JOIN, "OnJoin") end
//! "#;
//! let (sender, findings) = mpsc::channel();
//! let mut launch = Launch::new(move |record: Record| {
//!     if let Output::Finding { finding } = record.output {
//!         _ = sender.send(finding);
//!     }
//! });
//! launch.files.push(("welcome.lua".into(), script.into()));
//!
//! let sim = Sim::new(&sappsim::library(), &Options::default(), launch);
//! sim.load("welcome.lua".as_ref())?;
//! sim.start_game()?;
//! sim.server.join(Newcomer::default()).expect("the server has room");
//! sim.wait(1.0);
//!
//! let finding = findings.try_recv()?;
//! assert_eq!((finding.kind, finding.location.line), (Kind::LuaError, Some(3)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A [`blamite::ScenarioScript`] is a script in Rust:
//!
//! ```
//! use sappsim::blamite::{self, CLEAR_COLOR, Color, ScenarioScript, Scene};
//! use sappsim::{Launch, Options, Sim};
//!
//! struct Dusk;
//!
//! impl ScenarioScript for Dusk {
//!     fn update(&mut self, scene: &mut Scene, delta: f32) -> blamite::Result {
//!         let mut globals = scene.globals()?;
//!         let mut sky = globals.get::<Color>(CLEAR_COLOR)?.to_hsv();
//!         sky.v = (sky.v - delta).max(0.0);
//!         globals.set(CLEAR_COLOR, sky.to_rgb())
//!     }
//! }
//!
//! let sim = Sim::new(&sappsim::library(), &Options::default(), Launch::new(drop));
//! sim.add_scenario_script(Dusk);
//! sim.start_game()?;
//! sim.wait(2.0);
//! let sky = sim.with_scene(|scene| scene.globals()?.get::<Color>(CLEAR_COLOR))?;
//! assert_eq!(sky.to_hsv().v, 0.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A `Sim` stays on the thread that made it. A script that loops is stopped after
//! [`set_time_limit`]. One that sticks inside a C call can be ended only with its process:
//! [`set_stall_handler`] hears of it.

use std::rc::Rc;

pub use sappsim_harness::*;

/// The sources of the built-in maps.
pub static MAPS: Embedded = include!(concat!(env!("OUT_DIR"), "/maps.rs"));

/// The built-in maps. Servers that share one library compile each map only once.
pub fn library() -> Rc<Library> {
    Library::new(MAPS)
}
