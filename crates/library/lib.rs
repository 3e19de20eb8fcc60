//! A simulated Halo PC/CE dedicated server with SAPP, for Rust programs.

use std::rc::Rc;

pub use sappsim_harness::*;

/// The sources of the built-in maps.
pub static MAPS: Embedded = include!(concat!(env!("OUT_DIR"), "/maps.rs"));

/// The built-in maps. Servers that share one library compile each map only once.
pub fn library() -> Rc<Library> {
    Library::new(MAPS)
}
