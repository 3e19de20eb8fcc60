//! Follows a route, and works loose when stuck.

use std::f32::consts::TAU;

use glam::Vec3;

use crate::Level;
use crate::convert::heading;
use crate::random::Random;

/// Progress is measured once in this many ticks.
const WATCH_TICKS: u32 = 20;
const MIN_PROGRESS: f32 = 0.25;
/// A goal that has moved by this share of its distance needs a new route.
const GOAL_DRIFT: f32 = 0.25;
/// A failed search looks at the whole map, so it is not tried again at once.
const RETRY_TICKS: u32 = 90;
/// Within this of the goal a bot stands still, and within that it never counts as stuck.
const STOPPING_DISTANCE: f32 = 0.05;
const NEARLY_THERE: f32 = 0.6;
/// A waypoint this far above or below can still be reached.
const WAYPOINT_HEIGHT: f32 = 0.8;

#[derive(Clone, Copy, PartialEq)]
pub enum Travel {
    OnFoot,
    Driving,
}

impl Travel {
    /// How near counts as reaching a waypoint.
    fn reach(self) -> f32 {
        match self {
            Self::OnFoot => 0.45,
            Self::Driving => 4.0,
        }
    }

    /// Further than this from the next waypoint, a bot needs a new route.
    fn lost_distance(self) -> f32 {
        match self {
            Self::OnFoot => 4.0,
            Self::Driving => 12.0,
        }
    }
}

#[derive(Default)]
pub struct Navigator {
    goal: Option<Vec3>,
    /// The next waypoint is at the end.
    waypoints: Vec<Vec3>,
    retry_ticks: u32,
    watched_from: Vec3,
    watch_ticks: u32,
    /// A direction to go in for a while, whatever the route says.
    detour: Option<Vec3>,
}

pub struct Course {
    /// Horizontal, and of length 1 unless there is nowhere to go.
    pub direction: Vec3,
    pub jumps: bool,
    pub is_stuck: bool,
}

impl Navigator {
    pub fn steer(
        &mut self,
        level: &Level,
        random: &mut Random,
        position: Vec3,
        goal: Vec3,
        travel: Travel,
    ) -> Course {
        let remaining = (goal - position).truncate().length();
        let has_drifted =
            self.goal.is_none_or(|old| old.distance(goal) > 1.0 + remaining * GOAL_DRIFT);
        let is_lost = self
            .waypoints
            .last()
            .is_some_and(|next| next.distance(position) > travel.lost_distance());
        self.retry_ticks = self.retry_ticks.saturating_sub(1);
        if (has_drifted || is_lost) && self.retry_ticks == 0 {
            let route = level.routes().find(level, position, goal);
            self.retry_ticks = if route.is_some() { 0 } else { RETRY_TICKS };
            self.goal = Some(goal);
            self.waypoints = route.unwrap_or_default();
        }

        self.drop_passed_waypoints(position, travel.reach());
        self.watch_progress(random, position, remaining);
        let next = self.waypoints.last().copied().unwrap_or(goal);
        let ahead = if remaining < STOPPING_DISTANCE {
            Vec3::ZERO
        } else {
            (next - position).with_z(0.0).normalize_or_zero()
        };
        let is_stuck = self.detour.is_some();
        Course {
            direction: self.detour.filter(|_| travel == Travel::OnFoot).unwrap_or(ahead),
            jumps: is_stuck && self.watch_ticks == 1,
            is_stuck,
        }
    }

    /// A waypoint is passed when it is near, or when the one after it is nearer.
    fn drop_passed_waypoints(&mut self, position: Vec3, reach: f32) {
        while let [.., after, next] = self.waypoints[..] {
            let is_near = (next - position).truncate().length() < reach
                && (next.z - position.z).abs() < reach.max(WAYPOINT_HEIGHT);
            if !is_near && after.distance(position) > after.distance(next) {
                return;
            }
            self.waypoints.pop();
        }
        // The final waypoint is only near the goal, so head for the goal itself.
        self.waypoints.clear();
    }

    fn watch_progress(&mut self, random: &mut Random, position: Vec3, remaining: f32) {
        self.watch_ticks += 1;
        if self.watch_ticks < WATCH_TICKS {
            return;
        }
        let is_stuck =
            position.distance(self.watched_from) < MIN_PROGRESS && remaining > NEARLY_THERE;
        if self.detour.take().is_some() {
            self.goal = None;
        } else if is_stuck {
            self.detour = Some(heading(random.between([0.0, TAU])));
        }
        self.watched_from = position;
        self.watch_ticks = 0;
    }
}
