//! A server's scripts, and how their answers combine.

use std::cell::{Cell, RefCell};
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::rc::{Rc, Weak};

use mlua::{Lua, MultiValue};
use sappsim_findings::Gap;
use sappsim_halo::Address;
use sappsim_halo::memory::Ansi;
use sappsim_sapp::{Argument, Callback, Guess, Location, Ruling, ScriptHost, Server};

use crate::EffectCounter;
use crate::inspect::{Deed, Inspection, Spies};
use crate::raw::watchdog;
use crate::script::{self, Script, Source};
use crate::{Coverage, Drive, Fakes, Meter, Work, drive, transfer};

pub struct Setup {
    pub drive: Rc<Drive>,
    pub coverage: Option<Rc<Coverage>>,
    pub meter: Option<Rc<Meter>>,
    pub fakes: Rc<dyn Fakes>,
    /// Hears where a script makes a raw pointer, in case the process faults through it.
    pub on_raw_pointer: Option<Rc<dyn Fn(Location)>>,
    /// Whether failures are reported with their suspects, for a caller that will replay them.
    pub leaves_blame_open: bool,
    pub inspection: Inspection,
}

pub struct Host {
    this: Weak<Self>,
    server: Weak<Server>,
    pub(crate) setup: Setup,
    scripts: RefCell<Vec<Rc<Script>>>,
    /// The files that stand for `lua_load` lines in init.txt.
    started: RefCell<Vec<PathBuf>>,
    /// The calls into scripts that are under way, the innermost last.
    pub(crate) calls: RefCell<Vec<script::Call>>,
    /// An empty script, through which callers outside any script use the API.
    outsider: RefCell<Option<Rc<Script>>>,
    pub(crate) safe_read: Cell<bool>,
    pub(crate) safe_write: Cell<bool>,
    /// The unmodelled addresses that have been looked at, and the structures that have been reported.
    pub(crate) unmodelled_seen: RefCell<HashSet<Address>>,
    /// With whether each has only been written so far.
    pub(crate) unmodelled_structures: RefCell<HashMap<String, bool>>,
    /// Of all scripts. It says how much work they do, the same in every run.
    pub api_call_count: Cell<u64>,
    pub effects: EffectCounter,
    pub spies: Spies,
}

impl Host {
    /// A server with no game and no scripts, and the host of the scripts that it will have.
    pub fn with_server(server: sappsim_sapp::Setup, setup: Setup) -> (Rc<Server>, Rc<Self>) {
        let mut made = Weak::new();
        let server = Server::new(server, |server| {
            let host = Rc::new_cyclic(|this| Self {
                this: this.clone(),
                server,
                setup,
                scripts: RefCell::default(),
                started: RefCell::default(),
                calls: RefCell::default(),
                outsider: RefCell::default(),
                safe_read: Cell::new(false),
                safe_write: Cell::new(false),
                unmodelled_seen: RefCell::default(),
                unmodelled_structures: RefCell::default(),
                api_call_count: Cell::default(),
                effects: EffectCounter::default(),
                spies: Spies::default(),
            });
            made = Rc::downgrade(&host);
            host
        });
        let host = made.upgrade().expect("the server holds its host");
        if let Some(debugger) = &host.setup.inspection.debugger {
            debugger.follow(&server);
        }
        server.with(|state| {
            let (drive, image) = (&host.setup.drive, state.image);
            let executable = format!(
                r"{}\{}",
                drive.root_path(),
                image.edition.pick("haloceded.exe", "haloded.exe")
            );
            state.memory.define(image.profile_path, Ansi::<260>(drive.profile_path().into()));
            state.memory.define(image.executable_path, Ansi::<260>(executable));
        });
        (server, host)
    }

    /// Loads a script file, now and after each `reload`. Says whether it has loaded.
    pub fn start(&self, path: &Path) -> bool {
        let name = script::name_of(path);
        if !self.started.borrow().iter().any(|started| started == path) {
            self.started.borrow_mut().push(path.into());
            // init.txt may have loaded this very file, or another of its name.
            if self.is_loaded(path) {
                return true;
            }
            if let Some(namesake) = self.find(&name) {
                namesake.unload();
                self.scripts.borrow_mut().retain(|script| !Rc::ptr_eq(script, &namesake));
            }
        }
        self.server.upgrade().inspect(|server| server.enable_lua());
        let is_loaded = self.load(&name);
        let outcome = if is_loaded { "Successfully loaded" } else { "Failed to load" };
        self.server.upgrade().inspect(|server| server.print(format!("{outcome} {name}.lua!")));
        is_loaded
    }

    fn is_loaded(&self, path: &Path) -> bool {
        let whole = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.into());
        let script = self.find(&script::name_of(path));
        script.is_some_and(|script| {
            script.is_loaded() && whole(Path::new(&*script.file)) == whole(path)
        })
    }

    /// Those of the loaded scripts.
    pub fn files(&self) -> Vec<PathBuf> {
        self.scripts
            .borrow()
            .iter()
            .filter(|it| it.is_loaded())
            .map(|it| PathBuf::from(&it.file))
            .collect()
    }

    pub fn unload_all(&self) {
        self.each_script(|script| _ = script.unload());
    }

    /// Each loaded script's name, and the bytes that it holds once its garbage is collected.
    pub fn memory_in_use(&self) -> Vec<(String, usize)> {
        let mut sizes = Vec::new();
        self.each_script(|script| {
            if script.is_loaded() {
                sizes.push((script.name.clone(), script.memory_in_use()));
            }
        });
        sizes
    }

    /// Calls a global function of a loaded script with values from `lua`. A failure is a finding.
    pub fn call_with(
        &self,
        name: &str,
        function: &str,
        arguments: &MultiValue,
        lua: &Lua,
    ) -> Result<MultiValue, String> {
        let script = self
            .find(name)
            .filter(|script| script.is_loaded())
            .ok_or(format!("{name}.lua is not loaded"))?;
        call_across(&script, function, arguments, lua)
    }

    /// What all scripts have done so far. Instructions are those of the whole thread.
    pub fn work(&self) -> Work {
        Work {
            instructions: watchdog::instruction_count(),
            api_calls: self.api_call_count.get(),
            file_bytes: self.setup.drive.traffic(),
        }
    }

    /// The files and lines of the innermost frames of the script that is running, if one is.
    pub fn call_site(&self) -> Vec<(String, u32)> {
        self.calls.borrow().last().map(|call| call.script.call_site()).unwrap_or_default()
    }

    /// Tells the listener, if there is one.
    #[inline]
    pub(crate) fn tell(&self, server: &Server, deed: impl FnOnce() -> Deed) {
        if let Some(listener) = &self.setup.inspection.on_deed {
            listener(server, deed());
        }
    }

    /// Refuses a script that has never been loaded.
    pub fn require_script(&self, name: &str) -> Result<(), String> {
        self.named(name).map(drop)
    }

    /// One of a script's globals or top-level locals, or a part of one, copied into `lua`.
    pub fn variable(&self, script: &str, path: &str, lua: &Lua) -> Result<MultiValue, String> {
        let value = self.named(script)?.variable(path)?;
        transfer::copy(&MultiValue::from_vec(vec![value]), lua).map_err(|error| error.to_string())
    }

    /// `value` is a list of one, from another state.
    pub fn set_variable(&self, script: &str, path: &str, value: &MultiValue) -> Result<(), String> {
        let script = self.named(script)?;
        let mut copied = transfer::copy(value, script.lua()).map_err(|error| error.to_string())?;
        script.set_variable(path, copied.pop_front().unwrap_or_default())
    }

    fn named(&self, name: &str) -> Result<Rc<Script>, String> {
        self.find(name).ok_or_else(|| {
            let names: Vec<_> = self.list().into_iter().map(|(name, _)| name).collect();
            match &names[..] {
                [] => format!("there is no script '{name}': none is loaded"),
                _ => format!("there is no script '{name}'; there are {}", names.join(", ")),
            }
        })
    }

    /// Calls a function of SAPP's API with values from `lua`.
    pub fn call_api(
        &self,
        function: &str,
        arguments: &MultiValue,
        lua: &Lua,
    ) -> Result<MultiValue, String> {
        call_across(&self.outsider()?, function, arguments, lua)
    }

    /// One of the API's globals, such as `cb`, copied into `lua`.
    pub fn api_global(&self, name: &str, lua: &Lua) -> Result<MultiValue, String> {
        let value = self.outsider()?.global(name.as_bytes());
        transfer::copy(&MultiValue::from_vec(vec![value]), lua).map_err(|error| error.to_string())
    }

    fn outsider(&self) -> Result<Rc<Script>, String> {
        let existing = self.outsider.borrow().clone();
        let script = existing
            .or_else(|| Script::outsider(self.this.clone(), &self.server.upgrade()?))
            .ok_or("the server is gone")?;
        self.outsider.replace(Some(script.clone()));
        Ok(script)
    }

    /// Scripts may load and reload others on the way, so the list is not held.
    fn each_script(&self, mut action: impl FnMut(&Rc<Script>)) {
        let mut position = 0;
        while let Some(script) = self.script_at(position) {
            if position > 0
                && let Some(server) = self.server.upgrade().filter(|_| !self.is_running())
            {
                server.do_postponed();
            }
            action(&script);
            position += 1;
        }
    }

    fn script_at(&self, position: usize) -> Option<Rc<Script>> {
        self.scripts.borrow().get(position).cloned()
    }

    fn find(&self, name: &str) -> Option<Rc<Script>> {
        self.scripts
            .borrow()
            .iter()
            .find(|script| script.name.to_lowercase() == name.to_lowercase())
            .cloned()
    }

    /// A started file of that name, else one in `sapp\lua`, else one beside a started file.
    fn source_of(&self, name: &str) -> Option<Source> {
        let (started, drive) = (self.started.borrow(), &self.setup.drive);
        let file_name = format!("{name}.lua").to_lowercase();
        let from_host = |path: &Path| {
            let bytes =
                drive.read_overlay(&path.to_string_lossy()).or_else(|| std::fs::read(path).ok())?;
            Some(Source { name: script::name_of(path), path: path.into(), bytes })
        };
        let in_profile = || {
            let path = format!(r"{}\sapp\lua\{name}.lua", drive.profile_path());
            Some(Source {
                name: name.into(),
                bytes: drive.read(&path).ok()?,
                path: drive.describe(&path).into(),
            })
        };
        let beside = |path: &PathBuf| {
            let folder =
                path.parent().filter(|folder| folder != &Path::new("")).unwrap_or(Path::new("."));
            from_host(&drive::child(folder, &file_name).filter(|_| !name.contains(['/', '\\']))?)
        };
        let own =
            started.iter().find(|path| script::name_of(path).to_lowercase() == name.to_lowercase());
        own.and_then(|path| from_host(path))
            .or_else(in_profile)
            .or_else(|| started.iter().find_map(beside))
    }
}

fn call_across(
    script: &Rc<Script>,
    function: &str,
    arguments: &MultiValue,
    lua: &Lua,
) -> Result<MultiValue, String> {
    let callee = script
        .function(function.as_bytes())
        .ok_or(format!("{} has no global function '{function}'", script.name))?;
    let arguments = transfer::copy(arguments, script.lua()).map_err(|error| error.to_string())?;
    let results = script.call_directly(callee, function, arguments).unwrap_or_default();
    transfer::copy(&results, lua).map_err(|error| error.to_string())
}

impl ScriptHost for Host {
    /// Every script hears of it, any `false` blocks it, and the last replacement wins.
    fn raise(&self, callback: Callback, arguments: &[Argument]) -> Ruling {
        let mut ruling = Ruling::default();
        self.each_script(|script| {
            let own = script.raise(callback, arguments);
            ruling = Ruling {
                is_blocked: ruling.is_blocked || own.is_blocked,
                replacement: own.replacement.or(ruling.replacement),
            };
        });
        if self.setup.inspection.on_deed.is_some()
            && let Some((server, deed)) =
                self.server.upgrade().zip(Deed::of_ruling(callback, arguments, ruling))
        {
            self.tell(&server, || deed);
        }
        ruling
    }

    fn run_timers(&self) {
        self.each_script(Script::run_timers);
        let outsider = self.outsider.borrow().clone();
        outsider.inspect(Script::run_timers);
    }

    fn load(&self, name: &str) -> bool {
        let Some(server) = self.server.upgrade() else { return false };
        let kept = self.find(name).filter(|script| {
            script.is_loaded() || server.guesses.holds(Guess::StateSurvivesUnload)
        });
        let script = kept.or_else(|| {
            let script = Script::compile(self.this.clone(), &server, self.source_of(name)?)?;
            let mut scripts = self.scripts.borrow_mut();
            let replaced: Vec<_> =
                scripts.extract_if(.., |other| other.name == script.name).collect();
            scripts.push(script.clone());
            // Closing a state runs its finalizers, which may call the API.
            drop(scripts);
            drop(replaced);
            Some(script)
        });
        script.is_some_and(|script| script.load())
    }

    fn unload(&self, name: &str) -> bool {
        self.find(name).is_some_and(|script| script.unload())
    }

    fn call(&self, name: &str, function: &str, arguments: &[String]) -> bool {
        self.find(name)
            .filter(|script| script.is_loaded())
            .inspect(|script| script.call_by_name(function, arguments))
            .is_some()
    }

    fn list(&self) -> Vec<(String, bool)> {
        self.scripts
            .borrow()
            .iter()
            .map(|script| (script.name.clone(), script.is_loaded()))
            .collect()
    }

    fn exists(&self, name: &str) -> bool {
        self.source_of(name).is_some()
    }

    fn forget_all(&self) {
        self.unload_all();
        drop(self.scripts.take());
    }

    fn restart(&self) {
        let started = self.started.borrow().clone();
        started.iter().filter(|path| !self.is_loaded(path)).for_each(|path| _ = self.start(path));
    }

    fn depth(&self) -> usize {
        self.calls.borrow().len()
    }

    fn location(&self) -> Option<Location> {
        self.calls.borrow().last().map(script::Call::location)
    }

    fn note_gap(&self, gap: Gap, what: &str) {
        if let Some(call) = self.calls.borrow().last() {
            call.script.blame().note_gap(gap, what);
        }
    }
}
