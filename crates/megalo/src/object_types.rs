//! The simple bodies that stand for Reach's object types. They are ours, and not Reach's.

use crate::names::Names;

/// The most that the bytecode's 11 bits can say.
pub const MAX_TYPE_INDEX: usize = 2047;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Build {
    Biped,
    /// These three are the nearest thing that Halo CE has, by its tag's path.
    Weapon(&'static str),
    Vehicle(&'static str),
    Equipment(&'static str),
    /// A flag, or else a ball: it is taken by touch, and fills the hands.
    Carried {
        is_flag: bool,
    },
    /// An armor ability. It is worn, and does nothing.
    Ability,
    /// It falls, and lies where it lands.
    Prop,
    /// It stays where it is put.
    Fixture,
}

/// The first name of a row is the type of the map's own objects of that tag.
#[rustfmt::skip]
const BUILDS: [(Build, &str); 24] = [
    (Build::Biped, "spartan elite monitor"),
    (Build::Carried { is_flag: true }, "flag"),
    (Build::Carried { is_flag: false }, "skull bomb covenant_bomb unsc_data_core covenant_power_core"),
    (Build::Weapon(r"weapons\ball\ball"), "energy_sword gravity_hammer golf_club"),
    (Build::Weapon(r"weapons\assault rifle\assault rifle"), "assault_rifle smg spiker detached_machine_gun_turret"),
    (Build::Weapon(r"weapons\pistol\pistol"), "magnum dmr needle_rifle target_locator"),
    (Build::Weapon(r"weapons\plasma pistol\plasma pistol"), "plasma_pistol"),
    (Build::Weapon(r"weapons\plasma rifle\plasma rifle"), "plasma_rifle plasma_repeater focus_rifle detached_plasma_cannon"),
    (Build::Weapon(r"weapons\needler\mp_needler"), "needler"),
    (Build::Weapon(r"weapons\rocket launcher\rocket launcher"), "rocket_launcher missile_pod spartan_laser"),
    (Build::Weapon(r"weapons\shotgun\shotgun"), "shotgun mauler"),
    (Build::Weapon(r"weapons\sniper rifle\sniper rifle"), "sniper_rifle beam_rifle"),
    (Build::Weapon(r"weapons\flamethrower\flamethrower"), "flamethrower"),
    (Build::Weapon(r"weapons\plasma_cannon\plasma_cannon"), "fuel_rod_gun plasma_launcher concussion_rifle grenade_launcher brute_shot"),
    (Build::Vehicle(r"vehicles\warthog\mp_warthog"), "warthog mongoose pickup_truck semi_truck cargo_truck electric_cart forklift military_truck oni_van prowler"),
    (Build::Vehicle(r"vehicles\ghost\ghost_mp"), "ghost revenant chopper"),
    (Build::Vehicle(r"vehicles\scorpion\scorpion_mp"), "scorpion wraith heavy_wraith"),
    (Build::Vehicle(r"vehicles\banshee\banshee_mp"), "banshee falcon hornet sabre stingray phantom"),
    (Build::Vehicle(r"vehicles\c gun turret\c gun turret_mp"), "shade machine_gun_turret plasma_cannon warthog_turret warthog_turret_gauss warthog_turret_rocket scorpion_turret_anti_infantry falcon_turret_grenade_left falcon_turret_grenade_right wraith_turret_anti_infantry shade_gun_anti_air shade_gun_fuel_rod shade_gun_plasma"),
    (Build::Equipment(r"weapons\frag grenade\frag grenade"), "frag_grenade spike_grenade firebomb_grenade"),
    (Build::Equipment(r"weapons\plasma grenade\plasma grenade"), "plasma_grenade"),
    (Build::Equipment(r"powerups\health pack"), "health_pack"),
    (Build::Ability, "sprint jetpack armor_lock power_fist active_camo_aa ammo_pack sensor_pack hologram evade drop_shield"),
    (Build::Prop, "fusion_coil soccer_ball golf_ball golf_ball_blue golf_ball_red dice covenant_crate flare glow_stick landmine kill_ball"),
];

impl Build {
    pub fn of_type(name: &str) -> Self {
        let row = BUILDS.iter().find(|row| Names::new("", row.1).find(name).is_some());
        row.map_or(Self::Fixture, |row| row.0)
    }

    pub fn tag_path(self) -> Option<&'static str> {
        match self {
            Self::Weapon(path) | Self::Vehicle(path) | Self::Equipment(path) => Some(path),
            Self::Carried { is_flag: true } => Some(r"weapons\flag\flag"),
            Self::Carried { is_flag: false } => Some(r"weapons\ball\ball"),
            _ => None,
        }
    }
}

/// The type of an object that the world has made from the tag at `path`.
pub fn type_of_tag(path: &str) -> Option<&'static str> {
    let path = match path {
        r"vehicles\rwarthog\rwarthog" => r"vehicles\warthog\mp_warthog",
        r"weapons\needler\needler" => r"weapons\needler\mp_needler",
        other => other,
    };
    BUILDS.iter().find(|row| row.0.tag_path() == Some(path))?.1.split(' ').next()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_names_only_real_types() {
        for name in BUILDS.iter().flat_map(|row| row.1.split(' ')) {
            assert!(crate::names::OBJECT_TYPES.find(name).is_some(), "{name}");
        }
    }
}
