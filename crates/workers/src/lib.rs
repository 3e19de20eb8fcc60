//! Runs jobs in re-executed copies of this program, so that no script can take the run down.
//! Nothing here knows what a job does.
//!
//! The parent writes a line with a job's name and its JSON to the worker's standard input. The
//! worker answers with one JSON value a line on its standard output.

mod child;
mod parent;

use std::time::Duration;

use sappsim_findings::{Finding, Location};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

pub use child::{Handler, exit_with, heartbeat, pointer_listener, send, serve};
pub use parent::{Worker, for_each};

/// The hidden subcommand that makes the program a worker.
pub const SUBCOMMAND: &str = "__worker";

pub trait Job: Serialize + DeserializeOwned {
    /// One word, by which the worker picks its [`Handler`].
    const NAME: &str;
    /// What the job sends to the parent while it runs.
    type Message: Serialize + DeserializeOwned + Send + 'static;

    /// For the finding that is made if the worker dies.
    fn seed(&self) -> u64;
    /// How long one call into a script may take. The worker may be silent for that long.
    fn time_limit(&self) -> Duration;
}

/// One line of a worker's output.
#[derive(Serialize, Deserialize)]
enum Envelope<M> {
    Message(M),
    Alive,
    RawPointer(Location),
    /// The worker is about to exit, for this reason.
    Fatal(Box<Finding>),
    Done,
}
