//! What players start with, and how a variant's weapon and vehicle sets change the map's.

use sappsim_halo::layout::tag::{
    globals, grenade, listed, multiplayer, scenario, starting_equipment,
};
use sappsim_halo::layout::{unit, variant};
use sappsim_halo::{ObjectId, TagId};

use super::Engine;
use crate::State;

/// Places in the globals' weapon list.
const RIFLE: usize = 0;
const FLAMETHROWER: usize = 1;
const OLD_NEEDLER: usize = 3;
const PISTOL: usize = 4;
const PLASMA_PISTOL: usize = 5;
const PLASMA_RIFLE: usize = 6;
const ROCKETS: usize = 7;
const SHOTGUN: usize = 8;
const SNIPER: usize = 9;
const FUEL_ROD: usize = 14;
const NEEDLER: usize = 15;
const GUNS: [usize; 11] = [
    RIFLE,
    FLAMETHROWER,
    OLD_NEEDLER,
    PISTOL,
    PLASMA_PISTOL,
    PLASMA_RIFLE,
    ROCKETS,
    SHOTGUN,
    SNIPER,
    FUEL_ROD,
    NEEDLER,
];

/// The guns of each weapon set after "normal". Any other gun becomes one of these.
const WEAPON_SETS: [&[usize]; 12] = [
    &[PISTOL, PLASMA_PISTOL],
    &[RIFLE, PLASMA_RIFLE],
    &[PLASMA_RIFLE, PLASMA_PISTOL],
    &[SNIPER, PISTOL],
    &[RIFLE, SHOTGUN, PLASMA_RIFLE, PLASMA_PISTOL, NEEDLER, ROCKETS, FLAMETHROWER, FUEL_ROD],
    &[ROCKETS],
    &[SHOTGUN],
    &[SHOTGUN, RIFLE, PLASMA_RIFLE, PLASMA_PISTOL, FLAMETHROWER],
    &[RIFLE, PISTOL, SHOTGUN, SNIPER, ROCKETS, FLAMETHROWER],
    &[PLASMA_RIFLE, PLASMA_PISTOL, NEEDLER, FUEL_ROD],
    &[RIFLE, PISTOL, SHOTGUN, SNIPER, ROCKETS, PLASMA_RIFLE, PLASMA_PISTOL, NEEDLER],
    &[ROCKETS, FUEL_ROD, FLAMETHROWER],
];

/// For each kind in a vehicle set's order, its place in the globals' vehicle list.
const VEHICLE_KINDS: [usize; 6] = [0, 1, 2, 5, 3, 4];

impl Engine<'_> {
    pub(super) fn equip(self, biped: ObjectId) {
        for weapon in self.with(|state| state.starting_weapons(biped)).unwrap_or_default() {
            self.arm(biped, weapon);
        }
    }
}

impl State {
    /// Hands out the starting grenades, and returns the starting weapons.
    fn starting_weapons(&mut self, biped: ObjectId) -> Option<Vec<TagId>> {
        let biped = self.object(biped)?;
        let mut grenades =
            [0, 1].map(|kind| self.get(self.grenade_definition(kind), grenade::SPAWN_COUNT) as i8);
        let kit = self
            .scenario_block(scenario::STARTING_EQUIPMENT, starting_equipment::SIZE)
            .find(|&kit| self.game_type.is_among(self.get(kit, starting_equipment::GAME_TYPES)))
            .filter(|_| !self.rule_flag(variant::GENERIC_EQUIPMENT));
        let mut weapons: Vec<_> = match kit {
            Some(kit) => {
                if self.flag(kit, starting_equipment::NO_GRENADES) {
                    grenades = [0; 2];
                } else if self.flag(kit, starting_equipment::PLASMA_GRENADES) {
                    grenades = [0, grenades[0].saturating_add(grenades[1])];
                }
                let collections = self.get(kit, starting_equipment::COLLECTIONS);
                collections.iter().filter_map(|collection| self.draw_item(collection.id)).collect()
            }
            None => self.listed_weapon(PLASMA_PISTOL).into_iter().collect(),
        };
        self.set(biped, unit::GRENADES, grenades);
        weapons = weapons.into_iter().map(|weapon| self.in_weapon_set(weapon)).collect();
        weapons.dedup();
        Some(weapons)
    }

    fn listed_weapon(&self, place: usize) -> Option<TagId> {
        let entry = self.get(self.globals, globals::WEAPONS).element(place, listed::SIZE)?;
        Some(self.get(entry, listed::TAG).id)
    }

    /// What the variant's weapon set puts in the place of `item`.
    pub(super) fn in_weapon_set(&self, item: TagId) -> TagId {
        let replacement = || {
            let set = WEAPON_SETS
                .get(usize::try_from(self.rule(variant::WEAPON_SET)).ok()?.checked_sub(1)?)?;
            let gun = GUNS.into_iter().find(|&gun| self.listed_weapon(gun) == Some(item))?;
            self.listed_weapon(if set.contains(&gun) { gun } else { set[gun % set.len()] })
        };
        replacement().unwrap_or(item)
    }

    /// What the team's vehicle set puts in the place of `placed`, given how many of each kind that
    /// team has had so far.
    pub(super) fn in_vehicle_set(
        &self,
        placed: TagId,
        team: usize,
        counts: &mut [u32; 6],
    ) -> Option<TagId> {
        let list = self.get(self.global(globals::MULTIPLAYER), multiplayer::VEHICLES);
        let of_kind = |kind: usize| {
            Some(self.get(list.element(VEHICLE_KINDS[kind], listed::SIZE)?, listed::TAG).id)
        };
        let set = self.rule(variant::VEHICLE_SETS.at(if self.has_teams() { team } else { 0 }));
        let kind = (0..6).find(|&kind| of_kind(kind) == Some(placed));
        match set & 0xF {
            0 => Some(placed),
            only @ 2..=7 => of_kind(only as usize - 2),
            8 => {
                let kind = kind?;
                counts[kind] += 1;
                (counts[kind] <= (set >> (4 + 3 * kind)) & 7).then_some(placed)
            }
            _ => None,
        }
    }
}
