//! The map, the mode and the people that a script is written for, as far as it has asked for them.

mod clues;
pub mod notes;
mod tag_classes;

use std::collections::{BTreeMap, BTreeSet};
use std::net::Ipv4Addr;

use sappsim_halo::TagClass;
use sappsim_halo::tags::{self, made_up};
use sappsim_sapp::Want;
use sappsim_sim::{CheckOptions, MadeUpTag};

pub use self::clues::Evidence;
use crate::Assumptions;
use crate::play::Scenario;

/// What variants are also called, since an admin can give them any name.
pub const OTHER_VARIANT_NAMES: [&str; 2] = ["Friday Night", "Late Show"];
/// An area of this name shows what a script compares the names of areas with.
pub const TRACED_AREA: &str = "lobby";
/// The longest names that the game keeps.
pub const MAX_MAP_NAME: usize = 31;
pub const MAX_VARIANT_NAME: usize = 23;
/// A script can ask for any number of things.
const MAX_OF_EACH: usize = 200;

#[derive(Clone, Debug, PartialEq)]
pub struct OwnWorld {
    pub maps: Wishes<String>,
    pub modes: Wishes<String>,
    pub tags: Wishes<MadeUpTag>,
    pub scenario_names: bool,
    pub locations: Wishes<String>,
    pub areas: Wishes<String>,
    pub player_names: Wishes<String>,
    pub addresses: Wishes<Ipv4Addr>,
    /// Whether the variant's name is compared with a built-in one's, so that those are meant too.
    pub is_for_stock_modes: bool,
    may_assume_scenario_names: bool,
    /// The tags that the script finds by a part of their path, each with the class that we guessed.
    partial_paths: BTreeMap<String, String>,
    /// The classes that it has asked of those.
    searched_classes: BTreeSet<String>,
}

/// The things of one sort that are to be made up.
#[derive(Clone, Debug, PartialEq)]
pub struct Wishes<T> {
    items: BTreeSet<T>,
    /// The room left. There is none if the user has pinned or forbidden the sort.
    room: usize,
}

impl<T: Ord + Clone> Wishes<T> {
    fn new(pinned: Option<&[T]>, room: usize) -> Self {
        let items = pinned.unwrap_or_default().iter().cloned().collect();
        Self { items, room: if pinned.is_some() { 0 } else { room } }
    }

    fn add(&mut self, item: T) {
        if self.room > 0 && self.items.insert(item) {
            self.room -= 1;
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> + Clone {
        self.items.iter()
    }

    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    /// Whether a script's asking can still add one.
    pub fn is_open(&self) -> bool {
        self.room > 0
    }
}

impl OwnWorld {
    /// A user who names maps or variants has said what the script is for.
    pub fn new(options: &CheckOptions, assume: &Assumptions) -> Self {
        let room_if = |is_allowed, room| if assume.enabled && is_allowed { room } else { 0 };
        let has_no_map = options.maps.is_empty();
        Self {
            maps: Wishes::new(assume.maps.as_deref(), room_if(has_no_map, MAX_OF_EACH)),
            modes: Wishes::new(
                assume.modes.as_deref(),
                room_if(options.variants.is_empty(), MAX_OF_EACH),
            ),
            tags: Wishes::new(assume.tags.as_deref(), room_if(has_no_map, made_up::MAX_MADE_UP)),
            scenario_names: assume.scenario_names == Some(true),
            locations: Wishes::new(None, room_if(true, MAX_OF_EACH)),
            areas: Wishes::new(None, room_if(true, MAX_OF_EACH)),
            player_names: Wishes::new(None, MAX_OF_EACH),
            addresses: Wishes::new(None, MAX_OF_EACH),
            is_for_stock_modes: false,
            partial_paths: BTreeMap::new(),
            searched_classes: BTreeSet::new(),
            may_assume_scenario_names: assume.enabled
                && has_no_map
                && assume.scenario_names.is_none(),
        }
    }

    pub fn grant(&mut self, want: &Want) {
        match want {
            Want::Tag { class, path } => self.add_tag(TagClass::from_name(class.as_bytes()), path),
            Want::Location(name) if is_plain_name(name) => self.locations.add(name.clone()),
            Want::Location(_) => {}
            Want::ScenarioName(_) => self.scenario_names |= self.may_assume_scenario_names,
        }
    }

    fn add_tag(&mut self, class: TagClass, path: &str) {
        let is_same =
            |it: &MadeUpTag| it.tag_class() == class && it.path.eq_ignore_ascii_case(path);
        if !self.tags.iter().any(is_same) && made_up::may_be_own(class, path) {
            self.tags.add(MadeUpTag::new(class, path));
        }
    }

    /// Whether the script looks through all tags for some. It may then stop at each that it misses.
    pub fn searches_tags(&self) -> bool {
        !self.partial_paths.is_empty()
    }

    /// Whether there is anything to play besides the stock games.
    pub fn has_games(&self) -> bool {
        let has_places = !self.maps.is_empty() || !self.locations.is_empty();
        has_places || !self.modes.is_empty() || !self.tags.is_empty() || self.scenario_names
    }

    /// Whether the script asks for something that no stock map could have.
    pub fn is_another_map(&self) -> bool {
        let is_foreign = |tag: &MadeUpTag| !tags::may_be_stock(tag.tag_class(), &tag.path);
        self.scenario_names || self.tags.iter().any(is_foreign)
    }

    /// Gives the game's maps the tags and the scenario's names.
    pub fn furnish(&self, game: &mut Scenario) {
        game.made_up.tags = self.tags.iter().cloned().collect();
        game.made_up.scenario_names = self.scenario_names;
    }
}

/// Whether a game has anything that was made up because the script asks for it.
pub fn is_own_game(game: &Scenario) -> bool {
    let is_own = |name: &str| !OTHER_VARIANT_NAMES.contains(&name);
    game.has_made_up_map() || game.made_up.variants.iter().any(|variant| is_own(&variant.name))
}

/// Whether a command can take it between quotes.
pub fn is_plain_name(name: &str) -> bool {
    let is_odd = |character: char| character.is_control() || "\"\\;$".contains(character);
    !name.trim().is_empty() && !name.contains(is_odd)
}
