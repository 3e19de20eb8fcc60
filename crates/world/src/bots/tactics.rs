//! Where a bot wants to be: the objective first, then whatever is worth a detour.

use glam::Vec3;
use sappsim_halo::layout::{ctf_options, item, object, player, tag};
use sappsim_halo::variant::GameType;
use sappsim_halo::{ObjectId, ObjectKind};

use super::Situation;
use crate::games::{ctf, king, oddball, race};
use crate::random::Random;
use crate::rules::powerups;
use crate::{GameMemory, Object, Origin, Player};

/// A vehicle that is faster than this, in units a tick, is on the move.
pub const MOVING_SPEED: f32 = 0.03;

/// How near an enemy has to be before a bot opens fire.
const HUNTING_RANGE: f32 = 18.0;
const WORKING_RANGE: f32 = 7.0;
const RACING_RANGE: f32 = 1.5;

/// An escort keeps this far beside the flag.
const ESCORT_DISTANCE: f32 = 1.5;
/// A bot goes back for its own flag only if that is within this share of the way to the enemy's.
const RETURN_SHARE: f32 = 0.3;

/// How much a ball carrier minds the way to a refuge, beside its distance from the enemy.
const REFUGE_TRAVEL_COST: f32 = 0.7;
/// One bot in this many goes for a contested objective from anywhere, and the rest from that near.
const KEEN_BOT_PERIOD: usize = 3;
const CONTEST_DISTANCE: f32 = 3.0;

/// A patrol moves on to the next spawn point this often. Bots start that many points apart.
const PATROL_TICKS: usize = 600;
const PATROL_SPACING: usize = 5;
const ITEM_DETOUR: f32 = 3.5;
const ITEM_DETOUR_HEIGHT: f32 = 0.6;
const VEHICLE_DETOUR: f32 = 14.0;
const RACE_VEHICLE_DETOUR: f32 = 25.0;
/// A shorter way is walked.
const DRIVING_DISTANCE: f32 = 35.0;

#[derive(Clone, Copy)]
pub struct Plan {
    pub goal: Vec3,
    pub errand: Errand,
    /// How near an enemy has to be before the bot opens fire.
    pub range: f32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Errand {
    /// Get there on foot.
    Arrive,
    /// Going through in a vehicle will do.
    Pass,
    /// Press the action key at this object.
    Use(ObjectId),
}

impl Plan {
    pub fn arrive_at(goal: Vec3) -> Self {
        Self { goal, errand: Errand::Arrive, range: WORKING_RANGE }
    }
}

pub(super) fn plan(situation: &Situation, may_detour: bool) -> Plan {
    let memory = situation.memory;
    let here = memory.position(situation.biped);
    let plan = match objective(situation, here) {
        Some(plan) if stays_out_of_contest(situation, plan.goal.distance(here)) => {
            Plan::arrive_at(patrol(memory, situation.me).unwrap_or(plan.goal))
        }
        Some(plan) => plan,
        None => Plan { goal: prey(situation, here), errand: Errand::Arrive, range: HUNTING_RANGE },
    };
    match detour(situation, here, here.distance(plan.goal), may_detour) {
        Some(wanted) => {
            Plan { goal: memory.position(wanted), errand: Errand::Use(wanted.id), ..plan }
        }
        None => plan,
    }
}

fn objective(situation: &Situation, here: Vec3) -> Option<Plan> {
    let Situation { memory, game, overrides, me, .. } = *situation;
    let goal = match game.game_type {
        GameType::Ctf => flag_goal(situation, here)?,
        GameType::Oddball => ball_goal(situation, here)?,
        GameType::King => king::hill_center(memory),
        GameType::Slayer => overrides.lure(me.index)?,
        GameType::Race => {
            let goal = nearest(here, race::next_checkpoints(memory, game, me).map(|(_, at)| at))?;
            return Some(Plan { goal, errand: Errand::Pass, range: RACING_RANGE });
        }
    };
    Some(Plan::arrive_at(goal))
}

/// When each plays for themselves, only a few keen bots go after a hill or a ball from afar.
fn stays_out_of_contest(situation: &Situation, distance: f32) -> bool {
    let Situation { memory, game, overrides, me, biped, .. } = *situation;
    if memory.has_teams() || me.slot().is_multiple_of(KEEN_BOT_PERIOD) {
        return false;
    }
    let is_contest = if overrides.has_script() {
        !memory.has_full_hands(biped)
    } else {
        game.is_timed(memory) && oddball::ball_of(memory, me).is_none()
    };
    is_contest && distance > CONTEST_DISTANCE
}

/// A vehicle or an item that is worth stopping for, with `distance` still to go.
fn detour(situation: &Situation, here: Vec3, distance: f32, may_detour: bool) -> Option<Object> {
    let Situation { memory, biped, .. } = *situation;
    if memory.vehicle(biped).is_some() {
        return None;
    }
    if may_detour
        && (distance > DRIVING_DISTANCE || situation.game.game_type == GameType::Race)
        && let Some(vehicle) = vehicle_nearby(situation, here)
    {
        return Some(vehicle);
    }
    if may_detour && distance > ITEM_DETOUR && !memory.has_full_hands(biped) {
        return item_nearby(situation, here);
    }
    None
}

fn nearest(here: Vec3, places: impl Iterator<Item = Vec3>) -> Option<Vec3> {
    places.min_by(|one, other| one.distance_squared(here).total_cmp(&other.distance_squared(here)))
}

fn nearest_enemy(situation: &Situation, here: Vec3) -> Option<Vec3> {
    nearest(here, situation.living_enemies().map(|(_, biped)| situation.memory.position(biped)))
}

/// A spawn point that changes now and then.
fn patrol(memory: &GameMemory, me: Player) -> Option<Vec3> {
    let count = memory.spawn_points().count().max(1);
    let step = memory.ticks() as usize / PATROL_TICKS + me.slot() * PATROL_SPACING;
    memory.spawn_points().nth(step % count)
}

pub(super) fn any_spawn_point(memory: &GameMemory, random: &mut Random) -> Option<Vec3> {
    let count = memory.spawn_points().count().max(1);
    memory.spawn_points().nth(random.index(..count))
}

/// The assigned target, else the nearest enemy, else somewhere to look for one.
fn prey(situation: &Situation, here: Vec3) -> Vec3 {
    let Situation { memory, me, .. } = *situation;
    let target = memory.get(me, player::TARGET);
    if let Some((_, biped)) = situation.living_enemies().find(|(enemy, _)| enemy.id == target) {
        return memory.position(biped);
    }
    nearest_enemy(situation, here).or_else(|| patrol(memory, me)).unwrap_or(here)
}

fn flag_goal(situation: &Situation, here: Vec3) -> Option<Vec3> {
    let Situation { memory, me, biped, .. } = *situation;
    let wanted_team = ctf::flag_carried_by(memory, memory.team(me.index));
    let guarded_team = wanted_team.other();
    // A dropped flag that cannot be returned by touch is not worth standing on.
    let stolen = ctf::team_flag(memory, guarded_team)
        .filter(|_| ctf::is_flag_away(memory, guarded_team))
        .filter(|&flag| {
            memory.parent(flag).is_some() || !memory.option(ctf_options::FLAG_MUST_RESET)
        })
        .map(|flag| memory.position(flag));
    let Some(wanted) = ctf::team_flag(memory, wanted_team) else { return stolen };
    let wanted_at = memory.position(wanted);
    let goal = match (memory.parent(wanted), stolen) {
        (Some(carrier), _) if carrier == biped => ctf::flag_stand(memory, guarded_team)?,
        (Some(_), Some(stolen)) => stolen,
        (Some(_), None) => wanted_at + Vec3::X * ESCORT_DISTANCE,
        (None, Some(stolen)) if stolen.distance(here) < wanted_at.distance(here) * RETURN_SHARE => {
            stolen
        }
        (None, _) => wanted_at,
    };
    Some(goal)
}

fn ball_goal(situation: &Situation, here: Vec3) -> Option<Vec3> {
    let Situation { memory, game, me, .. } = *situation;
    if oddball::ball_of(memory, me).is_none() {
        let holders = (0..oddball::MAX_BALLS)
            .filter_map(|number| memory.biped(oddball::ball_holder(memory, number)?));
        return nearest(here, game.balls(memory).chain(holders).map(|it| memory.position(it)));
    }
    // A juggernaut scores by hunting; any other carrier by keeping away.
    if oddball::is_juggernaut(memory) {
        return None;
    }
    let threat = nearest_enemy(situation, here)?;
    let safety = |place: &Vec3| place.distance(threat) - place.distance(here) * REFUGE_TRAVEL_COST;
    memory.spawn_points().max_by(|one, other| safety(one).total_cmp(&safety(other)))
}

fn vehicle_nearby(situation: &Situation, here: Vec3) -> Option<Object> {
    let Situation { memory, overrides, seating, me, .. } = *situation;
    let distance = |&ride: &Object| memory.position(ride).distance(here);
    let is_race = situation.game.game_type == GameType::Race;
    let is_worth_it = |&ride: &Object| {
        ride.kind == ObjectKind::Vehicle
            && distance(&ride) < if is_race { RACE_VEHICLE_DETOUR } else { VEHICLE_DETOUR }
            && memory.get(ride, object::VELOCITY).length() < MOVING_SPEED
            && memory.get(memory.definition(ride), tag::vehicle::FORWARD_SPEED) > 0.0
            && overrides.permits(me.index, ride)
            && seating.best_free_seat(memory, ride).is_some()
            && seating.riders(memory, ride).all(situation.teammate_test())
    };
    memory
        .units()
        .filter(is_worth_it)
        .min_by(|one, other| distance(one).total_cmp(&distance(other)))
}

fn item_nearby(situation: &Situation, here: Vec3) -> Option<Object> {
    let Situation { memory, overrides, biped, .. } = *situation;
    memory.all_objects().filter(|it| it.kind.is_item()).find(|&lying| {
        let offset = memory.get(lying, object::POSITION) - here;
        offset.length_squared() < ITEM_DETOUR * ITEM_DETOUR
            && offset.z.abs() < ITEM_DETOUR_HEIGHT
            && memory.flag(lying, object::AT_REST)
            && !memory.flag(lying, item::IN_INVENTORY)
            && is_wanted(memory, biped, lying)
            && memory.controller(biped).is_some_and(|owner| overrides.permits(owner.index, lying))
    })
}

/// A bot takes one fresh weapon from the map in a life, and any weapon when its own are empty.
fn is_wanted(memory: &GameMemory, biped: Object, lying: Object) -> bool {
    if lying.kind == ObjectKind::Equipment {
        return powerups::is_useful(memory, biped, lying);
    }
    if !memory.has_ammunition(lying) || memory.carried_like(biped, lying).is_some() {
        return false;
    }
    let own_weapons = || memory.weapons(biped).into_iter().flatten();
    let is_unarmed = own_weapons().all(|own| !memory.has_ammunition(own));
    let is_fresh = memory.get(lying, item::IGNORED_OBJECT) == ObjectId::NONE;
    let has_swapped = own_weapons().any(|own| own.origin == Origin::Map);
    is_unarmed || (is_fresh && !has_swapped)
}
