//! Finds the commands and chat words that a script reacts to.

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};

use sappsim_lua::Footprint;
use sappsim_sapp::Callback;

use super::Explorer;
use crate::check::moves::{Play, Route, SECOND};

/// A server is changed by what is tried on it, so each takes only so many tries.
const TRIES_PER_SERVER: usize = 50;
/// These two are for each unit of effort.
const ARGUMENT_TRIES: usize = 2500;
const WORDS_AS_ARGUMENTS: usize = 150;
/// A path through the script that no more phrases than this take is theirs, and not a fallback.
const RARE_PATH: usize = 6;
const MAX_ARGUMENTS: usize = 4;
/// Players who are there and who are not, switches, and numbers in and out of range.
const ARGUMENTS: [&str; 15] =
    ["2", "1", "me", "*", "all", "on", "off", "0", "16", "17", "-1", "1.5", "999", "Bob", "what?"];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Phrase {
    pub text: String,
    /// Otherwise it is plain chat.
    pub is_command: bool,
}

impl Phrase {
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

impl Explorer<'_> {
    /// Has an admin say each phrase of the queue, which `react` may add to.
    fn try_phrases(
        &mut self,
        mut queue: VecDeque<Phrase>,
        mut tries: usize,
        mut react: impl FnMut(&Phrase, Footprint, &mut VecDeque<Phrase>),
    ) {
        while !queue.is_empty() && tries > 0 && !self.judge.is_hopeless() {
            // A server that dies before its first try must still use some up.
            tries -= tries.min(TRIES_PER_SERVER / 10);
            self.play(&self.fresh_opening(), |explorer, play| {
                play.admit_cast(1);
                let was_alive = play.is_cast_alive();
                for _ in 0..TRIES_PER_SERVER.min(tries) {
                    let is_able = !play.stage.is_over() && (play.is_cast_alive() || !was_alive);
                    let Some(phrase) = queue.pop_front_if(|_| is_able) else { break };
                    tries -= 1;
                    react(
                        &phrase,
                        explorer.measure(|| phrase.say(play, play.roles[0], 0)),
                        &mut queue,
                    );
                    play.wait(1);
                }
                play.wait(SECOND / 2);
            });
        }
    }

    pub(super) fn discover_phrases(&mut self) {
        let callbacks = self.coverage.callbacks();
        let hears = |wanted| callbacks.iter().any(|it| it.0 == wanted);
        let (hears_chat, hears_commands) = (hears(Callback::Chat), hears(Callback::Command));
        let mut probes = VecDeque::new();
        for word in ["nothing".to_owned(), "1".into()].iter().chain(&self.vocabulary.words) {
            let (command, chat) =
                [true, false].map(|is_command| Phrase { text: word.clone(), is_command }).into();
            probes.extend(
                [command.with("2"), command].into_iter().filter(|_| hears_chat || hears_commands),
            );
            probes.extend(hears_chat.then_some(chat));
        }
        // Whatever takes the same path through the script as many others is no word of its own.
        let (mut paths, mut found) = (HashMap::<u64, Vec<Phrase>>::new(), Vec::new());
        let count = probes.len() * 2;
        self.try_phrases(probes, count, |phrase, footprint, _| {
            paths.entry(footprint.signature).or_default().push(phrase.clone());
            found.push((footprint, phrase.clone()));
        });
        found.retain(|(footprint, phrase)| {
            let alike = &paths[&footprint.signature];
            footprint.count > 0
                && (footprint.new_count > 0
                    || alike.len() <= RARE_PATH
                    || (alike.len() <= 40 && alike[0] == *phrase))
        });
        found.sort_by_key(|it| std::cmp::Reverse(it.0.new_count));
        self.find_arguments(&mut found);
        // The best phrase of each verb comes before any verb's second best.
        found.sort_by_key(|it| std::cmp::Reverse(it.0.count));
        let mut ranks = HashMap::<String, usize>::new();
        let mut ranked: Vec<_> = found
            .into_iter()
            .map(|(_, phrase)| {
                let rank = ranks.entry(phrase.verb().into()).or_default();
                *rank += 1;
                (*rank, phrase)
            })
            .collect();
        ranked.sort_by_key(|it| it.0);
        self.phrases = ranked.into_iter().map(|it| it.1).collect();
        for text in self.vocabulary.compared.iter().filter(|text| !ranks.contains_key(*text)) {
            let heard = [(hears_commands, true), (hears_chat, false)].into_iter().filter(|it| it.0);
            self.phrases
                .extend(heard.map(|(_, is_command)| Phrase { text: text.clone(), is_command }));
        }
    }

    /// Adds arguments one at a time, and goes on from those that have reached new lines.
    fn find_arguments(&mut self, found: &mut Vec<(Footprint, Phrase)>) {
        let verbs: BTreeSet<_> = found.iter().map(|it| it.1.verb().to_owned()).collect();
        let words: Vec<_> = self
            .vocabulary
            .words
            .iter()
            .take(WORDS_AS_ARGUMENTS * self.effort())
            .cloned()
            .collect();
        let mut seen = BTreeSet::new();
        let mut extend = |phrase: &Phrase, queue: &mut VecDeque<Phrase>| {
            if phrase.argument_count() < MAX_ARGUMENTS && seen.insert(phrase.clone()) {
                // The usual arguments jump the queue, since they are few and likely.
                let longer = ["2 1", "2 2 2", "1 1 1 1", "2 1 because", "x y", "x y y"];
                longer
                    .iter()
                    .chain(ARGUMENTS.iter().rev())
                    .for_each(|it| queue.push_front(phrase.with(it)));
                queue.extend(
                    words
                        .iter()
                        .filter(|it| verbs.len() < 4 || !verbs.contains(*it))
                        .map(|it| phrase.with(it)),
                );
            }
        };
        let (mut queue, mut paths) = (VecDeque::new(), BTreeMap::<_, Vec<_>>::new());
        for (_, phrase) in found.iter().take(40).rev() {
            extend(phrase, &mut queue);
            extend(&Phrase { text: phrase.verb().into(), ..*phrase }, &mut queue);
        }
        self.try_phrases(queue, ARGUMENT_TRIES * self.effort(), |phrase, footprint, queue| {
            if footprint.new_count > 0 {
                found.push((footprint, phrase.clone()));
                extend(phrase, queue);
            } else {
                let stem = phrase.text.rsplit_once(' ').map(|it| it.0.to_owned());
                paths
                    .entry((stem, footprint.signature))
                    .or_default()
                    .push((footprint, phrase.clone()));
            }
        });
        // The keys of one table share their lines, and so only the first of them is ever new.
        let fruitful: BTreeSet<_> = found.iter().map(|it| it.0.signature).collect();
        let siblings = paths.into_values().filter(|alike| alike.len() <= RARE_PATH).flatten();
        found.extend(siblings.filter(|(footprint, phrase)| {
            fruitful.contains(&footprint.signature)
                && words.iter().any(|word| phrase.text.rsplit(' ').next() == Some(word))
        }));
    }
}
