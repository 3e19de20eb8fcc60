//! One play on one server: its steps as data, carrying them out, and the moves made of them.

mod action;
mod moves;
mod phrase;
mod players;
mod runner;
mod scenario;
pub mod spec_text;
mod take;
mod web;

pub use action::{Action, Guest};
pub use phrase::Phrase;
pub use players::{Play, Route, SECOND};
pub use runner::{Played, Runner, Watch};
pub use scenario::{Scenario, Step, describe_ticks};
pub use take::{Recorded, Take};
