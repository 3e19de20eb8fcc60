//! One tick's systems, in order. They change the state and leave proposals in it.
//!
//! Each object has an entity. What scripts can see of it is in memory; its components hold only
//! what the systems alone need.

mod bipeds;
mod controls;
mod guns;
mod hands;
mod items;
mod pickups;
mod projectiles;
mod recovery;
mod teleporters;
mod vehicles;

use bevy_ecs::prelude::*;
use glam::Vec3;
use sappsim_halo::ObjectKind;
use sappsim_halo::layout::object;

use crate::engine::Proposal;
use crate::{Event, Object, State, bots};

pub(crate) use guns::scatter;

pub fn schedule() -> Schedule {
    let mut schedule = Schedule::default();
    schedule.add_systems(
        (
            mirror_objects,
            bots::fly_pilots,
            controls::apply_inputs,
            bipeds::walk,
            vehicles::drive,
            vehicles::respawn,
            items::fall,
            teleporters::teleport,
            projectiles::fly,
            guns::work_guns,
            hands::strike_and_throw,
            pickups::reach,
            recovery::recover,
            items::collect_garbage,
            controls::finish_tick,
        )
            .chain(),
    );
    schedule
}

/// Where the systems last left an object. If it is elsewhere, a script has moved it.
#[derive(Component)]
struct LastPosition(Vec3);

impl LastPosition {
    /// The object's position, put back on the ground if a script has put it under a stand-in's.
    fn check(&mut self, state: &mut State, moved: Object) -> Vec3 {
        let position = state.get(moved, object::POSITION);
        if position != self.0
            && position.is_finite()
            && let Some(lifted) = state.level.unbury(position)
        {
            state.proposals.push(Proposal::Tell(Event::Lifted {
                kind: moved.kind,
                from: position,
                to: lifted,
            }));
            state.set(moved, object::POSITION, lifted);
            return lifted;
        }
        position
    }
}

#[derive(Default)]
struct Mirror {
    generation: u32,
    entities: Vec<Option<Entity>>,
}

/// Gives every new object an entity, and takes away those of deleted ones.
fn mirror_objects(ecs: &mut World, mut mirror: Local<Mirror>) {
    let objects = &mut ecs.resource_mut::<State>().into_inner().objects;
    let (generation, mut changed) = (objects.generation, std::mem::take(&mut objects.changed));
    if std::mem::replace(&mut mirror.generation, generation) != generation {
        changed.extend(0..mirror.entities.len() as u16);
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
        mirror.entities[index] =
            ecs.resource::<State>().objects.in_slot(slot).map(|it| spawn_entity(ecs, it));
    }
}

fn spawn_entity(ecs: &mut World, mirrored: Object) -> Entity {
    let common = (mirrored, LastPosition(Vec3::NAN));
    let forward = ecs.resource::<State>().get(mirrored, object::FORWARD);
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
