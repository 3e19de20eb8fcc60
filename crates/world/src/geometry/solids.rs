//! The map's primitives, which scenario scripts can move, turn and scale.

use std::sync::OnceLock;

use glam::{Affine3A, EulerRot, Quat, Vec3};
use parry3d::query::{Ray, RayCast};
use parry3d::shape::{Ball, Cone, Cuboid, Cylinder};
use sappsim_halo::map::{Face, Primitive, PrimitiveShape};

use super::{Surface, Wall, WallSearch};

/// For walls, a round shape is taken as so many flat sides.
const ROUND_SIDES: u32 = 16;

/// The rotation of so many degrees about x, then y, then z.
pub fn rotation_of(degrees: Vec3) -> Quat {
    let [x, y, z] = degrees.to_array().map(f32::to_radians);
    Quat::from_euler(EulerRot::ZYX, z, y, x)
}

/// The inverse of [`rotation_of`].
pub fn degrees_of(rotation: Quat) -> Vec3 {
    let (z, y, x) = rotation.to_euler(EulerRot::ZYX);
    Vec3::new(x, y, z).map(f32::to_degrees)
}

pub struct Solid {
    pub primitive: Primitive,
    /// Maps it onto the box from -1 to 1, standing along y as parry's shapes do.
    to_unit: Affine3A,
    /// The radius of a sphere that holds it.
    pub(crate) reach: f32,
    walls: OnceLock<Vec<Wall>>,
}

impl Solid {
    pub(crate) fn new(primitive: Primitive) -> Self {
        let half = primitive.size * primitive.scale / 2.0;
        let rotation = rotation_of(primitive.rotation);
        let frame = Affine3A::from_scale_rotation_translation(half, rotation, primitive.position)
            * Affine3A::from_quat(Quat::from_rotation_arc(Vec3::Y, Vec3::Z));
        Self { primitive, to_unit: frame.inverse(), reach: half.length(), walls: OnceLock::new() }
    }

    /// The corners of the box around it. Two share an edge if their indices differ in one bit.
    pub fn corners(&self) -> [Vec3; 8] {
        let sign = |corner: usize, bit: usize| if corner >> bit & 1 == 1 { 1.0 } else { -1.0 };
        let frame = self.to_unit.inverse();
        std::array::from_fn(|it| {
            frame.transform_point3(Vec3::new(sign(it, 0), sign(it, 1), sign(it, 2)))
        })
    }

    /// A ray from inside meets nothing, so that a player whom it has moved onto can walk out.
    pub(crate) fn cast(&self, origin: Vec3, vector: Vec3) -> Option<Surface> {
        if origin.distance(self.primitive.position) > self.reach + vector.length() {
            return None;
        }
        let ray =
            Ray::new(self.to_unit.transform_point3(origin), self.to_unit.transform_vector3(vector));
        let shape: &dyn RayCast = match self.primitive.shape {
            PrimitiveShape::Cuboid => &Cuboid::new(Vec3::ONE),
            PrimitiveShape::Sphere => &Ball::new(1.0),
            PrimitiveShape::Cylinder => &Cylinder::new(1.0, 1.0),
            PrimitiveShape::Cone => &Cone::new(1.0, 1.0),
        };
        let hit = shape
            .cast_local_ray_and_get_normal(&ray, 1.0, true)
            .filter(|it| it.time_of_impact > 0.0)?;
        let time = hit.time_of_impact;
        let normal = (self.to_unit.matrix3.transpose() * hit.normal).try_normalize()?;
        let point = origin + vector * time;
        Some(Surface { time, point, normal, is_behind: false, face: Face::default() })
    }

    /// Only the faces that are turned towards the search's center.
    pub(crate) fn each_wall(&self, search: WallSearch, mut visit: impl FnMut(&Wall)) {
        if search.center.distance(self.primitive.position) > self.reach + search.half_size.length()
        {
            return;
        }
        for wall in self.walls.get_or_init(|| self.faces()) {
            if search.finds(wall) && wall.distance_to(search.center) > 0.0 {
                visit(wall);
            }
        }
    }

    fn faces(&self) -> Vec<Wall> {
        let (vertices, triangles) = match self.primitive.shape {
            PrimitiveShape::Cuboid => Cuboid::new(Vec3::ONE).to_trimesh(),
            PrimitiveShape::Sphere => Ball::new(1.0).to_trimesh(ROUND_SIDES, ROUND_SIDES / 2),
            PrimitiveShape::Cylinder => Cylinder::new(1.0, 1.0).to_trimesh(ROUND_SIDES),
            PrimitiveShape::Cone => Cone::new(1.0, 1.0).to_trimesh(ROUND_SIDES),
        };
        let frame = self.to_unit.inverse();
        let face = |triangle: [u32; 3]| {
            let corners = triangle.map(|it| frame.transform_point3(vertices[it as usize]));
            let wall = Wall::new(corners, Face::default());
            // A negative scale turns the faces inwards.
            let is_inwards = wall.distance_to(self.primitive.position) > 0.0;
            Wall { normal: if is_inwards { -wall.normal } else { wall.normal }, ..wall }
        };
        triangles.into_iter().map(face).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn solid(shape: PrimitiveShape, rotation: Vec3) -> Solid {
        let size = Vec3::splat(2.0);
        let scale = Vec3::new(1.0, 1.0, 3.0);
        Solid::new(Primitive { path: None, shape, size, position: Vec3::ZERO, rotation, scale })
    }

    #[test]
    fn rays_follow_shape_scale_and_rotation() {
        let height =
            |solid: Solid, x| solid.cast(Vec3::new(x, 0.0, 9.0), Vec3::Z * -20.0).unwrap().point.z;
        for (shape, rotation, x, expected) in [
            (PrimitiveShape::Cuboid, Vec3::ZERO, 0.5, 3.0),
            (PrimitiveShape::Cuboid, Vec3::Y * 90.0, 2.5, 1.0),
            (PrimitiveShape::Sphere, Vec3::ZERO, 0.6, 2.4),
            (PrimitiveShape::Cylinder, Vec3::ZERO, 0.9, 3.0),
            (PrimitiveShape::Cone, Vec3::ZERO, 0.5, 0.0),
        ] {
            let found = height(solid(shape, rotation), x);
            assert!((found - expected).abs() < 0.01, "{shape:?}: {found}");
        }
        assert!(
            solid(PrimitiveShape::Cuboid, Vec3::ZERO).cast(Vec3::ZERO, Vec3::X * 5.0).is_none()
        );
    }
}
