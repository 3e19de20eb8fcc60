//! Capture the flag, with its assault and single-flag forms.

use glam::Vec3;
use sappsim_halo::ObjectId;
use sappsim_halo::layout::{ctf, ctf_options, item, object, tag};
use sappsim_halo::map::marker;

use super::GameTypeState;
use super::scores::count_objective;
use crate::{GameMemory, Object, Origin, Player, Spawn, Switches, Team};

const CAPTURE_RADIUS: f32 = 1.0;
/// A flag that lies this long goes home.
const RESET_TICKS: i32 = 510;

/// A player's objective figures.
const GRABS: usize = 0;
const RETURNS: usize = 1;
pub(super) const CAPTURES: usize = 2;

/// Finds the flag stands, and returns the teams that start with a flag.
pub fn set_up(memory: &mut GameMemory) -> &'static [Team] {
    let globals = memory.image.ctf;
    for team in Team::BOTH {
        let stand = memory.markers(marker::CTF_FLAG).find(|stand| stand.usage == team as i16);
        let address = stand.map(|stand| stand.address).unwrap_or_default();
        memory.set(globals, ctf::STANDS.at(team as usize), address);
    }
    let round_ticks = memory.option(ctf_options::SINGLE_FLAG_TICKS);
    memory.set(globals, ctf::SINGLE_FLAG_TICKS, round_ticks);
    if round_ticks > 0 { &[Team::Red] } else { &Team::BOTH }
}

/// The team's flag as it is to be made, if the map has a stand for it.
pub fn flag_spawn(memory: &GameMemory, team: Team) -> Option<Spawn> {
    let tag = memory.get(memory.global(tag::globals::MULTIPLAYER), tag::multiplayer::FLAG).id;
    Some(Spawn::new(tag, flag_stand(memory, team)?, 0.0, Origin::Objective))
}

/// Makes a new object the team's flag.
pub fn adopt_flag(memory: &mut GameMemory, team: Team, flag: Object) {
    memory.set(flag, object::TEAM, team as i16);
    memory.set(memory.image.ctf, ctf::FLAGS.at(team as usize), flag.id);
    send_home(memory, team, flag);
}

/// It is read anew each time, since scripts move a base by writing through the stand's pointer.
pub fn flag_stand(memory: &GameMemory, team: Team) -> Option<Vec3> {
    let stand = memory.get(memory.image.ctf, ctf::STANDS.at(team as usize));
    (stand.0 != 0).then(|| memory.read(stand))
}

pub fn team_flag(memory: &GameMemory, team: Team) -> Option<Object> {
    memory.object(memory.get(memory.image.ctf, ctf::FLAGS.at(team as usize)))
}

pub fn is_flag_away(memory: &GameMemory, team: Team) -> bool {
    memory.get(memory.image.ctf, ctf::FLAG_AWAY.at(team as usize))
}

/// The team whose flag `carriers` carry: their own in assault, and otherwise the enemy's.
pub fn flag_carried_by(memory: &GameMemory, carriers: Team) -> Team {
    if memory.option(ctf_options::ASSAULT) { carriers } else { carriers.other() }
}

/// Returns whether the player takes the flag. Touching the one that they guard may return it.
pub fn touch_flag(
    memory: &mut GameMemory,
    toucher: Player,
    flag: Object,
    has_free_hands: bool,
) -> bool {
    let Some(owner) = Team::BOTH.into_iter().find(|&team| team_flag(memory, team) == Some(flag))
    else {
        return false;
    };
    if owner == flag_carried_by(memory, memory.team(toucher.index)) {
        if has_free_hands && !is_flag_away(memory, owner) {
            count_objective(memory, toucher, GRABS);
        }
        return has_free_hands;
    }
    if is_flag_away(memory, owner) && !memory.option(ctf_options::FLAG_MUST_RESET) {
        count_objective(memory, toucher, RETURNS);
        send_home(memory, owner, flag);
    }
    false
}

/// Plays one tick, and returns those who capture a flag in it.
pub fn play(memory: &mut GameMemory, game: &GameTypeState) -> Vec<Player> {
    let mut scorers = Vec::new();
    for owner in Team::BOTH {
        scorers.extend(watch_flag(memory, game, owner));
    }
    scorers
}

/// The end of a round of single-flag CTF.
pub struct FlagChange {
    pub old_flag: ObjectId,
    pub next_owner: Team,
}

/// Runs the single flag's timer. When its time is up or it is captured, the other team's turn comes.
pub fn count_down_single_flag(
    memory: &mut GameMemory,
    switches: Switches,
    is_captured: bool,
) -> Option<FlagChange> {
    let globals = memory.image.ctf;
    let round_ticks = memory.option(ctf_options::SINGLE_FLAG_TICKS);
    if round_ticks <= 0 {
        return None;
    }
    let owner = Team::BOTH[usize::from(memory.get(globals, ctf::SINGLE_FLAG_TEAM)) % 2];
    let left = memory.get(globals, ctf::SINGLE_FLAG_TICKS).saturating_sub(1).max(0);
    memory.set(globals, ctf::SINGLE_FLAG_TICKS, left);
    let is_overtime = is_flag_away(memory, owner) && !switches.forces_flag_reset;
    if !is_captured && (left > 0 || is_overtime) {
        return None;
    }
    let old_flag = memory.get(globals, ctf::FLAGS.at(owner as usize));
    memory.set(globals, ctf::FLAGS, [ObjectId::NONE; 2]);
    memory.set(globals, ctf::FLAG_AWAY, [false; 2]);
    memory.set(globals, ctf::SINGLE_FLAG_TICKS, round_ticks);
    memory.set(globals, ctf::SINGLE_FLAG_TEAM, owner.other() as u8);
    Some(FlagChange { old_flag, next_owner: owner.other() })
}

/// Returns whoever captures the team's flag in this tick.
fn watch_flag(memory: &mut GameMemory, game: &GameTypeState, owner: Team) -> Option<Player> {
    let flag = team_flag(memory, owner)?;
    let Some(holder) = memory.parent(flag) else {
        let idle_ticks = memory.ticks_since(flag, item::LAST_HELD_TICK);
        if is_flag_away(memory, owner) && idle_ticks > RESET_TICKS {
            send_home(memory, owner, flag);
        }
        return None;
    };
    memory.set(memory.image.ctf, ctf::FLAG_AWAY.at(owner as usize), true);
    let carrier = memory.controller(holder)?;
    if flag_carried_by(memory, memory.team(carrier.index)) != owner {
        return None;
    }
    let goal = flag_stand(memory, owner.other())?;
    let is_at_goal = memory.position(holder).distance(goal) < CAPTURE_RADIUS;
    let must_wait =
        memory.option(ctf_options::FLAG_AT_HOME_TO_SCORE) && is_flag_away(memory, owner.other());
    if !is_at_goal || must_wait {
        return None;
    }
    game.add_score(memory, carrier, 1);
    send_home(memory, owner, flag);
    Some(carrier)
}

fn send_home(memory: &mut GameMemory, team: Team, flag: Object) {
    memory.take_from_holder(flag);
    memory.teleport(flag, flag_stand(memory, team).unwrap_or_default());
    memory.set(flag, object::VELOCITY, Vec3::ZERO);
    memory.set_flag(flag, object::AT_REST, true);
    memory.set(flag, item::IGNORED_OBJECT, ObjectId::NONE);
    memory.set(memory.image.ctf, ctf::FLAG_AWAY.at(team as usize), false);
}
