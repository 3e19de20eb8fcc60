//! The stock bipeds, `bipd`, and vehicles, `vehi`.

use glam::Vec3;

use super::define_object;
use crate::layout::tag::{biped, collision, object, seat, unit, unit_weapon, vehicle};
use crate::memory::Ansi;
use crate::tags::builder::TagBuilder;
use crate::{ObjectKind, TICKS_PER_SECOND, TagClass};

pub const CAMPAIGN_BIPED: &str = r"characters\cyborg\cyborg";
pub const PLAYER_BIPED: &str = r"characters\cyborg_mp\cyborg_mp";

const DRIVER: u32 = 1 << 2;
const GUNNER: u32 = 1 << 3;
const ALLOWS_WEAPONS: u32 = 1 << 5;

type Seat = (&'static str, u32);

const WARTHOG: &[Seat] =
    &[("W-driver", DRIVER), ("W-passenger", ALLOWS_WEAPONS), ("W-gunner", GUNNER)];
const GHOST: &[Seat] = &[("G-driver", DRIVER | GUNNER)];
const BANSHEE: &[Seat] = &[("B-driver", DRIVER | GUNNER)];
const TURRET: &[Seat] = &[("GT-gunner", DRIVER | GUNNER)];
const SCORPION: &[Seat] = &[
    ("scorpion-driver", DRIVER | GUNNER),
    ("scorpionLF", ALLOWS_WEAPONS),
    ("scorpionRF", ALLOWS_WEAPONS),
    ("scorpionLB", ALLOWS_WEAPONS),
    ("scorpionRB", ALLOWS_WEAPONS),
];

/// Path, kind, top speeds forward and back, radius, seats and gun.
type Vehicle = (&'static str, u16, [f32; 2], f32, &'static [Seat], &'static str);

/// The first six are in the order of the globals' multiplayer list.
#[rustfmt::skip]
pub const VEHICLES: [Vehicle; 8] = [
    (r"vehicles\warthog\mp_warthog", 1, [0.275, 0.12], 1.1, WARTHOG, r"vehicles\warthog\warthog gun"),
    (r"vehicles\ghost\ghost_mp", 4, [0.225, 0.225], 0.8, GHOST, r"vehicles\ghost\mp_ghost gun"),
    (r"vehicles\scorpion\scorpion_mp", 0, [0.14, 0.12], 2.2, SCORPION, r"vehicles\scorpion\scorpion cannon"),
    (r"vehicles\banshee\banshee_mp", 5, [0.22, 0.03], 1.4, BANSHEE, r"vehicles\banshee\mp_banshee gun"),
    (r"vehicles\c gun turret\c gun turret_mp", 6, [0.0; 2], 1.0, TURRET, r"vehicles\c gun turret\mp gun turret gun"),
    (r"vehicles\rwarthog\rwarthog", 1, [0.275, 0.12], 1.1, WARTHOG, r"vehicles\rwarthog\rwarthog_gun"),
    (r"vehicles\banshee\banshee", 5, [0.22, 0.03], 1.4, BANSHEE, r"vehicles\banshee\banshee gun"),
    (r"vehicles\c gun turret\c gun turret", 6, [0.0; 2], 1.0, TURRET, r"vehicles\c gun turret\c gun turret gun"),
];

pub fn define(tags: &mut TagBuilder) {
    if let Some(data) = tags.define(TagClass::COLLISION, CAMPAIGN_BIPED, &[collision::LAYOUT]) {
        tags.set(data, collision::MAX_HEALTH, 75.0);
        tags.set(data, collision::MAX_SHIELD, 75.0);
        tags.set(data, collision::STUN_SECONDS, 6.0);
        tags.set(data, collision::RECHARGE_SECONDS, 4.0);
        tags.set(data, collision::RECHARGE_PER_TICK, 1.0 / (4 * TICKS_PER_SECOND) as f32);
    }
    for path in [CAMPAIGN_BIPED, PLAYER_BIPED] {
        define_biped(tags, path);
    }
    for row in VEHICLES {
        define_vehicle(tags, row);
    }
}

fn define_biped(tags: &mut TagBuilder, path: &str) {
    let layouts = [unit::LAYOUT, biped::LAYOUT];
    let Some(data) = define_object(tags, ObjectKind::Biped, path, 0.42, &layouts) else { return };
    tags.set(data, object::CENTER, Vec3::new(0.0, 0.0, 0.35));
    tags.refer(data, object::COLLISION, TagClass::COLLISION, CAMPAIGN_BIPED);
    tags.refer(data, unit::MELEE, TagClass::DAMAGE, r"characters\cyborg\melee");
    tags.set(data, unit::GRENADE_SPEED, 10.0);
    tags.set(data, biped::MAX_SLOPE, 45f32.to_radians());
    tags.set(data, biped::JUMP_SPEED, 0.07);
    tags.set(data, biped::EYE_HEIGHTS, [0.62, 0.35]);
    tags.set(data, biped::CROUCH_SECONDS, 0.2);
    tags.set(data, biped::HEIGHTS, [0.7, 0.5]);
    tags.set(data, biped::RADIUS, 0.2);
    tags.set(data, biped::HEAD_NODE, 12);
}

fn define_vehicle(
    tags: &mut TagBuilder,
    (path, kind, [forward, reverse], radius, seats, gun): Vehicle,
) {
    let layouts = [unit::LAYOUT, vehicle::LAYOUT];
    let Some(data) = define_object(tags, ObjectKind::Vehicle, path, radius, &layouts) else {
        return;
    };
    tags.set(data, object::CENTER, Vec3::new(0.0, 0.0, 0.3));
    tags.set(data, object::ACCELERATION_SCALE, if forward == 0.0 { 0.0 } else { 0.3 / radius });
    tags.refer(data, unit::MELEE, TagClass::DAMAGE, "");
    tags.set(data, vehicle::KIND, kind);
    tags.set(data, vehicle::FORWARD_SPEED, forward);
    tags.set(data, vehicle::REVERSE_SPEED, reverse);
    tags.set(data, vehicle::ACCELERATION, forward / 60.0);
    tags.set(data, vehicle::DECELERATION, forward / 30.0);
    tags.block(data, unit::WEAPONS, unit_weapon::LAYOUT, [gun], |tags, element, gun| {
        tags.refer(element, unit_weapon::WEAPON, TagClass::WEAPON, gun);
    });
    tags.block(data, unit::SEATS, seat::LAYOUT, seats, |tags, element, &(label, flags)| {
        tags.set(element, seat::FLAGS, flags);
        tags.set(element, seat::LABEL, Ansi(label.into()));
    });
}
