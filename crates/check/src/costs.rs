//! What each callback costs in one play, in counted work.

use std::rc::Rc;
use std::time::Duration;

use sappsim_findings::{Finding, Kind, Location};
use sappsim_halo::TICKS_PER_SECOND;
use sappsim_lua::{Cost, Measure, Meter};

use crate::play::{Runner, Scenario, Watch};
use crate::subject::Context;

const TICK: Duration = Duration::from_nanos(1_000_000_000 / TICKS_PER_SECOND as u64);

/// Loading and unloading are left out, since nobody plays meanwhile.
pub fn in_play(context: Context, scenario: &Scenario) -> Vec<Cost> {
    let meter = Rc::new(Meter::new(Measure::Counts));
    Runner::replay(context, scenario, Watch { meter: Some(meter.clone()), ..Watch::default() });
    let mut costs = meter.take_costs();
    costs.retain(|cost| cost.event.starts_with("EVENT_") || cost.event == "timer");
    costs
}

pub fn slow_callbacks(costs: &[Cost], seed: u64) -> Vec<Finding> {
    let finding = |cost: &Cost| {
        let message = format!(
            "one call of {} does the work of about {} ms, and a tick has 33: {}",
            cost.function_name(),
            cost.most_work.estimate().as_millis(),
            cost.most_work,
        );
        let location =
            Location { event: Some(cost.event.into()), ..cost.place.clone().unwrap_or_default() };
        Finding::new(Kind::SlowCallback, message, location, 0, seed)
    };
    costs.iter().filter(|cost| cost.most_work.estimate() > TICK).map(finding).collect()
}
