//! Stops a run at a failure or a breakpoint. `debugger.lua` is the prompt, in the state that has stopped.

use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::fmt;
use std::rc::{Rc, Weak};
use std::str::FromStr;

use mlua::{BString, Function, Lua};
use sappsim_halo::text;
use sappsim_sapp::{Location, Server};
use serde::{Deserialize, Serialize};

use super::SHOW;
use crate::raw::watchdog;
use crate::sandbox::own_chunk;

/// Whoever is debugging.
pub trait Terminal {
    /// `None` at the end of the input.
    fn read_line(&self) -> Option<String>;
    fn write_line(&self, text: &str);
    fn quit(&self) -> !;
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Breakpoint {
    /// The end of a file's path.
    pub file: String,
    pub line: u32,
}

impl FromStr for Breakpoint {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parts = text.rsplit_once(':').and_then(|(file, line)| Some((file, line.parse().ok()?)));
        match parts {
            Some((file, line)) if !file.is_empty() => Ok(Self { file: file.into(), line }),
            _ => Err("a breakpoint is FILE:LINE, such as shop.lua:12".into()),
        }
    }
}

impl fmt::Display for Breakpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

impl Breakpoint {
    pub fn is_in(&self, file: &str) -> bool {
        let parts = |path: &str| -> Vec<_> {
            let named = path.split(['/', '\\']).filter(|part| !["", ".", ".."].contains(part));
            named.map(str::to_lowercase).collect()
        };
        let [own, other] = [self.file.as_str(), file].map(parts);
        other.ends_with(&own) || own.ends_with(&other)
    }
}

pub struct Debugger {
    terminal: Box<dyn Terminal>,
    /// Each with whether it has been reached.
    breakpoints: RefCell<Vec<(Breakpoint, bool)>>,
    /// The one that gets console commands: the latest.
    server: RefCell<Weak<Server>>,
    /// An error in every tick stops only once.
    failures: RefCell<HashSet<(String, u32)>>,
    /// Whether to stop at the next line, in whichever state it is.
    is_stepping: Cell<bool>,
    is_stopped: Cell<bool>,
    /// Failures do not stop it while a spec expects one, nor does anything once the input has ended.
    expects_failure: Cell<bool>,
    has_input_ended: Cell<bool>,
}

impl Debugger {
    pub fn new(terminal: impl Terminal + 'static, breakpoints: Vec<Breakpoint>) -> Rc<Self> {
        Rc::new(Self {
            terminal: Box::new(terminal),
            breakpoints: RefCell::new(breakpoints.into_iter().map(|it| (it, false)).collect()),
            server: RefCell::default(),
            failures: RefCell::default(),
            is_stepping: Cell::new(false),
            is_stopped: Cell::new(false),
            expects_failure: Cell::new(false),
            has_input_ended: Cell::new(false),
        })
    }

    pub fn unreached_breakpoints(&self) -> Vec<Breakpoint> {
        let breakpoints = self.breakpoints.borrow();
        breakpoints.iter().filter(|(_, is_reached)| !is_reached).map(|it| it.0.clone()).collect()
    }

    /// Shows what a server says in answer to the prompt.
    pub fn echo(&self, output: impl FnOnce() -> Option<String>) {
        if let Some(line) = self.is_stopped.get().then(output).flatten() {
            self.terminal.write_line(&line);
        }
    }

    /// Returns what it was before.
    pub fn expect_failure(&self, expects: bool) -> bool {
        self.expects_failure.replace(expects)
    }

    pub fn has_met_failure(&self) -> bool {
        !self.failures.borrow().is_empty()
    }

    pub fn forget_failures(&self) {
        self.failures.take();
    }

    pub(crate) fn follow(&self, server: &Rc<Server>) {
        self.server.replace(Rc::downgrade(server));
    }

    /// Has `lua` stop at breakpoints, and gives the function that stops it for a failure.
    /// `place` finds a line of a chunk.
    pub(crate) fn attach(
        self: &Rc<Self>,
        lua: &Lua,
        place: impl Fn(&[u8], u32) -> Location + 'static,
    ) -> mlua::Result<Function> {
        let natives = lua.create_table()?;
        let find = move |_: &Lua, (chunk, line): (BString, u32)| {
            let Location { file, source, .. } = place(&chunk, line);
            Ok((file, source))
        };
        natives.set("place", lua.create_function(find)?)?;
        let own = self.clone();
        let stops = move |_: &Lua, (file, line, reason): (String, u32, String)| {
            Ok(own.stops(file, line, &reason))
        };
        natives.set("stops", lua.create_function(stops)?)?;
        let own = self.clone();
        let act = move |_: &Lua, (action, argument): (String, Option<BString>)| {
            Ok(own.act(&action, &text::readable(&argument.unwrap_or_default())))
        };
        natives.set("act", lua.create_function(act)?)?;
        let show: Function = own_chunk(lua, SHOW)?.call(())?;
        own_chunk(lua, include_str!("debugger.lua"))?.call((natives, show))
    }

    /// If it does, the clock waits until the prompt resumes.
    fn stops(&self, file: String, line: u32, reason: &str) -> bool {
        if self.is_stopped.get() || self.has_input_ended.get() || watchdog::is_stopping() {
            return false;
        }
        let stops = match reason {
            "failure" => {
                !self.expects_failure.get() && self.failures.borrow_mut().insert((file, line))
            }
            _ => self.reach_breakpoint(&file, line) || self.is_stepping.get() || reason == "next",
        };
        if stops {
            self.is_stepping.set(false);
            self.set_stopped(true);
        }
        stops
    }

    fn reach_breakpoint(&self, file: &str, line: u32) -> bool {
        let mut breakpoints = self.breakpoints.borrow_mut();
        let here = breakpoints.iter_mut().filter(|(it, _)| it.line == line && it.is_in(file));
        here.map(|(_, is_reached)| *is_reached = true).count() > 0
    }

    fn set_stopped(&self, is_stopped: bool) {
        self.is_stopped.set(is_stopped);
        watchdog::set_paused(is_stopped);
    }

    fn act(&self, action: &str, argument: &str) -> Option<String> {
        match action {
            "read" => {
                let line = self.terminal.read_line();
                self.has_input_ended.set(line.is_none());
                return line;
            }
            "write" => self.terminal.write_line(argument),
            "console" => self.run_command(argument),
            "break" => match argument.parse() {
                Ok(breakpoint) => self.breakpoints.borrow_mut().push((breakpoint, true)),
                Err(reason) => self.terminal.write_line(&reason),
            },
            "quit" => self.terminal.quit(),
            _ => {
                self.is_stepping.set(action == "step");
                self.set_stopped(false);
            }
        }
        None
    }

    fn run_command(&self, command: &str) {
        let server = self.server.borrow().upgrade();
        match server.filter(|server| server.halted().is_none()) {
            Some(server) => server.console(command),
            None => self.terminal.write_line("No server is running."),
        }
    }
}
