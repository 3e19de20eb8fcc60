//! The stock damage effects, `jpt!`.

use super::INDEX;
use crate::TagClass;
use crate::layout::tag::damage;
use crate::tags::builder::TagBuilder;
use crate::tags::{ARMOR_MATERIAL, SHIELD_MATERIAL};

const FALLING: u16 = 1;
const BULLET: u16 = 2;
const GRENADE: u16 = 3;
const EXPLOSIVE: u16 = 4;
const SNIPER: u16 = 5;
const MELEE: u16 = 6;
const FLAME: u16 = 7;
const MOUNTED: u16 = 8;
const VEHICLE: u16 = 9;
const PLASMA: u16 = 10;
const NEEDLE: u16 = 11;
const SHOTGUN: u16 = 12;

const HEADSHOTS: u32 = 1 << 1;

/// Path, category, flags, the lower bound with the upper range, the radii, and the multipliers
/// against armour and shield.
type Row = (&'static str, u16, u32, [f32; 3], [f32; 2], [f32; 2]);

const POINT: [f32; 2] = [0.0; 2];
const PLAIN: [f32; 2] = [1.0; 2];

#[rustfmt::skip]
const ROWS: &[Row] = &[
    (r"globals\falling", FALLING, 0, [10.0, 155.0, 155.0], POINT, PLAIN),
    (r"globals\distance", FALLING, 0, [105.0; 3], POINT, PLAIN),
    (r"globals\vehicle_collision", VEHICLE, 0, [1000.0; 3], POINT, PLAIN),
    (r"weapons\assault rifle\bullet", BULLET, 0, [10.0; 3], POINT, PLAIN),
    (r"weapons\pistol\bullet", BULLET, HEADSHOTS, [25.0; 3], POINT, [1.5, 1.0]),
    (r"weapons\shotgun\pellet", SHOTGUN, 0, [8.0, 18.0, 25.0], POINT, [1.0, 0.5]),
    (r"weapons\sniper rifle\sniper bullet", SNIPER, HEADSHOTS, [101.0; 3], POINT, PLAIN),
    (r"weapons\rocket launcher\explosion", EXPLOSIVE, 0, [80.0, 300.0, 330.0], [0.5, 2.0], PLAIN),
    (r"weapons\plasma pistol\bolt", PLASMA, 0, [10.0, 16.0, 20.0], POINT, [0.6, 0.6]),
    (r"weapons\plasma rifle\charged bolt", PLASMA, 0, [70.0; 3], POINT, [0.6, 1.0]),
    (r"weapons\plasma rifle\bolt", PLASMA, 0, [10.0, 12.0, 14.0], POINT, [0.5, 2.0]),
    (r"weapons\needler\detonation damage", NEEDLE, 0, [10.0; 3], POINT, PLAIN),
    (r"weapons\needler\explosion", NEEDLE, 0, [40.0, 60.0, 60.0], [0.5, 1.0], PLAIN),
    (r"weapons\flamethrower\impact damage", FLAME, 0, [18.0, 20.0, 23.0], POINT, PLAIN),
    (r"weapons\plasma_cannon\effects\plasma_cannon_explosion", EXPLOSIVE, 0, [60.0, 85.0, 90.0], [0.5, 2.0], PLAIN),
    (r"weapons\frag grenade\explosion", GRENADE, 0, [80.0, 120.0, 120.0], [1.5, 2.5], PLAIN),
    (r"weapons\plasma grenade\explosion", GRENADE, 0, [80.0, 120.0, 120.0], [0.5, 2.0], PLAIN),
    (r"weapons\plasma grenade\attached", GRENADE, 0, [80.0, 120.0, 120.0], POINT, PLAIN),
    (r"weapons\flamethrower\melee", MELEE, 0, [60.0, 60.0, 80.0], POINT, [1.4, 1.4]),
    (r"weapons\flag\melee", MELEE, 0, [80.0; 3], POINT, PLAIN),
    (r"weapons\ball\melee", MELEE, 0, [80.0; 3], POINT, PLAIN),
    (r"vehicles\warthog\bullet", MOUNTED, 0, [16.0, 16.0, 24.0], POINT, PLAIN),
    (r"vehicles\ghost\ghost bolt", MOUNTED, 0, [10.0, 10.0, 14.0], POINT, [0.5, 2.0]),
    (r"vehicles\banshee\banshee bolt", MOUNTED, 0, [10.0, 10.0, 14.0], POINT, [0.5, 2.0]),
    (r"vehicles\banshee\mp_fuel rod explosion", EXPLOSIVE, 0, [40.0, 75.0, 75.0], [0.5, 2.0], PLAIN),
    (r"vehicles\banshee\fuel rod explosion", EXPLOSIVE, 0, [40.0, 75.0, 75.0], [0.5, 2.0], PLAIN),
    (r"vehicles\scorpion\shell explosion", EXPLOSIVE, 0, [80.0, 351.0, 351.0], [1.5, 3.25], PLAIN),
    (r"vehicles\scorpion\bullet", MOUNTED, 0, [10.0; 3], POINT, PLAIN),
    (r"vehicles\c gun turret\mp bolt", MOUNTED, 0, [15.0, 20.0, 20.0], POINT, [1.5, 1.5]),
    (r"vehicles\c gun turret\bolt", MOUNTED, 0, [15.0, 20.0, 20.0], POINT, [1.5, 1.5]),
];

pub fn define(tags: &mut TagBuilder) {
    let paths = INDEX.lines().filter_map(|line| line.strip_prefix("jpt!\t")?.split('\t').next());
    for path in paths {
        let Some(data) = tags.define(TagClass::DAMAGE, path, &[damage::LAYOUT]) else { continue };
        let (_, category, flags, [lower, low, high], radius, [armor, shield]) = row(path);
        let mut multipliers = [1.0; 33];
        multipliers[ARMOR_MATERIAL] = armor;
        multipliers[SHIELD_MATERIAL] = shield;
        tags.set(data, damage::CATEGORY, category);
        tags.set(data, damage::FLAGS, flags);
        tags.set(data, damage::LOWER_BOUND, lower);
        tags.set(data, damage::UPPER_BOUND, [low, high]);
        tags.set(data, damage::RADIUS, radius);
        tags.set(data, damage::PUSH, if radius == POINT { 0.0 } else { 3.0 });
        tags.set(data, damage::MATERIAL_MULTIPLIERS, multipliers);
    }
}

/// The rest are ordinary melees, or do no harm: they shake the camera or flash the screen.
fn row(path: &'static str) -> Row {
    ROWS.iter().copied().find(|row| row.0 == path).unwrap_or(if path.ends_with("melee") {
        (path, MELEE, 0, [40.0, 40.0, 60.0], POINT, [1.4, 1.4])
    } else {
        (path, 0, 0, [0.0; 3], POINT, PLAIN)
    })
}
