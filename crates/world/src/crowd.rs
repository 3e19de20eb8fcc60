//! Which bipeds and vehicles are near a place, without asking each of them.

use glam::{IVec2, Vec2, Vec3, Vec4};
use sappsim_halo::layout::object;

use crate::{GameMemory, Object};

const CELL_SIZE: f32 = 4.0;
/// The cells repeat after this many, so that they cover any map.
const SIDE: i32 = 32;
/// Up to this many units, asking each is quicker than sorting them into cells.
const FEW: usize = 64;
const NO_MEMBER: u16 = u16::MAX;
/// Allows for the nudges that a unit gets from others.
const BASE_SLACK: f32 = 0.5;

struct CrowdMember {
    unit: Object,
    at: Vec2,
    next_in_cell: u16,
}

/// Where the units were when it was gathered. That holds until a script runs.
#[derive(Default)]
pub struct Crowd {
    is_gathered: bool,
    members: Vec<CrowdMember>,
    /// The first member of each cell. It is empty while there are few members.
    cells: Vec<u16>,
    /// How far any unit may have moved since.
    slack: f32,
    pub widest_radius: f32,
    /// A scratch buffer for the members that a search finds.
    found: Vec<u16>,
}

impl Crowd {
    /// Call this when units may have moved unseen. They are gathered again once they are asked for.
    pub fn forget(&mut self) {
        self.is_gathered = false;
    }

    pub fn gather(&mut self, memory: &GameMemory) -> &mut Self {
        if self.is_gathered {
            return self;
        }
        self.is_gathered = true;
        self.slack = BASE_SLACK;
        self.widest_radius = 0.0;
        self.members.clear();
        for unit in memory.units() {
            self.widest_radius = self.widest_radius.max(memory.get(unit, object::RADIUS));
            let at = memory.position(unit).truncate();
            self.members.push(CrowdMember { unit, at, next_in_cell: NO_MEMBER });
        }
        self.cells.clear();
        if self.members.len() > FEW {
            self.cells.resize((SIDE * SIDE) as usize, NO_MEMBER);
            for (number, member) in (0..).zip(&mut self.members) {
                let first = &mut self.cells[index_of(cell_of(member.at))];
                member.next_in_cell = std::mem::replace(first, number);
            }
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
        let limits = Vec4::from((high, -low));
        let is_inside =
            |member: &CrowdMember| Vec4::from((member.at, -member.at)).cmple(limits).all();
        let block = (!self.cells.is_empty()).then(|| {
            let first = cell_of(low);
            (first, cell_of(high).saturating_sub(first).saturating_add(IVec2::ONE))
        });
        let is_small = |&(_, size): &(_, IVec2)| {
            size.max_element() <= SIDE && size.element_product() as usize <= self.members.len() / 2
        };
        self.found.clear();
        if let Some((first, size)) = block.filter(is_small) {
            for offset in (0..size.y).flat_map(|y| (0..size.x).map(move |x| IVec2::new(x, y))) {
                let mut number = self.cells[index_of(first.wrapping_add(offset))];
                while let Some(member) = self.members.get(usize::from(number)) {
                    if is_inside(member) {
                        self.found.push(number);
                    }
                    number = member.next_in_cell;
                }
            }
            self.found.sort_unstable();
        } else {
            // To avoid a branch, each is written, and the count moves on only if it is inside.
            self.found.resize(self.members.len(), 0);
            let mut count = 0;
            for (number, member) in (0..).zip(&self.members) {
                self.found[count] = number;
                count += usize::from(is_inside(member));
            }
            self.found.truncate(count);
        }
        self.found.iter().map(|&number| self.members[usize::from(number)].unit)
    }

    pub fn around(&mut self, center: Vec3, reach: f32) -> impl Iterator<Item = Object> {
        self.along([center; 2], reach)
    }
}

/// Rounds towards zero, which is cheaper than down, and only makes the cells on each axis wider.
fn cell_of(at: Vec2) -> IVec2 {
    (at / CELL_SIZE).as_ivec2()
}

fn index_of(cell: IVec2) -> usize {
    (cell.y.rem_euclid(SIDE) * SIDE + cell.x.rem_euclid(SIDE)) as usize
}
