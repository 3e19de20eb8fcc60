//! Which bipeds and vehicles are near a place, without asking each of them.

use glam::{IVec2, Vec2, Vec3};
use sappsim_halo::layout::object;

use crate::{Object, State};

const CELL_SIZE: f32 = 4.0;
/// The cells repeat after this many, so that they cover any map.
const SIDE: i32 = 32;
const NO_MEMBER: u16 = u16::MAX;
/// Allows for the nudges that a unit gets from others.
const BASE_SLACK: f32 = 0.5;

struct Member {
    unit: Object,
    at: Vec2,
    next_in_cell: u16,
}

/// Where the units were when it was gathered. That holds until a script runs.
#[derive(Default)]
pub struct Crowd {
    members: Vec<Member>,
    /// The first member of each cell.
    cells: Vec<u16>,
    /// How far any unit may have moved since.
    slack: f32,
    pub widest_radius: f32,
    found: Vec<u16>,
}

impl Crowd {
    /// Call this when units may have moved unseen. They are gathered again once they are asked for.
    pub fn forget(&mut self) {
        self.cells.clear();
    }

    pub fn gather(&mut self, state: &State) -> &mut Self {
        if !self.cells.is_empty() {
            return self;
        }
        self.members.clear();
        self.cells.resize((SIDE * SIDE) as usize, NO_MEMBER);
        (self.slack, self.widest_radius) = (BASE_SLACK, 0.0);
        for (number, &unit) in (0..).zip(&state.objects.units) {
            let at = state.position(unit).truncate();
            let next_in_cell = std::mem::replace(&mut self.cells[index_of(cell_of(at))], number);
            self.members.push(Member { unit, at, next_in_cell });
            self.widest_radius = self.widest_radius.max(state.get(unit, object::RADIUS));
        }
        self
    }

    pub fn note_move(&mut self, from: Vec3, to: Vec3) {
        self.slack = self.slack.max(BASE_SLACK + (to - from).truncate().abs().max_element());
    }

    /// Every unit within `reach` of the line between two points, and a few more, oldest first.
    pub fn along(&mut self, [from, to]: [Vec3; 2], reach: f32) -> impl Iterator<Item = Object> {
        let low = from.min(to).truncate() - (reach + self.slack);
        let high = from.max(to).truncate() + (reach + self.slack);
        let is_inside = |member: &Member| member.at.cmpge(low).all() && member.at.cmple(high).all();
        let (first, last) = (cell_of(low), cell_of(high));
        let size = last.saturating_sub(first).saturating_add(IVec2::ONE);
        self.found.clear();
        if size.max_element() > SIDE || size.element_product() as usize > self.members.len() / 2 {
            let inside = (0..).zip(&self.members).filter(|it| is_inside(it.1));
            self.found.extend(inside.map(|(number, _)| number));
        } else {
            for offset in (0..size.y).flat_map(|y| (0..size.x).map(move |x| IVec2::new(x, y))) {
                let mut number = self.cells[index_of(first.wrapping_add(offset))];
                while let Some(member) = self.members.get(usize::from(number)) {
                    self.found.extend(is_inside(member).then_some(number));
                    number = member.next_in_cell;
                }
            }
            self.found.sort_unstable();
        }
        self.found.iter().map(|&number| self.members[usize::from(number)].unit)
    }

    pub fn around(&mut self, center: Vec3, reach: f32) -> impl Iterator<Item = Object> {
        self.along([center; 2], reach)
    }
}

/// Cheaper than rounding down. The cells beside each axis are twice as wide for it.
fn cell_of(at: Vec2) -> IVec2 {
    (at / CELL_SIZE).as_ivec2()
}

fn index_of(cell: IVec2) -> usize {
    (cell.y.rem_euclid(SIDE) * SIDE + cell.x.rem_euclid(SIDE)) as usize
}
