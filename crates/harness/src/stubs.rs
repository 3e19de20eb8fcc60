//! LuaLS definitions for editors: of SAPP's API from its tables, and of the spec API from its source.

use std::fmt::Write;

use sappsim_lua::api;
use sappsim_sapp::Callback;

const HEADER: &str = "---@meta\n-- Written by `sappsim init`. Run it again after an upgrade.\n";

pub fn sapp() -> String {
    let mut text = format!("{HEADER}\n---The events that `register_callback` takes.\ncb = {{\n");
    for callback in Callback::ALL {
        _ = writeln!(
            text,
            "  ---`({})` {}\n  {} = {},",
            callback.parameters(),
            callback.summary(),
            callback.name(),
            callback.number()
        );
    }
    text += "}\n\n---@type \"CE\"|\"PC\"\nhalo_type = nil\n";
    for (name, kind) in
        [("lua_api_version", "string"), ("sapp_version", "string"), ("pid", "integer")]
    {
        _ = writeln!(text, "---@type {kind}\n{name} = nil");
    }
    for function in api::functions() {
        let parameters: Vec<_> =
            function.parameters().filter_map(|it| it.split_once(": ")).collect();
        _ = writeln!(text, "\n---{}", function.summary);
        parameters.iter().for_each(|(name, kind)| _ = writeln!(text, "---@param {name} {kind}"));
        function
            .signature
            .split_once("): ")
            .inspect(|(_, results)| _ = writeln!(text, "---@return {results}"));
        let names: Vec<_> = parameters.iter().map(|it| it.0.trim_end_matches('?')).collect();
        _ = writeln!(text, "function {}({}) end", function.name(), names.join(", "));
    }
    text
}

/// Every public declaration of the spec API, with the annotations above it.
pub fn spec() -> String {
    let (mut text, mut comments) = (format!("{HEADER}\nsim = {{}}\n"), String::new());
    // The classes before this are the runner's own.
    let framework = include_str!("spec/framework.lua")
        .lines()
        .skip_while(|line| !line.starts_with("local function add_test"));
    for line in [include_str!("spec/sim.lua"), include_str!("spec/scene.lua")]
        .into_iter()
        .flat_map(str::lines)
        .chain(framework)
    {
        if line.starts_with("---") {
            _ = writeln!(comments, "{line}");
            continue;
        }
        let comments = std::mem::take(&mut comments);
        if line.starts_with("function ") && !line.contains("__") {
            _ = writeln!(text, "\n{comments}{line} end");
        } else if comments.contains("---@class") {
            _ = writeln!(
                text,
                "\n{comments}{}",
                if line.starts_with("local ") { line } else { "" }
            );
        }
    }
    for hook in ["setup", "teardown", "before_each", "after_each"] {
        _ = writeln!(text, "\n---@param hook function\nfunction {hook}(hook) end");
    }
    text + "\n---Also has busted's assertions, such as `assert.equal`.\n---@type any\nassert = nil\n"
}
