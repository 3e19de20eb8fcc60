//! Lua's one hook and its uses: counting instructions, and stopping endless code.
//!
//! Compiled code slows while a hook is set, so the stop hook is set only when time is up, by a
//! thread that watches each thread that runs Lua.

use std::cell::{Cell, RefCell};
use std::ffi::CStr;
use std::sync::atomic::{AtomicU32, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, Weak};
use std::time::Duration;

use mlua::{Lua, ffi};

use super::frames::{self, Frame};

const POLL: Duration = Duration::from_millis(50);
/// Code that is still running this many polls after the stop hook was set is inside a C function.
const STALL_POLLS: u64 = 30;
/// Instructions are counted in batches of this many. A prime keeps out of step with loops.
const COUNTED_BATCH: u16 = 13;
/// Text that scripts hand over, such as timers' arguments, is not within their states' own limits.
/// A process may have this much for each thread that runs Lua.
pub const PROCESS_MEMORY_LIMIT: usize = 1 << 30;
const STOPPED_FRAMES: usize = 16;

static TIME_LIMIT_MS: AtomicU64 = AtomicU64::new(5000);
static WATCHED_THREADS: AtomicUsize = AtomicUsize::new(0);
static STALL_HANDLER: OnceLock<Box<dyn Fn(Stall) + Send + Sync>> = OnceLock::new();

/// Sets how long one call into a script may take, for the whole process.
pub fn set_time_limit(limit: Duration) {
    TIME_LIMIT_MS.store(limit.as_millis() as u64, Relaxed);
}

pub fn time_limit() -> Duration {
    Duration::from_millis(TIME_LIMIT_MS.load(Relaxed))
}

/// Names what to call, on another thread, when a script cannot be stopped. It should end the process.
pub fn set_stall_handler(handler: impl Fn(Stall) + Send + Sync + 'static) {
    STALL_HANDLER.get_or_init(|| Box::new(handler));
}

/// A call that has run out of time where no hook reaches, or has filled the process's memory.
#[derive(Clone, Debug)]
pub struct Stall {
    pub file: Arc<str>,
    pub event: &'static str,
    /// Known only under coverage, and if the call has reached a line for the first time.
    pub line: Option<u32>,
    pub limit: Duration,
    pub is_out_of_memory: bool,
}

struct Running {
    /// Null while it is being closed.
    state: *mut ffi::lua_State,
    file: Arc<str>,
    event: &'static str,
}

// SAFETY: the watching thread only passes the state to `lua_sethook`, which LuaJIT allows at any
// time, and only while it holds the lock that keeps the call from ending.
unsafe impl Send for Running {}

#[derive(Default)]
struct Calls {
    stack: Vec<Running>,
    /// Changes whenever there is progress that restarts the clock.
    serial: u64,
    is_paused: bool,
}

#[derive(Default)]
struct Watched {
    calls: Mutex<Calls>,
    last_line: AtomicU32,
}

impl Watched {
    fn calls(&self) -> MutexGuard<'_, Calls> {
        self.calls.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
    }
}

thread_local! {
    static WATCHED: Arc<Watched> = {
        let watched = Arc::default();
        let weak = Arc::downgrade(&watched);
        std::thread::spawn(move || watch(&weak));
        watched
    };
    static IN_SCRIPT: Cell<bool> = const { Cell::new(false) };
    static INSTRUCTIONS: Cell<u64> = const { Cell::new(0) };
    static STOPPED_AT: RefCell<Option<Vec<Frame>>> = const { RefCell::new(None) };
}

/// What is about to run.
pub struct Watch<'a> {
    pub lua: &'a Lua,
    pub file: &'a Arc<str>,
    pub event: &'static str,
    /// Whether calls inside this one each get the full time, as a spec's calls into scripts do.
    pub is_patient: bool,
}

impl Watch<'_> {
    /// Runs `call`. If it had to be stopped, also returns where it was.
    pub fn run<T>(self, call: impl FnOnce() -> T) -> (T, Option<Vec<Frame>>) {
        let state = self.lua.state();
        let is_outermost = !IN_SCRIPT.replace(!self.is_patient);
        let change_calls = |change: &dyn Fn(&mut Vec<Running>)| {
            WATCHED.with(|watched| {
                let mut calls = watched.calls();
                calls.serial += u64::from(is_outermost);
                change(&mut calls.stack);
            });
        };
        if is_outermost {
            note_new_line(0);
        }
        change_calls(&|stack| {
            stack.push(Running { state, file: self.file.clone(), event: self.event })
        });
        let result = call();
        change_calls(&|stack| _ = stack.pop());
        IN_SCRIPT.set(!is_outermost);
        // SAFETY: as above. Time may have run out just as the call ended, so look at the hook itself.
        unsafe {
            if ffi::lua_gethookmask(state) == ffi::LUA_MASKCOUNT
                && ffi::lua_gethookcount(state) == 1
            {
                ffi::lua_sethook(state, None, 0, 0);
            }
        }
        (result, STOPPED_AT.take())
    }
}

/// Watches a state being closed, until this is dropped. Its finalizers run then, and may never end.
pub struct Closing(());

impl Closing {
    pub fn begin(file: Arc<str>) -> Self {
        let running = Running { state: std::ptr::null_mut(), file, event: "__gc" };
        // Both this and its end fail only as the thread ends.
        _ = WATCHED.try_with(|watched| {
            let mut calls = watched.calls();
            calls.serial += u64::from(calls.stack.is_empty());
            calls.stack.push(running);
        });
        Self(())
    }
}

impl Drop for Closing {
    fn drop(&mut self) {
        _ = WATCHED.try_with(|watched| watched.calls().stack.pop());
    }
}

/// Restarts the clock of a patient call, which has shown that it is getting on.
pub fn note_progress() {
    if !IN_SCRIPT.get() {
        WATCHED.with(|watched| watched.calls().serial += 1);
    }
}

/// While it is paused, the clock of this thread's calls stays at 0.
pub fn set_paused(is_paused: bool) {
    WATCHED.with(|watched| watched.calls().is_paused = is_paused);
}

/// Whether a call is being stopped. No hook runs inside its error handler, so no more Lua may.
pub fn is_stopping() -> bool {
    STOPPED_AT.with_borrow(Option::is_some)
}

/// The running call has reached a line of its script for the first time. With 0, it has yet to.
pub fn note_new_line(line: u32) {
    WATCHED.with(|watched| watched.last_line.store(line, Relaxed));
}

/// The last such line. A call that is stuck or fills the memory is usually there, or close by.
pub fn last_line() -> Option<u32> {
    Some(WATCHED.with(|watched| watched.last_line.load(Relaxed))).filter(|&line| line > 0)
}

/// From now on, `lua` is interpreted, and adds to [`instruction_count`].
pub fn count_instructions(lua: &Lua) -> mlua::Result<()> {
    lua.load("jit.off()").exec()?;
    // SAFETY: `lua` keeps the state open.
    unsafe { ffi::lua_sethook(lua.state(), Some(count), ffi::LUA_MASKCOUNT, COUNTED_BATCH.into()) };
    Ok(())
}

pub fn instruction_count() -> u64 {
    INSTRUCTIONS.get()
}

/// The standard library's Lua half is left out, so that a change of ours is not laid to a script.
unsafe extern "C-unwind" fn count(state: *mut ffi::lua_State, info: *mut ffi::lua_Debug) {
    // SAFETY: Lua calls this as a hook of `state`, with a record for `lua_getinfo` to fill in.
    let chunk = unsafe {
        ffi::lua_getinfo(state, c"S".as_ptr(), info);
        CStr::from_ptr((*info).source)
    };
    if chunk.to_bytes() != crate::sandbox::OWN_CHUNK.as_bytes() {
        INSTRUCTIONS.set(INSTRUCTIONS.get() + u64::from(COUNTED_BATCH));
    }
}

fn watch(watched: &Weak<Watched>) {
    WATCHED_THREADS.fetch_add(1, Relaxed);
    let (mut serial, mut polls) = (0, 0);
    while let Some(watched) = watched.upgrade() {
        std::thread::sleep(POLL);
        let limit = PROCESS_MEMORY_LIMIT.saturating_mul(WATCHED_THREADS.load(Relaxed));
        let is_out_of_memory =
            memory_stats::memory_stats().is_some_and(|it| it.physical_mem > limit);
        let calls = watched.calls();
        polls = if std::mem::replace(&mut serial, calls.serial) == calls.serial && !calls.is_paused
        {
            polls + 1
        } else {
            0
        };
        let allowed = (time_limit().as_millis() / POLL.as_millis()) as u64;
        let Some(running) = calls.stack.last() else { continue };
        if polls > allowed && !running.state.is_null() {
            // SAFETY: see `Running`.
            unsafe { ffi::lua_sethook(running.state, Some(stop), ffi::LUA_MASKCOUNT, 1) };
        }
        let is_stalled = polls > allowed + STALL_POLLS;
        if let Some(handler) = STALL_HANDLER.get().filter(|_| is_stalled || is_out_of_memory) {
            let line = Some(watched.last_line.load(Relaxed)).filter(|&line| line > 0);
            let (file, event) = (running.file.clone(), running.event);
            handler(Stall { file, event, line, limit: time_limit(), is_out_of_memory });
        }
    }
    WATCHED_THREADS.fetch_sub(1, Relaxed);
}

/// Raises an error at every instruction, so that no `pcall` can go on.
unsafe extern "C-unwind" fn stop(state: *mut ffi::lua_State, _: *mut ffi::lua_Debug) {
    // SAFETY: Lua calls this as a hook of `state`, and a hook may raise an error.
    unsafe {
        STOPPED_AT.with_borrow_mut(|stopped| {
            stopped
                .get_or_insert_with(|| frames::within(state, || frames::current(STOPPED_FRAMES)));
        });
        ffi::lua_pushstring(state, c"stopped: out of time".as_ptr());
        ffi::lua_error(state);
    }
}
