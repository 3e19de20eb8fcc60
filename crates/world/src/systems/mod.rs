//! One tick's systems, in order. They change the state and leave proposals in it.
//!
//! Each object has an entity. What scripts can see of it is in memory; its components hold only
//! what the systems alone need.

mod bipeds;
mod controls;
mod guns;
mod hands;
mod items;
mod mirror;
mod pickups;
mod projectiles;
mod recovery;
mod teleporters;
mod vehicles;

use std::cell::RefCell;

use bevy_ecs::prelude::*;
use glam::Vec3;
use sappsim_halo::layout::object;

use crate::engine::Proposal;
use crate::{Event, Loan, Object, State, bots};

pub(crate) use guns::scatter;

/// Building a schedule takes as long as fifty quiet ticks, so a few are kept for later worlds.
const MAX_SPARES: usize = 32;

thread_local!(static SPARES: RefCell<Vec<(World, Schedule)>> = RefCell::default());

pub struct Systems {
    /// It is gone only while this is dropped.
    parts: Option<(World, Schedule)>,
    mirror: mirror::Mirror,
}

impl Systems {
    pub fn new() -> Self {
        let parts = SPARES.with_borrow_mut(Vec::pop).unwrap_or_else(|| {
            let mut ecs = World::new();
            ecs.init_resource::<Loan>();
            mirror::introduce_kinds(&mut ecs);
            let mut schedule = schedule();
            schedule.initialize(&mut ecs).expect("a chain has no cycle");
            (ecs, schedule)
        });
        Self { parts: Some(parts), mirror: mirror::Mirror::default() }
    }

    pub fn ecs(&mut self) -> &mut World {
        &mut self.parts.as_mut().expect("the systems are not being dropped").0
    }

    pub fn run(&mut self, loan: &mut Loan) {
        let Some((ecs, schedule)) = &mut self.parts else { return };
        mirror::catch_up(ecs, loan.state(), &mut self.mirror);
        std::mem::swap(loan, &mut ecs.resource_mut());
        schedule.run(ecs);
        std::mem::swap(loan, &mut ecs.resource_mut());
        controls::finish_tick(loan.state());
        loan.state().has_solid_moved = false;
    }
}

impl Drop for Systems {
    fn drop(&mut self) {
        let Some((mut ecs, schedule)) = self.parts.take().filter(|_| !std::thread::panicking())
        else {
            return;
        };
        let mut own = ecs.query_filtered::<Entity, Or<(With<Object>, With<bots::Pilot>)>>();
        for entity in own.iter(&ecs).collect::<Vec<_>>() {
            ecs.despawn(entity);
        }
        // This fails only as the thread ends.
        _ = SPARES.try_with(|spares| {
            if spares.borrow().len() < MAX_SPARES {
                spares.borrow_mut().push((ecs, schedule));
            }
        });
    }
}

/// No system may keep anything in a `Local` from one tick to the next, but for room.
fn schedule() -> Schedule {
    let mut schedule = Schedule::default();
    schedule.add_systems(
        (
            bots::fly_pilots,
            controls::apply_inputs,
            bipeds::walk,
            vehicles::drive,
            items::fall,
            teleporters::teleport,
            projectiles::fly,
            guns::work_guns,
            hands::strike_and_throw,
            pickups::reach,
            recovery::recover,
            items::collect_garbage,
        )
            // A pilot who is done may as well go at the end of the tick.
            .chain_ignore_deferred(),
    );
    schedule
}

/// Where the systems last left an object. If it is elsewhere, a script has moved it.
#[derive(Component)]
struct LastPosition(Vec3);

impl LastPosition {
    /// The object's position, put back on the ground if a script has put it under a stand-in's.
    #[inline]
    fn check(&self, state: &mut State, moved: Object) -> Vec3 {
        let position = state.get(moved, object::POSITION);
        if position == self.0 { position } else { Self::lift(state, moved, position) }
    }

    #[cold]
    fn lift(state: &mut State, moved: Object, position: Vec3) -> Vec3 {
        if position.is_finite()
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
