//! The Lua stack of whichever coroutine has called into Rust.

use std::cell::Cell;
use std::ffi::{CStr, c_char};
use std::ptr;

use mlua::ffi;

thread_local! {
    static CALLER: Cell<*mut ffi::lua_State> = const { Cell::new(ptr::null_mut()) };
}

/// A Lua function that is running.
#[derive(Clone, Debug)]
pub struct Frame {
    /// The chunk's name, as it was loaded.
    pub chunk: Vec<u8>,
    pub line: u32,
    pub name: Option<String>,
    /// 0 for a chunk's top level.
    pub first_line: u32,
}

/// Runs `action` with [`current`] reading from `state`.
///
/// # Safety
/// `state` must be a Lua thread that is in a C function or a hook until `action` returns.
#[inline]
pub(super) unsafe fn within<T>(state: *mut ffi::lua_State, action: impl FnOnce() -> T) -> T {
    struct Restore(*mut ffi::lua_State);
    impl Drop for Restore {
        fn drop(&mut self) {
            CALLER.set(self.0);
        }
    }
    let _restore = Restore(CALLER.replace(state));
    action()
}

/// Null outside a native.
pub(super) fn caller() -> *mut ffi::lua_State {
    CALLER.get()
}

/// The innermost Lua frames, up to `limit`, of the code that has called the running native.
pub fn current(limit: usize) -> Vec<Frame> {
    read(limit, c"Sln")
}

/// The same without the functions' names, which take long to find.
pub fn current_unnamed(limit: usize) -> Vec<Frame> {
    read(limit, c"Sl")
}

fn read(limit: usize, fields: &CStr) -> Vec<Frame> {
    let (state, mut frames) = (CALLER.get(), Vec::new());
    // SAFETY: `within` vouches for the state. Lua fills in `info`, for which zeros are a valid
    // start, and its strings outlive the frames that they describe.
    unsafe {
        let text = |text: *const c_char| (!text.is_null()).then(|| CStr::from_ptr(text).to_bytes());
        let mut info: ffi::lua_Debug = std::mem::zeroed();
        let mut level = 0;
        while frames.len() < limit
            && !state.is_null()
            && ffi::lua_getstack(state, level, &mut info) != 0
        {
            level += 1;
            if ffi::lua_getinfo(state, fields.as_ptr(), &mut info) != 0 && info.currentline > 0 {
                frames.push(Frame {
                    chunk: text(info.source).unwrap_or_default().to_vec(),
                    line: info.currentline as u32,
                    name: text(info.name).map(|name| String::from_utf8_lossy(name).into_owned()),
                    first_line: info.linedefined.max(0) as u32,
                });
            }
        }
    }
    frames
}
