//! Calling into a script, and what is printed and reported when that fails.

use std::rc::Rc;

use mlua::{Function, MultiValue};
use sappsim_findings::{Finding, Marks, Symptom};
use sappsim_halo::text;
use sappsim_sapp::{Callback, Halt, Kind, Location, Server};

use super::{Handler, Script, blame};
use crate::Failure;
use crate::sandbox::replacement_hint;

/// Callbacks that raise callbacks this deep are not going to stop.
const MAX_DEPTH: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Occasion {
    TopLevel,
    Step(&'static str),
    Callback(Callback),
    Timer,
    Call,
}

impl Occasion {
    pub fn event(self) -> &'static str {
        match self {
            Self::TopLevel => "top level",
            Self::Step(name) => name,
            Self::Callback(callback) => callback.name(),
            Self::Timer => "timer",
            Self::Call => "lua_call",
        }
    }

    /// What SAPP's error line starts with.
    fn error_prefix(self, function: &str) -> String {
        match self {
            Self::TopLevel => "LoadScript".into(),
            Self::Step(name) => name.into(),
            Self::Callback(callback) if callback.event_name().is_some() => {
                format!("EventCallback >> {function}")
            }
            Self::Callback(_) => format!("LuaEventCallback >> {function}"),
            Self::Timer => format!("LuaTimer >> {function}"),
            Self::Call => format!("CallFunction >> {function}"),
        }
    }
}

/// A call into a script that is under way.
pub struct Call {
    pub script: Rc<Script>,
    occasion: Occasion,
    handler: Option<Handler>,
}

impl Call {
    pub fn location(&self) -> Location {
        self.complete(self.script.sandbox.location())
    }

    /// Adds what the stack does not show: the event, and the name by which SAPP called.
    fn complete(&self, mut location: Location) -> Location {
        let script = &self.script;
        let name = self
            .handler
            .as_ref()
            .map_or(self.occasion.event().into(), |handler| text::readable(&handler.name));
        if location.file.is_none() {
            // A timer may call the API directly, and a tail call leaves no frame.
            let frames = self.handler.as_ref().map_or(&[][..], |handler| &handler.site);
            location = Location { traceback: location.traceback, ..script.sandbox.locate(frames) };
        }
        let first_line =
            script.function(name.as_bytes()).and_then(|function| function.info().line_defined);
        if let (Some(outermost), Some(line)) = (location.traceback.last_mut(), first_line)
            && let Some(start) = outermost.strip_suffix(&format!("the function at line {line}"))
        {
            *outermost = format!("{start}{name}");
        }
        let file =
            location.file.or_else(|| Some(script.file.clone()).filter(|file| !file.is_empty()));
        Location { file, event: Some(self.occasion.event().into()), ..location }
    }
}

impl Script {
    /// Returns the function's results, or `None` if it has failed, which is then reported.
    pub(super) fn invoke(
        self: &Rc<Self>,
        occasion: Occasion,
        function: Function,
        arguments: MultiValue,
        handler: Option<&Handler>,
    ) -> Option<MultiValue> {
        let (host, server) = (self.host.upgrade()?, self.server.upgrade()?);
        if server.halted().is_none() && host.calls.borrow().len() >= MAX_DEPTH {
            let event = occasion.event();
            server.report(Kind::Crash, format!("callbacks raise each other {MAX_DEPTH} deep, through {event}: the server's stack would overflow"));
            server.halt(Halt::Crashed);
        }
        if server.halted().is_some() {
            return None;
        }
        if !self.is_running() {
            self.blame().start_call();
        }
        host.calls.borrow_mut().push(Call {
            script: self.clone(),
            occasion,
            handler: handler.cloned(),
        });
        if self.may_use_api() && host.spies.is_empty() {
            self.fast_reads.open(&server);
        }
        let event = occasion.event();
        let outcome = match &host.setup.meter {
            Some(meter) => {
                let name = handler.map_or(event.as_bytes(), |handler| &handler.name);
                let place = || self.sandbox.start_of(&function);
                let run = || self.sandbox.call(function.clone(), arguments, event);
                meter.charge((&self.name, event, name), || host.work(), place, run)
            }
            None => self.sandbox.call(function, arguments, event),
        };
        let call = host.calls.borrow_mut().pop()?;
        if !self.is_running() {
            self.fast_reads.close();
        }
        self.may_use_api.set(
            self.is_loaded() || self.is_running() || occasion == Occasion::Step("OnScriptUnload"),
        );
        let failure = match outcome {
            Ok(results) => return Some(results),
            // The error only carried the script out of a server that had already stopped.
            Err(_) if server.halted().is_some() => return None,
            Err(failure) => failure,
        };
        if failure.kind == Kind::LuaError {
            let name = handler.map(|handler| text::from_ansi(&handler.name)).unwrap_or_default();
            server.print(format!(
                "{} >> Lua Error: {}",
                occasion.error_prefix(&name),
                text::from_ansi(&failure.raw_message)
            ));
        } else {
            server.halt(Halt::Crashed);
        }
        self.report_failure(&call, *failure);
        None
    }

    pub(super) fn is_running(&self) -> bool {
        let is_own = |call: &Call| std::ptr::eq(&*call.script, self);
        self.host.upgrade().is_some_and(|host| host.calls.borrow().iter().any(is_own))
    }

    fn report_failure(&self, call: &Call, failure: Failure) {
        let mut failure = self.sandbox.module_failure(&failure).unwrap_or(failure);
        // What was not emulated has been reported already.
        if failure.is_our_own {
            return;
        }
        if let Symptom::UncallableGlobal(name) = &failure.symptom {
            failure.message += &self.similar_function(name);
        }
        let source = failure.location.source.as_deref().unwrap_or_default();
        failure.message += &replacement_hint(&failure.message, source).unwrap_or_default();
        if failure.kind == Kind::LuaError && call.occasion == Occasion::TopLevel {
            failure.kind = Kind::Load;
        }
        let Some(server) = self.server.upgrade() else { return };
        let finding =
            server.new_finding(failure.kind, failure.message, call.complete(failure.location));
        let marks = Marks { values: failure.values, ..Marks::default() };
        self.report_with_suspects(&server, Finding { symptom: failure.symptom, marks, ..finding });
    }

    /// The crash that the running API call causes, with what its line holds. A debugger stops there.
    pub(crate) fn examine_crash(&self, crash: Finding) -> Finding {
        let marks = Marks { values: self.sandbox.values(), ..Marks::default() };
        self.sandbox.stop_for(&crash.message);
        Finding { marks, ..crash }
    }

    /// Reports an error or a crash that may depend on a gap of ours.
    pub(crate) fn report_with_suspects(&self, server: &Server, failure: Finding) {
        let failure = Finding { suspects: self.blame().suspects(), ..failure };
        let is_left_open = self.host.upgrade().is_some_and(|host| host.setup.leaves_blame_open);
        server.report_finding(if is_left_open { failure } else { blame::without_replay(failure) });
    }

    /// Gives `OnError` the message while the failing frames are still on the stack.
    pub(super) fn call_on_error(self: &Rc<Self>, message: &[u8]) {
        if crate::raw::watchdog::is_stopping() {
            return;
        }
        if let Some(on_error) = self
            .function(b"OnError")
            .filter(|_| self.may_use_api() && !self.is_handling_error.replace(true))
        {
            self.invoke(
                Occasion::Step("OnError"),
                on_error,
                MultiValue::from_vec(vec![self.string(message)]),
                None,
            );
            self.is_handling_error.set(false);
        }
    }
}
