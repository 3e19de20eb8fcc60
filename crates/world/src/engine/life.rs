//! A player's course: entering the game, spawning, dying, changing team and leaving.

use sappsim_halo::layout::{object, player, tag, unit, variant};
use sappsim_halo::{ObjectId, ObjectKind};

use super::Engine;
use crate::rules::{deaths, loadout, respawn};
use crate::scripted::Overrides;
use crate::{
    Damage, DeathCause, Event, Fatality, Object, Origin, Player, PlayerIndex, Spawn, Stage, State,
    Team,
};

impl Engine<'_> {
    /// Brings a connected client into the game. They spawn when [`Self::spawn_player`] is called
    /// or at the next tick.
    pub fn enter(self, index: PlayerIndex) -> bool {
        self.with(|state| state.enter_game(index))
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

    /// Counts down every dead player's wait, and spawns those whose wait is over.
    pub(super) fn respawn_players(self) {
        if self.with(|state| state.players().all(|player| state.biped(player).is_some())) {
            return;
        }
        for index in PlayerIndex::all() {
            let is_due = self.with(|state| {
                let Some(player) = state.player(index) else { return false };
                respawn::count_down(&mut state.memory, player)
            });
            if is_due {
                self.spawn_player(index);
            }
        }
    }

    /// Gives a biped to a player who has none and is not waiting out a respawn time.
    pub fn spawn_player(self, index: PlayerIndex) -> Option<()> {
        let newcomer = self.with(|state| state.player(index))?;
        let spawn = self.with(|state| biped_spawn(state, newcomer))?;
        let biped = self.spawn_as(spawn, Some(ObjectKind::Biped))?;
        self.with(|state| {
            if state.player(index) == Some(newcomer) && state.biped(newcomer).is_none() {
                respawn::give_biped(&mut state.memory, newcomer, biped);
            } else {
                state.delete(biped.id);
            }
        });
        self.equip(biped.id);

        let is_in_biped = || self.with(|state| state.living(index) == Some((newcomer, biped)));
        if !is_in_biped() {
            return None;
        }
        self.tell(Event::Spawning(index));
        if !is_in_biped() {
            return None;
        }
        self.with(|state| {
            // A script may have moved or turned the biped.
            state.aim(index, state.get(biped, object::FORWARD));
            state.set(newcomer, player::POSITION, state.position(biped));
            state.memory.pose(biped);
        });
        self.tell(Event::Spawned(index));
        Some(())
    }

    /// Gives a new biped its starting grenades and weapons.
    fn equip(self, id: ObjectId) {
        let weapons = self.with(|state| {
            let Some(biped) = state.object(id) else { return Vec::new() };
            let loadout =
                loadout::starting_loadout(&state.memory, &mut state.random, state.game.game_type);
            state.set(biped, unit::GRENADES, loadout.grenades);
            loadout.weapons
        });
        for weapon in weapons {
            self.arm(id, weapon);
        }
    }

    /// Kills a player outright, with nobody to blame.
    pub fn kill(self, index: PlayerIndex) {
        self.die(index, DeathCause::Unknown, None);
    }

    pub(super) fn die(self, index: PlayerIndex, cause: DeathCause, blow: Option<Damage>) {
        let Some((victim, biped)) = self.with(|state| state.living(index)) else { return };
        let death = self.with(|state| {
            let overrides = Overrides::of(&state.scripted);
            deaths::count_death(&mut state.memory, &state.game, overrides, victim, biped, cause)
        });
        let Some(death) = death else { return };
        self.with(|state| {
            if matches!(cause, DeathCause::Enemy(_)) {
                state.tally.kills += 1;
            }
            if let Some(rules) = &mut state.scripted {
                let assists = death.assists.clone();
                let fatality =
                    Fatality { biped: biped.id, victim: Some(index), cause, assists, blow };
                rules.fatalities.push(fatality);
            }
        });
        self.tell(Event::Died(death));

        let Some(corpse) = self.with(|state| state.object(biped.id)) else { return };
        self.leave_corpse(corpse);
        for grenade in self.with(|state| deaths::dropped_grenades(state, corpse)) {
            self.spawn(grenade);
        }
    }

    /// Kills a biped that is no player's. Only a script that has the rules hears of it.
    pub(super) fn kill_unowned(self, biped: Object, blow: Option<Damage>) {
        self.with(|state| {
            if let Some(rules) = &mut state.scripted {
                rules.fatalities.push(Fatality::without_player(biped.id, blow));
            }
        });
        self.kill_silently(biped);
    }

    /// Makes a corpse of a biped, with no death counted and no grenades dropped.
    pub(super) fn kill_silently(self, biped: Object) {
        self.with(|state| deaths::mark_dead(&mut state.memory, biped));
        self.leave_corpse(biped);
    }

    /// Parts a dead biped from its player and its weapons.
    fn leave_corpse(self, biped: Object) {
        self.with(|state| {
            if let Some(victim) = state.controller(biped) {
                state.leave_biped(victim);
            }
            state.set_flag(biped, object::GARBAGE, true);
            let drops_nothing = state.flag(biped, unit::DROPS_NOTHING);
            for weapon in state.weapons(biped).into_iter().flatten() {
                state.memory.take_from_holder(weapon);
                let is_worthless = drops_nothing || !state.has_ammunition(weapon);
                if is_worthless && weapon.origin != Origin::Objective {
                    state.delete(weapon.id);
                }
            }
        });
    }

    /// Moves a player to the other team, which kills them.
    pub fn switch_team(self, index: PlayerIndex) {
        let Some(player) = self.with(|state| state.player(index)) else { return };
        self.with(|state| state.memory.set_team(player, state.team(index).other()));
        self.tell(Event::SwitchedTeam(index));
        self.kill(index);
    }

    /// Whether the variant lets a client move to `team` of their own accord.
    pub fn may_switch_to(self, team: Team) -> bool {
        self.with(|state| {
            let unbalances = state.team_size(team) >= state.team_size(team.other());
            state.has_teams() && !(state.rule(variant::AUTO_BALANCE) && unbalances)
        })
    }
}

/// The player's next biped as it is to be made, if they may spawn now.
fn biped_spawn(state: &mut State, newcomer: Player) -> Option<Spawn> {
    let memory = &state.memory;
    let overrides = Overrides::of(&state.scripted);
    if state.stage() != Stage::Playing || !respawn::may_spawn(memory, overrides, newcomer) {
        return None;
    }
    let (position, yaw) = respawn::choose_point(
        memory,
        &mut state.random,
        overrides,
        state.game.game_type,
        newcomer,
    )?;
    let tag = memory.get(memory.global(tag::globals::MULTIPLAYER), tag::multiplayer::BIPED).id;
    Some(Spawn { player: Some(newcomer.index), ..Spawn::new(tag, position, yaw, Origin::Play) })
}
