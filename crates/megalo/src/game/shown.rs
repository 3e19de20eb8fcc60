//! What scripts have asked to be shown, kept as they gave it.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Run;
use crate::format::Format;
use crate::program::{Context, NEUTRAL_TEAM, Operand, Value};

#[derive(Clone, Debug)]
pub enum Shown {
    Word(&'static str),
    Value(Value),
    Set(PlayerSet),
    /// These two are read anew for each viewer, whenever they are drawn.
    Text(Arc<Format<Operand>>),
    Live(Operand),
}

impl Shown {
    pub fn value(&self) -> Value {
        if let Self::Value(value) = self { *value } else { Value::None }
    }

    pub fn number(&self) -> i32 {
        self.value().number()
    }

    pub fn word(&self) -> &'static str {
        if let Self::Word(word) = self { word } else { "" }
    }

    pub fn set(&self) -> PlayerSet {
        if let Self::Set(set) = self { *set } else { PlayerSet::Default }
    }
}

/// The arguments of each setter that has been called, by its name less `set_`.
#[derive(Clone, Debug, Default)]
pub struct Display(pub BTreeMap<&'static str, Vec<Shown>>);

impl Display {
    pub fn entry(&mut self, key: &'static str) -> &mut Vec<Shown> {
        self.0.entry(key).or_default()
    }

    pub fn get(&self, key: &str) -> &[Shown] {
        self.0.get(key).map_or(&[], Vec::as_slice)
    }

    pub fn first(&self, key: &str) -> Option<&Shown> {
        self.get(key).first()
    }

    pub fn set(&self, key: &str) -> PlayerSet {
        self.get(key).last().map_or(PlayerSet::Default, Shown::set)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Widget {
    pub shown: Display,
    /// A bit for each player's slot.
    pub hidden_from: u16,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PlayerSet {
    Default,
    Allies,
    Enemies,
    /// A bit for each player's slot.
    Listed(u16),
}

impl PlayerSet {
    /// The set that `word` names. `mod_player` adds a player to this one, or takes them out.
    pub fn after(self, word: &str, (player, is_added): (Option<u8>, bool)) -> Self {
        let listed = if let Self::Listed(bits) = self { bits } else { 0 };
        let bit = player.map_or(0, |slot| 1 << slot);
        match word {
            "no_one" => Self::Listed(0),
            "everyone" => Self::Listed(u16::MAX),
            "allies" => Self::Allies,
            "enemies" => Self::Enemies,
            "mod_player" => Self::Listed(if is_added { listed | bit } else { listed & !bit }),
            _ => Self::Default,
        }
    }
}

impl Run<'_> {
    pub(crate) fn display(&mut self, owner: Value) -> Option<&mut Display> {
        match owner {
            Value::Object(id) => Some(&mut self.data(id)?.shown),
            other => Some(&mut self.party(other)?.shown),
        }
    }

    /// The players in a set that is an object's, as bits. `None` for the default.
    pub(super) fn resolve(&mut self, set: PlayerSet, object: Value) -> Option<u16> {
        let mut allies = || {
            let team = self.team_of(object);
            let own = object
                .object()
                .and_then(|id| self.carrier_of_biped(id))
                .map_or(0, |slot| 1 << slot);
            own | if team.team().is_some_and(|team| team != NEUTRAL_TEAM) {
                self.members(team)
            } else {
                0
            }
        };
        let bits = match set {
            PlayerSet::Default => return None,
            PlayerSet::Allies => allies(),
            PlayerSet::Enemies => !allies(),
            PlayerSet::Listed(bits) => bits,
        };
        Some(bits & self.present())
    }

    /// Runs `action` as the screen of `viewer` would, while it draws the waypoint of `target`.
    pub(super) fn look_as<T>(
        &mut self,
        viewer: Option<u8>,
        target: Option<Value>,
        action: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let viewer = viewer.map_or(Value::None, Value::Player);
        let target = target.unwrap_or_default();
        let targeted = target
            .object()
            .and_then(|id| self.carrier_of_biped(id))
            .map_or(Value::None, Value::Player);
        let outer = self.context;
        for (context, value) in [
            (Context::LocalPlayer, viewer),
            (Context::LocalTeam, self.team_of(viewer)),
            (Context::TargetObject, target),
            (Context::TargetPlayer, targeted),
            (Context::TargetTeam, self.team_of(target)),
        ] {
            self.context[context as usize] = value;
        }
        let result = action(self);
        self.context = outer;
        result
    }

    /// The text, unless the game refuses to show it.
    pub(crate) fn render(&mut self, format: &Format<Operand>) -> Option<String> {
        format.render(|operand| match self.read(operand) {
            Value::Number(number) => number.to_string(),
            timer @ Value::Timer(_) => {
                format!("{}:{:02}", timer.number().max(0) / 60, timer.number().max(0) % 60)
            }
            Value::Player(slot) => self.name_of(slot),
            Value::Object(id) => {
                self.body(id).and_then(|body| body.name.clone()).unwrap_or_else(|| "unknown".into())
            }
            Value::Team(_) | Value::None => String::new(),
        })
    }
}
