//! Where objects are and what shape they have.

use glam::{Mat3, Mat3A, Quat, Vec3, Vec3A};
use rapier3d::math::Pose;
use rapier3d::parry::query::{Ray, RayCast};
use rapier3d::parry::shape::{Ball, Cuboid, Cylinder};
use sappsim_halo::layout::{biped, node, object, tag, unit};
use sappsim_halo::memory::{Record, Value};
use sappsim_halo::{ObjectId, ObjectKind};

use super::{Object, Origin, State};
use crate::BodyPart;
use crate::level::FAR;
use crate::motion::{bounded, direction};

/// Each node of a standing player model, in its order: forward, left and up from the feet.
#[rustfmt::skip]
pub(super) const BIPED_NODES: [[f32; 3]; 19] = [
    [0.0, 0.0, 0.37],                           // pelvis
    [0.0, 0.04, 0.36], [0.0, -0.04, 0.36],      // thighs
    [0.0, 0.0, 0.42],                           // spine
    [0.02, 0.05, 0.2], [0.02, -0.05, 0.2],      // calves
    [0.0, 0.0, 0.49],                           // upper spine
    [0.0, 0.03, 0.56], [0.0, 0.06, 0.04],       // left clavicle, left foot
    [0.0, 0.0, 0.58],                           // neck
    [0.0, -0.03, 0.56], [0.0, -0.06, 0.04],     // right clavicle, right foot
    [0.01, 0.0, 0.62],                          // head
    [0.0, 0.09, 0.55], [0.0, -0.09, 0.55],      // upper arms
    [0.06, 0.1, 0.46], [0.02, -0.11, 0.46],     // forearms
    [0.15, 0.02, 0.48], [0.1, -0.04, 0.48],     // hands
];
const MODEL_HEIGHT: f32 = 0.7;
/// The shares of a biped's height at which the legs end and the head starts.
const LEGS_END: f32 = 0.45;
const HEAD_START: f32 = 0.8;
/// A script can make parents into a loop.
const MAX_NESTING: usize = 4;

/// How far from its position an object of this radius can be hit.
pub(crate) fn reach_of(radius: f32) -> f32 {
    radius * 2.0 + 1.0
}

/// Where a ray ends.
#[derive(Clone, Copy, Debug)]
pub struct RayHit {
    pub point: Vec3,
    pub normal: Vec3,
    /// `None` for the map.
    pub object: Option<Object>,
    pub part: BodyPart,
}

impl State {
    #[inline(always)]
    pub fn parent(&self, child: Object) -> Option<Object> {
        self.object(self.get(child, object::PARENT))
    }

    /// The position in the world, for children too.
    #[inline(always)]
    pub fn position(&self, of: Object) -> Vec3 {
        match self.get(of, object::PARENT) {
            ObjectId::NONE => self.get(of, object::POSITION),
            _ => self.position_of_child(of),
        }
    }

    #[inline(never)]
    fn position_of_child(&self, of: Object) -> Vec3 {
        let mut position = self.get(of, object::POSITION);
        for parent in
            std::iter::successors(self.parent(of), |&it| self.parent(it)).take(MAX_NESTING)
        {
            let offset =
                if position == Vec3::ZERO { position } else { self.axes(parent) * position };
            position = self.get(parent, object::POSITION) + offset;
        }
        position
    }

    /// Forward, left and up.
    #[inline]
    pub fn axes(&self, of: Object) -> Mat3 {
        let forward = direction(self.get(of, object::FORWARD)).unwrap_or(Vec3::X);
        let left = direction(self.get(of, object::UP).cross(forward));
        let left = left.unwrap_or_else(|| forward.any_orthonormal_vector());
        Mat3::from_cols(forward, left, forward.cross(left))
    }

    /// Moves an object, or the vehicle that it sits in, and lets it fall from there.
    pub fn teleport(&mut self, moved: Object, position: Vec3) {
        let moved = self.parent(moved).filter(|it| it.kind == ObjectKind::Vehicle).unwrap_or(moved);
        self.set(moved, object::POSITION, position);
        self.set_flag(moved, object::AT_REST, false);
        self.pose(moved);
    }

    /// The rotation that takes x to its forward, and z to its up.
    pub fn rotation(&self, of: Object) -> Quat {
        Quat::from_mat3(&self.axes(of)).normalize()
    }

    /// Moves and turns an object that has no parent. A player's view turns with their biped.
    pub fn place(&mut self, moved: Object, position: Vec3, rotation: Quat) {
        let forward = rotation * Vec3::X;
        let has_turned = !forward.abs_diff_eq(self.axes(moved).x_axis, 1e-4);
        self.set(moved, object::FORWARD, forward);
        self.set(moved, object::UP, rotation * Vec3::Z);
        match self.controller(moved) {
            Some(player) if has_turned => self.aim(player.index, forward),
            None if moved.kind.is_unit() => self.set_aim(moved, forward),
            _ => {}
        }
        let can_fall = moved.kind.is_unit() || moved.kind.is_item();
        if can_fall && position != self.get(moved, object::POSITION) {
            self.set_flag(moved, object::AT_REST, false);
        }
        self.set(moved, object::POSITION, position);
        self.pose(moved);
    }

    fn crouched(&self, of: Object, [standing, crouching]: [f32; 2]) -> f32 {
        standing + (crouching - standing) * self.get(of, biped::CROUCH).clamp(0.0, 1.0)
    }

    pub(crate) fn height(&self, of: Object) -> f32 {
        self.crouched(of, self.get(self.definition(of), tag::biped::HEIGHTS))
    }

    pub fn eye(&self, of: Object) -> Vec3 {
        let heights = self.get(self.definition(of), tag::biped::EYE_HEIGHTS);
        self.position(of) + Vec3::Z * self.crouched(of, heights)
    }

    /// The middle of one part of a biped.
    pub fn part_position(&self, of: Object, part: BodyPart) -> Vec3 {
        let [low, high] = match part {
            BodyPart::Head => [HEAD_START, 1.0],
            BodyPart::Body => [LEGS_END, HEAD_START],
            BodyPart::Legs => [0.0, LEGS_END],
        };
        self.position(of) + Vec3::Z * self.height(of) * (low + high) / 2.0
    }

    /// Brings the bounding sphere and the node matrices in line with the position.
    pub(crate) fn pose(&mut self, of: Object) {
        let (position, axes) = (self.position(of), self.axes(of));
        let center = self.get(self.definition(of), tag::object::CENTER);
        self.set(of, object::CENTER, position + axes * center);
        let nodes = of.address + of.kind.struct_size();
        if of.kind != ObjectKind::Biped {
            let write =
                |it: &mut Record<{ node::SIZE }>| write_nodes(it, &[[0.0; 3]], position, axes, 1.0);
            return self.memory.edit(nodes, write);
        }
        let stretch = self.height(of) / MODEL_HEIGHT;
        self.memory.edit::<{ node::SIZE * BIPED_NODES.len() as u32 }, _>(nodes, |all| {
            write_nodes(all, &BIPED_NODES, position, axes, stretch);
        });
    }

    /// A vehicle's hull: a box, low enough to leave its riders' upper bodies open to fire.
    pub(crate) fn hull(&self, vehicle: Object) -> (Pose, Cuboid) {
        let radius = bounded(self.get(vehicle, object::RADIUS), 0.1, 20.0);
        let half = Vec3::new(radius * 0.85, radius * 0.5, 0.25);
        let axes = self.axes(vehicle);
        let center = self.position(vehicle) + axes.z_axis * half.z;
        (Pose::from_parts(center, Quat::from_mat3(&axes)), Cuboid::new(half))
    }

    /// What a script's ray meets first: the map, or any object that lies or stands in the open.
    pub fn intersect(&self, origin: Vec3, vector: Vec3, ignored: ObjectId) -> Option<RayHit> {
        let solid = self.all_objects().filter(|&it| {
            let is_carried = it.kind.is_item() && self.parent(it).is_some();
            // All that we know of scenery's shape is a bounding sphere, far larger than a tree.
            let is_backdrop = it.kind == ObjectKind::Scenery && it.origin == Origin::Map;
            it.id != ignored && it.kind != ObjectKind::Projectile && !is_carried && !is_backdrop
        });
        self.first_hit(origin, vector, solid)
    }

    /// What a shot meets first. It passes through the shooter, their vehicle and its riders.
    pub(crate) fn trace_shot(
        &self,
        origin: Vec3,
        vector: Vec3,
        shooter: ObjectId,
        units: impl Iterator<Item = Object>,
    ) -> Option<RayHit> {
        let ride = self.object(shooter).and_then(|it| self.parent(it));
        let is_aboard =
            |it: Object| ride.is_some() && (ride == Some(it) || ride == self.parent(it));
        self.first_hit(origin, vector, units.filter(|&it| it.id != shooter && !is_aboard(it)))
    }

    fn first_hit(
        &self,
        origin: Vec3,
        vector: Vec3,
        objects: impl Iterator<Item = Object>,
    ) -> Option<RayHit> {
        let ray = Ray::new(origin, vector.try_normalize().filter(|_| origin.is_finite())?);
        let mut reach = vector.length().min(FAR);
        let mut first = self.terrain().cast(origin, ray.dir * reach).map(|surface| {
            reach *= surface.time;
            RayHit {
                point: surface.point,
                normal: surface.normal,
                object: None,
                part: BodyPart::Body,
            }
        });
        for candidate in objects {
            if let Some((distance, hit)) = self.hit_on(candidate, &ray, reach) {
                (reach, first) = (distance, Some(hit));
            }
        }
        first
    }

    fn hit_on(&self, target: Object, ray: &Ray, reach: f32) -> Option<(f32, RayHit)> {
        let position = self.position(target);
        let radius = self.get(target, object::RADIUS);
        let nearest = ray.point_at((position - ray.origin).dot(ray.dir).clamp(0.0, reach));
        let is_near = radius > 0.0 && nearest.distance(position) < reach_of(radius);
        if !is_near || self.flag(target, object::NO_COLLISION) || self.flag(target, object::DEAD) {
            return None;
        }
        let mut part = BodyPart::Body;
        let found = match target.kind {
            ObjectKind::Biped => {
                let height = self.height(target);
                let radius = self.get(self.definition(target), tag::biped::RADIUS);
                if !(0.01..20.0).contains(&height) || !(0.01..20.0).contains(&radius) {
                    return None;
                }
                // rapier's cylinder stands along y.
                let upright = Quat::from_rotation_arc(Vec3::Y, Vec3::Z);
                let pose = Pose::from_parts(position + Vec3::Z * height / 2.0, upright);
                let found = Cylinder::new(height / 2.0, radius)
                    .cast_ray_and_get_normal(&pose, ray, reach, true)?;
                part = match (ray.point_at(found.time_of_impact).z - position.z) / height {
                    HEAD_START.. => BodyPart::Head,
                    ..LEGS_END => BodyPart::Legs,
                    _ => BodyPart::Body,
                };
                found
            }
            ObjectKind::Vehicle => {
                let (pose, hull) = self.hull(target);
                hull.cast_ray_and_get_normal(&pose, ray, reach, true)?
            }
            _ => Ball::new(radius).cast_ray_and_get_normal(
                &Pose::from_translation(position),
                ray,
                reach,
                true,
            )?,
        };
        let point = ray.point_at(found.time_of_impact);
        let normal = found.normal.normalize_or(-ray.dir);
        Some((found.time_of_impact, RayHit { point, normal, object: Some(target), part }))
    }

    /// What the unit is looking at, however far.
    pub fn looked_at(&self, looker: Object) -> Option<RayHit> {
        let units = self.objects.units.iter().copied();
        self.trace_shot(self.eye(looker), self.get(looker, unit::AIM) * FAR, looker.id, units)
    }
}

/// Writes a matrix for each offset from `position`, whose height is scaled by `stretch`.
#[inline(always)]
fn write_nodes<const SIZE: u32>(
    nodes: &mut Record<SIZE>,
    offsets: &[[f32; 3]],
    position: Vec3,
    axes: Mat3,
    stretch: f32,
) {
    // All share their scale and axes, which are copied as plain bytes.
    let mut head = [0; node::POSITION.offset as usize];
    let (scale, rest) = head.split_at_mut(node::AXES.offset as usize);
    1f32.encode(scale);
    axes.to_cols_array().encode(rest);
    let (origin, axes, stretch) =
        (Vec3A::from(position), Mat3A::from(axes), Vec3A::ONE.with_z(stretch));
    for (bytes, &offset) in nodes.bytes().chunks_exact_mut(node::SIZE as usize).zip(offsets) {
        let (own_head, own_position) = bytes.split_at_mut(head.len());
        own_head.copy_from_slice(&head);
        Vec3::from(origin + axes * (Vec3A::from(offset) * stretch)).encode(own_position);
    }
}
