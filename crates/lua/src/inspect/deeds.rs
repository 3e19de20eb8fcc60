//! What scripts do that a server's records do not show.

use std::fmt;
use std::rc::Rc;

use sappsim_halo::text;
use sappsim_sapp::Server;

use crate::raw::native::Value;
use crate::raw::variables::describe_number;

/// It is called before the deed is done.
pub type DeedListener = Rc<dyn Fn(&Server, Deed)>;

#[derive(Clone, Debug, PartialEq)]
pub enum Deed {
    /// A timer calls the function of this name.
    Timer(String),
    /// A script calls a function of the API that changes the game.
    Call { function: &'static str, arguments: Vec<Value> },
}

/// These show in the records, as messages.
pub(crate) fn is_speech(function: &str) -> bool {
    matches!(function, "say" | "say_all" | "rprint")
}

impl fmt::Display for Deed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Timer(function) => write!(f, "[timer] {function}"),
            Self::Call { function, arguments } => {
                let arguments: Vec<_> = arguments.iter().map(describe).collect();
                write!(f, "[call] {function}({})", arguments.join(", "))
            }
        }
    }
}

fn describe(value: &Value) -> String {
    match value {
        Value::Nil => "nil".into(),
        Value::Boolean(value) => value.to_string(),
        Value::Number(number) => describe_number(*number),
        Value::Bytes(bytes) => format!("{:?}", text::readable(bytes)),
    }
}
