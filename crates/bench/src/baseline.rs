//! Saved costs, and holding a later run against them.

use std::collections::BTreeMap;
use std::path::Path;

use sappsim_halo::text::Shown;
use sappsim_sim::{InputError, files};
use serde::{Deserialize, Serialize};

use crate::figures::rounded;
use crate::{Match, Report, ScriptCost};

/// The newest format that this release reads. Every older one stays readable.
const FORMAT: u32 = 1;

/// Nothing in it is a plain time, so it holds on any machine.
#[derive(Debug, Serialize, Deserialize)]
pub struct Baseline {
    format: u32,
    #[serde(rename = "match")]
    game: Match,
    instructions_per_tick: f64,
    api_calls_per_tick: f64,
    memory_growth_kb: f64,
    yardsticks_per_tick: f64,
    /// By occasion. Release 0.1 wrote none.
    #[serde(default)]
    occasions: BTreeMap<String, OccasionCounts>,
}

#[derive(Debug, Serialize, Deserialize)]
struct OccasionCounts {
    instructions: u64,
    file_bytes: u64,
}

/// Each occasion, and what its two figures are called.
const OCCASION_FIGURES: [[&str; 3]; 5] = [
    ["load", "load_instructions", "load_file_bytes"],
    ["join", "join_instructions", "join_file_bytes"],
    ["command", "command_instructions", "command_file_bytes"],
    ["leave", "leave_instructions", "leave_file_bytes"],
    ["map change", "map_change_instructions", "map_change_file_bytes"],
];
const OCCASION_SLACK: f64 = 10_000.0;

/// In percent.
#[derive(Clone, Copy, Debug)]
pub struct Thresholds {
    pub counts: f64,
    pub time: f64,
}

#[derive(Debug, Serialize)]
pub struct Comparison {
    pub figure: &'static str,
    pub baseline: f64,
    pub now: f64,
    /// The most that passes.
    pub limit: f64,
    pub has_regressed: bool,
}

impl Baseline {
    pub fn of(report: &Report) -> Self {
        let sum = |figure: fn(&ScriptCost) -> f64| {
            rounded(report.scripts.iter().map(figure).fold(0.0, |sum, it| sum + it))
        };
        Self {
            format: FORMAT,
            game: report.game.clone(),
            instructions_per_tick: sum(|script| script.instructions_per_tick),
            api_calls_per_tick: report.api_calls_per_tick,
            memory_growth_kb: sum(|script| script.memory_growth_kb),
            yardsticks_per_tick: rounded(sum(|script| script.us_per_tick) / report.yardstick_us),
            occasions: (report.occasions.iter())
                .map(|it| {
                    (
                        it.name.clone(),
                        OccasionCounts { instructions: it.instructions, file_bytes: it.file_bytes },
                    )
                })
                .collect(),
        }
    }

    /// The match that it is of.
    pub fn game(&self) -> &Match {
        &self.game
    }

    pub fn read(file: &Path) -> Result<Self, InputError> {
        #[derive(Deserialize)]
        struct Version {
            format: u32,
        }
        let text = files::read_text(file)?;
        let refusal = |error: serde_json::Error| {
            let line = error.line();
            let whole = error.to_string();
            let cause = whole.split(" at line ").next().unwrap_or_default();
            let file = file.shown();
            InputError::Invalid(format!(
                "{file}:{line}: {cause}; --save-baseline writes such a file"
            ))
        };
        match serde_json::from_str::<Version>(&text).map_err(refusal)?.format {
            FORMAT => serde_json::from_str(&text).map_err(refusal),
            other => Err(InputError::Invalid(format!(
                "{}: this sappsim reads baselines of format {FORMAT}, not {other}",
                file.shown()
            ))),
        }
    }

    pub fn to_text(&self) -> String {
        serde_json::to_string_pretty(self).unwrap_or_default() + "\n"
    }

    /// The error says how the two matches differ.
    pub fn compare(&self, report: &Report, limits: Thresholds) -> Result<Vec<Comparison>, String> {
        let now = Self::of(report);
        if now.game != self.game {
            return Err(format!("the baseline is of {}, and this run of {}", self.game, now.game));
        }
        // A rise within the slack passes, however small the baseline: it is too small to matter.
        let compare = |figure, baseline: f64, now: f64, percent: f64, slack: f64| {
            let limit = rounded(baseline.max(0.0) + (baseline * percent / 100.0).max(slack));
            Comparison { figure, baseline, now, limit, has_regressed: now > limit }
        };
        let per_tick = |figure, of: fn(&Self) -> f64, percent, slack| {
            compare(figure, of(self), of(&now), percent, slack)
        };
        let mut figures = vec![
            per_tick("instructions_per_tick", |it| it.instructions_per_tick, limits.counts, 5.0),
            per_tick("api_calls_per_tick", |it| it.api_calls_per_tick, limits.counts, 0.5),
            per_tick("memory_growth_kb", |it| it.memory_growth_kb, limits.counts, 32.0),
            per_tick("yardsticks_per_tick", |it| it.yardsticks_per_tick, limits.time, 1.0),
        ];
        for [name, instructions, bytes] in OCCASION_FIGURES {
            let Some((old, new)) = self.occasions.get(name).zip(now.occasions.get(name)) else {
                continue;
            };
            let counts = |figure, old: u64, new: u64| {
                compare(figure, old as f64, new as f64, limits.counts, OCCASION_SLACK)
            };
            figures.push(counts(instructions, old.instructions, new.instructions));
            figures.push(counts(bytes, old.file_bytes, new.file_bytes));
        }
        Ok(figures)
    }
}

impl std::fmt::Display for Match {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { map, variant, edition, bots, seconds, seed } = self;
        let edition = edition.pick("CE", "PC");
        write!(f, "{variant} on {map} ({edition}), {bots} bots, {seconds} s, seed {seed}")
    }
}
