//! The Rust half of the `sim` API that specs use. `sim.lua` is the Lua half, and checks the types.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::rc::Rc;

use mlua::{
    AnyUserData, BString, Error, FromLuaMulti, IntoLuaMulti, Lua, LuaSerdeExt, MultiValue, Result,
    Table, Value,
};
use sappsim_findings::Finding;
use sappsim_halo::text::{self, Shown};
use sappsim_lua::Sandbox;
use sappsim_lua::inspect::{Debugger, Inspection, Override, script_name};
use sappsim_sapp::{Halt, InitScripts, Newcomer, Record};
use sappsim_sim::observer::Observer;
use sappsim_sim::players::{Actor, PlayerAction, Roster};
use sappsim_sim::{Detail, Launch, Library, MadeUp, Options, Sim, describe};
use sappsim_world::PlayerIndex;
use serde::de::DeserializeOwned;

use crate::fakes::SpecFakes;
use crate::heard::{Heard, Inbox};
use crate::journal::Journal;
use crate::{scene, scripts, server_options};

/// What the servers of one spec file share.
pub struct SpecFile {
    pub library: Rc<Library>,
    pub options: Options,
    pub folder: PathBuf,
    pub journal: Rc<Journal>,
    pub debugger: Option<Rc<Debugger>>,
}

/// One server of a spec.
struct Session {
    sim: Sim,
    heard: Rc<RefCell<Heard>>,
    roster: Roster,
    join_count: Cell<u64>,
    folder: PathBuf,
    /// The paths of the option `files`, which may be loaded as scripts.
    given_files: Vec<String>,
    journal: Rc<Journal>,
    observer: Option<Rc<Observer>>,
}

/// Each native gives `true` and its results, or `false` and a message for `sim.lua` to raise.
pub fn natives(lua: &Lua, file: SpecFile) -> Result<Table> {
    let launch = lua.create_function(move |lua, (settings, overrides): (Table, Value)| {
        let session = Session::new(lua, &file, &settings, overrides);
        let handle = session.and_then(|it| lua.create_any_userdata(it)?.into_lua_multi(lua));
        with_status(handle, lua)
    })?;
    let call = lua.create_function(
        |lua, (session, method, arguments): (AnyUserData, String, MultiValue)| {
            let session = session.borrow::<Session>()?;
            let results = session.call(lua, &method, arguments);
            session.sim.record_frame();
            session.journal.look_for_scripts(|name| session.sim.scripts.require_script(name));
            note_progress();
            match session.heard.borrow_mut().failure.take() {
                Some(finding) => with_status(Err(Error::runtime(finding)), lua),
                None => with_status(results, lua),
            }
        },
    )?;
    lua.create_table_from([("launch", launch), ("call", call)])
}

/// Reads a table that `sim.lua` or `scene.lua` has built.
pub fn deserialize<T: DeserializeOwned>(lua: &Lua, value: Value) -> Result<T> {
    lua.from_value(value).map_err(|error| match error {
        Error::DeserializeError(cause) => Error::runtime(cause),
        other => other,
    })
}

/// A value's source may hold bytes that are no UTF-8, and those are written as escapes.
fn read_overrides(lua: &Lua, list: Value) -> Result<Vec<Override>> {
    let escape =
        |&byte: &u8| if byte.is_ascii() { char::from(byte).into() } else { format!("\\{byte}") };
    let read = |entry: Table| {
        let value = entry.get::<BString>("value")?.iter().map(escape).collect();
        Ok(Override { script: entry.get("script")?, name: entry.get("name")?, value })
    };
    lua.unpack::<Option<Vec<Table>>>(list)?.into_iter().flatten().map(read).collect()
}

fn with_status(results: Result<MultiValue>, lua: &Lua) -> Result<MultiValue> {
    match results {
        Ok(results) => (true, results).into_lua_multi(lua),
        Err(Error::RuntimeError(message)) => (false, message).into_lua_multi(lua),
        Err(other) => (false, other.to_string()).into_lua_multi(lua),
    }
}

/// Tells the watchdog and the parent process that the spec is not stuck.
fn note_progress() {
    Sandbox::note_progress();
    sappsim_workers::heartbeat();
}

/// Text goes back as the bytes that a script has written.
fn byte_lines(lines: Vec<String>) -> Vec<BString> {
    lines.iter().map(|line| BString::from(&*text::to_ansi(line))).collect()
}

fn finding_table(lua: &Lua, finding: &Finding) -> Result<Table> {
    let table = lua.create_table()?;
    table.set("severity", finding.severity.to_string())?;
    table.set("kind", finding.kind.to_string())?;
    table.set("message", finding.message.as_str())?;
    table.set("file", finding.location.file.as_deref())?;
    table.set("line", finding.location.line)?;
    table.set("event", finding.location.event.as_deref())?;
    Ok(table)
}

impl Session {
    fn new(lua: &Lua, file: &SpecFile, settings: &Table, overrides: Value) -> Result<Self> {
        let overrides = read_overrides(lua, overrides)?;
        file.journal.await_scripts(overrides.iter().map(|it| script_name(&it.script)));
        let made_up: Option<MadeUp> = deserialize(lua, settings.get("assume")?)?;
        let made_up = made_up.unwrap_or_default();
        let options = server_options::options(
            settings,
            &file.library,
            &file.options,
            &file.folder,
            &made_up,
        )?;
        let files: BTreeMap<String, BString> =
            settings.get::<Option<_>>("files")?.unwrap_or_default();
        let given_files = files.keys().cloned().collect();
        let heard = Rc::new(RefCell::new(Heard::default()));
        let listener = {
            let heard = heard.clone();
            let journal = file.journal.clone();
            let debugger = file.debugger.clone();
            move |record: Record| {
                if let Some(debugger) = &debugger {
                    debugger.echo(|| describe(&record.output, Detail::Talk));
                }
                heard.borrow_mut().hear(record, &journal);
            }
        };
        let journal = file.journal.clone();
        let inspection = Inspection {
            overrides,
            reaches_variables: true,
            on_deed: Some(Rc::new(move |server, deed| journal.add_deed(server.uptime(), deed))),
            debugger: file.debugger.clone(),
            hears_draws: false,
        };
        let loads_init_scripts = settings.get::<Option<bool>>("init_scripts")?.unwrap_or(true);
        let observer = settings.get::<bool>("effects")?.then(Rc::default);
        let launch = Launch {
            observer: observer.clone(),
            files: files.into_iter().map(|(path, content)| (path, content.into())).collect(),
            outside: Rc::new(SpecFakes::of(lua, settings)?),
            made_up,
            inspection,
            coverage: file.journal.coverage.clone(),
            recorder: file.journal.add_server(),
            init_scripts: if loads_init_scripts { InitScripts::Load } else { InitScripts::Skip },
            on_raw_pointer: Some(sappsim_workers::pointer_listener()),
            ..Launch::new(listener)
        };
        Ok(Self {
            sim: Sim::new(&file.library, &options, launch),
            heard,
            roster: Roster::default(),
            join_count: Cell::new(0),
            folder: file.folder.clone(),
            given_files,
            observer,
            journal: file.journal.clone(),
        })
    }

    /// What the server has said can still be read after it has stopped.
    fn call(&self, lua: &Lua, method: &str, arguments: MultiValue) -> Result<MultiValue> {
        match method {
            "console" => byte_lines(self.heard.borrow().console.since(0)).into_lua_multi(lua),
            "events" => self.heard.borrow().events.since(0).into_lua_multi(lua),
            "findings" => {
                let heard = self.heard.borrow();
                let tables = heard.findings.iter().map(|finding| finding_table(lua, finding));
                tables.collect::<Result<Vec<_>>>()?.into_lua_multi(lua)
            }
            "messages" => {
                let (inbox, only_last): (AnyUserData, bool) = lua.unpack_multi(arguments)?;
                let inbox = inbox.borrow::<Inbox>()?;
                let inbox = inbox.borrow();
                let skipped = if only_last { inbox.count().saturating_sub(1) } else { 0 };
                byte_lines(inbox.since(skipped)).into_lua_multi(lua)
            }
            "script" | "get" | "set" | "file" | "spy" => {
                scripts::call(&self.sim, lua, method, arguments)
            }
            "effects" => {
                let refusal =
                    || Error::runtime("server:effects() needs sim.server{ effects = true }");
                self.observer
                    .as_ref()
                    .ok_or_else(refusal)?
                    .finish(&self.sim)
                    .counts()
                    .into_lua_multi(lua)
            }
            "spied_calls" => self.sim.scripts.spies.take_calls().into_lua_multi(lua),
            _ => match self.sim.server.halted() {
                Some(Halt::Crashed) => Err(Error::runtime("the server has crashed")),
                Some(Halt::Quit) => Err(Error::runtime("the server has quit")),
                None => self.call_running(lua, method, arguments),
            },
        }
    }

    fn call_running(&self, lua: &Lua, method: &str, arguments: MultiValue) -> Result<MultiValue> {
        let sim = &self.sim;
        match method {
            "start" => sim.start_game().map_err(Error::runtime)?.into_lua_multi(lua),
            "load" => self.load(&String::from_lua_multi(arguments, lua)?)?.into_lua_multi(lua),
            "tick" => {
                self.tick(lua.unpack_multi(arguments)?);
                Ok(MultiValue::new())
            }
            "join" => {
                let (name, settings, is_bot): (BString, Table, bool) =
                    lua.unpack_multi(arguments)?;
                self.join(lua, server_options::newcomer(&name, &settings)?, is_bot)
            }
            "quit_while_loading" => {
                let (name, settings): (BString, Table) = lua.unpack_multi(arguments)?;
                let newcomer = server_options::newcomer(&name, &settings)?;
                sim.clients().quit_while_loading(newcomer).is_ok().into_lua_multi(lua)
            }
            "act" => {
                let (player, action): (String, Value) = lua.unpack_multi(arguments)?;
                let answer = self.act(self.find(&player)?, &deserialize(lua, action)?)?;
                answer.map_or(Ok(MultiValue::new()), |answer| answer.into_lua_multi(lua))
            }
            "var" => {
                let (player, name): (String, String) = lua.unpack_multi(arguments)?;
                self.variable(self.find(&player)?, &name)?.into_lua_multi(lua)
            }
            "position" => {
                let index = self.find(&String::from_lua_multi(arguments, lua)?)?;
                match sim.server.position(index) {
                    Some(at) => (at.x, at.y, at.z).into_lua_multi(lua),
                    None => Ok(MultiValue::new()),
                }
            }
            "command" => {
                let before = self.heard.borrow().console.count();
                sim.server.console(&text::readable(&BString::from_lua_multi(arguments, lua)?));
                byte_lines(self.heard.borrow().console.since(before)).into_lua_multi(lua)
            }
            "call" => {
                let (script, function, rest): (String, String, _) = lua.unpack_multi(arguments)?;
                let name = script_name(&script);
                sim.scripts.call_with(name, &function, &rest, lua).map_err(Error::runtime)
            }
            "api" => {
                let (function, rest): (String, _) = lua.unpack_multi(arguments)?;
                sim.scripts.call_api(&function, &rest, lua).map_err(Error::runtime)
            }
            "api_global" => {
                let name: String = lua.unpack_multi(arguments)?;
                sim.scripts.api_global(&name, lua).map_err(Error::runtime)
            }
            "scene" => scene::call(sim, lua, lua.unpack_multi(arguments)?)?.into_lua_multi(lua),
            _ => Err(Error::runtime(format!("there is no method '{method}'"))),
        }
    }

    fn load(&self, script: &str) -> Result<bool> {
        if self.given_files.iter().any(|name| name == script) {
            return self.sim.load(script.as_ref()).map_err(Error::runtime);
        }
        let candidates = [self.folder.join(script), self.folder.join(format!("{script}.lua"))];
        let Some(path) = candidates.iter().find(|path| path.is_file()) else {
            return Err(Error::runtime(format!("there is no script {}", candidates[0].shown())));
        };
        self.sim.load(path).map_err(Error::runtime)
    }

    fn tick(&self, count: u64) {
        for _ in 0..count {
            if self.sim.server.halted().is_some() {
                return;
            }
            self.sim.tick(1);
            note_progress();
        }
    }

    /// Gives the player's key in the roster, their index, name and inbox; or else nil and the reason.
    fn join(&self, lua: &Lua, newcomer: Newcomer, is_bot: bool) -> Result<MultiValue> {
        let server = &self.sim.server;
        // Scripts speak to a client before `join` returns, so every free slot gets a new inbox now.
        for free in PlayerIndex::all().filter(|&index| !server.is_connected(index)) {
            self.heard.borrow_mut().inboxes[free.machine()] = Inbox::default();
        }
        let joined =
            if is_bot { self.sim.clients().add_bot(newcomer) } else { server.join(newcomer) };
        let index = match joined {
            Ok(index) => index,
            Err(refusal) => return (Value::Nil, refusal.to_string()).into_lua_multi(lua),
        };
        // Names cannot be the keys: a player may leave, and another take the name.
        let key = self.join_count.replace(self.join_count.get() + 1).to_string();
        self.roster.add(server, key.clone(), index);
        let name = text::for_display(&server.name(index)).into_owned();
        let inbox = self.heard.borrow().inboxes[index.machine()].clone();
        (key, index.number(), name, lua.create_any_userdata(inbox)?).into_lua_multi(lua)
    }

    fn find(&self, player: &str) -> Result<PlayerIndex> {
        self.roster.find(&self.sim.server, player).map_err(Error::runtime)
    }

    fn act(&self, index: PlayerIndex, action: &PlayerAction) -> Result<Option<bool>> {
        let tick = |count: u32| self.tick(count.into());
        let actor = Actor { sim: &self.sim, roster: &self.roster, index, tick: &tick };
        action.perform(&actor).map_err(Error::runtime)
    }

    fn variable(&self, index: PlayerIndex, name: &str) -> Result<BString> {
        let value = self.sim.server.substitute(name, Some(index));
        if value == name {
            return Err(Error::runtime(format!("'{name}' is not a variable")));
        }
        Ok(BString::from(&*text::to_ansi(&value)))
    }
}
