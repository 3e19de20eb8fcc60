//! The stock globals, `matg`, and item collections, `itmc`.

use super::units::{CAMPAIGN_BIPED, PLAYER_BIPED, VEHICLES};
use crate::layout::tag::{
    falling, globals, grenade, item_choice, item_collection, listed, movement, multiplayer,
};
use crate::tags::TagReference;
use crate::tags::builder::TagBuilder;
use crate::{Address, TagClass};

const FRAG: &str = r"weapons\frag grenade\frag grenade";
const PLASMA: &str = r"weapons\plasma grenade\plasma grenade";
const CAMOUFLAGE: &str = r"powerups\active camouflage";
const OVERSHIELD: &str = r"powerups\over shield";
const HEALTH: &str = r"powerups\health pack";

const WEAPON_LIST: [&str; 16] = [
    r"weapons\assault rifle\assault rifle",
    r"weapons\flamethrower\flamethrower",
    r"weapons\gravity rifle\gravity rifle",
    r"weapons\needler\needler",
    r"weapons\pistol\pistol",
    r"weapons\plasma pistol\plasma pistol",
    r"weapons\plasma rifle\plasma rifle",
    r"weapons\rocket launcher\rocket launcher",
    r"weapons\shotgun\shotgun",
    r"weapons\sniper rifle\sniper rifle",
    r"weapons\ball\ball",
    r"weapons\flag\flag",
    FRAG,
    PLASMA,
    r"weapons\plasma_cannon\plasma_cannon",
    r"weapons\needler\mp_needler",
];

/// Path, seconds to respawn, and the items to choose from.
#[rustfmt::skip]
const COLLECTIONS: &[(&str, i16, &[&str])] = &[
    (r"item collections\powerups\group all powerups", 60, &[CAMOUFLAGE, OVERSHIELD, HEALTH]),
    (r"item collections\powerups\powerup health pack", 30, &[HEALTH]),
    (r"item collections\powerups\powerup invisibility", 60, &[CAMOUFLAGE]),
    (r"item collections\powerups\powerup super shield", 60, &[OVERSHIELD]),
    (r"item collections\powerups\shield-invisibility", 60, &[OVERSHIELD, CAMOUFLAGE]),
    (r"item collections\single weapons\assault rifle", 30, &[WEAPON_LIST[0]]),
    (r"item collections\single weapons\flame thrower", 30, &[WEAPON_LIST[1]]),
    (r"item collections\single weapons\frag grenades", 30, &[FRAG]),
    (r"item collections\single weapons\needler", 30, &[WEAPON_LIST[15]]),
    (r"item collections\single weapons\pistol", 30, &[WEAPON_LIST[4]]),
    (r"item collections\single weapons\plasma grenades", 30, &[PLASMA]),
    (r"item collections\single weapons\plasma pistol", 30, &[WEAPON_LIST[5]]),
    (r"item collections\single weapons\plasma rifle", 30, &[WEAPON_LIST[6]]),
    (r"item collections\single weapons\plasma_cannon", 120, &[WEAPON_LIST[14]]),
    (r"item collections\single weapons\rocket launcher", 120, &[WEAPON_LIST[7]]),
    (r"item collections\single weapons\shotgun", 30, &[WEAPON_LIST[8]]),
    (r"item collections\single weapons\sniper rifle", 30, &[WEAPON_LIST[9]]),
];

pub fn define(tags: &mut TagBuilder) {
    for &(path, seconds, items) in COLLECTIONS {
        define_collection(tags, path, seconds, items);
    }
    let Some(data) = tags.define(TagClass::GLOBALS, r"globals\globals", &[globals::LAYOUT]) else {
        return;
    };
    let grenades = [(FRAG, 2), (PLASMA, 0)];
    tags.block(
        data,
        globals::GRENADES,
        grenade::LAYOUT,
        grenades,
        |tags, element, (path, count)| {
            tags.set(element, grenade::MAX_COUNT, 4);
            tags.set(element, grenade::SPAWN_COUNT, count);
            tags.refer(element, grenade::EQUIPMENT, TagClass::EQUIPMENT, path);
            tags.refer(element, grenade::PROJECTILE, TagClass::PROJECTILE, path);
        },
    );
    tags.block(data, globals::WEAPONS, listed::LAYOUT, WEAPON_LIST, |tags, element, path| {
        tags.set(element, listed::TAG, item(tags, path));
    });
    tags.block(data, globals::MULTIPLAYER, multiplayer::LAYOUT, [()], define_multiplayer);
    tags.block(data, globals::PLAYER, movement::LAYOUT, [()], define_movement);
    tags.block(data, globals::FALLING, falling::LAYOUT, [()], define_falling);
}

/// A collection that always gives the item at `path`, made if the map has none.
pub fn collection_for(tags: &mut TagBuilder, path: &str) -> Option<TagReference> {
    tags.memory.tags().entry(item(tags, path).id)?;
    let stock = COLLECTIONS.iter().find(|row| row.2 == [path]).map(|row| row.0.to_owned());
    let collection = stock
        .filter(|stock| tags.has(TagClass::ITEM_COLLECTION, stock))
        .unwrap_or_else(|| format!(r"sappsim\{path}"));
    if !tags.has(TagClass::ITEM_COLLECTION, &collection) {
        tags.add(TagClass::ITEM_COLLECTION, &collection);
        define_collection(tags, &collection, 30, &[path]);
    }
    Some(tags.reference(TagClass::ITEM_COLLECTION, &collection))
}

fn item(tags: &TagBuilder, path: &str) -> TagReference {
    let class =
        if tags.has(TagClass::WEAPON, path) { TagClass::WEAPON } else { TagClass::EQUIPMENT };
    tags.reference(class, path)
}

fn define_collection(tags: &mut TagBuilder, path: &str, seconds: i16, items: &[&str]) {
    let Some(data) = tags.define(TagClass::ITEM_COLLECTION, path, &[item_collection::LAYOUT])
    else {
        return;
    };
    tags.set(data, item_collection::RESPAWN_SECONDS, seconds);
    tags.block(
        data,
        item_collection::CHOICES,
        item_choice::LAYOUT,
        items,
        |tags, element, path| {
            tags.set(element, item_choice::WEIGHT, 100.0);
            tags.set(element, item_choice::ITEM, item(tags, path));
        },
    );
}

fn define_multiplayer(tags: &mut TagBuilder, element: Address, (): ()) {
    tags.refer(element, multiplayer::FLAG, TagClass::WEAPON, WEAPON_LIST[11]);
    tags.refer(element, multiplayer::BALL, TagClass::WEAPON, WEAPON_LIST[10]);
    tags.refer(element, multiplayer::BIPED, TagClass::BIPED, PLAYER_BIPED);
    tags.block(
        element,
        multiplayer::VEHICLES,
        listed::LAYOUT,
        &VEHICLES[..6],
        |tags, element, row| {
            tags.refer(element, listed::TAG, TagClass::VEHICLE, row.0);
        },
    );
}

fn define_movement(tags: &mut TagBuilder, element: Address, (): ()) {
    tags.refer(element, movement::CAMPAIGN_BIPED, TagClass::BIPED, CAMPAIGN_BIPED);
    tags.set(element, movement::RUN_SPEEDS, [2.25, 2.0, 2.0]);
    tags.set(element, movement::RUN_ACCELERATION, 0.32);
    tags.set(element, movement::CROUCH_SPEEDS, [0.9, 0.65, 0.6]);
    tags.set(element, movement::CROUCH_ACCELERATION, 0.16);
    tags.set(element, movement::AIR_ACCELERATION, 0.035);
}

fn define_falling(tags: &mut TagBuilder, element: Address, (): ()) {
    tags.set(element, falling::HARMFUL_DISTANCE, [3.0, 6.0]);
    tags.set(element, falling::HARMFUL_SPEED, [0.1463, 0.2068]);
    tags.set(element, falling::MAX_DISTANCE, 16.5);
    tags.set(element, falling::MAX_SPEED, 0.3430);
    tags.refer(element, falling::DAMAGE, TagClass::DAMAGE, r"globals\falling");
    tags.refer(element, falling::DISTANCE_DAMAGE, TagClass::DAMAGE, r"globals\distance");
    tags.refer(element, falling::VEHICLE_COLLISION, TagClass::DAMAGE, r"globals\vehicle_collision");
}
