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
//!
//! # Compatibility
//!
//! Every path here keeps working in later releases. [`Kind`] and [`Output`] will gain variants, so
//! give a `match` on them a `_` arm. Structs will gain fields, so build them with `..Default::default()`
//! or from their `new`.

use std::rc::Rc;

#[doc(inline)]
pub use sappsim_bench as bench;
pub use sappsim_blamite as blamite;
pub use sappsim_findings::{Finding, Kind, Location, Severity};
pub use sappsim_halo::{Edition, TICKS_PER_SECOND};
pub use sappsim_lua::{Stall, set_stall_handler, set_time_limit};
pub use sappsim_report::LineCoverage;
/// What release 0.1 called [`LineCoverage`].
#[doc(hidden)]
pub use sappsim_report::LineCoverage as Lines;
pub use sappsim_sapp::{Hit, Newcomer, Output, Record};
pub use sappsim_sim::{
    CheckOptions, Detail, Embedded, InputError, Language, Launch, Library, Live, MegaloOptions,
    Options, SideFile, Sim, TestOptions, describe, stall_finding,
};
#[doc(hidden)]
pub use sappsim_spec::stubs;

/// Plays scripts that have no tests, and reports their bugs. It needs [`workers`].
pub mod check {
    pub use sappsim_check::{
        Assumptions, FileReach, OnProgress, Reach, ScriptReport, Settings, Sighting, Skipped,
        Unusable, Verdict, WebReply, able_to_share, check, check_with, discover, discover_with,
        loaded_together, review_command_scripts, review_server_files, server_folder,
    };
    pub use sappsim_findings::{Acceptance, Note, NoteKind};
    pub use sappsim_lua::inspect::Override;
    pub use sappsim_sim::MadeUpTag;
    #[doc(hidden)]
    pub use sappsim_sim::lua_text::lua_string;
}

/// Plays two versions of scripts, and reports how they differ. It needs [`workers`].
pub mod diff {
    pub use sappsim_check::diff::{
        Both, ChangedLine, Comparison, Difference, DifferenceKind, Effect, Outcome, Pair, Pairing,
        Side, compare, pair_up,
    };
}

/// Runs `*_spec.lua` files. It needs [`workers`].
pub mod spec {
    pub use sappsim_spec::{FileResults, Status, TestResult, discover, test};
}

/// Records games, and writes them as one page.
pub mod replay {
    pub use sappsim_report::replay::{Recording, page};
    pub use sappsim_sim::Recorder;
}

/// The formats that CI services read: JUnit XML, LCOV and GitHub's annotations.
pub mod reports {
    pub use sappsim_check::script_annotations;
    pub use sappsim_report::{Case, junit, lcov};
    pub use sappsim_spec::test_annotation;
}

#[doc(hidden)]
pub mod files {
    pub use sappsim_sim::files::{has_extension, read, read_text};
}

/// [`check`](check::check), [`compare`](diff::compare) and [`test`](spec::test) run this program again as
/// their workers. A program that uses them must call [`serve`](workers::serve) when its argument is
/// [`SUBCOMMAND`](workers::SUBCOMMAND).
pub mod workers {
    pub use sappsim_workers::SUBCOMMAND;

    use crate::{Embedded, Library};

    /// The worker's whole life: takes jobs until its input ends.
    pub fn serve(maps: Embedded) {
        crate::set_stall_handler(|stall| {
            sappsim_workers::exit_with(crate::stall_finding(&stall, 0))
        });
        let library = Library::with_unchanging_folders(maps);
        sappsim_workers::serve(&[
            sappsim_check::handler(&library),
            sappsim_check::diff::handler(&library),
            sappsim_spec::handler(&library),
        ]);
    }
}

/// The sources of the built-in maps.
pub static MAPS: Embedded = include!(concat!(env!("OUT_DIR"), "/maps.rs"));

/// The built-in maps. Servers that share one library compile each map only once.
pub fn library() -> Rc<Library> {
    Library::new(MAPS)
}
