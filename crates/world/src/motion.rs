//! Moves a walking or driving body through the map with a few rays.

use glam::Vec3;

use crate::terrain::Terrain;

/// Scripts write velocities of any size. Past this, in units a tick, they are cut.
const MAX_SPEED: f32 = 16.0;
/// The longest stride, in step heights.
const MAX_STRIDE: f32 = 0.8;
/// How far to look for a wall, in radii. It is enough to meet one at a shallow angle.
const LOOK_AHEAD: f32 = 8.0;
/// Walls are looked for at step height, and at this share of the body's height.
const HEAD_LEVEL: f32 = 0.95;

#[derive(Clone, Copy)]
pub struct BodyShape {
    pub radius: f32,
    pub height: f32,
    /// The highest ledge that it gets onto without a jump.
    pub step: f32,
    /// The z of the normal of the steepest ground that it can stand on.
    pub min_ground_z: f32,
}

#[derive(Clone, Copy)]
pub struct Motion {
    pub position: Vec3,
    pub velocity: Vec3,
    /// The normal of the ground under it.
    pub ground: Option<Vec3>,
    /// How fast it was falling, if it has just landed.
    pub landing_speed: f32,
}

/// A vector from memory, made safe to compute with.
pub fn sanitized(vector: Vec3, max_length: f32) -> Vec3 {
    if vector.length_squared().is_finite() {
        vector.clamp_length_max(max_length)
    } else {
        Vec3::ZERO
    }
}

/// A vector's direction. Most are of length 1 already, which saves a root and a division.
#[inline]
pub fn direction(vector: Vec3) -> Option<Vec3> {
    if (vector.length_squared() - 1.0).abs() < 1e-6 { Some(vector) } else { vector.try_normalize() }
}

/// A number from memory, kept within bounds. Unlike `clamp`, it does not let NaN through.
pub fn bounded(number: f32, low: f32, high: f32) -> f32 {
    if number.is_nan() { low } else { number.clamp(low, high) }
}

impl Motion {
    pub fn new(position: Vec3, velocity: Vec3, is_grounded: bool) -> Self {
        let velocity = sanitized(velocity, MAX_SPEED);
        let ground = (is_grounded && velocity.z <= 0.0).then_some(Vec3::Z);
        Self { position, velocity, ground, landing_speed: 0.0 }
    }

    /// Moves by one tick's velocity, in strides short enough not to pass through a slope.
    pub fn advance(&mut self, terrain: &Terrain, shape: BodyShape) {
        let strides =
            (self.velocity.with_z(0.0).length() / (shape.step * MAX_STRIDE)).ceil().max(1.0);
        for _ in 0..strides as u32 {
            self.move_across(terrain, shape, strides.recip());
            self.move_vertically(terrain, shape, self.velocity.z / strides);
        }
    }

    /// Shifts sideways without changing speed, as when pushed out of another body.
    pub fn nudge(&mut self, terrain: &Terrain, shape: BodyShape, offset: Vec3) {
        let velocity =
            std::mem::replace(&mut self.velocity, offset.clamp_length_max(shape.step * MAX_STRIDE));
        self.move_across(terrain, shape, 1.0);
        self.velocity = velocity;
    }

    fn move_across(&mut self, terrain: &Terrain, shape: BodyShape, share: f32) {
        let mut stride = self.velocity.with_z(0.0) * share;
        // The first wall deflects it; a second one is a corner, and stops it.
        for is_corner in [false, true] {
            let Some((normal, overshoot)) = self.wall_ahead(terrain, shape, stride) else { break };
            if is_corner {
                self.velocity *= Vec3::Z;
                return;
            }
            stride += normal * overshoot;
            self.velocity -= normal * self.velocity.dot(normal).min(0.0);
        }
        self.position += stride;
    }

    /// The wall that `stride` would bring the body too near, and by how much.
    fn wall_ahead(&self, terrain: &Terrain, shape: BodyShape, stride: Vec3) -> Option<(Vec3, f32)> {
        let direction = stride.try_normalize()?;

        let reach = stride + direction * shape.radius * LOOK_AHEAD;
        let ends = [self.position, self.position + reach];
        if self.ground.is_some() && terrain.has_no_walls(ends, shape.min_ground_z) {
            return None;
        }
        [shape.step, shape.height * HEAD_LEVEL].into_iter().find_map(|height| {
            let wall = terrain.cast(self.position + Vec3::Z * height, reach)?;
            let normal = wall.normal.with_z(0.0).try_normalize()?;
            let room = (-(reach * wall.time).dot(normal) - shape.radius).max(0.0);
            let overshoot = -stride.dot(normal) - room;
            (wall.normal.z < shape.min_ground_z && overshoot > 1e-5).then_some((normal, overshoot))
        })
    }

    fn move_vertically(&mut self, terrain: &Terrain, shape: BodyShape, mut rise: f32) {
        let knee = self.position + Vec3::Z * shape.step;
        if rise > 0.0 {
            let headroom = shape.height - shape.step;
            if let Some(ceiling) = terrain.cast(knee, Vec3::Z * (headroom + rise)) {
                rise = (ceiling.point.z - knee.z - headroom).max(0.0);
                self.velocity.z = 0.0;
            }
        }
        // A body on the ground follows it downhill, and does not skip from crest to crest.
        let drop = if self.ground.is_some() { shape.step } else { -rise };
        match terrain.cast_for_motion(knee, Vec3::NEG_Z * (shape.step + drop).max(0.0)) {
            Some(floor) if floor.normal.z >= shape.min_ground_z => {
                self.position.z = floor.point.z;
                if self.velocity.z <= 0.0 {
                    if self.ground.is_none() {
                        self.landing_speed = -self.velocity.z;
                    }
                    self.velocity.z = 0.0;
                    self.ground = Some(floor.normal);
                }
            }
            Some(slope) => {
                self.position.z = slope.point.z;
                self.velocity -= slope.normal * self.velocity.dot(slope.normal).min(0.0);
                self.ground = None;
            }
            None => {
                self.position.z += rise;
                self.ground = None;
            }
        }
    }
}
