//! Simulated players, and doing what their game clients would. A real server has no such part.

use glam::Vec3;
use sappsim_halo::layout::{object, server_tail, tag};
use sappsim_halo::{MAX_PLAYERS, ObjectId, ObjectKind, TagClass, TagId};
use sappsim_world::{BodyPart, Damage, Input, Object, Orders, PlayerIndex, State};

use crate::{JoinRefusal, Newcomer, Server};

const BOT_NAMES: [&str; 16] = [
    "Alder", "Birch", "Cedar", "Dogwood", "Elm", "Fir", "Ginkgo", "Hazel", "Ironwood", "Juniper",
    "Kapok", "Larch", "Maple", "Nutmeg", "Oak", "Poplar",
];
/// Lethal damage is this many times what a victim has left, so no stock multiplier saves them.
const OVERKILL: f32 = 10.0;
const ACCIDENT_DAMAGE: f32 = 1000.0;

/// One blow. Whatever is left out is taken from one shot of the attacker's weapon.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hit {
    pub amount: Option<f32>,
    pub tag: Option<TagId>,
    pub part: BodyPart,
    pub is_backtap: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Accident {
    Fall,
    /// Being run over by an empty vehicle, if the map has one.
    Vehicle,
}

/// The clients of one server. A method that returns an `Option` gives `None` for a dead player.
#[derive(Clone, Copy)]
pub struct SimulatedClients<'a> {
    server: &'a Server,
}

impl<'a> SimulatedClients<'a> {
    pub fn of(server: &'a Server) -> Self {
        Self { server }
    }

    /// Adds a player who plays by themselves. One without a name is given one.
    pub fn add_bot(self, mut newcomer: Newcomer) -> Result<PlayerIndex, JoinRefusal> {
        if newcomer.name.is_empty() {
            let is_free = |name: &&str| {
                self.server.with(|state| state.connected().all(|other| state.name(other) != *name))
            };
            newcomer.name = BOT_NAMES.into_iter().find(is_free).unwrap_or_default().into();
        }
        let index = self.server.join(newcomer)?;
        self.give_orders(index, Some(Orders::Play));
        Ok(index)
    }

    /// A client connects, and quits while it loads the map.
    pub fn quit_while_loading(self, newcomer: Newcomer) -> Result<(), JoinRefusal> {
        self.server.connect_and_quit(newcomer)
    }

    /// The commands that would undo the settings which keep players from joining, talking or fighting.
    pub fn limits_to_lift(self) -> Vec<&'static str> {
        let settings = self.server.settings();
        let slots = self
            .server
            .with(|state| state.get(state.image.server_tail(), server_tail::MAX_PLAYERS));
        let limits = [
            (usize::from(slots) < MAX_PLAYERS, "sv_maxplayers 16"),
            (settings.scrim_mode, "scrim_mode 0"),
            (settings.cmdstart1 != '/' && settings.cmdstart2 != '/', "cmdstart2 /"),
            (settings.antispam.0 != 0, "antispam 0"),
            (settings.antihalofp, "antihalofp 0"),
            (settings.afk_kick != 0, "afk_kick 0"),
            (settings.ping_kick != 0, "ping_kick 0"),
            (settings.spawn_protection > 0.0, "spawn_protection 0"),
            (settings.block_tc, "block_tc 0"),
            (settings.gamespeed.0 != 30.0, "gamespeed 30"),
        ];
        limits.into_iter().filter(|(is_set, _)| *is_set).map(|(_, command)| command).collect()
    }

    pub fn give_orders(self, index: PlayerIndex, orders: Option<Orders>) {
        self.server.with_world(|world| world.set_orders(index, orders));
    }

    /// Holds these controls until the next call. A bot stops playing by itself.
    pub fn hold(self, index: PlayerIndex, input: Input) {
        self.give_orders(index, None);
        self.server.with(|state| state.set_input(index, input));
    }

    /// The client turns up somewhere else, as on a bad connection. `antiwarp` counts it.
    pub fn warp(self, index: PlayerIndex, position: Vec3) -> Option<()> {
        let distance = self.server.position(index)?.distance(position);
        let biped = self.biped(index)?;
        self.server.with(|state| state.teleport(biped, position));
        self.server.count_warp(index, distance);
        Some(())
    }

    pub fn aim_at(self, index: PlayerIndex, point: Vec3) -> Option<()> {
        let biped = self.biped(index)?;
        self.server.with(|state| state.aim(index, point - state.eye(biped)));
        Some(())
    }

    pub fn part_position(self, index: PlayerIndex, part: BodyPart) -> Option<Vec3> {
        let biped = self.biped(index)?;
        Some(self.server.with(|state| state.part_position(biped, part)))
    }

    /// Sends a blow down the real damage path. `None` is an attacker who is no player.
    pub fn strike(self, attacker: Option<PlayerIndex>, victim: PlayerIndex, hit: Hit) {
        let Some(target) = self.biped(victim) else { return };
        let source = attacker.and_then(|index| self.biped(index));
        let usual_tag =
            || self.server.with(|state| usual_damage_tag(state, source, hit.is_backtap));
        let Some(tag) = hit.tag.or_else(usual_tag) else { return };
        let amount =
            hit.amount.unwrap_or_else(|| self.server.with(|state| state.roll_damage(tag, 1.0)));
        self.server.engine().damage(Damage {
            causer: attacker,
            source: source.map_or(ObjectId::NONE, |biped| biped.id),
            part: hit.part,
            is_backtap: hit.is_backtap,
            ..Damage::new(target.id, tag, amount)
        });
    }

    /// Strikes one lethal blow. Says whether the victim has died of it, since scripts may spare them.
    pub fn strike_dead(self, attacker: Option<PlayerIndex>, victim: PlayerIndex, hit: Hit) -> bool {
        let Some(biped) = self.biped(victim) else { return false };
        let lethal = self.server.with(|state| points_left(state, biped)).max(1.0) * OVERKILL;
        self.strike(attacker, victim, Hit { amount: hit.amount.or(Some(lethal)), ..hit });
        self.biped(victim) != Some(biped)
    }

    /// Kills a player with no other to blame. Says whether they have died of it.
    pub fn have_accident(self, victim: PlayerIndex, accident: Accident) -> bool {
        let Some(biped) = self.biped(victim) else { return false };
        let Some(damage) = self.server.with(|state| accident_damage(state, biped, accident)) else {
            return false;
        };
        self.server.engine().damage(damage);
        self.biped(victim).is_none()
    }

    fn biped(self, index: PlayerIndex) -> Option<Object> {
        self.server.with(|state| state.living(index).map(|(_, biped)| biped))
    }
}

fn points_left(state: &State, biped: Object) -> f32 {
    let health = state.get(biped, object::HEALTH).max(0.0) * state.get(biped, object::MAX_HEALTH);
    let shield = state.get(biped, object::SHIELD).max(0.0) * state.get(biped, object::MAX_SHIELD);
    health + shield
}

fn accident_damage(state: &State, biped: Object, accident: Accident) -> Option<Damage> {
    let (reference, source) = match accident {
        Accident::Fall => (tag::falling::DAMAGE, ObjectId::NONE),
        Accident::Vehicle => {
            let own = state.vehicle(biped);
            let is_other = |it: &Object| it.kind == ObjectKind::Vehicle && own != Some(*it);
            (tag::falling::VEHICLE_COLLISION, state.all_objects().find(is_other)?.id)
        }
    };
    let tag = state.get(state.global(tag::globals::FALLING), reference).id;
    Some(Damage { source, ..Damage::new(biped.id, tag, ACCIDENT_DAMAGE) })
}

/// The tag of the attacker's shot, or else of their melee. A dead attacker can only have thrown a
/// grenade.
fn usual_damage_tag(state: &State, attacker: Option<Object>, is_melee: bool) -> Option<TagId> {
    let Some(attacker) = attacker else {
        return state.memory.tags().find(TagClass::DAMAGE, r"weapons\frag grenade\explosion");
    };
    let weapon = if is_melee { None } else { state.held_weapon(attacker) };
    let shot = weapon.and_then(|weapon| state.shot_damage_tag(state.get(weapon, object::TAG)));
    Some(shot.unwrap_or_else(|| state.melee_tag(attacker)))
}
