//! The only code that touches LuaJIT's C API: native functions, stack frames, hooks and `ffi`.

pub mod fast_reads;
pub mod frames;
pub mod native;
pub mod variables;
pub mod watchdog;

use std::ffi::c_int;

use mlua::{Function, Lua, LuaOptions, StdLib, ffi};

/// `LUAJIT_MODE_WRAPCFUNC | LUAJIT_MODE_ON`.
const WRAP_C_FUNCTIONS: c_int = 0x10 | 0x100;

unsafe extern "C-unwind" {
    fn luaJIT_setmode(state: *mut ffi::lua_State, index: c_int, mode: c_int) -> c_int;
    fn sappsim_share_table_constants(state: *mut ffi::lua_State);
}

/// A state with every standard library. The sandbox has yet to contain them.
pub fn new_state() -> Lua {
    // SAFETY: `debug` and `ffi` let a script break mlua's invariants. SAPP gives scripts both, so
    // we must; `check` and `test` run them in worker processes for that reason.
    let first = unsafe { Lua::unsafe_new_with(StdLib::NONE, LuaOptions::default()) };
    // The first handle runs a full collection when it is dropped, which is cheap only now. Closing
    // the state frees everything anyway.
    let lua = first.clone();
    drop(first);
    lua.load_std_libs(StdLib::ALL).expect("a new state has room for its libraries");
    // SAFETY: this is the sequence that LuaJIT's manual gives, and it leaves the stack as it was.
    unsafe {
        ffi::lua_pushlightuserdata(lua.state(), widen_result as *mut _);
        luaJIT_setmode(lua.state(), -1, WRAP_C_FUNCTIONS);
        ffi::lua_pop(lua.state(), 1);
    }
    lua
}

/// What the state's objects take. mlua's own count is of the arena's whole pieces.
pub fn bytes_in_use(lua: &Lua) -> usize {
    // SAFETY: these two requests only read a counter.
    let count = |request| unsafe { ffi::lua_gc(lua.state(), request, 0) as usize };
    count(ffi::LUA_GCCOUNT) * 1024 + count(ffi::LUA_GCCOUNTB)
}

/// Gives `probed` the table constructors' constants of `original`, from whose bytecode it was made.
///
/// Loading bytecode builds those tables in another order than compiling does, which would change
/// the order of `pairs`.
pub fn share_table_constants(
    lua: &Lua,
    probed: &Function,
    original: &Function,
) -> mlua::Result<()> {
    // SAFETY: both are Lua functions, and adding probes keeps every function's constants in place.
    unsafe {
        lua.exec_raw((probed, original), |state| {
            sappsim_share_table_constants(state);
            ffi::lua_pop(state, 2);
        })
    }
}

/// On x86-64 this LuaJIT reads a C function's `int` result as 64 bits. Rust may leave anything in
/// the upper half, as the ABI allows, and the interpreter would then fault.
unsafe extern "C-unwind" fn widen_result(
    state: *mut ffi::lua_State,
    function: ffi::lua_CFunction,
) -> usize {
    // SAFETY: LuaJIT passes the function that it would itself have called with this state.
    unsafe { function(state) as u32 as usize }
}
