//! The Rust half of `scripts.lua`.

use mlua::{BString, Error, IntoLuaMulti, Lua, MultiValue, Result};
use sappsim_halo::text;
use sappsim_lua::api;
use sappsim_lua::inspect::script_name;
use sappsim_sim::Sim;

/// All of these can be used after the server has stopped, too.
pub fn call(sim: &Sim, lua: &Lua, method: &str, arguments: MultiValue) -> Result<MultiValue> {
    let (subject, mut rest): (BString, MultiValue) = lua.unpack_multi(arguments)?;
    let subject = text::readable(&subject);
    let mut path = || lua.unpack::<String>(rest.pop_front().unwrap_or_default());
    match method {
        "script" => {
            sim.scripts.require_script(script_name(&subject)).map_err(Error::runtime)?;
            script_name(&subject).into_lua_multi(lua)
        }
        "get" => sim.scripts.variable(&subject, &path()?, lua).map_err(Error::runtime),
        "set" => {
            let path = path()?;
            sim.scripts
                .set_variable(&subject, &path, &rest)
                .map_err(Error::runtime)?
                .into_lua_multi(lua)
        }
        "file" => sim.drive().read(&subject).ok().map(BString::from).into_lua_multi(lua),
        _ => {
            let names = || api::functions().map(api::Function::name);
            if names().all(|name| name != subject) {
                let hint = text::did_you_mean(&subject, names());
                return Err(Error::runtime(format!(
                    "SAPP's API has no function '{subject}'{hint}"
                )));
            }
            sim.scripts.spies.add(subject.into());
            Ok(MultiValue::new())
        }
    }
}
