//! What passes between the server and its two ports: the remote console and the query port.

use std::net::IpAddr;

use ipnet::Ipv4Net;

use crate::Account;

/// The settings and lists that say who is answered.
#[derive(Clone, Debug, Default)]
pub struct Admission {
    pub accounts: Vec<Account>,
    pub packet_limit: u32,
    /// Whether bans also shut the remote console.
    pub bans_all_traffic: bool,
    pub(crate) banned: Vec<Ipv4Net>,
}

impl Admission {
    pub fn bans(&self, ip: IpAddr) -> bool {
        let IpAddr::V4(ip) = ip.to_canonical() else { return false };
        self.banned.iter().any(|range| range.contains(&ip))
    }
}

/// What the server says of itself, beyond the state of the game.
#[derive(Clone, Debug)]
pub struct Listing {
    pub port: u16,
    pub version: String,
    pub has_password: bool,
    pub has_anticheat: bool,
    pub is_no_lead: bool,
    /// Such as `10.2.1 CE`, while SAPP is loaded.
    pub sapp_version: Option<String>,
    /// The map and the variant that a cycle has next.
    pub next_game: Option<(String, String)>,
    /// From `query_add`.
    pub added_pairs: Vec<(String, String)>,
}

/// The load of the real machine. Only a server that runs in real time is told of it.
#[derive(Clone, Debug, Default)]
pub struct HostLoad {
    pub processor: String,
    pub system: String,
    pub uptime_seconds: u64,
    pub cpu_percent: u32,
    pub memory_percent: u32,
    pub own_cpu_percent: u32,
}

#[derive(Default)]
pub struct Remote {
    /// The port that the remote console took when it was turned on.
    console_port: Option<u16>,
    /// What `query_add` has added to the query's reply.
    query_pairs: Vec<(String, String)>,
    /// Who is logged in to the remote console.
    logins: Vec<String>,
    host_load: Option<HostLoad>,
}

impl Remote {
    pub fn console_port(&self) -> Option<u16> {
        self.console_port
    }

    /// A console that is already on keeps its port.
    pub fn switch_console(&mut self, is_on: bool, port: u16) {
        self.console_port = is_on.then_some(self.console_port.unwrap_or(port));
    }

    pub fn query_pairs(&self) -> &[(String, String)] {
        &self.query_pairs
    }

    pub fn set_query_pair(&mut self, key: &str, value: String) {
        match self.query_pairs.iter_mut().find(|(other, _)| other == key) {
            Some((_, old)) => *old = value,
            None => self.query_pairs.push((key.into(), value)),
        }
    }

    /// Removes the pair with this key, or else the one at this index.
    pub fn remove_query_pair(&mut self, key_or_index: &str) -> Option<(String, String)> {
        let by_key = self.query_pairs.iter().position(|(key, _)| key == key_or_index);
        let index = by_key.or(key_or_index.parse().ok())?;
        (index < self.query_pairs.len()).then(|| self.query_pairs.remove(index))
    }

    pub fn logins(&self) -> &[String] {
        &self.logins
    }

    pub fn host_load(&self) -> Option<HostLoad> {
        self.host_load.clone()
    }

    pub fn update(&mut self, logins: Vec<String>, host_load: Option<HostLoad>) {
        self.logins = logins;
        self.host_load = host_load;
    }

    /// A reload of SAPP undoes what its commands have set.
    pub fn reload(&mut self) {
        self.console_port = None;
        self.query_pairs.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_new_port_waits_until_the_console_is_turned_off() {
        let mut remote = Remote::default();
        let ports = [(true, 1), (true, 2), (false, 2), (true, 2)].map(|(is_on, port)| {
            remote.switch_console(is_on, port);
            remote.console_port()
        });
        assert_eq!(ports, [Some(1), Some(1), None, Some(2)]);
    }

    #[test]
    fn a_key_that_is_a_number_goes_before_an_index() {
        let mut remote = Remote::default();
        remote.set_query_pair("a", "x".into());
        remote.set_query_pair("0", "y".into());
        assert_eq!(remote.remove_query_pair("0").unwrap().0, "0");
        assert_eq!(remote.remove_query_pair("0").unwrap().0, "a");
        assert_eq!(remote.remove_query_pair("0"), None);
    }
}
