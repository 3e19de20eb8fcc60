//! The values that are worth trying for each thing that the side file leaves open.

use std::collections::BTreeSet;
use std::fmt;

use super::walk::{Code, constant_argument, type_named_by};
use super::{option_name, setting_name};
use crate::Script;
use crate::compile::OPTION_COUNT;
use crate::object_types::Build;
use crate::problem::ProblemKind;
use crate::program::{Action, Operand, Operator};
use crate::settings::{GAME_SETTINGS, Species};

/// For an option that is a count or a time.
const AMOUNTS: [i16; 3] = [1, 3, 10];
/// Of the constants that an option's copy is compared with. A scratch variable has many.
const MAX_VALUES_OF_COPY: usize = 4;
/// With these, a short play gets to the end of a round and to what follows it.
const SHORT_GAME: [(&str, i16); 4] =
    [("round_time_limit", 1), ("round_limit", 3), ("sudden_death_time", 10), ("grace_period", 5)];
const USUAL_ABILITY: &str = "sprint";

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Choice {
    Number(String, i16),
    Species(Species),
    ArmorAbility(String),
}

impl fmt::Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(name, value) => write!(f, "{name} = {value}"),
            Self::Species(species) => write!(f, "species = {}", species.name()),
            Self::ArmorAbility(name) => write!(f, "armor_ability = {name}"),
        }
    }
}

impl Script {
    /// Each list holds the alternatives for one thing.
    pub fn choices(&self) -> Vec<Vec<Choice>> {
        let code = Code::whole(&self.program);
        let numbers = |name: String, values: BTreeSet<i16>| -> Vec<_> {
            values.into_iter().map(|value| Choice::Number(name.clone(), value)).collect()
        };
        let mut choices = vec![self.species_choices(&code), self.ability_choices(&code)];
        for index in self.unset_options() {
            choices.push(numbers(option_name(index), self.option_values(&code, index)));
        }
        for (place, (name, _)) in GAME_SETTINGS.into_iter().enumerate() {
            let is_it = |it: &Operand| {
                *it == Operand::Setting(place)
                    || (*it == Operand::Symmetry && name == "symmetry_getter")
            };
            let mut values = code.telling_values(is_it);
            values.extend(SHORT_GAME.iter().filter(|it| it.0 == name).map(|it| it.1));
            if self.settings.given(name).is_none() && name != "teams_enabled" {
                choices.push(numbers(setting_name(name), values));
            }
        }
        choices.retain(|it| !it.is_empty());
        choices
    }

    /// Everything that the script uses and the side file lacks, by the script's own names if it has any.
    pub fn unset_names(&self) -> Vec<String> {
        let code = Code::whole(&self.program);
        let applied: BTreeSet<_> =
            code.calls_of("apply_traits").filter_map(|it| constant_argument(it, 0)).collect();
        let traits = applied
            .into_iter()
            .map(|index| index as u8)
            .filter(|index| !self.traits.contains_key(index));
        let mut names: Vec<_> =
            self.unset_options().map(|it| self.describe_entry("script_option", it)).collect();
        names.extend(traits.map(|index| self.describe_entry("script_traits", index)));
        for (index, label) in self.labels.iter().enumerate() {
            if let Some(label) = label.as_ref().filter(|it| it.is_undescribed) {
                let alias =
                    label.alias.as_ref().map(|name| format!(" ({name})")).unwrap_or_default();
                names.push(format!("label {index}{alias}"));
            }
        }
        if self.problems.iter().any(|it| it.kind == ProblemKind::UnsetString) {
            names.push("strings".into());
        }
        names
    }

    fn unset_options(&self) -> impl Iterator<Item = u8> {
        let mut used = Code::whole(&self.program).operands();
        used.extend(self.program.initial_values.values().map(|(value, _)| value));
        (0..OPTION_COUNT).filter(move |index| {
            !self.options.contains_key(index) && used.contains(&&Operand::Option(*index))
        })
    }

    fn option_values(&self, code: &Code, index: u8) -> BTreeSet<i16> {
        let option = Operand::Option(index);
        let mut values = code.telling_values(|it| *it == option);
        if values.is_empty() {
            let mut copies = Vec::new();
            for action in code.actions() {
                if let Action::Assign(copy, Operator::Set, value) = action
                    && *value == option
                {
                    copies.push(copy);
                }
            }
            values.extend(
                code.telling_values(|it| copies.contains(&it)).into_iter().take(MAX_VALUES_OF_COPY),
            );
            values.extend(AMOUNTS);
        } else {
            values.insert(0);
        }
        values
    }

    fn tested_types(&self, code: &Code) -> BTreeSet<&str> {
        let indices = code.calls_of("is_of_type").filter_map(type_named_by);
        indices.filter_map(|index| self.types.get(usize::from(index))).map(String::as_str).collect()
    }

    fn species_choices(&self, code: &Code) -> Vec<Choice> {
        let tested = self.tested_types(code);
        let asks = |function| code.calls_of(function).next().is_some();
        let mut all = Vec::new();
        if asks("is_elite") || asks("is_spartan") || tested.contains("elite") {
            all.extend([Species::ByTeam, Species::Elite]);
        }
        if asks("is_monitor") || tested.contains("monitor") {
            all.push(Species::OneMonitor);
        }
        if self.settings.species.is_some() || all.is_empty() {
            return Vec::new();
        }
        all.into_iter().chain([Species::Spartan]).map(Choice::Species).collect()
    }

    fn ability_choices(&self, code: &Code) -> Vec<Choice> {
        let mut names = self.tested_types(code);
        names.retain(|name| Build::of_type(name) == Build::Ability);
        if names.is_empty() && code.calls_of("get_armor_ability").next().is_some() {
            names.insert(USUAL_ABILITY);
        }
        if self.settings.armor_ability.is_some() {
            return Vec::new();
        }
        names.into_iter().map(|name| Choice::ArmorAbility(name.into())).collect()
    }
}
