//! Damage and explosions.

use sappsim_halo::layout::object;
use sappsim_halo::{ObjectId, ObjectKind};

use super::Engine;
use crate::rules::damage::DamageRules;
use crate::rules::deaths;
use crate::rules::explosions::Blast;
use crate::scripted::Overrides;
use crate::{Damage, Object, Player, Stage};

impl Engine<'_> {
    /// Puts damage to the referee, applies it, and lets the victim die of it.
    pub fn damage(self, mut damage: Damage) {
        let Some((_, victim)) = self.find_victim(damage.victim) else { return };
        if let Some(victim) = victim {
            let Some(amount) = self.referee.judge_damage(victim.index, &damage) else { return };
            damage.amount = amount;
        }
        let Some((biped, victim)) = self.find_victim(damage.victim) else { return };
        let is_fatal = self.with(|state| {
            let rules = DamageRules {
                game: &state.game,
                overrides: Overrides::of(&state.scripted),
                switches: state.switches,
                friendly_fire: state.friendly_fire,
            };
            rules.wound(&mut state.memory, biped, &damage)
        });
        if !is_fatal {
            return;
        }
        let Some(victim) = victim else {
            self.kill_unowned(biped, Some(damage));
            return;
        };
        let cause = self.with(|state| deaths::cause_of(state, state.overrides(), victim, &damage));
        self.die(victim.index, cause, Some(damage));
    }

    pub(super) fn explode(self, blast: Blast) {
        let damages = self
            .with(|state| blast.go_off(&mut state.memory, &mut state.terrain, &mut state.random));
        for damage in damages {
            self.damage(damage);
        }
    }

    /// The biped, if it can be hurt now, and the player whose it is.
    fn find_victim(self, id: ObjectId) -> Option<(Object, Option<Player>)> {
        self.with(|state| {
            let biped = state.object_of_kind(id, ObjectKind::Biped)?;
            if state.stage() != Stage::Playing || state.flag(biped, object::DEAD) {
                return None;
            }
            Some((biped, state.controller(biped)))
        })
    }
}
