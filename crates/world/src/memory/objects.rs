//! The object table and pool: finding objects, and the room that they take.

use std::collections::{BTreeMap, BTreeSet};

use bevy_ecs::prelude::*;
use sappsim_halo::image::OBJECT_POOL;
use sappsim_halo::layout::{node, object, object_header, tag};
use sappsim_halo::{Address, Memory, ObjectId, ObjectKind};

use super::GameMemory;
use super::table::OBJECTS;

/// A live object. It goes stale when a script runs, so look it up again by its ID afterwards.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq)]
pub struct Object {
    pub id: ObjectId,
    pub address: Address,
    pub kind: ObjectKind,
    pub origin: Origin,
    /// How many node matrices follow its struct.
    pub(crate) node_count: u16,
}

/// Who made an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u16)]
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
enum ObjectSlot {
    Free,
    /// Its ID is being shown to scripts, which may still refuse the object.
    Reserved,
    Live(Object),
}

#[derive(Default)]
pub(crate) struct ObjectTable {
    slots: Vec<ObjectSlot>,
    free_slots: BTreeSet<u16>,
    pool_used: u32,
    /// Blocks of the pool that can be used again, by size.
    free_blocks: BTreeMap<u32, Vec<Address>>,
    /// The bipeds and vehicles, which are all that shots can hit.
    units: Vec<Object>,
    /// The scenery and devices.
    fixtures: Vec<Object>,
    /// The slots that have changed since the ECS last caught up.
    pub changed: Vec<u16>,
    /// Counts the times that the table was emptied, after which IDs repeat.
    pub generation: u32,
    /// What the map had placed when the table was last emptied.
    placed_before: Vec<ObjectId>,
}

impl ObjectTable {
    pub(super) fn clear(&mut self, memory: &mut Memory) {
        let live = (0..self.slots.len() as u16).filter_map(|slot| self.in_slot(slot));
        let placed_before = live.filter(|it| it.origin == Origin::Map).map(|it| it.id).collect();
        *self = Self { generation: self.generation + 1, placed_before, ..Self::default() };
        OBJECTS.clear(memory);
    }

    #[inline(always)]
    pub fn in_slot(&self, slot: u16) -> Option<Object> {
        match self.slots.get(usize::from(slot))? {
            ObjectSlot::Live(object) => Some(*object),
            _ => None,
        }
    }

    /// Takes a unit that is about to be deleted off the list of units.
    pub fn forget_unit(&mut self, id: ObjectId) {
        self.units.retain(|unit| unit.id != id);
    }

    fn reserve(&mut self, memory: &mut Memory) -> Option<ObjectId> {
        let slot = self.free_slots.pop_first().unwrap_or(self.slots.len() as u16);
        if slot == OBJECTS.capacity {
            return None;
        }
        self.slots.resize(self.slots.len().max(usize::from(slot) + 1), ObjectSlot::Free);
        self.slots[usize::from(slot)] = ObjectSlot::Reserved;
        Some(ObjectId::new(OBJECTS.take_salt(memory), slot))
    }

    fn release(&mut self, memory: &mut Memory, id: ObjectId) {
        self.slots[usize::from(id.slot())] = ObjectSlot::Free;
        self.free_slots.insert(id.slot());
        while matches!(self.slots.last(), Some(ObjectSlot::Free)) {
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

    /// Makes a reserved slot live, unless the pool is full. The object's bytes are left as they are.
    pub(super) fn occupy(
        &mut self,
        memory: &mut Memory,
        id: ObjectId,
        kind: ObjectKind,
        origin: Origin,
        node_count: u16,
    ) -> Option<Object> {
        let mut created = Object { id, address: Address::NULL, kind, origin, node_count };
        created.address = self.allocate(created.size())?;
        self.slots[usize::from(id.slot())] = ObjectSlot::Live(created);
        self.changed.push(id.slot());
        if kind.is_unit() {
            self.units.push(created);
        } else if kind.is_fixture() {
            self.fixtures.push(created);
        }
        self.record_usage(memory);
        Some(created)
    }

    fn allocate(&mut self, size: u32) -> Option<Address> {
        if let Some(reused) = self.free_blocks.get_mut(&size).and_then(Vec::pop) {
            return Some(reused);
        }
        let address = OBJECT_POOL.start + self.pool_used;
        if address + size > OBJECT_POOL.end {
            return None;
        }
        self.pool_used += size;
        Some(address)
    }
}

impl Object {
    /// The size of its struct and its node matrices.
    pub fn size(self) -> u32 {
        self.kind.struct_size() + self.nodes_size()
    }

    pub(super) fn nodes_size(self) -> u32 {
        node::SIZE * u32::from(self.node_count)
    }
}

impl GameMemory {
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

    /// Whether the last game's map had placed an object with this ID.
    pub fn is_id_from_last_map(&self, id: ObjectId) -> bool {
        self.objects.placed_before.contains(&id)
    }

    /// The bipeds and vehicles, oldest first.
    #[inline(always)]
    pub(crate) fn units(&self) -> impl Iterator<Item = Object> {
        self.objects.units.iter().copied()
    }

    pub(crate) fn fixtures(&self) -> impl Iterator<Item = Object> {
        self.objects.fixtures.iter().copied()
    }

    /// The data of the object's tag. It reads as zeros if a script has broken the link.
    #[inline(always)]
    pub fn definition(&self, object: Object) -> Address {
        self.tags().data(self.get(object, object::TAG)).unwrap_or_default()
    }

    /// The data of the tag that holds a unit's health and shield figures.
    pub(crate) fn collision_definition(&self, of: Object) -> Address {
        self.tags().follow(self.definition(of), tag::object::COLLISION).unwrap_or_default()
    }

    /// The most health and shield that its tag gives an object.
    pub fn usual_vitality(&self, of: Object) -> [f32; 2] {
        let collision = self.collision_definition(of);
        [tag::collision::MAX_HEALTH, tag::collision::MAX_SHIELD].map(|it| self.get(collision, it))
    }

    /// Reserves a slot and an ID for an object, unless the table is full.
    pub(crate) fn reserve_object(&mut self) -> Option<ObjectId> {
        self.objects.reserve(&mut self.bytes)
    }

    /// Gives back a reserved ID that no object was made for.
    pub(crate) fn cancel_object(&mut self, id: ObjectId) {
        self.objects.release(&mut self.bytes, id);
    }

    /// Frees an object's slot and its block of the pool. Links to it must have been cut.
    pub(crate) fn free_object(&mut self, freed: Object) {
        self.write(OBJECTS.entry(freed.id.slot()), [0u8; object_header::SIZE as usize]);
        if freed.kind.is_fixture() {
            self.objects.fixtures.retain(|it| it.id != freed.id);
        }
        self.objects.free_blocks.entry(freed.size()).or_default().push(freed.address);
        self.objects.changed.push(freed.id.slot());
        self.objects.release(&mut self.bytes, freed.id);
    }

    pub(crate) fn set_parent(&mut self, child: Object, parent: ObjectId) {
        self.set(child, object::PARENT, parent);
        self.set_flag(
            OBJECTS.entry(child.id.slot()),
            object_header::IS_CHILD,
            parent != ObjectId::NONE,
        );
    }
}

impl From<Object> for Address {
    fn from(object: Object) -> Self {
        object.address
    }
}
