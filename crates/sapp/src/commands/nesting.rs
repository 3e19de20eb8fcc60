//! Stops events and custom commands that call each other without end.

use std::cell::Cell;
use std::fmt;

const MAX_DEPTH: u32 = 32;
/// In all that one event or custom command sets off, without a wait.
const MAX_COMMANDS: u32 = 100_000;

/// The limit that has been passed.
#[derive(Debug, PartialEq)]
pub(crate) enum Runaway {
    TooDeep,
    TooManyCommands,
}

impl fmt::Display for Runaway {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooDeep => {
                write!(f, "events and custom commands call each other {MAX_DEPTH} deep")
            }
            Self::TooManyCommands => {
                write!(f, "events and custom commands have set off {MAX_COMMANDS} commands at once")
            }
        }
    }
}

/// How deep events and custom commands have called each other.
#[derive(Default)]
pub(crate) struct Nesting {
    depth: Cell<u32>,
    command_count: Cell<u32>,
    is_unwinding: Cell<bool>,
}

impl Nesting {
    /// Goes into a sequence of `length` commands. A limit is given only when it is first passed.
    pub fn enter(&self, length: u32) -> Option<Runaway> {
        let depth = self.depth.replace(self.depth.get() + 1);
        let earlier = if depth == 0 { 0 } else { self.command_count.get() };
        self.command_count.set(earlier.saturating_add(length));
        if self.is_unwinding() || (depth < MAX_DEPTH && earlier <= MAX_COMMANDS) {
            return None;
        }
        self.is_unwinding.set(true);
        Some(if depth >= MAX_DEPTH { Runaway::TooDeep } else { Runaway::TooManyCommands })
    }

    pub fn leave(&self) {
        self.depth.set(self.depth.get() - 1);
        if self.depth.get() == 0 {
            self.is_unwinding.set(false);
        }
    }

    /// Whether a limit has been passed, so that every sequence under way is being given up.
    pub fn is_unwinding(&self) -> bool {
        self.is_unwinding.get()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_runaway_is_given_once_and_ends_with_the_outermost_sequence() {
        let nesting = Nesting::default();
        let runaways = [MAX_COMMANDS + 1, 1, 1].map(|length| nesting.enter(length));
        assert_eq!(runaways, [None, Some(Runaway::TooManyCommands), None]);
        for _ in runaways {
            assert!(nesting.is_unwinding());
            nesting.leave();
        }
        assert_eq!((nesting.enter(1), nesting.enter(1)), (None, None));
        assert!(!nesting.is_unwinding());
    }
}
