//! Tells a script's author of commands that SAPP refuses or cuts short. Nobody sees their replies.

use super::caller::Source;
use super::invocation::{Invocation, Outcome, Refusal};
use super::named;
use crate::{Kind, syntax};

pub(super) fn report(call: &Invocation, line: &str, outcome: &Outcome) {
    if call.caller.source != Source::Script || !call.server.scripts().is_running() {
        return;
    }
    let sequence_hint = hint_at_sequence(call, line);
    let refused =
        |reason: &str| format!("'{line}' does nothing: {}", reason.trim_end_matches(['.', '!']));
    let message = match outcome {
        Err(Refusal::Because(reason)) => refused(reason),
        Err(Refusal::Misnamed { reason, hint }) => refused(reason) + hint,
        _ if !sequence_hint.is_empty() => format!("'{line}' is run as one command"),
        _ => return,
    };
    call.server.report(Kind::NoEffect, message + sequence_hint);
}

/// Empty unless a script's `line` has a second command after a semicolon.
pub(super) fn hint_at_sequence(call: &Invocation, line: &str) -> &'static str {
    let second =
        syntax::sequence(line).get(1).and_then(|command| syntax::words(command).first().copied());
    let is_sequence = second.is_some_and(|name| named(&name.to_lowercase()).is_some());
    if is_sequence && call.caller.source == Source::Script {
        " (only execute_command_sequence splits commands at ';')"
    } else {
        ""
    }
}
