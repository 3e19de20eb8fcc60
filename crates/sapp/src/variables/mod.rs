//! `$variables`: the built-in ones, custom ones, and putting their values into text.

mod builtin;
mod custom;
mod substitution;

pub use self::builtin::{Scope, VARIABLES, Variable};
pub use self::custom::CustomVariables;
pub(crate) use self::substitution::{Substitution, suggest};
