//! The only code that touches LuaJIT's C API: native functions, stack frames and hooks.

pub mod frames;
pub mod native;
pub mod watchdog;

use mlua::{Lua, LuaOptions, StdLib};

/// A state with every standard library. The sandbox has yet to contain them.
pub fn new_state() -> Lua {
    // SAFETY: `debug` and `ffi` let a script break mlua's invariants. SAPP gives scripts both, so
    // we must; `check` and `test` run them in worker processes for that reason.
    unsafe { Lua::unsafe_new_with(StdLib::ALL, LuaOptions::default()) }
}
