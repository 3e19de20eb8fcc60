//! A graph of the places that a player can get to, flooded from the spawn points.
//!
//! Each link has been tried with the game's own motion, so ledges, ladders and narrow doors count as
//! they do in play. A navigation mesh would need all of those described to it a second time.

mod places;
mod search;
mod survey;
mod trials;

use std::collections::HashMap;

use glam::Vec3;

use self::places::Places;
use self::search::search;
use crate::GameMemory;
use crate::random::Random;
use crate::terrain::Terrain;

/// Costs are in hundredths of a unit. The estimate overshoots, trading the best route for speed.
const COST_SCALE: f32 = 100.0;
const GREED: f32 = 1.6;
/// A place is looked for within so many cells of a point: first near it, then further off.
const SEARCH_RADII: [i32; 3] = [1, 4, 12];
/// A place that is further above or below a point than this is on another floor.
const MAX_HEIGHT_DIFFERENCE: f32 = 4.0;
/// Only the nearest few places are tried for a clear line to a point.
const MAX_SIGHT_TESTS: usize = 8;
const KNEE: Vec3 = Vec3::new(0.0, 0.0, 0.3);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Travel {
    OnFoot,
    Driving,
}

/// How one gets from a place to the next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Passage {
    /// Straight there, and off a ledge if there is one.
    Plain,
    Jump,
    Ladder,
    /// By walking into the entrance at this point.
    Teleporter(Vec3),
}

#[derive(Clone, Copy, Debug)]
pub struct Waypoint {
    pub position: Vec3,
    /// From the one before.
    pub passage: Passage,
}

pub struct Routes {
    places: Places,
    /// For each place, where its links start; and one more, to end the last.
    link_starts: Vec<u32>,
    /// The place that each leads to, and its cost.
    links: Vec<(u32, u32)>,
    /// Of the links that are not plain, by their ends.
    passages: HashMap<[u32; 2], Passage>,
    /// For each place, whether any link leads there.
    is_reachable: Vec<bool>,
    /// Places that are far from any wall or edge, evenly spread.
    open_ground: Vec<Vec3>,
}

impl Routes {
    /// `memory` holds the map's tags.
    pub(crate) fn new(terrain: &Terrain, memory: &GameMemory, travel: Travel) -> Self {
        survey::flood(terrain, memory, travel)
    }

    fn links_of(&self, place: u32) -> &[(u32, u32)] {
        let [start, end] = [place, place + 1].map(|it| self.link_starts[it as usize] as usize);
        &self.links[start..end]
    }

    /// The nearest place that suits and can be seen from `point`, or else the nearest that suits.
    fn nearest(&self, terrain: &Terrain, point: Vec3, suits: impl Fn(u32) -> bool) -> Option<u32> {
        let mut near = Vec::new();
        for radius in SEARCH_RADII {
            let position = |place: u32| self.places.position(place);
            let is_level = |&it: &u32| (position(it).z - point.z).abs() < MAX_HEIGHT_DIFFERENCE;
            near.clear();
            near.extend(self.places.around(point, radius).filter(is_level).filter(|&it| suits(it)));
            // A place above or below is further off than it looks.
            let distance =
                |it: u32| ((position(it) - point) * Vec3::new(1.0, 1.0, 2.0)).length_squared();
            near.sort_by(|&one, &other| distance(one).total_cmp(&distance(other)));
            let is_in_sight =
                |&&it: &&u32| terrain.is_clear_for_body(point + KNEE, position(it) + KNEE);
            if let Some(&seen) = near.iter().take(MAX_SIGHT_TESTS).find(is_in_sight) {
                return Some(seen);
            }
            if radius > 1 && !near.is_empty() {
                break;
            }
        }
        near.first().copied()
    }

    pub(crate) fn any_open_ground(&self, random: &mut Random) -> Option<Vec3> {
        self.open_ground.get(random.index(..self.open_ground.len().max(1))).copied()
    }

    /// Waypoints from near `from` to near `to`, last first.
    pub(crate) fn find(&self, terrain: &Terrain, from: Vec3, to: Vec3) -> Option<Vec<Waypoint>> {
        let start = self.nearest(terrain, from, |it| !self.links_of(it).is_empty())?;
        let end = self.nearest(terrain, to, |it| self.is_reachable[it as usize])?;
        let target = self.places.position(end);
        let path = search(
            self.places.count(),
            [start, end],
            |place| self.links_of(place),
            |place| (self.places.position(place).distance(target) * COST_SCALE * GREED) as u32,
        )?;
        let waypoint = |(index, &place): (usize, &u32)| {
            let special =
                path.get(index + 1).and_then(|&before| self.passages.get(&[before, place]));
            let passage = special.copied().unwrap_or(Passage::Plain);
            Waypoint { position: self.places.position(place), passage }
        };
        Some(path.iter().enumerate().map(waypoint).collect())
    }
}
