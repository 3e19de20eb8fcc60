//! The engine's lists of names. Those in `data/` are taken from ReachVariantTool's manual (CC0).

/// Names with white space between them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Names {
    /// What one of them is, for messages.
    pub what: &'static str,
    words: &'static str,
}

impl Names {
    pub const fn new(what: &'static str, words: &'static str) -> Self {
        Self { what, words }
    }

    pub fn all(self) -> impl Iterator<Item = &'static str> + Clone {
        self.words.split_ascii_whitespace()
    }

    pub fn find(self, name: &str) -> Option<&'static str> {
        self.all().find(|&own| own == name)
    }

    pub fn position(self, name: &str) -> Option<usize> {
        self.all().position(|own| own == name)
    }
}

pub const INCIDENTS: Names = Names::new("an incident", include_str!("../data/incidents.txt"));
pub const SOUNDS: Names = Names::new("a sound", include_str!("../data/sounds.txt"));
pub const VARIANT_IDS: Names = Names::new("a variant ID", include_str!("../data/variant-ids.txt"));
pub const ENGINE_ICONS: Names =
    Names::new("an engine icon", include_str!("../data/engine-icons.txt"));
pub const WIDGET_ICONS: Names =
    Names::new("a widget icon", include_str!("../data/widget-icons.txt"));
pub const WAYPOINT_ICONS: Names =
    Names::new("a waypoint icon", include_str!("../data/waypoint-icons.txt"));
/// In the order of their indices, as are the next two.
pub const OBJECT_TYPES: Names =
    Names::new("an object type", include_str!("../data/object-types.txt"));
pub const DAMAGE_TYPES: Names =
    Names::new("a damage type", include_str!("../data/damage-types.txt"));
pub const DAMAGE_MODIFIERS: Names =
    Names::new("a damage modifier", "none pummel assassination splatter sticky headshot");

pub const ORIENTATIONS: [(&str, i32); 10] = [
    ("up_is_up", 1),
    ("upright", 1),
    ("right_is_up", 2),
    ("backward_is_up", 3),
    ("nose_down", 3),
    ("forward_is_up", 4),
    ("nose_up", 4),
    ("left_is_up", 5),
    ("down_is_up", 6),
    ("upside_down", 6),
];

pub const SETS: Names =
    Names::new("a set of players", "no_one everyone allies enemies default mod_player");
pub const SHAPES: Names = Names::new("a shape", "none sphere cylinder box");
pub const KILLER_TYPES: Names = Names::new("a killer type", "guardians suicide kill betrayal quit");
pub const CREATION_FLAGS: Names =
    Names::new("a creation flag", "never_garbage_collect suppress_effect absolute_orientation");
pub const BUTTONS: Names = Names::new(
    "a button",
    "jump switch_grenade switch_weapon context_primary melee equipment throw_grenade fire_primary
    crouch scope_zoom night_vision fire_secondary fire_tertiary vehicle_trick",
);

/// Names that earlier versions of the tool, or its manual, have had, and today's.
const OLD_SPELLINGS: [(&str, &str); 14] = [
    ("melee_attack", "melee"),
    ("destination", "diamond"),
    ("hold_action", "high"),
    ("package_cabinet", "unsc_data_core_holder"),
    ("cart_electric", "electric_cart"),
    ("shade_turret_anti_air", "shade_gun_anti_air"),
    ("shade_turret_fuel_rod", "shade_gun_fuel_rod"),
    ("shade_turret_plasma", "shade_gun_plasma"),
    ("grace_period_time", "grace_period"),
    ("grenades_enabled", "grenades_on_map"),
    ("respawn_traits_time", "respawn_traits_duration"),
    ("symmetry_get", "symmetry_getter"),
    ("target_team", "hud_target_team"),
    ("default", "low"),
];

pub fn new_spelling(old: &str) -> Option<&'static str> {
    OLD_SPELLINGS.iter().find(|it| it.0 == old).map(|it| it.1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ordered_lists_have_their_known_indices() {
        assert_eq!(OBJECT_TYPES.all().count(), 222);
        assert_eq!(
            ["dmr", "fusion_coil", "kill_ball"].map(|it| OBJECT_TYPES.position(it)),
            [13, 69, 191].map(Some)
        );
        assert_eq!((DAMAGE_TYPES.all().count(), DAMAGE_TYPES.position("dmr")), (82, Some(6)));
    }
}
