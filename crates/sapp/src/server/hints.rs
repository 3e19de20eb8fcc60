//! The nearest right name, for a script that has given a wrong one. Each hint follows a sentence.

use sappsim_halo::TagClass;
use sappsim_halo::tags::{self, made_up};
use sappsim_world::Stage;

use super::Server;
use crate::did_you_mean;
use crate::files::{Place, Spot};

impl Server {
    /// For a path that none of `classes` has on this map. `None` if that need be no slip, because the
    /// script may be for another map, or no map is loaded.
    pub fn hint_at_tag(&self, classes: &[TagClass], path: &str) -> Option<String> {
        let (stage, has_all_tags) =
            self.with(|state| (state.stage(), state.level.map.has_all_tags));
        let may_be_elsewhere = |&class: &TagClass| made_up::may_be_own(class, path);
        if stage == Stage::Idle || (!has_all_tags && classes.iter().all(may_be_elsewhere)) {
            return None;
        }
        if let Some(stock) = classes.iter().find_map(|&class| tags::slip_for(class, path)) {
            return Some(format!(" (did you mean '{stock}'?)"));
        }
        Some(match &tags::stock_classes(path)[..] {
            [] if path.contains('/') => " (a tag's path has backslashes)".into(),
            [] => String::new(),
            stock if stock.iter().any(|class| classes.contains(class)) => return None,
            [class, ..] => format!(" (that path is a {class} tag)"),
        })
    }

    pub fn hint_at_location(&self, name: &str) -> String {
        let map = self.map_name();
        let spots = self.rows::<Spot>();
        let hint =
            did_you_mean(name, spots.iter().filter(|spot| spot.is_on(&map)).map(Place::name));
        if hint.is_empty() { " (loc_add names one)".into() } else { hint }
    }
}
