//! Who is an admin, who is banned and who may not speak.

use std::net::Ipv4Addr;

use ipnet::Ipv4Net;
use sappsim_world::{PlayerIndex, Profile};

use super::Server;
use crate::Callback;
use crate::files::{Account, IpBan, KeyAdmin, KeyBan, password_hash};

const MAX_WRONG_PASSWORDS: u8 = 4;
const WRONG_PASSWORD_BAN_SECONDS: u64 = 3600;

/// A mute, which goes by address, or a text ban, which goes by CD key.
#[derive(Clone)]
pub(crate) struct Silence {
    pub name: String,
    pub identity: String,
    /// A Unix time.
    pub until: Option<i64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SilenceKind {
    Mute,
    TextBan,
}

impl SilenceKind {
    fn identity(self, profile: &Profile) -> String {
        match self {
            Self::Mute => profile.address.ip().to_string(),
            Self::TextBan => profile.key_hash.clone(),
        }
    }
}

impl Server {
    pub(crate) fn profile(&self, index: PlayerIndex) -> Option<Profile> {
        self.with(|state| state.profile(index).cloned())
    }

    /// The admin level, from -1 to 4.
    pub fn level(&self, index: PlayerIndex) -> i8 {
        let client = self.client(index, |it| (it.rcon_level.or(it.granted_level), it.is_logged_in));
        match client {
            Some((Some(level), _)) => level,
            Some((None, is_logged_in)) => {
                let by_account = is_logged_in.then(|| self.account_of(index)).flatten();
                self.level_by_key(index).max(by_account.map(|it| it.level)).unwrap_or(-1)
            }
            None => -1,
        }
    }

    pub(super) fn level_by_key(&self, index: PlayerIndex) -> Option<i8> {
        let admins = self.rows::<KeyAdmin>();
        self.with(|state| {
            let profile = state.profile(index)?;
            admins
                .iter()
                .filter(|it| it.is(&profile.key_hash, *profile.address.ip()))
                .map(|it| it.level)
                .max()
        })
    }

    /// The account in the name that the player joined with, whatever a script has made of it since.
    pub(crate) fn account_of(&self, index: PlayerIndex) -> Option<Account> {
        let name = self.profile(index)?.name;
        self.rows::<Account>().iter().find(|account| account.name == name).cloned()
    }

    pub(crate) fn account_with_password(
        &self,
        index: PlayerIndex,
        password: &str,
    ) -> Option<Account> {
        self.account_of(index).filter(|account| account.password_hash == password_hash(password))
    }

    /// Gives the level that the player has got.
    pub(crate) fn log_in(&self, index: PlayerIndex, password: &str) -> Option<i8> {
        let Some(account) = self.account_with_password(index, password) else {
            self.count_wrong_password(index);
            return None;
        };
        self.client(index, |client| (client.is_logged_in, client.granted_level) = (true, None));
        self.log("LOGIN", &account.name);
        self.raise_for(Callback::Login, index, &[]);
        Some(account.level)
    }

    pub(super) fn count_wrong_password(&self, index: PlayerIndex) -> Option<()> {
        let ip = *self.profile(index).filter(|_| self.is_sapp_loaded())?.address.ip();
        let count = self.store().sapp.wrong_passwords.remove(&ip).unwrap_or(0) + 1;
        if count < MAX_WRONG_PASSWORDS {
            self.store().sapp.wrong_passwords.insert(ip, count);
        } else {
            self.punish(index, "was banned for giving wrong passwords");
            self.ban_address(index, "Wrong passwords", Some(WRONG_PASSWORD_BAN_SECONDS));
        }
        Some(())
    }

    /// Tells the console and the log what the server is about to do to a player of its own accord.
    pub(super) fn punish(&self, index: PlayerIndex, fate: &str) {
        let line = format!("{} {fate}.", self.name(index));
        self.log("KICK", &line);
        self.print(line);
    }

    /// The Unix time after `seconds`.
    pub(crate) fn deadline(&self, seconds: Option<u64>) -> Option<i64> {
        seconds.map(|seconds| self.unix_time().saturating_add_unsigned(seconds))
    }

    pub(crate) fn is_in_force(&self, until: Option<i64>) -> bool {
        until.is_none_or(|end| end > self.unix_time())
    }

    pub(super) fn is_banned(&self, profile: &Profile) -> bool {
        let by_key = |ban: &KeyBan| {
            ban.key_hash.eq_ignore_ascii_case(&profile.key_hash) && self.is_in_force(ban.until)
        };
        self.rows().iter().any(by_key)
            || self.banned_ranges().iter().any(|it| it.contains(profile.address.ip()))
    }

    pub(super) fn banned_ranges(&self) -> Vec<Ipv4Net> {
        self.rows::<IpBan>()
            .iter()
            .filter(|ban| self.is_in_force(ban.until))
            .map(|ban| ban.range)
            .collect()
    }

    /// How often the client's CD key has been banned.
    pub(super) fn ban_count(&self, index: PlayerIndex) -> usize {
        let key_hash = self.profile(index).map(|it| it.key_hash).unwrap_or_default();
        self.rows::<KeyBan>()
            .iter()
            .find(|ban| ban.key_hash.eq_ignore_ascii_case(&key_hash))
            .map_or(0, |ban| ban.count)
    }

    /// Bans the client's CD key, for good unless `seconds` are given, and kicks them.
    pub(crate) fn ban(&self, index: PlayerIndex, seconds: Option<u64>) {
        self.record_key_ban(index, seconds);
        self.kick(index);
    }

    pub(super) fn record_key_ban(&self, index: PlayerIndex, seconds: Option<u64>) {
        let Some(Profile { name, key_hash, .. }) = self.profile(index) else { return };
        let ban = KeyBan {
            name,
            key_hash,
            count: self.ban_count(index).saturating_add(1),
            until: self.deadline(seconds),
        };
        self.log("BAN", format_args!("{} {}", ban.name, ban.key_hash));
        self.warn_unless_saved(
            self.put_row(&ban, |other| other.key_hash.eq_ignore_ascii_case(&ban.key_hash)),
        );
    }

    pub(crate) fn ban_address(&self, index: PlayerIndex, reason: &str, seconds: Option<u64>) {
        if let Some(Profile { name, address, .. }) = self.profile(index) {
            self.warn_unless_saved(self.ban_range(&name, (*address.ip()).into(), reason, seconds));
            self.kick(index);
        }
    }

    /// Bans that have run out are dropped from the file on the way.
    pub(crate) fn ban_range(
        &self,
        name: &str,
        range: Ipv4Net,
        reason: &str,
        seconds: Option<u64>,
    ) -> Result<(), String> {
        let ban = IpBan {
            name: name.into(),
            range,
            reason: reason.into(),
            until: self.deadline(seconds),
        };
        self.log("IPBAN", format_args!("{name} {range} {reason}"));
        self.put_row(&ban, |other| other.range == range || !self.is_in_force(other.until))
    }

    pub(crate) fn players_within(&self, range: Ipv4Net) -> Vec<PlayerIndex> {
        let ip = |index| self.profile(index).map(|it| *it.address.ip());
        PlayerIndex::all()
            .filter(|&index| ip(index).is_some_and(|ip: Ipv4Addr| range.contains(&ip)))
            .collect()
    }

    pub(super) fn warn_unless_saved(&self, outcome: Result<(), String>) {
        outcome.err().into_iter().for_each(|reason| self.print(reason));
    }

    pub(crate) fn publish_ban_count(&self) {
        let count = self.rows::<KeyBan>().len() as u32;
        self.with(|state| state.memory.write(state.image.ban_count, count));
    }

    /// The mutes or text bans that are in force.
    pub(crate) fn silences<T>(
        &self,
        kind: SilenceKind,
        action: impl FnOnce(&mut Vec<Silence>) -> T,
    ) -> T {
        let sapp = &mut self.store().sapp;
        let list = if kind == SilenceKind::Mute { &mut sapp.mutes } else { &mut sapp.text_bans };
        list.retain(|silence| self.is_in_force(silence.until));
        action(list)
    }

    pub(crate) fn silence(&self, kind: SilenceKind, index: PlayerIndex, seconds: Option<u64>) {
        let Some(profile) = self.profile(index) else { return };
        let silence = Silence {
            identity: kind.identity(&profile),
            name: profile.name,
            until: self.deadline(seconds),
        };
        self.silences(kind, |list| {
            list.retain(|other| other.identity != silence.identity);
            list.push(silence);
        });
    }

    pub(super) fn is_silenced(&self, index: PlayerIndex) -> bool {
        let Some(profile) = self.profile(index) else { return false };
        [SilenceKind::Mute, SilenceKind::TextBan].into_iter().any(|kind| {
            self.silences(kind, |list| list.iter().any(|it| it.identity == kind.identity(&profile)))
        })
    }
}
