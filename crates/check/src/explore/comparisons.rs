//! Finds phrases by typing nonsense, and then typing what the script compares the nonsense with.

use std::collections::{BTreeSet, HashSet, VecDeque};

use sappsim_halo::text;
use sappsim_lua::{Comparison, Relation};

use super::Explorer;
use super::tries::{Reaction, Tracing};
use crate::play::Phrase;
use crate::source::patterns::{self, Filling};
use crate::source::vocabulary;

/// For each unit of effort.
const TRIES: usize = 600;
/// Words that no script knows, so that they are ours wherever they turn up.
const NONSENSE: [&str; 3] = ["xyzzy", "plugh", "zorkmid"];
/// Only this many of the commands that are known already get nonsense as arguments.
const MAX_STEMS: usize = 40;
/// A table of names or items usually treats all of its keys alike.
const MAX_SUBSTITUTES: usize = 80;
const MAX_WORDS: usize = 6;
/// The most that the game's chat box takes.
const MAX_LENGTH: usize = 63;

impl Explorer<'_> {
    /// Adds to `found` the phrases that run other code than any before them.
    pub(super) fn follow_comparisons(&mut self, found: &mut Vec<Reaction>, hears_chat: bool) {
        let mut queue = VecDeque::from([Phrase::command(NONSENSE[0])]);
        if hears_chat {
            queue.push_back(Phrase::chat(NONSENSE[0]));
        }
        let mut queued: BTreeSet<_> = found.iter().map(|it| it.phrase.clone()).collect();
        let stems = found.iter().take(MAX_STEMS).map(|it| it.phrase.without_arguments());
        let seeds: Vec<_> =
            queue.iter().cloned().chain(stems).flat_map(|it| with_nonsense(&it)).collect();
        queue.extend(seeds.into_iter().filter(|seed| queued.insert(seed.clone())));

        let mut paths = HashSet::new();
        self.try_phrases(
            queue,
            TRIES * self.effort(),
            Tracing::On,
            |reaction, comparisons, queue| {
                let Reaction { phrase, footprint } = &reaction;
                let is_new_path = paths.insert(footprint.signature);
                let substitutes: BTreeSet<_> =
                    comparisons.iter().flat_map(|it| substitutes(&phrase.as_chat(), it)).collect();
                // What follows one command is often compared just as what follows another is.
                let wanted = if is_new_path { MAX_SUBSTITUTES } else { 2 };
                let mut next: Vec<_> =
                    substitutes.iter().take(wanted).map(|line| Phrase::typed(line)).collect();
                if is_new_path && !has_nonsense(phrase.verb()) {
                    next.extend(with_nonsense(phrase));
                }
                queue.extend(
                    next.into_iter().filter(|it| is_usable(it) && queued.insert(it.clone())),
                );
                if footprint.new_count > 0 {
                    found.push(reaction);
                }
            },
        );
    }
}

fn has_nonsense(text: &str) -> bool {
    let text = text.to_lowercase();
    NONSENSE.iter().any(|word| text.contains(word))
        || text.contains(&Comparison::TRACED_NUMBER.to_string())
}

/// The phrase with one or two more arguments, of which the first may be a player.
fn with_nonsense(phrase: &Phrase) -> Vec<Phrase> {
    let number = Comparison::TRACED_NUMBER.to_string();
    let unused = |word: &&str| !phrase.text.contains(word);
    let Some(word) = NONSENSE.into_iter().skip(1).find(unused) else { return Vec::new() };
    let mut longer = vec![phrase.with(word), phrase.with("2").with(word)];
    if !phrase.text.contains(&number) {
        longer.push(phrase.with(&number));
    }
    longer
}

/// The lines that would have made `comparison` come out the other way, if it is of a part of `line`.
fn substitutes(line: &str, comparison: &Comparison) -> Vec<String> {
    let Comparison { relation, value, other } = comparison;
    let (ours, theirs) = match (has_nonsense(value), has_nonsense(other)) {
        (true, false) => (value, other),
        (false, true) if *relation != Relation::Key => (other, value),
        (false, false) if *relation == Relation::Equal => {
            return [(value, other), (other, value)]
                .into_iter()
                .flat_map(|(ours, theirs)| with_start(line, ours, theirs))
                .collect();
        }
        _ => return Vec::new(),
    };
    let number = Comparison::TRACED_NUMBER.to_string();
    let replacement = match relation {
        Relation::Pattern if ours == value => {
            patterns::sample(theirs, &Filling { word: NONSENSE[2], number: &number })
        }
        _ => theirs.clone(),
    };
    let Some(start) = line.to_ascii_lowercase().find(&ours.to_ascii_lowercase()) else {
        return Vec::new();
    };
    vec![format!("{}{replacement}{}", &line[..start], &line[start + ours.len()..])]
}

/// For a script that compares the first few letters of a line, as with `text:sub(1, 1) == "!"`.
fn with_start(line: &str, ours: &str, theirs: &str) -> Option<String> {
    let is_our_start = line.trim_start_matches('/').starts_with(NONSENSE[0])
        && !ours.trim_start_matches('/').is_empty()
        && line.starts_with(ours);
    is_our_start.then(|| format!("{theirs}{}", line.trim_start_matches('/')))
}

fn is_usable(phrase: &Phrase) -> bool {
    let Phrase { text, .. } = phrase;
    !text.trim().is_empty()
        && text.len() <= MAX_LENGTH
        && phrase.argument_count() < MAX_WORDS
        && !text.contains(char::is_control)
        && text::from_ansi(&text::to_ansi(text)) == *text
        && !vocabulary::is_disruptive(text.trim_start_matches(['/', '\\', '"', ' ']))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_part_that_was_compared_is_replaced() {
        for (line, relation, value, other, expected) in [
            ("/buy plugh", Relation::Key, "PLUGH", "camo", vec!["/buy camo"]),
            ("/xyzzy 2", Relation::Equal, "warp", "xyzzy", vec!["/warp 2"]),
            ("/pick 7351", Relation::Equal, "7351", "42", vec!["/pick 42"]),
            ("xyzzy", Relation::Pattern, "xyzzy", "^vote (%d+)", vec!["vote 7351"]),
            ("xyzzy", Relation::Equal, "x", "!", vec!["!xyzzy"]),
            ("/xyzzy", Relation::Equal, "red", "blue", vec![]),
            ("/xyzzy", Relation::Equal, "said xyzzy", "blue", vec![]),
        ] {
            let comparison = Comparison { relation, value: value.into(), other: other.into() };
            assert_eq!(substitutes(line, &comparison), expected, "{comparison:?}");
        }
    }
}
