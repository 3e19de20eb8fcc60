//! A play as data: steps that can be replayed, dropped, put into words and written as a spec.

use std::fmt;

use sappsim_halo::TICKS_PER_SECOND;

use super::Action;

#[derive(Clone, Debug, PartialEq)]
pub struct Scenario {
    pub map: String,
    pub variant: String,
    pub seed: u64,
    /// The ticks from loading the scripts to the first game. With `None`, a step loads them.
    pub ticks_before_game: Option<u32>,
    /// Whether web requests get an empty reply. Otherwise they fail.
    pub has_empty_replies: bool,
    pub steps: Vec<Step>,
}

/// An action and the ticks that follow it, done `times` over.
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    pub action: Action,
    pub ticks: u32,
    pub times: u32,
}

impl Step {
    pub fn new(action: Action, ticks: u32) -> Self {
        Self { action, ticks, times: 1 }
    }

    pub fn total_ticks(&self) -> u32 {
        self.ticks * self.times
    }

    /// Whether more ticks only mean waiting longer after it.
    fn can_wait_longer(&self) -> bool {
        self.times == 1 && !self.action.lasts()
    }
}

impl Scenario {
    /// With the scripts loaded just before the game, and no step yet.
    pub fn new(map: &str, variant: &str, seed: u64) -> Self {
        Self {
            map: map.into(),
            variant: variant.into(),
            seed,
            ticks_before_game: Some(0),
            has_empty_replies: false,
            steps: Vec::new(),
        }
    }

    /// Lets time pass after the last step.
    pub fn add_wait(&mut self, ticks: u32) {
        match self.steps.last_mut() {
            Some(step) if step.can_wait_longer() => step.ticks += ticks,
            _ if ticks > 0 => self.steps.push(Step::new(Action::Wait, ticks)),
            _ => {}
        }
    }
}

impl fmt::Display for Scenario {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.ticks_before_game {
            Some(0) => write!(f, "loaded before ")?,
            Some(ticks) => write!(f, "loaded {} before ", describe_ticks(ticks))?,
            None => write!(f, "loaded during ")?,
        }
        write!(f, "{} on {}", self.variant, self.map)
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.action.describe(self.ticks))?;
        if self.times > 1 {
            write!(f, " ({} times)", self.times)?;
        }
        Ok(())
    }
}

pub fn describe_ticks(ticks: u32) -> String {
    match ticks {
        1 => "1 tick".into(),
        ..TICKS_PER_SECOND => format!("{ticks} ticks"),
        _ => format!("{:.1} s", ticks as f32 / TICKS_PER_SECOND as f32),
    }
}
