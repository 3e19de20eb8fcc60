//! What is read from the text of scripts, with nothing run.

pub mod discover;
pub mod names;
pub mod patterns;
pub mod places;
pub mod switches;
pub mod tree;
pub mod vocabulary;
