//! The baseline for a tick: 16 walking capsules and 60 resting boxes under rapier's own solver.

use std::time::Duration;

use glam::{Vec2, Vec3};
use rapier3d::prelude::*;
use sappsim_world::Level;

use crate::{Outcome, time_each};

const WALKERS: usize = 16;
const BOXES: usize = 60;
const WALKING_SPEED: f32 = 2.25;
const GRAVITY: f32 = 3.2;
/// Long enough for the boxes to fall asleep.
const SETTLING_STEPS: u32 = 300;
const STEPS: u32 = 3000;
const MAX_TRIES: u32 = 10_000;

pub fn time(level: &Level) -> Outcome<Duration> {
    let mut world = PhysicsWorld::new();
    world.gravity = Vec3::NEG_Z * GRAVITY;
    world.integration_parameters.dt = 1.0 / 30.0;
    let mesh = &level.map.mesh;
    let ground = ColliderBuilder::trimesh(mesh.vertices.clone(), mesh.triangles.clone())?;
    world.insert(RigidBodyBuilder::fixed(), ground);

    // A spiral from the middle of the map, which keeps the bodies apart.
    let [low, high] = level.bounds;
    let mean = mesh.vertices.iter().sum::<Vec3>() / mesh.vertices.len() as f32;
    let middle = if level.map.is_stand_in { low.midpoint(high) } else { mean };
    let mut places = (0..MAX_TRIES).filter_map(|number| {
        let offset = Vec2::from_angle(number as f32 * 2.4) * (number as f32).sqrt() * 4.0;
        let place = middle.truncate() + offset;
        // A real map has a lid, which is no ground.
        let ground = if level.map.is_stand_in {
            level.cast(place.extend(high.z), Vec3::Z * (low.z - high.z))?.point
        } else {
            level.ground_at(place.x, place.y)?
        };
        Some(ground + Vec3::Z * 0.4)
    });
    for place in places.by_ref().take(BOXES) {
        world.insert(
            RigidBodyBuilder::dynamic().translation(place),
            ColliderBuilder::cuboid(0.15, 0.15, 0.1),
        );
    }
    let walkers: Vec<_> = (places.take(WALKERS))
        .map(|place| {
            let body = RigidBodyBuilder::dynamic().translation(place).lock_rotations();
            world.insert(body, ColliderBuilder::capsule_z(0.15, 0.2)).0
        })
        .collect();

    let mut count = 0;
    let mut step = || {
        count += 1;
        for (number, &walker) in walkers.iter().enumerate() {
            let body = &mut world.bodies[walker];
            let heading = Vec2::from_angle(number as f32 + count as f32 * 0.01);
            body.set_linvel((heading * WALKING_SPEED).extend(body.linvel().z), true);
        }
        world.step();
    };
    (0..SETTLING_STEPS).for_each(|_| step());
    Ok(time_each(STEPS, step))
}
