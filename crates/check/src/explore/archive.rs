//! The plays that have reached something new, by the lines that they have run.

use std::collections::BTreeSet;
use std::path::Path;

use sappsim_lua::{Program, Reached};

use crate::play::Played;

#[derive(Default)]
pub struct Archive(Vec<(Played, Reached)>);

impl Archive {
    pub fn add(&mut self, played: &Played, reached: &Reached) {
        self.0.push((played.clone(), reached.clone()));
    }

    /// For each of `lines` that has run, the first play that has run it.
    pub fn first_to_run(&self, path: &Path, program: &Program, lines: &[u32]) -> Vec<&Played> {
        let mut wanted: BTreeSet<_> = lines.iter().copied().collect();
        let mut plays = Vec::new();
        for (played, reached) in &self.0 {
            let count = wanted.len();
            let segments = program.segments.iter().zip(reached.segments(path, program));
            for (segment, _) in segments.filter(|(_, has_run)| *has_run) {
                wanted.retain(|line| !segment.lines.contains(line));
            }
            if wanted.len() < count {
                plays.push(played);
            }
        }
        plays
    }
}
