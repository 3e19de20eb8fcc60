//! SAPP's Lua API: the table that declares each function once, and its registration.

mod access;
mod context;
mod control;
mod memory;
mod objects;
mod players;
mod text;

use std::rc::Rc;
use std::sync::LazyLock;

use sappsim_sapp::call_log::Category;
use sappsim_sapp::{Callback, Fidelity, LUA_API_VERSION, SAPP_VERSION, Server};

use self::context::Context;
use crate::Meter;
use crate::inspect::{self, Deed};
use crate::raw::native::{self, Arguments, Outcome};
use crate::script::Script;
use crate::script::manners::Gesture;

const PROCESS_ID: u32 = 2302;

pub struct Function {
    /// `name(parameter: type, optional?: type): result`
    pub signature: &'static str,
    pub fidelity: Fidelity,
    pub summary: &'static str,
    run: fn(&Context) -> Outcome,
}

impl Function {
    const fn new(
        signature: &'static str,
        summary: &'static str,
        run: fn(&Context) -> Outcome,
    ) -> Self {
        Self { signature, fidelity: Fidelity::Documented, summary, run }
    }

    const fn with(self, fidelity: Fidelity) -> Self {
        Self { fidelity, ..self }
    }

    pub fn name(&self) -> &'static str {
        self.signature.split('(').next().unwrap_or(self.signature)
    }

    /// Each parameter, as `name: type`.
    pub fn parameters(&self) -> impl Iterator<Item = &'static str> {
        let list = self.signature.split(['(', ')']).nth(1).unwrap_or_default();
        list.split(", ").filter(|parameter| !parameter.is_empty())
    }

    pub fn required_count(&self) -> usize {
        self.parameters()
            .take_while(|parameter| !parameter.contains("?:") && !parameter.starts_with("..."))
            .count()
    }
}

/// Every function, by topic.
pub static TOPICS: [(&str, &[Function]); 5] = [
    ("Callbacks, timers, commands and variables", control::FUNCTIONS),
    ("Players", players::FUNCTIONS),
    ("Objects and tags", objects::FUNCTIONS),
    ("Text", text::FUNCTIONS),
    ("Memory", memory::FUNCTIONS),
];

pub fn functions() -> impl Iterator<Item = &'static Function> {
    TOPICS.iter().flat_map(|topic| topic.1)
}

pub(crate) fn install(
    script: &Rc<Script>,
    server: &Server,
    counter: Option<&Rc<Meter>>,
    has_fast_reads: bool,
) -> mlua::Result<()> {
    let (lua, globals) = (script.lua(), script.lua().globals());
    static PARSED: LazyLock<Vec<(&Function, &str, usize)>> =
        LazyLock::new(|| functions().map(|it| (it, it.name(), it.required_count())).collect());
    for &(function, name, required) in PARSED.iter() {
        let (script, counter) = (Rc::downgrade(script), counter.cloned());
        let gesture = Gesture::of(name);
        let has_effect = crate::effects::has_effect(name);
        let is_deed = has_effect && !inspect::shows_otherwise(name);
        let native = move |arguments: &Arguments| {
            let script = script.upgrade().filter(|script| script.may_use_api());
            let parts = script.and_then(|script| {
                Some((script.server.upgrade()?, script.host.upgrade()?, script))
            });
            let (server, host, script) =
                parts.ok_or("attempt to call a function from an unloaded script")?;
            if server.halted().is_some() {
                return Err("the server has stopped".into());
            }
            if arguments.count() < required {
                return Err("too few arguments".into());
            }
            script.manners.note(gesture);
            if has_effect {
                host.effects.count(name, &server);
            }
            // A spec's own calls go through a script that has no file.
            let is_scripts_own = !script.file.is_empty();
            if is_deed && is_scripts_own {
                host.tell(&server, || Deed::Call { function: name, arguments: arguments.values() });
            }
            host.api_call_count.update(|count| count + 1);
            counter.as_ref().inspect(|meter| meter.count_api_call(name));
            let context =
                Context { name, arguments, script: &script, server: &server, host: &host };
            let outcome = if host.spies.is_empty() || !is_scripts_own {
                (function.run)(&context)
            } else {
                host.spies.around(name, arguments, || (function.run)(&context))
            };
            if outcome.is_ok() {
                Category::Functions.log_use(name);
            }
            if server.halted().is_some() {
                script.fast_reads.close();
            }
            outcome
        };
        globals.raw_set(name, native::function(lua, native)?)?;
    }
    if has_fast_reads {
        script.fast_reads.install(lua)?;
    }
    globals.raw_set(
        "cb",
        lua.create_table_from(Callback::ALL.map(|callback| (callback.name(), callback.number())))?,
    )?;
    globals.raw_set("halo_type", server.with(|state| state.image.edition.pick("CE", "PC")))?;
    globals.raw_set("lua_api_version", LUA_API_VERSION)?;
    globals.raw_set("sapp_version", SAPP_VERSION)?;
    globals.raw_set("pid", PROCESS_ID)
}
