//! Weapon slots, ammunition and grenades, and the damage tags that they lead to.

use glam::Vec3;
use sappsim_halo::layout::{item, magazine, object, tag, unit, weapon};
use sappsim_halo::{Address, ObjectId, ObjectKind, TagClass, TagId};

use super::{GameMemory, Object};

pub(crate) const WEAPON_SLOTS: usize = 4;
/// Frag grenades are kind 0, and plasma grenades kind 1.
pub(crate) const GRENADE_KINDS: usize = 2;
/// A dropped weapon starts this far above its holder's feet.
const DROP_HEIGHT: f32 = 0.4;

/// A script can write any count into a block, so no more events or parts than this are read.
const MAX_EFFECT_ELEMENTS: usize = 32;

impl GameMemory {
    pub fn weapons(&self, holder: Object) -> [Option<Object>; WEAPON_SLOTS] {
        self.get(holder, unit::WEAPONS).map(|id| self.object_of_kind(id, ObjectKind::Weapon))
    }

    #[inline(always)]
    pub fn weapon_slot(&self, holder: Object) -> usize {
        self.get(holder, unit::WEAPON_SLOT) as usize % WEAPON_SLOTS
    }

    #[inline(always)]
    pub fn held_weapon(&self, holder: Object) -> Option<Object> {
        let id = self.get(holder, unit::WEAPONS.at(self.weapon_slot(holder)));
        self.object_of_kind(id, ObjectKind::Weapon)
    }

    /// The unit that has the weapon in one of its slots.
    pub fn holder(&self, of: Object) -> Option<Object> {
        let carries = |it: &Object| self.get(*it, unit::WEAPONS).contains(&of.id);
        let parent = self.parent(of).filter(|it| it.kind.is_unit() && carries(it));
        // A script may have written it into a slot, or rewritten its parent.
        parent.or_else(|| self.units().find(carries))
    }

    /// Whether it is a flag or a ball, which is carried in the hands and cannot be put away.
    pub fn must_be_readied(&self, of: Object) -> bool {
        self.flag(self.definition(of), tag::weapon::MUST_BE_READIED)
    }

    /// Whether the unit has a flag or a ball in its hands.
    pub(crate) fn has_full_hands(&self, holder: Object) -> bool {
        self.held_weapon(holder).is_some_and(|held| self.must_be_readied(held))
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
        let current = self.weapon_slot(holder);
        let weapons = self.weapons(holder);
        let mut later_slots = (1..=WEAPON_SLOTS).map(|step| (current + step) % WEAPON_SLOTS);
        let next = later_slots.find(|&slot| weapons[slot].is_some());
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
        self.teleport(taken, self.position(holder) + Vec3::Z * DROP_HEIGHT);
        Some(slot)
    }

    /// Moves rounds from a loose weapon into the reserve of one like it. Returns whether any moved.
    pub(crate) fn take_rounds(&mut self, own: Object, loose: Object) -> bool {
        let Some(definition) = self.magazine_definition(own, 0) else { return false };
        let into = self.magazine(own, 0);
        let from = self.magazine(loose, 0);
        let before = self.get(into, magazine::RESERVE);
        for store in [magazine::RESERVE, magazine::LOADED] {
            let reserve = self.get(into, magazine::RESERVE);
            let room = self.get(definition, tag::magazine::MAX_RESERVE).saturating_sub(reserve);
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

    /// The damage of the first shot of a weapon's first trigger.
    pub fn shot_damage_tag(&self, weapon: TagId) -> Option<TagId> {
        let tags = self.tags();
        let triggers = self.get(tags.data(weapon)?, tag::weapon::TRIGGERS);
        let shot =
            tags.follow(triggers.element(0, tag::trigger::SIZE)?, tag::trigger::PROJECTILE)?;
        let direct = [tag::projectile::IMPACT_DAMAGE, tag::projectile::ATTACHED_DAMAGE]
            .map(|field| self.get(shot, field).id);
        let explosions = self.effect_damage(self.get(shot, tag::projectile::DETONATION).id);
        direct.into_iter().chain(explosions).find(|&id| tags.entry(id).is_some())
    }

    /// The damage tags among an effect's parts.
    pub(crate) fn effect_damage(&self, effect: TagId) -> Vec<TagId> {
        let Some(data) = self.tags().data(effect) else { return Vec::new() };
        let events = self.get(data, tag::effect::EVENTS).elements(tag::effect_event::SIZE);
        let parts = events.take(MAX_EFFECT_ELEMENTS).flat_map(|event| {
            let parts = self.get(event, tag::effect_event::PARTS).elements(tag::effect_part::SIZE);
            parts.take(MAX_EFFECT_ELEMENTS)
        });
        let references = parts.map(|part| self.get(part, tag::effect_part::TAG));
        references.filter(|it| it.class == TagClass::DAMAGE).map(|it| it.id).collect()
    }

    pub(crate) fn select_grenade(&mut self, thrower: Object, kind: usize) {
        self.set(thrower, unit::GRENADE_KIND, kind as i8);
        self.set(thrower, unit::DESIRED_GRENADE_KIND, kind as i8);
        self.set(thrower, unit::INPUT_GRENADE_KIND, kind as i16);
    }

    /// The globals' figures for one kind of grenade.
    pub(crate) fn grenade_definition(&self, kind: usize) -> Address {
        self.global(tag::globals::GRENADES) + (kind % GRENADE_KINDS) as u32 * tag::grenade::SIZE
    }
}
