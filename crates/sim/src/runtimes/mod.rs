//! How each script language takes part in a server's life.

pub mod blamite;
mod lua;
pub mod megalo;

use std::path::Path;

use sappsim_sapp::Server;

use crate::files::Reader;
use crate::{InputError, Language, Options};

/// One language's part of a server. [`Sim`](crate::Sim) calls every runtime at each of these points.
pub(crate) trait Runtime {
    /// Before the server's init.txt files run.
    fn before_boot(&self, _server: &Server) {}

    /// Loads a script, and says whether it runs. `None` if its language is not this runtime's.
    fn load(&self, _server: &Server, _script: &ScriptFile) -> Option<Result<bool, InputError>> {
        None
    }

    /// The variant to start, if a loaded script decides that. `chosen` is the user's.
    fn variant<'a>(&self, _chosen: Option<&'a str>) -> Option<&'a str> {
        None
    }

    fn after_first_game_starts(&self, _server: &Server) {}

    fn after_tick(&self, _server: &Server) {}
}

/// A script that is about to be loaded.
pub(crate) struct ScriptFile<'a> {
    pub path: &'a Path,
    pub language: Language,
    pub options: &'a Options,
    /// Reads it, and the files that belong to it.
    pub read: Reader<'a>,
}
