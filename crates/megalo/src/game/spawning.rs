//! What becomes of a player's new biped: where it starts, what it rides and what it wears.

use glam::Vec3;
use sappsim_halo::{MAX_PLAYERS, ObjectId, ObjectKind};

use super::Run;
use super::players::index_of;
use super::shown::{PlayerSet, Shown};
use super::space::Pose;
use crate::object_types::Build;
use crate::program::Value;

const ABILITY_REACH: f32 = 0.6;

impl Run<'_> {
    /// Returns the players who have spawned since the last tick.
    pub(super) fn receive_spawns(&mut self) -> Vec<u8> {
        let mut newcomers = Vec::new();
        for slot in 0..MAX_PLAYERS as u8 {
            let biped = self.biped(Value::Player(slot));
            let player = &mut self.players[usize::from(slot)];
            if std::mem::replace(&mut player.biped, biped) != biped {
                player.has_spawned |= biped.is_some();
                player.ability.take().and_then(|worn| self.delete(worn));
                newcomers.extend(biped.and_then(|biped| self.receive(slot, biped)));
            }
            biped.and_then(|biped| self.take_ability_nearby(slot, biped));
        }
        newcomers
    }

    fn receive(&mut self, slot: u8, biped: ObjectId) -> Option<u8> {
        let mut pose = self.pose(biped)?;
        if let Some(position) = self.co_op_place(slot).or_else(|| self.place_in_zone(slot)) {
            pose.position = position;
            self.set_pose(biped, pose);
        }
        let given = self.script.settings.armor_ability.as_ref().map(|name| name.get_ref());
        let ability = given
            .or(self.assumed.armor_ability.as_ref())
            .and_then(|name| self.script.type_index(name));
        ability
            .and_then(|kind| self.create(kind, pose))
            .and_then(|made| self.wear(slot, biped, made));
        let vehicle = self
            .asked_for(slot, "respawn_vehicle")
            .filter(|&kind| kind != Value::None)
            .map(|kind| kind.number() as u16);
        let vehicle = vehicle.filter(|&kind| matches!(self.build_of(kind), Build::Vehicle(_)));
        vehicle.and_then(|kind| self.create(kind, pose)).and_then(|made| self.seat(slot, made));
        Some(slot)
    }

    /// What the script has set for the player, or else for their team.
    fn asked_for(&mut self, slot: u8, key: &str) -> Option<Value> {
        let team = self.team_of(Value::Player(slot));
        [Value::Player(slot), team]
            .into_iter()
            .find_map(|owner| self.party(owner)?.shown.first(key).map(Shown::value))
    }

    fn co_op_place(&mut self, slot: u8) -> Option<Vec3> {
        self.asked_for(slot, "co_op_spawning").filter(|is_on| is_on.number() != 0)?;
        let own = self
            .asked_for(slot, "primary_respawn_object")
            .and_then(|object| self.pose(object.object()?));
        let fireteam = self.asked_for(slot, "fireteam").map_or(0, Value::number);
        let own_biped = self.biped(Value::Player(slot));
        let places = self.objects(None).into_iter().filter(|&id| {
            let Some(shown) =
                self.body(id).and_then(|body| body.data.as_ref()).map(|data| &data.shown)
            else {
                return false;
            };
            let fireteams = shown.first("spawn_location_fireteams").map_or(-1, Shown::number);
            let set = shown.set("spawn_location_permissions");
            let is_permitted =
                self.resolve(set, Value::Object(id)).is_some_and(|bits| bits >> slot & 1 == 1);
            is_permitted
                && Some(id) != own_biped
                && fireteams.wrapping_shr(fireteam as u32) & 1 == 1
        });
        let places: Vec<_> = places.collect();
        let chosen = self.random.choice(places);
        Some(own.or_else(|| self.pose(chosen?))?.position)
    }

    /// A spawn point inside a zone that is enabled, and is the player's team's or nobody's.
    fn place_in_zone(&mut self, slot: u8) -> Option<Vec3> {
        let is_enabled = |body: &&super::Body| {
            body.data
                .as_ref()
                .and_then(|it| it.shown.first("enable_spawn_zone"))
                .is_some_and(|it| it.number() != 0)
        };
        let zones: Vec<_> = self
            .bodies
            .iter()
            .flatten()
            .filter(is_enabled)
            .map(|body| (body.id, body.shape, body.team))
            .collect();
        let mut points = Vec::new();
        for (id, shape, team) in zones {
            let allies = self.resolve(PlayerSet::Allies, Value::Object(id)).unwrap_or(0);
            if allies >> slot & 1 == 1
                || team.team().is_none_or(|team| team == crate::program::NEUTRAL_TEAM)
            {
                let pose = self.pose(id)?;
                self.engine.with(|state| {
                    points.extend(state.spawn_points().filter(|&point| shape.contains(pose, point)))
                });
            }
        }
        self.random.choice(points)
    }

    fn wear(&mut self, slot: u8, biped: ObjectId, ability: ObjectId) -> Option<()> {
        self.players[usize::from(slot)].ability = Some(ability);
        self.keep_from_collection(ability, true);
        self.attach(ability, biped, self.pose(biped)?.position + Vec3::Z * 0.5)
    }

    fn take_ability_nearby(&mut self, slot: u8, biped: ObjectId) -> Option<()> {
        let worn = self.players[usize::from(slot)].ability.filter(|&id| self.pose(id).is_some());
        self.players[usize::from(slot)].ability = worn;
        let here = self.pose(biped).filter(|_| worn.is_none())?.position;
        let is_near = |pose: Pose| pose.position.distance(here) < ABILITY_REACH;
        let mut loose = self
            .bodies
            .iter()
            .flatten()
            .filter(|body| body.build == Build::Ability && body.attachment.is_none());
        let found = loose
            .find(|body| {
                self.carrier(body.id).is_none() && self.pose(body.id).is_some_and(is_near)
            })?
            .id;
        self.wear(slot, biped, found)
    }

    /// Traits can name the only weapon that a player spawns with.
    pub(super) fn arm_by_traits(&mut self, slot: u8) -> Option<()> {
        let kind = self
            .trait_of(slot, |traits| self.script.type_index(traits.weapon.as_ref()?.get_ref()))?;
        let biped = self.biped(Value::Player(slot))?;
        for weapon in self.weapons(biped)? {
            self.delete(weapon);
        }
        let made = self.create(kind, self.pose(biped)?)?;
        self.engine.hand_over(made, biped, true)
    }

    /// The old biped stays where it is, with nobody in it.
    pub(crate) fn possess(&mut self, slot: u8, biped: ObjectId) -> Option<()> {
        self.engine.possess(index_of(slot)?, biped)?;
        let player = &mut self.players[usize::from(slot)];
        player.biped = Some(biped);
        player.has_spawned = true;
        player.ability = None;
        Some(())
    }

    pub(crate) fn seat(&mut self, slot: u8, vehicle: ObjectId) -> Option<()> {
        let index = index_of(slot)?;
        let biped = self.biped(Value::Player(slot))?;
        let seat = self.engine.with(|state| {
            let ride = state.object_of_kind(vehicle, ObjectKind::Vehicle)?;
            state
                .best_free_seat(ride)
                .filter(|_| state.vehicle(state.object(biped).unwrap_or(ride)) != Some(ride))
        })?;
        self.detach(biped);
        if self.engine.enter_vehicle(index, vehicle, seat) { Some(()) } else { None }
    }
}
