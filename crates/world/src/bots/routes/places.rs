//! Numbered points, found again by the square cell that each is in.

use std::collections::HashMap;

use glam::{IVec2, Vec2, Vec3};

pub struct Places {
    /// The side of a cell.
    pub spacing: f32,
    positions: Vec<Vec3>,
    /// For each place, the one that came into its cell before it.
    earlier: Vec<Option<u32>>,
    latest: HashMap<IVec2, u32>,
}

impl Places {
    pub fn new(spacing: f32) -> Self {
        Self { spacing, positions: Vec::new(), earlier: Vec::new(), latest: HashMap::new() }
    }

    pub fn count(&self) -> usize {
        self.positions.len()
    }

    #[inline]
    pub fn position(&self, place: u32) -> Vec3 {
        self.positions[place as usize]
    }

    pub fn cell_of(&self, point: Vec3) -> IVec2 {
        // The bound leaves room for adding to it.
        (point.truncate() / self.spacing).round().clamp_length_max(1e8).as_ivec2()
    }

    pub fn middle_of(&self, cell: IVec2) -> Vec2 {
        cell.as_vec2() * self.spacing
    }

    pub fn add(&mut self, position: Vec3) -> u32 {
        let place = self.positions.len() as u32;
        self.earlier.push(self.latest.insert(self.cell_of(position), place));
        self.positions.push(position);
        place
    }

    pub fn in_cell(&self, cell: IVec2) -> impl Iterator<Item = u32> {
        std::iter::successors(self.latest.get(&cell).copied(), |&it| self.earlier[it as usize])
    }

    pub fn around(&self, point: Vec3, radius: i32) -> impl Iterator<Item = u32> {
        let middle = self.cell_of(point);
        let offsets =
            (-radius..=radius).flat_map(move |y| (-radius..=radius).map(move |x| IVec2::new(x, y)));
        offsets.flat_map(move |offset| self.in_cell(middle + offset))
    }
}
