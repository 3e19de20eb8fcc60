//! Findings that a mod's author knows of, and has chosen to live with.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::{Finding, Kind};

/// It covers a finding that matches every field that is given.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Acceptance {
    pub kind: Kind,
    pub file: Option<PathBuf>,
    pub line: Option<u32>,
    /// A part of the message.
    pub message: Option<String>,
    #[serde(default)]
    pub reason: String,
}

impl Acceptance {
    pub fn covers(&self, finding: &Finding) -> bool {
        let whole = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.into());
        let location = &finding.location;
        self.kind == finding.kind
            && self.file.as_deref().is_none_or(|file| {
                location.file.as_ref().is_some_and(|it| whole(it.as_ref()) == whole(file))
            })
            && self.line.is_none_or(|line| location.line == Some(line))
            && self.message.as_ref().is_none_or(|part| finding.message.contains(part))
    }
}

/// What a comment starts with that accepts findings on its line.
const IGNORE_MARK: &str = "sappsim: ignore";

/// Whether `line` ends in a comment such as `-- sappsim: ignore crash, no-effect`.
pub fn is_ignored_by(line: &str, kind: Kind) -> bool {
    let Some((before, names)) = line.rsplit_once(IGNORE_MARK) else { return false };
    let mut names = names.split(|it: char| it == ',' || it.is_whitespace());
    before.trim_end().ends_with("--") && names.any(|name| name == kind.to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comment_ignores_only_the_kinds_that_it_names() {
        let line = "kill(id) -- sappsim: ignore crash, lua-error since it is optional";
        assert!(is_ignored_by(line, Kind::Crash) && is_ignored_by(line, Kind::LuaError));
        assert!(!is_ignored_by(line, Kind::Hang));
        assert!(!is_ignored_by("say(id, 'sappsim: ignore crash ')", Kind::Crash));
        assert!(!is_ignored_by("kill(id) -- sappsim: ignore", Kind::Crash));
    }
}
