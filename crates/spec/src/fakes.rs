//! A spec's own stand-ins for the web, the shell and native libraries.

use mlua::{BString, Function, Lua, MultiValue, Table, Value, WeakLua};
use sappsim_lua::{Fakes, HttpReply, copy_values};

pub struct SpecFakes {
    /// The spec's state.
    lua: WeakLua,
    http: Value,
    shell: Option<Function>,
    libraries: Option<Table>,
}

impl SpecFakes {
    pub fn of(lua: &Lua, settings: &Table) -> mlua::Result<Self> {
        Ok(Self {
            lua: lua.weak(),
            http: settings.get("http")?,
            shell: settings.get("shell")?,
            libraries: settings.get("libraries")?,
        })
    }

    fn library(&self, name: &str) -> Option<Table> {
        self.libraries.as_ref()?.get(name).ok()
    }

    fn function(&self, name: &str, symbol: &str) -> Option<Function> {
        self.library(name)?.get(symbol).ok()
    }
}

fn failure(error: mlua::Error) -> String {
    format!("the spec's fake has failed: {}", error.to_string().lines().next().unwrap_or_default())
}

impl Fakes for SpecFakes {
    fn http(&self, url: &[u8]) -> Result<Option<HttpReply>, String> {
        let reply = match &self.http {
            Value::Nil => return Ok(None),
            Value::Function(answer) => answer.call(BString::from(url)).map_err(failure)?,
            fixed => fixed.clone(),
        };
        match reply.as_string() {
            Some(body) => Ok(Some(HttpReply::Body(body.as_bytes().to_vec()))),
            None => Ok(Some(HttpReply::Failed)),
        }
    }

    fn shell(&self, command: &[u8]) -> Result<Option<(Vec<u8>, i32)>, String> {
        let Some(answer) = &self.shell else { return Ok(None) };
        let (output, code): (Option<BString>, Option<i32>) =
            answer.call(BString::from(command)).map_err(failure)?;
        Ok(output.map(|output| (output.into(), code.unwrap_or(0))))
    }

    fn has_library(&self, name: &str, symbol: Option<&str>) -> bool {
        symbol.map_or(self.library(name).is_some(), |symbol| self.function(name, symbol).is_some())
    }

    fn call_library(
        &self,
        name: &str,
        symbol: &str,
        arguments: &MultiValue,
        lua: &Lua,
    ) -> Result<MultiValue, String> {
        let (own, function) =
            self.lua.try_upgrade().zip(self.function(name, symbol)).ok_or("the fake is gone")?;
        copy_values(arguments, &own)
            .and_then(|it| function.call(it))
            .and_then(|it| copy_values(&it, lua))
            .map_err(failure)
    }
}
