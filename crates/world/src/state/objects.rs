//! The object table and pool: making, finding and deleting objects.

use std::collections::{BTreeMap, BTreeSet};

use bevy_ecs::prelude::*;
use glam::{Vec2, Vec3};
use sappsim_halo::image::OBJECT_POOL;
use sappsim_halo::layout::{
    biped, item, node, object, object_header, projectile, tag, unit, vehicle, weapon,
};
use sappsim_halo::memory::{Field, Flag, Layout, Record, Value};
use sappsim_halo::{Address, Memory, ObjectId, ObjectKind, PlayerId, TagId};

use super::State;
use super::bodies::BIPED_NODES;
use super::table::OBJECTS;
use crate::Spawn;

/// A live object. It goes stale when a script runs, so look it up again by its ID afterwards.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq)]
pub struct Object {
    pub id: ObjectId,
    pub address: Address,
    pub kind: ObjectKind,
    pub origin: Origin,
}

/// Who made an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Origin {
    /// The scenario places it.
    Map,
    /// A flag or a ball, which the game type keeps track of.
    Objective,
    /// A player's biped, a weapon that they start with, a shot.
    Play,
    Script,
}

#[derive(Clone, Copy)]
enum Slot {
    Free,
    /// Its ID is being shown to scripts, which may still refuse the object.
    Reserved,
    Live(Object),
}

#[derive(Default)]
pub(crate) struct Objects {
    slots: Vec<Slot>,
    free_slots: BTreeSet<u16>,
    pool_used: u32,
    free_blocks: BTreeMap<u32, Vec<Address>>,
    /// The bipeds and vehicles, which are all that shots can hit.
    pub units: Vec<Object>,
    /// The slots that have changed since the ECS last caught up.
    pub changed: Vec<u16>,
    /// Counts the times that the table was emptied, after which IDs repeat.
    pub generation: u32,
}

impl Objects {
    pub fn clear(&mut self, memory: &mut Memory) {
        *self = Self { generation: self.generation + 1, ..Self::default() };
        OBJECTS.clear(memory);
    }

    #[inline(always)]
    pub fn in_slot(&self, slot: u16) -> Option<Object> {
        match self.slots.get(usize::from(slot))? {
            Slot::Live(object) => Some(*object),
            _ => None,
        }
    }

    pub fn reserve(&mut self, memory: &mut Memory) -> Option<ObjectId> {
        let slot = self.free_slots.pop_first().unwrap_or(self.slots.len() as u16);
        if slot == OBJECTS.capacity {
            return None;
        }
        self.slots.resize(self.slots.len().max(usize::from(slot) + 1), Slot::Free);
        self.slots[usize::from(slot)] = Slot::Reserved;
        Some(ObjectId::new(OBJECTS.take_salt(memory), slot))
    }

    pub fn release(&mut self, memory: &mut Memory, id: ObjectId) {
        self.slots[usize::from(id.slot())] = Slot::Free;
        self.free_slots.insert(id.slot());
        while matches!(self.slots.last(), Some(Slot::Free)) {
            self.slots.pop();
            self.free_slots.remove(&(self.slots.len() as u16));
        }
        self.record_usage(memory);
    }

    fn record_usage(&self, memory: &mut Memory) {
        let bound = self.slots.len();
        let next = self.free_slots.first().map_or(bound, |&slot| slot.into());
        OBJECTS.set_usage(memory, bound - self.free_slots.len(), next, bound);
    }

    fn allocate(&mut self, size: u32) -> Option<Address> {
        self.free_blocks.get_mut(&size).and_then(Vec::pop).or_else(|| {
            let address = OBJECT_POOL.start + self.pool_used;
            (address + size <= OBJECT_POOL.end).then(|| {
                self.pool_used += size;
                address
            })
        })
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

fn nodes_size(kind: ObjectKind) -> u32 {
    node::SIZE * if kind == ObjectKind::Biped { BIPED_NODES.len() as u32 } else { 1 }
}

impl Object {
    /// The size of its struct and its node matrices.
    pub fn size(self) -> u32 {
        self.kind.struct_size() + nodes_size(self.kind)
    }
}

impl State {
    #[inline(always)]
    pub fn object(&self, id: ObjectId) -> Option<Object> {
        self.objects.in_slot(id.slot()).filter(|object| object.id == id)
    }

    #[inline(always)]
    pub fn object_of_kind(&self, id: ObjectId, kind: ObjectKind) -> Option<Object> {
        self.object(id).filter(|object| object.kind == kind)
    }

    pub fn all_objects(&self) -> impl Iterator<Item = Object> {
        (0..self.objects.slots.len() as u16).filter_map(|slot| self.objects.in_slot(slot))
    }

    #[inline(always)]
    pub fn get<T: Value>(&self, owner: impl Into<Address>, field: Field<T>) -> T {
        self.memory.get(owner.into(), field)
    }

    #[inline(always)]
    pub fn set<T: Value>(&mut self, owner: impl Into<Address>, field: Field<T>, value: T) {
        self.memory.set(owner.into(), field, value);
    }

    #[inline(always)]
    pub fn update<T: Value>(
        &mut self,
        owner: impl Into<Address>,
        field: Field<T>,
        change: impl FnOnce(T) -> T,
    ) {
        self.memory.update(owner.into(), field, change);
    }

    #[inline(always)]
    pub fn flag(&self, owner: impl Into<Address>, flag: Flag) -> bool {
        self.memory.flag(owner.into(), flag)
    }

    #[inline(always)]
    pub fn set_flag(&mut self, owner: impl Into<Address>, flag: Flag, on: bool) {
        self.memory.set_flag(owner.into(), flag, on);
    }

    /// The data of the object's tag. It reads as zeros if a script has broken the link.
    #[inline(always)]
    pub fn definition(&self, object: Object) -> Address {
        self.memory.tags().data(self.get(object, object::TAG)).unwrap_or_default()
    }

    /// The kind of object that a tag makes. Where classes are scrambled, the data decides.
    pub fn kind_of_tag(&self, id: TagId) -> Option<ObjectKind> {
        let tags = self.memory.tags();
        if self.level.map.is_protected {
            return ObjectKind::from_number(self.get(tags.data(id)?, tag::object::KIND));
        }
        ObjectKind::from_class(tags.class(id)?)
    }

    /// Makes the object in a reserved slot, unless the pool is full.
    pub(crate) fn create(
        &mut self,
        id: ObjectId,
        kind: ObjectKind,
        spawn: &Spawn,
    ) -> Option<Object> {
        let address = self.objects.allocate(kind.struct_size() + nodes_size(kind))?;
        let created = Object { id, address, kind, origin: spawn.origin };
        self.objects.slots[usize::from(id.slot())] = Slot::Live(created);
        self.objects.changed.push(id.slot());
        self.objects.record_usage(&mut self.memory);

        let header = OBJECTS.entry(id.slot());
        self.set(header, object_header::SALT, (id.0 >> 16) as u16);
        for flag in [object_header::ACTIVE, object_header::VISIBLE, object_header::CONNECTED] {
            self.set_flag(header, flag, true);
        }
        self.set(header, object_header::KIND, kind as u8);
        self.set(header, object_header::DATA_SIZE, created.size() as u16);
        self.set(header, object_header::DATA, address);

        self.memory.clear(address, created.size());
        for &layout in layouts(kind) {
            self.memory.mark_members(address, layout);
        }
        self.memory.mark_modelled(address + kind.struct_size(), nodes_size(kind));
        self.initialize(created, spawn);
        match kind {
            ObjectKind::Biped | ObjectKind::Vehicle => self.initialize_unit(created),
            ObjectKind::Projectile => self.initialize_projectile(created, spawn),
            _ if kind.is_item() => self.initialize_item(created),
            _ => self.set_flag(created, object::AT_REST, true),
        }
        self.pose(created);
        Some(created)
    }

    fn initialize(&mut self, created: Object, spawn: &Spawn) {
        let owner = spawn.player.and_then(|index| self.player(index));
        self.set(created, object::TAG, spawn.tag);
        self.set(created, object::POSITION, spawn.position);
        self.set(created, object::VELOCITY, spawn.velocity);
        self.set(created, object::FORWARD, spawn.forward);
        self.set(created, object::UP, Vec3::Z.reject_from(spawn.forward).normalize_or(Vec3::X));
        self.set(created, object::RADIUS, self.get(self.definition(created), tag::object::RADIUS));
        self.set(created, object::SCALE, 1.0);
        self.set(created, object::KIND, created.kind as u16);
        self.set(created, object::TEAM, owner.map_or(-1, |player| self.team_number(player) as i16));
        self.set(created, object::NAME_INDEX, -1);
        self.set(created, object::OWNER_PLAYER, owner.map_or(PlayerId::NONE, |player| player.id));
        self.set(created, object::OWNER_OBJECT, spawn.owner);
        self.set(created, object::HELD_WEAPON, ObjectId::NONE);
        self.set(created, object::PARENT, ObjectId::NONE);
        let nodes = [nodes_size(created.kind) as u16, created.kind.struct_size() as u16];
        self.set(created, object::NODE_BLOCK, nodes);
        self.set_flag(created, object::CONNECTED, true);
    }

    fn initialize_unit(&mut self, created: Object) {
        self.objects.units.push(created);
        self.set(created, unit::ACTOR, u32::MAX);
        self.set(created, unit::PLAYER, PlayerId::NONE);
        self.set(created, unit::SEAT, -1);
        self.set(created, unit::ZOOM, [-1; 2]);
        self.set(created, unit::INPUT_ZOOM, -1);
        self.set(created, unit::STANCE, 4);
        self.set(created, unit::BASE_STANCE, 2);
        self.set(created, unit::WEAPONS, [ObjectId::NONE; 4]);
        self.set(created, unit::ATTACKERS, [[0xFF; 0x10]; 4]);
        for link in [unit::DRIVER, unit::GUNNER, unit::LAST_VEHICLE, unit::LAST_DAMAGE_OBJECT] {
            self.set(created, link, ObjectId::NONE);
        }
        self.set_aim(created, self.get(created, object::FORWARD));
        self.fill_vitals(created);
        if created.kind == ObjectKind::Vehicle {
            self.set(created, vehicle::PLACEMENT, -1);
            self.set(created, vehicle::RESPAWN_FROM_TICK, self.ticks());
            self.set(created, vehicle::RESPAWN_POSITION, self.get(created, object::POSITION));
        }
    }

    fn initialize_projectile(&mut self, created: Object, spawn: &Spawn) {
        let definition = self.definition(created);
        let speed = self.get(definition, tag::projectile::SPEEDS.at(0));
        let fuse = self.roll(self.get(definition, tag::projectile::FUSE_SECONDS));
        let step = |seconds: f32| 1.0 / super::seconds_to_ticks(seconds).max(1) as f32;
        self.set(created, object::VELOCITY, spawn.velocity + spawn.forward * speed);
        self.set(created, projectile::SOURCE_UNIT, spawn.owner);
        self.set(created, projectile::TARGET, spawn.target);
        self.set(created, projectile::FUSE_STEP, if fuse > 0.0 { step(fuse) } else { 0.0 });
        self.set(
            created,
            projectile::ARMING_STEP,
            step(self.get(definition, tag::projectile::ARMING_SECONDS)),
        );
    }

    /// Deletes an object and the weapons that it holds, and cuts every link to it.
    pub(crate) fn delete(&mut self, id: ObjectId) {
        let Some(doomed) = self.object(id) else { return };
        if doomed.kind.is_unit() {
            self.objects.units.retain(|unit| unit.id != id);
            self.empty_seats(doomed);
            for held in self.weapons(doomed).into_iter().flatten() {
                self.take_from_holder(held);
                // The game type still needs its flag or ball.
                if held.origin != Origin::Objective {
                    self.delete(held.id);
                }
            }
            if let Some(player) = self.controller(doomed) {
                self.unseat(player);
                self.part_from_biped(player);
            }
        } else if doomed.kind == ObjectKind::Weapon {
            self.take_from_holder(doomed);
        }
        self.memory.write(OBJECTS.entry(id.slot()), [0u8; object_header::SIZE as usize]);
        self.objects.free_blocks.entry(doomed.size()).or_default().push(doomed.address);
        self.objects.changed.push(id.slot());
        self.objects.release(&mut self.memory, id);
    }

    pub(crate) fn set_parent(&mut self, child: Object, parent: ObjectId) {
        self.set(child, object::PARENT, parent);
        self.set_flag(
            OBJECTS.entry(child.id.slot()),
            object_header::IS_CHILD,
            parent != ObjectId::NONE,
        );
    }

    pub(crate) fn set_aim(&mut self, aimer: Object, aim: Vec3) {
        self.memory.edit(aimer.address, |body| point_every_way(body, aim));
    }
}

/// Points every aiming vector of a unit the same way.
#[inline]
pub(crate) fn point_every_way(body: &mut Record<{ unit::SIZE }>, aim: Vec3) {
    for vector in
        [unit::DESIRED_FACING, unit::DESIRED_AIM, unit::AIM, unit::DESIRED_LOOK, unit::LOOK]
    {
        body.set(vector, aim);
    }
    body.set(unit::INPUT_DIRECTIONS, [aim; 3]);
}

impl From<Object> for Address {
    fn from(object: Object) -> Self {
        object.address
    }
}

/// The level direction that is `yaw` radians anticlockwise from the x axis.
pub(crate) fn heading(yaw: f32) -> Vec3 {
    Vec2::from_angle(yaw).extend(0.0)
}
