//! Commands for Lua scripts, custom variables and custom events.

use sappsim_world::PlayerIndex;

use super::Command;
use super::invocation::{Invocation, Outcome, Refusal, refuse};
use crate::{Callback, LUA_API_VERSION};

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    Command::new("cevent <name> [player number]", "Raises `EVENT_CUSTOM`.", custom_event),
    Command::new("lua [enabled]", "Turns scripting on or off. Off unloads every script.", switch_lua),
    Command::new("lua_api_v", "Shows the API version.", |call| { call.reply(format!("Lua API version: {LUA_API_VERSION}")); Ok(()) }),
    Command::new("lua_call <script> <function> [arguments...]", "Calls a loaded script's global function, with strings.", call_function),
    Command::new("lua_list", "Lists the scripts.", list_scripts).inferred(),
    Command::new("lua_load <script>", "Loads a script.", |call| change_script(call, "load")),
    Command::new("lua_unload <script>", "Unloads a script, with its callbacks and timers.", |call| change_script(call, "unload")),
    Command::new("reload", "Puts SAPP's settings back, and reads and loads the scripts anew.", reload),
    Command::new("var_add <name> <type>", "Makes a variable: 0 to 2 a global string, integer, float; 3 to 5 one for each player.", add_variable),
    Command::new("var_conv <name>", "Turns an integer variable into a float, or back.", |call| known(call, call.server.custom_variables().convert(call.text(0)?))),
    Command::new("var_del <name>", "Deletes a variable.", |call| known(call, call.server.custom_variables().remove(call.text(0)?).then_some(()))),
    Command::new("var_list", "Lists the custom variables.", list_variables),
    Command::new("var_set <name> <value_expr> [player number]", "Sets a variable.", set_variable),
    Command::new("w8 <seconds>", "In a sequence, puts off the rest.", pause),
    Command::new("wait <milliseconds>", "In a sequence, puts off the rest.", pause),
];

/// A sequence deals with these itself, so this is one that stands alone.
fn pause(call: &Invocation) -> Outcome {
    call.number(0)?;
    refuse("This command can only be used in an event or a sequence.")
}

fn require_lua(call: &Invocation) -> Outcome {
    if call.server.store().settings.lua { Ok(()) } else { refuse("Lua scripting is disabled!") }
}

fn switch_lua(call: &Invocation) -> Outcome {
    let before = call.server.store().settings.lua;
    let is_on = call.optional(0, Invocation::boolean)?.unwrap_or(before);
    call.server.store().settings.lua = is_on;
    for (name, _) in
        call.server.scripts().list().iter().filter(|&&(_, is_loaded)| is_loaded && !is_on)
    {
        call.server.scripts().unload(name);
    }
    call.reply(format!("lua: {is_on}"));
    Ok(())
}

fn change_script(call: &Invocation, verb: &str) -> Outcome {
    let (name, scripts) = (call.rest(0)?, call.server.scripts());
    require_lua(call)?;
    let is_done = if verb == "load" { scripts.load(&name) } else { scripts.unload(&name) };
    if !is_done {
        return refuse(format!("Failed to {verb} {name}.lua!"));
    }
    call.reply(format!("Successfully {verb}ed {name}.lua!"));
    Ok(())
}

fn call_function(call: &Invocation) -> Outcome {
    let (name, function) = (call.text(0)?, call.text(1)?);
    require_lua(call)?;
    let is_loaded = call.server.scripts().call(name, function, &call.arguments[2..]);
    if is_loaded { Ok(()) } else { refuse(format!("{name}.lua is not loaded!")) }
}

fn list_scripts(call: &Invocation) -> Outcome {
    for (name, is_loaded) in call.server.scripts().list() {
        call.reply(format!("{name}: {}", if is_loaded { "loaded" } else { "unloaded" }));
    }
    Ok(())
}

fn reload(call: &Invocation) -> Outcome {
    call.server.promptly(|server| {
        for (name, _) in server.scripts().list() {
            server.scripts().unload(&name);
        }
        let mut store = server.store();
        (store.settings, store.variables, store.disabled) = Default::default();
        drop(store);
        server.scripts().reload();
    });
    Ok(())
}

fn player_argument(call: &Invocation, position: usize) -> Outcome<Option<PlayerIndex>> {
    Ok(call.optional(position, Invocation::parsed)?.and_then(PlayerIndex::from_number))
}

fn custom_event(call: &Invocation) -> Outcome {
    call.server.raise_for(
        Callback::Custom,
        player_argument(call, 1)?,
        &[("ename", call.text(0)?.into())],
    );
    Ok(())
}

fn known(call: &Invocation, done: Option<()>) -> Outcome {
    done.map_or_else(|| refuse(format!("There is no such variable as '{}'.", call.text(0)?)), Ok)
}

fn add_variable(call: &Invocation) -> Outcome {
    let (name, kind) = (call.text(0)?, call.choice(1, 0..=5, None)?);
    if call.server.custom_variables().add(name, kind.into()) {
        Ok(())
    } else {
        refuse(format!("Variable '{name}' already exists."))
    }
}

fn set_variable(call: &Invocation) -> Outcome {
    let (name, value, player) = (call.text(0)?, call.text(1)?, player_argument(call, 2)?);
    known(call, call.server.custom_variables().exists(name).then_some(()))?;
    call.server.custom_variables().set(name, player, value).ok_or(Refusal::Usage)
}

fn list_variables(call: &Invocation) -> Outcome {
    call.server
        .custom_variables()
        .list()
        .for_each(|(name, kind)| call.reply(format!("{name}: {kind}")));
    Ok(())
}
