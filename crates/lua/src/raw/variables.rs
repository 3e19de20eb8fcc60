//! The values of a running function's locals and upvalues, in few words. No Lua code is run.

use std::ffi::{CStr, c_char, c_int};

use mlua::ffi;
use sappsim_halo::text;

use super::frames::{self, Frame};

const MAX_TEXT: usize = 60;
const MAX_ENTRIES: usize = 6;
/// Whole numbers from here up are addresses and IDs, which people read in hexadecimal.
const FIRST_ADDRESS: f64 = 0x40_0000 as f64;
/// Enough for a function, a value, and a key and a value inside that.
const STACK_ROOM: c_int = 6;

/// Upvalues and then locals, of the innermost frame that is at the line of `frame`.
pub fn of_frame(frame: &Frame, is_wanted: impl Fn(&str) -> bool) -> Vec<(String, String)> {
    let state = frames::caller();
    let mut found: Vec<(String, String)> = Vec::new();
    // SAFETY: `frames::within` vouches for the state. Each value that is pushed is popped again, and
    // nothing here allocates in Lua or calls into it.
    unsafe {
        let mut info: ffi::lua_Debug = std::mem::zeroed();
        if state.is_null() || ffi::lua_checkstack(state, STACK_ROOM) == 0 {
            return found;
        }
        for level in 0.. {
            if ffi::lua_getstack(state, level, &mut info) == 0 {
                return found;
            }
            ffi::lua_getinfo(state, c"Sl".as_ptr(), &mut info);
            if info.currentline == frame.line as c_int
                && CStr::from_ptr(info.source).to_bytes() == frame.chunk
            {
                break;
            }
        }
        let mut take = |name: *const c_char| {
            if name.is_null() {
                return false;
            }
            let name = CStr::from_ptr(name).to_string_lossy();
            // A later variable hides an earlier one.
            found.retain(|(other, _)| *other != name);
            if is_wanted(&name) && ffi::lua_type(state, -1) != ffi::LUA_TFUNCTION {
                found.push((name.into(), describe(state, true)));
            }
            ffi::lua_pop(state, 1);
            true
        };
        ffi::lua_getinfo(state, c"f".as_ptr(), &mut info);
        (1..).find(|&index| !take(ffi::lua_getupvalue(state, -1, index)));
        ffi::lua_pop(state, 1);
        (1..).find(|&slot| !take(ffi::lua_getlocal(state, &info, slot)));
    }
    found
}

/// # Safety
/// `state` must be a Lua thread with a value on top of its stack, and room for two more.
unsafe fn describe(state: *mut ffi::lua_State, opens_tables: bool) -> String {
    // SAFETY: each value is read as the type that it has, so none is converted in place.
    unsafe {
        match ffi::lua_type(state, -1) {
            ffi::LUA_TNIL => "nil".into(),
            ffi::LUA_TBOOLEAN => (ffi::lua_toboolean(state, -1) != 0).to_string(),
            ffi::LUA_TNUMBER => describe_number(ffi::lua_tonumber(state, -1)),
            ffi::LUA_TSTRING => {
                let mut length = 0;
                let start = ffi::lua_tolstring(state, -1, &mut length);
                let bytes = std::slice::from_raw_parts(start.cast(), length.min(4 * MAX_TEXT));
                format!("{:?}", text::shortened(&text::readable(bytes), MAX_TEXT))
            }
            ffi::LUA_TTABLE if opens_tables => describe_table(state),
            ffi::LUA_TTABLE => "{...}".into(),
            other => {
                format!("<{}>", CStr::from_ptr(ffi::lua_typename(state, other)).to_string_lossy())
            }
        }
    }
}

/// # Safety
/// As for [`describe`], and the value must be a table.
unsafe fn describe_table(state: *mut ffi::lua_State) -> String {
    let mut entries = Vec::new();
    let mut has_more = false;
    // SAFETY: this is the usual traversal. It leaves the stack as it was, also when it stops early.
    unsafe {
        ffi::lua_pushnil(state);
        while ffi::lua_next(state, -2) != 0 {
            let is_function = ffi::lua_type(state, -1) == ffi::LUA_TFUNCTION;
            let value = describe(state, false);
            ffi::lua_pop(state, 1);
            // Other keys come in the order of their addresses, which differs from run to run.
            let has_plain_key =
                matches!(ffi::lua_type(state, -1), ffi::LUA_TNUMBER | ffi::LUA_TSTRING);
            if is_function || !has_plain_key {
                has_more = true;
            } else if entries.len() < MAX_ENTRIES {
                entries.push(format!("{} = {value}", as_key(&describe(state, false))));
            } else {
                has_more = true;
                ffi::lua_pop(state, 1);
                break;
            }
        }
    }
    entries.sort();
    entries.extend(has_more.then(|| "...".to_owned()));
    format!("{{{}}}", entries.join(", "))
}

fn as_key(described: &str) -> String {
    let bare = described.trim_matches('"');
    let is_name = bare.starts_with(|it: char| it.is_alphabetic() || it == '_')
        && bare.chars().all(|it| it.is_alphanumeric() || it == '_');
    if is_name { bare.into() } else { format!("[{described}]") }
}

pub fn describe_number(number: f64) -> String {
    if number.fract() == 0.0 && (FIRST_ADDRESS..=f64::from(u32::MAX)).contains(&number) {
        format!("0x{:X}", number as u32)
    } else if number.fract() == 0.0 && number.abs() < 1e15 {
        number.to_string()
    } else {
        // Most fractions have come from the game's 32-bit numbers.
        format!("{:?}", number as f32)
    }
}
