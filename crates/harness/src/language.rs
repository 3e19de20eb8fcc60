//! Which language a script is in.

use std::path::Path;

use sappsim_halo::text;
use sappsim_lua::Outline;
use serde::{Deserialize, Serialize};

use crate::files::has_extension;

/// How the files start that Reach itself loads.
pub(crate) const COMPILED_VARIANT: &[u8] = b"_blf\0";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Language {
    Lua,
    Megalo,
}

impl Language {
    /// By the file's name or else, since authors give Megalo the extension of Lua, by its text.
    pub fn of(path: &Path, source: &[u8]) -> Self {
        let is_megalo = has_extension(path, &["rvt", "megalo", "txt"])
            || source.starts_with(COMPILED_VARIANT)
            || (memchr::memmem::find(source, b"OnScriptLoad").is_none()
                && sappsim_megalo::reads_as_megalo(&text::decode_file(source))
                && Outline::of(source).is_none());
        if is_megalo { Self::Megalo } else { Self::Lua }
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
