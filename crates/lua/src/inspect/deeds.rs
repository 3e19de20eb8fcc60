//! What scripts do that a server's records do not show.

use std::fmt;
use std::rc::Rc;

use sappsim_halo::{MAX_PLAYERS, text};
use sappsim_sapp::{Argument, Callback, Ruling, Server};

use crate::raw::native::Value;
use crate::raw::variables::describe_number;

pub type DeedListener = Rc<dyn Fn(&Server, Deed)>;

#[derive(Clone, Debug, PartialEq)]
pub enum Deed {
    /// A timer is about to call the function of this name.
    Timer(String),
    /// A script is calling a function of the API that changes the game.
    Call { function: &'static str, arguments: Vec<Value> },
    /// A script has changed the game's memory.
    Write {
        function: &'static str,
        arguments: Vec<Value>,
        address: u32,
        before: Vec<u8>,
        after: Vec<u8>,
    },
    /// The scripts have blocked an event, or have replaced its number.
    Verdict { callback: Callback, replacement: Option<f64> },
    /// A script has drawn this random number.
    Draw(f64),
}

/// Speech shows in the records, and a write is a deed of its own.
pub(crate) fn shows_otherwise(function: &str) -> bool {
    matches!(function, "say" | "say_all" | "rprint") || function.starts_with("write_")
}

impl Deed {
    /// `None` if the ruling changes nothing.
    pub(crate) fn of_ruling(
        callback: Callback,
        arguments: &[Argument],
        ruling: Ruling,
    ) -> Option<Self> {
        let is_given = |number: f64| {
            arguments.iter().any(|it| match *it {
                Argument::Number(given) => given == number,
                // Players' indices are too small to be what a script replaces.
                Argument::Integer(given) => given as f64 == number && given > MAX_PLAYERS as i64,
                _ => false,
            })
        };
        let replacement = ruling.replacement.filter(|&it| !ruling.is_blocked && !is_given(it));
        let has_effect = match callback {
            Callback::DamageApplication | Callback::ObjectSpawn => {
                ruling.is_blocked || replacement.is_some()
            }
            Callback::Chat | Callback::Command => ruling.is_blocked,
            _ => false,
        };
        has_effect.then_some(Self::Verdict { callback, replacement })
    }
}

impl fmt::Display for Deed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Timer(function) => write!(f, "[timer] {function}"),
            Self::Call { function, arguments } | Self::Write { function, arguments, .. } => {
                let arguments: Vec<_> = arguments.iter().map(describe).collect();
                write!(f, "[call] {function}({})", arguments.join(", "))
            }
            Self::Verdict { callback, replacement: None } => {
                write!(f, "[verdict] {} is blocked", callback.name())
            }
            Self::Verdict { callback, replacement: Some(number) } => {
                write!(f, "[verdict] {} goes on with {}", callback.name(), describe_number(*number))
            }
            Self::Draw(number) => write!(f, "[random] {}", describe_number(*number)),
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
