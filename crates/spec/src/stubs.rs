//! LuaLS definitions for editors: of SAPP's API from its tables, and of the spec API from its source.

use std::fmt::Write;

use sappsim_lua::api::{self, Function};
use sappsim_sapp::Callback;

use crate::parts;

const HEADER: &str = "---@meta\n-- Written by `sappsim init`. Run it again after an upgrade.\n";
const GLOBALS: [(&str, &str); 4] = [
    ("halo_type", r#""CE"|"PC""#),
    ("lua_api_version", "string"),
    ("sapp_version", "string"),
    ("pid", "integer"),
];

/// The parts that declare what specs use, each with the start of the line before which all is private.
const PUBLIC_PARTS: [(&str, &str); 5] = [
    ("sim", ""),
    ("scene", ""),
    ("scripts", ""),
    ("spies", ""),
    ("framework", "local function add_test"),
];
const HOOKS: &str =
    "setup teardown before_each after_each lazy_setup lazy_teardown strict_setup strict_teardown";
const CHAINS: &str = "
context, test, spec = describe, it, it

---Also has busted's assertions, such as `assert.equal` and `assert.spy(it).was.called_with(1)`.
---@type any
assert = nil

---Stand-ins for the arguments of `called_with`, such as `match._` and `match.is_string()`.
---@type any
match = nil
";

/// SAPP's API.
pub fn sapp() -> String {
    let mut text = format!("{HEADER}\n---The events that `register_callback` takes.\ncb = {{\n");
    for callback in Callback::ALL {
        _ = writeln!(text, "  ---`({})` {}", callback.parameters(), callback.summary());
        _ = writeln!(text, "  {} = {},", callback.name(), callback.number());
    }
    text += "}\n\n";
    for (name, kind) in GLOBALS {
        _ = writeln!(text, "---@type {kind}\n{name} = nil");
    }
    text.extend(api::functions().map(function_stub));
    text
}

fn function_stub(function: &Function) -> String {
    let mut text = format!("\n---{}\n", function.summary);
    let mut names = Vec::new();
    for (name, kind) in function.parameters().filter_map(|it| it.split_once(": ")) {
        _ = writeln!(text, "---@param {name} {kind}");
        names.push(name.trim_end_matches('?'));
    }
    if let Some((_, results)) = function.signature.split_once("): ") {
        _ = writeln!(text, "---@return {results}");
    }
    _ = writeln!(text, "function {}({}) end", function.name(), names.join(", "));
    text
}

/// Every public declaration of the spec API, with the annotations above it.
pub fn spec() -> String {
    let lines = PUBLIC_PARTS.iter().flat_map(|(name, start)| {
        let lines = parts::source(name).unwrap_or_default().lines();
        lines.skip_while(move |line| !line.starts_with(start))
    });
    let mut text = format!("{HEADER}\nsim, spy, stub, mock = {{}}, {{}}, {{}}, {{}}\n");
    let mut comments = String::new();
    for line in lines {
        if line.starts_with("---") {
            _ = writeln!(comments, "{line}");
            continue;
        }
        if line.starts_with("function ") && !line.contains("__") {
            _ = writeln!(text, "\n{comments}{line} end");
        } else if comments.contains("---@class") || comments.starts_with("---@alias") {
            let declaration = if line.starts_with("local ") { line } else { "" };
            _ = writeln!(text, "\n{comments}{declaration}");
        }
        comments.clear();
    }
    for hook in HOOKS.split(' ') {
        _ = writeln!(text, "\n---@param hook function\nfunction {hook}(hook) end");
    }
    text + CHAINS
}
