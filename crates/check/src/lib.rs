//! `check`: plays each script on servers of its own, and reports its bugs. Nothing here prints.
//!
//! A [`subject`] is read ([`source`]), then played in many ways ([`explore`], [`play`]), and what
//! the plays show becomes findings ([`triage`]).

mod company;
mod costs;
mod coverage;
pub mod diff;
mod explore;
mod job;
mod knowledge;
mod languages;
mod lints;
mod oddities;
mod own_world;
mod play;
mod results;
mod server_files;
mod settings;
mod source;
mod subject;
mod threads;
mod triage;
mod unreached;

pub use company::{able_to_share, loaded_together};
pub use job::{OnProgress, check, check_with, handler};
pub use results::{FileReach, Reach, ScriptReport, Sighting, Verdict, script_annotations};
pub use server_files::{review_command_scripts, review_server_files, server_folder};
pub use settings::{Assumptions, Settings, Unusable, WebReply};
pub use source::discover::{Skipped, discover, discover_with};
