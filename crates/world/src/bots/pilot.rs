//! Turns a bot's orders into one tick's controls, on foot or in a vehicle.

use bevy_ecs::prelude::*;
use glam::Vec3;
use sappsim_halo::ObjectId;
use sappsim_halo::layout::{object, player, tag, unit};

use super::Situation;
use super::combat::{self, Fighter};
use super::habits::Habits;
use super::navigator::{Course, Mover, Navigator};
use super::routes::Travel;
use super::tactics::{self, Errand, MOVING_SPEED, Plan};
use crate::random::Random;
use crate::{GameMemory, Input, Object};

/// A bot thinks again about where to go once in this many ticks.
const PLAN_TICKS: i32 = 15;
/// How near to a place counts as there. Its height may be given only roughly.
const ARRIVAL_DISTANCE: f32 = 0.15;
const ARRIVAL_HEIGHT: f32 = 1.0;
/// A walker slows down within this distance of their goal, but to no less than that throttle.
const SLOWING_DISTANCE: f32 = 0.5;
const MIN_WALKING_THROTTLE: f32 = 0.3;

/// A driver gets out this far from where they are going.
const PARKING_DISTANCE: f32 = 7.0;
/// A rider gets out of a vehicle that has stood still for this long.
const RIDER_PATIENCE_TICKS: u32 = 90;
/// A driver slows to a harmless creep while a teammate is ahead: within this distance, plus what
/// the vehicle covers in that many ticks.
const BRAKING_DISTANCE: f32 = 2.5;
const BRAKING_TICKS: f32 = 30.0;
const CREEP_THROTTLE: f32 = 0.2;
const MIN_DRIVING_THROTTLE: f32 = 0.35;
/// A driver steers by aiming, so they aim only at an enemy within this cosine of their course.
const ON_COURSE_COSINE: f32 = 0.9;
/// After leaving a vehicle, a bot walks for this long.
const WALK_TICKS: i32 = 450;
/// A bot that cannot get to its goal goes elsewhere for this long.
const ROAMING_TICKS: i32 = 120;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Orders {
    /// Fight, and play the objective.
    Play,
    /// Find a way to a place on foot, and let go of the controls there.
    WalkTo(Vec3),
}

/// Makes a player entity a bot.
#[derive(Component)]
pub struct Pilot {
    orders: Orders,
    /// The biped that the route and the plan were made for.
    biped: ObjectId,
    navigator: Navigator,
    habits: Habits,
    fighter: Fighter,
    plan: Option<Plan>,
    /// The bot stops for no vehicle or item before this tick.
    walks_until: i32,
    /// Until this tick, the bot heads for that place and not for its goal.
    roaming: Option<(i32, Vec3)>,
    /// How long the bot's vehicle has stood still.
    idle_ticks: u32,
    is_getting_out: bool,
    travel: Travel,
}

/// What a pilot does in one tick.
pub(super) struct Decision {
    pub input: Input,
    pub aim: Option<Vec3>,
}

impl Pilot {
    pub(crate) fn new(orders: Orders, random: &mut Random) -> Self {
        Self {
            orders,
            biped: ObjectId::NONE,
            navigator: Navigator::default(),
            habits: Habits::default(),
            fighter: Fighter::new(random),
            plan: None,
            walks_until: 0,
            roaming: None,
            idle_ticks: 0,
            is_getting_out: false,
            travel: Travel::OnFoot,
        }
    }

    /// Returns `None` when the orders have been carried out.
    pub(super) fn decide(
        &mut self,
        situation: &Situation,
        random: &mut Random,
    ) -> Option<Decision> {
        if self.biped != situation.biped.id {
            self.biped = situation.biped.id;
            self.navigator = Navigator::default();
            self.habits = Habits::default();
            self.plan = None;
            self.walks_until = 0;
            self.roaming = None;
        }
        match self.orders {
            Orders::Play => Some(self.play(situation, random)),
            Orders::WalkTo(goal) => self.walk_to(situation, random, goal),
        }
    }

    fn walk_to(
        &mut self,
        situation: &Situation,
        random: &mut Random,
        goal: Vec3,
    ) -> Option<Decision> {
        let offset = goal - situation.memory.position(situation.biped);
        let distance = offset.truncate().length();
        if distance < ARRIVAL_DISTANCE && offset.z.abs() < ARRIVAL_HEIGHT {
            return None;
        }
        let course = self.walking_course(situation, random, goal);
        let forward = (distance / SLOWING_DISTANCE).clamp(MIN_WALKING_THROTTLE, 1.0);
        let input = Input { forward, jump: course.jumps, ..Input::default() };
        Some(Decision { input, aim: Some(course.direction) })
    }

    fn play(&mut self, situation: &Situation, random: &mut Random) -> Decision {
        let now = situation.memory.ticks();
        let is_plan_due = (now + situation.me.slot() as i32) % PLAN_TICKS == 0;
        let plan = match (self.plan, self.roaming) {
            (_, Some((until, place))) if now < until => Plan::arrive_at(place),
            (Some(plan), _) if !is_plan_due => plan,
            _ => tactics::plan(situation, now >= self.walks_until),
        };
        self.plan = Some(plan);
        let plan = self.habits.bend(situation, random, plan);
        let ride = situation.memory.vehicle(situation.biped);
        let travel = if ride.is_some() { Travel::Driving } else { Travel::OnFoot };
        if std::mem::replace(&mut self.travel, travel) != travel {
            self.navigator = Navigator::default();
            self.idle_ticks = 0;
            self.is_getting_out = false;
        }
        let Some(ride) = ride else {
            return self.go_on_foot(situation, random, plan);
        };
        self.walks_until = now.saturating_add(WALK_TICKS);
        self.ride(situation, random, ride, plan)
    }

    fn walking_course(&mut self, situation: &Situation, random: &mut Random, goal: Vec3) -> Course {
        let walker = mover(situation.memory, situation.biped, Travel::OnFoot);
        self.navigator.steer(situation.terrain, random, walker, goal)
    }

    fn go_on_foot(&mut self, situation: &Situation, random: &mut Random, plan: Plan) -> Decision {
        let Situation { memory, me, biped, .. } = *situation;
        let course = self.walking_course(situation, random, plan.goal);
        if course.is_hopeless && !self.habits.give_up_flank() {
            let until = memory.ticks().saturating_add(ROAMING_TICKS);
            self.roaming = tactics::any_spawn_point(memory, random).map(|place| (until, place));
            if matches!(plan.errand, Errand::Use(_)) {
                self.walks_until = until.saturating_add(WALK_TICKS);
            }
        }
        let mut input = Input { jump: course.jumps, ..Input::default() };
        let target = self.fighter.fight(situation, random, plan.range, &mut input);
        let aim =
            target.unwrap_or(course.direction.normalize_or(memory.get(biped, object::FORWARD)));
        let ahead = aim.with_z(0.0).normalize_or_zero();
        input.forward = course.direction.dot(ahead);
        input.left = course.direction.dot(Vec3::Z.cross(ahead));
        if let Errand::Use(wanted) = plan.errand {
            let is_offered = memory.get(me, player::INTERACTION_OBJECT) == wanted;
            input.action = is_offered && !situation.is_pressing_action;
        }
        Decision { input, aim: Some(aim) }
    }

    fn ride(
        &mut self,
        situation: &Situation,
        random: &mut Random,
        ride: Object,
        plan: Plan,
    ) -> Decision {
        let Situation { memory, terrain, biped, .. } = *situation;
        let position = memory.position(ride);
        let is_moving = memory.get(ride, object::VELOCITY).length() > MOVING_SPEED;
        self.idle_ticks = if is_moving { 0 } else { self.idle_ticks + 1 };
        let mut input = Input::default();
        let target = self.fighter.fight(situation, random, plan.range, &mut input);
        let mut aim = target;
        let can_move = memory.get(memory.definition(ride), tag::vehicle::FORWARD_SPEED) > 0.0;
        if can_move && memory.get(ride, unit::DRIVER) == biped.id {
            let course = self.navigator.steer(
                terrain,
                random,
                mover(memory, ride, Travel::Driving),
                plan.goal,
            );
            if course.is_hopeless && !self.habits.give_up_flank() {
                self.is_getting_out = true;
            }
            if !target.is_some_and(|target| target.dot(course.direction) > ON_COURSE_COSINE) {
                aim = Some(course.direction);
            }
            input.fire &= aim == target;
            input.grenade &= aim == target;
            input.forward = driving_throttle(situation, ride, &course);
        }
        let has_arrived =
            plan.errand != Errand::Pass && position.distance(plan.goal) < PARKING_DISTANCE;
        if has_arrived || self.is_getting_out || self.idle_ticks > RIDER_PATIENCE_TICKS {
            input.forward = 0.0;
            input.action = !situation.is_pressing_action;
        }
        Decision { input, aim }
    }
}

fn mover(memory: &GameMemory, moved: Object, travel: Travel) -> Mover {
    Mover {
        position: memory.position(moved),
        velocity: memory.get(moved, object::VELOCITY),
        // A flier needs a route too.
        is_grounded: travel == Travel::Driving || memory.flag(moved, object::ON_GROUND),
        travel,
    }
}

fn driving_throttle(situation: &Situation, ride: Object, course: &Course) -> f32 {
    if course.is_stuck {
        return -1.0;
    }
    let memory = situation.memory;
    let position = memory.position(ride);
    let forward = memory.get(ride, object::FORWARD);
    let stop =
        position + forward * BRAKING_DISTANCE + memory.get(ride, object::VELOCITY) * BRAKING_TICKS;
    if combat::endangers_teammate(situation, position, stop) {
        return CREEP_THROTTLE;
    }
    forward.dot(course.direction).clamp(MIN_DRIVING_THROTTLE, 1.0)
}
