//! Logging in, rcon and bans.

use ipnet::Ipv4Net;
use sappsim_halo::memory::Ansi;
use sappsim_world::{PlayerIndex, Profile};

use super::Server;
use crate::commands::{self, Caller, Source};
use crate::parts::admins::{AdminRecords, RconPolicy, Rights};
use crate::parts::bans::Bans;
use crate::{Account, Callback};

const WRONG_PASSWORD_BAN_SECONDS: u64 = 3600;

impl Server {
    /// The admin level, from -1 to 4.
    pub fn level(&self, index: PlayerIndex) -> i8 {
        self.with_rights(index, Rights::level)
    }

    /// Gives the level that the player has got.
    pub(crate) fn log_in(&self, index: PlayerIndex, password: &str) -> Option<i8> {
        let account = self.with_rights(index, |_, records| records.account_with_password(password));
        let Some(account) = account else {
            self.log("LOGIN", format_args!("Player {} failed to log in.", self.name(index)));
            self.count_wrong_password(index);
            return None;
        };
        self.client(index, |client| client.rights.log_in());
        self.logins.borrow_mut().add(&account, *self.profile(index)?.address.ip());
        let Account { name, level, .. } = &account;
        self.log("LOGIN", format_args!("Admin {name} level {level} has successfully logged in"));
        self.raise_for(Callback::Login, index, &[]);
        Some(account.level)
    }

    /// For a client who has just connected.
    pub(super) fn resume_login(&self, index: PlayerIndex) {
        if self.with_rights(index, |_, records| self.logins.borrow().includes(records)) {
            self.client(index, |client| client.rights.log_in());
        }
    }

    /// A player sends a command through rcon. Scripts hear of it before the password is checked.
    pub fn rcon(&self, index: PlayerIndex, password: &str, command: &str) {
        let mut caller = Caller::new(Source::Rcon, Some(index));
        if !self.is_present(index) || !self.ask_scripts(&caller, command, Some(password)) {
            return;
        }
        let policy = RconPolicy {
            password: self.with(|state| state.memory.read::<Ansi<9>>(state.image.rcon_password).0),
            is_for_admins_only: self.settings().sapp_rcon,
        };
        let level =
            self.with_rights(index, |rights, records| policy.level(password, rights, records));
        let Some(level) = level else {
            let failure =
                self.with(|state| state.memory.read::<Ansi<20>>(state.image.rcon_failure_text).0);
            self.answer(&caller, vec![failure]);
            self.count_wrong_password(index);
            return;
        };
        if policy.is_for_admins_only {
            caller.level = Some(level);
        }
        if let Some(profile) = self.profile(index) {
            self.wrong_passwords.borrow_mut().forget(*profile.address.ip());
        }
        self.client(index, |client| client.rights.begin_rcon_command(level));
        let reply = commands::execute(self, command, &caller);
        self.client(index, |client| client.rights.end_rcon_command());
        self.answer(&caller, reply.into_texts());
    }

    /// Bans the client's CD key, for ever unless `seconds` are given. It does not kick them.
    pub(crate) fn ban_key(&self, index: PlayerIndex, seconds: Option<u64>) {
        let Some(profile) = self.profile(index) else { return };
        self.log("BAN", format_args!("{} {}", profile.name, profile.key_hash));
        self.print_failure(self.with_bans(|bans| bans.add_key(&profile, seconds)));
    }

    /// Bans the client's address, for ever unless `seconds` are given. It does not kick them.
    pub(crate) fn ban_address(&self, index: PlayerIndex, reason: &str, seconds: Option<u64>) {
        let Some(Profile { name, address, .. }) = self.profile(index) else { return };
        self.print_failure(self.ban_range(&name, (*address.ip()).into(), reason, seconds));
    }

    pub(crate) fn ban_range(
        &self,
        name: &str,
        range: Ipv4Net,
        reason: &str,
        seconds: Option<u64>,
    ) -> Result<(), String> {
        self.log("IPBAN", format_args!("{name} {range} {reason}"));
        self.with_bans(|bans| bans.add_range(name, range, reason, seconds))
    }

    pub(super) fn with_bans<T>(&self, action: impl FnOnce(&mut Bans) -> T) -> T {
        self.edit_files(|files| action(&mut Bans::new(files, self.unix_time())))
    }

    /// An absent client has no rights and no records.
    fn with_rights<T>(
        &self,
        index: PlayerIndex,
        decide: impl FnOnce(&Rights, &AdminRecords) -> T,
    ) -> T {
        let rights = self.client(index, |client| client.rights).unwrap_or_default();
        let files = self.files.borrow();
        self.with(|state| decide(&rights, &AdminRecords::new(&files, state.profile(index))))
    }

    fn count_wrong_password(&self, index: PlayerIndex) {
        let Some(profile) = self.profile(index) else { return };
        if self.is_sapp_loaded() && self.wrong_passwords.borrow_mut().count(*profile.address.ip()) {
            self.announce_penalty(index, "was banned for giving wrong passwords.");
            self.ban_address(index, "Wrong passwords", Some(WRONG_PASSWORD_BAN_SECONDS));
            self.kick(index);
        }
    }
}
