//! The fast paths of the `read_` functions and `get_var`, which LuaJIT compiles into a script's loops.
//!
//! `fast_reads.lua` reaches the server through `ffi`. It leaves to the native function whatever might
//! raise an error or a finding.

use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::rc::Rc;

use mlua::{LightUserData, Lua};
use sappsim_halo::memory;
use sappsim_sapp::Server;
use sappsim_world::PlayerIndex;

const MAX_VALUE_LENGTH: usize = 64;

/// The fast paths are open only while the script runs and may use the API.
pub struct FastReads(Box<SharedWithLua>);

struct SharedWithLua {
    /// The address of the server's page table, or 0.
    pages: Cell<usize>,
    /// Holding it keeps that table where it is.
    server: RefCell<Option<Rc<Server>>>,
    value: Cell<[u8; MAX_VALUE_LENGTH]>,
}

impl FastReads {
    pub fn new() -> Self {
        let value = Cell::new([0; MAX_VALUE_LENGTH]);
        Self(Box::new(SharedWithLua { pages: Cell::new(0), server: RefCell::default(), value }))
    }

    pub fn open(&self, server: &Rc<Server>) {
        self.0.pages.set(server.with(|state| state.memory.page_table_address()));
        self.0.server.replace(Some(server.clone()));
    }

    pub fn close(&self) {
        self.0.pages.set(0);
        self.0.server.take();
    }

    /// Wraps the native functions of `lua`, which must be closed before this is dropped.
    pub fn install(&self, lua: &Lua) -> mlua::Result<()> {
        let pointers: [*mut c_void; 4] = [
            std::ptr::from_ref(&*self.0).cast_mut().cast(),
            self.0.pages.as_ptr().cast(),
            self.0.value.as_ptr().cast(),
            read_variable as *mut c_void,
        ];
        let [shared, pages, value, read] = pointers.map(LightUserData);
        let sizes = (memory::GAME_STATE.0, memory::END.0, memory::LOW_END.0, memory::PAGE_BITS);
        let chunk = crate::sandbox::own_chunk(lua, include_str!("fast_reads.lua"))?;
        chunk.call((shared, pages, value, read, sizes.0, sizes.1, sizes.2, sizes.3))
    }
}

/// Puts the value of a built-in `$variable` into `shared`, and gives its length, or else -1.
/// Compiled code calls it, so it must not call Lua.
unsafe extern "C" fn read_variable(
    shared: &SharedWithLua,
    player: f64,
    text: *const u8,
    length: u32,
) -> i32 {
    // SAFETY: `fast_reads.lua` passes a Lua string and its length.
    let text = unsafe { std::slice::from_raw_parts(text, length as usize) };
    let server = shared.server.borrow();
    let index = PlayerIndex::from_number(player as i64);
    // Asking about an empty slot may be a slip, which only the slow path notices.
    let server =
        server.as_ref().filter(|server| index.is_none_or(|index| server.is_present(index)));
    let Some(value) = server.and_then(|it| it.read_builtin(text, index)) else {
        return -1;
    };
    if value.len() > MAX_VALUE_LENGTH || !value.is_ascii() {
        return -1;
    }
    let mut bytes = [0; MAX_VALUE_LENGTH];
    bytes[..value.len()].copy_from_slice(value.as_bytes());
    shared.value.set(bytes);
    value.len() as i32
}
