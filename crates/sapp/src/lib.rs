//! SAPP on top of the world: callbacks, commands, variables and the flow of games.
//!
//! Scripts are reached through [`ScriptHost`], maps through [`Catalog`] and files through
//! [`Storage`]; nothing here knows of Lua or sockets.
//! Text is the server's own: one character for each byte that a script sees.

#[doc(hidden)]
pub mod call_log;
mod callbacks;
mod clock;
pub mod commands;
mod expressions;
mod files;
#[cfg(test)]
mod fixtures;
mod gaps;
mod guesses;
mod host;
mod output;
mod parts;
mod review;
mod server;
mod simulated_clients;
mod syntax;
pub mod variables;

pub use callbacks::{Argument, Callback, Ruling};
pub use clock::{Moment, simulated_epoch};
pub use commands::{Response, Status};
pub use files::{Account, Storage};
pub use gaps::{Gaps, Want};
pub use guesses::{Guess, Guesses};
pub use host::{Catalog, ScriptHost, Setup};
pub use output::{Channel, ChatChannel, Output, Record};
pub use parts::clients::{JoinRefusal, Newcomer};
pub use parts::remote::{Admission, HostLoad, Listing};
pub use review::FileReview;
pub use sappsim_findings::{Cause, Finding, Kind, Location, Severity};
pub use sappsim_halo::text::did_you_mean;
pub use server::{Halt, InitScripts, Server};
pub use simulated_clients::{Accident, Hit, SimulatedClients};

pub const USUAL_PORT: u16 = 2302;
pub const SAPP_VERSION: &str = "10.2.1";
pub const LUA_API_VERSION: &str = "1.12.0.0";

/// How far a function, command, callback or variable can be trusted to match the real thing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fidelity {
    /// It does what the manual says.
    Documented,
    /// The manual is silent or wrong: it follows what published scripts rely on.
    Inferred,
    /// It needs a game client or the internet. It is accepted, and changes nothing here.
    NoEffectOffline,
}

impl Fidelity {
    pub fn label(self) -> &'static str {
        match self {
            Self::Documented => "documented",
            Self::Inferred => "inferred",
            Self::NoEffectOffline => "no effect offline",
        }
    }
}

#[cfg(test)]
fn seeded_cases() -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config { rng_seed, failure_persistence: None, ..Default::default() }
}
