//! Which language a script is in.

use std::path::Path;

use sappsim_halo::text::{self, Shown};
use sappsim_lua::{Outline, Program, Reached};
use sappsim_report::LineCoverage;
use serde::{Deserialize, Serialize};

use crate::Options;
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

    /// The lines of a script that count for coverage, and whether each has run. `None` if the script
    /// cannot be compiled.
    #[doc(hidden)]
    pub fn line_coverage(
        self,
        path: &Path,
        options: &Options,
        reached: &Reached,
    ) -> Option<LineCoverage> {
        let lines = match self {
            Self::Lua => reached.lines(path, &Program::compile(&files::read(path).ok()?)?),
            Self::Megalo => {
                let lines = megalo::compile(path, &options.megalo, &files::read).ok()?.code_lines();
                lines.into_iter().map(|line| (line, reached.has(path, line))).collect()
            }
        };
        // Specs in different folders reach one script by different paths.
        Some(LineCoverage { path: files::normalized(path).shown(), lines })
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
