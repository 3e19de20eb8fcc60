//! Copies values from one Lua state into another.

use std::collections::HashMap;
use std::ffi::c_void;

use mlua::{Lua, MultiValue, Table, Value};

const MAX_DEPTH: usize = 200;

/// Tables are copied whole, without metatables. Functions and the like become their type's name.
pub fn copy(values: &MultiValue, into: &Lua) -> mlua::Result<MultiValue> {
    let mut copies = HashMap::new();
    values.iter().map(|value| copy_value(value, into, &mut copies, 0)).collect()
}

fn copy_value(
    value: &Value,
    into: &Lua,
    copies: &mut HashMap<*const c_void, Table>,
    depth: usize,
) -> mlua::Result<Value> {
    Ok(match value {
        Value::Nil | Value::Boolean(_) | Value::Integer(_) | Value::Number(_) => value.clone(),
        Value::String(text) => Value::String(into.create_string(text.as_bytes())?),
        Value::Table(_) if depth == MAX_DEPTH => {
            return Err(mlua::Error::runtime(format!("tables nest more than {MAX_DEPTH} deep")));
        }
        Value::Table(table) => {
            if let Some(copy) = copies.get(&table.to_pointer()) {
                return Ok(Value::Table(copy.clone()));
            }
            let copy = into.create_table()?;
            copies.insert(table.to_pointer(), copy.clone());
            table.for_each(|key: Value, value: Value| {
                copy.raw_set(
                    copy_value(&key, into, copies, depth + 1)?,
                    copy_value(&value, into, copies, depth + 1)?,
                )
            })?;
            Value::Table(copy)
        }
        other => Value::String(into.create_string(format!("<{}>", other.type_name()))?),
    })
}
