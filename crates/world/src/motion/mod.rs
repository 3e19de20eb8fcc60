//! Moves a walking or driving body through the map.
//!
//! A body's knee, one step above its feet, only ever moves along a ray that has met nothing. So no
//! body passes through a surface. Above the knee, a shape cast keeps its width off the walls.

#[cfg(test)]
mod tests;
mod walls;

use glam::{Vec2, Vec3};
use sappsim_halo::Address;
use sappsim_halo::layout::tag;

use crate::GameMemory;
use crate::geometry::Surface;
use crate::terrain::Terrain;

/// The highest ledge that a biped gets onto without a jump.
pub const BIPED_STEP: f32 = 0.25;
/// Scripts write velocities of any size. Past this, in units a tick, they are cut.
const MAX_SPEED: f32 = 16.0;
/// The longest stride, in step heights.
const MAX_STRIDE: f32 = 0.8;
/// How far short of a surface the knee stops, and the body short of a wall.
const SKIN: f32 = 0.002;
const WALL_SKIN: f32 = 0.0005;
/// Past this many walls in one stride, it is a corner.
const MAX_DEFLECTIONS: usize = 2;
/// How far downhill a sliding body looks for the other side of a crevice.
const CREVICE_WIDTH: f32 = 0.1;

#[derive(Clone, Copy)]
pub struct BodyShape {
    pub radius: f32,
    /// From its position to the middle of the end that leads, if it is longer than wide.
    pub nose: Vec3,
    pub height: f32,
    /// The highest ledge that it gets onto without a jump.
    pub step: f32,
    /// The z of the normal of the steepest ground that it can stand on.
    pub min_ground_z: f32,
}

impl BodyShape {
    pub fn of_biped(memory: &GameMemory, definition: Address, height: f32) -> Self {
        Self {
            radius: bounded(memory.get(definition, tag::biped::RADIUS), 0.01, 5.0),
            height: bounded(height, BIPED_STEP * 1.1, 20.0),
            step: BIPED_STEP,
            nose: Vec3::ZERO,
            min_ground_z: Vec2::from_angle(memory.get(definition, tag::biped::MAX_SLOPE)).x - 1e-3,
        }
    }

    /// The furthest that it moves at one go.
    pub fn stride(self) -> f32 {
        self.step * MAX_STRIDE
    }

    pub fn of_vehicle(half_width: f32) -> Self {
        Self { radius: half_width, nose: Vec3::ZERO, height: 0.8, step: 0.4, min_ground_z: 0.6 }
    }
}

#[derive(Clone, Copy)]
pub struct Motion {
    pub position: Vec3,
    pub velocity: Vec3,
    /// The normal of the ground under it.
    pub ground: Option<Vec3>,
    /// How fast it was falling, if it has just landed.
    pub landing_speed: f32,
    /// The last wall that it has run into.
    pub wall: Option<Contact>,
}

#[derive(Clone, Copy)]
pub struct Contact {
    /// Horizontal, and away from the wall.
    pub normal: Vec3,
    pub is_ladder: bool,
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
        Self { position, velocity, ground, landing_speed: 0.0, wall: None }
    }

    /// Moves by one tick's velocity, in strides short enough to follow the ground.
    pub fn advance(&mut self, terrain: &Terrain, shape: BodyShape) {
        let strides = (self.velocity.with_z(0.0).length() / shape.stride()).ceil().max(1.0);
        for _ in 0..strides as u32 {
            let start = self.position;
            self.move_across(terrain, shape, strides.recip());
            if let Err(Squeezed) = self.move_vertically(terrain, shape, self.velocity.z / strides) {
                self.position = start;
                self.velocity = Vec3::ZERO;
                self.ground.get_or_insert(Vec3::Z);
            }
        }
    }

    /// Shifts sideways without changing speed, as when pushed out of another body.
    pub fn nudge(&mut self, terrain: &Terrain, shape: BodyShape, offset: Vec3) {
        let offset = sanitized(offset, shape.stride());
        let velocity = std::mem::replace(&mut self.velocity, offset);
        self.move_across(terrain, shape, 1.0);
        self.velocity = velocity;
    }

    fn move_across(&mut self, terrain: &Terrain, shape: BodyShape, share: f32) {
        let stride = self.slide_along_walls(terrain, shape, self.velocity.with_z(0.0) * share);
        let Some(ahead) = stride.try_normalize() else { return };
        let knee = self.position + Vec3::Z * shape.step;
        let reach = stride + ahead * SKIN;
        match terrain.cast_for_motion(knee, reach) {
            None => self.position += stride,
            // A slope behind a low ledge: the body gets onto the ledge first.
            Some(slope) if slope.normal.z >= shape.min_ground_z => {
                self.position += ahead * (reach.length() * slope.time / 2.0 - SKIN).max(0.0);
            }
            Some(wall) => {
                let normal = wall.normal.with_z(0.0).normalize_or(-ahead);
                self.run_into(Contact { normal, is_ladder: wall.face.is_ladder });
            }
        }
    }

    /// What is left of `stride` once the walls have turned it aside.
    fn slide_along_walls(&mut self, terrain: &Terrain, shape: BodyShape, mut stride: Vec3) -> Vec3 {
        for _ in 0..=MAX_DEFLECTIONS {
            let Some((time, wall)) = walls::first_met(terrain, shape, self.position, stride) else {
                return stride;
            };
            stride += wall.normal * (WALL_SKIN - stride.dot(wall.normal) * (1.0 - time));
            self.run_into(wall);
        }
        self.velocity *= Vec3::Z;
        Vec3::ZERO
    }

    fn run_into(&mut self, wall: Contact) {
        self.velocity -= wall.normal * self.velocity.dot(wall.normal).min(0.0);
        // A ladder counts for more than its frame.
        if !self.wall.is_some_and(|earlier| earlier.is_ladder) {
            self.wall = Some(wall);
        }
    }

    fn move_vertically(
        &mut self,
        terrain: &Terrain,
        shape: BodyShape,
        mut rise: f32,
    ) -> Result<(), Squeezed> {
        let knee = self.position + Vec3::Z * shape.step;
        if rise > 0.0 {
            let headroom = shape.height - shape.step;
            if let Some(ceiling) = terrain.cast_for_motion(knee, Vec3::Z * (headroom + rise)) {
                rise = (ceiling.point.z - knee.z - headroom).max(0.0);
                self.velocity.z = 0.0;
            }
        }
        // A body on the ground follows it downhill, and does not skip from crest to crest.
        let drop = if self.ground.is_some() { shape.step } else { -rise };
        let Some(floor) = floor_under(terrain, knee, shape.step, (shape.step + drop).max(0.0))?
        else {
            self.position.z += rise;
            self.ground = None;
            return Ok(());
        };
        self.position.z = floor.point.z;
        let is_walkable = floor.normal.z >= shape.min_ground_z || floor.face.is_ladder;
        if !is_walkable && !self.is_wedged(terrain, shape, &floor) {
            self.velocity -= floor.normal * self.velocity.dot(floor.normal).min(0.0);
            self.ground = None;
        } else if self.velocity.z <= 0.0 {
            if self.ground.is_none() {
                self.landing_speed = -self.velocity.z;
            }
            self.velocity.z = 0.0;
            self.ground = Some(floor.normal);
        }
        Ok(())
    }

    /// Whether it can slide no further down a steep slope. It can then stand, and so jump out.
    fn is_wedged(&self, terrain: &Terrain, shape: BodyShape, slope: &Surface) -> bool {
        let downhill = slope.normal.with_z(0.0).normalize_or_zero() * CREVICE_WIDTH;
        let beyond = self.position + downhill + Vec3::Z * shape.step;
        let rises_again = terrain.cast_for_motion(beyond, Vec3::NEG_Z * shape.step).is_some();
        rises_again || walls::first_met(terrain, shape, self.position, downhill / 4.0).is_some()
    }
}

/// Standing on the floor would take the knee through a surface above it.
struct Squeezed;

/// The first surface within `depth` below the knee.
#[inline]
fn floor_under(
    terrain: &Terrain,
    knee: Vec3,
    step: f32,
    depth: f32,
) -> Result<Option<Surface>, Squeezed> {
    // A floor lifts the knee by a step at most. One ray from that high usually settles both matters.
    let room = step + SKIN;
    let first = terrain.cast_for_motion(knee + Vec3::Z * room, Vec3::NEG_Z * (room + depth));
    if first.is_none_or(|it| it.point.z < knee.z - SKIN) {
        return Ok(first);
    }
    let Some(floor) = terrain.cast_for_motion(knee, Vec3::NEG_Z * depth) else { return Ok(None) };
    let lift = floor.point.z + step - knee.z;
    if lift > 0.0 && terrain.cast_for_motion(knee, Vec3::Z * (lift + SKIN)).is_some() {
        return Err(Squeezed);
    }
    Ok(Some(floor))
}
