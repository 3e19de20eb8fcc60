//! The stock projectiles, `proj`, and the effects through which they explode.

use super::define_object;
use crate::layout::tag::{effect, effect_event, effect_part, projectile, response};
use crate::tags::builder::TagBuilder;
use crate::tags::{ARMOR_MATERIAL, METAL_MATERIAL, SHIELD_MATERIAL};
use crate::{ObjectKind, TICKS_PER_SECOND, TagClass};

const VANISH: u16 = 0;
const DETONATE: u16 = 1;
const REFLECT: u16 = 2;
const ATTACH: u16 = 4;

const ON_BOUNCE: u16 = 1;
const AT_REST: u16 = 2;

/// An effect's path and the path of the damage that it deals.
type Explosion = (&'static str, &'static str);

#[derive(Clone, Copy)]
struct Projectile {
    /// Initial and final, in world units a second.
    speeds: [f32; 2],
    range: f32,
    gravity: f32,
    impact: &'static str,
    explosion: Option<Explosion>,
    /// The response to the map, then to bipeds and vehicles.
    responses: [u16; 2],
    fuse: (u16, f32),
    arming: f32,
    attached: &'static str,
    combined: Option<Explosion>,
    homing_degrees: f32,
}

const fn bullet(speeds: [f32; 2], range: f32, impact: &'static str) -> Projectile {
    Projectile {
        speeds,
        range,
        gravity: 0.0,
        impact,
        explosion: None,
        responses: [VANISH; 2],
        fuse: (0, 0.0),
        arming: 0.0,
        attached: "",
        combined: None,
        homing_degrees: 0.0,
    }
}

const fn shell(speeds: [f32; 2], range: f32, gravity: f32, explosion: Explosion) -> Projectile {
    Projectile {
        gravity,
        explosion: Some(explosion),
        responses: [DETONATE; 2],
        ..bullet(speeds, range, "")
    }
}

const NEEDLE: Projectile = Projectile {
    responses: [VANISH, ATTACH],
    fuse: (AT_REST, 0.75),
    attached: r"weapons\needler\detonation damage",
    combined: Some((r"weapons\needler\effects\explosion", r"weapons\needler\explosion")),
    homing_degrees: 60.0,
    ..bullet([5.0; 2], 25.0, "")
};

#[rustfmt::skip]
const ROWS: &[(&str, Projectile)] = &[
    (r"weapons\assault rifle\bullet", bullet([324.0; 2], 40.0, r"weapons\assault rifle\bullet")),
    (r"weapons\pistol\bullet", bullet([300.0; 2], 40.0, r"weapons\pistol\bullet")),
    (r"weapons\shotgun\pellet", bullet([140.0, 100.0], 40.0, r"weapons\shotgun\pellet")),
    (r"weapons\sniper rifle\sniper bullet", bullet([1000.0; 2], 1000.0, r"weapons\sniper rifle\sniper bullet")),
    (r"weapons\plasma pistol\bolt", bullet([25.0, 15.0], 50.0, r"weapons\plasma pistol\bolt")),
    (r"weapons\plasma rifle\charged bolt", bullet([15.0, 9.0], 40.0, r"weapons\plasma rifle\charged bolt")),
    (r"weapons\plasma rifle\bolt", bullet([50.0, 25.0], 50.0, r"weapons\plasma rifle\bolt")),
    (r"weapons\flamethrower\flame", bullet([3.6; 2], 16.0, r"weapons\flamethrower\impact damage")),
    (r"weapons\needler\mp_needle", NEEDLE),
    (r"weapons\needler\needle", NEEDLE),
    (r"weapons\rocket launcher\rocket", shell([12.0, 10.0], 128.0, 0.0,
        (r"weapons\rocket launcher\effects\rocket explosion", r"weapons\rocket launcher\explosion"))),
    (r"weapons\plasma_cannon\plasma_cannon", shell([16.0, 10.0], 128.0, 1.1,
        (r"weapons\plasma_cannon\effects\explosion", r"weapons\plasma_cannon\effects\plasma_cannon_explosion"))),
    (r"weapons\frag grenade\frag grenade", Projectile {
        responses: [REFLECT; 2], fuse: (ON_BOUNCE, 0.5), arming: 1.5,
        ..shell([0.0; 2], 0.0, 1.0, (r"weapons\frag grenade\effects\explosion", r"weapons\frag grenade\explosion"))
    }),
    (r"weapons\plasma grenade\plasma grenade", Projectile {
        responses: [REFLECT, ATTACH], fuse: (AT_REST, 2.0), attached: r"weapons\plasma grenade\attached",
        ..shell([0.0; 2], 0.0, 1.0, (r"weapons\plasma grenade\effects\explosion", r"weapons\plasma grenade\explosion"))
    }),
    (r"vehicles\warthog\bullet", bullet([324.0; 2], 100.0, r"vehicles\warthog\bullet")),
    (r"vehicles\scorpion\bullet", bullet([324.0; 2], 100.0, r"vehicles\scorpion\bullet")),
    (r"vehicles\ghost\ghost bolt", bullet([50.0, 25.0], 60.0, r"vehicles\ghost\ghost bolt")),
    (r"vehicles\banshee\banshee bolt", bullet([50.0, 25.0], 60.0, r"vehicles\banshee\banshee bolt")),
    (r"vehicles\c gun turret\mp gun turret", bullet([30.0; 2], 100.0, r"vehicles\c gun turret\mp bolt")),
    (r"vehicles\c gun turret\c gun turret", bullet([30.0; 2], 100.0, r"vehicles\c gun turret\bolt")),
    (r"vehicles\scorpion\tank shell", shell([100.0; 2], 256.0, 0.0,
        (r"vehicles\scorpion\shell explosion", r"vehicles\scorpion\shell explosion"))),
    (r"vehicles\banshee\mp_banshee fuel rod", shell([16.0; 2], 128.0, 1.0,
        (r"vehicles\banshee\mp_fuel rod explosion", r"vehicles\banshee\mp_fuel rod explosion"))),
    (r"vehicles\banshee\banshee fuel rod", shell([16.0; 2], 128.0, 1.0,
        (r"vehicles\banshee\fuel rod explosion", r"vehicles\banshee\fuel rod explosion"))),
];

pub fn define(tags: &mut TagBuilder) {
    for &(path, row) in ROWS {
        let layouts = [projectile::LAYOUT];
        let Some(data) = define_object(tags, ObjectKind::Projectile, path, 0.05, &layouts) else {
            continue;
        };
        let slows = row.speeds[0] != row.speeds[1];
        tags.set(data, projectile::SPEEDS, row.speeds.map(|speed| speed / TICKS_PER_SECOND as f32));
        tags.set(data, projectile::RANGE, row.range);
        tags.set(
            data,
            projectile::DAMAGE_RANGE,
            if slows { [1.0, row.range / 2.0] } else { [0.0; 2] },
        );
        tags.set(data, projectile::GRAVITY_SCALE, row.gravity);
        tags.set(data, projectile::FUSE_STARTS, row.fuse.0);
        tags.set(data, projectile::FUSE_SECONDS, [row.fuse.1; 2]);
        tags.set(data, projectile::ARMING_SECONDS, row.arming);
        tags.set(data, projectile::HOMING_RATE, row.homing_degrees.to_radians());
        tags.memory.set_flag(data, projectile::COMBINES, row.combined.is_some());
        tags.refer(data, projectile::IMPACT_DAMAGE, TagClass::DAMAGE, row.impact);
        tags.refer(data, projectile::ATTACHED_DAMAGE, TagClass::DAMAGE, row.attached);
        for (field, explosion) in
            [(projectile::DETONATION, row.explosion), (projectile::SUPER_DETONATION, row.combined)]
        {
            tags.refer(data, field, TagClass::EFFECT, explosion.map_or("", |it| it.0));
            if let Some(explosion) = explosion {
                define_explosion(tags, explosion);
            }
        }
        tags.block(
            data,
            projectile::RESPONSES,
            response::LAYOUT,
            0..33,
            |tags, element, material| {
                let is_unit = [METAL_MATERIAL, ARMOR_MATERIAL, SHIELD_MATERIAL].contains(&material);
                tags.set(element, response::ACTION, row.responses[usize::from(is_unit)]);
            },
        );
    }
}

fn define_explosion(tags: &mut TagBuilder, (path, damage): Explosion) {
    let Some(data) = tags.define(TagClass::EFFECT, path, &[effect::LAYOUT]) else { return };
    tags.block(data, effect::EVENTS, effect_event::LAYOUT, [()], |tags, event, ()| {
        tags.block(event, effect_event::PARTS, effect_part::LAYOUT, [()], |tags, part, ()| {
            tags.refer(part, effect_part::TAG, TagClass::DAMAGE, damage);
        });
    });
}
