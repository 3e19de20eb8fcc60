//! A map's triangles by column, for short rays. Nearly all of a tick's rays are short, and would
//! spend most of their time in descending a tree.

use std::sync::OnceLock;

use glam::{IVec2, UVec2, Vec2, Vec3, Vec3A, Vec3Swizzles};
use rapier3d::parry::query::Ray;
use sappsim_halo::map::Mesh;

/// Covers rounding, so that no triangle is passed over that the exact test would take.
const MARGIN: f32 = 1e-3;
const MAX_COLUMNS: f32 = 65_536.0;
/// Long triangles lie in many columns. The grid is made coarser until they lie in this many each.
const MAX_MEAN_SPREAD: usize = 12;
/// A ray is taken in pieces of up to this many columns, and ends with the first that meets something.
const PIECE_COLUMNS: f32 = 2.0;
/// Past these, rapier's tree is faster.
const MAX_SPAN: f32 = 32.0;
const MAX_COLUMN_SIZE: usize = 128;
/// Open ground has normals with at least this z, and its faces within this height of each other.
pub const OPEN_GROUND_Z: f32 = 0.8;
const OPEN_GROUND_SPREAD: f32 = 0.2;

#[derive(Clone, Copy, Default)]
struct Bounds {
    low: Vec3A,
    high: Vec3A,
}

impl Bounds {
    #[inline]
    fn around(corners: &[Vec3]) -> Self {
        let points = corners.iter().map(|&corner| Vec3A::from(corner));
        Self {
            low: points.clone().fold(Vec3A::INFINITY, Vec3A::min) - MARGIN,
            high: points.fold(Vec3A::NEG_INFINITY, Vec3A::max) + MARGIN,
        }
    }

    fn meets(&self, other: &Self) -> bool {
        (self.low.cmple(other.high) & other.low.cmple(self.high)).all()
    }
}

/// Where the columns are.
#[derive(Clone, Copy)]
struct ColumnLayout {
    origin: Vec2,
    per_unit: f32,
    last: UVec2,
}

impl ColumnLayout {
    /// The columns under `bounds`, as a range of numbers for each row.
    #[inline]
    fn rows(self, bounds: &Bounds) -> impl Iterator<Item = std::ops::Range<usize>> + use<> {
        let column = |at: Vec3A| {
            let column = ((at.xy() - self.origin) * self.per_unit).as_ivec2();
            column.max(IVec2::ZERO).as_uvec2().min(self.last)
        };
        let from = column(bounds.low);
        let to = column(bounds.high);
        let width = self.last.x + 1;
        (from.y..to.y + 1)
            .map(move |y| (y * width + from.x) as usize..(y * width + to.x + 1) as usize)
    }

    #[inline(always)]
    fn each_column(self, bounds: &Bounds, mut visit: impl FnMut(usize)) {
        self.rows(bounds).for_each(|row| row.for_each(&mut visit));
    }
}

pub struct Grid {
    layout: ColumnLayout,
    /// For each column, where its entries start; and one more, to end the last.
    starts: Vec<u32>,
    entries: Vec<u32>,
    bounds: Vec<Bounds>,
    corners: Vec<[Vec3; 3]>,
    /// For each column, whether it holds nothing but one layer of gentle ground. Only walking asks.
    is_open: OnceLock<Vec<bool>>,
    /// For each column, a height that nothing in it passes.
    tops: Vec<f32>,
}

/// The ray is too long for the grid, or passes through too crowded a part of it.
pub struct Unsuited;

impl Grid {
    pub fn new(mesh: &Mesh) -> Self {
        let corners: Vec<_> = mesh.corners().collect();
        let bounds: Vec<_> = corners.iter().map(|corners| Bounds::around(corners)).collect();
        let layout = Self::choose_layout(mesh, &bounds);

        let column_count = (layout.last + 1).element_product() as usize;
        let mut starts = vec![0; column_count + 1];
        let mut tops = vec![f32::MIN; column_count];
        for own in &bounds {
            layout.each_column(own, |column| {
                starts[column] += 1;
                tops[column] = tops[column].max(own.high.z);
            });
        }
        let mut total = 0;
        for end in &mut starts {
            total += *end;
            *end = total;
        }
        // Filling each column from its end leaves its start behind.
        let mut entries = vec![0; total as usize];
        for (triangle, own) in bounds.iter().enumerate() {
            layout.each_column(own, |column| {
                starts[column] -= 1;
                entries[starts[column] as usize] = triangle as u32;
            });
        }
        Self { layout, starts, entries, bounds, corners, is_open: OnceLock::new(), tops }
    }

    #[inline]
    fn entries(&self, column: usize) -> &[u32] {
        &self.entries[self.starts[column] as usize..self.starts[column + 1] as usize]
    }

    fn holds_open_ground(&self, column: usize) -> bool {
        let width = self.layout.last.x as usize + 1;
        let place = Vec2::new((column % width) as f32, (column / width) as f32) + 0.5;
        let middle = self.layout.origin + place / self.layout.per_unit;
        let mut first = None;
        self.entries(column).iter().all(|&triangle| {
            let [a, b, c] = self.corners(triangle);
            let normal = (b - a).cross(c - a);
            let height = a.z - normal.truncate().dot(middle - a.truncate()) / normal.z;
            normal.z >= OPEN_GROUND_Z * normal.length()
                && (height - *first.get_or_insert(height)).abs() < OPEN_GROUND_SPREAD
        })
    }

    /// Whether there is nothing but open ground above or below the line between two points.
    pub fn is_open_ground(&self, ends: [Vec3; 2]) -> bool {
        let survey = || (0..self.tops.len()).map(|it| self.holds_open_ground(it)).collect();
        let is_open = self.is_open.get_or_init(survey);
        self.layout.rows(&Bounds::around(&ends)).all(|row| !is_open[row].contains(&false))
    }

    fn choose_layout(mesh: &Mesh, bounds: &[Bounds]) -> ColumnLayout {
        let [low, high] = mesh.bounds().map(Vec3::truncate);
        let extent = (high - low).max(Vec2::ONE).min(Vec2::splat(1e9));
        let columns = (bounds.len() as f32).clamp(1.0, MAX_COLUMNS);
        let mut side =
            (extent.element_product() / columns).sqrt().max(extent.max_element() / columns);
        loop {
            let layout = ColumnLayout {
                origin: low,
                per_unit: side.recip(),
                last: (extent / side).as_uvec2(),
            };
            let spread: usize =
                bounds.iter().flat_map(|it| layout.rows(it)).map(|row| row.len()).sum();
            if spread <= MAX_MEAN_SPREAD * bounds.len() {
                return layout;
            }
            side *= 2.0;
        }
    }

    pub fn corners(&self, triangle: u32) -> [Vec3; 3] {
        self.corners[triangle as usize]
    }

    /// When the ray first meets a triangle, within the length of its vector, and which one.
    pub fn cast(&self, ray: &Ray) -> Result<Option<(f32, u32)>, Unsuited> {
        let span = ray.dir.truncate().abs().max_element() * self.layout.per_unit;
        if span > MAX_SPAN {
            return Err(Unsuited);
        }
        let count = (span / PIECE_COLUMNS) as u32 + 1;
        let share = (count as f32).recip();
        let mut first: Option<(f32, u32)> = None;
        let mut start = ray.origin;
        let mut is_crowded = false;
        for piece in 1..count + 1 {
            let reached = piece as f32 * share;
            let end = ray.point_at(reached);
            let swept = Bounds::around(&[start, end]);
            self.layout.each_column(&swept, |column| {
                if swept.low.z <= self.tops[column] {
                    is_crowded |= self.entries(column).len() > MAX_COLUMN_SIZE;
                    if !is_crowded {
                        self.try_column(column, ray, &swept, &mut first);
                    }
                }
            });
            if is_crowded {
                return Err(Unsuited);
            }
            if first.is_some_and(|(time, _)| time <= reached) {
                break;
            }
            start = end;
        }
        Ok(first)
    }

    #[inline(always)]
    fn try_column(&self, column: usize, ray: &Ray, swept: &Bounds, first: &mut Option<(f32, u32)>) {
        for batch in self.entries(column).chunks(u64::BITS as usize) {
            // A branch on each box would be mispredicted, so the results go into a mask first.
            let mut met = batch.iter().rev().fold(0, |bits: u64, &triangle| {
                bits << 1 | u64::from(self.bounds[triangle as usize].meets(swept))
            });
            while met != 0 {
                let triangle = batch[met.trailing_zeros() as usize];
                met &= met - 1;
                if let Some(time) = meeting_time(ray, self.corners(triangle))
                    && (time, triangle) < first.unwrap_or((1.0, u32::MAX))
                {
                    *first = Some((time, triangle));
                }
            }
        }
    }
}

/// When a ray meets a triangle, from either side. Unlike rapier's test, it works out no normal.
#[inline]
fn meeting_time(ray: &Ray, [a, b, c]: [Vec3; 3]) -> Option<f32> {
    let side = b - a;
    let other_side = c - a;
    let from_corner = ray.origin - a;
    let normal = side.cross(other_side);
    let approach = -normal.dot(ray.dir);
    let sign = 1f32.copysign(approach);
    let sweep = from_corner.cross(ray.dir);
    // All three are in units of the approach.
    let [time, u, v] =
        [from_corner.dot(normal), other_side.dot(sweep), -side.dot(sweep)].map(|it| it * sign);
    let is_inside = (time >= 0.0) & (u >= 0.0) & (v >= 0.0) & (u + v <= approach.abs());
    (is_inside && approach != 0.0).then(|| time * approach.abs().recip())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rapier3d::parry::query::RayCast;
    use rapier3d::parry::shape::TriMesh;

    use super::*;

    fn point(reach: f32) -> impl Strategy<Value = Vec3> {
        prop::array::uniform3(-reach..reach).prop_map(Vec3::from)
    }

    proptest! {
        #![proptest_config(crate::seeded_cases())]

        #[test]
        fn a_ray_ends_where_rapier_says(
            triangles in prop::collection::vec((point(10.0), point(6.0), point(6.0)), 1..80),
            rays in prop::collection::vec((point(14.0), point(12.0)), 30),
        ) {
            let mesh = Mesh {
                vertices: triangles.iter().flat_map(|&(a, ab, ac)| [a, a + ab, a + ac]).collect(),
                triangles: (0..triangles.len() as u32).map(|n| [3 * n, 3 * n + 1, 3 * n + 2]).collect(),
                faces: Vec::new(),
            };
            let grid = Grid::new(&mesh);
            let tree = TriMesh::new(mesh.vertices, mesh.triangles).unwrap();
            for ray in rays.into_iter().map(|(origin, vector)| Ray::new(origin, vector)) {
                let expected = tree.cast_local_ray_and_get_normal(&ray, 1.0, false);
                let found = grid.cast(&ray).ok().expect("the ray suits the grid");
                prop_assert_eq!(found, expected.map(|hit| (hit.time_of_impact, hit.subshape)));
            }
        }
    }
}
