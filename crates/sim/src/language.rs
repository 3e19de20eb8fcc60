//! Which language a script is in.

use std::path::Path;

use sappsim_halo::text;
use sappsim_lua::Outline;
use serde::{Deserialize, Serialize};

use crate::MegaloOptions;
use crate::files::{self, has_extension};
use crate::runtimes::megalo;

/// The first bytes of a compiled game variant, which Reach itself loads.
pub(crate) const COMPILED_VARIANT: &[u8] = b"_blf\0";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Language {
    Lua,
    Megalo,
}

impl Language {
    /// Goes by the file's name, and then by its text, since authors save Megalo as `.lua` too.
    pub fn of(path: &Path, source: &[u8]) -> Self {
        if has_extension(path, &["rvt", "megalo", "txt"]) || source.starts_with(COMPILED_VARIANT) {
            return Self::Megalo;
        }
        if memchr::memmem::find(source, b"OnScriptLoad").is_some() {
            return Self::Lua;
        }
        let reads_as_megalo = sappsim_megalo::reads_as_megalo(&text::decode_file(source));
        if reads_as_megalo && Outline::of(source).is_none() { Self::Megalo } else { Self::Lua }
    }

    /// The lines that count for coverage. `None` if the script cannot be compiled.
    #[doc(hidden)]
    pub fn code_lines(self, path: &Path, source: &[u8]) -> Option<Vec<u32>> {
        let lines = match self {
            Self::Lua => Outline::of(source)?.lines,
            Self::Megalo => {
                megalo::compile(path, &MegaloOptions::default(), &files::read).ok()?.code_lines()
            }
        };
        Some(lines.into_iter().collect())
    }
}

impl std::str::FromStr for Language {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        match name.to_lowercase().as_str() {
            "lua" => Ok(Self::Lua),
            "megalo" => Ok(Self::Megalo),
            _ => Err("the language is lua or megalo"),
        }
    }
}
