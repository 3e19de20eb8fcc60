//! Looking inside scripts, and changing them, without editing their source.

mod debugger;
mod deeds;
mod spies;
mod variables;

use std::rc::Rc;

use serde::{Deserialize, Serialize};

pub use self::debugger::{Breakpoint, Debugger, Terminal};
pub(crate) use self::deeds::shows_otherwise;
pub use self::deeds::{Deed, DeedListener};
pub use self::spies::{SpiedCall, Spies};
pub(crate) use self::variables::Variables;
pub use crate::raw::native::Value as Plain;

/// Gives `show(value)`, which writes a value as Lua, on one line.
pub const SHOW: &str = include_str!("show.lua");

/// What a server's caller wants to see of its scripts.
#[derive(Clone, Default)]
pub struct Inspection {
    pub overrides: Vec<Override>,
    /// Whether the scripts' variables are to be read or set later.
    pub reaches_variables: bool,
    pub on_deed: Option<DeedListener>,
    /// Whether that hears of random numbers too, which slows `math.random`.
    pub hears_draws: bool,
    pub debugger: Option<Rc<Debugger>>,
}

/// A value that a script's setting gets as soon as the script has given it one.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Override {
    /// As SAPP calls it, or the path of its file.
    pub script: String,
    /// A global or a top-level local, or a path into one, such as `config.bonus`.
    pub name: String,
    /// As Lua source.
    pub value: String,
}

impl Override {
    pub fn is_for(&self, script: &str) -> bool {
        script_name(&self.script).to_lowercase() == script.to_lowercase()
    }
}

/// SAPP's name for a script that a user has given by its name or by its path.
pub fn script_name(given: &str) -> &str {
    given.rsplit(['/', '\\']).next().unwrap_or(given).trim_end_matches(".lua")
}
