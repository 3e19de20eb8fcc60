//! The engine's cheats, and the rules that a host can bend. They outlast a game.

use bevy_ecs::prelude::*;

#[derive(Resource, Clone, Copy, Debug, Default)]
pub struct Switches {
    pub deathless_players: bool,
    /// Reloading takes nothing from the reserve, and neither batteries nor grenades run out.
    pub infinite_ammo: bool,
    /// Firing takes nothing from the magazine.
    pub bottomless_clip: bool,
    pub no_fall_damage: bool,
    pub super_jump: bool,
    /// Any damage by a player kills.
    pub omnipotent: bool,
    pub no_backtap: bool,
    /// Enemies may share a vehicle.
    pub multi_team_vehicles: bool,
    /// A single flag changes sides on time even while it is carried.
    pub forces_flag_reset: bool,
    /// Items come back at multiples of their period, however late they were taken.
    pub fixed_item_timers: bool,
}
