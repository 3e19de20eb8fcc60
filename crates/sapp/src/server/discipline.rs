//! Carrying out the penalties for misconduct.

use sappsim_world::{PlayerIndex, Profile};

use super::Server;
use crate::Callback;
use crate::parts::discipline::{
    AimbotPenalty, FLOOD_BAN_SECONDS, SPAM_SILENCE_SECONDS, spam_penalty,
};
use crate::parts::team_kills::TeamKillPoints;

impl Server {
    /// A client has turned up `distance` from where the server had them.
    pub(crate) fn count_warp(&self, index: PlayerIndex, distance: f32) {
        let limit = self.settings().antiwarp;
        if self.client(index, |client| client.conduct.count_warp(distance, limit)) == Some(true) {
            self.raise_for(Callback::Warp, index, &[]);
            self.client(index, |client| client.conduct.forget_warps());
        }
    }

    /// Counts a chat line, and silences the player if it is one too many.
    pub(super) fn catch_spam(&self, index: PlayerIndex, profile: &Profile) {
        let Some(kind) = spam_penalty(self.settings().antispam.0) else { return };
        if self.client(index, |client| client.conduct.count_chat_line(self.now())) == Some(true) {
            self.announce_penalty(index, "was muted for spamming.");
            let seconds = Some(SPAM_SILENCE_SECONDS);
            self.silences.borrow_mut().add(kind, profile, seconds, self.unix_time());
        }
    }

    /// Counts an attempt to join, and bans the address if it is one too many.
    pub(super) fn catch_join_flood(&self, profile: &Profile) {
        let ip = *profile.address.ip();
        if self.settings().antihalofp && self.recent_joins.borrow_mut().count(ip, self.now()) {
            self.print(format!("{ip} was banned for joining too often."));
            let seconds = Some(FLOOD_BAN_SECONDS);
            self.print_failure(self.ban_range("<unknown>", ip.into(), "HALOFP", seconds));
        }
    }

    /// Raises `EVENT_SNAP`, and removes the player if their score has reached the limit.
    pub(super) fn count_snap(&self, index: PlayerIndex, points: i32) {
        let serial = self.connection_serial(index);
        let rule = self.settings().aimbot_ban;
        let is_aimbot = self.client(index, |client| client.conduct.count_snap(points, rule.score))
            == Some(true);
        self.raise_for(Callback::Snap, index, &[("snapscore", points.to_string())]);
        if !is_aimbot || self.connection_serial(index) != serial {
            return;
        }
        let penalty = AimbotPenalty::new(rule.minutes, rule.kind.0);
        self.announce_penalty(index, "was removed for aimbotting.");
        if penalty.bans_key {
            self.ban_key(index, Some(penalty.seconds));
        }
        if penalty.bans_address {
            self.ban_address(index, "AIMBOT", Some(penalty.seconds));
        }
        self.kick(index);
    }

    pub(super) fn count_camp_kill(&self, killer: PlayerIndex) {
        let seconds = self.settings().anticamp.0;
        let is_camping =
            self.client(killer, |client| client.conduct.count_camp_kill(seconds, self.now()));
        if is_camping == Some(true) {
            self.raise_for(Callback::Camp, killer, &[]);
        }
    }

    /// Gives a traitor a point, and bans them at the limit.
    pub(super) fn count_team_kill(&self, index: PlayerIndex) {
        let rules = self.engine_settings.borrow().team_kill_rules();
        let earns_ban = self.with(|state| {
            let Some(traitor) = state.player(index) else { return false };
            let mut points = TeamKillPoints::load(state, traitor);
            let earns_ban = points.add(&rules);
            points.store(state, traitor);
            earns_ban
        });
        if !earns_ban {
            return;
        }
        let key_hash = self.profile(index).map(|profile| profile.key_hash).unwrap_or_default();
        let earlier_bans = self.with_bans(|bans| bans.count(&key_hash));
        let seconds = self.engine_settings.borrow().sv_ban_penalty.seconds_after(earlier_bans);
        self.announce_penalty(index, "was banned for killing teammates.");
        self.ban_key(index, seconds);
        self.kick(index);
    }

    /// Tells the console and the log what the server is about to do to a player of its own accord.
    pub(super) fn announce_penalty(&self, index: PlayerIndex, penalty: &str) {
        let line = format!("{} {penalty}", self.name(index));
        self.log("KICK", &line);
        self.print(line);
    }
}
