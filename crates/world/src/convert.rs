//! Conversions between units of time and of direction.

use glam::{Vec2, Vec3};
use sappsim_halo::TICKS_PER_SECOND;

pub const SECONDS_PER_TICK: f32 = 1.0 / TICKS_PER_SECOND as f32;

pub fn seconds_to_ticks(seconds: f32) -> i32 {
    (seconds * TICKS_PER_SECOND as f32).round() as i32
}

/// The horizontal direction that is `yaw` radians anticlockwise from the x axis.
pub fn heading(yaw: f32) -> Vec3 {
    Vec2::from_angle(yaw).extend(0.0)
}
