//! `check`: plays each script on servers of its own, and reports its bugs. Nothing here prints.
//!
//! A [`subject`] is read ([`source`]), then played in many ways ([`explore`], [`play`]), and what
//! the plays show becomes findings ([`triage`]).

mod coverage;
mod explore;
mod job;
mod languages;
mod play;
mod results;
mod server_files;
mod source;
mod subject;
mod triage;

pub use job::{check, handler};
pub use results::{Reach, ScriptReport, Sighting, Verdict, script_annotations};
pub use server_files::{review_command_scripts, review_server_files, server_folder};
pub use source::discover::{Skipped, discover, discover_with};
