//! One finding, its place, and what makes two findings the same.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Kind, Marks, Severity, Suspect};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Finding {
    pub severity: Severity,
    pub kind: Kind,
    pub message: String,
    #[serde(flatten)]
    pub location: Location,
    /// Since the server started.
    pub tick: u64,
    pub seed: u64,
    #[doc(hidden)]
    #[serde(flatten)]
    pub marks: Marks,
    /// Findings like it seldom make an author change a script, so `check` shows it only if asked.
    #[doc(hidden)]
    #[serde(rename = "pedantic", default, skip_serializing_if = "std::ops::Not::not")]
    pub is_pedantic: bool,
    #[doc(hidden)]
    #[serde(skip)]
    pub provenance: Provenance,
    #[doc(hidden)]
    #[serde(skip)]
    pub symptom: Symptom,
    #[doc(hidden)]
    #[serde(skip)]
    pub suspects: Vec<Suspect>,
}

/// Where in a script something happens.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Location {
    pub file: Option<String>,
    pub line: Option<u32>,
    /// In characters, from 1. Lua does not say.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub column: Option<u32>,
    /// The text of that line.
    pub source: Option<String>,
    /// The callback, timer or step of the life cycle that is running.
    pub event: Option<String>,
    /// Innermost first.
    pub traceback: Vec<String>,
}

/// How a finding was made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Provenance {
    /// By reading a file, with nothing run.
    Source,
    /// By Megalo's compiler.
    Compiler,
    #[default]
    Play,
}

/// What went wrong, as far as other decisions depend on it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Symptom {
    /// A nil was indexed, called, computed with or passed on.
    NilValue,
    /// A nil was compared, or used as a table's key.
    OtherNil,
    /// The global of this name was called, and is no function.
    UncallableGlobal(String),
    /// A module was required again after it had failed to load.
    BrokenModule,
    /// An address was used of a player who is dead or absent.
    MissingPlayer,
    /// Memory of the structure with this name is not simulated.
    Structure(String),
    #[default]
    Other,
}

/// What makes two findings the same one, whichever player or tick sets them off.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cause {
    pub kind: Kind,
    file: Option<String>,
    line: Option<u32>,
    /// As much of the message as tells findings on one line apart.
    detail: String,
}

impl Finding {
    pub fn new(kind: Kind, message: String, location: Location, tick: u64, seed: u64) -> Self {
        Self {
            severity: kind.severity(),
            kind,
            message,
            location,
            tick,
            seed,
            marks: Marks::default(),
            is_pedantic: false,
            provenance: Provenance::Play,
            symptom: Symptom::Other,
            suspects: Vec::new(),
        }
    }

    /// The same place and moment, judged anew.
    #[doc(hidden)]
    pub fn turned_into(self, kind: Kind, message: String) -> Self {
        Self { severity: kind.severity(), kind, message, ..self }
    }

    pub fn cause(&self) -> Cause {
        let Location { file, line, column, .. } = &self.location;
        let row = self.kind.row();
        let detail = if row.is_one_for_each_name || (row.has_changing_counts && line.is_none()) {
            self.message.replace(|character: char| character.is_ascii_digit(), "")
        } else if line.is_some() && column.is_none() {
            // The place is only a line, so the whole line counts as one cause.
            String::new()
        } else {
            self.message.clone()
        };
        Cause { kind: self.kind, file: file.clone(), line: *line, detail }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.location.file, self.location.line, self.location.column) {
            (Some(file), Some(line), Some(column)) => write!(f, "{file}:{line}:{column}: ")?,
            (Some(file), Some(line), None) => write!(f, "{file}:{line}: ")?,
            (Some(file), None, _) => write!(f, "{file}: ")?,
            (None, ..) => {}
        }
        write!(f, "{}[{}]: {}", self.severity, self.kind, self.message)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cause(kind: Kind, line: Option<u32>, message: &str) -> Cause {
        Finding::new(kind, message.into(), Location { line, ..Location::default() }, 0, 0).cause()
    }

    #[test]
    fn errors_on_one_line_are_one_cause() {
        assert_eq!(cause(Kind::Crash, Some(3), "at 0xE0"), cause(Kind::Crash, Some(3), "at 0xE4"));
        assert_ne!(cause(Kind::Crash, Some(3), "at 0xE0"), cause(Kind::Crash, Some(4), "at 0xE0"));
        assert_ne!(cause(Kind::Crash, None, "one"), cause(Kind::Crash, None, "other"));
    }

    #[test]
    fn names_tell_causes_apart_and_numbers_do_not() {
        let unknown = |message| cause(Kind::UnknownCommand, Some(3), message);
        assert_ne!(unknown("no 'hael 1'"), unknown("no 'kil 1'"));
        assert_eq!(unknown("no 'hael 1'"), unknown("no 'hael 12'"));
        assert_eq!(
            cause(Kind::ObjectLeak, None, "9 hogs"),
            cause(Kind::ObjectLeak, None, "12 hogs")
        );
    }
}
