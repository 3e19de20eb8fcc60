//! What a sandbox asks of whoever owns it.

use sappsim_findings::{Gap, Kind};

use crate::{Drive, Fakes};

/// What a state's standard library runs on.
pub trait Machine {
    fn drive(&self) -> &Drive;
    /// Since it was started.
    fn seconds(&self) -> f64;
    fn print(&self, line: &[u8]);
    /// `os.exit` has been called. Returns the error that ends the call.
    fn exit(&self) -> String;
    fn unsupported(&self, kind: Kind, message: String);

    fn fakes(&self) -> &dyn Fakes {
        &()
    }
    /// A remark that a real server would not make.
    fn note(&self, _text: String) {}
    /// The code has loaded a native library, which it may never call.
    fn note_library(&self, _name: &str) {}
    /// The code is about to get a made-up answer, or none. Says whether to answer the other way.
    fn meet_gap(&self, _gap: Gap, _what: &str) -> bool {
        false
    }
    /// The code has not found a file. Says whether to act as if an empty one were there.
    fn note_missing(&self, _name: &str, _searched: Vec<String>) -> bool {
        false
    }
    /// The code is making a pointer of a number. Says whether that is one of the game's addresses.
    fn is_game_address(&self, _address: f64) -> bool {
        false
    }
    /// An error is about to unwind the stack.
    fn on_error(&self, _message: &[u8]) {}
    /// Whether a debugger is to stop at this error.
    fn is_worth_stopping_for(&self, _message: &[u8]) -> bool {
        true
    }
}
