//! SAPP's settings.

use super::answers::{self, switch};
use super::values::{AimbotRule, Color, FileName, Pair, TickRate, Within};
use crate::Server;
use crate::commands::Class;

settings! {
    /// A reload puts these back to their defaults.
    Settings in settings;

    admin_prefix "[prefix]": String = "\"** ADMIN ** \"", "What goes before an admin's `say`.";
    adminadd_samelevel "[value]": Within<0, 2> = "0", "Admins may add: 0 nobody, 1 lower levels, 2 also their own.";
    adminban "[type]": Within<0, 2> = "0", "Admins may kick and ban: 0 anyone, 1 up to their own level, 2 lower levels.";
    admindel_samelevel "[value]": Within<0, 2> = "0", "Admins may delete: 0 nobody, 1 lower levels, 2 also their own.";
    afk_kick "[seconds]": u32 = "0", "Kicks a player who is no admin, and touches no control for this long.".inferred().answers(|it| format!("AFK kick: {} s", it.settings().afk_kick));
    aimbot_ban "[score] [type] [minutes]": AimbotRule = "0 0 1440", "Raises `EVENT_SNAP`, and at this score bans: 0 by key, 1 by IP, 2 both, 3 only kicks. A snap scores its degrees.".inferred().answers(answers::aimbot_ban);
    anticamp "[seconds] [distance]": Pair<u32, f32> = "0 5", "Raises `EVENT_CAMP` for a kill by a player who has stayed this long within this distance.".answers(answers::anticamp);
    anticaps "[enabled]": bool = "false", "Puts chat that is mostly capitals into lower case.".inferred();
    anticheat "[enabled]": super::values::Latch = "false", "Requires the anticheat client. It can be set only in init.txt, and never turned off. It allows `report`, and shows on the remote console.".offline().only_in_init();
    antiglitch "[enabled]": bool = "false", "Kills a player who has no ground of the map beneath them.".answers(|it| switch("Anti Glitch", it.settings().antiglitch));
    antihalofp "[enabled]": bool = "false", "Bans an IP for 5 minutes at its fourth join in 10 s.".inferred().answers(|it| switch("Anti Halofp", it.settings().antihalofp));
    antilagspawn "[enabled]": bool = "false", "Stops clients from lagging as they spawn.".offline();
    antispam "[type]": Within<0, 2> = "0", "Silences for 5 minutes at the sixth chat line in 5 s: 1 by key, 2 by IP.".inferred();
    antiwarp "[warp_num]": u32 = "0", "Raises `EVENT_WARP` when a player has warped this often.";
    auto_update "[enabled]": bool = "true", "Updates SAPP.".offline().answers(|it| switch("Auto Update", it.settings().auto_update));
    block_tc "[enabled]": bool = "false", "Stops players changing team by themselves.";
    chat_console_echo "[enabled]": bool = "false", "Prints chat on the console.";
    cmdstart1 "[character]": char = "\\", "What starts a command in chat.";
    cmdstart2 "[character]": char = "/", "What else starts a command in chat.";
    collect_aliases "[enabled] [valid CD keys only]": Pair<bool, bool> = "false false", "Keeps each key's names in alias.txt. Every simulated key is valid.";
    console_input "[enabled]": bool = "true", "Whether `serve` takes commands from its console.";
    custom_sleep "[ms]": u32 = "8", "How long the engine's thread sleeps in each cycle.".offline();
    debug_strings "[enabled]": bool = "false", "SAPP's own debugging output.".offline();
    disable_backtap "[enabled]": bool = "false", "A melee from behind does only its usual damage.".inferred();
    disable_timer_offsets "[enabled]": bool = "false", "Items come back at fixed times, not a period after they are taken.";
    dns "[url]": String = "s1.master.hosthpc.com", "The master server.".offline();
    full_ipban "[enabled]": bool = "false", "IP bans also shut the remote console, and remove players at once.";
    gamespeed "[speed]": TickRate = "30", "Ticks a second, 1 to 1000. Timers and waits keep to the clock.".class(Class::Naughty);
    hide_admin "[enabled]": bool = "false", "Leaves the admin's name out when a kick or ban is announced.";
    log "[enabled]": bool = "false", "Writes SAPP's log.".then(|server| server.log("OPEN", "Log Opened")).answers(answers::log);
    log_name "[name]": FileName = "sapp", "The log's name, without `.log`.";
    log_rotation "[kb]": u32 = "4096", "The size at which the log is archived.";
    lua "[enabled]": bool = "false", "Turns scripting on or off. Off unloads every script.".then(unload_forbidden_scripts).answers(|it| switch("Lua", it.settings().lua));
    map_skip "[percent]": Within<0, 100> = "0", "Ends the game once this share of the players has said `skip`.".answers(|it| format!("Votes to skip the map: {}%", it.settings().map_skip));
    mapvote "[enabled]": bool = "false", "Holds a vote after each game, in place of the map cycle.".then(prefer_vote).answers(|it| switch("Map Voting", it.settings().mapvote));
    max_idle "[seconds]": u32 = "60", "After this long with no game, starts a map cycle if there is one.".answers(answers::max_idle);
    max_votes "[count]": Within<1, 100> = "5", "How many games a vote offers.";
    motd "[string]": String = "\"\"", "The message of the day, which clients show.".offline();
    msg_prefix "[prefix]": String = "\"** SAPP ** \"", "What goes before the `say` of a script or an event.".answers(answers::message_prefix);
    mtv "[enabled]": bool = "false", "Lets enemies share a vehicle.";
    network_thread "[enabled]": bool = "true", "Talks to SAPP's own server list.".offline().answers(|it| switch("Network Thread", it.settings().network_thread));
    no_lead "[enabled]": bool = "false", "Makes up for ping in aiming. It allows `lead` and `clead`.".offline().answers(|it| switch("No Lead", it.settings().no_lead));
    object_sync_cleanup "[enabled]": bool = "true", "Frees the network's slots for objects.".offline();
    packet_limit "[amount]": u32 = "1000", "The most queries from one IP, and lines from one remote console, in a second.";
    ping_kick "[ping]": u32 = "0", "Kicks a player who is no admin, and whose ping is above this for 20 s. Their first 5 s do not count.".inferred().answers(|it| format!("Ping kick: {} ms", it.settings().ping_kick));
    remote_console "[enabled]": bool = "false", "Opens the remote console, under `serve`.".then(open_remote_console);
    remote_console_port "[port]": u16 = "0", "Its TCP port from when it is next opened; 0 is the game's port.";
    sapp_console "[enabled]": bool = "false", "Prints joins, quits and new games in place of the periodic status.".answers(|it| switch("SAPP Console", it.settings().sapp_console));
    sapp_mapcycle "[enabled]": bool = "false", "Follows mapcycle.txt, in place of the vote.".then(prefer_cycle);
    sapp_rcon "[enabled]": bool = "false", "Only admins may use rcon, at their own level.";
    save_respawn_time "[enabled]": bool = "false", "A dead player who rejoins still waits out their respawn time.".inferred();
    save_scores "[enabled]": bool = "false", "A player who rejoins the same game gets their score back.";
    say_prefix "[enabled]": bool = "true", "Whether `** SERVER **` goes before `sv_say`. CE only.";
    scrim_mode "[enabled]": bool = "false", "Disables the naughty commands, and unloads every script.".then(unload_forbidden_scripts);
    set_ccolor "[value]": Color = "none", "The console's colour: foreground + 16 × background.";
    sj_level "[level]": Within<-1, 5> = "-1", "The level that HAC2's sightjacker needs.".offline();
    spawn_protection "[seconds]": f32 = "0", "How long a player takes no damage after spawning.";
    unlock_console_log "[enabled]": bool = "false", "Shows the engine's own console messages.".offline();
    v "[version]": String = "01.00.10.0621", "The version that queries are told.";
    zombies "[team]": Within<0, 2> = "0", "Zombie medals for HAC2 clients.".offline();
}

fn unload_forbidden_scripts(server: &Server) {
    if !server.settings().lua || server.settings().scrim_mode {
        server.scripts().unload_all();
    }
}

fn prefer_vote(server: &Server) {
    let settings = &mut *server.settings.borrow_mut();
    settings.sapp_mapcycle &= !settings.mapvote;
}

fn prefer_cycle(server: &Server) {
    server.rotation.borrow_mut().resume();
    let settings = &mut *server.settings.borrow_mut();
    settings.mapvote &= !settings.sapp_mapcycle;
}

fn open_remote_console(server: &Server) {
    let settings = server.settings();
    server
        .remote
        .borrow_mut()
        .switch_console(settings.remote_console, settings.remote_console_port);
}
