//! What a run finds wrong with a script, or cannot judge.

use std::fmt;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Severity {
    Error,
    /// The script needs something that is not emulated.
    Unsupported,
    Warning,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    Syntax,
    Load,
    MissingFile,
    LuaError,
    Crash,
    Hang,
    Memory,
    /// A Megalo script is larger than the engine can hold.
    Limit,
    /// A scenario script in Rust has given an error.
    ScenarioScript,

    NativeLibrary,
    ShellCommand,
    FfiMemory,
    Bytecode,
    UnknownSignature,
    MissingTag,
    UnsupportedCommand,
    UnsupportedFunction,
    /// An error that may only have happened because of one of the above.
    AfterUnsupported,
    /// A fault of sappsim's own.
    Internal,

    UnknownCommand,
    BadCommand,
    /// A line of a server file that is passed over.
    BadLine,
    UnknownVariable,
    UnknownMap,
    MissingCallback,
    UnmodelledMemory,
    ObjectLeak,
    PatchLeft,
    CriticalObject,
    ApiVersion,
    TimerArgument,
    DependsOnGuess,
    // The rest are Megalo's.
    EstimatedLimit,
    OldSpelling,
    RefusedByTool,
    Extension,
    FormatString,
    SuspectCode,
    UnsetSetting,
}

impl Kind {
    pub fn severity(self) -> Severity {
        match self {
            _ if self <= Self::ScenarioScript => Severity::Error,
            _ if self <= Self::Internal => Severity::Unsupported,
            _ => Severity::Warning,
        }
    }
}

/// Both print as they do in JSON.
impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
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

/// What makes two findings the same one, whichever player or tick sets them off.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cause {
    pub kind: Kind,
    file: Option<String>,
    line: Option<u32>,
    gist: String,
}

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
}

impl Finding {
    pub fn new(kind: Kind, message: String, location: Location, tick: u64, seed: u64) -> Self {
        Self { severity: kind.severity(), kind, message, location, tick, seed }
    }

    pub fn cause(&self) -> Cause {
        let without_numbers = || self.message.replace(|it: char| it.is_ascii_digit(), "");
        let gist = match self.kind {
            // These differ by name, and one line may well raise several.
            Kind::UnknownCommand
            | Kind::UnknownVariable
            | Kind::UnsupportedCommand
            | Kind::MissingCallback => without_numbers(),
            // Its counts change as the leak goes on.
            Kind::ObjectLeak if self.location.line.is_none() => without_numbers(),
            _ if self.location.line.is_none() || self.location.column.is_some() => {
                self.message.clone()
            }
            _ => String::new(),
        };
        Cause { kind: self.kind, file: self.location.file.clone(), line: self.location.line, gist }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.location.file, self.location.line) {
            (Some(file), Some(line)) => match self.location.column {
                Some(column) => write!(f, "{file}:{line}:{column}: ")?,
                None => write!(f, "{file}:{line}: ")?,
            },
            (Some(file), None) => write!(f, "{file}: ")?,
            _ => {}
        }
        write!(f, "{}[{}]: {}", self.severity, self.kind, self.message)
    }
}
