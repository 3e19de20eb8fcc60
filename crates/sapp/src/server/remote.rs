//! What the remote console, the query port and the console of `serve` need of the server.

use sappsim_halo::layout::server_tail;
use sappsim_world::Stage;

use super::Server;
use crate::commands::{Caller, Response, Source, Status};
use crate::{Account, Admission, HostLoad, Listing};

impl Server {
    pub fn admission(&self) -> Admission {
        Admission {
            accounts: self.rows::<Account>().to_vec(),
            packet_limit: self.settings().packet_limit,
            bans_all_traffic: self.settings().full_ipban,
            banned: self.with_bans(|bans| bans.ranges()),
        }
    }

    pub fn listing(&self) -> Listing {
        let settings = self.settings();
        Listing {
            port: self.port,
            version: settings.v.clone(),
            has_password: !self.password().is_empty(),
            has_anticheat: settings.anticheat.0,
            is_no_lead: settings.no_lead,
            sapp_version: self.is_sapp_loaded().then(|| self.sapp_version()),
            next_game: self.planned_game().map(|game| (game.map, game.variant)),
            added_pairs: self.remote.borrow().query_pairs().to_vec(),
        }
    }

    /// The TCP port of the remote console, while it is on.
    pub fn remote_console_port(&self) -> Option<u16> {
        self.remote.borrow().console_port()
    }

    /// Runs a command from the remote console, at the level that the account has now.
    pub fn remote_command(&self, login: &Account, command: &str) -> Response {
        let accounts = self.rows::<Account>();
        let is_same =
            |it: &&Account| it.name == login.name && it.password_hash == login.password_hash;
        let Some(account) = accounts.iter().find(is_same) else {
            return Response { status: Status::Forbidden, lines: Vec::new() };
        };
        let caller = Caller {
            level: Some(account.level),
            account: Some(account.name.clone()),
            ..Caller::new(Source::Remote, None)
        };
        self.obey(command, &caller)
    }

    /// Tells the server what has happened on its ports and its host, for the commands that show it.
    pub fn hear_from_outside(
        &self,
        new_queries: u64,
        remote_clients: Vec<String>,
        load: Option<HostLoad>,
    ) {
        self.tally.borrow_mut().queries += new_queries;
        self.remote.borrow_mut().update(remote_clients, load);
    }

    /// What a stock server prints every so often. `sapp_console` turns it off.
    pub fn print_periodic_status(&self) {
        if !self.settings().sapp_console
            && let Some(line) = self.status_line()
        {
            self.print(line);
            self.print("Use the 'sv_end_game' command to stop the game.");
        }
    }

    pub fn takes_console_input(&self) -> bool {
        self.settings().console_input
    }

    /// There is none while the server is idle.
    pub(crate) fn status_line(&self) -> Option<String> {
        self.with(|state| {
            if state.stage() == Stage::Idle {
                return None;
            }
            let map = &state.level.map.name;
            let count = state.players().count();
            let slots = state.get(state.image.server_tail(), server_tail::MAX_PLAYERS);
            Some(format!("Dedicated server is running on map {map} ({count} / {slots} players)"))
        })
    }
}
