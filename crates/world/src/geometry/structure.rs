//! One BSP: the mesh that is the map's ground, walls and sky.

use glam::Vec3;
use sappsim_halo::map::Mesh;

use super::grid::{Grid, Unsuited};
use super::triangles::meeting_time;
use super::{Caster, Filter, Surface, Triangles, Wall, WallSearch, valid_ray};

/// How far past a surface a ray restarts, to find the next one.
const SKIN: f32 = 0.01;
/// A point is tested for being buried this far above a floor.
const ABOVE_FLOOR: Vec3 = Vec3::new(0.0, 0.0, 0.05);
const MAX_LAYERS: usize = 16;

pub struct Structure {
    triangles: Triangles,
    grid: Grid,
}

impl Structure {
    pub fn new(mesh: &Mesh) -> Self {
        let triangles = Triangles::new(mesh);
        Self { grid: Grid::new(&triangles.all), triangles }
    }

    #[inline]
    pub fn bounds(&self) -> [Vec3; 2] {
        self.triangles.bounds
    }

    /// The first surface between `origin` and `origin + vector`. The grid answers where it can.
    pub fn cast(&self, origin: Vec3, vector: Vec3, filter: Filter) -> Option<Surface> {
        let ray = valid_ray(origin, vector)?;
        let by_tree =
            || self.triangles.cast(&ray, filter.caster, |it| filter.is_stopped_by(it.face));
        if filter.caster == Caster::Script {
            return by_tree();
        }
        let by_grid = self.grid.cast(&ray, |triangle| {
            let wall = &self.triangles.all[triangle as usize];
            meeting_time(&ray, wall.corners).filter(|_| filter.is_stopped_by(wall.face))
        });
        match by_grid {
            Ok(found) => found.map(|(time, triangle)| self.triangles.surface(&ray, time, triangle)),
            Err(Unsuited) => by_tree(),
        }
    }

    /// Each wall is visited once.
    #[inline]
    pub fn each_wall(&self, search: WallSearch, mut visit: impl FnMut(&Wall)) {
        self.grid.each_steep_in(search, |triangle| {
            let wall = &self.triangles.all[triangle as usize];
            if search.finds(wall) {
                visit(wall);
            }
        });
    }

    fn cast_for_body(&self, origin: Vec3, vector: Vec3) -> Option<Surface> {
        self.cast(origin, vector, Filter::of(Caster::Body))
    }

    /// Every surface straight below `point`, from the top down.
    fn surfaces_below(&self, point: Vec3) -> impl Iterator<Item = Surface> {
        let bottom = self.bounds()[0].z - 1.0;
        let below = move |from: Vec3| self.cast_for_body(from, Vec3::NEG_Z * (from.z - bottom));
        std::iter::successors(below(point), move |last| below(last.point - Vec3::Z * SKIN))
            .take(MAX_LAYERS)
    }

    /// The floors at `point`'s x and y that are open to the air, from the top down.
    fn open_floors(&self, point: Vec3) -> impl Iterator<Item = Vec3> {
        let floors = self.surfaces_below(point.with_z(self.bounds()[1].z + 1.0));
        let open = floors.filter(|it| !it.is_behind && !self.is_buried(it.point + ABOVE_FLOOR));
        open.map(|floor| floor.point)
    }

    /// The lowest floor at `x` and `y` that is open to the air.
    pub fn ground_at(&self, x: f32, y: f32) -> Option<Vec3> {
        self.open_floors(Vec3::new(x, y, 0.0)).last()
    }

    /// Whether `point` is inside a solid or under the ground.
    fn is_buried(&self, point: Vec3) -> bool {
        let [low, high] = self.bounds();
        match self.cast_for_body(point, Vec3::Z * (high.z - point.z + 1.0).max(1.0)) {
            Some(above) => above.is_behind || self.surfaces_below(point).next().is_none(),
            None => point.z < low.z,
        }
    }

    /// The nearest open ground above `position`, if that is buried.
    pub fn unbury(&self, position: Vec3) -> Option<Vec3> {
        if !self.is_buried(position + ABOVE_FLOOR) {
            return None;
        }
        let above = self.open_floors(position).filter(|floor| floor.z >= position.z).last();
        Some(above.unwrap_or(position.with_z(self.bounds()[0].z)))
    }

    /// Whether the first surface below `point` is a floor. In a sealed map it is, unless the point
    /// is in the solid.
    pub fn is_above_floor(&self, point: Vec3) -> bool {
        // A two-sided surface is two faces in one place, and a ray may meet either first.
        let Some(first) = self.surfaces_below(point).next() else { return false };
        let ray = valid_ray(first.point + Vec3::Z * SKIN, Vec3::NEG_Z * SKIN * 2.0);
        let front = || self.triangles.cast(&ray?, Caster::Body, |it| it.normal.z > 0.0);
        !first.is_behind || front().is_some()
    }

    /// Whether `position` is beside or below the whole mesh.
    #[inline]
    pub fn is_outside(&self, position: Vec3) -> bool {
        let [low, high] = self.bounds();
        !(position.cmpge(low - 1.0).all() && position.truncate().cmple(high.truncate() + 1.0).all())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn point(reach: f32) -> impl Strategy<Value = Vec3> {
        prop::array::uniform3(-reach..reach).prop_map(Vec3::from)
    }

    fn loose_triangles() -> impl Strategy<Value = Mesh> {
        prop::collection::vec((point(10.0), point(6.0), point(6.0)), 1..80).prop_map(|all| Mesh {
            vertices: all.iter().flat_map(|&(a, ab, ac)| [a, a + ab, a + ac]).collect(),
            triangles: (0..all.len() as u32).map(|n| [3 * n, 3 * n + 1, 3 * n + 2]).collect(),
            faces: Vec::new(),
        })
    }

    #[test]
    fn parry_answers_even_a_short_ray_of_a_script() {
        let vertices = vec![Vec3::ZERO, Vec3::X * 4.0, Vec3::Y * 4.0];
        let floor = Structure::new(&Mesh { vertices, triangles: vec![[0, 1, 2]], faces: vec![] });
        for (caster, uses_tree) in [(Caster::Shot, false), (Caster::Script, true)] {
            let hit = floor.cast(Vec3::ONE, Vec3::NEG_Z * 2.0, Filter::of(caster)).unwrap();
            assert_eq!((hit.point, hit.normal), (Vec3::new(1.0, 1.0, 0.0), Vec3::Z));
            assert_eq!(floor.triangles.tree.get().is_some(), uses_tree);
        }
    }

    proptest! {
        #![proptest_config(crate::seeded_cases())]

        #[test]
        fn a_ray_through_the_grid_ends_where_parry_says(
            mesh in loose_triangles(),
            rays in prop::collection::vec((point(14.0), point(12.0)), 30),
        ) {
            let structure = Structure::new(&mesh);
            for (origin, vector) in rays {
                let [found, expected] = [Caster::Shot, Caster::Script]
                    .map(|caster| structure.cast(origin, vector, Filter::of(caster)).map(|it| it.time));
                prop_assert_eq!(found, expected);
            }
        }

        #[test]
        fn the_grid_finds_each_wall_in_a_box_once(mesh in loose_triangles(), center in point(14.0)) {
            let structure = Structure::new(&mesh);
            let search = WallSearch { center, half_size: Vec3::splat(3.0), min_ground_z: 0.7 };
            let mut found = Vec::new();
            structure.each_wall(search, |wall| found.push(wall.corners));
            for wall in &structure.triangles.all {
                let count = found.iter().filter(|&&it| it == wall.corners).count();
                let is_inside = wall.corners.iter().any(|it| (it - center).abs().max_element() < 3.0);
                prop_assert!(count <= 1 && (count == 1 || !is_inside || wall.normal.z >= 0.7));
            }
        }
    }
}
