//! [`Sim`]: one server with its scripts, its maps, and what its players can do.
//! Nothing here knows of exploring or of specs.

mod acceptance;
mod catalog;
pub mod command_scripts;
pub mod files;
mod input_error;
mod language;
mod launch;
mod library;
pub mod lua_text;
mod made_up;
pub mod observer;
mod options;
pub mod players;
mod recorder;
mod runtimes;
mod server_handle;
mod sim;
mod stall;
mod tag_folders;
mod transcript;

pub use acceptance::reason_for_accepting;
pub use input_error::InputError;
pub use language::Language;
pub use launch::{Launch, Live};
pub use library::{Embedded, Library, SharedMaps};
pub use made_up::{MadeUp, MadeUpTag, MadeUpVariant};
pub use options::{CheckOptions, MegaloOptions, Options, SideFile, TestOptions};
pub use recorder::Recorder;
pub use runtimes::megalo::{compile as compile_megalo, variant_under as megalo_variant};
pub use server_handle::ServerHandle;
pub use sim::Sim;
pub use stall::stall_finding;
pub use transcript::{Detail, describe};
