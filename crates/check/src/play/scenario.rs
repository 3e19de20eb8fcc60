//! A play as data: steps that can be replayed, dropped, put into words and written as a spec.

use std::fmt;

use sappsim_halo::TICKS_PER_SECOND;
use sappsim_lua::inspect::Override;
use sappsim_sim::{MadeUp, MadeUpVariant};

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
    pub made_up: MadeUp,
    pub overrides: Vec<Override>,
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
            made_up: MadeUp::default(),
            overrides: Vec::new(),
            steps: Vec::new(),
        }
    }

    /// The variant that this game's is a copy of, or else its own name.
    pub fn variant_model(&self) -> &str {
        self.made_up.variant(&self.variant).map_or(&self.variant, |variant| &variant.like)
    }

    /// Lets the server know the built-in variant `like` as `name`.
    pub fn add_variant(&mut self, name: &str, like: &str) {
        self.made_up.variants.retain(|variant| !variant.name.eq_ignore_ascii_case(name));
        self.made_up.variants.push(MadeUpVariant { name: name.into(), like: like.into() });
    }

    /// The same game, under another name.
    pub fn rename_variant(&mut self, name: &str) {
        let like = self.variant_model().to_owned();
        self.add_variant(name, &like);
        self.variant = name.into();
    }

    /// The same game, on a stand-in of this name.
    pub fn rename_map(&mut self, name: &str) {
        self.made_up.maps = vec![name.into()];
        self.map = name.into();
    }

    /// The same game with the rules of the built-in variant `like`. A made-up name stays.
    pub fn change_rules(&mut self, like: &str) {
        match self.made_up.variant(&self.variant) {
            Some(_) => self.add_variant(&self.variant.clone(), like),
            None => self.variant = like.into(),
        }
    }

    /// Gives `change` the map and the variant of the first game, and of each that a step starts.
    pub fn change_games(&mut self, change: impl Fn(&mut String, &mut String)) {
        change(&mut self.map, &mut self.variant);
        for step in &mut self.steps {
            if let Action::StartGame { map, variant } = &mut step.action {
                change(map, variant);
            }
        }
    }

    pub fn total_ticks(&self) -> u32 {
        self.steps.iter().map(Step::total_ticks).sum()
    }

    /// Whether its map has a name, tags or scenario names that we have made up.
    pub fn has_made_up_map(&self) -> bool {
        let MadeUp { maps, tags, scenario_names, .. } = &self.made_up;
        !maps.is_empty() || !tags.is_empty() || *scenario_names
    }

    /// The play up to `ticks` after the start of its action number `action_count`. Waits are not actions.
    pub fn cut(&self, mut action_count: u32, mut ticks: u32) -> Self {
        let mut steps = Vec::new();
        for mut step in self.steps.iter().cloned() {
            if step.action != Action::Wait {
                if action_count == 0 {
                    break;
                }
                step.times = step.times.min(action_count);
                action_count -= step.times;
            }
            if action_count == 0 {
                if step.can_wait_longer() {
                    step.ticks = step.ticks.min(ticks);
                }
                ticks = ticks.saturating_sub(step.ticks);
            }
            if step.action != Action::Wait || step.ticks > 0 {
                steps.push(step);
            }
        }
        Self { steps, ..self.clone() }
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
        match self.made_up.variant(&self.variant) {
            Some(MadeUpVariant { name, like }) => write!(f, "{like}, named '{name}',")?,
            None => write!(f, "{}", self.variant)?,
        }
        if self.made_up.has_map(&self.map) {
            write!(f, " on a stand-in named '{}'", self.map)?;
        } else {
            write!(f, " on {}", self.map)?;
        }
        if !self.made_up.tags.is_empty() {
            write!(f, ", with made-up tags")?;
        }
        let overrides =
            self.overrides.iter().map(|Override { name, value, .. }| format!("{name} = {value}"));
        let assumed = self.made_up.megalo.choices();
        for (position, setting) in
            overrides.chain(assumed.iter().map(ToString::to_string)).enumerate()
        {
            write!(f, "{} {setting}", if position == 0 { ", with" } else { " and" })?;
        }
        Ok(())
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
