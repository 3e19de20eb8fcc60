//! Learns a script's world from what it compares ours with: the map's name, a tag's path, and so on.

use std::collections::{BTreeMap, BTreeSet};

use sappsim_halo::variant::Variant;
use sappsim_halo::{TagClass, map, tags};
use sappsim_lua::{Comparison, Relation};

use super::{
    MAX_MAP_NAME, MAX_VARIANT_NAME, OTHER_VARIANT_NAMES, OwnWorld, TRACED_AREA, is_plain_name,
    tag_classes,
};
use crate::coverage::SubjectCoverage;
use crate::play::{Play, Scenario};
use crate::source::names;
use crate::source::patterns::{self, Filling};
use crate::source::vocabulary::{self, Vocabulary};

const MAX_PLAYER_NAME: usize = 11;
const FILLING: Filling = Filling { word: "own", number: "1" };
/// Where a tag is put of whose path a script knows only a part.
const OWN_FOLDER: &str = r"own\";

/// What comparisons are read against.
pub struct Evidence<'a> {
    pub game: &'a Scenario,
    pub vocabulary: &'a Vocabulary,
    pub coverage: &'a SubjectCoverage,
}

/// One of our values, and a text that the script would have accepted in its place.
struct Clue<'a> {
    ours: &'a str,
    wanted: String,
    /// Whether `wanted` is only a part of what the script expects.
    is_part: bool,
}

impl OwnWorld {
    pub fn learn<'a>(
        &mut self,
        comparisons: impl Iterator<Item = &'a Comparison>,
        evidence: &Evidence,
    ) {
        // For each path, the classes of the stock tags that it has been held against.
        let mut paths = BTreeMap::<String, Vec<TagClass>>::new();
        let mut partial_paths = BTreeSet::new();
        for clue in comparisons.flat_map(|comparison| clues(comparison, evidence)) {
            if clue.ours.contains('\\') {
                if let Some(path) = self.new_tag_path(&clue) {
                    if clue.is_part {
                        partial_paths.insert(path.clone());
                    }
                    paths.entry(path).or_default().extend(tags::stock_classes(clue.ours));
                }
            } else if let Some(class) = self.class_asked_for(&clue) {
                self.searched_classes.insert(class.into());
            } else if is_plain_name(&clue.wanted) {
                self.learn_name(clue, evidence.game);
            }
        }
        for (path, classes) in paths {
            if let Some(class) = tag_classes::guess(&path, &classes) {
                self.add_tag(class, &path);
                if partial_paths.contains(&path) {
                    self.partial_paths.insert(path, class.to_string());
                }
            }
        }
        // A search by part of a path also asks for a class, and nothing ties the two together.
        for path in self.partial_paths.clone().into_keys() {
            for class in self.searched_classes.clone() {
                self.add_tag(TagClass::from_name(class.as_bytes()), &path);
            }
        }
    }

    fn learn_name(&mut self, Clue { ours, wanted, is_part }: Clue, game: &Scenario) {
        let is = |name: &str| ours.eq_ignore_ascii_case(name);
        let fits = |name: &str| {
            if is_part {
                name.contains(&wanted.to_lowercase())
            } else {
                name.eq_ignore_ascii_case(&wanted)
            }
        };
        let length = wanted.chars().count();
        if is(&game.map) && length <= MAX_MAP_NAME && !map::stock_names().any(fits) {
            self.maps.add(wanted);
        } else if OTHER_VARIANT_NAMES.into_iter().any(is) && length <= MAX_VARIANT_NAME {
            if Variant::named(&wanted).is_some() {
                self.is_for_stock_modes = true;
            }
            // Some built-in variants have other names in the game than here.
            if Variant::built_in().all(|variant| variant.name() != wanted) {
                self.modes.add(wanted);
            }
        } else if is(TRACED_AREA) {
            self.areas.add(wanted);
        } else if Play::is_in_cast(ours) && length <= MAX_PLAYER_NAME {
            self.player_names.add(wanted);
        } else if vocabulary::address(ours).is_some() {
            // The start of an address stands for a whole network.
            let filled = format!("{}.1.1.1", wanted.trim_end_matches('.'));
            let parts: Vec<_> = filled.split('.').take(4).collect();
            if let Some(address) = vocabulary::address(&parts.join(".")) {
                self.addresses.add(address);
            }
        }
    }

    /// The class that a script has wanted of a tag which we have made up with another.
    fn class_asked_for<'a>(&self, Clue { ours, wanted, is_part }: &'a Clue) -> Option<&'a str> {
        let is_class = wanted.len() == 4 && tags::is_class(TagClass::from_name(wanted.as_bytes()));
        let is_our_guess = self.partial_paths.values().any(|guessed| guessed == ours);
        (is_class && is_our_guess && !is_part).then_some(wanted)
    }

    fn new_tag_path(&self, Clue { wanted, is_part, .. }: &Clue) -> Option<String> {
        let lower = wanted.to_lowercase();
        let fits = |path: &str| {
            if *is_part {
                path.to_lowercase().contains(&lower)
            } else {
                path.eq_ignore_ascii_case(wanted)
            }
        };
        if self.tags.iter().any(|tag| fits(&tag.path)) || tags::stock_paths().any(fits) {
            return None;
        }
        Some(match (is_part, wanted.rsplit_once('\\')) {
            (true, None) => format!("{OWN_FOLDER}{wanted}"),
            (true, Some((_, ""))) => format!("{wanted}{}", FILLING.word),
            _ => wanted.clone(),
        })
    }
}

/// Only a string of the script's own says what it is written for. Paths are often put together.
fn clues<'a>(comparison: &'a Comparison, evidence: &Evidence) -> Vec<Clue<'a>> {
    let Comparison { relation, value, other } = comparison;
    let is_written = |text: &str| text.contains('\\') || evidence.vocabulary.has_string(text);
    let whole = |ours: &'a str, wanted: &str| Clue { ours, wanted: wanted.into(), is_part: false };
    let mut found = Vec::new();
    if value.eq_ignore_ascii_case(other) {
        return found;
    }
    match relation {
        // A table of maps often holds settings too, which the code reads by name.
        Relation::Key if is_written(other) && !names::is_field(evidence.coverage, other) => {
            found.push(whole(value, other));
        }
        Relation::Key => {}
        Relation::Equal if is_written(other) => found.push(whole(value, other)),
        Relation::Pattern if is_written(other) || value.contains('\\') => {
            let wanted = patterns::sample(other, &FILLING);
            // A pattern that takes any text apart asks for nothing.
            let fixed_part = patterns::sample(other, &Filling { word: "", number: "" });
            if fixed_part.chars().filter(|it| it.is_alphanumeric()).count() >= 2 {
                found.push(Clue { ours: value, wanted, is_part: true });
            }
        }
        Relation::Equal | Relation::Pattern => {}
    }
    if *relation != Relation::Key && is_written(value) {
        found.push(whole(other, value));
    }
    found
}
