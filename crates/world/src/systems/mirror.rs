//! Keeps one entity for each object.

use bevy_ecs::prelude::*;
use glam::Vec3;
use sappsim_halo::layout::object;
use sappsim_halo::{Address, ObjectId, ObjectKind};

use super::{LastPosition, bipeds, guns, hands, items, projectiles, vehicles};
use crate::{Object, Origin, State};

#[derive(Default)]
pub struct Mirror {
    generation: u32,
    entities: Vec<Option<Entity>>,
}

/// Gives every new object an entity, and takes away those of deleted ones.
pub fn catch_up(ecs: &mut World, state: &mut State, mirror: &mut Mirror) {
    let objects = &mut state.objects;
    let (generation, mut changed) = (objects.generation, std::mem::take(&mut objects.changed));
    if std::mem::replace(&mut mirror.generation, generation) != generation {
        changed.extend(0..mirror.entities.len() as u16);
    }
    if !changed.is_empty() {
        // Until told, the ECS remembers each component that it has ever removed.
        ecs.clear_trackers();
    }
    changed.sort_unstable();
    changed.dedup();
    for slot in changed {
        let index = usize::from(slot);
        if index >= mirror.entities.len() {
            mirror.entities.resize(index + 1, None);
        }
        if let Some(stale) = mirror.entities[index].take() {
            ecs.despawn(stale);
        }
        let found = state.objects.in_slot(slot).map(|it| (it, state.get(it, object::FORWARD)));
        mirror.entities[index] = found.map(|(it, forward)| spawn_entity(ecs, it, forward));
    }
}

fn spawn_entity(ecs: &mut World, mirrored: Object, forward: Vec3) -> Entity {
    let common = (mirrored, LastPosition(Vec3::NAN));
    match mirrored.kind {
        ObjectKind::Biped => ecs.spawn((common, bipeds::Walker, hands::Hands::default())),
        ObjectKind::Vehicle => ecs.spawn((common, vehicles::Chassis { first_forward: forward })),
        ObjectKind::Weapon => ecs.spawn((common, items::Item, guns::Gun::default())),
        ObjectKind::Projectile => ecs.spawn((common, projectiles::Flight::default())),
        kind if kind.is_item() => ecs.spawn((common, items::Item)),
        _ => ecs.spawn(common),
    }
    .id()
}

/// Queries go through kinds of entity in the order in which they were first seen. This settles it.
pub fn introduce_kinds(ecs: &mut World) {
    use ObjectKind::{Biped, Equipment, Projectile, Scenery, Vehicle, Weapon};
    for kind in [Scenery, Vehicle, Weapon, Equipment, Biped, Projectile] {
        let sample =
            Object { id: ObjectId::NONE, address: Address::NULL, kind, origin: Origin::Map };
        let entity = spawn_entity(ecs, sample, Vec3::X);
        ecs.despawn(entity);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn deleted_objects_leave_nothing_behind() {
        let mut world = crate::World::new(sappsim_halo::Edition::Ce, 1);
        let (mut ecs, mut mirror) = (World::new(), Mirror::default());
        let (id, address, origin) = (ObjectId::NONE, Address::NULL, Origin::Map);
        for _ in 0..100 {
            let gone = Object { id, address, kind: ObjectKind::Projectile, origin };
            mirror.entities = vec![Some(spawn_entity(&mut ecs, gone, Vec3::X))];
            world.state_mut().objects.changed.push(0);
            catch_up(&mut ecs, world.state_mut(), &mut mirror);
        }
        assert_eq!(ecs.removed::<Object>().count(), 1);
    }
}
