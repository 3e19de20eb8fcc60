//! The plays that have reached something new, by the lines that they have run.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use sappsim_lua::{Probe, Program, Reached};

use crate::play::{Played, Scenario};

#[derive(Default)]
pub struct Archive {
    plays: Vec<(Played, Reached)>,
    /// For each probe, the first play that has reached it, and how many steps that has taken.
    ways: BTreeMap<Probe, (usize, usize)>,
}

impl Archive {
    pub fn add(&mut self, played: &Played, reached: &Reached, probes_in_order: &[Probe]) {
        for (probe, step_count) in probes_in_order.iter().zip(&played.steps_to_probes) {
            self.ways.entry(*probe).or_insert((self.plays.len(), *step_count));
        }
        self.plays.push((played.clone(), reached.clone()));
    }

    /// The plays that have first reached these, each up to the step that did.
    pub fn ways_to(&self, probes: &BTreeSet<Probe>) -> Vec<Scenario> {
        let ways: BTreeSet<_> = probes.iter().filter_map(|probe| self.ways.get(probe)).collect();
        let scenario = |&(play, step_count): &(usize, usize)| {
            let mut scenario = self.plays[play].0.scenario.clone();
            scenario.steps.truncate(step_count);
            scenario
        };
        ways.into_iter().map(scenario).collect()
    }

    /// For each of `lines` that has run, the first play that has run it.
    pub fn first_to_run(&self, path: &Path, program: &Program, lines: &[u32]) -> Vec<&Played> {
        let mut wanted: BTreeSet<_> = lines.iter().copied().collect();
        let mut plays = Vec::new();
        for (played, reached) in &self.plays {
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
