//! Keeps the scripts' calls of some of the API's functions, for a spec to look at.

use std::cell::RefCell;

use mlua::{BString, IntoLua, Lua};

use crate::raw::native::{Arguments, Outcome, Returns, Value};

/// A spec takes the calls after each of its steps. One step keeps no more than this.
const MAX_CALLS: usize = 1_000_000;

#[derive(Default)]
pub struct Spies {
    functions: RefCell<Vec<String>>,
    calls: RefCell<Vec<SpiedCall>>,
}

pub struct SpiedCall {
    function: &'static str,
    arguments: Vec<Value>,
    results: Vec<Value>,
}

impl Spies {
    pub fn add(&self, function: String) {
        self.functions.borrow_mut().push(function);
    }

    pub fn take_calls(&self) -> Vec<SpiedCall> {
        self.calls.take()
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.functions.borrow().is_empty()
    }

    /// Runs `call`, and keeps it if it is spied on. Calls are kept in the order in which they begin.
    pub(crate) fn around(
        &self,
        function: &'static str,
        arguments: &Arguments,
        call: impl FnOnce() -> Outcome,
    ) -> Outcome {
        let position = self.calls.borrow().len();
        if position >= MAX_CALLS || self.functions.borrow().iter().all(|it| it != function) {
            return call();
        }
        let arguments = arguments.values();
        self.calls.borrow_mut().push(SpiedCall { function, arguments, results: Vec::new() });
        let outcome = call();
        if let Some(kept) = self.calls.borrow_mut().get_mut(position) {
            kept.results = match &outcome {
                Ok(Returns::One(value)) => vec![value.clone()],
                Ok(Returns::Several(values)) => values.clone(),
                _ => Vec::new(),
            };
        }
        outcome
    }
}

/// `{ name, arguments, results }`, where each list has its length in `n`.
impl IntoLua for SpiedCall {
    fn into_lua(self, lua: &Lua) -> mlua::Result<mlua::Value> {
        let pack = |values: Vec<Value>| {
            let list = lua.create_table_from([("n", values.len())])?;
            for (index, value) in (1..).zip(values) {
                match value {
                    Value::Nil => {}
                    Value::Boolean(value) => list.set(index, value)?,
                    Value::Number(value) => list.set(index, value)?,
                    Value::Bytes(bytes) => list.set(index, BString::from(bytes))?,
                }
            }
            list.into_lua(lua)
        };
        [self.function.into_lua(lua)?, pack(self.arguments)?, pack(self.results)?].into_lua(lua)
    }
}
