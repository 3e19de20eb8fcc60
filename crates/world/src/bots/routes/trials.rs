//! Tries a walk, a fall, a jump or a climb with the game's own motion, and says where it ends.

use glam::{Vec2, Vec3};
use sappsim_halo::image::USUAL_GRAVITY;
use sappsim_halo::layout::tag::{biped, globals, movement, multiplayer};

use super::Travel;
use crate::GameMemory;
use crate::convert::SECONDS_PER_TICK;
use crate::motion::{BodyShape, Motion, bounded};
use crate::terrain::Terrain;

/// A flight is worked out in steps of this many ticks.
const TICKS_PER_STEP: f32 = 2.0;
const MAX_FLIGHT_STEPS: u32 = 60;
/// A walker who makes less than this share of a stride is blocked.
const MIN_PROGRESS: f32 = 0.3;
const ARRIVAL_DISTANCE: f32 = 0.03;
/// Units a step, upwards and into the ladder.
const CLIMBING_STEP: f32 = 0.15;
const MAX_CLIMBING_STEPS: u32 = 400;
/// A little wider than a warthog.
const VEHICLE_HALF_WIDTH: f32 = 0.7;
const DRIVING_SPEED: f32 = 0.15;

/// The body that routes are made for. Speeds are in units a tick.
pub struct Traveller {
    pub shape: BodyShape,
    pub max_drop: f32,
    speed: f32,
    air_acceleration: f32,
    jump_speed: f32,
}

pub enum Walk {
    Arrived(Vec3),
    Blocked {
        at: Vec3,
        is_at_ladder: bool,
    },
    /// The ground has ended there, or become too steep.
    InAir(Vec3),
}

impl Traveller {
    pub fn new(memory: &GameMemory, travel: Travel) -> Self {
        if travel == Travel::Driving {
            let shape = BodyShape::of_vehicle(VEHICLE_HALF_WIDTH);
            return Self {
                shape,
                max_drop: 6.0,
                speed: DRIVING_SPEED,
                air_acceleration: 0.0,
                jump_speed: 0.0,
            };
        }
        let player = memory.tags().follow(memory.global(globals::MULTIPLAYER), multiplayer::BIPED);
        let player = player.unwrap_or_default();
        let figures = memory.global(globals::PLAYER);
        let per_tick = |field| bounded(memory.get(figures, field) * SECONDS_PER_TICK, 0.0, 0.3);
        Self {
            shape: BodyShape::of_biped(memory, player, memory.get(player, biped::HEIGHTS.at(0))),
            // Such a fall hurts, and does not kill.
            max_drop: 4.5,
            speed: per_tick(movement::RUN_SPEEDS.at(0)),
            air_acceleration: per_tick(movement::AIR_ACCELERATION),
            jump_speed: bounded(memory.get(player, biped::JUMP_SPEED), 0.0, 0.3),
        }
    }

    pub fn jump_height(&self) -> f32 {
        self.jump_speed * self.jump_speed / (2.0 * USUAL_GRAVITY)
    }

    pub fn walk(&self, terrain: &Terrain, from: Vec3, to: Vec2) -> Walk {
        let mut position = from;
        loop {
            let left = to - position.truncate();
            if left.length() < ARRIVAL_DISTANCE {
                return Walk::Arrived(position);
            }
            let stride = left.clamp_length_max(self.shape.stride() * 0.99);
            let mut motion = Motion::new(position, stride.extend(0.0), true);
            motion.advance(terrain, self.shape);
            position = motion.position;
            let is_at_ladder = motion.wall.is_some_and(|wall| wall.is_ladder);
            let progress = left.length() - to.distance(position.truncate());
            if motion.ground.is_none() && !is_at_ladder {
                return Walk::InAir(position);
            }
            // Written so that a position that is not a number ends the walk too.
            let has_advanced = progress > stride.length() * MIN_PROGRESS;
            if is_at_ladder || !has_advanced {
                return Walk::Blocked { at: position, is_at_ladder };
            }
        }
    }

    /// Where a body lands that has run off a ledge.
    pub fn fall(&self, terrain: &Terrain, from: Vec3, heading: Vec3) -> Option<Vec3> {
        self.fly(terrain, from, heading, 0.0)
    }

    pub fn jump(&self, terrain: &Terrain, from: Vec3, heading: Vec3) -> Option<Vec3> {
        self.fly(terrain, from, heading, self.jump_speed)
    }

    fn fly(&self, terrain: &Terrain, from: Vec3, heading: Vec3, rise: f32) -> Option<Vec3> {
        let run = heading * self.speed * TICKS_PER_STEP;
        let mut motion = Motion::new(from, run.with_z(rise * TICKS_PER_STEP), false);
        let per_step = TICKS_PER_STEP * TICKS_PER_STEP;
        for _ in 0..MAX_FLIGHT_STEPS {
            let steering = (run - motion.velocity).with_z(0.0);
            motion.velocity += steering.clamp_length_max(self.air_acceleration * per_step);
            motion.velocity.z -= USUAL_GRAVITY * per_step;
            motion.advance(terrain, self.shape);
            if from.z - motion.position.z > self.max_drop {
                return None;
            }
            if motion.ground.is_some() {
                return Some(motion.position);
            }
        }
        None
    }

    /// Where the ladder that the body stands at leads to.
    pub fn climb(&self, terrain: &Terrain, from: Vec3, heading: Vec3) -> Option<Vec3> {
        let mut position = from;
        for _ in 0..MAX_CLIMBING_STEPS {
            let mut motion = Motion::new(position, (heading + Vec3::Z) * CLIMBING_STEP, false);
            motion.advance(terrain, self.shape);
            if !motion.wall.is_some_and(|wall| wall.is_ladder) {
                // A climber's speed carries them over the top.
                return self.fly(terrain, motion.position, heading, 0.04);
            }
            if motion.position.z <= position.z {
                return None;
            }
            position = motion.position;
        }
        None
    }
}
