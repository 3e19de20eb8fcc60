//! Has an admin say many phrases, and sees what code each of them runs.

use std::collections::{BTreeSet, HashSet, VecDeque};
use std::hash::{DefaultHasher, Hash, Hasher};

use sappsim_lua::{Comparison, Probe};

use super::{Explorer, Plan};
use crate::play::{Phrase, Play, SECOND};

/// A server is changed by what is tried on it, so each takes only so many tries.
const TRIES_PER_SERVER: usize = 50;
/// The phrases on this many servers are tried before any reaction to them is known.
const SERVERS_PER_WAVE: usize = 4;

/// A phrase, and the code that ran when it was said.
#[derive(Clone)]
pub struct Reaction {
    pub phrase: Phrase,
    pub footprint: Footprint,
}

#[derive(Clone)]
pub struct Footprint {
    pub probes: BTreeSet<Probe>,
    /// How many of them nothing had reached before.
    pub new_count: usize,
    /// The same for the same probes.
    pub signature: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tracing {
    Off,
    /// What the scripts compare is recorded.
    On,
}

impl Explorer<'_> {
    /// Tries the phrases of the queue, which `react` may add to, until `tries` are used up.
    pub(super) fn try_phrases(
        &mut self,
        mut queue: VecDeque<Phrase>,
        mut tries: usize,
        tracing: Tracing,
        mut react: impl FnMut(Reaction, &BTreeSet<Comparison>, &mut VecDeque<Phrase>),
    ) {
        let mut known = self.knowledge.coverage.reached.probes.clone();
        while !queue.is_empty() && tries > 0 && !self.is_hopeless {
            let count = queue.len().min(tries).min(TRIES_PER_SERVER * SERVERS_PER_WAVE);
            let wave: Vec<_> = queue.drain(..count).collect();
            let shares = wave.chunks(count.div_ceil(count.div_ceil(TRIES_PER_SERVER)));
            let plans =
                shares.clone().map(|share| self.plan_for_tries(share.to_vec(), tracing)).collect();
            let mut untried = Vec::new();
            for (share, finished) in shares.zip(self.play(plans)) {
                let (tried, rest) = share.split_at(finished.value);
                // A server that dies before its first try must still use some up.
                tries = tries.saturating_sub(tried.len() + TRIES_PER_SERVER / 10);
                untried.extend_from_slice(rest);
                for (phrase, trace) in tried.iter().cloned().zip(finished.traces) {
                    let footprint = Footprint::of(trace.probes, &mut known);
                    react(Reaction { phrase, footprint }, &trace.comparisons, &mut queue);
                }
            }
            for phrase in untried.into_iter().rev() {
                queue.push_front(phrase);
            }
        }
    }

    fn plan_for_tries(&mut self, phrases: Vec<Phrase>, tracing: Tracing) -> Plan<usize> {
        let plan = Plan::new(self.fresh_game(), move |_, play| say_each(play, &phrases));
        if tracing == Tracing::On { plan.traced() } else { plan }
    }
}

/// Gives how many were said before one of them killed someone, or the server.
fn say_each(play: &mut Play, phrases: &[Phrase]) -> usize {
    play.admit_cast(1);
    let was_cast_alive = play.is_cast_alive();
    for phrase in phrases {
        if play.runner.is_over() || (was_cast_alive && !play.is_cast_alive()) {
            break;
        }
        play.trace(|play| phrase.say(play, play.roles[0], 0));
        play.wait(1);
    }
    play.wait(SECOND / 2);
    play.traces.len()
}

impl Footprint {
    /// Adds the probes to `known`.
    fn of(probes: BTreeSet<Probe>, known: &mut HashSet<Probe>) -> Self {
        let mut hasher = DefaultHasher::new();
        probes.hash(&mut hasher);
        let new_count = probes.iter().filter(|&&probe| known.insert(probe)).count();
        Self { probes, new_count, signature: hasher.finish() }
    }
}
