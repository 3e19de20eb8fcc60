//! A graph of the places where a player can stand, sampled from the map's mesh.

use glam::{UVec2, Vec2, Vec3};

use super::search::search;
use crate::Level;

/// The grid is as fine as it can be within this many columns.
const MAX_COLUMNS: f32 = 30_000.0;
const FINEST_SPACING: f32 = 0.6;
const MIN_GROUND_Z: f32 = 0.72;
const ANKLE: f32 = 0.05;
const KNEE: f32 = 0.26;
const HEIGHT: f32 = 0.7;
const CLEARANCE: f32 = 0.22;
/// The most that a route climbs for each unit across.
const MAX_GRADIENT: f32 = 0.9;
/// The longest drop that a route takes. It is harmless.
const MAX_DROP: f32 = 2.5;
/// Costs are in hundredths of a unit. The estimate overshoots, trading the best route for speed.
const COST_SCALE: f32 = 100.0;
const GREED: f32 = 1.6;
/// A step beside a wall or an edge costs this many times more, which keeps routes in the open.
const EDGE_TOLL: f32 = 2.5;

const NEIGHBOURS: [(i32, i32); 8] =
    [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)];

pub struct Routes {
    origin: Vec2,
    spacing: f32,
    size: UVec2,
    /// For each column, where its nodes start; and one more, to end the last.
    column_starts: Vec<u32>,
    nodes: Vec<Vec3>,
    /// For each node, where its links start; and one more, to end the last.
    link_starts: Vec<u32>,
    /// The node that each leads to, and its cost.
    links: Vec<(u32, u32)>,
}

impl Routes {
    pub fn new(level: &Level) -> Self {
        let [low, high] = level.bounds;
        let extent = (high - low).truncate().max(Vec2::ONE);
        let spacing = (extent.x * extent.y / MAX_COLUMNS).sqrt().max(FINEST_SPACING);
        let origin = low.truncate() + spacing / 2.0;
        let size = (extent / spacing).as_uvec2().max(UVec2::ONE);
        let mut column_starts = vec![0];
        let mut nodes = Vec::new();
        for (x, y) in (0..size.y).flat_map(|y| (0..size.x).map(move |x| (x, y))) {
            let sky = (origin + UVec2::new(x, y).as_vec2() * spacing).extend(high.z + 1.0);
            let floors =
                level.surfaces_below(sky).filter(|it| !it.is_behind && it.normal.z >= MIN_GROUND_Z);
            nodes.extend(floors.map(|floor| floor.point).filter(|&point| {
                let ankle = point + Vec3::Z * ANKLE;
                level.is_clear(ankle, point + Vec3::Z * HEIGHT) && !level.is_buried(ankle)
            }));
            column_starts.push(nodes.len() as u32);
        }

        let mut routes = Self {
            origin,
            spacing,
            size,
            column_starts,
            nodes,
            link_starts: vec![0],
            links: Vec::new(),
        };
        routes.link(level);
        routes
    }

    fn link(&mut self, level: &Level) {
        let mut ends = Vec::new();
        for (number, &from) in self.nodes.iter().enumerate() {
            let around = NEIGHBOURS.into_iter().flat_map(|offset| self.column(from, offset));
            let reachable = around.filter(|&to| can_walk(level, from, self.nodes[to as usize]));
            ends.extend(reachable.map(|to| (number as u32, to)));
            self.link_starts.push(ends.len() as u32);
        }
        let priced = ends.into_iter().map(|(from, to)| {
            let toll = if self.links_of(to).len() < NEIGHBOURS.len() { EDGE_TOLL } else { 1.0 };
            (to, (self.cost(from, to) * toll) as u32)
        });
        self.links = priced.collect();
    }

    fn links_of(&self, node: u32) -> std::ops::Range<usize> {
        self.link_starts[node as usize] as usize..self.link_starts[node as usize + 1] as usize
    }

    fn cost(&self, from: u32, to: u32) -> f32 {
        self.nodes[from as usize].distance(self.nodes[to as usize]) * COST_SCALE
    }

    /// The nodes of the column at `offset` from the one that holds `point`.
    fn column(&self, point: Vec3, offset: (i32, i32)) -> std::ops::Range<u32> {
        let cell = ((point.truncate() - self.origin) / self.spacing)
            .round()
            .as_ivec2()
            .saturating_add(offset.into());
        if cell.min_element() < 0 || cell.as_uvec2().cmpge(self.size).any() {
            return 0..0;
        }
        let index = (cell.y as u32 * self.size.x + cell.x as u32) as usize;
        self.column_starts[index]..self.column_starts[index + 1]
    }

    /// The nearest node that can be seen from `point`.
    fn nearest(&self, level: &Level, point: Vec3) -> Option<u32> {
        let around =
            NEIGHBOURS.into_iter().chain([(0, 0)]).flat_map(|offset| self.column(point, offset));
        let mut nodes: Vec<_> = around.filter(|&node| self.links_of(node).len() > 1).collect();
        let place = |node: u32| self.nodes[node as usize];
        nodes.sort_by(|&one, &other| {
            place(one).distance_squared(point).total_cmp(&place(other).distance_squared(point))
        });
        let knee = Vec3::Z * KNEE;
        nodes
            .iter()
            .copied()
            .find(|&node| level.is_clear(point + knee, place(node) + knee))
            .or(nodes.first().copied())
    }

    /// Waypoints from `from` to `to`, last first.
    pub fn find(&self, level: &Level, from: Vec3, to: Vec3) -> Option<Vec<Vec3>> {
        let start = self.nearest(level, from)?;
        let end = self.nearest(level, to)?;
        let path = search(
            self.nodes.len(),
            [start, end],
            |node| &self.links[self.links_of(node)],
            |node| (self.cost(node, end) * GREED) as u32,
        )?;
        Some(path.into_iter().map(|node| self.nodes[node as usize]).collect())
    }
}

fn can_walk(level: &Level, from: Vec3, to: Vec3) -> bool {
    let across = (to - from).with_z(0.0);
    let rise = to.z - from.z;
    if rise > across.length() * MAX_GRADIENT || rise < -MAX_DROP {
        return false;
    }
    let knee = Vec3::Z * KNEE;
    let side = Vec3::Z.cross(across.normalize_or_zero()) * CLEARANCE;
    let is_wide = |end: Vec3| {
        [side, -side].iter().all(|&side| level.is_clear(from + knee + side, end + knee + side))
    };
    // Halfway along a slope the ground is halfway up. At a ledge it is not.
    let middle = from.midpoint(to);
    let is_slope = rise < KNEE / 2.0
        || level
            .cast(middle + knee, -knee * 2.0)
            .is_some_and(|floor| (floor.point.z - middle.z).abs() < rise * 0.3);
    let drops =
        || rise < 0.0 && is_wide(from + across) && level.is_clear(from + across + knee, to + knee);
    (is_slope && is_wide(to)) || drops()
}
