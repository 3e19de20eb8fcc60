//! Where a bot wants to be: the objective first, then whatever is worth a detour.

use glam::Vec3;
use sappsim_halo::layout::{ctf_options, item, object, player, tag};
use sappsim_halo::variant::GameType;
use sappsim_halo::{ObjectId, ObjectKind};

use crate::{Object, Origin, Player, State};

/// How near an enemy has to be before a bot opens fire.
const HUNTING_RANGE: f32 = 18.0;
const WORKING_RANGE: f32 = 7.0;
const RACING_RANGE: f32 = 1.5;

const LANE_WIDTH: f32 = 24.0;
/// Lanes run together this far from their goal.
const LANE_END: f32 = 10.0;

const PATROL_TICKS: usize = 600;
const ITEM_DETOUR: f32 = 3.5;
const VEHICLE_DETOUR: f32 = 14.0;
/// A shorter way is walked.
const DRIVING_DISTANCE: f32 = 35.0;

#[derive(Clone, Copy)]
pub struct Plan {
    pub goal: Vec3,
    pub errand: Errand,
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

pub fn plan(state: &mut State, me: Player, biped: Object, may_ride: bool) -> Plan {
    let here = state.position(biped);
    let arrive = |goal| Plan { goal, errand: Errand::Arrive, range: WORKING_RANGE };
    let objective = match state.game_type {
        GameType::Ctf => flag_goal(state, me, biped).map(arrive),
        GameType::Oddball => ball_goal(state, me, here).map(arrive),
        GameType::King => {
            Some(arrive(state.hill_center() + crate::state::heading(me.slot() as f32 * 2.4) * 0.7))
        }
        GameType::Race => nearest(here, state.next_checkpoints(me).map(|it| it.1))
            .map(|goal| Plan { goal, errand: Errand::Pass, range: RACING_RANGE }),
        GameType::Slayer => {
            state.scripted.as_ref().and_then(|it| it.lures[me.index.machine()]).map(arrive)
        }
    };
    // When each plays for themselves, only the keen go after a hill or a ball from afar.
    let is_contest = !state.has_teams()
        && match state.scripted {
            Some(_) => !is_carrying(state, biped),
            None => state.is_timed() && state.ball_of(me).is_none(),
        };
    let objective =
        objective.map(|plan| match is_contest && plan.goal.distance(here) > keenness(me) {
            true => arrive(patrol(state, me).unwrap_or(plan.goal)),
            false => plan,
        });
    let plan =
        objective.unwrap_or_else(|| Plan { range: HUNTING_RANGE, ..arrive(prey(state, me, here)) });
    if state.vehicle(biped).is_some() {
        return plan;
    }
    let is_far = here.distance(plan.goal) > DRIVING_DISTANCE;
    let detour =
        (may_ride && is_far).then(|| vehicle_nearby(state, me, here)).flatten().or_else(|| {
            (here.distance(plan.goal) > ITEM_DETOUR && !is_carrying(state, biped))
                .then(|| item_nearby(state, biped, here))?
        });
    detour.map_or(plan, |it| Plan { goal: state.position(it), errand: Errand::Use(it.id), ..plan })
}

/// From how far a bot goes for a contested objective, and does not patrol.
fn keenness(me: Player) -> f32 {
    if me.slot().is_multiple_of(3) { f32::INFINITY } else { 3.0 }
}

/// Bends a long way to one side, each bot by its own amount, so that not all meet in the middle.
fn by_own_lane(state: &State, me: Player, here: Vec3, goal: Vec3) -> Vec3 {
    let lane = [0.3, 1.0, 0.65][me.slot() / 2 % 3];
    let width = ((here.distance(goal) - LANE_END) * 0.6).clamp(0.0, LANE_WIDTH) * lane;
    let bent = goal + (goal - here).cross(Vec3::Z).normalize_or_zero() * width;
    if state.level.is_outside(bent) { goal } else { bent }
}

fn nearest(here: Vec3, places: impl Iterator<Item = Vec3>) -> Option<Vec3> {
    places.min_by(|one, other| one.distance_squared(here).total_cmp(&other.distance_squared(here)))
}

fn is_carrying(state: &State, biped: Object) -> bool {
    state.held_weapon(biped).is_some_and(|held| state.must_be_readied(held))
}

pub fn enemies(state: &State, me: Player) -> impl Iterator<Item = (Player, Object)> {
    let is_teammate = state.teammate_test(me);
    let others =
        state.players().filter(move |&other| other.index != me.index && !is_teammate(other));
    others.filter_map(|other| state.living(other.index))
}

/// A spawn point that changes now and then.
fn patrol(state: &State, me: Player) -> Option<Vec3> {
    let count = state.spawn_points().count().max(1);
    state.spawn_points().nth((state.ticks() as usize / PATROL_TICKS + me.slot() * 5) % count)
}

/// The assigned target, else the nearest enemy, else somewhere to look for one.
fn prey(state: &State, me: Player, here: Vec3) -> Vec3 {
    let assigned = enemies(state, me).find(|(other, _)| other.id == state.get(me, player::TARGET));
    assigned
        .map(|(_, biped)| state.position(biped))
        .or_else(|| nearest(here, enemies(state, me).map(|(_, biped)| state.position(biped))))
        .or_else(|| patrol(state, me))
        .unwrap_or(here)
}

fn flag_goal(state: &State, me: Player, biped: Object) -> Option<Vec3> {
    let wanted_team = state.flag_carried_by(state.team(me.index));
    let (wanted, guarded) = (state.team_flag(wanted_team), state.team_flag(wanted_team.other()));
    let goal = state.flag_stand(wanted_team.other());
    let here = state.position(biped);
    let stolen = guarded.filter(|_| state.is_flag_away(wanted_team.other()));
    // A dropped flag that cannot be returned by touch is not worth standing on.
    let stolen = stolen
        .filter(|&it| state.parent(it).is_some() || !state.option(ctf_options::FLAG_MUST_RESET));
    let stolen = stolen.map(|flag| state.position(flag));
    match wanted.map(|flag| (state.parent(flag), state.position(flag))) {
        Some((Some(carrier), _)) if carrier == biped => {
            goal.map(|goal| by_own_lane(state, me, here, goal))
        }
        Some((Some(_), escort)) => stolen.or(Some(escort + Vec3::X * 1.5)),
        Some((None, lying)) => {
            // Going back for the own flag is worth it only when it is much the nearer.
            stolen
                .filter(|own| own.distance(here) < lying.distance(here) * 0.3)
                .or(Some(by_own_lane(state, me, here, lying)))
        }
        None => stolen,
    }
}

fn ball_goal(state: &State, me: Player, here: Vec3) -> Option<Vec3> {
    if state.ball_of(me).is_some() {
        // A juggernaut scores by hunting; anyone else by keeping away.
        let threat = nearest(here, enemies(state, me).map(|(_, biped)| state.position(biped)))?;
        let safety = |place: &Vec3| place.distance(threat) - place.distance(here) * 0.7;
        let refuge =
            state.spawn_points().max_by(|one, other| safety(one).total_cmp(&safety(other)));
        return refuge.filter(|_| !state.is_juggernaut());
    }
    let holders = (0..16).filter_map(|number| state.biped(state.ball_holder(number)?));
    nearest(here, state.balls().chain(holders).map(|it| state.position(it)))
}

fn vehicle_nearby(state: &State, me: Player, here: Vec3) -> Option<Object> {
    let is_worth_it = |&it: &Object| {
        it.kind == ObjectKind::Vehicle
            && state.position(it).distance(here) < VEHICLE_DETOUR
            && state.get(it, object::VELOCITY).length() < 0.03
            && state.get(state.definition(it), tag::vehicle::FORWARD_SPEED) > 0.0
            && state.permits(me.index, it)
            && state.best_free_seat(it).is_some()
            && state.riders(it).all(|rider| state.are_teammates(rider, me))
    };
    let distance = |it: &Object| state.position(*it).distance(here);
    state
        .objects
        .units
        .iter()
        .copied()
        .filter(is_worth_it)
        .min_by(|one, other| distance(one).total_cmp(&distance(other)))
}

fn item_nearby(state: &State, biped: Object, here: Vec3) -> Option<Object> {
    state.all_objects().filter(|it| it.kind.is_item()).find(|&it| {
        let offset = state.get(it, object::POSITION) - here;
        offset.length_squared() < ITEM_DETOUR * ITEM_DETOUR
            && offset.z.abs() < 0.6
            && state.flag(it, object::AT_REST)
            && !state.flag(it, item::IN_INVENTORY)
            && is_wanted(state, biped, it)
            && state.controller(biped).is_some_and(|me| state.permits(me.index, it))
    })
}

fn is_wanted(state: &State, biped: Object, lying: Object) -> bool {
    if lying.kind == ObjectKind::Equipment {
        return state.can_consume(biped, lying);
    }
    // What has been dropped is a cast-off, unless the bot's own weapons are empty.
    let is_unarmed =
        state.weapons(biped).into_iter().flatten().all(|own| !state.has_ammunition(own));
    let is_fresh = state.get(lying, item::IGNORED_OBJECT) == ObjectId::NONE;
    let has_swapped =
        state.weapons(biped).into_iter().flatten().any(|own| own.origin == Origin::Map);
    state.has_ammunition(lying)
        && state.carried_like(biped, lying).is_none()
        && (is_unarmed || (is_fresh && !has_swapped))
}
