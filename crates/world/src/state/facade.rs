//! The host's way to each resource. Every method here only forwards.

use glam::Vec3;
use sappsim_halo::map::Primitive;
use sappsim_halo::memory::{Field, Flag, Value};
use sappsim_halo::variant::GameType;
use sappsim_halo::{Address, ObjectId, TagId};

use super::{Stage, State};
use crate::games::{ctf, king, race};
use crate::rules::{damage, deaths, powerups, respawn, teams};
use crate::scripted::Overrides;
use crate::{Lack, Object, Player, PlayerIndex, RayHit, Solid, Team, rays};

/// Writes to memory. Through `DerefMut`, `state.set(a, field, state.get(b, field))` would not compile.
impl State {
    #[inline(always)]
    pub fn set<T: Value>(&mut self, owner: impl Into<Address>, field: Field<T>, value: T) {
        self.memory.set(owner, field, value);
    }

    #[inline(always)]
    pub fn update<T: Value>(
        &mut self,
        owner: impl Into<Address>,
        field: Field<T>,
        change: impl FnOnce(T) -> T,
    ) {
        self.memory.update(owner, field, change);
    }

    #[inline(always)]
    pub fn set_flag(&mut self, owner: impl Into<Address>, flag: Flag, on: bool) {
        self.memory.set_flag(owner, flag, on);
    }

    /// Sets a member of both copies of the network player.
    pub fn set_network_field<T: Value + Clone>(&mut self, of: Player, field: Field<T>, value: T) {
        self.memory.set_network_field(of, field, value);
    }

    /// Moves an object, or the vehicle that it sits in, and lets it fall from there.
    pub fn teleport(&mut self, moved: Object, position: Vec3) {
        self.memory.teleport(moved, position);
    }
}

/// The terrain, and rays.
impl State {
    pub fn solids(&self) -> &[Solid] {
        self.terrain.solids()
    }

    /// Changes one of [`Self::solids`], and wakes whatever may have been resting on it.
    pub fn change_solid(&mut self, index: usize, change: impl FnOnce(&mut Primitive)) {
        self.terrain.change_solid(&mut self.memory, index, change);
    }

    /// What a script's ray meets first: the map, or any object that lies or stands in the open.
    pub fn intersect(&self, origin: Vec3, vector: Vec3, ignored: ObjectId) -> Option<RayHit> {
        rays::intersect(&self.memory, &self.terrain, origin, vector, ignored)
    }

    /// Loads another of the map's BSPs. Returns whether it has that one.
    pub fn switch_bsp(&mut self, index: usize) -> bool {
        let has_it = index < self.level.bsp_count();
        if has_it && index != self.terrain.bsp_index() {
            self.terrain.switch_bsp(&mut self.memory, index);
        }
        has_it
    }

    /// Whether the BSP that is loaded has a floor below `point`, however far.
    pub fn is_above_floor(&self, point: Vec3) -> bool {
        self.terrain.structure().is_above_floor(point)
    }

    /// What the map lacks for the game that is running, if anything.
    pub fn lack(&self) -> Option<Lack> {
        Lack::find(&self.memory, self.game.game_type)
    }

    /// What a unit is looking at, however far.
    pub fn looked_at(&self, looker: Object) -> Option<RayHit> {
        rays::looked_at(&self.memory, &self.terrain, looker)
    }
}

/// Seats.
impl State {
    /// Every vehicle and seat that the player holds, the latest last.
    pub fn seats(&self, of: Player) -> &[(ObjectId, usize)] {
        self.seating.seats(of.index)
    }

    pub fn occupant(&self, of: Object, seat: usize) -> Option<Player> {
        self.seating.occupant(&self.memory, of, seat)
    }

    /// The driver's seat if it is free, else a gunner's, else any.
    pub fn best_free_seat(&self, of: Object) -> Option<usize> {
        self.seating.best_free_seat(&self.memory, of)
    }
}

/// The rules that every game type shares.
impl State {
    pub(crate) fn overrides(&self) -> Overrides<'_> {
        Overrides::of(&self.scripted)
    }

    pub fn are_teammates(&self, one: Player, other: Player) -> bool {
        teams::are_teammates(&self.memory, self.overrides(), one, other)
    }

    /// Whether a script that has the rules lets a player take or board an object.
    pub fn permits(&self, taker: PlayerIndex, wanted: Object) -> bool {
        self.overrides().permits(taker, wanted)
    }

    /// Rolls a damage tag. `strength` blends from its lower bound, at 0, to its upper range, at 1.
    pub fn roll_damage(&mut self, id: TagId, strength: f32) -> f32 {
        damage::roll(&self.memory, &mut self.random, id, strength)
    }

    /// Camouflages a living player who has none. Zero ticks or fewer last until death.
    pub fn camouflage(&mut self, index: PlayerIndex, ticks: i32) {
        powerups::camouflage(&mut self.memory, index, ticks);
    }

    /// The kills in the player's current run, each within four seconds of the last.
    pub fn combo(&self, of: Player) -> i16 {
        deaths::combo(&self.memory, of)
    }

    /// Whether all who have lives left are on one side.
    pub fn has_one_side_left(&self) -> bool {
        respawn::has_one_side_left(&self.memory)
    }
}

/// The game type.
impl State {
    /// The game type of the game that is loaded.
    pub fn game_type(&self) -> Option<GameType> {
        (self.stage != Stage::Idle).then_some(self.game.game_type)
    }

    /// The score as the engine keeps it: in ticks, where the game is timed.
    pub fn score(&self, of: Player) -> i32 {
        self.game.score(&self.memory, of)
    }

    pub fn set_score(&mut self, of: Player, score: i32) {
        self.game.set_score(&mut self.memory, of, score);
    }

    pub fn team_score(&self, team: usize) -> i32 {
        self.game.team_score(&self.memory, team)
    }

    pub fn set_team_score(&mut self, team: usize, score: i32) {
        self.game.set_team_score(&mut self.memory, team, score);
    }

    pub fn set_score_limit(&mut self, limit: i32) {
        self.game.set_score_limit(&mut self.memory, limit);
    }

    /// Whether scores are lengths of time.
    pub fn is_timed(&self) -> bool {
        self.game.is_timed(&self.memory)
    }

    /// Whether a player or a team has reached the score limit.
    pub fn is_score_limit_reached(&self) -> bool {
        self.game.is_score_limit_reached(&self.memory)
    }

    pub fn flag_stand(&self, team: Team) -> Option<Vec3> {
        ctf::flag_stand(&self.memory, team)
    }

    pub fn team_flag(&self, team: Team) -> Option<Object> {
        ctf::team_flag(&self.memory, team)
    }

    pub fn hill_center(&self) -> Vec3 {
        king::hill_center(&self.memory)
    }

    pub fn balls(&self) -> impl Iterator<Item = Object> {
        self.game.balls(&self.memory)
    }

    /// The checkpoints that would count if the player reached them now, and where they are.
    pub fn next_checkpoints(&self, of: Player) -> impl Iterator<Item = (usize, Vec3)> {
        race::next_checkpoints(&self.memory, &self.game, of)
    }
}

#[cfg(test)]
mod tests {
    use sappsim_halo::layout::variant;
    use sappsim_halo::{Edition, Memory};

    use super::*;

    /// Each of these would stop compiling if its method or field were reached through `DerefMut`.
    #[test]
    fn a_write_can_take_its_arguments_from_the_state() {
        let state = &mut State::new(Edition::Ce, 1);
        state.memory.write(state.image.gravity, 1f32);
        state.memory.write(state.image.gravity, state.gravity() + 1.0);
        state.set(state.image.variant, variant::LIVES, state.gravity() as i32);

        let memory: &mut Memory = &mut state.memory;
        assert_eq!(memory.get(state.image.variant, variant::LIVES), 2);
    }
}
