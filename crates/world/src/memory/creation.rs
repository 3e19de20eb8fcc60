//! Writes a new object's bytes.

use glam::Vec3;
use sappsim_halo::layout::{
    attacker, biped, item, magazine, object, object_header, projectile, tag, unit, vehicle, weapon,
};
use sappsim_halo::memory::Layout;
use sappsim_halo::{ObjectId, ObjectKind, PlayerId, TagId};

use super::table::OBJECTS;
use super::{GameMemory, Object, Origin, WEAPON_SLOTS};
use crate::PlayerIndex;
use crate::convert::{heading, seconds_to_ticks};
use crate::random::Random;

const MAGAZINES_PER_WEAPON: usize = 2;

/// An object that is about to be made.
#[derive(Clone, Copy, Debug)]
pub struct Spawn {
    pub tag: TagId,
    pub position: Vec3,
    pub forward: Vec3,
    /// A projectile adds its tag's speed along `forward`.
    pub velocity: Vec3,
    pub origin: Origin,
    pub player: Option<PlayerIndex>,
    pub owner: ObjectId,
    /// What a projectile homes in on.
    pub target: ObjectId,
}

impl Spawn {
    pub fn new(tag: TagId, position: Vec3, yaw: f32, origin: Origin) -> Self {
        Self {
            tag,
            position,
            forward: heading(yaw).normalize_or(Vec3::X),
            velocity: Vec3::ZERO,
            origin,
            player: None,
            owner: ObjectId::NONE,
            target: ObjectId::NONE,
        }
    }
}

impl GameMemory {
    /// Makes the object in a reserved slot, unless the pool is full.
    pub(crate) fn create_object(
        &mut self,
        random: &mut Random,
        id: ObjectId,
        kind: ObjectKind,
        spawn: &Spawn,
    ) -> Option<Object> {
        let node_count = self.node_count(spawn.tag, kind);
        let created = self.objects.occupy(&mut self.bytes, id, kind, spawn.origin, node_count)?;
        let address = created.address;

        let header = OBJECTS.entry(id.slot());
        self.set(header, object_header::SALT, (id.0 >> 16) as u16);
        for flag in [object_header::ACTIVE, object_header::VISIBLE, object_header::CONNECTED] {
            self.set_flag(header, flag, true);
        }
        self.set(header, object_header::KIND, kind as u8);
        self.set(header, object_header::DATA_SIZE, created.size() as u16);
        self.set(header, object_header::DATA, address);

        self.clear(address, created.size());
        for &layout in layouts(kind) {
            self.mark_members(address, layout);
        }
        self.mark_modelled(address + kind.struct_size(), created.nodes_size());
        initialize_object(self, created, spawn);
        match kind {
            ObjectKind::Biped | ObjectKind::Vehicle => initialize_unit(self, created),
            ObjectKind::Projectile => initialize_projectile(self, random, created, spawn),
            _ if kind.is_item() => initialize_item(self, created),
            _ => self.set_flag(created, object::AT_REST, true),
        }
        self.pose(created);
        Some(created)
    }
}

fn initialize_object(memory: &mut GameMemory, created: Object, spawn: &Spawn) {
    let owner = spawn.player.and_then(|index| memory.player(index));
    memory.set(created, object::TAG, spawn.tag);
    memory.set(created, object::POSITION, spawn.position);
    memory.set(created, object::VELOCITY, spawn.velocity);
    memory.set(created, object::FORWARD, spawn.forward);
    memory.set(created, object::UP, Vec3::Z.reject_from(spawn.forward).normalize_or(Vec3::X));
    memory.set(
        created,
        object::RADIUS,
        memory.get(memory.definition(created), tag::object::RADIUS),
    );
    memory.set(created, object::SCALE, 1.0);
    memory.set(created, object::KIND, created.kind as u16);
    memory.set(created, object::TEAM, owner.map_or(-1, |player| memory.team_number(player) as i16));
    memory.set(created, object::NAME_INDEX, -1);
    memory.set(created, object::DAMAGE_TICKS, [-1; 2]);
    memory.set(created, object::OWNER_PLAYER, owner.map_or(PlayerId::NONE, |player| player.id));
    memory.set(created, object::OWNER_OBJECT, spawn.owner);
    memory.set(created, object::HELD_WEAPON, ObjectId::NONE);
    memory.set(created, object::PARENT, ObjectId::NONE);
    let nodes = [created.nodes_size() as u16, created.kind.struct_size() as u16];
    memory.set(created, object::NODE_BLOCK, nodes);
    memory.set_flag(created, object::CONNECTED, true);
}

fn initialize_unit(memory: &mut GameMemory, created: Object) {
    memory.set(created, unit::ACTOR, u32::MAX);
    memory.set(created, unit::PLAYER, PlayerId::NONE);
    memory.set(created, unit::SEAT, -1);
    memory.set(created, unit::ZOOM, [-1; 2]);
    memory.set(created, unit::INPUT_ZOOM, -1);
    memory.set_stance(created, false);
    memory.set(created, unit::WEAPONS, [ObjectId::NONE; WEAPON_SLOTS]);
    memory.set(created, unit::ATTACKERS, [[0xFF; attacker::SIZE as usize]; _]);
    for link in [unit::DRIVER, unit::GUNNER, unit::LAST_VEHICLE, unit::LAST_DAMAGE_OBJECT] {
        memory.set(created, link, ObjectId::NONE);
    }
    memory.set_aim(created, memory.get(created, object::FORWARD));
    let [max_health, max_shield] = memory.usual_vitality(created);
    memory.set(created, object::MAX_HEALTH, max_health);
    memory.set(created, object::MAX_SHIELD, max_shield);
    memory.set(created, object::HEALTH, 1.0);
    memory.set(created, object::SHIELD, if max_shield > 0.0 { 1.0 } else { 0.0 });
    if created.kind == ObjectKind::Vehicle {
        memory.set(created, vehicle::PLACEMENT, -1);
        memory.set(created, vehicle::RESPAWN_FROM_TICK, memory.ticks());
        memory.set(created, vehicle::RESPAWN_POSITION, memory.get(created, object::POSITION));
    }
}

fn initialize_projectile(
    memory: &mut GameMemory,
    random: &mut Random,
    created: Object,
    spawn: &Spawn,
) {
    let definition = memory.definition(created);
    let speed = memory.get(definition, tag::projectile::SPEEDS.at(0));
    let fuse_seconds = random.between(memory.get(definition, tag::projectile::FUSE_SECONDS));
    let arming_seconds = memory.get(definition, tag::projectile::ARMING_SECONDS);
    // A timer runs from 0 to 1, by one step in each tick.
    let step = |seconds: f32| 1.0 / seconds_to_ticks(seconds).max(1) as f32;
    let fuse_step = if fuse_seconds > 0.0 { step(fuse_seconds) } else { 0.0 };
    memory.set(created, object::VELOCITY, spawn.velocity + spawn.forward * speed);
    memory.set(created, projectile::SOURCE_UNIT, spawn.owner);
    memory.set(created, projectile::TARGET, spawn.target);
    memory.set(created, projectile::FUSE_STEP, fuse_step);
    memory.set(created, projectile::ARMING_STEP, step(arming_seconds));
}

fn initialize_item(memory: &mut GameMemory, created: Object) {
    memory.set(created, item::IGNORED_OBJECT, ObjectId::NONE);
    memory.set(created, item::LAST_HELD_TICK, memory.ticks());
    if created.kind != ObjectKind::Weapon {
        return;
    }
    for index in 0..MAGAZINES_PER_WEAPON {
        let Some(definition) = memory.magazine_definition(created, index) else { break };
        let total = memory.get(definition, tag::magazine::INITIAL);
        let loaded = total.min(memory.get(definition, tag::magazine::MAX_LOADED));
        let rounds = memory.magazine(created, index);
        memory.set(rounds, magazine::LOADED, loaded);
        memory.set(rounds, magazine::RESERVE, total.saturating_sub(loaded));
    }
}

fn layouts(kind: ObjectKind) -> &'static [Layout] {
    match kind {
        ObjectKind::Biped => &[object::LAYOUT, unit::LAYOUT, biped::LAYOUT],
        ObjectKind::Vehicle => &[object::LAYOUT, unit::LAYOUT, vehicle::LAYOUT],
        ObjectKind::Weapon => &[object::LAYOUT, item::LAYOUT, weapon::LAYOUT],
        ObjectKind::Equipment | ObjectKind::Garbage => &[object::LAYOUT, item::LAYOUT],
        ObjectKind::Projectile => &[object::LAYOUT, projectile::LAYOUT],
        _ => &[object::LAYOUT],
    }
}
