//! A Lua state whose standard library reaches a simulated machine, and never the host.

mod dates;
mod errors;
mod failure;
mod fakes;
mod files;
mod machine;
mod natives;
mod probes;
mod sources;

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use mlua::{Function, IntoLuaMulti, Lua, MultiValue, Value};
use sappsim_findings::Variable;
use sappsim_halo::text;
use sappsim_sapp::{Kind, Location};

pub use self::errors::replacement_hint;
pub use self::failure::Failure;
pub use self::machine::Machine;
use self::probes::Probes;
pub use self::sources::OWN_CHUNK;
use self::sources::{LineValues, Sources};
use crate::Coverage;
use crate::drive::Handle;
use crate::inspect::Debugger;
use crate::raw::frames::{self, Frame};
use crate::raw::watchdog::{self, Watch};
use crate::raw::{self, native};

/// Far more than any real script uses, and little enough to run out of quickly.
pub const MEMORY_LIMIT: usize = 256 << 20;
const MAX_FRAMES: usize = 16;
const CALL_SITE_FRAMES: usize = 3;

static PRELUDE: [&str; 6] = [
    include_str!("prelude/io.lua"),
    include_str!("prelude/fakes.lua"),
    include_str!("prelude/os.lua"),
    include_str!("prelude/modules.lua"),
    include_str!("prelude/ffi.lua"),
    include_str!("prelude/runtime.lua"),
];

/// Loads Lua code of ours, which every state needs. It is parsed only once.
pub fn own_chunk(lua: &Lua, source: &'static str) -> mlua::Result<Function> {
    thread_local!(static COMPILED: RefCell<Vec<(&'static str, Vec<u8>)>> = RefCell::default());
    COMPILED.with_borrow_mut(|compiled| {
        if let Some((_, bytecode)) = compiled.iter().find(|it| std::ptr::eq(it.0, source)) {
            return lua.load(bytecode).into_function();
        }
        let chunk = lua.load(source).set_name(OWN_CHUNK).into_function()?;
        compiled.push((source, chunk.dump(false)));
        Ok(chunk)
    })
}

/// What the state's natives need.
struct Shared {
    machine: Rc<dyn Machine>,
    /// The files that the running call has opened.
    new_handles: RefCell<BTreeSet<Handle>>,
    sources: Sources,
    clock_reads: Cell<u32>,
    waited_seconds: Cell<f64>,
    /// Where the error that is unwinding was raised.
    error_frames: RefCell<Vec<Frame>>,
    /// On its line and on its caller's, since an error may blame either.
    error_values: RefCell<Vec<LineValues>>,
    /// The debugger's function that stops for a failure.
    stop: RefCell<Option<Function>>,
    /// The errors that we have raised in the script for things that are not emulated.
    own_errors: RefCell<BTreeSet<String>>,
}

impl Shared {
    fn stop_for(&self, message: &[u8]) {
        let stop = self.stop.borrow().clone();
        if let Some(stop) = stop.filter(|_| self.machine.is_worth_stopping_for(message)) {
            // It fails only if the stack or the memory has run out, and the failure is then reported as usual.
            _ = stop.call::<()>(mlua::BString::from(message));
        }
    }
}

pub struct Sandbox {
    pub lua: Lua,
    file: Arc<str>,
    probes: Option<Probes>,
    shared: Rc<Shared>,
    xpcall: Function,
    handler: Function,
    /// After the state, so that it lasts while that is closed.
    closing: Option<watchdog::Closing>,
}

impl Drop for Sandbox {
    fn drop(&mut self) {
        self.closing = Some(watchdog::Closing::begin(self.file.clone()));
    }
}

impl Sandbox {
    /// `file` names what it runs, for reports.
    pub fn new(
        machine: Rc<dyn Machine>,
        file: &str,
        seed: u64,
        epoch: i64,
        coverage: Option<Rc<Coverage>>,
    ) -> mlua::Result<Self> {
        let lua = raw::new_state();
        // Setting up makes next to no garbage, and would set off three collections.
        lua.gc_stop();
        let shared = Rc::new(Shared {
            machine,
            new_handles: RefCell::default(),
            sources: Sources::default(),
            clock_reads: Cell::new(0),
            waited_seconds: Cell::new(0.0),
            error_frames: RefCell::default(),
            error_values: RefCell::default(),
            stop: RefCell::default(),
            own_errors: RefCell::default(),
        });
        let natives = natives::table(&lua, &shared)?;
        fakes::install(&lua, &natives, &shared)?;
        natives.set("seed", seed as f64)?;
        natives.set("epoch", epoch as f64)?;
        natives.set("root", shared.machine.drive().root_path())?;
        natives.set("temporary", crate::drive::TEMPORARY)?;
        for part in PRELUDE {
            own_chunk(&lua, part)?.call::<()>(&natives)?;
        }
        let file: Arc<str> = file.into();
        let probes = match coverage {
            Some(coverage) => Some(Probes::install(&lua, &natives, &shared, &file, coverage)?),
            None => None,
        };
        // With -1, the next collection is due when it would be after one now.
        lua.globals().get::<Function>("collectgarbage")?.call::<()>(("restart", -1))?;
        let handler = native::function(&lua, {
            let shared = shared.clone();
            move |arguments| {
                let described = format!("(error object is a {} value)", arguments.type_name(0));
                let message = arguments.bytes(0).map_or(described.into_bytes(), <[u8]>::to_vec);
                let frames = frames::current(MAX_FRAMES);
                let values =
                    frames.iter().filter_map(|it| shared.sources.values_in(it)).take(2).collect();
                shared.stop_for(&message);
                shared.machine.on_error(&message);
                shared.error_values.replace(values);
                shared.error_frames.replace(frames);
                native::one(message)
            }
        })?;
        lua.set_memory_limit(MEMORY_LIMIT)?;
        Ok(Self {
            xpcall: lua.globals().get("xpcall")?,
            lua,
            file,
            probes,
            shared,
            handler,
            closing: None,
        })
    }

    /// Compiles this sandbox's own file, under the chunk name `chunk`.
    pub fn compile(&self, chunk: &str, source: &[u8]) -> Result<Function, Box<Failure>> {
        self.shared.sources.add(chunk.into(), self.file.to_string(), source.to_vec());
        let refusal = |message, location| Box::new(Failure::new(Kind::Syntax, message, location));
        if text::is_utf16(source) {
            let message =
                "the file is saved as UTF-16, which Lua cannot read: save it as UTF-8 or ANSI";
            return Err(refusal(message.into(), self.shared.sources.place(chunk.as_bytes(), None)));
        }
        let mut compiled = self.lua.load(source).set_name(chunk).into_function();
        if let Some(probes) = &self.probes {
            compiled = compiled.and_then(|function| probes.add_to(function, chunk));
        }
        compiled.map_err(|error| match error {
            mlua::Error::SyntaxError { message, .. } => {
                Box::new(Failure { kind: Kind::Syntax, ..*self.failure(message.into(), &[]) })
            }
            other => refusal(other.to_string(), Location::default()),
        })
    }

    /// Calls a script's function, under the time limit.
    pub fn call(
        &self,
        function: Function,
        arguments: impl IntoLuaMulti,
        event: &'static str,
    ) -> Result<MultiValue, Box<Failure>> {
        self.watched_call(function, arguments, event, false)
    }

    /// Calls a function that drives servers, whose clock restarts at each [`Self::note_progress`].
    pub fn call_patiently(
        &self,
        function: Function,
        event: &'static str,
    ) -> Result<MultiValue, Box<Failure>> {
        self.watched_call(function, (), event, true)
    }

    pub fn bytes_in_use(&self) -> usize {
        raw::bytes_in_use(&self.lua)
    }

    pub fn note_progress() {
        watchdog::note_progress();
    }

    fn watched_call(
        &self,
        function: Function,
        arguments: impl IntoLuaMulti,
        event: &'static str,
        is_patient: bool,
    ) -> Result<MultiValue, Box<Failure>> {
        self.shared.clock_reads.set(0);
        self.shared.new_handles.borrow_mut().clear();
        if let Some(probes) = &self.probes {
            probes.before_call();
        }
        let watch = Watch { lua: &self.lua, file: &self.file, event, is_patient };
        let (outcome, stopped_at) =
            watch.run(|| self.xpcall.call::<MultiValue>((function, &self.handler, arguments)));
        if let Some(frames) = stopped_at {
            let message = format!(
                "still running after {:?}: a real server would be frozen",
                watchdog::time_limit()
            );
            return Err(Box::new(Failure {
                kind: Kind::Hang,
                ..*self.failure(message.into(), &frames)
            }));
        }
        let message = match outcome {
            Ok(mut values) => match values.pop_front() {
                Some(Value::Boolean(true)) => return Ok(values),
                _ => values
                    .front()
                    .and_then(Value::as_string)
                    .map(|text| text.as_bytes().to_vec())
                    .unwrap_or_default(),
            },
            Err(mlua::Error::MemoryError(_)) => errors::OUT_OF_MEMORY.to_vec(),
            Err(other) => other.to_string().into(),
        };
        let frames = self.shared.error_frames.take();
        Err(if errors::is_out_of_memory(&message) {
            self.memory_failure(message)
        } else {
            self.failure(message, &frames)
        })
    }

    fn failure(&self, raw_message: Vec<u8>, frames: &[Frame]) -> Box<Failure> {
        let whole = text::readable(&raw_message).into_owned();
        let stack = self.shared.sources.locate(frames);
        let (location, message) = match self.shared.sources.split_error(&whole) {
            Some((place, rest)) => {
                (Location { traceback: stack.traceback, ..place }, rest.to_owned())
            }
            None => (stack, whole),
        };
        // A script may catch our error and raise it again with words of its own around it.
        let is_our_own = self.shared.own_errors.borrow().iter().any(|own| message.contains(own));
        let symptom = errors::symptom(&message);
        let is_in_own_file = |frame: &&Frame| {
            self.shared.sources.file_of(&frame.chunk).as_deref() == Some(&self.file)
        };
        let mut lines = self.shared.error_values.take().into_iter();
        let values = lines.find(|it| it.file == location.file && Some(it.line) == location.line);
        Box::new(Failure {
            kind: Kind::LuaError,
            raw_message,
            message,
            location,
            symptom,
            values: values.map(|it| it.values).unwrap_or_default(),
            own_line: frames.iter().find(is_in_own_file).map(|frame| frame.line),
            is_our_own,
        })
    }

    /// Lua calls no handler when memory runs out, so there are no frames to look at.
    fn memory_failure(&self, raw_message: Vec<u8>) -> Box<Failure> {
        let chunk = crate::script::name_of(self.file.as_ref().as_ref());
        let location = match self.probes {
            Some(_) => self.place(chunk.as_bytes(), watchdog::last_line()),
            None => Location::default(),
        };
        let message = format!("the Lua state has outgrown {} MiB", MEMORY_LIMIT >> 20);
        Box::new(Failure { raw_message, ..Failure::new(Kind::Memory, message, location) })
    }

    /// Where the code that has called the running native function is.
    pub fn location(&self) -> Location {
        self.shared.sources.locate(&frames::current(MAX_FRAMES))
    }

    /// What the line names that has called the running native function.
    pub(crate) fn values(&self) -> Vec<Variable> {
        let frames = frames::current(MAX_FRAMES);
        let line = frames.iter().find_map(|it| self.shared.sources.values_in(it));
        line.map(|it| it.values).unwrap_or_default()
    }

    /// It has to come before any code of the user's runs.
    pub fn attach(&self, debugger: &Rc<Debugger>) -> mlua::Result<()> {
        let shared = Rc::downgrade(&self.shared);
        let place = move |chunk: &[u8], line| {
            shared.upgrade().map(|it| it.sources.place(chunk, Some(line))).unwrap_or_default()
        };
        self.shared.stop.replace(Some(debugger.attach(&self.lua, place)?));
        Ok(())
    }

    /// Has the debugger stop, if there is one.
    pub(crate) fn stop_for(&self, message: &str) {
        self.shared.stop_for(message.as_bytes());
    }

    pub(crate) fn has_word(&self, word: &str) -> bool {
        self.shared.sources.has_word(word)
    }

    pub(crate) fn start_of(&self, function: &Function) -> Location {
        let info = function.info();
        self.place(
            info.source.unwrap_or_default().as_bytes(),
            info.line_defined.map(|it| it as u32),
        )
    }

    /// The file and the line of each of the innermost frames that have called the running native function.
    pub(crate) fn call_site(&self) -> Vec<(String, u32)> {
        let place = |frame: Frame| Some((self.shared.sources.file_of(&frame.chunk)?, frame.line));
        frames::current_unnamed(CALL_SITE_FRAMES).into_iter().filter_map(place).collect()
    }

    pub fn mentions(&self, text: &str) -> bool {
        self.shared.sources.mentions(text)
    }

    pub(crate) fn locate(&self, frames: &[Frame]) -> Location {
        self.shared.sources.locate(frames)
    }

    pub(crate) fn place(&self, chunk: &[u8], line: Option<u32>) -> Location {
        self.shared.sources.place(chunk, line)
    }

    /// The syntax error in a module, if that is why a `require` has failed.
    pub(crate) fn module_failure(&self, failure: &Failure) -> Option<Failure> {
        let inner = errors::module_syntax_error(&failure.message)?;
        let (place, message) = self.shared.sources.split_error(inner)?;
        let location = Location { traceback: failure.location.traceback.clone(), ..place };
        Some(Failure::new(Kind::Syntax, message.into(), location))
    }
}
