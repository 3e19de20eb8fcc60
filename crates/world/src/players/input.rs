//! The controls of one player.

/// The controls that a client holds down.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Input {
    /// Each from -1 to 1.
    pub forward: f32,
    pub left: f32,
    pub fire: bool,
    pub secondary_fire: bool,
    pub jump: bool,
    pub crouch: bool,
    pub melee: bool,
    pub grenade: bool,
    pub action: bool,
    pub reload: bool,
    pub flashlight: bool,
    pub switch_weapon: bool,
    pub switch_grenade: bool,
    pub zoom: bool,
}

impl Input {
    /// The controls of these names, such as `forward` or `fire`, all the way down.
    pub fn named<'a>(controls: impl IntoIterator<Item = &'a str>) -> Option<Self> {
        let mut input = Self::default();
        for control in controls {
            match control {
                "forward" => input.forward = 1.0,
                "back" => input.forward = -1.0,
                "left" => input.left = 1.0,
                "right" => input.left = -1.0,
                "fire" => input.fire = true,
                "secondary_fire" => input.secondary_fire = true,
                "jump" => input.jump = true,
                "crouch" => input.crouch = true,
                "melee" => input.melee = true,
                "grenade" => input.grenade = true,
                "action" => input.action = true,
                "reload" => input.reload = true,
                "flashlight" => input.flashlight = true,
                "switch_weapon" => input.switch_weapon = true,
                "switch_grenade" => input.switch_grenade = true,
                "zoom" => input.zoom = true,
                _ => return None,
            }
        }
        Some(input)
    }
}
