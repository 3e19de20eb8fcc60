//! Says what has been made up.

use std::collections::BTreeSet;

use sappsim_findings::{Note, NoteKind};

use super::OTHER_VARIANT_NAMES;
use crate::play::{Action, Scenario};

/// What the plays have had of it.
#[derive(Default)]
pub struct Assumed {
    maps: BTreeSet<String>,
    modes: BTreeSet<String>,
    tags: BTreeSet<String>,
    has_scenario_names: bool,
    locations: BTreeSet<String>,
    areas: BTreeSet<String>,
}

impl Assumed {
    pub fn add(&mut self, scenario: &Scenario) {
        let made_up = &scenario.made_up;
        let quoted = |name: &String| format!("'{name}'");
        self.maps.extend(made_up.maps.iter().map(quoted));
        let modes = made_up.variants.iter().map(|variant| &variant.name);
        self.modes
            .extend(modes.filter(|name| !OTHER_VARIANT_NAMES.contains(&name.as_str())).map(quoted));
        self.tags.extend(made_up.tags.iter().map(|tag| format!("{} '{}'", tag.class, tag.path)));
        self.has_scenario_names |= made_up.scenario_names;
        for step in &scenario.steps {
            match &step.action {
                Action::AddLocation { name, .. } => _ = self.locations.insert(quoted(name)),
                Action::AddArea { name, .. } if name != super::TRACED_AREA => {
                    self.areas.insert(quoted(name));
                }
                _ => {}
            }
        }
    }

    pub fn notes(&self) -> Vec<Note> {
        let lists = [
            ("stand-in maps named", &self.maps),
            ("variants named", &self.modes),
            ("copies of stock tags as", &self.tags),
            ("locations named", &self.locations),
            ("areas named", &self.areas),
        ];
        let mut messages = Vec::new();
        for (what, names) in lists.into_iter().filter(|(_, names)| !names.is_empty()) {
            let names: Vec<_> = names.iter().map(String::as_str).collect();
            messages.push(format!("{what} {}", names.join(", ")));
        }
        if self.has_scenario_names {
            messages.push("a scenario with every name that the script's HaloScript uses".into());
        }
        messages.into_iter().map(|message| Note { kind: NoteKind::Assumed, message }).collect()
    }
}
