//! Holds sappsim's speed against baselines that are measured in the same run.
//!
//! Words after `--` pick the groups whose names hold them. `docs/performance.md` has the method.

mod processes;
mod rapier_step;
mod script_tick;
mod sizes;
mod world;

use std::process::ExitCode;
use std::time::{Duration, Instant};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;
type Group = fn() -> Outcome<Vec<Row>>;

/// Each figure is the best of this many, taken in turn with its baseline's.
const ROUNDS: usize = 5;

const GROUPS: [(&str, Group); 9] = [
    ("ticks", world::ticks),
    ("real-map", world::ticks_on_real_map),
    ("script", script_tick::reads_and_variables),
    ("specs", processes::specs),
    ("objects", world::objects),
    ("hours", processes::hours),
    ("day", processes::day),
    ("sizes", sizes::tenfold),
    ("corpus", processes::corpus),
];

struct Row {
    work: String,
    /// What is measured, and what it is measured against.
    figures: String,
    ratio: f64,
    /// The highest ratio that meets the target.
    target: f64,
}

impl Row {
    fn of(work: impl Into<String>, [own, baseline]: [Duration; 2], target: f64) -> Self {
        let (figures, ratio) =
            (format!("{own:.2?} / {baseline:.2?}"), own.div_duration_f64(baseline));
        Self { work: work.into(), figures, ratio, target }
    }

    fn of_memory(work: &str, [own, baseline]: [f64; 2], target: f64) -> Self {
        let figures = format!("{own:.1} MB / {baseline:.1} MB");
        Self { work: work.into(), figures, ratio: own / baseline, target }
    }
}

/// The mean time of `count` calls.
fn time_each(count: u32, mut work: impl FnMut()) -> Duration {
    let start = Instant::now();
    (0..count).for_each(|_| work());
    start.elapsed() / count
}

fn best_of<const N: usize>(
    mut round: impl FnMut() -> Outcome<[Duration; N]>,
) -> Outcome<[Duration; N]> {
    (0..ROUNDS).try_fold([Duration::MAX; N], |best, _| {
        let times = round()?;
        Ok(std::array::from_fn(|index| best[index].min(times[index])))
    })
}

fn main() -> ExitCode {
    let words: Vec<_> = std::env::args().skip(1).filter(|it| !it.starts_with('-')).collect();
    let is_picked =
        |name: &str| words.is_empty() || words.iter().any(|it| name.contains(it.as_str()));
    let mut has_missed = false;
    for (name, group) in GROUPS.into_iter().filter(|group| is_picked(group.0)) {
        let rows = group().unwrap_or_else(|error| {
            println!("NOT RUN  {name}: {error}");
            has_missed = true;
            Vec::new()
        });
        for Row { work, figures, ratio, target } in rows {
            let verdict = if ratio <= target { "met" } else { "MISSED" };
            println!("{verdict:8} {work}: {figures} = {ratio:.3} (at most {target:.3})");
            has_missed |= ratio > target;
        }
    }
    if has_missed { ExitCode::FAILURE } else { ExitCode::SUCCESS }
}
