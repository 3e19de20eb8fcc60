//! A play, with all that could be observed in it.

use std::rc::Rc;

use sappsim_lua::{Coverage, Reached};
use sappsim_sim::observer::Observed;

use super::{Action, Played, Runner, Scenario, Watch};
use crate::subject::Context;

pub struct Take {
    pub played: Played,
    pub observed: Observed,
    pub reached: Reached,
    /// What has run from the last action on.
    pub reached_last: Reached,
}

/// How much is to be known of the code that runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Recorded {
    /// The scripts run as they are written.
    Nothing,
    Probes,
    /// The probes, and those of the last action apart.
    LastStep,
}

impl Take {
    pub fn replay(context: Context, scenario: &Scenario, recorded: Recorded) -> Self {
        let coverage = Rc::new(Coverage::default());
        let watch = Watch {
            coverage: (recorded != Recorded::Nothing).then(|| coverage.clone()),
            observer: Some(Rc::default()),
            ..Watch::default()
        };
        let mut runner = Runner::open(context, scenario, watch);
        let last = scenario.steps.iter().rposition(|step| step.action != Action::Wait);
        for (position, step) in scenario.steps.iter().enumerate() {
            if recorded == Recorded::LastStep && Some(position) == last {
                coverage.start_trace();
            }
            runner.perform(step.clone());
        }
        let probes = coverage.end_trace().probes.into_iter().collect();
        Self {
            observed: runner.observed(),
            played: runner.close(),
            reached: coverage.reached(),
            reached_last: Reached { probes, ..Reached::default() },
        }
    }
}
