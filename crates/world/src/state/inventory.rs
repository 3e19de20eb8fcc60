//! Weapon slots, ammunition and grenades.

use glam::Vec3;
use sappsim_halo::layout::{item, magazine, object, tag, unit, weapon};
use sappsim_halo::{Address, ObjectId, ObjectKind, TagId};

use super::{Object, State};

impl State {
    pub fn weapons(&self, holder: Object) -> [Option<Object>; 4] {
        self.get(holder, unit::WEAPONS).map(|id| self.object_of_kind(id, ObjectKind::Weapon))
    }

    #[inline(always)]
    pub fn weapon_slot(&self, holder: Object) -> usize {
        self.get(holder, unit::WEAPON_SLOT) as usize % 4
    }

    #[inline(always)]
    pub fn held_weapon(&self, holder: Object) -> Option<Object> {
        let id = self.get(holder, unit::WEAPONS.at(self.weapon_slot(holder)));
        self.object_of_kind(id, ObjectKind::Weapon)
    }

    /// The unit that has the weapon in one of its slots.
    pub fn holder(&self, of: Object) -> Option<Object> {
        let carries = |it: &Object| self.get(*it, unit::WEAPONS).contains(&of.id);
        self.parent(of).filter(|it| it.kind.is_unit()).filter(carries).or_else(|| {
            // A script may have written it into a slot, or rewritten its parent.
            self.objects.units.iter().copied().find(carries)
        })
    }

    /// Whether it is a flag or a ball, which is carried in the hands and cannot be put away.
    pub fn must_be_readied(&self, of: Object) -> bool {
        self.flag(self.definition(of), tag::weapon::MUST_BE_READIED)
    }

    /// The live state of a weapon's magazine.
    #[inline]
    pub fn magazine(&self, of: Object, index: usize) -> Address {
        of.address + weapon::MAGAZINES.at(index).offset
    }

    /// The tag's figures for a weapon's magazine, if it has that one.
    #[inline(always)]
    pub fn magazine_definition(&self, of: Object, index: usize) -> Option<Address> {
        self.get(self.definition(of), tag::weapon::MAGAZINES).element(index, tag::magazine::SIZE)
    }

    pub(crate) fn has_ammunition(&self, of: Object) -> bool {
        if self.magazine_definition(of, 0).is_none() {
            let fires = self.get(self.definition(of), tag::weapon::TRIGGERS).count > 0;
            return fires && self.get(of, weapon::AGE) < 1.0;
        }
        [magazine::LOADED, magazine::RESERVE]
            .iter()
            .any(|&rounds| self.get(self.magazine(of, 0), rounds) > 0)
    }

    pub(super) fn initialize_item(&mut self, created: Object) {
        self.set(created, item::IGNORED_OBJECT, ObjectId::NONE);
        self.set(created, item::LAST_HELD_TICK, self.ticks());
        for index in (0..2).filter(|_| created.kind == ObjectKind::Weapon) {
            let Some(figures) = self.magazine_definition(created, index) else { break };
            let total = self.get(figures, tag::magazine::INITIAL);
            let loaded = total.min(self.get(figures, tag::magazine::MAX_LOADED));
            self.set(self.magazine(created, index), magazine::LOADED, loaded);
            self.set(
                self.magazine(created, index),
                magazine::RESERVE,
                total.saturating_sub(loaded),
            );
        }
    }

    /// Puts a loose weapon into the first free slot, and returns that slot.
    pub(crate) fn stow(&mut self, holder: Object, given: Object) -> Option<usize> {
        if self.holder(given).is_some() || self.flag(holder, object::CANNOT_HOLD_WEAPON) {
            return None;
        }
        let slot = self.weapons(holder).iter().position(Option::is_none)?;
        self.set(holder, unit::WEAPONS.at(slot), given.id);
        self.set_parent(given, holder.id);
        self.set(given, object::POSITION, Vec3::ZERO);
        self.set(given, object::VELOCITY, Vec3::ZERO);
        self.set(given, object::OWNER_PLAYER, self.get(holder, unit::PLAYER));
        self.set_flag(given, item::IN_INVENTORY, true);
        self.set_flag(given, item::HELD_BY_PLAYER, self.controller(holder).is_some());
        if self.get(holder, object::HELD_WEAPON) == ObjectId::NONE {
            self.ready(holder, slot);
        }
        Some(slot)
    }

    /// Puts the weapon in `slot` into the unit's hands.
    pub(crate) fn ready(&mut self, holder: Object, slot: usize) {
        for field in [unit::WEAPON_SLOT, unit::DESIRED_WEAPON_SLOT, unit::INPUT_WEAPON_SLOT] {
            self.set(holder, field, slot as i16);
        }
        self.set(holder, object::HELD_WEAPON, self.get(holder, unit::WEAPONS.at(slot)));
        self.set(holder, unit::ZOOM, [-1; 2]);
        self.set(holder, unit::INPUT_ZOOM, -1);
    }

    /// Readies the next weapon that the unit has.
    pub(crate) fn ready_next(&mut self, holder: Object) {
        let (current, weapons) = (self.weapon_slot(holder), self.weapons(holder));
        let next = (1..=4).map(|step| (current + step) % 4).find(|&slot| weapons[slot].is_some());
        self.ready(holder, next.unwrap_or(0));
    }

    /// Lets a weapon fall from whoever holds it, and returns the slot that it was in.
    pub(crate) fn take_from_holder(&mut self, taken: Object) -> Option<usize> {
        let holder = self.holder(taken)?;
        let slot = self.get(holder, unit::WEAPONS).iter().position(|&id| id == taken.id)?;
        self.set(holder, unit::WEAPONS.at(slot), ObjectId::NONE);
        if slot == self.weapon_slot(holder) {
            self.ready_next(holder);
        }
        self.set_parent(taken, ObjectId::NONE);
        self.set_flag(taken, item::IN_INVENTORY, false);
        self.set_flag(taken, item::HELD_BY_PLAYER, false);
        self.set(taken, item::IGNORED_OBJECT, holder.id);
        self.set(taken, item::LAST_HELD_TICK, self.ticks());
        self.teleport(taken, self.position(holder) + Vec3::Z * 0.4);
        Some(slot)
    }

    /// Moves rounds from a loose weapon into the reserve of one like it. Says whether any moved.
    pub(crate) fn take_rounds(&mut self, own: Object, loose: Object) -> bool {
        let Some(figures) = self.magazine_definition(own, 0) else { return false };
        let (into, from) = (self.magazine(own, 0), self.magazine(loose, 0));
        let before = self.get(into, magazine::RESERVE);
        for store in [magazine::RESERVE, magazine::LOADED] {
            let reserve = self.get(into, magazine::RESERVE);
            let room = self.get(figures, tag::magazine::MAX_RESERVE).saturating_sub(reserve);
            let moved = room.min(self.get(from, store)).max(0);
            self.set(into, magazine::RESERVE, reserve + moved);
            self.update(from, store, |rounds| rounds - moved);
        }
        self.get(into, magazine::RESERVE) != before
    }

    /// The unit's own weapon of the same tag as `other`.
    pub(crate) fn carried_like(&self, holder: Object, other: Object) -> Option<Object> {
        let tag = self.get(other, object::TAG);
        self.weapons(holder).into_iter().flatten().find(|&own| self.get(own, object::TAG) == tag)
    }

    /// The damage tag of a blow with whatever the biped holds.
    pub fn melee_tag(&self, attacker: Object) -> TagId {
        match self.held_weapon(attacker) {
            Some(held) => self.get(self.definition(held), tag::weapon::MELEE).id,
            None => self.get(self.definition(attacker), tag::unit::MELEE).id,
        }
    }

    pub(crate) fn select_grenade(&mut self, thrower: Object, kind: usize) {
        self.set(thrower, unit::GRENADE_KIND, kind as i8);
        self.set(thrower, unit::DESIRED_GRENADE_KIND, kind as i8);
        self.set(thrower, unit::INPUT_GRENADE_KIND, kind as i16);
    }

    /// The globals' figures for frag (0) or plasma (1) grenades.
    pub(crate) fn grenade_definition(&self, kind: usize) -> Address {
        self.global(tag::globals::GRENADES) + (kind as u32 % 2) * tag::grenade::SIZE
    }
}
