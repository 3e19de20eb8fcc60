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

fn escape_message(text: &str) -> String {
    text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")
}

fn escape_property(text: &str) -> String {
    escape_message(text).replace(':', "%3A").replace(',', "%2C")
}
