//! The stock weapons, `weap`, and equipment, `eqip`.

use super::define_object;
use crate::layout::tag::{equipment, magazine, object, trigger, weapon};
use crate::memory::Ansi;
use crate::tags::builder::TagBuilder;
use crate::{Address, ObjectKind, TagClass};

/// Must be readied, takes no slot, blocks grenades: how scripts recognise the flag and the ball.
const OBJECTIVE_FLAGS: u32 = 0x58;

/// Rounds loaded, in all at first and in reserve at most; seconds and rounds per reload.
type Magazine = (i16, i16, i16, f32, i16);

#[derive(Clone, Copy)]
struct Trigger {
    projectile: &'static str,
    rate: [f32; 2],
    error_degrees: [f32; 2],
    projectile_count: i16,
    rounds: i16,
    heat: f32,
    age: f32,
    charge_seconds: f32,
    once_per_press: bool,
}

const fn fires(projectile: &'static str, rate: [f32; 2], error_degrees: [f32; 2]) -> Trigger {
    Trigger {
        projectile,
        rate,
        error_degrees,
        projectile_count: 1,
        rounds: 1,
        heat: 0.0,
        age: 0.0,
        charge_seconds: 0.0,
        once_per_press: false,
    }
}

/// Path, label, zoom levels, magazine and triggers.
type Weapon = (&'static str, &'static str, i16, Option<Magazine>, &'static [Trigger]);

const NEEDLER: Option<Magazine> = Some((20, 80, 80, 1.0, 20));
const BANSHEE_BOLT: Trigger = fires(r"vehicles\banshee\banshee bolt", [5.0, 6.0], [0.5, 1.0]);

#[rustfmt::skip]
const WEAPONS: &[Weapon] = &[
    (r"weapons\assault rifle\assault rifle", "ar", 0, Some((60, 240, 600, 3.4, 60)),
        &[fires(r"weapons\assault rifle\bullet", [15.0; 2], [2.0, 6.5])]),
    (r"weapons\pistol\pistol", "hp", 1, Some((12, 60, 120, 2.17, 12)),
        &[fires(r"weapons\pistol\bullet", [3.5; 2], [0.2, 2.0])]),
    (r"weapons\shotgun\shotgun", "sg", 0, Some((12, 24, 60, 0.4, 1)),
        &[Trigger { projectile_count: 15, ..fires(r"weapons\shotgun\pellet", [1.0; 2], [10.0; 2]) }]),
    (r"weapons\sniper rifle\sniper rifle", "sr", 2, Some((4, 12, 24, 0.0, 4)),
        &[fires(r"weapons\sniper rifle\sniper bullet", [2.0; 2], [0.0; 2])]),
    (r"weapons\rocket launcher\rocket launcher", "rl", 1, Some((2, 4, 8, 5.0, 2)),
        &[fires(r"weapons\rocket launcher\rocket", [0.5; 2], [0.0; 2])]),
    (r"weapons\needler\mp_needler", "ne", 0, NEEDLER,
        &[fires(r"weapons\needler\mp_needle", [3.0, 10.0], [2.0, 4.0])]),
    (r"weapons\needler\needler", "ne", 0, NEEDLER,
        &[fires(r"weapons\needler\needle", [3.0, 10.0], [2.0, 4.0])]),
    (r"weapons\flamethrower\flamethrower", "ft", 0, Some((100, 300, 600, 3.0, 100)),
        &[Trigger { rounds: 2, ..fires(r"weapons\flamethrower\flame", [12.0; 2], [3.0; 2]) }]),
    (r"weapons\plasma pistol\plasma pistol", "pp", 0, None, &[
        Trigger {
            heat: 0.16, age: 0.002, charge_seconds: 0.6, once_per_press: true,
            ..fires(r"weapons\plasma pistol\bolt", [10.0; 2], [0.5; 2])
        },
        Trigger { heat: 1.0, age: 0.11, ..fires(r"weapons\plasma rifle\charged bolt", [1.0; 2], [0.0; 2]) },
    ]),
    (r"weapons\plasma rifle\plasma rifle", "pr", 0, None,
        &[Trigger { heat: 0.08, age: 0.005, ..fires(r"weapons\plasma rifle\bolt", [7.0, 10.0], [0.5, 2.5]) }]),
    (r"weapons\plasma_cannon\plasma_cannon", "pc", 1, None,
        &[Trigger { heat: 0.3, age: 0.036, ..fires(r"weapons\plasma_cannon\plasma_cannon", [2.2; 2], [0.0; 2]) }]),
    (r"weapons\gravity rifle\gravity rifle", "gr", 0, None, &[fires("", [1.0; 2], [0.0; 2])]),
    (r"weapons\flag\flag", "f", 0, None, &[]),
    (r"weapons\ball\ball", "b", 0, None, &[]),
    (r"vehicles\warthog\warthog gun", "fixed", 0, None,
        &[fires(r"vehicles\warthog\bullet", [8.0, 15.0], [1.0, 3.0])]),
    (r"vehicles\rwarthog\rwarthog_gun", "fixed", 0, Some((3, 30_000, 30_000, 2.5, 3)),
        &[fires(r"weapons\rocket launcher\rocket", [1.2; 2], [0.0; 2])]),
    (r"vehicles\ghost\mp_ghost gun", "fixed", 0, None,
        &[fires(r"vehicles\ghost\ghost bolt", [5.0, 6.0], [0.5, 1.0])]),
    (r"vehicles\banshee\mp_banshee gun", "fixed", 0, None,
        &[BANSHEE_BOLT, fires(r"vehicles\banshee\mp_banshee fuel rod", [0.25; 2], [0.0; 2])]),
    (r"vehicles\banshee\banshee gun", "fixed", 0, None,
        &[BANSHEE_BOLT, fires(r"vehicles\banshee\banshee fuel rod", [0.25; 2], [0.0; 2])]),
    (r"vehicles\scorpion\scorpion cannon", "fixed", 0, None, &[
        fires(r"vehicles\scorpion\tank shell", [0.25; 2], [0.0; 2]),
        fires(r"vehicles\scorpion\bullet", [15.0; 2], [2.0, 5.0]),
    ]),
    (r"vehicles\c gun turret\mp gun turret gun", "fixed", 0, None,
        &[fires(r"vehicles\c gun turret\mp gun turret", [4.0; 2], [0.5; 2])]),
    (r"vehicles\c gun turret\c gun turret gun", "fixed", 0, None,
        &[fires(r"vehicles\c gun turret\c gun turret", [4.0; 2], [0.5; 2])]),
];

/// Path, power-up kind, grenade kind and seconds.
const EQUIPMENT: &[(&str, u16, u16, f32)] = &[
    (r"powerups\double speed", 1, 0, 45.0),
    (r"powerups\over shield", 2, 0, 0.0),
    (r"powerups\active camouflage", 3, 0, 45.0),
    (r"powerups\full-spectrum vision", 4, 0, 45.0),
    (r"powerups\health pack", 5, 0, 0.0),
    (r"weapons\frag grenade\frag grenade", 6, 0, 0.0),
    (r"weapons\plasma grenade\plasma grenade", 6, 1, 0.0),
    (r"powerups\assault rifle ammo\assault rifle ammo", 0, 0, 0.0),
    (r"powerups\flamethrower ammo\flamethrower ammo", 0, 0, 0.0),
    (r"powerups\needler ammo\needler ammo", 0, 0, 0.0),
    (r"powerups\pistol ammo\pistol ammo", 0, 0, 0.0),
    (r"powerups\rocket launcher ammo\rocket launcher ammo", 0, 0, 0.0),
    (r"powerups\shotgun ammo\shotgun ammo", 0, 0, 0.0),
    (r"powerups\sniper rifle ammo\sniper rifle ammo", 0, 0, 0.0),
];

pub fn define(tags: &mut TagBuilder) {
    for row in WEAPONS {
        if let Some(data) = define_object(tags, ObjectKind::Weapon, row.0, 0.2, &[weapon::LAYOUT]) {
            define_weapon(tags, data, *row);
        }
    }
    for &(path, powerup, grenade_kind, seconds) in EQUIPMENT {
        if let Some(data) =
            define_object(tags, ObjectKind::Equipment, path, 0.1, &[equipment::LAYOUT])
        {
            tags.set(data, equipment::POWERUP, powerup);
            tags.set(data, equipment::GRENADE_KIND, grenade_kind);
            tags.set(data, equipment::SECONDS, seconds);
        }
    }
}

fn define_weapon(
    tags: &mut TagBuilder,
    data: Address,
    (path, label, zoom, magazine, triggers): Weapon,
) {
    tags.set(data, weapon::FLAGS, if matches!(label, "f" | "b") { OBJECTIVE_FLAGS } else { 0 });
    // Scripts tell the ball from the flag by this bit.
    tags.memory.set_flag(data, object::BRIGHTENED, label == "b");
    tags.set(data, weapon::LABEL, Ansi(label.into()));
    tags.set(data, weapon::ZOOM_LEVELS, zoom);
    if triggers.iter().any(|trigger| trigger.heat > 0.0) {
        tags.set(data, weapon::HEAT_RECOVERY, 0.25);
        tags.set(data, weapon::OVERHEAT, 1.0);
        tags.set(data, weapon::HEAT_LOSS, 0.35);
    }
    let melee = match (label, path.rsplit_once('\\')) {
        ("pc", _) => r"weapons\plasma_cannon\effects\plasma_cannon_melee".to_owned(),
        (_, folder) => format!(r"{}\melee", folder.map_or("", |it| it.0)),
    };
    tags.refer(data, weapon::MELEE, TagClass::DAMAGE, &melee);

    tags.block(data, weapon::MAGAZINES, magazine::LAYOUT, magazine, |tags, element, row| {
        let (loaded, initial, reserve, reload_seconds, rounds_per_reload) = row;
        tags.set(element, magazine::MAX_LOADED, loaded);
        tags.set(element, magazine::INITIAL, initial);
        tags.set(element, magazine::MAX_RESERVE, reserve);
        tags.set(element, magazine::RELOAD_SECONDS, reload_seconds);
        tags.set(element, magazine::ROUNDS_PER_RELOAD, rounds_per_reload);
    });
    tags.block(data, weapon::TRIGGERS, trigger::LAYOUT, triggers, |tags, element, row| {
        tags.memory.set_flag(element, trigger::ONCE_PER_PRESS, row.once_per_press);
        tags.set(element, trigger::SHOTS_PER_SECOND, row.rate);
        tags.set(element, trigger::MAGAZINE, if magazine.is_some() { 0 } else { -1 });
        tags.set(
            element,
            trigger::ROUNDS_PER_SHOT,
            if magazine.is_some() { row.rounds } else { 0 },
        );
        tags.set(element, trigger::CHARGE_SECONDS, row.charge_seconds);
        tags.set(element, trigger::PROJECTILES_PER_SHOT, row.projectile_count);
        tags.set(element, trigger::ERROR_ANGLE, row.error_degrees.map(f32::to_radians));
        tags.set(element, trigger::HEAT, row.heat);
        tags.set(element, trigger::AGE, row.age);
        tags.refer(element, trigger::PROJECTILE, TagClass::PROJECTILE, row.projectile);
    });
}
