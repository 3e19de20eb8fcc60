//! One server's bevy world and schedule, which later servers reuse.

mod object_entities;

use std::cell::RefCell;

use bevy_ecs::prelude::*;
use bevy_ecs::system::{SystemParam, SystemState};
use sappsim_halo::Edition;

use self::object_entities::ObjectEntities;
use crate::games::GameTypeState;
use crate::players::{Connection, Roster};
use crate::proposal::{Proposal, Proposals};
use crate::random::Random;
use crate::rules::item_spots::ItemSpots;
use crate::scripted::ScriptedRules;
use crate::seating::Seating;
use crate::terrain::Terrain;
use crate::{GameMemory, Object, Switches, Tally, systems};

/// Building a schedule takes as long as fifty quiet ticks, so a few are kept for later servers.
const MAX_SPARES: usize = 32;

thread_local!(static SPARES: RefCell<Vec<Reusable>> = RefCell::default());

pub(crate) struct Ecs {
    /// This is `None` only while the ECS is being dropped.
    reusable: Option<Reusable>,
    object_entities: ObjectEntities,
}

struct Reusable {
    world: World,
    schedule: Schedule,
    resources: SystemState<Resources<'static>>,
}

/// The resources that [`crate::State`] holds between ticks. The ECS then has placeholders.
#[derive(SystemParam)]
pub(crate) struct Resources<'w> {
    pub memory: ResMut<'w, GameMemory>,
    pub terrain: ResMut<'w, Terrain>,
    pub random: ResMut<'w, Random>,
    pub game: ResMut<'w, GameTypeState>,
    pub scripted: ResMut<'w, ScriptedRules>,
    pub switches: ResMut<'w, Switches>,
    pub tally: ResMut<'w, Tally>,
    pub roster: ResMut<'w, Roster>,
    pub seating: ResMut<'w, Seating>,
    pub item_spots: ResMut<'w, ItemSpots>,
}

impl Reusable {
    fn new() -> Self {
        let mut world = World::new();
        world.insert_resource(GameMemory::placeholder(Edition::Ce));
        world.insert_resource(Random::with_seed(0));
        world.init_resource::<Terrain>();
        world.init_resource::<GameTypeState>();
        world.init_resource::<ScriptedRules>();
        world.init_resource::<Switches>();
        world.init_resource::<Tally>();
        world.init_resource::<Roster>();
        world.init_resource::<Seating>();
        world.init_resource::<ItemSpots>();
        world.init_resource::<Proposals>();

        let mut schedule = systems::schedule();
        schedule.initialize(&mut world).expect("a chain has no cycle");
        let resources = SystemState::new(&mut world);
        Self { world, schedule, resources }
    }

    fn despawn_objects_and_players(&mut self) {
        let mut query = self.world.query_filtered::<Entity, Or<(With<Object>, With<Connection>)>>();
        let entities: Vec<_> = query.iter(&self.world).collect();
        for entity in entities {
            self.world.despawn(entity);
        }
    }
}

impl Ecs {
    pub fn new() -> Self {
        let reusable = SPARES.with_borrow_mut(Vec::pop).unwrap_or_else(Reusable::new);
        Self { reusable: Some(reusable), object_entities: ObjectEntities::default() }
    }

    #[inline]
    pub fn world(&self) -> &World {
        &self.reusable.as_ref().expect("the ECS is not being dropped").world
    }

    #[inline]
    pub fn world_mut(&mut self) -> &mut World {
        &mut self.reusable().world
    }

    pub fn resources(&mut self) -> Resources<'_> {
        let Reusable { world, resources, .. } = self.reusable();
        resources.get_mut(world).expect("no resource is ever removed")
    }

    /// Gives every new object an entity, and despawns those of deleted objects.
    pub fn sync_objects(&mut self, memory: &mut GameMemory) {
        if let Some(reusable) = &mut self.reusable {
            self.object_entities.sync(&mut reusable.world, memory);
        }
    }

    /// Runs every system once, and returns what they propose.
    pub fn run_schedule(&mut self) -> Vec<Proposal> {
        let Reusable { world, schedule, .. } = self.reusable();
        schedule.run(world);
        world.resource_mut::<Proposals>().take()
    }

    #[inline]
    fn reusable(&mut self) -> &mut Reusable {
        self.reusable.as_mut().expect("the ECS is not being dropped")
    }
}

impl Drop for Ecs {
    fn drop(&mut self) {
        // A system that panicked has left its server's resources behind.
        if std::thread::panicking() {
            return;
        }
        let Some(mut reusable) = self.reusable.take() else { return };
        reusable.despawn_objects_and_players();
        // This fails only as the thread ends.
        _ = SPARES.try_with(|spares| {
            if spares.borrow().len() < MAX_SPARES {
                spares.borrow_mut().push(reusable);
            }
        });
    }
}
