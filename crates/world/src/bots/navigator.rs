//! Follows a route, and works loose when stuck.

use std::f32::consts::TAU;

use glam::Vec3;

use super::routes::{Passage, Travel, Waypoint};
use crate::convert::heading;
use crate::random::Random;
use crate::terrain::Terrain;

/// Progress is measured once in this many ticks.
const WATCH_TICKS: u32 = 20;
const MIN_PROGRESS: f32 = 0.25;
/// A bot that has been stuck so many times within that distance of one place gives its goal up.
const MAX_TRIES: u32 = 3;
const TRAP_RADIUS: f32 = 4.0;
/// A goal that has moved by this share of its distance needs a new route.
const GOAL_DRIFT: f32 = 0.25;
/// A failed search looks at the whole map, so it is not tried again at once.
const RETRY_TICKS: u32 = 45;
/// Within this of the goal a bot stands still, and within that it never counts as stuck.
const STOPPING_DISTANCE: f32 = 0.05;
const NEARLY_THERE: f32 = 0.6;
/// A waypoint this far above or below can still be reached.
const WAYPOINT_HEIGHT: f32 = 0.8;
/// A bot jumps once it runs this fast towards where it will land, or has tried to for that long.
const TAKE_OFF_SPEED: f32 = 0.065;
const MAX_RUN_UP_TICKS: u32 = 7;

impl Travel {
    /// How near counts as reaching a waypoint.
    fn reach(self) -> f32 {
        match self {
            Self::OnFoot => 0.25,
            Self::Driving => 2.0,
        }
    }

    /// This much further from the next waypoint than the last one was, a bot needs a new route.
    fn lost_distance(self) -> f32 {
        match self {
            Self::OnFoot => 2.5,
            Self::Driving => 8.0,
        }
    }
}

/// Whatever is following the route: a biped, or its vehicle.
#[derive(Clone, Copy)]
pub struct Mover {
    pub position: Vec3,
    pub velocity: Vec3,
    pub is_grounded: bool,
    pub travel: Travel,
}

#[derive(Default)]
pub struct Navigator {
    goal: Option<Vec3>,
    /// The next waypoint is at the end.
    waypoints: Vec<Waypoint>,
    /// Where the way to the next waypoint has begun, and how long ago.
    leg_start: Vec3,
    leg_ticks: u32,
    retry_ticks: u32,
    watched_from: Vec3,
    watch_ticks: u32,
    /// A direction to go in for a while, whatever the route says.
    detour: Option<Vec3>,
    /// Where the bot has lately been stuck, and how often.
    trap: (Vec3, u32),
}

pub struct Course {
    /// Horizontal, and of length 1 unless there is nowhere to go.
    pub direction: Vec3,
    pub jumps: bool,
    pub is_stuck: bool,
    /// There is no route, or the bot keeps getting stuck on it.
    pub is_hopeless: bool,
}

impl Navigator {
    pub fn steer(
        &mut self,
        terrain: &Terrain,
        random: &mut Random,
        mover: Mover,
        goal: Vec3,
    ) -> Course {
        let Mover { position, travel, .. } = mover;
        self.drop_passed_waypoints(mover);
        let has_route = self.update_route(terrain, mover, goal);
        self.watch_progress(random, position, goal);
        self.leg_ticks += 1;

        let next = self.waypoints.last();
        let target = match next {
            Some(&Waypoint { passage: Passage::Teleporter(entrance), .. }) => entrance,
            Some(next) => next.position,
            None => goal,
        };
        let offset = (target - position).with_z(0.0);
        let is_there = next.is_none() && offset.length() < STOPPING_DISTANCE;
        let ahead = if is_there { Vec3::ZERO } else { offset.normalize_or_zero() };
        let is_run_up_over =
            mover.velocity.dot(ahead) > TAKE_OFF_SPEED || self.leg_ticks > MAX_RUN_UP_TICKS;
        let takes_off = next.is_some_and(|it| it.passage == Passage::Jump) && is_run_up_over;
        let is_stuck = self.detour.is_some();
        let is_trapped = self.trap.1 >= MAX_TRIES && !is_stuck;
        if is_trapped {
            self.trap.1 = 0;
        }
        Course {
            direction: self.detour.filter(|_| travel == Travel::OnFoot).unwrap_or(ahead),
            jumps: if is_stuck { self.watch_ticks == 4 } else { takes_off && mover.is_grounded },
            is_stuck,
            is_hopeless: is_trapped || !has_route,
        }
    }

    /// Returns false if a search has just failed.
    fn update_route(&mut self, terrain: &Terrain, mover: Mover, goal: Vec3) -> bool {
        let remaining = goal.distance(mover.position);
        let has_drifted =
            self.goal.is_none_or(|old| old.distance(goal) > 1.0 + remaining * GOAL_DRIFT);
        self.retry_ticks = self.retry_ticks.saturating_sub(1);
        // In the air or on a ladder, there is no place to start from.
        if self.retry_ticks > 0 || !mover.is_grounded || !(has_drifted || self.is_lost(mover, goal))
        {
            return true;
        }
        let route = terrain.routes(mover.travel).find(terrain, mover.position, goal);
        let has_route = route.is_some();
        self.retry_ticks = if has_route { 0 } else { RETRY_TICKS };
        self.goal = Some(goal);
        self.waypoints = route.unwrap_or_default();
        self.start_leg(mover.position);
        self.drop_passed_waypoints(mover);
        has_route
    }

    fn is_lost(&self, mover: Mover, goal: Vec3) -> bool {
        let (next, passage) = match self.waypoints.last() {
            Some(&Waypoint { passage: Passage::Teleporter(entrance), .. }) => {
                (entrance, Passage::Plain)
            }
            Some(next) => (next.position, next.passage),
            None => (goal, Passage::Plain),
        };
        let has_fallen = mover.position.z < self.leg_start.z.min(next.z) - WAYPOINT_HEIGHT;
        let has_missed_jump = passage == Passage::Jump && self.leg_ticks > 2 * WATCH_TICKS;
        let allowed = self.leg_start.distance(next) + mover.travel.lost_distance();
        has_fallen || has_missed_jump || mover.position.distance(next) > allowed
    }

    fn start_leg(&mut self, from: Vec3) {
        self.leg_start = from;
        self.leg_ticks = 0;
    }

    /// A waypoint is passed when it is near, or when the one after it is plainly nearer.
    fn drop_passed_waypoints(&mut self, Mover { position, travel, is_grounded, .. }: Mover) {
        while let Some((next, later)) = self.waypoints.split_last() {
            let offset = next.position - position;
            let reach = match next.passage {
                Passage::Plain => travel.reach(),
                // Where these end is known only roughly.
                _ if is_grounded => 1.0,
                _ => return,
            };
            let is_level = offset.z.abs() < travel.reach().max(WAYPOINT_HEIGHT);
            let is_near = offset.truncate().length() < reach
                && (next.passage != Passage::Jump || self.leg_ticks > MAX_RUN_UP_TICKS + 2);
            let is_overtaken = later.last().is_some_and(|after| match after.passage {
                Passage::Plain => {
                    let leg = (after.position - next.position).truncate();
                    let is_beside =
                        offset.truncate().perp_dot(leg).abs() < travel.reach() * 2.0 * leg.length();
                    next.passage == Passage::Plain && offset.truncate().dot(leg) < 0.0 && is_beside
                }
                _ => false,
            });
            let has_teleported = later.last().is_some_and(|after| {
                matches!(after.passage, Passage::Teleporter(_))
                    && after.position.distance(position) < 1.0
            });
            if !(is_level && (is_near || is_overtaken) || has_teleported) {
                return;
            }
            self.waypoints.pop();
            self.start_leg(position);
        }
    }

    fn watch_progress(&mut self, random: &mut Random, position: Vec3, goal: Vec3) {
        self.watch_ticks += 1;
        if self.watch_ticks < WATCH_TICKS {
            return;
        }
        let is_stuck = position.distance(self.watched_from) < MIN_PROGRESS
            && goal.distance(position) > NEARLY_THERE;
        if self.detour.take().is_some() {
            self.goal = None;
        } else if is_stuck {
            self.detour = Some(heading(random.between([0.0, TAU])));
            let (place, count) = self.trap;
            self.trap = if place.distance(position) < TRAP_RADIUS {
                (place, count + 1)
            } else {
                (position, 1)
            };
        }
        self.watched_from = position;
        self.watch_ticks = 0;
    }
}
