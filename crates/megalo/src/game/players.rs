//! Players and teams, and what their traits and permissions ask of the world.

use glam::Vec3;
use sappsim_halo::layout::{magazine, player, tag, unit, weapon};
use sappsim_halo::{MAX_PLAYERS, ObjectId};
use sappsim_world::{Input, PlayerIndex, State, Treatment};

use super::Run;
use super::deaths::Death;
use super::shown::{Display, Shown};
use super::space::Shape;
use super::variables::Variables;
use crate::names::BUTTONS;
use crate::program::{NEUTRAL_TEAM, Scope, Value};
use crate::settings::{Species, Traits};

const BUTTON_COUNT: usize = 14;
/// Bots are told where to go once in this many ticks.
const LURE_TICKS: i32 = 15;
const AUTOMATIC_PICKUP_REACH: f32 = 0.6;

/// What a player and a team both have.
#[derive(Clone, Debug, Default)]
pub struct Party {
    pub variables: Variables,
    pub score: i16,
    pub stats: [i16; 4],
    pub shown: Display,
    pub rounds_won: i32,
    /// The points of a team's players who have left.
    pub banked: i32,
}

#[derive(Debug, Default)]
pub struct Player {
    pub party: Party,
    /// Of the latest client in this slot, whose variables outlast them.
    serial: Option<u32>,
    name: String,
    pub is_present: bool,
    /// The world's team, in a game with teams.
    side: Value,
    /// The team that the script has given them, in a game without.
    pub free_team: Value,
    pub money: i16,
    pub has_spawned: bool,
    /// The biped that they had when last seen.
    pub biped: Option<ObjectId>,
    pub death: Option<Death>,
    pub ability: Option<ObjectId>,
    /// A bit for each set of traits applied in this pass, and the same as the world last had it.
    pub traits: u16,
    traits_in_force: u16,
    presses: [u8; BUTTON_COUNT],
}

impl Player {
    pub fn passes_held(&self, button: &str) -> u8 {
        BUTTONS.position(button).map_or(0, |place| self.presses[place])
    }

    /// All but what outlasts a round is forgotten.
    pub fn start_round(&mut self, variables: Variables) {
        let Self {
            party: Party { stats, rounds_won, .. },
            serial,
            is_present,
            side,
            traits_in_force,
            ..
        } = *self;
        let party = Party { variables, stats, rounds_won, ..Party::default() };
        let name = std::mem::take(&mut self.name);
        *self = Self { party, serial, name, is_present, side, traits_in_force, ..Self::default() };
    }
}

pub fn index_of(slot: u8) -> Option<PlayerIndex> {
    PlayerIndex::from_number(i64::from(slot) + 1)
}

/// The slots of a set that has a bit for each.
pub fn slots_in(bits: u16) -> impl Iterator<Item = u8> {
    (0..MAX_PLAYERS as u8).filter(move |slot| bits >> slot & 1 == 1)
}

/// In the order of [`BUTTONS`].
fn buttons(input: Input) -> [bool; BUTTON_COUNT] {
    [
        input.jump,
        input.switch_grenade,
        input.switch_weapon,
        input.action,
        input.melee,
        input.flashlight,
        input.grenade,
        input.fire,
        input.crouch,
        input.zoom,
        false,
        input.secondary_fire,
        false,
        false,
    ]
}

impl Run<'_> {
    pub(crate) fn player(&mut self, value: Value) -> Option<&mut Player> {
        self.players.get_mut(usize::from(value.player()?))
    }

    pub(crate) fn on_player<T>(
        &self,
        value: Value,
        action: impl FnOnce(&mut State, sappsim_world::Player) -> Option<T>,
    ) -> Option<T> {
        self.engine.with(|state| action(state, state.player(index_of(value.player()?)?)?))
    }

    pub(crate) fn biped(&self, player: Value) -> Option<ObjectId> {
        self.on_player(player, |state, it| Some(state.living(it.index)?.1.id))
    }

    pub(super) fn name_of(&self, slot: u8) -> String {
        self.players[usize::from(slot)].name.clone()
    }

    /// A bit for each player in the game.
    pub(crate) fn present(&self) -> u16 {
        (0..).zip(&self.players).map(|(slot, player)| u16::from(player.is_present) << slot).sum()
    }

    pub(crate) fn members(&self, team: Value) -> u16 {
        let is_member = |slot| self.team_of_player(slot) == team;
        self.present()
            & (0..MAX_PLAYERS).map(|slot| u16::from(is_member(slot)) << slot).sum::<u16>()
    }

    fn team_of_player(&self, slot: usize) -> Value {
        if self.standing.has_teams { self.players[slot].side } else { self.players[slot].free_team }
    }

    /// A biped that has been given no team has its player's.
    pub(super) fn team_of(&mut self, owner: Value) -> Value {
        let Value::Object(id) = owner else {
            return owner.player().map_or(Value::None, |slot| self.team_of_player(slot.into()));
        };
        match self.body(id).map_or(Value::None, |body| body.team) {
            Value::None => self
                .carrier_of_biped(id)
                .map_or(Value::None, |slot| self.team_of_player(slot.into())),
            team => team,
        }
    }

    /// The world has two teams. Without teams, a script can use all eight.
    pub(super) fn is_in_match(&self, team: u8) -> bool {
        !self.standing.has_teams || team < 2 || team == NEUTRAL_TEAM
    }

    fn species(&self) -> Species {
        self.script.settings.species.or(self.assumed.species).unwrap_or_default()
    }

    pub(crate) fn is_monitor(&self, slot: u8) -> bool {
        slot == 0 && self.species() == Species::OneMonitor
    }

    pub(crate) fn is_elite(&self, slot: u8) -> bool {
        match self.species() {
            Species::ByTeam => self.team_of_player(slot.into()) == Value::Team(1),
            species => species == Species::Elite,
        }
    }

    pub(super) fn follow_players(&mut self) {
        for (slot, index) in PlayerIndex::all().enumerate() {
            let serial =
                self.engine.with(|state| state.player(index).and(state.connection_serial(index)));
            let game = &mut *self.game;
            let player = &mut game.players[slot];
            if player.is_present && serial != player.serial {
                player.is_present = false;
                player.death = Some(Death::by_quitting());
                if let Some(team) = player.side.team() {
                    game.teams[usize::from(team)].banked += i32::from(player.party.score);
                }
            }
            if serial.is_some() && !player.is_present {
                let party = Party {
                    variables: game.blank[Scope::Player as usize].clone(),
                    ..Party::default()
                };
                *player = Player {
                    party,
                    serial,
                    is_present: true,
                    name: self.engine.with(|state| state.name(index)),
                    ..Player::default()
                };
            }
            if serial.is_some() {
                player.side = Value::Team(self.engine.with(|state| state.team(index)) as u8);
            }
        }
    }

    pub(super) fn count_presses(&mut self) {
        for (player, index) in self.game.players.iter_mut().zip(PlayerIndex::all()) {
            for (passes, is_held) in
                player.presses.iter_mut().zip(buttons(self.engine.with(|state| state.input(index))))
            {
                *passes = if is_held { passes.saturating_add(1) } else { 0 };
            }
        }
    }

    /// Of the sets that are applied, the last that has a say decides.
    pub(super) fn trait_of<T>(&self, slot: u8, pick: impl Fn(&Traits) -> Option<T>) -> Option<T> {
        let player = &self.players[usize::from(slot)];
        let applied =
            self.script.traits.iter().rev().filter(|(index, _)| player.traits >> **index & 1 == 1);
        applied.map(|(_, traits)| traits).find_map(pick)
    }

    pub(crate) fn may_take_weapons(&self, slot: u8) -> bool {
        self.trait_of(slot, |traits| traits.weapon_pickup) != Some(false)
    }

    /// Hands the world what the script has decided in this tick.
    pub(super) fn instruct_world(&mut self) {
        for slot in slots_in(self.present()) {
            self.enforce_traits(slot);
        }
        let with = |run: &Self, key| -> Vec<_> {
            let bodies = run.bodies.iter().flatten();
            bodies
                .filter_map(|body| {
                    Some((body.id, body.data.as_ref()?.shown.get(key).last()?.clone()))
                })
                .collect()
        };
        let permitted = with(self, "pickup_permissions").into_iter();
        let permitted = permitted
            .filter_map(|(id, set)| Some((id, self.resolve(set.set(), Value::Object(id))?)))
            .collect();
        self.engine.with(|state| state.scripted.as_mut().map(|rules| rules.permitted = permitted));
        for (id, _) in
            with(self, "weapon_pickup_priority").into_iter().filter(|it| it.1.word() == "automatic")
        {
            self.offer_weapon(id);
        }
        if self.engine.with(|state| state.ticks()) % LURE_TICKS == 0 {
            let waypoints = with(self, "waypoint_visibility");
            for slot in 0..MAX_PLAYERS as u8 {
                self.lure(slot, &waypoints);
            }
        }
        self.publish_scores();
    }

    fn enforce_traits(&mut self, slot: u8) -> Option<()> {
        let share = |pick: fn(&Traits) -> Option<u16>| {
            self.trait_of(slot, pick).map_or(1.0, |percent| f32::from(percent) / 100.0)
        };
        let is_on = |pick: fn(&Traits) -> Option<bool>| self.trait_of(slot, pick) == Some(true);
        let treatment = Treatment {
            side: self.players[usize::from(slot)]
                .free_team
                .team()
                .filter(|&team| team != NEUTRAL_TEAM),
            damage_dealt: share(|it| it.damage_modifier),
            damage_taken: if is_on(|it| it.invulnerable) {
                0.0
            } else {
                share(|it| it.damage_resistance).max(0.01).recip()
            },
            takes_weapons: self.may_take_weapons(slot),
            rides: self.trait_of(slot, |it| it.vehicle_use) != Some(false),
        };
        let speed = share(|it| it.speed);
        let is_camouflaged = is_on(|it| it.camo);
        let has_endless_ammo = is_on(|it| it.infinite_ammo);
        let own = &mut self.players[usize::from(slot)];
        let has_changed = std::mem::replace(&mut own.traits_in_force, own.traits) != own.traits;
        self.on_player(Value::Player(slot), |state, it| {
            state.scripted.as_mut()?.treatments[usize::from(slot)] = treatment;
            if has_changed {
                state.set(it, player::SPEED, speed);
            }
            let (_, biped) = state.living(it.index)?;
            if is_camouflaged {
                // It runs out by itself once it is no longer renewed.
                state.set_flag(biped, unit::CAMOUFLAGED, true);
                state.update(it, player::CAMOUFLAGE_TICKS, |ticks| ticks.max(2));
            }
            let held = state.held_weapon(biped).filter(|_| has_endless_ammo)?;
            state.set(held, weapon::AGE, 0.0);
            let most = state.get(state.magazine_definition(held, 0)?, tag::magazine::MAX_RESERVE);
            state.set(state.magazine(held, 0), magazine::RESERVE, most);
            Some(())
        })
    }

    /// Gives a loose weapon to whoever touches it, may have it, and has room.
    fn offer_weapon(&mut self, id: ObjectId) -> Option<()> {
        let taker = self.on_object(Value::Object(id), |state, it| {
            let mut near = state.all_living().filter(|(_, biped)| {
                state.position(*biped).distance(state.position(it)) < AUTOMATIC_PICKUP_REACH
            });
            let has_room = |biped| state.weapons(biped).iter().flatten().count() < 2;
            near.find(|&(player, biped)| {
                state.parent(it).is_none() && has_room(biped) && state.permits(player.index, it)
            })
        })??;
        self.engine.hand_over(id, taker.1.id, true)
    }

    /// A bot goes for the nearest of the most urgent waypoints. Carrying one, it looks for a zone.
    fn lure(&mut self, slot: u8, waypoints: &[(ObjectId, Shown)]) -> Option<()> {
        let biped = self.biped(Value::Player(slot))?;
        let here = self.pose(biped)?.position;
        let own = self.outermost(biped);
        let is_carrying = self.on_object(Value::Object(biped), |state, it| {
            state.held_weapon(it).is_some_and(|held| state.must_be_readied(held))
        })?;
        let mut best: Option<((bool, bool, f32), Vec3)> = None;
        for (id, set) in waypoints {
            let is_seen = self
                .resolve(set.set(), Value::Object(*id))
                .is_some_and(|bits| bits >> slot & 1 == 1);
            let Some(pose) = self.pose(*id).filter(|_| is_seen && self.outermost(*id) != own)
            else {
                continue;
            };
            let body = self.body(*id)?;
            let priority =
                body.data.as_ref()?.shown.first("waypoint_priority").map_or("normal", Shown::word);
            let is_zone = body.shape != Shape::None
                && !matches!(body.build, crate::object_types::Build::Carried { .. });
            let rank = (is_zone == is_carrying, priority != "low", -pose.position.distance(here));
            best = best.filter(|best| best.0 >= rank).or(Some((rank, pose.position)));
        }
        self.engine.with(|state| {
            state
                .scripted
                .as_mut()
                .map(|rules| rules.lures[usize::from(slot)] = best.map(|it| it.1))
        })
    }
}
