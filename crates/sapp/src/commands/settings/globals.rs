//! The HaloScript globals that server scripts set.

use crate::Server;

settings! {
    /// These outlast a reload.
    Globals in globals;

    allow_client_side_weapon_projectiles "[enabled]": bool = "true", "Lets clients draw their own shots. It shows in memory.".offline().then(publish_projectile_switch);
    biped_incremental_rate "[ticks]": i32 = "0", "How often bipeds are sent to clients. The real default is not known.".offline();
    cheat_bottomless_clip "[enabled]": bool = "false", "Firing empties no magazine.".inferred();
    cheat_deathless_player "[enabled]": bool = "false", "Damage does not kill players.".inferred();
    cheat_infinite_ammo "[enabled]": bool = "false", "Reserves, batteries and grenades do not run out.".inferred();
    cheat_jetpack "[enabled]": bool = "false", "Falls do no damage.".inferred();
    cheat_omnipotent "[enabled]": bool = "false", "Any damage by a player kills.".inferred();
    cheat_reflexive_damage_effects "[enabled]": bool = "false", "Shows a player the screen effects of the damage that they do.".offline();
    cheat_super_jump "[enabled]": bool = "false", "Jumps start four times as fast.".inferred();
    developer_mode "[level]": i32 = "0", "How much the engine's console says.".offline();
    equipment_incremental_rate "[ticks]": i32 = "0", "As `biped_incremental_rate`, for equipment.".offline();
    multiplayer_hit_sound_volume "[volume]": f32 = "1", "How loud a hit sounds on a client.".offline();
    projectile_incremental_rate "[ticks]": i32 = "0", "As `biped_incremental_rate`, for projectiles.".offline();
    rider_ejection "[enabled]": bool = "true", "Throws riders out of a vehicle that rolls over, which none does here.".offline();
    use_new_vehicle_update_scheme "[enabled]": bool = "true", "How vehicles are sent to clients.".offline();
    use_super_remote_players_action_update "[enabled]": bool = "true", "How inputs are sent to clients.".offline();
    vehicle_incremental_rate "[ticks]": i32 = "0", "As `biped_incremental_rate`, for vehicles.".offline();
    weapon_incremental_rate "[ticks]": i32 = "0", "As `biped_incremental_rate`, for weapons.".offline();
}

fn publish_projectile_switch(server: &Server) {
    let is_allowed = server.globals.borrow().allow_client_side_weapon_projectiles;
    server.with(|state| state.memory.write(state.image.client_side_projectiles, is_allowed));
}
