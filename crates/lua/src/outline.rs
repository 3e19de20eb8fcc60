//! What can be told of a Lua file without running it.

use std::collections::BTreeSet;

use sappsim_halo::text::readable;

use crate::bytecode::{Constant, Dump, Op, Program};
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
        let dump = compile(source)?;
        let mut outline = Self::default();
        let (_top_level, inner) = dump.functions.split_last()?;
        outline.lines.extend(inner.iter().flat_map(|function| &function.lines));
        for function in &dump.functions {
            let stores = function.code.iter().filter(|instruction| instruction.op() == Op::GSET);
            let names = stores.filter_map(|store| function.string(store.d()));
            outline.globals.extend(names.map(|name| readable(name).into_owned()));
            for constant in &function.constants {
                let strings = match constant {
                    Constant::String(string) => std::slice::from_ref(string),
                    Constant::Table(strings) => strings,
                    _ => &[],
                };
                outline.strings.extend(strings.iter().map(|string| readable(string).into_owned()));
            }
        }
        Some(outline)
    }
}

impl Program {
    /// `None` if the source does not compile.
    pub fn compile(source: &[u8]) -> Option<Self> {
        compile(source).as_ref().map(Self::of)
    }
}

fn compile(source: &[u8]) -> Option<Dump> {
    let lua = raw::new_state();
    let chunk = lua.load(source).set_mode(mlua::chunk::ChunkMode::Text).into_function().ok()?;
    Dump::read(&chunk.dump(false))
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
