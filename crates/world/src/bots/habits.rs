//! What keeps bots from all taking one path, and from standing still when they have arrived.

use std::f32::consts::TAU;

use glam::Vec3;
use sappsim_halo::variant::GameType;

use super::tactics::{Errand, Plan};
use super::{Situation, Travel};
use crate::convert::heading;
use crate::random::Random;

/// In CTF, a goal that is further off than this is reached by way of some other place.
const MIN_FLANKING_DISTANCE: f32 = 25.0;
/// How much longer that may make the way, and the least share of it that either part has.
const MAX_FLANKING_STRETCH: f32 = 1.35;
const MIN_FLANKING_SHARE: f32 = 0.3;
const FLANKING_CANDIDATES: usize = 40;
/// The place counts as passed from this near.
const FLANK_REACH: f32 = 6.0;

/// A bot who is this near its goal has arrived, and after that many ticks starts to go round it.
const ARRIVAL_DISTANCE: f32 = 1.2;
/// A goal that floats up to this far overhead is circled as well.
const MAX_OVERHEAD: f32 = 5.0;
const PATIENCE_TICKS: u32 = 20;
/// It then steps onto the goal again this often, in case there is something to pick up.
const RETURN_TICKS: u32 = 240;
const CIRCLE_RADIUS: f32 = 0.7;
const CIRCLE_TICKS: f32 = 300.0;
/// Each bot is this many radians round from the last.
const GOLDEN_ANGLE: f32 = 2.4;

#[derive(Default)]
pub struct Habits {
    /// The goal for which a flank has last been chosen.
    flanked_goal: Option<Vec3>,
    flank: Option<Vec3>,
    waiting_ticks: u32,
}

impl Habits {
    /// The plan for this tick.
    pub(super) fn bend(&mut self, situation: &Situation, random: &mut Random, plan: Plan) -> Plan {
        if plan.errand != Errand::Arrive {
            return plan;
        }
        let here = situation.memory.position(situation.biped);
        if situation.game.game_type == GameType::Ctf
            && let Some(flank) = self.flank(situation, random, here, plan.goal)
        {
            return Plan { goal: flank, errand: Errand::Pass, ..plan };
        }
        let way = plan.goal - here;
        let has_arrived = way.truncate().length() < ARRIVAL_DISTANCE && way.z.abs() < MAX_OVERHEAD;
        self.waiting_ticks = if has_arrived { (self.waiting_ticks + 1) % RETURN_TICKS } else { 0 };
        if self.waiting_ticks <= PATIENCE_TICKS {
            return plan;
        }
        let turns = situation.memory.ticks() as f32 / CIRCLE_TICKS;
        let angle = situation.me.slot() as f32 * GOLDEN_ANGLE + turns * TAU;
        Plan { goal: plan.goal + heading(angle) * CIRCLE_RADIUS, ..plan }
    }

    /// Returns whether there was one.
    pub fn give_up_flank(&mut self) -> bool {
        self.flank.take().is_some()
    }

    fn flank(
        &mut self,
        situation: &Situation,
        random: &mut Random,
        here: Vec3,
        goal: Vec3,
    ) -> Option<Vec3> {
        let last_goal = self.flanked_goal.replace(goal);
        if last_goal.is_none_or(|last| last.distance(goal) > FLANK_REACH) {
            self.flank = choose_flank(situation, random, here, goal);
        }
        self.flank = self.flank.filter(|flank| flank.distance(here) > FLANK_REACH);
        self.flank
    }
}

/// Of a few places that are not too far out of the way, the one that is furthest.
fn choose_flank(
    situation: &Situation,
    random: &mut Random,
    here: Vec3,
    goal: Vec3,
) -> Option<Vec3> {
    let direct = here.distance(goal);
    if direct < MIN_FLANKING_DISTANCE {
        return None;
    }
    let longest = direct * random.between([1.05, MAX_FLANKING_STRETCH]);
    let routes = situation.terrain.routes(Travel::OnFoot);
    let length = |place: &Vec3| here.distance(*place) + place.distance(goal);
    (0..FLANKING_CANDIDATES)
        .filter_map(|_| routes.any_open_ground(random))
        .filter(|place| {
            here.distance(*place).min(place.distance(goal)) > direct * MIN_FLANKING_SHARE
        })
        .filter(|place| length(place) < longest)
        .max_by(|one, other| length(one).total_cmp(&length(other)))
}
