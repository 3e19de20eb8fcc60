//! Drives simulated servers: [`check`] for scripts with no tests, [`spec`] for scripts with them,
//! and [`Sim`] for Rust code.

pub mod bench;
mod catalog;
pub mod check;
mod command_scripts;
pub mod files;
mod language;
mod lines;
mod megalo;
mod options;
pub mod replay;
pub mod reports;
mod server_handle;
mod sim;
pub mod spec;
pub mod stubs;
mod transcript;
pub mod workers;

pub use catalog::{Embedded, Library};
pub use language::Language;
pub use lines::Lines;
pub use options::{CheckOptions, InputError, MegaloOptions, Options, SideFile, TestOptions};
pub use sappsim_blamite as blamite;
pub use sappsim_halo::{Edition, TICKS_PER_SECOND};
pub use sappsim_lua::{Stall, set_stall_handler, set_time_limit};
pub use sappsim_sapp::{Finding, Hit, Kind, Location, Newcomer, Output, Record, Severity};
pub use sim::{Launch, Live, Sim};
pub use transcript::{Detail, describe};

/// The finding for a script that is stuck where it cannot be stopped.
pub fn stall_finding(stall: &Stall, seed: u64) -> Finding {
    let (kind, message) = if stall.is_out_of_memory {
        let limit = sappsim_lua::PROCESS_MEMORY_LIMIT >> 20;
        (
            Kind::Memory,
            format!("the server has outgrown {limit} MiB: what the script hands it piles up"),
        )
    } else {
        let limit = stall.limit;
        (
            Kind::Hang,
            format!(
                "still inside one library call or finalizer after {limit:?}: a real server would be frozen"
            ),
        )
    };
    let location = Location {
        file: Some(stall.file.to_string()),
        line: stall.line,
        event: Some(stall.event.into()),
        ..Location::default()
    };
    Finding::new(kind, message, location, 0, seed)
}
