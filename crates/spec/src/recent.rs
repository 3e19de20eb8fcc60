//! The last things that a test's servers have printed and done, to show if it fails.

use std::collections::VecDeque;

use sappsim_lua::inspect::Deed;
use sappsim_sapp::Output;
use sappsim_sim::{Detail, describe};

const MAX_KEPT: usize = 12;
const MAX_LINE: usize = 200;

/// It is put into words only if it is shown.
#[derive(PartialEq)]
pub enum Happening {
    Output(Output),
    Deed(Deed),
    /// What the spec itself has printed.
    Line(String),
}

struct Entry {
    happening: Happening,
    tick: u64,
    times: u32,
}

#[derive(Default)]
pub struct Recent(VecDeque<Entry>);

impl Recent {
    /// What happens in every tick would crowd the rest out, so a repeat takes its earlier self's place.
    pub fn add(&mut self, tick: u64, happening: Happening) {
        let earlier = self.0.iter().position(|it| it.happening == happening);
        let times = earlier.and_then(|it| self.0.remove(it)).map_or(1, |it| it.times + 1);
        if self.0.len() == MAX_KEPT {
            self.0.pop_front();
        }
        self.0.push_back(Entry { happening, tick, times });
    }

    pub fn last_tick(&self) -> u64 {
        self.0.back().map_or(0, |entry| entry.tick)
    }

    pub fn lines(&self) -> Vec<String> {
        self.0.iter().filter_map(Entry::line).collect()
    }
}

impl Entry {
    fn line(&self) -> Option<String> {
        let text = match &self.happening {
            Happening::Output(output) => describe(output, Detail::Everything)?,
            Happening::Deed(deed) => deed.to_string(),
            Happening::Line(line) => line.clone(),
        };
        let text = sappsim_halo::text::shortened(&text, MAX_LINE);
        let times = if self.times > 1 { format!(" ({} times)", self.times) } else { String::new() };
        Some(format!("tick {}: {text}{times}", self.tick))
    }
}
