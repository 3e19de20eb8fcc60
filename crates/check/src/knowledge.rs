//! What has been learnt of a subject so far. Plays read it, and it changes only between them.

use std::path::Path;

use sappsim_lua::{Outline, Program};
use sappsim_sapp::Callback;
use sappsim_sim::files;

use crate::coverage::{Code, SubjectCoverage};
use crate::own_world::OwnWorld;
use crate::play::{Phrase, Play};
use crate::source::vocabulary::Vocabulary;

const OUTSIDE_PLAY: [Callback; 10] = [
    Callback::Chat,
    Callback::Command,
    Callback::Echo,
    Callback::GameEnd,
    Callback::GameStart,
    Callback::Join,
    Callback::Leave,
    Callback::Login,
    Callback::MapReset,
    Callback::Prejoin,
];

pub struct Knowledge {
    pub coverage: SubjectCoverage,
    pub vocabulary: Vocabulary,
    pub own_world: OwnWorld,
    /// What the scripts have been seen to react to, the most promising first.
    pub phrases: Vec<Phrase>,
    /// Of all files, in bytes.
    pub source_size: usize,
}

impl Knowledge {
    pub fn new(own_world: OwnWorld) -> Self {
        Self {
            coverage: SubjectCoverage::default(),
            vocabulary: Vocabulary::default(),
            own_world,
            phrases: Vec::new(),
            source_size: 0,
        }
    }

    /// A file that does not compile has no lines. Loading it is what reports that.
    pub fn add_lua_file(&mut self, path: &Path) {
        let source = files::read(path).unwrap_or_default();
        self.source_size += source.len();
        self.vocabulary.add(&source, &Outline::of(&source).unwrap_or_default());
        self.coverage.add_file(path, Code::Lua(Program::compile(&source).unwrap_or_default()));
    }

    /// Whether the scripts can notice how players move and fight, other than when one types.
    pub fn watches_play(&self) -> bool {
        let mut registered = self.coverage.reached.callbacks.keys();
        self.vocabulary.has_timers
            || registered.any(|(_, callback)| !OUTSIDE_PLAY.contains(callback))
    }

    /// Whether the play has reached anything new since it had reached `probe_count` probes.
    pub fn is_new_since(&self, play: &Play, probe_count: usize) -> bool {
        let known = &self.coverage.reached.probes;
        play.coverage.probes_since(probe_count).iter().any(|probe| !known.contains(probe))
    }

    pub fn say_best_phrases(&self, play: &mut Play, count: usize, name: &str, ticks: u32) {
        for phrase in self.phrases.iter().take(count) {
            phrase.say(play, name, ticks);
        }
    }
}
