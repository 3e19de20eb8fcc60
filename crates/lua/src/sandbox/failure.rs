//! How a call into Lua has gone wrong.

use sappsim_findings::{Kind, Location, Symptom, Variable};

#[derive(Debug)]
pub struct Failure {
    /// `Syntax`, `LuaError`, `Hang` or `Memory`.
    pub kind: Kind,
    /// As Lua has it, with the chunk's name and the line in front.
    pub raw_message: Vec<u8>,
    pub message: String,
    pub location: Location,
    pub symptom: Symptom,
    pub values: Vec<Variable>,
    /// The innermost line of the sandbox's own file that was running.
    pub own_line: Option<u32>,
    /// We raised it, to end a call that needs something that is not emulated.
    pub is_our_own: bool,
}

impl Failure {
    pub fn new(kind: Kind, message: String, location: Location) -> Self {
        Self {
            kind,
            raw_message: message.clone().into(),
            message,
            location,
            symptom: Symptom::Other,
            values: Vec::new(),
            own_line: None,
            is_our_own: false,
        }
    }
}
