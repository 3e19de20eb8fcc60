//! What a run finds wrong with a script, or cannot judge. Nothing here knows of servers.

mod acceptance;
mod finding;
mod kind;

pub use acceptance::Acceptance;
pub use finding::{Cause, Finding, Location, Provenance, Symptom};
pub use kind::{Evidence, Kind, Severity};
