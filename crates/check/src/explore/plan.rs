//! A play that has yet to be made up, and running several of them side by side.

use std::rc::Rc;
use std::sync::atomic::{AtomicUsize, Ordering};

use sappsim_findings::Gap;
use sappsim_lua::{Coverage, Probe, Reached, Trace};
use sappsim_sim::observer::Observed;

use crate::knowledge::Knowledge;
use crate::play::{Play, Played, Runner, Scenario, Watch};
use crate::subject::Context;

type Director<T> = Box<dyn FnOnce(&Knowledge, &mut Play) -> T + Send>;

pub struct Plan<T = ()> {
    /// Its steps are done first.
    game: Scenario,
    direct: Director<T>,
    is_traced: bool,
    is_observed: bool,
    gaps_answered_otherwise: Vec<Gap>,
}

pub struct Outcome<T> {
    pub played: Played,
    pub reached: Reached,
    /// As they were first reached.
    pub probes_in_order: Vec<Probe>,
    pub traces: Vec<Trace>,
    pub observed: Option<Observed>,
    pub value: T,
}

impl<T> Plan<T> {
    /// `direct` makes the play up as it goes.
    pub fn new(
        game: Scenario,
        direct: impl FnOnce(&Knowledge, &mut Play) -> T + Send + 'static,
    ) -> Self {
        Self {
            game,
            direct: Box::new(direct),
            is_traced: false,
            is_observed: false,
            gaps_answered_otherwise: Vec::new(),
        }
    }

    /// Also records what the scripts compare, which slows them.
    pub fn traced(self) -> Self {
        Self { is_traced: true, ..self }
    }

    /// Also keeps what players could notice, unless no replay could do the same.
    pub fn observed(self) -> Self {
        Self { is_observed: self.gaps_answered_otherwise.is_empty(), ..self }
    }

    /// Lets the scripts find every tag that their own map might have, to hear of them all.
    pub fn with_any_tag(self) -> Self {
        Self { gaps_answered_otherwise: vec![Gap::Tag], ..self }
    }

    fn play(self, context: Context, knowledge: &Knowledge) -> Outcome<T> {
        let coverage =
            Rc::new(if self.is_traced { Coverage::with_tracing() } else { Coverage::default() });
        if self.is_traced {
            coverage.start_trace();
        }
        let watch = Watch {
            coverage: Some(coverage.clone()),
            gaps_answered_otherwise: self.gaps_answered_otherwise,
            observer: self.is_observed.then(Rc::default),
            ..Watch::default()
        };
        let mut play = Play::new(Runner::open(context, &self.game, watch), coverage.clone());
        for step in self.game.steps {
            play.runner.perform(step);
        }
        let value = (self.direct)(knowledge, &mut play);
        let Play { runner, mut traces, .. } = play;
        traces.push(coverage.end_trace());
        Outcome {
            observed: self.is_observed.then(|| runner.observed()),
            played: runner.close(),
            reached: coverage.reached(),
            probes_in_order: coverage.probes_since(0),
            traces,
            value,
        }
    }
}

/// The outcomes end with the first hopeless one, whichever thread gets there first.
pub fn play_all<T: Send>(
    context: Context,
    knowledge: &Knowledge,
    plans: Vec<Plan<T>>,
) -> Vec<Outcome<T>> {
    let first_hopeless = AtomicUsize::new(usize::MAX);
    let outcomes =
        context.threads.map(plans.into_iter().enumerate().collect(), |(position, plan)| {
            if position > first_hopeless.load(Ordering::Relaxed) {
                return None;
            }
            let outcome = plan.play(context, knowledge);
            if outcome.played.is_hopeless() {
                first_hopeless.fetch_min(position, Ordering::Relaxed);
            }
            Some(outcome)
        });
    outcomes.into_iter().take(first_hopeless.into_inner().saturating_add(1)).flatten().collect()
}
