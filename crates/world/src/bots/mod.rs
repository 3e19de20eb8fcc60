//! Bots: players whose controls are worked by a [`Pilot`], with nothing but a client's inputs.

mod combat;
mod habits;
mod navigator;
mod pilot;
mod routes;
mod tactics;

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;

pub use pilot::Orders;
pub(crate) use pilot::Pilot;
pub(crate) use routes::{Routes, Travel};

use crate::games::GameTypeState;
use crate::players::{Aim, Connection, Controls};
use crate::random::Random;
use crate::rules::teams;
use crate::scripted::{Overrides, ScriptedRules};
use crate::seating::Seating;
use crate::terrain::Terrain;
use crate::{GameMemory, Input, Object, Player};

/// What a pilot reads, besides memory.
#[derive(SystemParam)]
pub(crate) struct Surroundings<'w> {
    terrain: Res<'w, Terrain>,
    game: Res<'w, GameTypeState>,
    scripted: Res<'w, ScriptedRules>,
    seating: Res<'w, Seating>,
}

/// Has each pilot set their player's controls and aim.
///
/// Pilots draw random numbers in the order of the query, and despawning one changes that order.
/// The entity of a bot who has left is despawned here, after every pilot has had a turn.
pub(crate) fn fly_pilots(
    mut bots: Populated<(Entity, &Connection, &mut Pilot, &mut Controls, &mut Aim)>,
    mut commands: Commands,
    memory: ResMut<GameMemory>,
    surroundings: Surroundings,
    random: ResMut<Random>,
) {
    let memory = memory.into_inner();
    let random = random.into_inner();
    for (entity, connection, mut pilot, mut controls, mut aim) in bots.iter_mut() {
        if connection.is_closed {
            commands.entity(entity).despawn();
            continue;
        }
        let Some((me, biped)) = memory.living(connection.index) else {
            controls.set_input(Input::default());
            continue;
        };
        let situation = Situation {
            memory,
            terrain: &surroundings.terrain,
            game: &surroundings.game,
            overrides: surroundings.scripted.overrides(),
            seating: &surroundings.seating,
            me,
            biped,
            is_pressing_action: controls.input().action,
        };
        let Some(decision) = pilot.decide(&situation, random) else {
            controls.set_input(Input::default());
            commands.entity(entity).remove::<Pilot>();
            continue;
        };
        controls.set_input(decision.input);
        if let Some(direction) = decision.aim {
            aim.turn(memory, me.index, direction);
        }
    }
}

/// The game as one living bot sees it. Nothing can be changed through it.
struct Situation<'a> {
    memory: &'a GameMemory,
    terrain: &'a Terrain,
    game: &'a GameTypeState,
    overrides: Overrides<'a>,
    seating: &'a Seating,
    me: Player,
    biped: Object,
    /// The action key has to be let go before it acts again.
    is_pressing_action: bool,
}

impl Situation<'_> {
    #[inline]
    fn teammate_test(&self) -> impl Fn(Player) -> bool {
        teams::teammate_test(self.memory, self.overrides, self.me)
    }

    fn other_players(&self) -> impl Iterator<Item = Player> {
        self.memory.players().filter(|other| other.index != self.me.index)
    }

    fn living_enemies(&self) -> impl Iterator<Item = (Player, Object)> {
        let is_teammate = self.teammate_test();
        let enemies = self.other_players().filter(move |&other| !is_teammate(other));
        enemies.filter_map(|enemy| self.memory.living(enemy.index))
    }
}
