//! LuaJIT's bytecode: reading a compiled chunk, telling what its code does, and adding probes to it.
//!
//! The format is that of the LuaJIT release that `build.rs` pins.

mod conditions;
mod dump;
mod instruction;
mod instrument;
mod program;
mod segments;
#[cfg(test)]
mod tests;

pub(crate) use dump::{Constant, Dump};
pub(crate) use instruction::Op;
pub(crate) use instrument::{Instrumented, instrument};
pub use program::{Exit, FunctionFacts, NameUse, Program, Segment, Usage};
