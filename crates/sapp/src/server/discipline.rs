//! What the server does about misconduct: spam, shouting, join floods, team kills and aimbots.
//!
//! The manual gives no thresholds, so the figures here are ours.

use std::net::Ipv4Addr;

use sappsim_halo::TICKS_PER_SECOND;
use sappsim_halo::layout::player;
use sappsim_world::{PlayerIndex, Profile};

use super::Server;
use super::access::SilenceKind;
use crate::Callback;

const SPAM_MESSAGES: usize = 5;
const SPAM_SECONDS: f64 = 5.0;
const SPAM_SILENCE_SECONDS: u64 = 300;
/// Shorter messages are taken for abbreviations.
const SHOUT_LETTERS: usize = 5;
const FLOOD_JOINS: usize = 3;
const FLOOD_SECONDS: f64 = 10.0;
const FLOOD_BAN_SECONDS: u64 = 300;
const AIMBOT_SCORE_LIMIT: i32 = 1000;

impl Server {
    /// Counts a chat line, and silences the player if it is one too many.
    pub(super) fn catch_spam(&self, index: PlayerIndex) {
        let kind = match self.settings().antispam.0 {
            0 => return,
            1 => SilenceKind::TextBan,
            _ => SilenceKind::Mute,
        };
        let now = self.now();
        let count = self.client(index, |client| {
            client.recent_chat.retain(|sent| sent.plus(SPAM_SECONDS) > now);
            client.recent_chat.push_back(now);
            client.recent_chat.len()
        });
        if count > Some(SPAM_MESSAGES) {
            self.punish(index, "was muted for spamming");
            self.silence(kind, index, Some(SPAM_SILENCE_SECONDS));
        }
    }

    /// Under `anticaps`, a line that is mostly capitals goes out in lower case.
    pub(super) fn without_shouting(&self, text: &str) -> String {
        let count = |test: fn(char) -> bool| text.chars().filter(|&it| test(it)).count();
        let (letters, capitals) = (count(char::is_alphabetic), count(char::is_uppercase));
        let is_shouted =
            self.settings().anticaps && letters >= SHOUT_LETTERS && capitals * 2 > letters;
        if is_shouted { text.to_lowercase() } else { text.into() }
    }

    /// Counts an attempt to join, and bans the address if it is one too many.
    pub(super) fn catch_join_flood(&self, profile: &Profile) {
        if !self.settings().antihalofp {
            return;
        }
        let (now, ip): (_, Ipv4Addr) = (self.now(), *profile.address.ip());
        let count = {
            let joins = &mut self.store().sapp.recent_joins;
            joins.retain(|join| join.0.plus(FLOOD_SECONDS) > now);
            joins.push_back((now, ip));
            joins.iter().filter(|join| join.1 == ip).count()
        };
        if count > FLOOD_JOINS {
            self.print(format!("{ip} was banned for joining too often."));
            self.warn_unless_saved(self.ban_range(
                &profile.name,
                ip.into(),
                "Joining too often",
                Some(FLOOD_BAN_SECONDS),
            ));
        }
    }

    pub(super) fn count_snap(&self, index: PlayerIndex, points: i32) {
        let serial = self.with(|state| state.connection_serial(index));
        let score = self.client(index, |client| {
            client.watch.aimbot_score += points;
            client.watch.aimbot_score
        });
        self.raise_for(Callback::Snap, index, &[("snapscore", points.to_string())]);
        if score < Some(AIMBOT_SCORE_LIMIT)
            || self.with(|state| state.connection_serial(index)) != serial
        {
            return;
        }
        let (minutes, kind) = {
            let setting = &self.settings().aimbot_ban;
            (setting.0, setting.1.0)
        };
        let seconds = Some(u64::from(minutes) * 60);
        self.punish(index, "was removed for aimbotting");
        if matches!(kind, 0 | 2) {
            self.record_key_ban(index, seconds);
        }
        match kind {
            1 | 2 => self.ban_address(index, "Aimbotting", seconds),
            _ => self.kick(index),
        }
    }

    /// The ticks of `sv_tk_grace` and `sv_tk_cooldown`.
    fn team_kill_ticks(&self) -> [i32; 2] {
        let settings = self.engine_settings.borrow();
        [settings.sv_tk_grace.0, settings.sv_tk_cooldown.0].map(|seconds| {
            seconds.saturating_mul(TICKS_PER_SECOND.into()).try_into().unwrap_or(i32::MAX)
        })
    }

    /// Gives a traitor a point, unless they have just had one, and bans them at the limit.
    pub(super) fn count_team_kill(&self, index: PlayerIndex) {
        let [grace, cooldown] = self.team_kill_ticks();
        let points = self.with(|state| {
            let traitor = state.player(index)?;
            let since = cooldown.saturating_sub(state.get(traitor, player::TEAM_KILL_TICKS));
            (since >= grace || state.get(traitor, player::TEAM_KILL_POINTS) == 0).then(|| {
                state.set(traitor, player::TEAM_KILL_TICKS, cooldown);
                state.update(traitor, player::TEAM_KILL_POINTS, |points| points.saturating_add(1));
                state.get(traitor, player::TEAM_KILL_POINTS)
            })
        });
        let limit = self.engine_settings.borrow().sv_tk_ban;
        if points.is_some_and(|points| (1..=points).contains(&limit)) {
            let seconds =
                self.engine_settings.borrow().sv_ban_penalty.0.get(self.ban_count(index)).copied();
            self.punish(index, "was banned for killing teammates");
            self.ban(index, seconds.filter(|&seconds| seconds > 0));
        }
    }

    pub(super) fn forgive_team_kills(&self, index: PlayerIndex) {
        self.with(|state| {
            let traitor =
                state.player(index).filter(|&it| state.get(it, player::TEAM_KILL_POINTS) > 0)?;
            state.update(traitor, player::TEAM_KILL_TICKS, |ticks| ticks.saturating_sub(1));
            (state.get(traitor, player::TEAM_KILL_TICKS) <= 0).then(|| {
                state.update(traitor, player::TEAM_KILL_POINTS, |points| points - 1);
                let is_clean = state.get(traitor, player::TEAM_KILL_POINTS) == 0;
                state.set(
                    traitor,
                    player::TEAM_KILL_TICKS,
                    if is_clean { 0 } else { self.team_kill_ticks()[1] },
                );
            })
        });
    }
}
