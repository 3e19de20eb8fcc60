//! Floods a map from its spawn points: finely near walls and edges, and coarsely on open ground.

use std::collections::HashMap;

use glam::{IVec2, Vec3};
use sappsim_halo::map::marker;

use super::places::Places;
use super::trials::{Traveller, Walk};
use super::{COST_SCALE, Passage, Routes, Travel};
use crate::GameMemory;
use crate::geometry::WallSearch;
use crate::memory::Marker;
use crate::terrain::Terrain;

const WALKING_SPACING: f32 = 0.5;
const DRIVING_SPACING: f32 = 1.0;
/// On open ground, only every so many cells along each axis have a place. They are the lattice.
const LATTICE_STEP: i32 = 4;
/// The flood stops here, so that no map can take all the memory there is.
const MAX_PLACES: usize = 600_000;
const MAX_PLACES_IN_CELL: usize = 64;
/// Two points in a cell that are this far above each other are on different floors.
const FLOOR_DISTANCE: f32 = 0.45;
/// Open ground has no wall within this distance above or below.
const OPEN_HEIGHT: f32 = 1.2;
/// How far below a spawn point or a teleporter's exit its floor may be.
const MAX_START_HEIGHT: f32 = 8.0;
/// A route that does not mean to take a teleporter keeps this far from its entrance.
const ENTRANCE_MARGIN: f32 = 0.9;

/// A step beside a wall or an edge costs this many times more, which keeps routes in the open.
const EDGE_TOLL: f32 = 2.5;
/// These are added to a link's length, in units.
const JUMP_TOLL: f32 = 6.0;
const ENTRANCE_TOLL: f32 = 8.0;
const HARMFUL_DROP_TOLL: f32 = 30.0;
const HARMLESS_DROP: f32 = 2.8;

const NEIGHBOURS: [(i32, i32); 8] =
    [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)];

struct Survey<'a> {
    terrain: &'a Terrain,
    traveller: Traveller,
    travel: Travel,
    /// Each entrance, and the position of its exit.
    teleporters: Vec<(Marker, Vec3)>,
    /// For each place that has its links, whether it is far from any wall or edge.
    is_open: Vec<bool>,
    routes: Routes,
}

pub(super) fn flood(terrain: &Terrain, memory: &GameMemory, travel: Travel) -> Routes {
    let is_on_foot = travel == Travel::OnFoot;
    let teleporters = memory.markers(marker::TELEPORTER_ENTRANCE).filter_map(|entrance| {
        let exit = memory.markers(marker::TELEPORTER_EXIT).find(|it| it.usage == entrance.usage)?;
        Some((entrance, exit.position))
    });
    let mut survey = Survey {
        terrain,
        traveller: Traveller::new(memory, travel),
        travel,
        teleporters: teleporters.filter(|_| is_on_foot).collect(),
        is_open: Vec::new(),
        routes: Routes {
            places: Places::new(if is_on_foot { WALKING_SPACING } else { DRIVING_SPACING }),
            link_starts: vec![0],
            links: Vec::new(),
            passages: HashMap::new(),
            is_reachable: Vec::new(),
            open_ground: Vec::new(),
        },
    };
    let grid = memory.markers(marker::RACE_VEHICLE).map(|it| it.position);
    let vehicles = memory.placed_objects().filter(|it| it.kind.is_unit()).map(|it| it.position);
    for start in memory.spawn_points().chain(grid.chain(vehicles).filter(|_| !is_on_foot)) {
        survey.place_below(start);
    }
    // Places are numbered as they are found, so their links end up in the same order.
    while survey.is_open.len() < survey.routes.places.count() {
        survey.link(survey.is_open.len() as u32);
        survey.routes.link_starts.push(survey.routes.links.len() as u32);
    }
    survey.finish()
}

impl Survey<'_> {
    fn link(&mut self, place: u32) {
        let from = self.routes.places.position(place);
        let is_open = self.is_open_ground(from);
        self.is_open.push(is_open);
        let cell = self.routes.places.cell_of(from);
        let on_lattice = cell.div_euclid(IVec2::splat(LATTICE_STEP)) * LATTICE_STEP;
        if is_open && cell != on_lattice {
            for corner in [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE] {
                self.try_way(place, on_lattice + corner * LATTICE_STEP);
            }
            return;
        }
        if is_open {
            self.routes.open_ground.push(from);
        }
        for offset in NEIGHBOURS {
            self.try_way(
                place,
                cell + IVec2::from(offset) * if is_open { LATTICE_STEP } else { 1 },
            );
        }
        let entered = self.teleporters.iter().find(|(entrance, _)| entrance.takes_player_at(from));
        if let Some(&(entrance, exit)) = entered
            && let Some(to) = self.place_below(exit)
        {
            self.add_link([place, to], Passage::Teleporter(entrance.position), 1.0);
        }
    }

    fn is_open_ground(&self, point: Vec3) -> bool {
        let reach =
            self.routes.places.spacing * (LATTICE_STEP + 1) as f32 + self.traveller.shape.radius;
        if self.teleporters.iter().any(|(it, _)| it.position.distance(point) < reach * 1.5) {
            return false;
        }
        let search = WallSearch {
            center: point,
            half_size: Vec3::new(reach, reach, OPEN_HEIGHT),
            min_ground_z: self.traveller.shape.min_ground_z,
        };
        let mut is_open = true;
        self.terrain.each_wall(search, |_| is_open = false);
        is_open
    }

    fn try_way(&mut self, place: u32, cell: IVec2) {
        let Self { terrain, ref traveller, .. } = *self;
        let from = self.routes.places.position(place);
        let target = self.routes.places.middle_of(cell);
        let heading = (target - from.truncate()).normalize_or_zero().extend(0.0);
        match traveller.walk(terrain, from, target) {
            Walk::Arrived(end) => self.reach(place, Some(end), Passage::Plain),
            Walk::Blocked { at, is_at_ladder: true } if self.travel == Travel::OnFoot => {
                let top = traveller.climb(terrain, at, heading);
                self.reach(
                    place,
                    top.filter(|top| top.z > from.z + FLOOR_DISTANCE),
                    Passage::Ladder,
                );
            }
            Walk::Blocked { at, .. } => {
                let beyond = self.jump_over(from, heading);
                self.reach(place, Some(at), Passage::Plain);
                self.reach(place, beyond, Passage::Jump);
            }
            Walk::InAir(edge) => {
                let below = traveller.fall(terrain, edge, heading);
                let is_gained = |end: &Vec3| below.is_none_or(|it| end.z > it.z + FLOOR_DISTANCE);
                let beyond = self.jump_over(from, heading).filter(is_gained);
                self.reach(place, below, Passage::Plain);
                self.reach(place, beyond, Passage::Jump);
            }
        }
    }

    /// Where a jump lands, if it gets over or onto what is ahead.
    fn jump_over(&self, from: Vec3, heading: Vec3) -> Option<Vec3> {
        let height = self.traveller.jump_height();
        let top = from + Vec3::Z * (height + self.traveller.shape.step / 2.0);
        // Most walls are too high, which a ray tells for far less than a flight.
        if height == 0.0 || !self.terrain.is_clear_for_body(top, top + heading) {
            return None;
        }
        let end = self.traveller.jump(self.terrain, from, heading)?;
        let offset = (end - from).with_z(0.0);
        let is_straight = offset.dot(heading) > offset.length() * 0.9;
        (is_straight && offset.length() > self.routes.places.spacing).then_some(end)
    }

    fn reach(&mut self, from: u32, end: Option<Vec3>, passage: Passage) {
        let Some(to) = end.and_then(|end| self.place_at(end)) else { return };
        let [start, end] = [from, to].map(|it| self.routes.places.position(it));
        let mut length = start.distance(end);
        if passage == Passage::Jump {
            length += JUMP_TOLL;
        }
        if start.z - end.z > HARMLESS_DROP {
            length += HARMFUL_DROP_TOLL;
        }
        if self.teleporters.iter().any(|(it, _)| it.position.distance(end) < ENTRANCE_MARGIN) {
            length += ENTRANCE_TOLL;
        }
        self.add_link([from, to], passage, length);
    }

    fn add_link(&mut self, [from, to]: [u32; 2], passage: Passage, length: f32) {
        let routes = &mut self.routes;
        let own = &routes.links[routes.link_starts[from as usize] as usize..];
        if from == to || own.iter().any(|&(other, _)| other == to) {
            return;
        }
        routes.links.push((to, (length * COST_SCALE) as u32));
        if passage != Passage::Plain {
            routes.passages.insert([from, to], passage);
        }
    }

    fn place_below(&mut self, point: Vec3) -> Option<u32> {
        let above = point + Vec3::Z * self.traveller.shape.step;
        let floor = self.terrain.cast_for_motion(above, Vec3::NEG_Z * MAX_START_HEIGHT)?;
        self.place_at(floor.point)
    }

    /// The place that stands for a point on the ground. It is made if there is none yet.
    fn place_at(&mut self, point: Vec3) -> Option<u32> {
        let places = &mut self.routes.places;
        let knee = Vec3::Z * self.traveller.shape.step;
        let cell = places.cell_of(point);
        let is_same = |&place: &u32| {
            let other = places.position(place);
            other.distance(point) < 0.1
                || ((other.z - point.z).abs() < FLOOR_DISTANCE
                    && self.terrain.is_clear_for_body(point + knee, other + knee))
        };
        if let Some(known) = places.in_cell(cell).find(is_same) {
            return Some(known);
        }
        let is_full =
            places.count() >= MAX_PLACES || places.in_cell(cell).count() >= MAX_PLACES_IN_CELL;
        (!is_full && !self.terrain.is_outside(point)).then(|| places.add(point))
    }

    fn finish(self) -> Routes {
        let mut routes = self.routes;
        let count = routes.places.count();
        let is_at_edge = |place: u32| {
            let height = routes.places.position(place).z;
            let is_step = |&&(to, cost): &&(u32, u32)| {
                let is_level =
                    (routes.places.position(to).z - height).abs() < routes.places.spacing * 1.5;
                is_level && (cost as f32) < routes.places.spacing * 2.5 * COST_SCALE
            };
            !self.is_open[place as usize]
                && routes.links_of(place).iter().filter(is_step).count() < NEIGHBOURS.len()
        };
        let edges: Vec<_> = (0..count as u32).map(is_at_edge).collect();
        routes.is_reachable = vec![false; count];
        for (to, cost) in &mut routes.links {
            routes.is_reachable[*to as usize] = true;
            if edges[*to as usize] {
                *cost += (routes.places.spacing * (EDGE_TOLL - 1.0) * COST_SCALE) as u32;
            }
        }
        routes
    }
}
