//! What a command gives back.

/// The numbers are the remote console's `ret`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Forbidden = -1,
    Failed = 0,
    Done = 1,
}

/// A command's result, as people see it.
#[derive(Clone, Debug)]
pub struct Response {
    pub status: Status,
    pub lines: Vec<String>,
}

/// A command's result, with our own refusals kept apart from what a real server would say.
pub(crate) struct Reply {
    pub status: Status,
    pub lines: Vec<ReplyLine>,
}

pub(crate) enum ReplyLine {
    Text(String),
    /// We do not emulate this, so what a real server would say is not known.
    Unsupported {
        what: String,
    },
}

impl Reply {
    pub fn into_texts(self) -> Vec<String> {
        self.lines.into_iter().map(ReplyLine::into_text).collect()
    }
}

impl ReplyLine {
    pub fn into_text(self) -> String {
        match self {
            Self::Text(text) => text,
            Self::Unsupported { what } => format!("unsupported: sappsim does not emulate {what}"),
        }
    }
}

impl<T: Into<String>> From<T> for ReplyLine {
    fn from(text: T) -> Self {
        Self::Text(text.into())
    }
}
