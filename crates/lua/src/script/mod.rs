//! One script: its state, its life cycle, its callbacks and its timers.

pub mod blame;
mod inspection;
mod invoke;
mod leftovers;
mod machine;
pub mod manners;

use std::cell::{Cell, OnceCell, RefCell, RefMut};
use std::path::{Path, PathBuf};
use std::rc::{Rc, Weak};

use mlua::{Function, IntoLua, Lua, MultiValue, Value};
use sappsim_findings::NoteKind;
use sappsim_halo::text::{self, Shown};
use sappsim_sapp::{
    Argument, Callback, Halt, Kind, LUA_API_VERSION, Location, Ruling, Server, did_you_mean,
};

use self::blame::Blame;
pub use self::invoke::Call;
use self::invoke::Occasion;
use crate::coverage::CallbackLog;
use crate::inspect::{Deed, Variables};
use crate::raw::fast_reads::FastReads;
use crate::raw::frames::{self, Frame};
use crate::raw::watchdog;
use crate::timers::{TimerArgument, Timers};
use crate::{Host, Measure, Sandbox, api};

/// What SAPP calls the script in a file.
pub fn name_of(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

pub struct Source {
    pub name: String,
    pub path: PathBuf,
    pub bytes: Vec<u8>,
}

/// A global function's name, and where the script gave it.
#[derive(Clone)]
pub struct Handler {
    name: Rc<[u8]>,
    site: Rc<[Frame]>,
}

impl Handler {
    /// For a name that the running script has just passed to the API.
    pub fn named_here(name: &[u8]) -> Self {
        Self { name: name.into(), site: frames::current(1).into() }
    }
}

pub struct Script {
    pub name: String,
    pub(crate) file: String,
    pub(crate) host: Weak<Host>,
    pub(crate) server: Weak<Server>,
    sandbox: Sandbox,
    /// Only if its caller has asked for them.
    variables: OnceCell<Variables>,
    /// After the sandbox, since its state reads this until it is closed.
    pub(crate) fast_reads: FastReads,
    /// Only under coverage.
    callback_log: Option<Rc<CallbackLog>>,
    is_loaded: Cell<bool>,
    /// The API works from `OnScriptLoad` until the last call of an unloaded script has returned.
    may_use_api: Cell<bool>,
    is_handling_error: Cell<bool>,
    callbacks: RefCell<[Option<Handler>; Callback::ALL.len()]>,
    pub(crate) timers: RefCell<Timers>,
    pub(crate) leftovers: RefCell<leftovers::Leftovers>,
    blame: RefCell<Blame>,
    pub(crate) manners: manners::Manners,
}

impl Script {
    fn new(host: Weak<Host>, server: &Rc<Server>, name: String, path: &Path) -> Option<Rc<Self>> {
        let made = Self::with_state(&host.upgrade()?, server, name, path);
        if let Err(error) = &made {
            server.report(Kind::Internal, format!("cannot make a Lua state: {error}"));
        }
        made.ok()
    }

    /// An empty `path` is for a script that has no file.
    fn with_state(
        host: &Rc<Host>,
        server: &Rc<Server>,
        name: String,
        path: &Path,
    ) -> mlua::Result<Rc<Self>> {
        let setup = &host.setup;
        let coverage = setup.coverage.clone().filter(|_| path != Path::new(""));
        let machine =
            Rc::new(machine::ScriptMachine::new(setup.drive.clone(), setup.fakes.clone()));
        let file = path.shown();
        let script = Rc::new(Self {
            name,
            host: Rc::downgrade(host),
            server: Rc::downgrade(server),
            callback_log: coverage.as_ref().map(|coverage| coverage.callbacks_of(path)),
            sandbox: Sandbox::new(machine.clone(), &file, server.seed, server.epoch, coverage)?,
            file,
            variables: OnceCell::new(),
            fast_reads: FastReads::new(),
            is_loaded: Cell::new(false),
            may_use_api: Cell::new(false),
            is_handling_error: Cell::new(false),
            callbacks: RefCell::new(std::array::from_fn(|_| None)),
            timers: RefCell::default(),
            leftovers: RefCell::default(),
            blame: RefCell::default(),
            manners: manners::Manners::default(),
        });
        machine.serve(&script);
        let counter = setup.meter.as_ref().filter(|it| it.measure == Measure::Counts);
        if counter.is_some() {
            watchdog::count_instructions(script.lua())?;
        }
        // Fast reads pay off only in compiled code, and only in a state that lives long.
        let has_fast_reads = counter.is_none() && setup.coverage.is_none();
        api::install(&script, server, counter, has_fast_reads)?;
        if !script.file.is_empty() {
            script.prepare_for(&setup.inspection)?;
        }
        Ok(script)
    }

    /// Compiles a script and runs its top level, as SAPP does before any `lua_load`.
    pub fn compile(host: Weak<Host>, server: &Rc<Server>, source: Source) -> Option<Rc<Self>> {
        let script = Self::new(host, server, source.name, &source.path)?;
        if source.bytes.starts_with(b"\x1BLJ") {
            script.report(
                Kind::Bytecode,
                "this is bytecode for a 32-bit LuaJIT: give sappsim the source".into(),
                Location::default(),
            );
            return None;
        }
        let chunk = script.sandbox.compile(&script.name, &source.bytes).inspect_err(|failure| {
            server.print(format!("Lua Syntax Error: {}", text::from_ansi(&failure.raw_message)));
            script.report(Kind::Syntax, failure.message.clone(), failure.location.clone());
        });
        let chunk = chunk.ok()?;
        let run = || script.invoke(Occasion::TopLevel, chunk.clone(), MultiValue::new(), None);
        script.while_setting_up(Some(&chunk), run)?;
        Some(script)
    }

    pub fn outsider(host: Weak<Host>, server: &Rc<Server>) -> Option<Rc<Self>> {
        Self::new(host, server, "the API".into(), Path::new("")).inspect(|script| {
            script.is_loaded.set(true);
            script.may_use_api.set(true);
        })
    }

    pub fn lua(&self) -> &Lua {
        &self.sandbox.lua
    }

    pub fn blame(&self) -> RefMut<'_, Blame> {
        self.blame.borrow_mut()
    }

    pub fn is_loaded(&self) -> bool {
        self.is_loaded.get()
    }

    pub fn may_use_api(&self) -> bool {
        self.may_use_api.get()
    }

    pub fn memory_in_use(self: &Rc<Self>) -> usize {
        // Finalizers are the script's code, so they run as any call does. They free in a second round.
        let collect = self.lua().create_function(|lua, ()| lua.gc_collect().and(lua.gc_collect()));
        collect.ok().and_then(|it| {
            self.invoke(Occasion::Step("collectgarbage"), it, MultiValue::new(), None)
        });
        self.sandbox.bytes_in_use()
    }

    pub fn global(&self, name: &[u8]) -> Value {
        let (globals, name) = (self.lua().globals(), self.string(name));
        let own = globals.raw_get(&name).unwrap_or(Value::Nil);
        let has_halted = || self.server.upgrade().is_none_or(|server| server.halted().is_some());
        if !own.is_nil() || globals.metatable().is_none() || has_halted() {
            return own;
        }
        // An `__index` is the script's own code, so it runs under the time limit.
        let look_up = crate::sandbox::own_chunk(self.lua(), include_str!("look_up.lua"));
        match look_up.map(|it| self.sandbox.call(it, (globals, name), "__index")) {
            Ok(Ok(mut found)) => return found.pop_front().unwrap_or(Value::Nil),
            Ok(Err(failure)) if failure.kind != Kind::LuaError => {
                self.server.upgrade().inspect(|server| server.halt(Halt::Crashed));
                self.report(failure.kind, failure.message, failure.location);
            }
            _ => {}
        }
        Value::Nil
    }

    pub fn function(&self, name: &[u8]) -> Option<Function> {
        self.global(name).as_function().cloned()
    }

    pub fn load(self: &Rc<Self>) -> bool {
        if self.is_loaded() || !self.has_usable_version() {
            return false;
        }
        let Some(on_load) = self.function(b"OnScriptLoad") else {
            self.print("OnScriptLoad >> Lua Error: attempt to call a nil value".into());
            self.refuse_to_load(format!(
                "the script has no OnScriptLoad function{}",
                self.similar_function("OnScriptLoad")
            ));
            return false;
        };
        self.is_loaded.set(true);
        self.may_use_api.set(true);
        let run = || self.invoke(Occasion::Step("OnScriptLoad"), on_load, MultiValue::new(), None);
        self.while_setting_up(None, run);
        self.settle_overrides();
        true
    }

    pub fn unload(self: &Rc<Self>) -> bool {
        if !self.is_loaded.replace(false) {
            return false;
        }
        if let Some(on_unload) = self.function(b"OnScriptUnload") {
            self.invoke(Occasion::Step("OnScriptUnload"), on_unload, MultiValue::new(), None);
        }
        self.server
            .upgrade()
            .filter(|it| it.halted().is_none())
            .inspect(|server| self.report_patches(server));
        // Whatever has had no occasion to run can still be seen to lack its function.
        let callbacks = self.callbacks.replace(std::array::from_fn(|_| None));
        for (callback, handler) in Callback::ALL.into_iter().zip(callbacks) {
            handler.inspect(|handler| _ = self.resolve(handler, callback.name()));
        }
        let timers = self.timers.borrow_mut().take_all();
        timers.for_each(|timer| _ = self.resolve(&timer.handler, "a timer"));
        self.may_use_api.set(self.is_running());
        true
    }

    fn has_usable_version(&self) -> bool {
        let numbers = |text: &str| {
            text.split('.').map(|part| part.parse().ok()).collect::<Option<Vec<u32>>>()
        };
        let declared = self.global(b"api_version").as_string().map(|text| text.to_string_lossy());
        let (name, own) = (&self.name, numbers(LUA_API_VERSION).unwrap_or_default());
        let shown = declared.as_deref().unwrap_or_default();
        match declared.as_deref().and_then(numbers).filter(|version| version.len() == own.len()) {
            None => {
                self.print(format!("Version string is invalid or not found in {name}.lua"));
                let fault = declared.as_ref().map_or("has no api_version string".into(), |text| {
                    format!("has api_version \"{text}\"")
                });
                self.refuse_to_load(format!("the script {fault}, so SAPP will not load it: put api_version = \"{LUA_API_VERSION}\" at its top"));
                false
            }
            Some(version) if version[0] != own[0] => {
                self.print(format!(
                    "The script {name}.lua is incompatible with this Sapp version!"
                ));
                self.refuse_to_load(format!(
                    "api_version \"{shown}\" has another major number than SAPP's {LUA_API_VERSION}"
                ));
                false
            }
            Some(version) => {
                if version[1] != own[1] {
                    self.print(format!(
                        "The script {name}.lua might not work correctly with this Sapp version!"
                    ));
                    self.note_api_version(shown);
                }
                true
            }
        }
    }

    fn note_api_version(&self, declared: &str) {
        let Some(server) = self.server.upgrade() else { return };
        let message = format!(
            "{}.lua has api_version \"{declared}\" and SAPP's is {LUA_API_VERSION}: it loads, with a warning",
            self.name
        );
        server.note(NoteKind::ApiVersion, message);
    }

    fn refuse_to_load(&self, message: String) {
        self.report(Kind::Load, message, Location::default());
    }

    pub fn register(&self, callback: Callback, handler: Option<Handler>) {
        if let (Some(log), Some(_)) = (&self.callback_log, &handler) {
            log.note_registered(callback);
        }
        self.callbacks.borrow_mut()[callback as usize] = handler;
    }

    pub fn raise(self: &Rc<Self>, callback: Callback, arguments: &[Argument]) -> Ruling {
        let handler = self.callbacks.borrow()[callback as usize].clone();
        let Some(handler) = handler.filter(|_| self.is_loaded()) else { return Ruling::default() };
        if let Some(log) = &self.callback_log {
            log.note_fired(callback);
        }
        let is_typed = matches!(callback, Callback::Chat | Callback::Command);
        if is_typed {
            self.manners.start_watching();
        }
        let values = arguments.iter().map(|argument| match argument {
            Argument::Nil => Value::Nil,
            Argument::Integer(number) => Value::Number(*number as f64),
            Argument::Number(number) => Value::Number(*number),
            Argument::Text(text) => self.string(&text::to_ansi(text)),
        });
        let results = self
            .run_handler(Occasion::Callback(callback), &handler, values.collect())
            .unwrap_or_default();
        let is_blocked = results.front() == Some(&Value::Boolean(false));
        if is_typed {
            self.judge_manners(callback, &handler, arguments, is_blocked);
        }
        let replacement = results
            .get(1)
            .filter(|_| !is_blocked)
            .and_then(|value| self.lua().coerce_number(value.clone()).ok()?);
        Ruling { is_blocked, replacement }
    }

    pub fn run_timers(self: &Rc<Self>) {
        let Some((server, host)) = self.server.upgrade().zip(self.host.upgrade()) else { return };
        self.report_abandoned_objects(&server);
        let now = server.now();
        let next = || self.timers.borrow_mut().take_due(now);
        while let Some(timer) = next() {
            host.tell(&server, || Deed::Timer(text::readable(&timer.handler.name).into()));
            let value = |argument: &TimerArgument| match argument {
                TimerArgument::Text(bytes) => self.string(bytes),
                TimerArgument::Boolean(value) => Value::Boolean(*value),
            };
            let arguments = timer.arguments.iter().map(value).collect();
            let results =
                self.run_handler(Occasion::Timer, &timer.handler, arguments).unwrap_or_default();
            if results.front() == Some(&Value::Boolean(true)) && self.is_loaded() {
                self.timers.borrow_mut().repeat(now, timer);
            }
        }
    }

    /// What `lua_call` does.
    pub fn call_by_name(self: &Rc<Self>, name: &str, arguments: &[String]) {
        let arguments =
            arguments.iter().map(|argument| self.string(&text::to_ansi(argument))).collect();
        self.run_handler(
            Occasion::Call,
            &Handler { name: text::to_ansi(name).into(), site: Rc::new([]) },
            arguments,
        );
    }

    pub fn call_directly(
        self: &Rc<Self>,
        function: Function,
        name: &str,
        arguments: MultiValue,
    ) -> Option<MultiValue> {
        self.invoke(
            Occasion::Call,
            function,
            arguments,
            Some(&Handler { name: name.as_bytes().into(), site: Rc::new([]) }),
        )
    }

    fn run_handler(
        self: &Rc<Self>,
        occasion: Occasion,
        handler: &Handler,
        arguments: MultiValue,
    ) -> Option<MultiValue> {
        let function = self.resolve(
            handler,
            if occasion == Occasion::Timer { "a timer" } else { occasion.event() },
        )?;
        self.invoke(occasion, function, arguments, Some(handler))
    }

    /// The function that a handler names. If there is none, that is a warning.
    fn resolve(&self, handler: &Handler, purpose: &str) -> Option<Function> {
        self.function(&handler.name).or_else(|| {
            let name = text::readable(&handler.name);
            let message = format!(
                "{purpose} names '{name}', which is not a global function{}",
                self.similar_function(&name)
            );
            self.report(Kind::MissingCallback, message, self.sandbox.locate(&handler.site));
            None
        })
    }

    /// A hint at the global function that `name` may be a slip for.
    fn similar_function(&self, name: &str) -> String {
        let globals = self.lua().globals();
        let functions =
            globals.pairs::<Value, Value>().flatten().filter(|(_, value)| value.is_function());
        let functions = functions.filter_map(|(name, _)| Some(name.as_string()?.to_string_lossy()));
        did_you_mean(
            name,
            functions.filter(|other| other != name).collect::<Vec<_>>().iter().map(String::as_str),
        )
    }

    fn string(&self, bytes: &[u8]) -> Value {
        mlua::BString::from(bytes).into_lua(self.lua()).unwrap_or(Value::Nil)
    }

    fn print(&self, line: String) {
        self.server.upgrade().inspect(|server| server.print(line));
    }

    /// Reports a finding at `location`, or in this script's file if that names none.
    fn report(&self, kind: Kind, message: String, location: Location) {
        let file = location
            .file
            .clone()
            .or_else(|| Some(self.file.clone()).filter(|file| !file.is_empty()));
        self.server
            .upgrade()
            .inspect(|server| server.report_at(kind, message, Location { file, ..location }));
    }
}
