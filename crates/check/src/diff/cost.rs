//! Large changes in the counted work of an event.

use std::collections::BTreeMap;
use std::time::Duration;

use sappsim_lua::Cost;

use super::{Both, Difference, DifferenceKind, Effect, Side};
use crate::costs;
use crate::play::Scenario;
use crate::subject::Context;

/// A change is large if one version's work is this many times the other's, and at least this much.
const MIN_RATIO: u32 = 2;
const MIN_WORK: Duration = Duration::from_micros(200);

pub fn differences(contexts: Both<Context>, tour: &Scenario) -> Vec<Difference> {
    let measure = |side| worst_by_event(costs::in_play(contexts[side], tour));
    let (old, new) = contexts.new.threads.join(|| measure(Side::Old), || measure(Side::New));
    let mut events: Vec<_> = old.keys().chain(new.keys()).collect();
    events.sort();
    events.dedup();
    let mut differences = Vec::new();
    for event in events {
        let costs = [old.get(event), new.get(event)];
        let [before, after] =
            costs.map(|it| it.map(|cost| cost.most_work.estimate()).unwrap_or_default());
        if before.max(after) >= MIN_WORK.max(before.min(after) * MIN_RATIO) {
            let [old, new] = costs.map(|it| it.map(describe).into_iter().collect());
            differences.push(Difference { old, new, ..Difference::of_kind(DifferenceKind::Cost) });
        }
    }
    differences
}

/// By event and not by function, since a function may have been renamed.
fn worst_by_event(mut costs: Vec<Cost>) -> BTreeMap<&'static str, Cost> {
    costs.sort_by_key(|cost| cost.most_work.estimate());
    costs.into_iter().map(|cost| (cost.event, cost)).collect()
}

fn describe(cost: &Cost) -> Effect {
    let place = cost.place.clone().unwrap_or_default();
    Effect {
        text: format!("[{}] up to {}", cost.event, cost.most_work),
        file: place.file,
        line: place.line,
        called_from: None,
    }
}
