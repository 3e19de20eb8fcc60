//! Who is an admin, at which level, and whom that level lets them act on.

use std::collections::BTreeMap;
use std::net::Ipv4Addr;

use sappsim_world::Profile;

use crate::files::{Account, Files, KeyAdmin, password_hash};

/// The level of a player who is not an admin.
pub const NOT_ADMIN: i8 = -1;
pub const TOP_LEVEL: i8 = 4;
/// The game's client sends no more of an rcon password.
pub const MAX_PASSWORD_LENGTH: usize = 8;
const MAX_WRONG_PASSWORDS: u8 = 4;

/// What the admin files say about one client. An absent client has no profile, and no records.
pub struct AdminRecords<'a> {
    files: &'a Files,
    profile: Option<&'a Profile>,
}

impl<'a> AdminRecords<'a> {
    pub fn new(files: &'a Files, profile: Option<&'a Profile>) -> Self {
        Self { files, profile }
    }

    pub fn account_with_password(&self, password: &str) -> Option<Account> {
        self.account().filter(|account| account.password_hash == password_hash(password))
    }

    /// The account in the name that the player joined with, even if a script has renamed them.
    fn account(&self) -> Option<Account> {
        let name = &self.profile?.name;
        self.files.rows::<Account>().iter().find(|account| account.name == *name).cloned()
    }

    fn level_by_key(&self) -> Option<i8> {
        let profile = self.profile?;
        let admins = self.files.rows::<KeyAdmin>();
        let own = admins.iter().filter(|admin| admin.is(&profile.key_hash, *profile.address.ip()));
        own.map(|admin| admin.level).max()
    }
}

/// What one client has been granted or has proved, beyond what the admin files say.
#[derive(Clone, Copy, Default)]
pub struct Rights {
    /// From `setadmin` or a test. It overrides the admin files.
    granted_level: Option<i8>,
    is_logged_in: bool,
    /// The level of the rcon command that is running. It overrides everything else.
    rcon_level: Option<i8>,
}

impl Rights {
    pub fn level(&self, records: &AdminRecords) -> i8 {
        if let Some(level) = self.rcon_level.or(self.granted_level) {
            return level;
        }
        let account = if self.is_logged_in { records.account() } else { None };
        records.level_by_key().max(account.map(|account| account.level)).unwrap_or(NOT_ADMIN)
    }

    /// With `None`, the admin files decide again.
    pub fn grant(&mut self, level: Option<i8>) {
        self.granted_level = level;
    }

    pub fn log_in(&mut self) {
        self.is_logged_in = true;
        self.granted_level = None;
    }

    pub fn log_out(&mut self) {
        self.is_logged_in = false;
    }

    pub fn is_logged_in(&self) -> bool {
        self.is_logged_in
    }

    pub fn begin_rcon_command(&mut self, level: i8) {
        self.rcon_level = Some(level);
    }

    pub fn end_rcon_command(&mut self) {
        self.rcon_level = None;
    }
}

/// The settings that say who may use rcon.
pub struct RconPolicy {
    /// An empty one turns rcon off.
    pub password: String,
    /// `sapp_rcon`.
    pub is_for_admins_only: bool,
}

impl RconPolicy {
    /// The level that the password `given` earns a client, unless it is refused.
    pub fn level(&self, given: &str, rights: &Rights, records: &AdminRecords) -> Option<i8> {
        if self.password.is_empty() {
            return None;
        }
        let is_right = given == self.password;
        if !self.is_for_admins_only {
            return is_right.then_some(TOP_LEVEL);
        }
        if given.chars().count() <= MAX_PASSWORD_LENGTH
            && let Some(account) = records.account_with_password(given)
        {
            return Some(account.level);
        }
        let level = rights.granted_level.or(records.level_by_key())?;
        (is_right && level > NOT_ADMIN).then_some(level)
    }
}

/// Who has logged in. A login outlasts a rejoin from the same address.
#[derive(Default)]
pub struct Logins(BTreeMap<String, (Ipv4Addr, String)>);

impl Logins {
    pub fn add(&mut self, account: &Account, ip: Ipv4Addr) {
        self.0.insert(account.name.clone(), (ip, account.password_hash.clone()));
    }

    pub fn includes(&self, records: &AdminRecords) -> bool {
        let (Some(profile), Some(account)) = (records.profile, records.account()) else {
            return false;
        };
        self.0.get(&account.name) == Some(&(*profile.address.ip(), account.password_hash))
    }
}

/// How many wrong passwords each address has given.
#[derive(Default)]
pub struct WrongPasswords(BTreeMap<Ipv4Addr, u8>);

impl WrongPasswords {
    /// Counts one more, and says whether that earns a ban. The count then starts again.
    pub fn count(&mut self, ip: Ipv4Addr) -> bool {
        let count = self.0.remove(&ip).unwrap_or(0) + 1;
        if count >= MAX_WRONG_PASSWORDS {
            return true;
        }
        self.0.insert(ip, count);
        false
    }

    pub fn forget(&mut self, ip: Ipv4Addr) {
        self.0.remove(&ip);
    }
}

/// Whether an admin may kick or ban a player, under this value of `adminban`.
pub fn may_remove(adminban: i32, own_level: i8, target_level: i8) -> bool {
    match adminban {
        _ if target_level <= NOT_ADMIN => true,
        0 => true,
        1 => target_level <= own_level,
        _ => target_level < own_level,
    }
}

/// Whether an admin may add or delete another, under this value of `adminadd_samelevel` or
/// `admindel_samelevel`.
pub fn may_manage(samelevel: i32, own_level: i8, target_level: i8) -> bool {
    match samelevel {
        0 => false,
        1 => target_level < own_level,
        _ => target_level <= own_level,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::{files_with, profile};

    /// Ada has an account at level 3, and her key is an admin at level 1.
    fn admin_files() -> Files {
        let account = format!("Ada:{}:3", password_hash("secret"));
        files_with(&[(r"sapp\admins.txt", &account), (r"sapp\users.txt", "Ada:0:key-of-Ada:1")])
    }

    #[test]
    fn a_level_comes_from_rcon_then_a_grant_then_the_files() {
        let files = admin_files();
        let ada = profile("Ada", 1);
        let records = AdminRecords::new(&files, Some(&ada));
        let mut rights = Rights::default();
        assert_eq!(rights.level(&AdminRecords::new(&files, Some(&profile("Bob", 2)))), NOT_ADMIN);
        assert_eq!(rights.level(&records), 1);
        rights.grant(Some(0));
        assert_eq!(rights.level(&records), 0);
        rights.begin_rcon_command(4);
        assert_eq!(rights.level(&records), 4);
        rights.end_rcon_command();
        rights.log_in();
        assert_eq!(rights.level(&records), 3);
    }

    #[test]
    fn rcon_for_admins_gives_each_their_own_level() {
        let files = admin_files();
        let level = |password: &str, is_for_admins_only, name, given| {
            let client = profile(name, 1);
            let policy = RconPolicy { password: password.into(), is_for_admins_only };
            policy.level(given, &Rights::default(), &AdminRecords::new(&files, Some(&client)))
        };
        assert_eq!(level("rcon", false, "Bob", "rcon"), Some(TOP_LEVEL));
        assert_eq!(level("rcon", false, "Ada", "secret"), None);
        assert_eq!(level("rcon", true, "Bob", "rcon"), None);
        assert_eq!(level("rcon", true, "Ada", "rcon"), Some(1));
        assert_eq!(level("rcon", true, "Ada", "secret"), Some(3));
        assert_eq!(level("", true, "Ada", "secret"), None);
    }

    #[test]
    fn every_fourth_wrong_password_earns_a_ban() {
        let mut wrong = WrongPasswords::default();
        let banned: Vec<_> = (1..=8).filter(|_| wrong.count(Ipv4Addr::LOCALHOST)).collect();
        assert_eq!(banned, [4, 8]);
    }

    #[test]
    fn the_rank_settings_differ_on_an_equal_admin() {
        assert_eq!([0, 1, 2].map(|setting| may_remove(setting, 2, 2)), [true, true, false]);
        assert_eq!([0, 1, 2].map(|setting| may_manage(setting, 2, 2)), [false, false, true]);
        assert!(may_remove(2, NOT_ADMIN, NOT_ADMIN));
    }
}
