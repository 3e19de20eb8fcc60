//! Finds the events and custom commands that are sure to call each other without end.

use std::collections::{BTreeMap, BTreeSet};

use crate::files::{CustomCommand, EventRule};
use crate::{Callback, Location, commands, syntax};

/// What makes a line run.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Trigger {
    Command(String),
    /// `cevent` with this name.
    Event(String),
    /// `cevent` with any name.
    AnyEvent,
}

/// A line of events.txt or commands.txt that is sure to run at its trigger.
struct Handler<'a> {
    trigger: Trigger,
    /// What its own commands trigger.
    calls: BTreeSet<Trigger>,
    location: &'a Location,
}

/// The lines that are in a cycle, or lead into one. A condition or a wait breaks a cycle.
pub(super) fn endless_lines<'a>(
    events: &'a [(EventRule, Location)],
    customs: &'a [(CustomCommand, Location)],
) -> Vec<&'a Location> {
    let mut handlers = Vec::new();
    for (rule, location) in events {
        if let Some(trigger) = trigger_of(rule) {
            handlers.push(Handler { trigger, calls: calls_of(&rule.commands), location });
        }
    }
    for (custom, location) in customs {
        // A built-in command hides a custom one of the same name.
        if commands::named(&custom.name).is_none() {
            let trigger = Trigger::Command(custom.name.clone());
            handlers.push(Handler { trigger, calls: calls_of(&custom.commands), location });
        }
    }
    let endless = endless_triggers(&handlers);
    let is_endless = |handler: &&Handler| handler.calls.iter().any(|call| endless.contains(call));
    handlers.iter().filter(is_endless).map(|handler| handler.location).collect()
}

/// A trigger ends once all that it calls has ended. Those that are left over never do.
fn endless_triggers<'a>(handlers: &'a [Handler]) -> BTreeSet<&'a Trigger> {
    let mut callers = BTreeMap::<&Trigger, Vec<&Trigger>>::new();
    let mut open_calls = BTreeMap::<&Trigger, usize>::new();
    for handler in handlers {
        *open_calls.entry(&handler.trigger).or_default() += handler.calls.len();
        for call in &handler.calls {
            callers.entry(call).or_default().push(&handler.trigger);
        }
    }
    let calls_nothing =
        |trigger: &&Trigger| open_calls.get(trigger).is_none_or(|&count| count == 0);
    let mut ended: Vec<_> = callers.keys().copied().filter(calls_nothing).collect();
    while let Some(trigger) = ended.pop() {
        for caller in callers.remove(trigger).unwrap_or_default() {
            let count = open_calls.entry(caller).or_default();
            *count -= 1;
            if *count == 0 {
                ended.push(caller);
            }
        }
    }
    callers.into_keys().collect()
}

/// `None` unless it is a custom event whose only condition, if any, is its name.
fn trigger_of(rule: &EventRule) -> Option<Trigger> {
    if rule.callback != Callback::Custom {
        return None;
    }
    match &rule.conditions[..] {
        [] => Some(Trigger::AnyEvent),
        [only]
            if only.left.eq_ignore_ascii_case("$ename") && only.holds(&only.right, &only.right) =>
        {
            Some(Trigger::Event(only.right.to_lowercase()))
        }
        _ => None,
    }
}

/// What a sequence triggers before it waits, or removes a line.
fn calls_of(sequence: &str) -> BTreeSet<Trigger> {
    let mut calls = BTreeSet::new();
    for command in syntax::sequence(&sequence.to_lowercase()) {
        match syntax::words(command)[..] {
            ["w8" | "wait" | "cmd_del" | "eventdel", ..] => break,
            ["cevent", name, ..] => calls.extend([Trigger::Event(name.into()), Trigger::AnyEvent]),
            [name, ..] => {
                calls.insert(Trigger::Command(name.into()));
            }
            [] => {}
        }
    }
    calls
}
