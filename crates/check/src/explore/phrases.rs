//! Finds the commands and chat words that a script reacts to.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};

use sappsim_lua::Footprint;
use sappsim_sapp::Callback;

use super::Explorer;
use crate::play::{Play, Route, SECOND};

/// A server is changed by what is tried on it, so each takes only so many tries.
const TRIES_PER_SERVER: usize = 50;
/// These two are for each unit of effort.
const ARGUMENT_TRIES: usize = 2500;
const WORDS_AS_ARGUMENTS: usize = 150;
/// If no more phrases than this run the same lines, those lines are for them and not a fallback.
const RARE_PATH: usize = 6;
/// If no more phrases than this run the same lines, the first of them is kept to stand for all.
const UNCOMMON_PATH: usize = 40;
/// Only this many of the best phrases get arguments to begin with.
const MAX_STEMS: usize = 40;
const MAX_ARGUMENTS: usize = 4;
/// Players who are there and who are not, switches, and numbers in and out of range.
const ARGUMENTS: [&str; 15] =
    ["2", "1", "me", "*", "all", "on", "off", "0", "16", "17", "-1", "1.5", "999", "Bob", "what?"];
/// For commands that do nothing until they have all of their arguments.
const ARGUMENT_LISTS: [&str; 6] = ["2 1", "2 2 2", "1 1 1 1", "2 1 because", "x y", "x y y"];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Phrase {
    pub text: String,
    /// Otherwise it is plain chat.
    pub is_command: bool,
}

/// A phrase, and the lines that ran when it was said.
#[derive(Clone)]
struct Reaction {
    phrase: Phrase,
    footprint: Footprint,
}

impl Phrase {
    fn command(text: &str) -> Self {
        Self { text: text.into(), is_command: true }
    }

    fn chat(text: &str) -> Self {
        Self { text: text.into(), is_command: false }
    }

    pub fn say(&self, play: &mut Play, name: &str, ticks: u32) {
        self.send(play, name, Route::Chat, ticks);
    }

    pub fn send(&self, play: &mut Play, name: &str, route: Route, ticks: u32) {
        if self.is_command {
            play.command(name, &self.text, route, ticks);
        } else {
            play.say(name, &self.text, ticks);
        }
    }

    pub fn as_chat(&self) -> String {
        if self.is_command { format!("/{}", self.text) } else { self.text.clone() }
    }

    fn with(&self, argument: &str) -> Self {
        Self { text: format!("{} {argument}", self.text), ..*self }
    }

    fn verb(&self) -> &str {
        self.text.split(' ').next().unwrap_or_default()
    }

    fn argument_count(&self) -> usize {
        self.text.matches(' ').count()
    }
}

impl Explorer<'_, '_> {
    pub(super) fn say_best_phrases(&self, play: &mut Play, count: usize, name: &str, ticks: u32) {
        for phrase in self.phrases.iter().take(count) {
            phrase.say(play, name, ticks);
        }
    }

    pub(super) fn discover_phrases(&mut self) {
        let hears_chat = self.coverage.has_registered(Callback::Chat);
        let hears_commands = self.coverage.has_registered(Callback::Command);
        let mut reactions = self.try_words(hears_chat, hears_commands);
        self.try_arguments(&mut reactions);
        self.phrases = best_first(reactions);
        // A word that is compared inside a longer line runs no line of its own.
        let verbs: BTreeSet<_> = self.phrases.iter().map(|it| it.verb().to_owned()).collect();
        for word in self.vocabulary.compared.iter().filter(|word| !verbs.contains(*word)) {
            if hears_commands {
                self.phrases.push(Phrase::command(word));
            }
            if hears_chat {
                self.phrases.push(Phrase::chat(word));
            }
        }
    }

    /// Says each of the script's words, and keeps those that run lines of their own.
    fn try_words(&mut self, hears_chat: bool, hears_commands: bool) -> Vec<Reaction> {
        let mut queue = VecDeque::new();
        let words = self.vocabulary.words.iter().map(String::as_str);
        for word in ["nothing", "1"].into_iter().chain(words) {
            if hears_chat || hears_commands {
                queue.extend([Phrase::command(word).with("2"), Phrase::command(word)]);
            }
            if hears_chat {
                queue.push_back(Phrase::chat(word));
            }
        }
        let tries = queue.len() * 2;
        let mut reactions = Vec::new();
        self.try_phrases(queue, tries, |reaction, _| reactions.push(reaction));

        let mut by_path = HashMap::<u64, Vec<Phrase>>::new();
        for Reaction { phrase, footprint } in &reactions {
            by_path.entry(footprint.signature).or_default().push(phrase.clone());
        }
        reactions.retain(|Reaction { phrase, footprint }| {
            let alike = &by_path[&footprint.signature];
            let stands_for_all = alike.len() <= UNCOMMON_PATH && alike[0] == *phrase;
            let is_special = footprint.new_count > 0 || alike.len() <= RARE_PATH || stands_for_all;
            footprint.count > 0 && is_special
        });
        reactions.sort_by_key(|reaction| Reverse(reaction.footprint.new_count));
        reactions
    }

    /// Adds arguments one at a time, and goes on from those that have reached new lines.
    fn try_arguments(&mut self, found: &mut Vec<Reaction>) {
        let verbs: BTreeSet<_> = found.iter().map(|it| it.phrase.verb().to_owned()).collect();
        let all_words = &self.vocabulary.words;
        let words = &all_words[..all_words.len().min(WORDS_AS_ARGUMENTS * self.effort())];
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
            extend(&Phrase { text: phrase.verb().into(), ..*phrase }, &mut queue);
        }
        let mut by_stem_and_path = BTreeMap::<_, Vec<Reaction>>::new();
        self.try_phrases(queue, ARGUMENT_TRIES * self.effort(), |reaction, queue| {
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
        });
        // The keys of one table share their lines, so only the first of them ever reaches new ones.
        let good_paths: BTreeSet<_> = found.iter().map(|it| it.footprint.signature).collect();
        let rare =
            by_stem_and_path.into_values().filter(|alike| alike.len() <= RARE_PATH).flatten();
        found.extend(rare.filter(|Reaction { phrase, footprint }| {
            let last_word = phrase.text.rsplit(' ').next().unwrap_or_default();
            good_paths.contains(&footprint.signature) && words.iter().any(|word| word == last_word)
        }));
    }

    /// Has an admin say each phrase of the queue, which `react` may add to.
    fn try_phrases(
        &mut self,
        mut queue: VecDeque<Phrase>,
        mut tries: usize,
        mut react: impl FnMut(Reaction, &mut VecDeque<Phrase>),
    ) {
        while !queue.is_empty() && tries > 0 && !self.triage.is_hopeless() {
            // A server that dies before its first try must still use some up.
            tries = tries.saturating_sub(TRIES_PER_SERVER / 10);
            self.play_fresh_game(|explorer, play| {
                play.admit_cast(1);
                let was_cast_alive = play.is_cast_alive();
                for _ in 0..TRIES_PER_SERVER.min(tries) {
                    if play.runner.is_over() || (was_cast_alive && !play.is_cast_alive()) {
                        break;
                    }
                    let Some(phrase) = queue.pop_front() else { break };
                    tries -= 1;
                    let footprint =
                        explorer.coverage.measure(|| phrase.say(play, play.roles[0], 0));
                    react(Reaction { phrase, footprint }, &mut queue);
                    play.wait(1);
                }
                play.wait(SECOND / 2);
            });
        }
    }
}

/// Those that run more lines come first, but each verb's best before any verb's second best.
fn best_first(mut reactions: Vec<Reaction>) -> Vec<Phrase> {
    reactions.sort_by_key(|reaction| Reverse(reaction.footprint.count));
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
