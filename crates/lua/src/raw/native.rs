//! Rust functions that Lua calls as plain C functions.
//!
//! mlua's own wrappers raise errors as userdata, which scripts cannot concatenate or match. These
//! raise strings, as SAPP's do, and cost about half as much a call.

use std::ffi::{CStr, c_int};
use std::marker::PhantomData;
use std::rc::Rc;

use mlua::{Function, LightUserData, Lua, ffi};

use super::frames;

unsafe extern "C-unwind" {
    fn sappsim_number_to_string(state: *mut ffi::lua_State, index: c_int);
}

/// The arguments of one call, counted from 0.
pub struct Arguments<'a> {
    state: *mut ffi::lua_State,
    count: usize,
    call: PhantomData<&'a ()>,
}

impl<'a> Arguments<'a> {
    pub fn count(&self) -> usize {
        self.count
    }

    fn type_of(&self, position: usize) -> c_int {
        if position >= self.count {
            return ffi::LUA_TNONE;
        }
        // SAFETY: the index is one of the running call's arguments.
        unsafe { ffi::lua_type(self.state, index(position)) }
    }

    pub fn is_nil(&self, position: usize) -> bool {
        self.type_of(position) <= ffi::LUA_TNIL
    }

    pub fn type_name(&self, position: usize) -> &'static str {
        // SAFETY: Lua's type names are static strings.
        unsafe { CStr::from_ptr(ffi::lua_typename(self.state, self.type_of(position))) }
            .to_str()
            .unwrap_or("?")
    }

    /// A table, a function or the like is given as its type's name, in angle brackets.
    pub fn values(&self) -> Vec<Value> {
        (0..self.count).map(|position| self.value(position)).collect()
    }

    fn value(&self, position: usize) -> Value {
        match self.type_of(position) {
            ffi::LUA_TNONE | ffi::LUA_TNIL => Value::Nil,
            ffi::LUA_TBOOLEAN => self.is_truthy(position).into(),
            ffi::LUA_TNUMBER => self.number(position).into(),
            ffi::LUA_TSTRING => self.bytes(position).map(<[u8]>::to_vec).into(),
            _ => format!("<{}>", self.type_name(position)).into(),
        }
    }

    pub fn is_truthy(&self, position: usize) -> bool {
        // SAFETY: as in `type_of`.
        position < self.count && unsafe { ffi::lua_toboolean(self.state, index(position)) } != 0
    }

    /// A number, or a string that reads as one.
    #[inline]
    pub fn number(&self, position: usize) -> Option<f64> {
        // SAFETY: as in `type_of`.
        (position < self.count && unsafe { ffi::lua_isnumber(self.state, index(position)) } != 0)
            // SAFETY: as in `type_of`.
            .then(|| unsafe { ffi::lua_tonumber(self.state, index(position)) })
    }

    /// A string, or a number as Lua writes it.
    ///
    /// The collector does not run here. A finalizer could call back in while the caller has a borrow.
    pub fn bytes(&self, position: usize) -> Option<&'a [u8]> {
        match self.type_of(position) {
            ffi::LUA_TSTRING => {}
            // SAFETY: the index is an argument of the running call, and that is a number.
            ffi::LUA_TNUMBER => unsafe { sappsim_number_to_string(self.state, index(position)) },
            _ => return None,
        }
        let mut length = 0;
        // SAFETY: the string stays on the stack, and so stays put, until the call returns.
        unsafe {
            let start = ffi::lua_tolstring(self.state, index(position), &mut length);
            Some(std::slice::from_raw_parts(start.cast(), length))
        }
    }
}

fn index(position: usize) -> c_int {
    position as c_int + 1
}

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Nil,
    Boolean(bool),
    Number(f64),
    Bytes(Vec<u8>),
}

/// What a native function gives back.
pub enum Returns {
    Nothing,
    One(Value),
    /// At most `LUA_MINSTACK`, for which Lua has made room.
    Several(Vec<Value>),
}

/// An error becomes a Lua error, after the caller's position.
pub type Outcome = Result<Returns, String>;
type Native = Box<dyn Fn(&Arguments) -> Outcome>;

/// A state's natives. They are not Lua's to collect: finalizers call them while the state closes.
#[derive(Default)]
struct Natives(Vec<Rc<Native>>);

pub fn function(
    lua: &Lua,
    native: impl Fn(&Arguments) -> Outcome + 'static,
) -> mlua::Result<Function> {
    let native: Rc<Native> = Rc::new(Box::new(native));
    let pointer = LightUserData(Rc::as_ptr(&native).cast_mut().cast());
    let mut natives = lua.remove_app_data::<Natives>().unwrap_or_default();
    natives.0.push(native);
    lua.set_app_data(natives);
    // SAFETY: the pointer becomes an upvalue, which leaves one closure on the stack. mlua drops
    // app data only after it has closed the state, so the pointer outlives the closure.
    unsafe { lua.exec_raw(pointer, |state| ffi::lua_pushcclosure(state, trampoline, 1)) }
}

unsafe extern "C-unwind" fn trampoline(state: *mut ffi::lua_State) -> c_int {
    // SAFETY: Lua calls this only as a closure made by `function`. Errors unwind through this frame
    // as C++ exceptions do, which "C-unwind" allows.
    unsafe {
        let native = &*ffi::lua_touserdata(state, ffi::lua_upvalueindex(1)).cast::<Native>();
        let arguments =
            Arguments { state, count: ffi::lua_gettop(state) as usize, call: PhantomData };
        let push = |value: &Value| match value {
            Value::Nil => ffi::lua_pushnil(state),
            Value::Boolean(value) => ffi::lua_pushboolean(state, (*value).into()),
            // LuaJIT keeps its type tags in NaNs, and makes a stray one harmless here.
            Value::Number(value) => ffi::lua_pushnumber(state, *value),
            Value::Bytes(bytes) => {
                _ = ffi::lua_pushlstring(state, bytes.as_ptr().cast(), bytes.len())
            }
        };
        match frames::within(state, || native(&arguments)) {
            Ok(Returns::Nothing) => 0,
            Ok(Returns::One(value)) => {
                push(&value);
                1
            }
            Ok(Returns::Several(values)) => {
                values.iter().take(ffi::LUA_MINSTACK as usize).inspect(|value| push(value)).count()
                    as c_int
            }
            Err(message) => {
                ffi::luaL_where(state, 1);
                push(&Value::Bytes(message.into_bytes()));
                ffi::lua_concat(state, 2);
                ffi::lua_error(state)
            }
        }
    }
}

impl From<bool> for Value {
    fn from(value: bool) -> Self {
        Self::Boolean(value)
    }
}

macro_rules! numbers_into_values {
    ($($number:ty)*) => {$(
        impl From<$number> for Value {
            fn from(number: $number) -> Self {
                Self::Number(number.into())
            }
        }
    )*};
}
numbers_into_values!(u8 i8 u16 i16 u32 i32 f32 f64);

impl From<Vec<u8>> for Value {
    fn from(bytes: Vec<u8>) -> Self {
        Self::Bytes(bytes)
    }
}

/// The server's text, one byte for each character.
impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Bytes(sappsim_halo::text::to_ansi(text).into_owned())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        if text.is_ascii() { Self::Bytes(text.into_bytes()) } else { text.as_str().into() }
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Nil, Into::into)
    }
}

pub fn one(value: impl Into<Value>) -> Outcome {
    Ok(Returns::One(value.into()))
}

pub fn nothing() -> Outcome {
    Ok(Returns::Nothing)
}
