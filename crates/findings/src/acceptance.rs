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
