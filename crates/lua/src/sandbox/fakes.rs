//! The natives through which the prelude reaches the machine's [`Fakes`](crate::Fakes).

use std::rc::Rc;

use mlua::{BString, IntoLuaMulti, Lua, MultiValue, Table};

use super::{Machine, Shared};
use crate::drive::path_text;
use crate::{HttpReply, shell};

pub(super) fn install(lua: &Lua, natives: &Table, shared: &Rc<Shared>) -> mlua::Result<()> {
    let machine = shared.machine.clone();
    let http = lua.create_function(move |lua, url: BString| {
        let reply = machine.fakes().http(&url).map(|reply| match reply {
            Some(HttpReply::Body(body)) => Some(BString::from(body)),
            Some(HttpReply::Failed) => None,
            None => {
                machine.note(format!("a request for {url} has failed, since sappsim sends none"));
                None
            }
        });
        outcome(reply, lua)
    })?;
    let machine = shared.machine.clone();
    let shell = lua.create_function(move |lua, command: BString| {
        let finished = run_shell(&*machine, &command);
        outcome(
            finished.map(|it| it.map(|(output, code)| (BString::from(output), code)).unzip()),
            lua,
        )
    })?;
    let machine = shared.machine.clone();
    let has_library =
        lua.create_function(move |_, (name, symbol): (BString, Option<BString>)| {
            Ok(machine
                .fakes()
                .has_library(&name.to_string(), symbol.map(|it| it.to_string()).as_deref()))
        })?;
    let machine = shared.machine.clone();
    let call_library = lua.create_function(
        move |lua, (name, symbol, arguments): (BString, BString, MultiValue)| {
            outcome(
                machine.fakes().call_library(
                    &name.to_string(),
                    &symbol.to_string(),
                    &arguments,
                    lua,
                ),
                lua,
            )
        },
    )?;
    [("http", http), ("shell", shell), ("has_library", has_library), ("call_library", call_library)]
        .into_iter()
        .try_for_each(|(name, function)| natives.raw_set(name, function))
}

/// A command's output and exit code: from the fake if there is one, else from our own shell.
fn run_shell(machine: &dyn Machine, command: &[u8]) -> Result<Option<(Vec<u8>, i32)>, String> {
    if let Some(faked) = machine.fakes().shell(command)? {
        return Ok(Some(faked));
    }
    let finished = shell::run(machine.drive(), machine.fakes(), &path_text(command))?;
    Ok(finished.map(|it| (it.output, it.code)))
}

/// `true` and the results, or `false` and a message, so that the error that is raised is a string.
fn outcome(result: Result<impl IntoLuaMulti, String>, lua: &Lua) -> mlua::Result<MultiValue> {
    match result {
        Ok(values) => (true, values).into_lua_multi(lua),
        Err(message) => (false, message).into_lua_multi(lua),
    }
}
