//! Where objects are and what shape they have.

use glam::{Mat3, Mat3A, Quat, Vec3, Vec3A};
use parry3d::math::Pose;
use parry3d::shape::Cuboid;
use sappsim_halo::layout::{biped, node, object, tag, unit};
use sappsim_halo::map::model::Skeleton;
use sappsim_halo::memory::{Record, Value};
use sappsim_halo::{ObjectId, ObjectKind, TagId};

use super::{GameMemory, Object};
use crate::BodyPart;
use crate::motion::{bounded, direction};

/// Each node of a standing biped whose tag has no model: forward, left and up from the feet.
#[rustfmt::skip]
const BIPED_NODES: [[f32; 3]; 19] = [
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
pub(crate) const LEGS_END: f32 = 0.45;
pub(crate) const HEAD_START: f32 = 0.8;
/// A script can make parents into a loop, so no more than this many are followed.
const MAX_NESTING: usize = 4;

/// The values of a unit's `STANCE` and `BASE_STANCE`.
const STANDING: [i8; 2] = [4, 2];
const CROUCHING: [i8; 2] = [3, 3];

/// Half of a hull's length and width, in bounding radii, and half of its height in world units.
const HULL_HALF_LENGTH: f32 = 0.85;
const HULL_HALF_WIDTH: f32 = 0.5;
const HULL_HALF_HEIGHT: f32 = 0.25;

impl GameMemory {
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
        let ancestors = std::iter::successors(self.parent(of), |&it| self.parent(it));
        for parent in ancestors.take(MAX_NESTING) {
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

    #[inline]
    pub(crate) fn set_outside(&mut self, of: Object, is_outside: bool) {
        self.edit::<{ object::SIZE }, _>(of.address, |body| {
            body.set_flag(object::OUTSIDE_MAP, is_outside);
            body.set(object::LEAF, -i32::from(is_outside));
            body.set(object::CLUSTER, -i16::from(is_outside));
        });
    }

    /// The rotation that takes x to its forward, and z to its up.
    pub fn rotation(&self, of: Object) -> Quat {
        Quat::from_mat3(&self.axes(of)).normalize()
    }

    pub(crate) fn set_aim(&mut self, aimer: Object, aim: Vec3) {
        self.edit(aimer.address, |body| point_every_way(body, aim));
    }

    pub(crate) fn set_stance(&mut self, of: Object, is_crouching: bool) {
        let [stance, base_stance] = if is_crouching { CROUCHING } else { STANDING };
        self.set(of, unit::STANCE, stance);
        self.set(of, unit::BASE_STANCE, base_stance);
    }

    /// Blends between a standing and a crouching figure, by how far the biped has crouched.
    fn blend_by_crouch(&self, of: Object, [standing, crouching]: [f32; 2]) -> f32 {
        standing + (crouching - standing) * self.get(of, biped::CROUCH).clamp(0.0, 1.0)
    }

    pub(crate) fn height(&self, of: Object) -> f32 {
        self.blend_by_crouch(of, self.get(self.definition(of), tag::biped::HEIGHTS))
    }

    pub fn eye(&self, of: Object) -> Vec3 {
        let heights = self.get(self.definition(of), tag::biped::EYE_HEIGHTS);
        self.position(of) + Vec3::Z * self.blend_by_crouch(of, heights)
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

    #[inline]
    pub(crate) fn skeleton(&self, tag: TagId) -> Option<&Skeleton> {
        self.skeletons.get(usize::from(tag.slot()))?.as_ref()
    }

    pub(super) fn node_count(&self, tag: TagId, kind: ObjectKind) -> u16 {
        match self.skeleton(tag) {
            Some(skeleton) => skeleton.nodes.len() as u16,
            None if kind == ObjectKind::Biped => BIPED_NODES.len() as u16,
            None => 1,
        }
    }

    /// Brings the bounding sphere and the node matrices in line with the position.
    pub(crate) fn pose(&mut self, of: Object) {
        let position = self.position(of);
        let axes = self.axes(of);
        let center = self.get(self.definition(of), tag::object::CENTER);
        self.set(of, object::CENTER, position + axes * center);
        let nodes = of.address + of.kind.struct_size();
        let tag = usize::from(self.get(of, object::TAG).slot());
        if let Some(Some(skeleton)) = self.skeletons.get(tag) {
            let standing = self.get(self.definition(of), tag::biped::HEIGHTS.at(0));
            let is_upright = of.kind == ObjectKind::Biped && standing > 0.0;
            let stretch = if is_upright { self.height(of) / standing } else { 1.0 };
            // A script may have given the object another tag, with more nodes than it has room for.
            for (index, offset) in (0..u32::from(of.node_count)).zip(&skeleton.nodes) {
                self.bytes.edit::<{ node::SIZE }, _>(nodes + index * node::SIZE, |one| {
                    write_nodes(one, &[offset.to_array()], position, axes, stretch);
                });
            }
            return;
        }
        if usize::from(of.node_count) != BIPED_NODES.len() {
            self.edit::<{ node::SIZE }, _>(nodes, |root| {
                write_nodes(root, &[[0.0; 3]], position, axes, 1.0);
            });
            return;
        }
        let stretch = self.height(of) / MODEL_HEIGHT;
        self.edit::<{ node::SIZE * BIPED_NODES.len() as u32 }, _>(nodes, |all| {
            write_nodes(all, &BIPED_NODES, position, axes, stretch);
        });
    }

    /// A vehicle's hull: a box, low enough to leave its riders' upper bodies open to fire.
    pub(crate) fn hull(&self, vehicle: Object) -> (Pose, Cuboid) {
        let half = self.hull_half_extents(vehicle);
        let axes = self.axes(vehicle);
        let center = self.position(vehicle) + axes.z_axis * half.z;
        (Pose::from_parts(center, Quat::from_mat3(&axes)), Cuboid::new(half))
    }

    /// Half of the hull's length, width and height.
    pub(crate) fn hull_half_extents(&self, vehicle: Object) -> Vec3 {
        let radius = bounded(self.get(vehicle, object::RADIUS), 0.1, 20.0);
        Vec3::new(radius * HULL_HALF_LENGTH, radius * HULL_HALF_WIDTH, HULL_HALF_HEIGHT)
    }
}

/// Points every aiming vector of a unit the same way.
#[inline]
pub(crate) fn point_every_way(body: &mut Record<{ unit::SIZE }>, aim: Vec3) {
    for vector in
        [unit::DESIRED_FACING, unit::DESIRED_AIM, unit::AIM, unit::DESIRED_LOOK, unit::LOOK]
    {
        body.set(vector, aim);
    }
    body.set(unit::INPUT_DIRECTIONS, [aim; 3]);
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
    let origin = Vec3A::from(position);
    let axes = Mat3A::from(axes);
    let stretch = Vec3A::ONE.with_z(stretch);
    for (bytes, &offset) in nodes.bytes().chunks_exact_mut(node::SIZE as usize).zip(offsets) {
        let (own_head, own_position) = bytes.split_at_mut(head.len());
        own_head.copy_from_slice(&head);
        Vec3::from(origin + axes * (Vec3A::from(offset) * stretch)).encode(own_position);
    }
}
