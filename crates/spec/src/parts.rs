//! The Lua files of the spec API. Most are compiled only if a spec uses them.

use mlua::{BString, Error, Function, Lua, Result, Table};
use sappsim_halo::text;
use sappsim_lua::inspect::SHOW;
use sappsim_lua::own_chunk;
use similar::TextDiff;

const DIFF_CONTEXT: usize = 2;
const MAX_DIFF_LINES: usize = 40;

static PARTS: [(&str, &str); 12] = [
    ("sim", include_str!("sim.lua")),
    ("scene", include_str!("scene.lua")),
    ("scripts", include_str!("scripts.lua")),
    ("framework", include_str!("busted/framework.lua")),
    ("assertions", include_str!("busted/assertions.lua")),
    ("checks", include_str!("busted/checks.lua")),
    ("difference", include_str!("busted/difference.lua")),
    ("spies", include_str!("busted/spies.lua")),
    ("matchers", include_str!("busted/matchers.lua")),
    ("custom", include_str!("busted/custom.lua")),
    ("insulation", include_str!("busted/insulation.lua")),
    ("show", SHOW),
];

/// What `framework.lua` gives.
pub struct Framework {
    /// Takes the filter and the two lists of tags, and gives the tests that pass them.
    pub choose: Function,
    /// Takes a chosen test's position, and gives its steps and its clean-ups.
    pub plan: Function,
}

/// Defines the globals of specs. Each part is given `natives`.
pub fn install(lua: &Lua, natives: Table) -> Result<Framework> {
    natives.set(
        "load_part",
        lua.create_function(|lua, name: String| own_chunk(lua, source(&name)?))?,
    )?;
    let compare = |_: &Lua, (old, new): (BString, BString)| {
        Ok(diff(&text::readable(&old), &text::readable(&new)))
    };
    natives.set("diff", lua.create_function(compare)?)?;
    let hint = |_: &Lua, (word, known): (String, Vec<String>)| {
        Ok(text::did_you_mean(&word, known.iter().map(String::as_str)))
    };
    natives.set("did_you_mean", lua.create_function(hint)?)?;
    let framework: Table = own_chunk(lua, include_str!("parts.lua"))?.call(natives)?;
    Ok(Framework { choose: framework.get("choose")?, plan: framework.get("plan")? })
}

pub fn source(name: &str) -> Result<&'static str> {
    let part = PARTS.iter().find(|part| part.0 == name);
    part.map(|part| part.1).ok_or_else(|| Error::runtime(format!("there is no part '{name}'")))
}

fn diff(expected: &str, found: &str) -> String {
    let diff = TextDiff::from_lines(expected, found);
    let mut lines = vec!["(- expected, + found)".to_owned()];
    for (number, group) in diff.grouped_ops(DIFF_CONTEXT).iter().enumerate() {
        lines.extend((number > 0).then(|| "  ...".to_owned()));
        let changes = group.iter().flat_map(|operation| diff.iter_changes(operation));
        lines.extend(
            changes.map(|it| format!("{} {}", it.tag(), it.value().trim_end_matches('\n'))),
        );
    }
    if lines.len() > MAX_DIFF_LINES {
        let rest = lines.split_off(MAX_DIFF_LINES);
        lines.push(format!("  ... and {} more lines", rest.len()));
    }
    lines.join("\n")
}
