//! Finds the commands and chat words that a script reacts to.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};

use sappsim_sapp::Callback;

use super::Explorer;
use super::tries::{Reaction, Tracing};
use crate::play::Phrase;

/// These two are for each unit of effort.
const ARGUMENT_TRIES: usize = 1000;
const WORDS_AS_ARGUMENTS: usize = 150;
/// If no more phrases than this run the same code, that code is for them and not a fallback.
const RARE_PATH: usize = 6;
/// If no more phrases than this run the same code, the first of them is kept to stand for all.
const UNCOMMON_PATH: usize = 40;
/// Only this many of the best phrases get arguments to begin with.
const MAX_STEMS: usize = 40;
/// Of the phrases of one verb that run the same code, this many are kept. They may name other things.
const MAX_ALIKE: usize = 2;
const MAX_ARGUMENTS: usize = 4;
/// Players who are there and who are not, switches, and numbers in and out of range.
pub const ARGUMENTS: [&str; 15] =
    ["2", "1", "me", "*", "all", "on", "off", "0", "16", "17", "-1", "1.5", "999", "Bob", "what?"];
/// For commands that do nothing until they have all of their arguments.
const ARGUMENT_LISTS: [&str; 6] = ["2 1", "2 2 2", "1 1 1 1", "2 1 because", "x y", "x y y"];

impl Explorer<'_> {
    pub(super) fn discover_phrases(&mut self) {
        let hears_chat = self.knowledge.coverage.has_registered(&[Callback::Chat]);
        if !self.knowledge.coverage.has_registered(&[Callback::Chat, Callback::Command]) {
            return;
        }
        self.has_tried_words = true;
        let mut reactions = self.try_words(hears_chat);
        self.follow_comparisons(&mut reactions, hears_chat);
        self.try_arguments(&mut reactions);
        self.knowledge.phrases = best_first(reactions);
    }

    /// Says each of the script's words, and keeps those that run code of their own.
    fn try_words(&mut self, hears_chat: bool) -> Vec<Reaction> {
        let mut queue = VecDeque::new();
        let words = self.knowledge.vocabulary.words.iter().map(String::as_str);
        for word in ["nothing", "1"].into_iter().chain(words) {
            queue.extend([Phrase::command(word).with("2"), Phrase::command(word)]);
            if hears_chat {
                queue.push_back(Phrase::chat(word));
            }
        }
        let tries = queue.len() * 2;
        let mut reactions = Vec::new();
        self.try_phrases(queue, tries, Tracing::Off, |reaction, _, _| reactions.push(reaction));

        let mut by_path = HashMap::<u64, Vec<Phrase>>::new();
        for Reaction { phrase, footprint } in &reactions {
            by_path.entry(footprint.signature).or_default().push(phrase.clone());
        }
        reactions.retain(|Reaction { phrase, footprint }| {
            let alike = &by_path[&footprint.signature];
            let stands_for_all = alike.len() <= UNCOMMON_PATH && alike[0] == *phrase;
            let is_special = footprint.new_count > 0 || alike.len() <= RARE_PATH || stands_for_all;
            !footprint.probes.is_empty() && is_special
        });
        reactions.sort_by_key(|reaction| Reverse(reaction.footprint.new_count));
        reactions
    }

    /// Adds arguments one at a time, and goes on from those that have reached new code.
    fn try_arguments(&mut self, found: &mut Vec<Reaction>) {
        let verbs: BTreeSet<_> = found.iter().map(|it| it.phrase.verb().to_owned()).collect();
        let mut words = self.knowledge.vocabulary.words.clone();
        words.truncate(WORDS_AS_ARGUMENTS * self.effort());
        let mut extended = BTreeSet::new();
        let mut extend = |phrase: &Phrase, queue: &mut VecDeque<Phrase>| {
            if phrase.argument_count() >= MAX_ARGUMENTS || !extended.insert(phrase.clone()) {
                return;
            }
            // The usual arguments jump the queue, since they are few and likely.
            for argument in ARGUMENT_LISTS.iter().chain(ARGUMENTS.iter().rev()) {
                queue.push_front(phrase.with(argument));
            }
            // With many commands, one is unlikely to be another's argument.
            let likely = words.iter().filter(|word| verbs.len() < 4 || !verbs.contains(*word));
            queue.extend(likely.map(|word| phrase.with(word)));
        };
        let mut queue = VecDeque::new();
        for Reaction { phrase, .. } in found.iter().take(MAX_STEMS).rev() {
            extend(phrase, &mut queue);
            extend(&phrase.without_arguments(), &mut queue);
        }
        let mut by_stem_and_path = BTreeMap::<_, Vec<Reaction>>::new();
        self.try_phrases(
            queue,
            ARGUMENT_TRIES * self.effort(),
            Tracing::Off,
            |reaction, _, queue| {
                if reaction.footprint.new_count > 0 {
                    extend(&reaction.phrase, queue);
                    found.push(reaction);
                    return;
                }
                let stem = reaction.phrase.text.rsplit_once(' ').map(|(stem, _)| stem.to_owned());
                by_stem_and_path
                    .entry((stem, reaction.footprint.signature))
                    .or_default()
                    .push(reaction);
            },
        );
        // The keys of one table share their code, so only the first of them ever reaches any that is new.
        let good_paths: BTreeSet<_> = found.iter().map(|it| it.footprint.signature).collect();
        let rare =
            by_stem_and_path.into_values().filter(|alike| alike.len() <= RARE_PATH).flatten();
        found.extend(rare.filter(|Reaction { phrase, footprint }| {
            let last_word = phrase.text.rsplit(' ').next().unwrap_or_default();
            good_paths.contains(&footprint.signature) && words.iter().any(|word| word == last_word)
        }));
    }
}

/// Each verb's best comes before any verb's second best.
fn best_first(mut reactions: Vec<Reaction>) -> Vec<Phrase> {
    reactions.sort_by_cached_key(|it| (it.phrase.argument_count(), it.phrase.clone()));
    reactions.dedup_by(|one, other| one.phrase == other.phrase);
    let mut alike_counts = HashMap::<_, usize>::new();
    reactions.retain(|Reaction { phrase, footprint }| {
        let count = alike_counts
            .entry((phrase.without_arguments().as_chat(), footprint.signature))
            .or_default();
        *count += 1;
        *count <= MAX_ALIKE
    });
    let (adding, rest) = split_off_cover(reactions);
    [adding, rest].into_iter().flat_map(take_turns_by_verb).collect()
}

/// Picks, again and again, the phrase that runs the most code which those picked so far do not.
/// Gives those, and the ones that add nothing.
fn split_off_cover(mut reactions: Vec<Reaction>) -> (Vec<Reaction>, Vec<Reaction>) {
    let mut covered = HashSet::new();
    let mut picked = Vec::new();
    loop {
        let gain = |it: &Reaction| {
            it.footprint.probes.iter().filter(|probe| !covered.contains(*probe)).count()
        };
        let best = reactions.iter().map(gain).enumerate().min_by_key(|&(_, gain)| Reverse(gain));
        let Some((position, 1..)) = best else { break };
        let reaction = reactions.remove(position);
        covered.extend(reaction.footprint.probes.iter().copied());
        picked.push(reaction);
    }
    reactions.sort_by_key(|reaction| Reverse(reaction.footprint.probes.len()));
    (picked, reactions)
}

fn take_turns_by_verb(reactions: Vec<Reaction>) -> Vec<Phrase> {
    let mut counts = HashMap::<String, usize>::new();
    let mut ranked = Vec::new();
    for Reaction { phrase, .. } in reactions {
        let count = counts.entry(phrase.verb().into()).or_default();
        *count += 1;
        ranked.push((*count, phrase));
    }
    ranked.sort_by_key(|(rank, _)| *rank);
    ranked.into_iter().map(|(_, phrase)| phrase).collect()
}
