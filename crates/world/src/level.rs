//! A map made ready for play: rays against its mesh, and the bots' routes.

use std::sync::{Arc, OnceLock};

use glam::Vec3;
use rapier3d::parry::query::{Ray, RayCast};
use rapier3d::parry::shape::TriMesh;
use sappsim_halo::map::{Map, Mesh};

use crate::bots::Routes;
use crate::grid::{Grid, OPEN_GROUND_Z, Unsuited};

/// Longer than any map.
pub const FAR: f32 = 20_000.0;
/// How far past a surface a ray restarts, to find the next one.
const SKIN: f32 = 0.01;
/// A point is tested for being buried this far above a floor.
const ABOVE_FLOOR: Vec3 = Vec3::new(0.0, 0.0, 0.05);
const MAX_LAYERS: usize = 16;

pub struct Level {
    pub map: Map,
    pub bounds: [Vec3; 2],
    grid: Grid,
    /// rapier's own mesh, for scripts' rays and those that do not suit the grid. Many runs have none.
    tree: OnceLock<Option<TriMesh>>,
    routes: OnceLock<Routes>,
}

/// Where a ray meets the map.
#[derive(Clone, Copy, Debug)]
pub struct Surface {
    /// In lengths of the ray's vector.
    pub time: f32,
    pub point: Vec3,
    /// Points back towards the ray's origin.
    pub normal: Vec3,
    /// Whether the ray came from the solid side.
    pub is_behind: bool,
}

impl Level {
    pub fn new(mut map: Map) -> Self {
        map.tags.freeze();
        let bounds = map.mesh.bounds();
        let grid = Grid::new(&map.mesh);
        Self { bounds, grid, map, tree: OnceLock::new(), routes: OnceLock::new() }
    }

    /// What a server has before its first game.
    pub(crate) fn none() -> Arc<Self> {
        static NONE: OnceLock<Arc<Level>> = OnceLock::new();
        NONE.get_or_init(|| Arc::new(Self::new(Map { has_all_tags: true, ..Map::default() })))
            .clone()
    }

    /// The first surface between `origin` and `origin + vector`. The grid answers where it can.
    pub fn cast(&self, origin: Vec3, vector: Vec3) -> Option<Surface> {
        let ray = valid_ray(origin, vector)?;
        let (time, triangle) =
            self.grid.cast(&ray).unwrap_or_else(|Unsuited| self.search_tree(&ray))?;
        Some(self.surface(&ray, time, triangle))
    }

    /// Like [`Self::cast`], but rapier always answers.
    pub(crate) fn cast_with_rapier(&self, origin: Vec3, vector: Vec3) -> Option<Surface> {
        let ray = valid_ray(origin, vector)?;
        let (time, triangle) = self.search_tree(&ray)?;
        Some(self.surface(&ray, time, triangle))
    }

    #[inline]
    fn surface(&self, ray: &Ray, time: f32, triangle: u32) -> Surface {
        let [a, b, c] = self.grid.corners(triangle);
        let outward = (b - a).cross(c - a).normalize_or(Vec3::Z);
        let is_behind = outward.dot(ray.dir) > 0.0;
        let normal = if is_behind { -outward } else { outward };
        Surface { time, point: ray.origin + ray.dir * time, normal, is_behind }
    }

    /// When the ray first meets a triangle, and which one.
    fn search_tree(&self, ray: &Ray) -> Option<(f32, u32)> {
        let Mesh { vertices, triangles, .. } = &self.map.mesh;
        let tree = self.tree.get_or_init(|| TriMesh::new(vertices.clone(), triangles.clone()).ok());
        let hit = tree.as_ref()?.cast_local_ray_and_get_normal(ray, 1.0, false)?;
        Some((hit.time_of_impact, hit.subshape))
    }

    /// Whether a body that stands on the ground, and can climb as far as `min_ground_z`, is sure to
    /// meet no wall between two points. It costs far less than a ray.
    pub(crate) fn has_no_walls(&self, ends: [Vec3; 2], min_ground_z: f32) -> bool {
        min_ground_z <= OPEN_GROUND_Z && self.grid.is_open_ground(ends)
    }

    pub fn is_clear(&self, from: Vec3, to: Vec3) -> bool {
        self.cast(from, to - from).is_none()
    }

    /// Like [`Self::cast`], with flat ground around a stand-in map, since the real map may reach further.
    pub(crate) fn cast_for_motion(&self, origin: Vec3, vector: Vec3) -> Option<Surface> {
        self.cast(origin, vector).or_else(|| {
            let time = (self.bounds[0].z - origin.z) / vector.z;
            let lands = self.map.is_stand_in && vector.z < 0.0 && (0.0..=1.0).contains(&time);
            let point = origin + vector * time;
            lands.then_some(Surface { time, point, normal: Vec3::Z, is_behind: false })
        })
    }

    /// Every surface straight below `point`, from the top down.
    pub(crate) fn surfaces_below(&self, point: Vec3) -> impl Iterator<Item = Surface> {
        let below =
            move |from: Vec3| self.cast(from, Vec3::NEG_Z * (from.z - self.bounds[0].z + 1.0));
        std::iter::successors(below(point), move |last| below(last.point - Vec3::Z * SKIN))
            .take(MAX_LAYERS)
    }

    /// The lowest floor at `x` and `y` that is open to the air.
    pub fn ground_at(&self, x: f32, y: f32) -> Option<Vec3> {
        let floors = self.surfaces_below(Vec3::new(x, y, self.bounds[1].z + 1.0));
        let open = floors.filter(|it| !it.is_behind && !self.is_buried(it.point + ABOVE_FLOOR));
        open.last().map(|floor| floor.point)
    }

    /// Whether `point` is inside a solid or under the ground.
    pub(crate) fn is_buried(&self, point: Vec3) -> bool {
        let up = Vec3::Z * (self.bounds[1].z - point.z + 1.0).max(1.0);
        match self.cast(point, up) {
            Some(above) => above.is_behind || self.surfaces_below(point).next().is_none(),
            None => point.z < self.bounds[0].z,
        }
    }

    /// On a stand-in, the nearest open ground above a buried `position`.
    pub(crate) fn unbury(&self, position: Vec3) -> Option<Vec3> {
        if !self.map.is_stand_in || !self.is_buried(position + ABOVE_FLOOR) {
            return None;
        }
        let floors = self.surfaces_below(position.with_z(self.bounds[1].z + 1.0));
        let open = floors.filter(|floor| {
            !floor.is_behind
                && floor.point.z >= position.z
                && !self.is_buried(floor.point + ABOVE_FLOOR)
        });
        Some(open.last().map_or(position.with_z(self.bounds[0].z), |floor| floor.point))
    }

    /// Whether `position` is beside or below the whole map.
    pub fn is_outside(&self, position: Vec3) -> bool {
        let [low, high] = self.bounds;
        !(position.cmpge(low - 1.0).all() && position.truncate().cmple(high.truncate() + 1.0).all())
    }

    pub(crate) fn routes(&self) -> &Routes {
        self.routes.get_or_init(|| Routes::new(self))
    }
}

/// The ray, unless it has no length or is not made of finite numbers.
#[inline]
pub(crate) fn valid_ray(origin: Vec3, vector: Vec3) -> Option<Ray> {
    let is_valid = origin.is_finite() && vector.is_finite() && vector != Vec3::ZERO;
    is_valid.then(|| Ray::new(origin, vector))
}

#[cfg(test)]
mod tests {
    use sappsim_halo::{Edition, ObjectId};

    use super::*;
    use crate::State;

    #[test]
    fn rapier_answers_even_a_short_ray_of_a_script() {
        let vertices = vec![Vec3::ZERO, Vec3::X * 4.0, Vec3::Y * 4.0];
        let mesh = Mesh { vertices, triangles: vec![[0, 1, 2]], faces: Vec::new() };
        let level = Arc::new(Level::new(Map { mesh, ..Map::default() }));
        let mut state = State::new(Edition::Ce, 1);
        state.terrain.level = level.clone();
        let down = Vec3::NEG_Z * 2.0;

        let by_grid = level.cast(Vec3::ONE, down).unwrap();
        assert!(level.tree.get().is_none());
        let hit = state.intersect(Vec3::ONE, down, ObjectId::NONE).unwrap();
        assert!(level.tree.get().is_some());
        assert_eq!((hit.point, hit.normal), (Vec3::new(1.0, 1.0, 0.0), Vec3::Z));
        assert_eq!(hit.point, by_grid.point);
    }
}
