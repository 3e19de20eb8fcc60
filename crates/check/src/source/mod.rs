//! What is read from the text of scripts, with nothing run.

pub mod discover;
pub mod vocabulary;
