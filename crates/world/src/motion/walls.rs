//! Finds the wall that a body meets, by parry's shape casts. On open ground none is needed.

use glam::{Quat, Vec3};
use parry3d::math::Pose;
use parry3d::query::ShapeCastOptions;
use parry3d::query::details::cast_shapes_support_map_support_map;
use parry3d::shape::{Capsule, Cylinder, SupportMap, Triangle};

use super::{BodyShape, Contact};
use crate::geometry::{Wall, WallSearch};
use crate::terrain::Terrain;

/// A contact whose normal has less than this across is with the body's top or bottom.
const MIN_SIDEWAYS: f32 = 0.2;
/// A stride that goes less than this into a wall is only rounding.
const MIN_APPROACH: f32 = 1e-5;

/// The share of the horizontal `stride` after which the body meets a wall, and that wall.
#[inline]
pub(super) fn first_met(
    terrain: &Terrain,
    shape: BodyShape,
    feet: Vec3,
    stride: Vec3,
) -> Option<(f32, Contact)> {
    if stride == Vec3::ZERO {
        return None;
    }
    let half_height = (shape.height - shape.step) / 2.0;
    let trunk = Trunk {
        center: feet + shape.nose + Vec3::Z * (shape.step + half_height),
        radius: shape.radius,
        half_height,
    };
    let search = WallSearch {
        center: trunk.center + stride / 2.0,
        half_size: Vec3::new(shape.radius, shape.radius, half_height) + stride.abs() / 2.0,
        min_ground_z: shape.min_ground_z,
    };
    let mut first: Option<(f32, Contact)> = None;
    terrain.each_wall(search, |wall| {
        if let Some((time, contact)) = trunk.meet(wall, stride)
            && first.is_none_or(|(earliest, _)| time < earliest)
        {
            first = Some((time, contact));
        }
    });
    first
}

/// A body above its knee: a capsule if it is tall enough, which suits stairs, and else a cylinder.
struct Trunk {
    center: Vec3,
    radius: f32,
    half_height: f32,
}

impl Trunk {
    fn is_capsule(&self) -> bool {
        self.half_height >= self.radius
    }

    /// How far it reaches from its center in a direction.
    fn extent(&self, direction: Vec3) -> f32 {
        if self.is_capsule() {
            self.radius + (self.half_height - self.radius) * direction.z.abs()
        } else {
            self.radius * direction.truncate().length() + self.half_height * direction.z.abs()
        }
    }

    fn meet(&self, wall: &Wall, stride: Vec3) -> Option<(f32, Contact)> {
        let side = 1f32.copysign(wall.distance_to(self.center));
        let nearest = (wall.distance_to(self.center) * side)
            .min(wall.distance_to(self.center + stride) * side);
        if nearest > self.extent(wall.normal) {
            return None;
        }
        let (time, normal) = if self.is_capsule() {
            self.cast(&Capsule::new_y(self.half_height - self.radius, self.radius), wall, stride)?
        } else {
            self.cast(&Cylinder::new(self.half_height, self.radius), wall, stride)?
        };
        let across = normal.with_z(0.0);
        let normal = across.normalize_or_zero();
        let stops = across.length() >= MIN_SIDEWAYS && -stride.dot(normal) > MIN_APPROACH;
        stops.then_some((time, Contact { normal, is_ladder: wall.face.is_ladder }))
    }

    /// When the shape meets the wall, and the normal there, away from the wall.
    fn cast(&self, shape: &impl SupportMap, wall: &Wall, stride: Vec3) -> Option<(f32, Vec3)> {
        let triangle = Triangle::from(wall.corners.map(|corner| corner - self.center));
        // parry's shapes stand along y.
        let upright = Pose::from_parts(Vec3::ZERO, Quat::from_rotation_arc(Vec3::Y, Vec3::Z));
        let options = ShapeCastOptions {
            max_time_of_impact: 1.0,
            stop_at_penetration: false,
            ..ShapeCastOptions::default()
        };
        let hit = cast_shapes_support_map_support_map(&upright, stride, &triangle, shape, options)?;
        Some((hit.time_of_impact, hit.normal1))
    }
}
