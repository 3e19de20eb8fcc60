//! Things worth knowing that are not findings. They fail nothing.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Note {
    pub kind: NoteKind,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum NoteKind {
    /// A map, variant, tag or name that `check` has made up because the script asks for it.
    Assumed,
    /// `check` has left something out, such as plays of a script that is very slow.
    CutShort,
    /// A setting of the server's that `check` has changed, since it would have cut the play short.
    SettingChanged,
    /// An error that the script has only when it is played without the server's other scripts.
    OnlyAlone,
    /// The script declares another API version than SAPP's.
    ApiVersion,
    /// A native library that the script loads, and that sappsim does not.
    NativeLibrary,
    /// A write to memory that is not simulated.
    UnmodelledWrite,
    /// A script gives a command that matters only with real clients or a real network.
    NoEffectOffline,
}
