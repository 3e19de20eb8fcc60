//! A map's triangles by column, for short rays. Nearly all of a tick's rays are short, and would
//! spend most of their time in descending a tree.

use glam::{IVec2, UVec2, Vec2, Vec3, Vec3A, Vec3Swizzles};
use parry3d::query::Ray;

use super::triangles::MARGIN;
use super::{Wall, WallSearch};

const MAX_COLUMNS: f32 = 65_536.0;
/// Long triangles lie in many columns. The grid is made coarser until it has no more entries than
/// this for each triangle, or than that in all.
const MAX_MEAN_SPREAD: usize = 12;
const CHEAP_ENTRY_COUNT: usize = 400_000;
/// One triangle in this many may lie beyond each side of the grid, in its outermost columns. That
/// keeps a far sky from making the grid coarse.
const OUTLIER_PERIOD: usize = 100;
/// A ray is taken in pieces of up to this many columns, and ends with the first that meets something.
const PIECE_COLUMNS: f32 = 2.0;
/// Past these, parry's tree is faster.
const MAX_SPAN: f32 = 32.0;
const MAX_COLUMN_SIZE: usize = 128;
/// A face whose normal has at least this z is ground to nearly every body.
const GENTLE_GROUND_Z: f32 = 0.8;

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
    #[inline]
    fn cell(self, point: Vec3A) -> UVec2 {
        let cell = ((point.xy() - self.origin) * self.per_unit).as_ivec2();
        cell.max(IVec2::ZERO).as_uvec2().min(self.last)
    }

    #[inline]
    fn column(self, cell: UVec2) -> usize {
        (cell.y * (self.last.x + 1) + cell.x) as usize
    }

    fn column_count(self, bounds: &Bounds) -> usize {
        (self.cell(bounds.high) - self.cell(bounds.low) + 1).element_product() as usize
    }

    #[inline(always)]
    fn each_column(self, bounds: &Bounds, mut visit: impl FnMut(usize)) {
        let from = self.cell(bounds.low);
        let to = self.cell(bounds.high);
        for y in from.y..to.y + 1 {
            (self.column(from.with_y(y))..self.column(to.with_y(y)) + 1).for_each(&mut visit);
        }
    }

    fn around(bounds: &[Bounds]) -> Self {
        let dense_range = |axis: usize| {
            let mut middles: Vec<_> =
                bounds.iter().map(|it| (it.low + it.high)[axis] / 2.0).collect();
            let outliers = middles.len() / OUTLIER_PERIOD;
            let last = middles.len().saturating_sub(outliers + 1);
            if middles.is_empty() {
                return [0.0; 2];
            }
            [outliers, last].map(|rank| *middles.select_nth_unstable_by(rank, f32::total_cmp).1)
        };
        let [left, right] = dense_range(0);
        let [near, far] = dense_range(1);
        let origin = Vec2::new(left, near);
        let extent = (Vec2::new(right, far) - origin).max(Vec2::ONE).min(Vec2::splat(1e9));
        let columns = (bounds.len() as f32).clamp(1.0, MAX_COLUMNS);
        let mut side =
            (extent.element_product() / columns).sqrt().max(extent.max_element() / columns);
        loop {
            let layout = Self { origin, per_unit: side.recip(), last: (extent / side).as_uvec2() };
            let entry_count: usize = bounds.iter().map(|it| layout.column_count(it)).sum();
            if entry_count <= CHEAP_ENTRY_COUNT.max(MAX_MEAN_SPREAD * bounds.len()) {
                return layout;
            }
            side *= 2.0;
        }
    }
}

pub struct Grid {
    layout: ColumnLayout,
    /// For each column, where its entries start; and one more, to end the last.
    starts: Vec<u32>,
    entries: Vec<u32>,
    bounds: Vec<Bounds>,
    /// For each column, a height that nothing in it passes.
    tops: Vec<f32>,
    /// For each column, whether it holds nothing but gentle ground.
    is_open: Vec<bool>,
}

/// The ray is too long for the grid, or passes through too crowded a part of it.
pub struct Unsuited;

impl Grid {
    pub fn new(triangles: &[Wall]) -> Self {
        let bounds: Vec<_> = triangles.iter().map(|it| Bounds::around(&it.corners)).collect();
        let layout = ColumnLayout::around(&bounds);

        let column_count = (layout.last + 1).element_product() as usize;
        let mut starts = vec![0; column_count + 1];
        let mut tops = vec![f32::MIN; column_count];
        let mut is_open = vec![true; column_count];
        for (own, triangle) in bounds.iter().zip(triangles) {
            layout.each_column(own, |column| {
                starts[column] += 1;
                tops[column] = tops[column].max(own.high.z);
                is_open[column] &= triangle.normal.z >= GENTLE_GROUND_Z;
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
        Self { layout, starts, entries, bounds, tops, is_open }
    }

    #[inline]
    fn entries(&self, column: usize) -> &[u32] {
        &self.entries[self.starts[column] as usize..self.starts[column + 1] as usize]
    }

    /// Visits, once each, at least the steep triangles whose boxes meet the search's.
    #[inline]
    pub fn each_steep_in(&self, search: WallSearch, mut visit: impl FnMut(u32)) {
        let region = Bounds { low: search.low().into(), high: search.high().into() };
        let stands_on_open_ground = search.min_ground_z <= GENTLE_GROUND_Z;
        self.layout.each_column(&region, |column| {
            if self.is_open[column] && stands_on_open_ground {
                return;
            }
            self.each_meeting(column, &region, |triangle| {
                // Of all the columns that the two boxes share, the first one takes it.
                let corner = self.bounds[triangle as usize].low.max(region.low);
                if self.layout.column(self.layout.cell(corner)) == column {
                    visit(triangle);
                }
            });
        });
    }

    /// When the ray first meets a triangle, within the length of its vector, and which one.
    /// `test` says when it meets one.
    #[inline]
    pub fn cast(
        &self,
        ray: &Ray,
        test: impl Fn(u32) -> Option<f32>,
    ) -> Result<Option<(f32, u32)>, Unsuited> {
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
                if swept.low.z > self.tops[column] {
                    return;
                }
                is_crowded |= self.entries(column).len() > MAX_COLUMN_SIZE;
                if is_crowded {
                    return;
                }
                self.each_meeting(column, &swept, |triangle| {
                    if let Some(time) = test(triangle)
                        && (time, triangle) < first.unwrap_or((1.0, u32::MAX))
                    {
                        first = Some((time, triangle));
                    }
                });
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

    /// Visits the column's triangles whose boxes meet `region`.
    #[inline(always)]
    fn each_meeting(&self, column: usize, region: &Bounds, mut visit: impl FnMut(u32)) {
        for batch in self.entries(column).chunks(u64::BITS as usize) {
            // A branch on each box would be mispredicted, so the results go into a mask first.
            let mut met = batch.iter().rev().fold(0, |bits: u64, &triangle| {
                bits << 1 | u64::from(self.bounds[triangle as usize].meets(region))
            });
            while met != 0 {
                visit(batch[met.trailing_zeros() as usize]);
                met &= met - 1;
            }
        }
    }
}
