//! A mesh made ready for rays, with parry's tree over it.

use std::sync::OnceLock;

use glam::Vec3;
use parry3d::bounding_volume::{Aabb, BoundingVolume};
use parry3d::partitioning::{Bvh, BvhBuildStrategy};
use parry3d::query::{Ray, RayCast};
use parry3d::shape::Triangle;
use sappsim_halo::map::Mesh;

use super::{Caster, Surface, Wall};

/// Each triangle counts as larger by this share, so that no ray slips between two by rounding.
const SEAM: f32 = 2e-5;
/// Covers rounding, so that no triangle is passed over that the exact test would take.
pub(super) const MARGIN: f32 = 1e-3;

pub struct Triangles {
    pub(super) all: Vec<Wall>,
    /// The lowest and the highest corner of the box around them.
    pub bounds: [Vec3; 2],
    /// Many runs never need it.
    pub(super) tree: OnceLock<Bvh>,
}

impl Triangles {
    pub fn new(mesh: &Mesh) -> Self {
        let all = mesh.corners().enumerate().map(|(index, it)| Wall::new(it, mesh.face(index)));
        Self { all: all.collect(), bounds: mesh.bounds(), tree: OnceLock::new() }
    }

    fn tree(&self) -> &Bvh {
        self.tree.get_or_init(|| {
            let boxes = self.all.iter().map(|it| Aabb::from_points(it.corners).loosened(MARGIN));
            Bvh::from_iter(BvhBuildStrategy::Binned, boxes.enumerate())
        })
    }

    /// The first of the triangles that `counts` picks, by parry's tree.
    pub(super) fn cast(
        &self,
        ray: &Ray,
        caster: Caster,
        counts: impl Fn(&Wall) -> bool,
    ) -> Option<Surface> {
        let (triangle, time) = self.tree().cast_ray(ray, 1.0, |triangle, limit| {
            let wall = Some(&self.all[triangle as usize]).filter(|it| counts(it))?;
            if caster == Caster::Script {
                return Triangle::from(wall.corners).cast_local_ray(ray, limit, false);
            }
            meeting_time(ray, wall.corners).filter(|&time| time <= limit)
        })?;
        Some(self.surface(ray, time, triangle))
    }

    pub(super) fn near<'a>(&'a self, region: &'a Aabb) -> impl Iterator<Item = &'a Wall> {
        self.tree().intersect_aabb(region).map(|triangle| &self.all[triangle as usize])
    }

    #[inline]
    pub(super) fn surface(&self, ray: &Ray, time: f32, triangle: u32) -> Surface {
        let Wall { normal: outward, face, corners } = self.all[triangle as usize];
        let is_behind = outward.dot(ray.dir) > 0.0;
        let normal = if is_behind { -outward } else { outward };
        let mut point = ray.origin + ray.dir * time;
        // Scripts compare heights, so a level floor gives exactly its own.
        if outward == Vec3::Z {
            point.z = corners[0].z;
        }
        Surface { time, point, normal, is_behind, face }
    }
}

/// When a ray meets a triangle, from either side. Unlike parry's test, it works out no normal.
#[inline]
pub(super) fn meeting_time(ray: &Ray, [a, b, c]: [Vec3; 3]) -> Option<f32> {
    let side = b - a;
    let other_side = c - a;
    let from_corner = ray.origin - a;
    let normal = side.cross(other_side);
    let approach = -normal.dot(ray.dir);
    let sign = 1f32.copysign(approach);
    let sweep = from_corner.cross(ray.dir);
    // All of these are in units of the approach.
    let [time, u, v] =
        [from_corner.dot(normal), other_side.dot(sweep), -side.dot(sweep)].map(|it| it * sign);
    let seam = approach.abs() * SEAM;
    let is_inside = (time >= 0.0) & (u >= -seam) & (v >= -seam) & (u + v <= approach.abs() + seam);
    (is_inside && approach != 0.0).then(|| time * approach.abs().recip())
}
