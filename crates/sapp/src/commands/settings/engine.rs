//! The engine's `sv_` settings, but for those that live in its memory.

use super::values::{Penalties, Seconds};
use crate::parts::team_kills::TeamKillRules;

settings! {
    /// These outlast a reload.
    EngineSettings in engine_settings;

    sv_ban_penalty "[1] [2] [3] [4]": Penalties = "5m 1d 10d 0", "The lengths of a key's first bans for team killing. 0, and any later one, is for ever.";
    sv_log_echo_chat "[enabled]": bool = "false", "Puts chat into the engine's log.";
    sv_log_enabled "[enabled]": bool = "false", "Writes the engine's log. CE only.".answers(|it| format!("sv_log_enabled: {}", u8::from(it.engine_settings.borrow().sv_log_enabled)));
    sv_log_file "[path]": String = "haloserver.log", "The engine's log, under the profile folder.";
    sv_log_rotation_threshold "[KiB]": u32 = "4096", "The size at which the engine's log is archived.";
    sv_mapcycle_timeout "[seconds]": f32 = "10", "How long the post-game report lasts. With 0 or less, no game follows.";
    sv_motd "[motd.txt]": String = "\"\"", "The file with the message of the day.".offline();
    sv_public "[public]": bool = "true", "Lists the server with the master server.".offline().answers(|it| format!("sv_public_value: {}", u8::from(it.engine_settings.borrow().sv_public)));
    sv_single_flag_force_reset "[enabled]": bool = "false", "A single flag changes sides on time even while it is carried.";
    sv_timelimit "[minutes]": i32 = "-1", "The time limit of future games: 0 none, -1 the variant's.".answers(super::answers::time_limit);
    sv_tk_ban "[bans]": i32 = "4", "How many team kill points earn a ban; 0 for no bans.";
    sv_tk_cooldown "[time]": Seconds = "5m", "How long it takes to lose a team kill point.";
    sv_tk_grace "[time]": Seconds = "3s", "How soon after one point the next can be earned.";
}

impl EngineSettings {
    pub fn team_kill_rules(&self) -> TeamKillRules {
        TeamKillRules::new(self.sv_tk_ban, self.sv_tk_grace.0, self.sv_tk_cooldown.0)
    }
}
