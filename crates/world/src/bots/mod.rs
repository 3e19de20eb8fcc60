//! Pilots: players who work their own controls, with nothing but a client's inputs.

mod combat;
mod navigator;
mod routes;
mod search;
mod tactics;

use bevy_ecs::prelude::*;
use glam::Vec3;
use sappsim_halo::ObjectId;
use sappsim_halo::layout::{object, player, tag, unit};

pub(crate) use routes::Routes;

use self::combat::Fighter;
use self::navigator::Navigator;
use self::tactics::{Errand, Plan};
use crate::{Input, Loan, Object, Player, PlayerIndex, State};

/// A bot thinks again about where to go once in this many ticks.
const PLAN_TICKS: i32 = 15;
const ARRIVAL_DISTANCE: f32 = 0.15;
/// A driver gets out this far from where they are going, and a rider when they have stood still.
const PARKING_DISTANCE: f32 = 7.0;
const RIDER_PATIENCE_TICKS: u32 = 150;
/// A driver creeps, too slowly to hurt anyone, while a teammate is within this much driving.
const BRAKING_TICKS: f32 = 30.0;
const CREEP: f32 = 0.2;
/// After leaving a vehicle, a bot walks for this long.
const WALK_TICKS: i32 = 450;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Orders {
    /// Fight, and play the objective.
    Play,
    /// Find a way to a place on foot, and let go of the controls there.
    WalkTo(Vec3),
}

#[derive(Component)]
pub struct Pilot {
    index: PlayerIndex,
    serial: u32,
    orders: Orders,
    /// The biped that the rest was worked out for.
    biped: ObjectId,
    navigator: Navigator,
    fighter: Fighter,
    plan: Option<Plan>,
    rides_after: i32,
    idle_ticks: u32,
}

pub fn set_orders(ecs: &mut World, state: &mut State, index: PlayerIndex, orders: Option<Orders>) {
    if let Some(old) = find_pilot(ecs, state, index) {
        ecs.despawn(old);
    }
    let (Some(orders), Some(serial)) = (orders, state.connection_serial(index)) else { return };
    if matches!(orders, Orders::Play) {
        // Finding a map's routes takes several ticks' time, so the first tick is spared it.
        state.level.routes();
    }
    let (navigator, fighter) = (Navigator::default(), Fighter::new(state));
    let biped = ObjectId::NONE;
    ecs.spawn(Pilot {
        index,
        serial,
        orders,
        biped,
        navigator,
        fighter,
        plan: None,
        rides_after: 0,
        idle_ticks: 0,
    });
}

pub fn find_pilot(ecs: &mut World, state: &State, index: PlayerIndex) -> Option<Entity> {
    let serial = state.connection_serial(index)?;
    let mut pilots = ecs.query::<(Entity, &Pilot)>();
    pilots.iter(ecs).find(|(_, pilot)| pilot.serial == serial).map(|(entity, _)| entity)
}

pub fn fly_pilots(
    mut commands: Commands,
    mut loan: ResMut<Loan>,
    mut pilots: Query<(Entity, &mut Pilot)>,
) {
    let state = loan.state();
    for (entity, mut pilot) in &mut pilots {
        if state.connection_serial(pilot.index) != Some(pilot.serial) {
            commands.entity(entity).despawn();
            continue;
        }
        let input = state
            .living(pilot.index)
            .map_or(Some(Input::default()), |(me, biped)| pilot.fly(state, me, biped));
        state.set_input(pilot.index, input.unwrap_or_default());
        if input.is_none() {
            commands.entity(entity).despawn();
        }
    }
}

impl Pilot {
    /// The controls for this tick, or `None` when the orders are carried out.
    fn fly(&mut self, state: &mut State, me: Player, biped: Object) -> Option<Input> {
        if std::mem::replace(&mut self.biped, biped.id) != biped.id {
            (self.navigator, self.plan, self.rides_after) = (Navigator::default(), None, 0);
        }
        let Orders::WalkTo(goal) = self.orders else { return Some(self.play(state, me, biped)) };
        let offset = goal - state.position(biped);
        // The place may be given with a height that is only roughly right.
        if offset.truncate().length() < ARRIVAL_DISTANCE && offset.z.abs() < 1.0 {
            return None;
        }
        let course = self.navigator.steer(state, state.position(biped), goal, false);
        state.aim(me.index, course.direction);
        let forward = (offset.truncate().length() * 2.0).clamp(0.3, 1.0);
        Some(Input { forward, jump: course.jumps, ..Input::default() })
    }

    fn play(&mut self, state: &mut State, me: Player, biped: Object) -> Input {
        let now = state.ticks();
        let is_plan_due = (now + me.slot() as i32) % PLAN_TICKS == 0;
        let plan = match self.plan.filter(|_| !is_plan_due) {
            Some(plan) => plan,
            None => tactics::plan(state, me, biped, now >= self.rides_after),
        };
        self.plan = Some(plan);
        match state.vehicle(biped) {
            Some(ride) => {
                self.rides_after = now.saturating_add(WALK_TICKS);
                self.ride(state, me, biped, ride, plan)
            }
            None => self.go_on_foot(state, me, biped, plan),
        }
    }

    fn go_on_foot(&mut self, state: &mut State, me: Player, biped: Object, plan: Plan) -> Input {
        let course = self.navigator.steer(state, state.position(biped), plan.goal, false);
        let mut input = Input { jump: course.jumps, ..Input::default() };
        let aim = self.fighter.fight(state, me, biped, plan.range, &mut input);
        let aim = aim.unwrap_or(course.direction.normalize_or(state.get(biped, object::FORWARD)));
        state.aim(me.index, aim);
        let ahead = aim.with_z(0.0).normalize_or_zero();
        (input.forward, input.left) =
            (course.direction.dot(ahead), course.direction.dot(Vec3::Z.cross(ahead)));
        if let Errand::Use(wanted) = plan.errand {
            let is_offered = state.get(me, player::INTERACTION_OBJECT) == wanted;
            input.action = is_offered && !state.input(me.index).action;
        }
        input
    }

    fn ride(
        &mut self,
        state: &mut State,
        me: Player,
        biped: Object,
        ride: Object,
        plan: Plan,
    ) -> Input {
        let position = state.position(ride);
        let is_moving = state.get(ride, object::VELOCITY).length() > 0.03;
        self.idle_ticks = if is_moving { 0 } else { self.idle_ticks + 1 };
        let mut input = Input::default();
        let target = self.fighter.fight(state, me, biped, plan.range, &mut input);
        let mut aim = target;
        if state.get(ride, unit::DRIVER) == biped.id
            && state.get(state.definition(ride), tag::vehicle::FORWARD_SPEED) > 0.0
        {
            let course = self.navigator.steer(state, position, plan.goal, true);
            let is_ahead = |target: &Vec3| target.dot(course.direction) > 0.9;
            aim = target.filter(is_ahead).or(Some(course.direction));
            input.fire &= aim == target;
            input.grenade &= aim == target;
            let straightness = state.get(ride, object::FORWARD).dot(course.direction);
            let stop = position
                + state.get(ride, object::FORWARD) * 2.5
                + state.get(ride, object::VELOCITY) * BRAKING_TICKS;
            input.forward = match course.is_stuck {
                true => -1.0,
                false if combat::endangers_teammate(state, me, position, stop) => CREEP,
                false => straightness.clamp(0.35, 1.0),
            };
        }
        aim.inspect(|&aim| state.aim(me.index, aim));
        let has_arrived =
            plan.errand != Errand::Pass && position.distance(plan.goal) < PARKING_DISTANCE;
        if has_arrived || self.idle_ticks > RIDER_PATIENCE_TICKS {
            input.forward = 0.0;
            input.action = !state.input(me.index).action;
            self.idle_ticks = self.idle_ticks.min(RIDER_PATIENCE_TICKS);
        }
        input
    }
}
