//! Who is banned, by CD key or by address. The bans themselves are rows of two files.

use ipnet::Ipv4Net;
use sappsim_world::Profile;

use crate::clock::{deadline, is_in_force};
use crate::files::{Files, IpBan, KeyBan};

/// The ban lists as they stand at one Unix time.
pub struct Bans<'a> {
    files: &'a mut Files,
    now: i64,
}

impl<'a> Bans<'a> {
    pub fn new(files: &'a mut Files, now: i64) -> Self {
        Self { files, now }
    }

    pub fn includes(&self, profile: &Profile) -> bool {
        let bans_key =
            |ban: &KeyBan| ban.is_of(&profile.key_hash) && is_in_force(ban.until, self.now);
        self.files.rows().iter().any(bans_key)
            || self.ranges().iter().any(|range| range.contains(profile.address.ip()))
    }

    /// The address ranges that are banned now.
    pub fn ranges(&self) -> Vec<Ipv4Net> {
        let bans = self.files.rows::<IpBan>();
        bans.iter().filter(|ban| is_in_force(ban.until, self.now)).map(|ban| ban.range).collect()
    }

    /// How often a CD key has been banned.
    pub fn count(&self, key_hash: &str) -> usize {
        let bans = self.files.rows::<KeyBan>();
        bans.iter().find(|ban| ban.is_of(key_hash)).map_or(0, |ban| ban.count)
    }

    /// Bans a client's CD key, for ever unless `seconds` are given.
    pub fn add_key(&mut self, profile: &Profile, seconds: Option<u64>) -> Result<(), String> {
        let ban = KeyBan {
            name: profile.name.clone(),
            key_hash: profile.key_hash.clone(),
            count: self.count(&profile.key_hash).saturating_add(1),
            until: deadline(self.now, seconds),
        };
        self.files.put_row(&ban, |other| other.is_of(&ban.key_hash))
    }

    /// Bans a range of addresses, and removes the expired bans from the file.
    pub fn add_range(
        &mut self,
        name: &str,
        range: Ipv4Net,
        reason: &str,
        seconds: Option<u64>,
    ) -> Result<(), String> {
        let until = deadline(self.now, seconds);
        let ban = IpBan { name: name.into(), range, reason: reason.into(), until };
        self.files
            .put_row(&ban, |other| other.range == range || !is_in_force(other.until, self.now))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::{files_with, profile};

    #[test]
    fn a_key_ban_expires_but_is_still_counted() {
        let mut files = files_with(&[]);
        let ada = profile("Ada", 1);
        Bans::new(&mut files, 100).add_key(&ada, Some(60)).unwrap();
        assert!(Bans::new(&mut files, 159).includes(&ada));

        let mut later = Bans::new(&mut files, 160);
        assert!(!later.includes(&ada));
        later.add_key(&ada, None).unwrap();
        assert_eq!(later.count("KEY-OF-ADA"), 2);
    }

    #[test]
    fn a_new_range_replaces_those_that_have_expired() {
        let mut files = files_with(&[(r"sapp\ipbans.txt", "Old:192.0.2.9/32:spam:50")]);
        let mut bans = Bans::new(&mut files, 100);
        bans.add_range("Few", "192.0.2.0/30".parse().unwrap(), "", None).unwrap();
        assert!(bans.includes(&profile("Ada", 3)));
        assert!(!bans.includes(&profile("Ada", 4)));
        assert_eq!(files.rows::<IpBan>().len(), 1);
    }
}
