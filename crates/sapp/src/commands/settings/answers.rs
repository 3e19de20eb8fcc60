//! The longer of SAPP's answers to settings. Where only one state has been seen, the others are inferred.

use crate::Server;

pub fn switch(label: &str, is_on: bool) -> String {
    format!("{label}: {}", if is_on { "enabled" } else { "disabled" })
}

pub fn aimbot_ban(server: &Server) -> String {
    let rule = server.settings().aimbot_ban;
    let kind = ["Hash Ban", "IP Ban", "Hash and IP Ban", "Kick"][rule.kind.0 as usize];
    format!(
        "Scores to ban aimbotter: {}\nBan Type: {kind}, Length: {} minutes",
        rule.score, rule.minutes
    )
}

pub fn anticamp(server: &Server) -> String {
    match server.settings().anticamp {
        setting if setting.0 == 0 => "Anti Camp is disabled".into(),
        setting => {
            format!("Anti Camp is enabled, Time: {} s, Distance: {:.2} u", setting.0, setting.1)
        }
    }
}

pub fn log(server: &Server) -> String {
    let is_on = server.settings().log;
    switch("SAPP Logging", is_on) + if is_on { "\nLog thread has been started!" } else { "" }
}

pub fn max_idle(server: &Server) -> String {
    match server.settings().max_idle {
        0 => "Mapcycle will be never restarted if the server is idle.".into(),
        seconds => format!("max_idle: {seconds}"),
    }
}

pub fn message_prefix(server: &Server) -> String {
    match server.settings().msg_prefix.as_str() {
        "" => "Message Prefix:".into(),
        prefix => format!("Message Prefix: {prefix}"),
    }
}

pub fn time_limit(server: &Server) -> String {
    match server.engine_settings.borrow().sv_timelimit {
        0 => "sv_timelimit: 0 = infinite".into(),
        minutes => format!("sv_timelimit: {minutes}"),
    }
}
