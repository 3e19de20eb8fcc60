//! Changes to an object that reach beyond memory: to the level, the seats or a player's view.

use glam::{Quat, Vec3};
use sappsim_halo::layout::object;
use sappsim_halo::{ObjectId, ObjectKind, TagId};

use super::State;
use crate::{Object, Origin, Player};

impl State {
    /// The kind of object that a tag makes.
    pub fn kind_of_tag(&self, id: TagId) -> Option<ObjectKind> {
        self.level.map.kind_of_tag(&self.memory, id)
    }

    /// Moves and turns an object that has no parent. A player's view turns with their biped.
    pub fn place(&mut self, moved: Object, position: Vec3, rotation: Quat) {
        let forward = rotation * Vec3::X;
        let has_turned = !forward.abs_diff_eq(self.axes(moved).x_axis, 1e-4);
        self.set(moved, object::FORWARD, forward);
        self.set(moved, object::UP, rotation * Vec3::Z);
        match self.controller(moved) {
            Some(player) if has_turned => self.aim(player.index, forward),
            None if moved.kind.is_unit() => self.memory.set_aim(moved, forward),
            _ => {}
        }
        let can_fall = moved.kind.is_unit() || moved.kind.is_item();
        if can_fall && position != self.get(moved, object::POSITION) {
            self.set_flag(moved, object::AT_REST, false);
        }
        self.set(moved, object::POSITION, position);
        self.memory.pose(moved);
    }

    /// Deletes an object and the weapons that it holds, and cuts every link to it.
    pub(crate) fn delete(&mut self, id: ObjectId) {
        let Some(doomed) = self.object(id) else { return };
        if doomed.kind.is_unit() {
            self.memory.objects.forget_unit(id);
            self.seating.empty_vehicle(&mut self.memory, &self.terrain, doomed);
            for held in self.weapons(doomed).into_iter().flatten() {
                self.memory.take_from_holder(held);
                // The game type still needs its flag or ball.
                if held.origin != Origin::Objective {
                    self.delete(held.id);
                }
            }
            if let Some(player) = self.controller(doomed) {
                self.leave_biped(player);
            }
        } else if doomed.kind == ObjectKind::Weapon {
            self.memory.take_from_holder(doomed);
        }
        self.memory.free_object(doomed);
    }

    /// Takes a player out of their seats and then out of their biped.
    pub(crate) fn leave_biped(&mut self, player: Player) {
        self.seating.unseat(&mut self.memory, &self.terrain, player);
        self.memory.part_from_biped(player);
    }
}
