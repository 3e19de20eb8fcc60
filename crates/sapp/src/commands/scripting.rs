//! Commands that load SAPP and its Lua scripts.

use super::invocation::{Invocation, Outcome, Refusal, refuse, refuse_for_now};
use super::{Class, Command, Source};
use crate::{Kind, LUA_API_VERSION, Server};

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    Command::new("load", "Loads SAPP: reads its files and runs its init.txt.", load).class(Class::Stock),
    Command::new("lua_api_v", "Shows the API version.", |call| call.answer(format!("Lua API version: {LUA_API_VERSION}"))),
    Command::new("lua_call <script> <function> [arguments...]", "Calls a loaded script's global function, with strings.", call_function),
    Command::new("lua_list", "Lists the scripts.", list_scripts).inferred(),
    Command::new("lua_load <script>", "Loads a script.", load_script),
    Command::new("lua_unload <script>", "Unloads a script, with its callbacks and timers.", unload_script),
    Command::new("reload", "Puts SAPP's settings back, and reads its files and scripts anew.", reload),
    Command::new("unload", "Unloads SAPP, which leaves the engine's own commands. Only from the console or rcon.", unload),
];

fn load(call: &Invocation) -> Outcome {
    if call.server.is_sapp_loaded() {
        return refuse_for_now("SAPP is already loaded.");
    }
    call.server.load_sapp(true);
    Ok(())
}

fn unload(call: &Invocation) -> Outcome {
    if !matches!(call.caller.source, Source::Console | Source::Rcon) {
        return Err(Refusal::Forbidden);
    }
    call.server.unload_sapp();
    call.answer("SAPP is unloaded.")
}

fn reload(call: &Invocation) -> Outcome {
    if call.server.is_starting.get() {
        return refuse_for_now("SAPP cannot be reloaded while it is loading.");
    }
    call.server.promptly(Server::reload_sapp);
    Ok(())
}

fn require_lua(call: &Invocation) -> Outcome {
    let settings = call.server.settings();
    if settings.lua && !settings.scrim_mode { Ok(()) } else { refuse("Lua scripting is disabled!") }
}

fn load_script(call: &Invocation) -> Outcome {
    let name = call.rest(0)?;
    require_lua(call)?;
    if call.caller.source == Source::File && !call.server.scripts().exists(&name) {
        let message = call.server.files.borrow().describe_missing_script(&name);
        call.server.report(Kind::MissingFile, message);
    }
    if !call.server.scripts().load(&name) {
        return refuse(format!("Failed to load {name}.lua!"));
    }
    call.answer(format!("Successfully loaded {name}.lua!"))
}

fn unload_script(call: &Invocation) -> Outcome {
    let name = call.rest(0)?;
    require_lua(call)?;
    if !call.server.scripts().unload(&name) {
        return refuse_for_now(format!("Failed to unload {name}.lua!"));
    }
    call.answer(format!("Successfully unloaded {name}.lua!"))
}

fn call_function(call: &Invocation) -> Outcome {
    let name = call.text(0)?;
    let function = call.text(1)?;
    require_lua(call)?;
    let is_loaded = call.server.scripts().call(name, function, &call.arguments[2..]);
    if is_loaded { Ok(()) } else { refuse(format!("{name}.lua is not loaded!")) }
}

fn list_scripts(call: &Invocation) -> Outcome {
    let scripts = call.server.scripts().list().into_iter();
    call.list(scripts.map(|(name, is_loaded)| {
        format!("{name}: {}", if is_loaded { "loaded" } else { "unloaded" })
    }))
}
