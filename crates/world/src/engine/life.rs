//! A player's course: entering the game, spawning, dying, changing team and leaving.

use sappsim_halo::layout::{object, player, tag, unit, variant};
use sappsim_halo::{ObjectKind, PlayerId};

use super::{Engine, Spawn};
use crate::{
    Damage, Death, DeathCause, Event, Fatality, Object, Origin, Player, PlayerIndex, Stage, State,
    Team,
};

const RESPAWN_TICKS: [i32; 2] = [90, 9000];
const COMBO_TICKS: i16 = 120;
const MAX_GROWTH_STEPS: i32 = 5;

impl Engine<'_> {
    /// Brings a connected client into the game. They spawn when [`Self::spawn_player`] is called
    /// or at the next tick.
    pub fn enter(self, index: PlayerIndex) -> bool {
        self.with(|state| state.add_to_table(index).is_some())
    }

    /// Takes a client out of the game and off the server.
    pub fn remove(self, index: PlayerIndex) {
        self.with(|state| {
            if let Some(biped) = state.player(index).and_then(|leaver| state.biped(leaver)) {
                state.delete(biped.id);
            }
            state.disconnect(index);
        });
    }

    pub(super) fn await_respawn(self, index: PlayerIndex) {
        let is_due = self.with(|state| {
            let waiting = state.player(index).filter(|&it| state.biped(it).is_none())?;
            state.update(waiting, player::RESPAWN_TICKS, |ticks| ticks.saturating_sub(1).max(0));
            Some(state.get(waiting, player::RESPAWN_TICKS) == 0)
        });
        if is_due == Some(true) {
            self.spawn_player(index);
        }
    }

    /// Gives a biped to a player who has none and is not waiting out a respawn time.
    pub fn spawn_player(self, index: PlayerIndex) -> Option<()> {
        let (newcomer, spawn) = self.with(|state| {
            let newcomer = state.player(index).filter(|&it| state.can_spawn(it))?;
            let (position, yaw) = state.choose_spawn(newcomer)?;
            let tag =
                state.get(state.global(tag::globals::MULTIPLAYER), tag::multiplayer::BIPED).id;
            Some((
                newcomer,
                Spawn { player: Some(index), ..Spawn::new(tag, position, yaw, Origin::Play) },
            ))
        })?;
        let biped = self.spawn_as(spawn, Some(ObjectKind::Biped))?;
        self.with(|state| {
            if state.player(index) == Some(newcomer) && state.biped(newcomer).is_none() {
                state.embody(newcomer, biped);
            } else {
                state.delete(biped.id);
            }
        });
        self.equip(biped.id);

        let is_in_biped =
            || self.with(|state| (state.living(index) == Some((newcomer, biped))).then_some(()));
        is_in_biped()?;
        self.tell(Event::Spawning(index));
        is_in_biped()?;
        self.with(|state| {
            // A script may have moved or turned the biped.
            state.aim(index, state.get(biped, object::FORWARD));
            state.set(newcomer, player::POSITION, state.position(biped));
            state.pose(biped);
        });
        self.tell(Event::Spawned(index));
        Some(())
    }

    /// Kills a player outright, with nobody to blame.
    pub fn kill(self, index: PlayerIndex) {
        self.die(index, DeathCause::Unknown, None);
    }

    pub(super) fn die(self, index: PlayerIndex, cause: DeathCause, blow: Option<Damage>) {
        let Some((biped, death)) = self.with(|state| state.count_death(index, cause)) else {
            return;
        };
        let fatality = || Fatality {
            biped: biped.id,
            victim: Some(index),
            cause,
            assists: death.assists.clone(),
            blow,
        };
        self.with(|state| state.note_fatality(fatality));
        self.tell(Event::Died(death));
        let grenades = self.with(|state| state.leave_corpse(state.object(biped.id)?));
        for grenade in grenades.into_iter().flatten() {
            self.spawn(grenade);
        }
    }

    /// Moves a player to the other team, which kills them.
    pub fn switch_team(self, index: PlayerIndex) {
        if self
            .with(|state| {
                state.player(index).map(|it| state.set_team(it, state.team(index).other()))
            })
            .is_some()
        {
            self.tell(Event::SwitchedTeam(index));
            self.kill(index);
        }
    }

    /// Whether the variant lets a client move to `team` of their own accord.
    pub fn may_switch_to(self, team: Team) -> bool {
        self.with(|state| {
            let unbalances = state.team_size(team) >= state.team_size(team.other());
            state.has_teams() && !(state.rule(variant::AUTO_BALANCE) && unbalances)
        })
    }
}

impl State {
    pub(crate) fn is_out_of_lives(&self, of: Player) -> bool {
        let lives = self.rule(variant::LIVES);
        lives > 0 && i32::from(self.get(of, player::DEATHS)) >= lives
    }

    fn can_spawn(&self, waiting: Player) -> bool {
        let is_waiting =
            self.biped(waiting).is_none() && self.get(waiting, player::RESPAWN_TICKS) <= 0;
        is_waiting
            && self.stage == Stage::Playing
            && !self.is_out_of_lives(waiting)
            && !self.is_odd_man_out(waiting)
    }

    /// The latest of a team's dead stays out until a teammate dies too.
    fn is_odd_man_out(&self, waiting: Player) -> bool {
        let has_living_teammate =
            self.all_living().any(|(other, _)| self.are_teammates(waiting, other));
        self.get(waiting, player::ODD_MAN_OUT) && has_living_teammate
    }

    pub(super) fn embody(&mut self, newcomer: Player, biped: Object) {
        self.set(newcomer, player::BIPED, biped.id);
        self.set(newcomer, player::ODD_MAN_OUT, false);
        self.set(biped, unit::PLAYER, newcomer.id);
        self.set_flag(biped, unit::CONTROLLED, true);
        self.set_flag(biped, unit::CONTROLLABLE, true);
        self.set_flag(biped, unit::CAMOUFLAGED, self.rule_flag(variant::INVISIBLE_PLAYERS));
        if self.rule_flag(variant::NO_SHIELDS) {
            self.set(biped, object::MAX_SHIELD, 0.0);
            self.set(biped, object::SHIELD, 0.0);
        }
    }

    fn count(&mut self, of: Player, figure: sappsim_halo::memory::Field<i16>) {
        self.update(of, figure, |count| count.wrapping_add(1));
    }

    fn count_death(&mut self, index: PlayerIndex, cause: DeathCause) -> Option<(Object, Death)> {
        let (victim, biped) = self.living(index)?;
        self.mark_dead(biped);
        self.count(victim, player::DEATHS);
        let mut assists = Vec::new();
        match cause {
            DeathCause::Enemy(killer) => {
                let killer = self.player(killer)?;
                self.count_kill(killer);
                for helper in self.assisters(victim, biped, killer) {
                    self.count(helper, player::ASSISTS);
                    assists.push(helper.index);
                }
            }
            DeathCause::Teammate(traitor) => {
                let traitor = self.player(traitor)?;
                self.count(traitor, player::BETRAYALS);
                self.count(traitor, player::UNCHARGED_BETRAYALS);
            }
            DeathCause::Suicide => self.count(victim, player::SUICIDES),
            DeathCause::Vehicle | DeathCause::Unknown => {}
        }
        let killer_scored = self.score_death(victim, cause);
        self.start_respawn_wait(victim, cause);
        Some((biped, Death { victim: index, cause, assists, killer_scored }))
    }

    /// Makes a corpse of a biped, with no death counted and no grenades dropped.
    pub(super) fn fell(&mut self, biped: Object) {
        self.mark_dead(biped);
        self.leave_corpse(biped);
    }

    fn mark_dead(&mut self, biped: Object) {
        self.set_flag(biped, object::DEAD, true);
        self.set(biped, object::HEALTH, 0.0);
        self.set(biped, object::SHIELD, 0.0);
        self.set(biped, unit::DEATH_TICK, self.ticks());
    }

    fn count_kill(&mut self, killer: Player) {
        let combo = self.combo(killer);
        self.tally.kills += 1;
        self.count(killer, player::KILLS);
        self.count(killer, player::STREAK);
        self.set(killer, player::COMBO, combo.saturating_add(1));
        self.set(killer, player::LAST_KILL_TICK, self.ticks() as i16);
        // Kills work respawn growth off again.
        let step = self.rule(variant::RESPAWN_GROWTH);
        self.update(killer, player::RESPAWN_GROWTH, |growth| growth.saturating_sub(step).max(0));
    }

    /// The kills in the player's current run, each within four seconds of the last.
    pub fn combo(&self, of: Player) -> i16 {
        let since = (self.ticks() as i16).wrapping_sub(self.get(of, player::LAST_KILL_TICK));
        if (0..=COMBO_TICKS).contains(&since) { self.get(of, player::COMBO) } else { 0 }
    }

    pub(super) fn start_respawn_wait(&mut self, victim: Player, cause: DeathCause) {
        let (step, growth) =
            (self.rule(variant::RESPAWN_GROWTH), self.get(victim, player::RESPAWN_GROWTH));
        let betrayals = i32::from(self.get(victim, player::UNCHARGED_BETRAYALS));
        let delays = [
            self.rule(variant::RESPAWN_TIME),
            growth,
            if cause == DeathCause::Suicide { self.rule(variant::SUICIDE_PENALTY) } else { 0 },
            betrayals.saturating_mul(self.rule(variant::BETRAYAL_PENALTY)),
        ];
        let ticks = delays
            .into_iter()
            .fold(0, i32::saturating_add)
            .clamp(RESPAWN_TICKS[0], RESPAWN_TICKS[1]);
        self.set(victim, player::RESPAWN_TICKS, ticks);
        let grown = growth.saturating_add(step).min(step.saturating_mul(MAX_GROWTH_STEPS));
        self.set(victim, player::RESPAWN_GROWTH, grown);
        self.set(victim, player::UNCHARGED_BETRAYALS, 0);
        self.set(victim, player::LAST_DEATH_TICK, self.ticks());
        self.set(victim, player::LAST_KILL_TICK, -1);
        self.set(victim, player::TARGET, PlayerId::NONE);
        self.set(victim, player::STREAK, 0);
        self.set(victim, player::COMBO, 0);
        if self.rule(variant::ODD_MAN_OUT) {
            for teammate in
                self.players().filter(|&it| self.are_teammates(it, victim)).collect::<Vec<_>>()
            {
                self.set(teammate, player::ODD_MAN_OUT, teammate == victim);
            }
        }
    }

    /// Parts a dead biped from its player and its weapons. Returns the grenades that it drops.
    fn leave_corpse(&mut self, biped: Object) -> Option<Vec<Spawn>> {
        if let Some(victim) = self.controller(biped) {
            self.unseat(victim);
            self.part_from_biped(victim);
        }
        self.set_flag(biped, object::GARBAGE, true);
        let drops_nothing = self.flag(biped, unit::DROPS_NOTHING);
        for weapon in self.weapons(biped).into_iter().flatten() {
            self.take_from_holder(weapon);
            if weapon.origin != Origin::Objective && (drops_nothing || !self.has_ammunition(weapon))
            {
                self.delete(weapon.id);
            }
        }
        let position = self.position(biped) + glam::Vec3::Z * 0.3;
        let grenades = (0..2).flat_map(|kind| {
            let tag = self.get(self.grenade_definition(kind), tag::grenade::EQUIPMENT).id;
            let count = self.get(biped, unit::GRENADES.at(kind)).clamp(0, 4) as usize;
            std::iter::repeat_n(Spawn::new(tag, position, 0.0, Origin::Play), count)
        });
        (!drops_nothing && !self.rule_flag(variant::INFINITE_GRENADES)).then(|| grenades.collect())
    }
}
