//! The lines that GitHub Actions shows beside the source.

use std::fmt;

pub struct Annotation<'a> {
    pub level: Level,
    pub file: Option<&'a str>,
    pub line: Option<u32>,
    pub title: &'a str,
    pub message: &'a str,
}

#[derive(Clone, Copy)]
pub enum Level {
    Error,
    Warning,
    Notice,
}

impl fmt::Display for Annotation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.level {
            Level::Error => write!(f, "::error ")?,
            Level::Warning => write!(f, "::warning ")?,
            Level::Notice => write!(f, "::notice ")?,
        }
        if let Some(file) = self.file {
            write!(f, "file={},", escape_property(&file.replace('\\', "/")))?;
        }
        if let Some(line) = self.line {
            write!(f, "line={line},")?;
        }
        write!(f, "title={}::{}", escape_property(self.title), escape_message(self.message))
    }
}

/// The runner prints the message to a log, which would obey control characters and `##[`.
fn escape_message(text: &str) -> String {
    let escape = |character: char| match character {
        '%' => "%25".into(),
        '\r' => "%0D".into(),
        '\n' => "%0A".into(),
        _ if character.is_control() && character != '\t' => character.escape_default().collect(),
        _ => character.to_string(),
    };
    text.replace("##[", r"##\[").chars().map(escape).collect()
}

fn escape_property(text: &str) -> String {
    escape_message(text).replace(':', "%3A").replace(',', "%2C")
}
