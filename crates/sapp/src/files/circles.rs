//! Finds the events and custom commands that are sure to call each other without end.

use std::collections::{BTreeMap, BTreeSet};

use super::{CustomCommand, EventRule};
use crate::commands::{self, syntax};
use crate::{Callback, Location};

/// What sets a line off.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Cue {
    Command(String),
    Event(String),
    AnyEvent,
}

/// The lines that are in a circle, or lead into one. A condition or a wait breaks a circle.
pub(super) fn endless_lines<'a>(
    events: &'a [(EventRule, Location)],
    customs: &'a [(CustomCommand, Location)],
) -> Vec<&'a Location> {
    let events = events.iter().filter_map(|(it, at)| Some((cue_of(it)?, &it.commands, at)));
    let customs = (customs.iter().filter(|it| commands::named(&it.0.name).is_none()))
        .map(|(it, at)| (Cue::Command(it.name.clone()), &it.commands, at));
    let lines: Vec<_> = events.chain(customs).map(|it| (it.0, cues_given(it.1), it.2)).collect();

    let mut callers = BTreeMap::<&Cue, Vec<&Cue>>::new();
    let mut open_calls = BTreeMap::<&Cue, usize>::new();
    for (own, given, _) in &lines {
        *open_calls.entry(own).or_default() += given.len();
        given.iter().for_each(|cue| callers.entry(cue).or_default().push(own));
    }
    // A cue ends once all that it gives has ended. What is left over never does.
    let has_ended = |cue: &&Cue| open_calls.get(cue).is_none_or(|&count| count == 0);
    let mut ended: Vec<_> = callers.keys().copied().filter(has_ended).collect();
    while let Some(cue) = ended.pop() {
        for caller in callers.remove(cue).unwrap_or_default() {
            let count = open_calls.entry(caller).and_modify(|count| *count -= 1).or_default();
            ended.extend((*count == 0).then_some(caller));
        }
    }
    let is_endless = |given: &BTreeSet<Cue>| given.iter().any(|cue| callers.contains_key(cue));
    lines.iter().filter(|line| is_endless(&line.1)).map(|line| line.2).collect()
}

fn cue_of(rule: &EventRule) -> Option<Cue> {
    let is_name = |text: &str| text.eq_ignore_ascii_case("$ename");
    match &rule.conditions[..] {
        _ if rule.callback != Callback::Custom => None,
        [] => Some(Cue::AnyEvent),
        [only] if is_name(&only.left) && only.holds(&only.right, &only.right) => {
            Some(Cue::Event(only.right.to_lowercase()))
        }
        _ => None,
    }
}

fn cues_given(sequence: &str) -> BTreeSet<Cue> {
    let mut cues = BTreeSet::new();
    for command in syntax::sequence(&sequence.to_lowercase()) {
        match syntax::words(command)[..] {
            ["w8" | "wait" | "cmd_del" | "eventdel", ..] => break,
            ["cevent", name, ..] => cues.extend([Cue::Event(name.into()), Cue::AnyEvent]),
            [name, ..] => _ = cues.insert(Cue::Command(name.into())),
            [] => {}
        }
    }
    cues
}
