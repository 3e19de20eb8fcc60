//! What scripts cost: in time, or in counts that no machine changes.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt;
use std::time::{Duration, Instant};

use sappsim_findings::Location;
use sappsim_halo::text;
use serde::{Deserialize, Serialize};

/// Counting slows a script down, so one meter does only one of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    Time,
    /// Lua instructions and API calls, with the compiler off.
    Counts,
}

/// Work as it is counted, which is the same on every machine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Work {
    /// Only under [`Measure::Counts`].
    pub instructions: u64,
    pub api_calls: u64,
    pub file_bytes: u64,
}

impl Work {
    pub fn since(self, start: Self) -> Self {
        Self {
            instructions: self.instructions - start.instructions,
            api_calls: self.api_calls - start.api_calls,
            file_bytes: self.file_bytes - start.file_bytes,
        }
    }

    /// A rough time on a real server. No real one has been measured.
    pub fn estimate(self) -> Duration {
        Duration::from_nanos(10 * self.instructions + 1000 * self.api_calls + 4 * self.file_bytes)
    }
}

impl fmt::Display for Work {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { instructions, api_calls, file_bytes } = self;
        write!(
            f,
            "{instructions} Lua instructions, {api_calls} API calls and {file_bytes} bytes of files"
        )
    }
}

/// What one function has cost on one kind of occasion, less the callbacks that it has raised.
#[derive(Clone, Debug, Default)]
pub struct Cost {
    pub script: String,
    pub event: &'static str,
    pub function: Vec<u8>,
    pub calls: u64,
    pub time: Duration,
    pub longest: Duration,
    pub instructions: u64,
    /// Of one call, with the callbacks that it has raised.
    pub most_work: Work,
    /// Where the function starts.
    pub place: Option<Location>,
}

impl Cost {
    pub fn function_name(&self) -> String {
        text::readable(&self.function).into_owned()
    }
}

pub struct Meter {
    pub(crate) measure: Measure,
    costs: RefCell<Vec<Cost>>,
    api_calls: RefCell<BTreeMap<&'static str, u64>>,
    /// For each call under way, the time and the instructions of the calls inside it.
    nested: RefCell<Vec<(Duration, u64)>>,
}

impl Meter {
    pub fn new(measure: Measure) -> Self {
        let (costs, api_calls, nested) = Default::default();
        Self { measure, costs, api_calls, nested }
    }

    /// The costs since they were last taken.
    pub fn take_costs(&self) -> Vec<Cost> {
        self.costs.take()
    }

    /// The calls of each API function since they were last taken.
    pub fn take_api_calls(&self) -> BTreeMap<&'static str, u64> {
        self.api_calls.take()
    }

    pub(crate) fn count_api_call(&self, function: &'static str) {
        *self.api_calls.borrow_mut().entry(function).or_default() += 1;
    }

    pub(crate) fn charge<T>(
        &self,
        (script, event, function): (&str, &'static str, &[u8]),
        work: impl Fn() -> Work,
        place: impl FnOnce() -> Location,
        call: impl FnOnce() -> T,
    ) -> T {
        self.nested.borrow_mut().push(Default::default());
        let (before, start) = (work(), Instant::now());
        let result = call();
        let (time, done) = (start.elapsed(), work().since(before));
        let instructions = done.instructions;

        let (mut nested, mut costs) = (self.nested.borrow_mut(), self.costs.borrow_mut());
        let inner = nested.pop().unwrap_or_default();
        if let Some(outer) = nested.last_mut() {
            *outer = (outer.0 + time, outer.1 + instructions);
        }
        let is_own =
            |it: &Cost| it.event == event && it.function == function && it.script == script;
        let position = costs.iter().position(is_own).unwrap_or_else(|| {
            let (script, function) = (script.into(), function.into());
            costs.push(Cost { script, event, function, place: Some(place()), ..Cost::default() });
            costs.len() - 1
        });
        let (cost, time) = (&mut costs[position], time.saturating_sub(inner.0));
        cost.calls += 1;
        cost.time += time;
        cost.longest = cost.longest.max(time);
        cost.instructions += instructions - inner.1;
        cost.most_work = std::cmp::max_by_key(cost.most_work, done, |work| work.estimate());
        result
    }
}

/// How long this machine takes over a fixed piece of Lua, at best. Times are compared in this unit.
/// Stored baselines depend on the piece, so it must never change.
pub fn yardstick() -> mlua::Result<Duration> {
    const WORK: &str = "jit.off()
        return function()
          local words = {}
          for number = 1, 200 do words[number] = ('%d'):format(number * 7919 % 1009) end
          table.sort(words)
          return (table.concat(words, ' '):gsub('%d+', string.reverse))
        end";
    let lua = crate::raw::new_state();
    let work: mlua::Function = lua.load(WORK).eval()?;
    (0..100).try_fold(Duration::MAX, |best, _| {
        let start = Instant::now();
        work.call::<()>(()).map(|()| best.min(start.elapsed()))
    })
}
