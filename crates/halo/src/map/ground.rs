//! Rolling ground: a grid of heights that passes level through every flat.

use std::f32::consts::{SQRT_2, TAU};

use glam::{UVec2, Vec2, Vec3};

use super::Mesh;
use super::source::Ground;

const MAX_CELLS: f32 = 250_000.0;
/// Hills reach their full height this far from a flat.
const HILL_FADE: f32 = 8.0;

pub struct Flat {
    pub center: Vec3,
    pub radius: f32,
}

pub struct HeightGrid {
    min: Vec2,
    step: Vec2,
    cells: UVec2,
    heights: Vec<f32>,
    fence: f32,
}

impl HeightGrid {
    pub fn new(ground: &Ground, flats: &[Flat]) -> Result<Self, String> {
        let [min, max] = [ground.min, ground.max].map(|[x, y]| Vec2::new(x.0, y.0));
        if !min.cmplt(max).all() {
            return Err("the ground's `min` must be below its `max` in both x and y".into());
        }
        let cells = ((max - min) / ground.cell.map_or(2.0, |cell| cell.0)).ceil();
        if cells.x * cells.y > MAX_CELLS {
            return Err(format!("the ground would have over {MAX_CELLS} cells: raise `cell`"));
        }
        let step = (max - min) / cells;
        let cells = cells.as_uvec2();
        // Every cell that touches a flat has to be level, or the flat's rim would tilt.
        let margin = step.max_element() * SQRT_2;
        let heights = (0..=cells.y)
            .flat_map(|y| (0..=cells.x).map(move |x| min + UVec2::new(x, y).as_vec2() * step))
            .map(|point| height(ground, flats, margin, point))
            .collect();
        Ok(Self { min, step, cells, heights, fence: ground.fence.map_or(30.0, |fence| fence.0) })
    }

    /// The height of the mesh at `point`, if the ground reaches there.
    pub fn height_at(&self, point: Vec2) -> Option<f32> {
        let grid = (point - self.min) / self.step;
        if grid.cmplt(Vec2::ZERO).any() || grid.cmpgt(self.cells.as_vec2()).any() {
            return None;
        }
        let cell = grid.as_uvec2().min(self.cells - 1);
        let within = grid - cell.as_vec2();
        let z = |x, y| self.corner(cell.x + x, cell.y + y).z;
        Some(if within.x >= within.y {
            z(0, 0) + within.x * (z(1, 0) - z(0, 0)) + within.y * (z(1, 1) - z(1, 0))
        } else {
            z(0, 0) + within.y * (z(0, 1) - z(0, 0)) + within.x * (z(1, 1) - z(0, 1))
        })
    }

    pub fn add_to(&self, mesh: &mut Mesh) {
        let first = mesh.vertices.len() as u32;
        let row = self.cells.x + 1;
        for y in 0..=self.cells.y {
            mesh.vertices.extend((0..row).map(|x| self.corner(x, y)));
        }
        for corner in (0..self.cells.y).flat_map(|y| (0..self.cells.x).map(move |x| y * row + x)) {
            let [near, far] = [first + corner, first + corner + row];
            mesh.triangles.extend([[near, near + 1, far + 1], [near, far + 1, far]]);
        }
        if self.fence > 0.0 {
            self.add_fence(mesh);
        }
    }

    fn add_fence(&self, mesh: &mut Mesh) {
        let bottom = self.heights.iter().copied().fold(f32::INFINITY, f32::min) - 1.0;
        let top = self.heights.iter().copied().fold(f32::NEG_INFINITY, f32::max) + self.fence;
        let UVec2 { x, y } = self.cells;
        let corners = [(0, 0), (0, y), (x, y), (x, 0), (0, 0)].map(|(x, y)| self.corner(x, y));
        for side in corners.windows(2) {
            let [from, to] = [side[0], side[1]];
            mesh.add_polygon([
                from.with_z(bottom),
                to.with_z(bottom),
                to.with_z(top),
                from.with_z(top),
            ]);
        }
    }

    fn corner(&self, x: u32, y: u32) -> Vec3 {
        let height = self.heights[(y * (self.cells.x + 1) + x) as usize];
        (self.min + UVec2::new(x, y).as_vec2() * self.step).extend(height)
    }
}

/// Blends the flats' heights by nearness, then adds hills away from them.
fn height(ground: &Ground, flats: &[Flat], margin: f32, point: Vec2) -> f32 {
    let mut weighted = 0.0;
    let mut weights = 0.0;
    let mut nearest = HILL_FADE;
    for flat in flats {
        let distance = point.distance(flat.center.truncate()) - flat.radius - margin;
        if distance <= 1e-3 {
            return flat.center.z;
        }
        let weight = 1.0 / (distance * distance);
        weighted += weight * flat.center.z;
        weights += weight;
        nearest = nearest.min(distance);
    }
    let base = if flats.is_empty() { ground.height.0 } else { weighted / weights };
    let phase = point * TAU / ground.hill_spacing.map_or(24.0, |spacing| spacing.0);
    // glam's sine gives the same bits on every platform.
    let sine = |angle| Vec2::from_angle(angle).y;
    let hills = 0.7 * sine(phase.x) * sine(phase.y) + 0.3 * sine(0.6 * phase.x + 1.1 * phase.y);
    base + ground.hills.0 * hills * nearest / HILL_FADE
}
