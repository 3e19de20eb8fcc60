//! Keeps one entity for each object in the object table.

use bevy_ecs::prelude::*;
use glam::Vec3;
use sappsim_halo::ObjectKind;
use sappsim_halo::layout::object;

use crate::systems::{Chassis, Flight, GrenadeThrow, Gun, IsBiped, IsEquipment, LastPosition};
use crate::{GameMemory, Object};

#[derive(Default)]
pub struct ObjectEntities {
    /// The generation of the object table that the entities stand for.
    generation: u32,
    by_slot: Vec<Option<Entity>>,
}

impl ObjectEntities {
    pub fn sync(&mut self, world: &mut World, memory: &mut GameMemory) {
        let mut changed = std::mem::take(&mut memory.objects.changed);
        if self.generation != memory.objects.generation {
            self.generation = memory.objects.generation;
            changed.extend(0..self.by_slot.len() as u16);
        }
        if changed.is_empty() {
            return;
        }
        // Until this is called, bevy remembers every component that it has removed.
        world.clear_trackers();
        changed.sort_unstable();
        changed.dedup();
        for slot in changed {
            let index = usize::from(slot);
            if index >= self.by_slot.len() {
                self.by_slot.resize(index + 1, None);
            }
            if let Some(stale) = self.by_slot[index].take() {
                world.despawn(stale);
            }
            if let Some(created) = memory.objects.in_slot(slot) {
                let forward = memory.get(created, object::FORWARD);
                self.by_slot[index] = Some(spawn_entity(world, created, forward));
            }
        }
    }
}

fn spawn_entity(world: &mut World, object: Object, forward: Vec3) -> Entity {
    let common = (object, LastPosition::UNKNOWN);
    let entity = match object.kind {
        ObjectKind::Biped => world.spawn((common, IsBiped, GrenadeThrow::default())),
        ObjectKind::Vehicle => world.spawn((common, Chassis { first_forward: forward })),
        ObjectKind::Weapon => world.spawn((common, Gun::default())),
        ObjectKind::Projectile => world.spawn((common, Flight::default())),
        kind if kind.is_item() => world.spawn((common, IsEquipment)),
        _ => world.spawn(common),
    };
    entity.id()
}

#[cfg(test)]
mod tests {
    use sappsim_halo::{Address, Edition, ObjectId};

    use super::*;
    use crate::Origin;

    #[test]
    fn deleted_objects_leave_nothing_behind() {
        let mut memory = GameMemory::placeholder(Edition::Ce);
        let mut world = World::new();
        let mut entities = ObjectEntities::default();
        let shot = Object {
            id: ObjectId::NONE,
            address: Address::NULL,
            kind: ObjectKind::Projectile,
            node_count: 1,
            origin: Origin::Play,
        };
        for _ in 0..100 {
            let deleted = spawn_entity(&mut world, shot, Vec3::X);
            entities.by_slot = vec![Some(deleted)];
            memory.objects.changed.push(0);
            entities.sync(&mut world, &mut memory);
        }
        assert_eq!(world.removed::<Object>().count(), 1);
    }
}
