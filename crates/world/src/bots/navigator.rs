//! Follows a route, and works loose when stuck.

use std::f32::consts::TAU;

use glam::Vec3;

use crate::State;
use crate::state::heading;

/// Progress is measured once in this many ticks.
const WATCH_TICKS: u32 = 20;
const MIN_PROGRESS: f32 = 0.25;
/// A goal that has moved by this share of its distance needs a new route.
const GOAL_DRIFT: f32 = 0.25;
/// A failed search looks at the whole map, so it is not tried again at once.
const RETRY_TICKS: u32 = 90;

#[derive(Default)]
pub struct Navigator {
    goal: Option<Vec3>,
    /// Last first.
    waypoints: Vec<Vec3>,
    retry_ticks: u32,
    watched_from: Vec3,
    watch_ticks: u32,
    /// A direction to go in for a while, whatever the route says.
    detour: Option<Vec3>,
}

pub struct Course {
    /// Level, and of length 1 unless there is nowhere to go.
    pub direction: Vec3,
    pub jumps: bool,
    pub is_stuck: bool,
}

impl Navigator {
    pub fn steer(&mut self, state: &mut State, position: Vec3, goal: Vec3, drives: bool) -> Course {
        let remaining = (goal - position).truncate().length();
        let has_drifted =
            self.goal.is_none_or(|old| old.distance(goal) > 1.0 + remaining * GOAL_DRIFT);
        let is_lost = self
            .waypoints
            .last()
            .is_some_and(|next| next.distance(position) > if drives { 12.0 } else { 4.0 });
        self.retry_ticks = self.retry_ticks.saturating_sub(1);
        if (has_drifted || is_lost) && self.retry_ticks == 0 {
            let route = state.level.routes().find(&state.level, position, goal);
            self.retry_ticks = if route.is_some() { 0 } else { RETRY_TICKS };
            (self.goal, self.waypoints) = (Some(goal), route.unwrap_or_default());
        }
        let reach = if drives { 4.0 } else { 0.45 };
        self.drop_passed_waypoints(position, reach);
        self.watch_progress(state, position, remaining);
        let next = self.waypoints.last().copied().unwrap_or(goal);
        let ahead = if remaining < 0.05 {
            Vec3::ZERO
        } else {
            (next - position).with_z(0.0).normalize_or_zero()
        };
        let is_stuck = self.detour.is_some();
        Course {
            direction: self.detour.filter(|_| !drives).unwrap_or(ahead),
            jumps: is_stuck && self.watch_ticks == 1,
            is_stuck,
        }
    }

    /// A waypoint is passed when it is near, or when the one after it is nearer.
    fn drop_passed_waypoints(&mut self, position: Vec3, reach: f32) {
        while let [.., after, next] = self.waypoints[..] {
            let is_near = (next - position).truncate().length() < reach
                && (next.z - position.z).abs() < reach.max(0.8);
            if !is_near && after.distance(position) > after.distance(next) {
                return;
            }
            self.waypoints.pop();
        }
        // The last only stands for the goal.
        self.waypoints.clear();
    }

    fn watch_progress(&mut self, state: &mut State, position: Vec3, remaining: f32) {
        self.watch_ticks += 1;
        if self.watch_ticks < WATCH_TICKS {
            return;
        }
        let is_stuck = position.distance(self.watched_from) < MIN_PROGRESS && remaining > 0.6;
        if self.detour.take().is_some() {
            self.goal = None;
        } else if is_stuck {
            self.detour = Some(heading(state.roll([0.0, TAU])));
        }
        (self.watched_from, self.watch_ticks) = (position, 0);
    }
}
