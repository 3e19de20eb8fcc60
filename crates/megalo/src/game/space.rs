//! Positions, rotations, shapes and attachment. Children follow their parent at once.

use glam::{Quat, Vec2, Vec3};
use sappsim_halo::layout::{object, unit};
use sappsim_halo::{ObjectId, ObjectKind};

use super::Run;
use super::players::index_of;
use crate::program::Value;

const MAX_SIZE: i32 = 2000;
/// Feet that stand on the floor of a shape are inside it, whatever the rounding.
const TOLERANCE: f32 = 1e-3;

/// Forward is x, left is y and up is z.
#[derive(Clone, Copy, Debug)]
pub struct Pose {
    pub position: Vec3,
    pub rotation: Quat,
}

impl Pose {
    pub fn is_vertical(self) -> bool {
        (self.rotation * Vec3::X).truncate().length_squared() < 1e-6
    }

    /// Its turn about the vertical. One that points straight down heads where its top does.
    pub fn heading(self) -> Quat {
        let forward = self.rotation * Vec3::X;
        let ahead = if self.is_vertical() { self.rotation * Vec3::Z * -forward.z } else { forward };
        heading_toward(ahead.truncate()).unwrap_or_default()
    }

    fn seen_from(self, parent: Self) -> Self {
        let inverse = parent.rotation.inverse();
        Self {
            position: inverse * (self.position - parent.position),
            rotation: inverse * self.rotation,
        }
    }

    fn carried_by(self, parent: Self) -> Self {
        Self {
            position: parent.position + parent.rotation * self.position,
            rotation: parent.rotation * self.rotation,
        }
    }
}

/// `None` for a direction of no length.
pub fn heading_toward(direction: Vec2) -> Option<Quat> {
    (direction.length_squared() > 1e-10).then(|| Quat::from_rotation_z(direction.to_angle()))
}

#[derive(Clone, Copy, Debug)]
pub struct Attachment {
    pub parent: ObjectId,
    local: Pose,
    /// The parent's, when `local` was last right.
    scale: f32,
}

/// Sizes are in tenths of a unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Shape {
    None,
    Sphere { radius: i32 },
    Cylinder { radius: i32, top: i32, bottom: i32 },
    Box { width: i32, length: i32, top: i32, bottom: i32 },
}

impl Shape {
    pub fn new(kind: &str, sizes: &[i32]) -> Self {
        let size = |place: usize| sizes.get(place).map_or(0, |size| (*size).clamp(0, MAX_SIZE));
        match kind {
            "sphere" => Self::Sphere { radius: size(0) },
            "cylinder" => Self::Cylinder { radius: size(0), top: size(1), bottom: size(2) },
            "box" => Self::Box { width: size(0), length: size(1), top: size(2), bottom: size(3) },
            _ => Self::None,
        }
    }

    pub fn contains(self, pose: Pose, point: Vec3) -> bool {
        let local = pose.rotation.inverse() * (point - pose.position);
        let is_within = |length: f32, size: i32| length <= size as f32 / 10.0 + TOLERANCE;
        let is_level = |top, bottom| is_within(local.z, top) && is_within(-local.z, bottom);
        match self {
            Self::None => false,
            Self::Sphere { radius } => is_within(local.length(), radius),
            Self::Cylinder { radius, top, bottom } => {
                is_within(local.truncate().length(), radius) && is_level(top, bottom)
            }
            Self::Box { width, length, top, bottom } => {
                is_within(local.x.abs() * 2.0, length)
                    && is_within(local.y.abs() * 2.0, width)
                    && is_level(top, bottom)
            }
        }
    }
}

impl Run<'_> {
    pub(crate) fn pose(&self, id: ObjectId) -> Option<Pose> {
        self.on_object(Value::Object(id), |state, it| Pose {
            position: state.position(it),
            rotation: state.rotation(it),
        })
    }

    /// Much cheaper than the whole pose.
    pub(crate) fn position(&self, id: ObjectId) -> Option<Vec3> {
        self.on_object(Value::Object(id), |state, it| state.position(it))
    }

    pub(crate) fn contains(&mut self, zone: ObjectId, other: ObjectId) -> bool {
        let Some(shape) =
            self.body(zone).map(|body| body.shape).filter(|&shape| shape != Shape::None)
        else {
            return false;
        };
        let other = self.outermost(other);
        self.pose(zone)
            .zip(self.position(other))
            .is_some_and(|(pose, point)| shape.contains(pose, point))
    }

    fn parent(&mut self, id: ObjectId) -> Option<ObjectId> {
        let attached = self.body(id)?.attachment.map(|attachment| attachment.parent);
        attached.or_else(|| {
            self.on_object(Value::Object(id), |state, it| Some(state.parent(it)?.id))?
        })
    }

    /// The object, and all that it is attached to, held by or seated in.
    fn lineage(&mut self, id: ObjectId) -> impl Iterator<Item = ObjectId> {
        // The world can close a ring, by seating a biped in a vehicle that is attached to it.
        let most = self.bodies.len() + 1;
        std::iter::successors(Some(id), |&id| self.parent(id)).take(most)
    }

    pub(crate) fn outermost(&mut self, id: ObjectId) -> ObjectId {
        self.lineage(id).last().unwrap_or(id)
    }

    /// Moves an object, and with it whatever is attached.
    pub(crate) fn set_pose(&mut self, id: ObjectId, pose: Pose) -> Option<()> {
        self.put(id, pose);
        if let Some(attachment) = self.body(id)?.attachment {
            let local = self.pose(id)?.seen_from(self.pose(attachment.parent)?);
            let scale = self.scale(attachment.parent)?;
            self.body(id)?.attachment = Some(Attachment { local, scale, ..attachment });
        }
        self.move_children(id);
        Some(())
    }

    /// The world has the say over what is held or seated.
    fn put(&mut self, id: ObjectId, pose: Pose) {
        self.on_object(Value::Object(id), |state, it| {
            let rotation =
                if it.kind == ObjectKind::Biped { pose.heading() } else { pose.rotation };
            state.parent(it).is_none().then(|| state.place(it, pose.position, rotation))
        });
    }

    fn scale(&self, id: ObjectId) -> Option<f32> {
        // An object that has never been scaled has 0.
        let scale = self.on_object(Value::Object(id), |state, it| state.get(it, object::SCALE))?;
        Some(if scale > 0.0 { scale } else { 1.0 })
    }

    /// A parent that has been scaled since they were attached moves them out or in.
    pub(crate) fn move_children(&mut self, root: ObjectId) {
        let mut parents = vec![root];
        while let Some(parent) = parents.pop() {
            let children = self.body(parent).map(|body| body.children.clone()).unwrap_or_default();
            let Some(basis) = self.pose(parent).filter(|_| !children.is_empty()) else { continue };
            let scale_now = self.scale(parent).unwrap_or(1.0);
            for child in children {
                let Some(Attachment { mut local, scale, .. }) =
                    self.body(child).and_then(|body| body.attachment)
                else {
                    continue;
                };
                local.position *= scale_now / scale;
                let is_played = self.carrier_of_biped(child).is_some();
                let pose = local.carried_by(basis);
                // A player can still turn.
                let rotation = self
                    .pose(child)
                    .filter(|_| is_played)
                    .map_or(pose.rotation, |own| own.rotation);
                self.put(child, Pose { rotation, ..pose });
                self.on_object(Value::Object(child), |state, it| {
                    state.set(it, object::VELOCITY, Vec3::ZERO);
                    state.set_flag(it, object::AT_REST, true);
                });
                parents.push(child);
            }
        }
    }

    /// After the world has moved the parents, and perhaps picked a child up.
    pub(super) fn bring_children_along(&mut self) {
        let attached: Vec<_> = self
            .bodies
            .iter()
            .flatten()
            .filter(|body| body.attachment.is_some())
            .map(|body| body.id)
            .collect();
        for id in attached {
            if self.on_object(Value::Object(id), |state, it| state.parent(it).is_some())
                == Some(true)
            {
                self.loosen(id);
            }
        }
        let is_root = |body: &&super::Body| body.attachment.is_none() && !body.children.is_empty();
        let roots: Vec<_> =
            self.bodies.iter().flatten().filter(is_root).map(|body| body.id).collect();
        for root in roots {
            self.move_children(root);
        }
    }

    pub(crate) fn attach(
        &mut self,
        child: ObjectId,
        parent: ObjectId,
        position: Vec3,
    ) -> Option<()> {
        let is_free =
            self.on_object(Value::Object(child), |state, it| state.parent(it).is_none())?;
        if !is_free || self.lineage(parent).any(|above| above == child) {
            return None;
        }
        self.loosen(child);
        let pose = Pose { position, ..self.pose(child)? };
        self.body(parent)?.children.push(child);
        self.body(child)?.attachment = Some(Attachment { parent, local: pose, scale: 1.0 });
        self.update_solidity(child);
        self.set_pose(child, pose)
    }

    /// Undoes what a script has attached, and what the game has.
    pub(crate) fn detach(&mut self, id: ObjectId) {
        self.loosen(id);
        self.engine.release(id);
        if let Some(rider) = self.carrier_of_biped(id).and_then(index_of) {
            self.engine.exit_vehicle(rider);
        }
    }

    pub(super) fn loosen(&mut self, id: ObjectId) -> Option<()> {
        let attachment = self.body(id)?.attachment.take()?;
        if let Some(parent) = &mut self.bodies[usize::from(attachment.parent.slot())] {
            parent.children.retain(|&child| child != id);
        }
        self.on_object(Value::Object(id), |state, it| {
            state.set_flag(it, object::AT_REST, it.kind == ObjectKind::Scenery)
        });
        self.update_solidity(id)
    }

    /// What is hidden or attached collides with nothing. A biped can be shot while it is attached.
    pub(crate) fn update_solidity(&mut self, id: ObjectId) -> Option<()> {
        let is_attached = self.body(id)?.attachment.is_some();
        self.on_object(Value::Object(id), |state, it| {
            let is_biped = it.kind == ObjectKind::Biped;
            state.set_flag(
                it,
                object::NO_COLLISION,
                (is_attached && !is_biped) || state.flag(it, object::HIDDEN),
            );
            if is_biped {
                state.set_flag(it, unit::SUSPENDED, is_attached);
            }
        })
    }
}
