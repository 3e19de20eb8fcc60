//! A script's globals and top-level locals, by name. `variables.lua` does the work in its state.

use mlua::{Function, Lua, ObjectLike, Table, Value};
use sappsim_sapp::did_you_mean;

use super::Override;
use crate::Sandbox;
use crate::sandbox::own_chunk;

/// A wrong name with no near one is answered with this many of the right ones.
const MAX_LISTED: usize = 12;

pub(crate) struct Variables(Table);

impl Variables {
    /// For a state in which the script has yet to run.
    pub fn install<'a>(
        lua: &Lua,
        overrides: impl Iterator<Item = &'a Override>,
    ) -> mlua::Result<Self> {
        let functions: Table = own_chunk(lua, include_str!("variables.lua"))?.call(())?;
        // The last is applied first, and a table has to be replaced before a field of it is.
        let mut overrides: Vec<_> = overrides.collect();
        overrides.sort_by(|one, other| other.name.cmp(&one.name));
        for Override { name, value, .. } in overrides {
            functions.call_function::<()>("add_override", (name.as_str(), value.as_str()))?;
        }
        Ok(Self(functions))
    }

    /// Runs the script's top level, given as `chunk`, or else its `OnScriptLoad`. Meanwhile each
    /// override is applied as soon as its setting has a value.
    pub fn watch<T>(&self, chunk: Option<&Function>, run: impl FnOnce() -> T) -> T {
        // These fail only when the state is out of memory, which the run reports.
        _ = self.0.call_function::<()>("watch", chunk);
        let outcome = run();
        _ = self.0.call_function::<()>("stop_watching", ());
        outcome
    }

    /// Applies the overrides whose settings have never had a value, and says which name nothing.
    pub fn settle(&self, sandbox: &Sandbox) -> Vec<String> {
        let mut refusals = Vec::new();
        while let Ok((Some(path), value)) =
            self.0.call_function::<(Option<String>, Value)>("take_waiting", ())
        {
            let outcome = self.look_up(sandbox, &path, true).and_then(|_| self.write(&path, value));
            refusals.extend(outcome.err());
        }
        refusals
    }

    pub fn get(&self, sandbox: &Sandbox, path: &str) -> Result<Value, String> {
        self.look_up(sandbox, path, false)
    }

    pub fn set(&self, sandbox: &Sandbox, path: &str, value: Value) -> Result<(), String> {
        self.get(sandbox, path)?;
        self.write(path, value)
    }

    fn write(&self, path: &str, value: Value) -> Result<(), String> {
        self.0.call_function("set", (path, value)).map_err(|error| error.to_string())
    }

    /// A last key that holds nil is right if the source has that word. Unless `is_setting`, it may
    /// also be data, such as a player's name, as long as no key beside it is spelt nearly the same.
    fn look_up(&self, sandbox: &Sandbox, path: &str, is_setting: bool) -> Result<Value, String> {
        let found = self.0.call_function::<(bool, Value, Option<Table>)>("get", path);
        let gap = match found.map_err(|error| error.to_string())? {
            (false, ..) => {
                return Err(format!("'{path}' is not a name such as config.bonus or kills[1]"));
            }
            (true, value, None) => return Ok(value),
            (true, _, Some(gap)) => Gap::read(&gap).map_err(|error| error.to_string())?,
        };
        let Gap { key, is_variable, is_last, kind, mut names } = gap;
        let is_in_source = sandbox.has_word(&key);
        if !is_last && (kind != "nil" || is_in_source) {
            return Err(format!("in '{path}', '{key}' is a {kind} value and not a table"));
        }
        names.retain(|name| !is_variable || sandbox.has_word(name));
        names.sort();
        let hint = did_you_mean(&key, names.iter().map(String::as_str));
        let may_be_data = !is_variable && !is_setting && hint.is_empty();
        if is_last && (is_in_source || may_be_data) {
            return Ok(Value::Nil);
        }
        let what = if is_variable { "global or top-level local" } else { "field" };
        if !hint.is_empty() || names.is_empty() {
            return Err(format!("for '{path}', there is no {what} '{key}'{hint}"));
        }
        let more = if names.len() > MAX_LISTED { ", ..." } else { "" };
        names.truncate(MAX_LISTED);
        Err(format!(
            "for '{path}', there is no {what} '{key}'; there are {}{more}",
            names.join(", ")
        ))
    }
}

/// Where a path has led to nothing.
struct Gap {
    key: String,
    is_variable: bool,
    is_last: bool,
    /// The type of what is there.
    kind: String,
    /// The names beside it.
    names: Vec<String>,
}

impl Gap {
    fn read(table: &Table) -> mlua::Result<Self> {
        let names: Vec<mlua::BString> = table.get("names")?;
        Ok(Self {
            key: table.get("key")?,
            is_variable: table.get::<u32>("depth")? == 1,
            is_last: table.get("is_last")?,
            kind: table.get("kind")?,
            names: names.iter().map(ToString::to_string).collect(),
        })
    }
}
