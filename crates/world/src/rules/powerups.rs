//! What a piece of equipment does for the player who takes it.

use sappsim_halo::Address;
use sappsim_halo::layout::{object, player, tag, unit};

use crate::convert::seconds_to_ticks;
use crate::memory::GRENADE_KINDS;
use crate::{GameMemory, Object, Player, PlayerIndex};

/// The values of an equipment tag's `POWERUP`.
const SPEED: u16 = 1;
const OVERSHIELD: u16 = 2;
const CAMOUFLAGE: u16 = 3;
const VISION: u16 = 4;
const HEALTH: u16 = 5;
const GRENADE: u16 = 6;

pub enum Consumed {
    Powerup,
    /// A grenade of this kind.
    Grenade(usize),
}

/// Whether a piece of equipment would do the biped any good.
pub fn is_useful(memory: &GameMemory, biped: Object, equipment: Object) -> bool {
    let definition = memory.definition(equipment);
    match memory.get(definition, tag::equipment::POWERUP) {
        SPEED | VISION => true,
        OVERSHIELD => {
            memory.get(biped, object::SHIELD) <= 1.0
                && !memory.flag(biped, object::OVERSHIELD_CHARGING)
        }
        CAMOUFLAGE => !memory.flag(biped, unit::CAMOUFLAGED),
        HEALTH => memory.get(biped, object::HEALTH) < 1.0,
        GRENADE => {
            let kind = memory.get(definition, tag::equipment::GRENADE_KIND).into();
            let most = memory.get(memory.grenade_definition(kind), tag::grenade::MAX_COUNT);
            i16::from(memory.get(biped, unit::GRENADES.at(kind))) < most
        }
        _ => false,
    }
}

/// Gives a player the effect of a useful piece of equipment, whose tag's data is `definition`.
pub fn apply(
    memory: &mut GameMemory,
    taker: Player,
    biped: Object,
    definition: Address,
) -> Consumed {
    let ticks = seconds_to_ticks(memory.get(definition, tag::equipment::SECONDS));
    match memory.get(definition, tag::equipment::POWERUP) {
        SPEED => memory.update(taker, player::SPEED, |speed| speed * 2.0),
        OVERSHIELD => memory.set_flag(biped, object::OVERSHIELD_CHARGING, true),
        CAMOUFLAGE => camouflage(memory, taker.index, ticks),
        VISION => memory.set(taker, player::VISION_TICKS, ticks as i16),
        HEALTH => memory.set(biped, object::HEALTH, 1.0),
        _ => {
            let kind = usize::from(memory.get(definition, tag::equipment::GRENADE_KIND));
            let kind = kind % GRENADE_KINDS;
            memory.update(biped, unit::GRENADES.at(kind), |count| count.saturating_add(1));
            return Consumed::Grenade(kind);
        }
    }
    Consumed::Powerup
}

/// Camouflages a living player who has none. Zero ticks or fewer last until death.
pub fn camouflage(memory: &mut GameMemory, index: PlayerIndex, ticks: i32) {
    let Some((wearer, biped)) = memory.living(index) else { return };
    if !memory.flag(biped, unit::CAMOUFLAGED) {
        memory.set_flag(biped, unit::CAMOUFLAGED, true);
        memory.set(wearer, player::CAMOUFLAGE_TICKS, ticks.clamp(0, i16::MAX.into()) as i16);
    }
}
