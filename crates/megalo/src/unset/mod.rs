//! What a script uses and its side file does not say, and what `check` may assume in its place.

mod choices;
mod labels;
mod walk;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub use self::choices::Choice;
pub(crate) use self::labels::{Extra, LabelGuess};
use crate::settings::Species;

/// Values for what the side file leaves open. The side file goes before them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Assumed {
    /// By a name such as `script_option[2]` or `game.round_limit`.
    pub numbers: BTreeMap<String, i16>,
    pub species: Option<Species>,
    pub armor_ability: Option<String>,
}

impl Assumed {
    pub fn set(&mut self, choice: &Choice) {
        match choice.clone() {
            Choice::Number(name, value) => _ = self.numbers.insert(name, value),
            Choice::Species(species) => self.species = Some(species),
            Choice::ArmorAbility(name) => self.armor_ability = Some(name),
        }
    }

    pub fn choices(&self) -> Vec<Choice> {
        let numbers = self.numbers.iter().map(|(name, &value)| Choice::Number(name.clone(), value));
        let ability = self.armor_ability.clone().map(Choice::ArmorAbility);
        numbers.chain(self.species.map(Choice::Species)).chain(ability).collect()
    }

    pub fn of(choices: &[Choice]) -> Self {
        let mut assumed = Self::default();
        for choice in choices {
            assumed.set(choice);
        }
        assumed
    }

    pub(crate) fn option(&self, index: u8) -> Option<i16> {
        self.numbers.get(&option_name(index)).copied()
    }

    pub(crate) fn setting(&self, name: &str) -> Option<i16> {
        self.numbers.get(&setting_name(name)).copied()
    }
}

fn option_name(index: u8) -> String {
    format!("script_option[{index}]")
}

fn setting_name(name: &str) -> String {
    format!("game.{name}")
}
