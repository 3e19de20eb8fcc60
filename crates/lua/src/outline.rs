//! What can be told of a Lua file without running it.

use std::collections::BTreeSet;

use mlua::{BString, Function, Table};

use crate::raw;

#[derive(Debug, Default)]
pub struct Outline {
    /// The lines that have code, inside functions.
    pub lines: BTreeSet<u32>,
    /// The globals that it assigns.
    pub globals: BTreeSet<String>,
    /// Its string constants, names of globals and fields included.
    pub strings: BTreeSet<String>,
}

impl Outline {
    /// `None` if the source does not compile.
    pub fn of(source: &[u8]) -> Option<Self> {
        let lua = raw::new_state();
        let read: Function = lua.load(include_str!("outline.lua")).eval().ok()?;
        let outline: Table = read.call(lua.create_string(source).ok()?).ok()?;
        let texts = |key| {
            let texts: Vec<BString> = outline.get(key).ok()?;
            Some(texts.iter().map(|text| sappsim_halo::text::readable(text).into_owned()).collect())
        };
        let lines = outline.get::<Vec<u32>>("lines").ok()?.into_iter().collect();
        Some(Self { lines, globals: texts("globals")?, strings: texts("strings")? })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_lines_inside_functions_count() {
        let outline = Outline::of(b"config = {\n  1,\n}\n-- api_version = 1\nfunction F()\n  local x = G('text')\n\n  return x\nend").unwrap();
        assert_eq!(Vec::from_iter(outline.lines), [6, 8]);
        assert_eq!(Vec::from_iter(outline.globals), ["F", "config"]);
        assert!(outline.strings.contains("text"));
    }

    #[test]
    fn later_luajit_syntax_is_rejected() {
        for source in ["a += 1", "a = 6 & 3", "a = 1 != 2", "a = 7 // 2", r"a = '\s'"] {
            assert!(Outline::of(source.as_bytes()).is_none(), "{source}");
        }
        assert!(Outline::of(b"goto done ::done::").is_some());
    }
}
