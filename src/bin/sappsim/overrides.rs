//! The `[[overrides]]` of `sappsim.toml`: sets of other values for scripts' settings.

use std::collections::BTreeMap;

use sappsim::check::{Override, lua_string};
use sappsim_halo::text;
use toml::{Table, Value};

/// By script.
pub type OverrideSet = BTreeMap<String, Table>;

/// A table of TOML stands for the paths into it, since `a.b = 1` and `a = { b = 1 }` are one to TOML.
pub fn list(set: &OverrideSet) -> Vec<Override> {
    let mut overrides = Vec::new();
    for (script, settings) in set {
        for (name, value) in settings {
            add(&mut overrides, script, name.clone(), value);
        }
    }
    overrides
}

fn add(overrides: &mut Vec<Override>, script: &str, name: String, value: &Value) {
    match value {
        Value::Table(fields) if !fields.is_empty() => {
            for (key, value) in fields {
                add(overrides, script, format!("{name}.{key}"), value);
            }
        }
        _ => overrides.push(Override { script: script.into(), name, value: as_lua(value) }),
    }
}

fn as_lua(value: &Value) -> String {
    let string = |text: &str| lua_string(&text::to_ansi(text));
    let table = |entries: Vec<String>| format!("{{{}}}", entries.join(", "));
    match value {
        Value::String(text) => string(text),
        Value::Integer(number) => number.to_string(),
        Value::Float(number) if number.is_nan() => "0/0".into(),
        Value::Float(number) => number.to_string().replace("inf", "1/0"),
        Value::Boolean(value) => value.to_string(),
        Value::Datetime(moment) => string(&moment.to_string()),
        Value::Array(items) => table(items.iter().map(as_lua).collect()),
        Value::Table(fields) => table(
            fields
                .iter()
                .map(|(key, value)| format!("[{}] = {}", string(key), as_lua(value)))
                .collect(),
        ),
    }
}
