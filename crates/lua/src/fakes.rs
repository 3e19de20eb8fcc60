//! Fakes for what lies outside the simulated machine: the web, the shell and native libraries.

use mlua::{Lua, MultiValue};

/// What a request of `lua_http_client` gets.
pub enum HttpReply {
    Failed,
    Body(Vec<u8>),
}

/// Each method gives `None` or `false` for what is not faked. An error is raised in the script.
pub trait Fakes {
    fn http(&self, _url: &[u8]) -> Result<Option<HttpReply>, String> {
        Ok(None)
    }

    /// A command's output and exit code.
    fn shell(&self, _command: &[u8]) -> Result<Option<(Vec<u8>, i32)>, String> {
        Ok(None)
    }

    /// Without `symbol`, whether the library is faked at all.
    fn has_library(&self, _name: &str, _symbol: Option<&str>) -> bool {
        false
    }

    /// Calls a function of a faked library. The values are those of the script's state, `lua`.
    fn call_library(
        &self,
        name: &str,
        symbol: &str,
        _arguments: &MultiValue,
        _lua: &Lua,
    ) -> Result<MultiValue, String> {
        Err(format!("the library '{name}' has no fake '{symbol}'"))
    }
}

/// Nothing is faked.
impl Fakes for () {}
