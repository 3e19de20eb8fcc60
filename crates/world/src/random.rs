//! The world's only source of chance.

use std::f32::consts::TAU;
use std::ops::RangeBounds;

use bevy_ecs::prelude::*;
use glam::{Vec2, Vec3};

/// One seeded sequence. The order of draws decides a game, so changing it changes every replay.
#[derive(Resource)]
pub(crate) struct Random(fastrand::Rng);

impl Random {
    pub fn with_seed(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    /// A number from 0 to 1.
    pub fn fraction(&mut self) -> f32 {
        self.0.f32()
    }

    pub fn between(&mut self, [low, high]: [f32; 2]) -> f32 {
        low + (high - low) * self.fraction()
    }

    pub fn index(&mut self, range: impl RangeBounds<usize>) -> usize {
        self.0.usize(range)
    }

    /// True `count` times out of 256.
    pub fn chance_in_256(&mut self, count: u8) -> bool {
        self.0.u8(..) < count
    }

    pub fn choice<T>(&mut self, candidates: Vec<T>) -> Option<T> {
        self.0.choice(candidates)
    }

    /// A direction within `error` radians of `aim`.
    pub fn scatter(&mut self, aim: Vec3, error: f32) -> Vec3 {
        let (side, other_side) = aim.any_orthonormal_pair();
        let offset = Vec2::from_angle(self.between([0.0, TAU])) * self.between([0.0, error]);
        (aim + side * offset.x + other_side * offset.y).normalize_or(aim)
    }
}
