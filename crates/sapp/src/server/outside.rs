//! What the remote console and the query port need of the server.

use std::net::IpAddr;

use ipnet::Ipv4Net;
use sappsim_halo::layout::server_tail;
use sappsim_world::Stage;

use super::Server;
use crate::Account;
use crate::commands::{Caller, Response, Source, Status};

/// The settings and lists that say who is answered.
#[derive(Clone, Debug, Default)]
pub struct Admission {
    pub accounts: Vec<Account>,
    pub packet_limit: u32,
    /// Whether bans also shut the remote console.
    pub bans_all_traffic: bool,
    banned: Vec<Ipv4Net>,
}

impl Admission {
    pub fn bans(&self, ip: IpAddr) -> bool {
        matches!(ip.to_canonical(), IpAddr::V4(ip) if self.banned.iter().any(|range| range.contains(&ip)))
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
    /// From `query_add`.
    pub added_pairs: Vec<(String, String)>,
}

/// The real machine, which only a server that runs in real time tells of.
#[derive(Clone, Debug, Default)]
pub struct HostLoad {
    pub processor: String,
    pub system: String,
    pub uptime_seconds: u64,
    pub cpu_percent: u32,
    pub memory_percent: u32,
    pub own_cpu_percent: u32,
}

impl Server {
    pub fn admission(&self) -> Admission {
        Admission {
            accounts: self.rows::<Account>().to_vec(),
            packet_limit: self.settings().packet_limit,
            bans_all_traffic: self.settings().full_ipban,
            banned: self.banned_ranges(),
        }
    }

    pub fn listing(&self) -> Listing {
        let (settings, added_pairs) = (self.settings(), self.store().sapp.query_pairs.clone());
        Listing {
            port: self.port,
            version: settings.v.clone(),
            has_password: !self.password().is_empty(),
            has_anticheat: settings.anticheat.0,
            is_no_lead: settings.no_lead,
            added_pairs,
        }
    }

    /// The TCP port of the remote console, while it is on.
    pub fn remote_console_port(&self) -> Option<u16> {
        self.store().sapp.remote_port
    }

    /// Runs a command from the remote console, at the level that the account has now.
    pub fn remote_command(&self, login: &Account, command: &str) -> Response {
        let accounts = self.rows::<Account>();
        let account = accounts
            .iter()
            .find(|it| it.name == login.name && it.password_hash == login.password_hash);
        let Some(Account { name, level, .. }) = account.cloned() else {
            return Response { status: Status::Forbidden, lines: Vec::new() };
        };
        self.obey(
            command,
            &Caller {
                level: Some(level),
                account: Some(name),
                ..Caller::new(Source::Remote, None)
            },
        )
    }

    /// Tells the server what has happened outside, for the commands that show it.
    pub fn hear_from_outside(
        &self,
        new_queries: u64,
        remote_clients: Vec<String>,
        load: Option<HostLoad>,
    ) {
        let store = &mut *self.store();
        store.tally.queries += new_queries;
        (store.remote_clients, store.host_load) = (remote_clients, load);
    }

    pub(crate) fn status_line(&self) -> Option<String> {
        self.with(|state| {
            let (count, slots) = (
                state.players().count(),
                state.get(state.image.server_tail(), server_tail::MAX_PLAYERS),
            );
            let line = format!(
                "Dedicated server is running on map {} ({count} / {slots} players)",
                state.level.map.name
            );
            (state.stage() != Stage::Idle).then_some(line)
        })
    }

    /// What a stock server prints every so often. `sapp_console` turns it off.
    pub fn print_periodic_status(&self) {
        if !self.settings().sapp_console {
            self.status_line().into_iter().for_each(|line| self.print(line));
        }
    }

    pub fn takes_console_input(&self) -> bool {
        self.settings().console_input
    }
}
