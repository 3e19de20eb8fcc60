//! Lua scripts. SAPP raises their callbacks itself, so they only have to be loaded.

use sappsim_lua::Host;
use sappsim_sapp::Server;

use super::{Runtime, ScriptFile};
use crate::{InputError, Language};

impl Runtime for Host {
    fn load(&self, _: &Server, script: &ScriptFile) -> Option<Result<bool, InputError>> {
        (script.language == Language::Lua).then(|| Ok(self.start(script.path)))
    }
}
