//! Commands that a real server has and we do not, so that using one is never the script's fault.

/// SAPP's and the engine's own.
pub const PLANNED: &str = "
    load unload sv_ban_penalty sv_banlist_file sv_gamelist sv_log_echo_chat sv_log_enabled
    sv_log_file sv_log_note sv_log_rotation_threshold sv_mapcycle sv_mapcycle_add sv_mapcycle_begin
    sv_mapcycle_del sv_maplist sv_motd sv_public sv_single_flag_force_reset sv_timelimit
    sv_tk_cooldown sv_tk_grace sv_say about afk clead info lead list login report stats stfu
    sv_stats unstfu whatsnext afks balance_teams beep cpu d files ipban ipbans iprangeban ipunban
    kdr maplist mute mutes unmute pl skips teamup textban textbans textunban uptime
    adminadd_samelevel adminban admindel_samelevel afk_kick aimbot_ban alias anticamp anticaps
    anticheat antiglitch antihalofp antilagspawn antispam antiwarp auto_update network_thread
    chat_console_echo cmdstart1 cmdstart2 collect_aliases console_input custom_sleep
    disable_timer_offsets dns full_ipban hide_admin hill_timer log log_rotation log_name map_skip
    mapvote max_idle max_votes motd mtv no_lead packet_limit ping_kick reload_gametypes
    remote_console remote_console_list remote_console_port sapp_console sapp_mapcycle sapp_rcon
    save_scores say_prefix scrim_mode set_ccolor setcmd sj_level spawn_protection
    unlock_console_log v zombies map_next map_prev map_spec mapcycle mapcycle_add mapcycle_begin
    mapcycle_del mapvote_add mapvote_del mapvotes events eventdel cmd_add cmd_del query_add
    query_del query_list adminadd adminlevel admindel admins admin_add admin_add_manually
    admin_change_pw admin_change_level admin_del admin_list change_password area_listall gamespeed
    lag loc_listall unlag ip block_object unblock_object block_all_objects block_all_vehicles tell
    text ub refresh_ipbans aimbot_scores map_load map_download map_query mapvote_begin
    save_respawn_time disable_backtap debug_strings object_sync_cleanup yeye chat_message
    rcon_message hud_message play_sound hud_color system_status
    set inspect begin if print cls help switch_bsp map_name map_reset multiplayer_map_name
    rider_ejection use_new_vehicle_update_scheme use_super_remote_players_action_update
    allow_client_side_weapon_projectiles wake sleep
";

/// How the names of HaloScript's functions and globals begin.
const HALOSCRIPT_PREFIXES: &str = "
    ( ai_ biped_ breakable_ camera_ cheat_ cinematic_ custom_animation damage_ debug_ deactivate_
    activate_ device_ effect_ equipment_ fade_ game_ garbage_ hud_ list_ magic_ net_ numeric_
    object_ objects_ player_ players projectile_ rasterizer_ recording_ scenery_ sound_ structure_
    unit_ units_ vehicle_ volume_ weapon_
";

pub fn is_real(name: &str) -> bool {
    PLANNED.split_whitespace().any(|planned| planned == name)
        || HALOSCRIPT_PREFIXES.split_whitespace().any(|prefix| name.starts_with(prefix))
}
