//! What players start with, and how a variant's weapon set changes the map's weapons.

use sappsim_halo::TagId;
use sappsim_halo::layout::tag::{
    globals, grenade, item_choice, item_collection, listed, scenario, starting_equipment,
};
use sappsim_halo::layout::variant;
use sappsim_halo::variant::GameType;

use crate::GameMemory;
use crate::memory::GRENADE_KINDS;
use crate::random::Random;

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

pub struct Loadout {
    pub weapons: Vec<TagId>,
    pub grenades: [i8; GRENADE_KINDS],
}

/// What a player spawns with: the map's starting equipment, or else a plasma pistol.
pub fn starting_loadout(memory: &GameMemory, random: &mut Random, game_type: GameType) -> Loadout {
    let mut grenades = std::array::from_fn(|kind| {
        memory.get(memory.grenade_definition(kind), grenade::SPAWN_COUNT) as i8
    });
    let mut kits = memory.scenario_block(scenario::STARTING_EQUIPMENT, starting_equipment::SIZE);
    let kit = kits.find(|&kit| game_type.is_among(memory.get(kit, starting_equipment::GAME_TYPES)));
    let mut weapons = Vec::new();
    if let Some(kit) = kit
        && !memory.rule_flag(variant::GENERIC_EQUIPMENT)
    {
        let [frags, plasmas]: [i8; GRENADE_KINDS] = grenades;
        if memory.flag(kit, starting_equipment::NO_GRENADES) {
            grenades = [0, 0];
        } else if memory.flag(kit, starting_equipment::PLASMA_GRENADES) {
            grenades = [0, frags.saturating_add(plasmas)];
        }
        for collection in memory.get(kit, starting_equipment::COLLECTIONS) {
            weapons.extend(draw_item(memory, random, collection.id));
        }
    } else {
        weapons.extend(listed_weapon(memory, PLASMA_PISTOL));
    }
    for weapon in &mut weapons {
        *weapon = in_weapon_set(memory, *weapon);
    }
    weapons.dedup();
    Loadout { weapons, grenades }
}

/// Draws one item from a collection, by weight.
pub fn draw_item(memory: &GameMemory, random: &mut Random, collection: TagId) -> Option<TagId> {
    let data = memory.tags().data(collection)?;
    let choices = memory.get(data, item_collection::CHOICES).elements(item_choice::SIZE);
    let total = choices.clone().map(|choice| memory.get(choice, item_choice::WEIGHT)).sum();
    let mut left = random.between([0.0, total]);
    for choice in choices {
        left -= memory.get(choice, item_choice::WEIGHT);
        if left <= 0.0 {
            return Some(memory.get(choice, item_choice::ITEM).id);
        }
    }
    None
}

/// What the variant's weapon set puts in the place of `item`.
pub fn in_weapon_set(memory: &GameMemory, item: TagId) -> TagId {
    replacement(memory, item).unwrap_or(item)
}

fn replacement(memory: &GameMemory, item: TagId) -> Option<TagId> {
    let number = usize::try_from(memory.rule(variant::WEAPON_SET)).ok()?;
    let set = WEAPON_SETS.get(number.checked_sub(1)?)?;
    let gun = GUNS.into_iter().find(|&gun| listed_weapon(memory, gun) == Some(item))?;
    listed_weapon(memory, if set.contains(&gun) { gun } else { set[gun % set.len()] })
}

fn listed_weapon(memory: &GameMemory, place: usize) -> Option<TagId> {
    let entry = memory.get(memory.globals, globals::WEAPONS).element(place, listed::SIZE)?;
    Some(memory.get(entry, listed::TAG).id)
}
