//! Clients coming and going.

use std::net::{Ipv4Addr, SocketAddrV4};

use sappsim_halo::{Edition, TICKS_PER_SECOND, text};
use sappsim_world::{PlayerIndex, Profile, Stage, Team};

use super::{Client, Server};
use crate::files::Aliases;
use crate::{Callback, Guess};

const MAX_NAME_LENGTH: usize = 11;
const COLOR_COUNT: u32 = 18;

/// Someone who wants to join. Whatever is left out is made up, and differs for each arrival.
#[derive(Clone, Debug, Default)]
pub struct Newcomer {
    pub name: String,
    pub team: Option<Team>,
    pub ip: Option<Ipv4Addr>,
    pub port: Option<u16>,
    pub key_hash: Option<String>,
    pub ping: Option<i32>,
    pub level: Option<i8>,
    /// Without one, they know the server's.
    pub password: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum JoinRefusal {
    #[error("no game is running")]
    NoGame,
    #[error("the server is full")]
    Full,
    #[error("banned")]
    Banned,
    #[error("wrong password")]
    WrongPassword,
    #[error("kicked while joining")]
    Kicked,
}

impl Server {
    pub fn join(&self, newcomer: Newcomer) -> Result<PlayerIndex, JoinRefusal> {
        if self.halted().is_some() || self.with(|state| state.stage()) == Stage::Idle {
            return Err(JoinRefusal::NoGame);
        }
        let profile = self.profile_for(&newcomer);
        self.store().tally.joins += 1;
        if !self.is_banned(&profile) {
            self.catch_join_flood(&profile);
        }
        if self.is_banned(&profile) {
            return Err(JoinRefusal::Banned);
        }
        let password = self.password();
        if !password.is_empty() && newcomer.password.is_some_and(|given| given != password) {
            return Err(JoinRefusal::WrongPassword);
        }
        let index = self.with(|state| state.connect(profile)).ok_or(JoinRefusal::Full)?;
        self.store().clients[index.machine()] =
            Some(Client { granted_level: newcomer.level, password, ..Client::default() });
        self.collect_alias(index);
        self.admit(index).map(|()| index).ok_or(JoinRefusal::Kicked)
    }

    fn profile_for(&self, newcomer: &Newcomer) -> Profile {
        let number = {
            let mut store = self.store();
            store.arrival_count += 1;
            store.arrival_count
        };
        let name = self.clean_name(&newcomer.name);
        // The same name brings the same key and address, as the same person would.
        let mut person = fastrand::Rng::with_seed(
            name.bytes().fold(0u64, |hash, byte| hash.wrapping_mul(257) ^ u64::from(byte)),
        );
        let key_hash = format!("{:032x}", person.u128(..));
        // These three ranges are set aside for examples, and belong to nobody.
        let [a, b, c] = [[192, 0, 2], [198, 51, 100], [203, 0, 113]][person.usize(..3)];
        let ip = newcomer.ip.unwrap_or(Ipv4Addr::new(a, b, c, person.u8(1..255)));
        let key_hash = newcomer.key_hash.clone().unwrap_or(key_hash);
        Profile {
            name,
            address: SocketAddrV4::new(ip, newcomer.port.unwrap_or(2303)),
            key_hash,
            ping: newcomer.ping.unwrap_or(50),
            color: ((number - 1) % COLOR_COUNT) as i16,
            team: newcomer.team,
        }
    }

    /// Cuts a name to length and drops what cannot be shown. One that is empty or taken is replaced.
    fn clean_name(&self, wanted: &str) -> String {
        let ansi = text::to_ansi(wanted);
        let name: String = text::from_ansi(&ansi)
            .chars()
            .filter(|it| !it.is_control())
            .take(MAX_NAME_LENGTH)
            .collect();
        let is_free = |name: &String| {
            !name.trim().is_empty()
                && self.with(|state| state.connected().all(|other| state.name(other) != *name))
        };
        [name]
            .into_iter()
            .chain((1..).map(|number| format!("New{number:03}")))
            .find(is_free)
            .unwrap_or_default()
    }

    /// Takes a connected client through prejoin, join and the first spawn, unless a script kicks them.
    pub(super) fn admit(&self, index: PlayerIndex) -> Option<()> {
        let serial = self.with(|state| state.connection_serial(index))?;
        let is_still_here =
            || (self.with(|state| state.connection_serial(index)) == Some(serial)).then_some(());
        self.raise_for(Callback::Prejoin, index, &[]);
        is_still_here()?;
        self.engine().enter(index);
        self.restore_score(index);
        self.announce(format!("{} joined", self.name(index)));
        self.chronicle(
            "JOIN",
            &self.substitute(
                "$name has joined as player $n from $ip, with the key $hash.",
                Some(index),
            ),
        );
        self.raise_for(Callback::Join, index, &[]);
        is_still_here()?;
        self.engine().spawn_player(index);
        is_still_here()
    }

    pub fn leave(&self, index: PlayerIndex) {
        // A script may kick a player who is already leaving.
        if self.client(index, |client| std::mem::replace(&mut client.is_leaving, true))
            != Some(false)
        {
            return;
        }
        if self.is_present(index) {
            if self.with(|state| state.living(index).is_some())
                && !self.guesses.holds(Guess::NoDeathOnLeave)
            {
                self.engine().kill(index);
            }
            self.announce(format!("{} quit", self.name(index)));
            self.chronicle("QUIT", &self.substitute("$name, player $n, has quit.", Some(index)));
            self.raise_for(Callback::Leave, index, &[]);
            self.save_score(index);
        }
        self.engine().remove(index);
        self.custom_variables().forget_player(index);
        self.store().clients[index.machine()] = None;
    }

    pub(crate) fn kick(&self, index: PlayerIndex) {
        self.promptly_to(index, Self::leave);
    }

    fn collect_alias(&self, index: PlayerIndex) -> Option<()> {
        let Profile { name, key_hash, .. } =
            self.profile(index).filter(|_| self.settings().collect_aliases.0)?;
        let (mut names, name) = (self.aliases(&key_hash), name.replace(':', ";"));
        (!names.contains(&name)).then(|| {
            names.push(name);
            let row = Aliases { key_hash, names };
            self.warn_unless_saved(
                self.put_row(&row, |other| other.key_hash.eq_ignore_ascii_case(&row.key_hash)),
            );
        })
    }

    pub(crate) fn aliases(&self, key_hash: &str) -> Vec<String> {
        let rows = self.rows::<Aliases>();
        rows.iter()
            .filter(|row| row.key_hash.eq_ignore_ascii_case(key_hash))
            .flat_map(|row| row.names.clone())
            .collect()
    }

    /// Like [`Self::promptly`], and not to whoever may have taken the slot by then.
    pub(crate) fn promptly_to(&self, index: PlayerIndex, action: fn(&Self, PlayerIndex)) {
        let serial = self.with(|state| state.connection_serial(index));
        self.promptly(move |server| {
            if server.with(|state| state.connection_serial(index)) == serial {
                action(server, index);
            }
        });
    }

    /// A player asks to change team. Says whether they may.
    pub fn request_team_change(&self, index: PlayerIndex) -> bool {
        let wanted = self.with(|state| state.team(index).other());
        let may = self.is_present(index)
            && !self.settings().block_tc
            && self.engine().may_switch_to(wanted);
        if may {
            self.engine().switch_team(index);
        }
        may
    }

    pub fn is_connected(&self, index: PlayerIndex) -> bool {
        self.with(|state| state.profile(index).is_some())
    }

    /// Whether the client is in the game, with an entry in the player table.
    pub fn is_present(&self, index: PlayerIndex) -> bool {
        self.with(|state| state.player(index).is_some())
    }

    pub fn is_alive(&self, index: PlayerIndex) -> bool {
        let (is_living, has_biped) = self.with(|state| {
            (
                state.living(index).is_some(),
                state.player(index).and_then(|it| state.biped(it)).is_some(),
            )
        });
        is_living || (has_biped && !self.guesses.holds(Guess::DeadDuringDie))
    }

    pub fn name(&self, index: PlayerIndex) -> String {
        self.with(|state| state.name(index))
    }

    pub(crate) fn client<T>(
        &self,
        index: PlayerIndex,
        action: impl FnOnce(&mut Client) -> T,
    ) -> Option<T> {
        self.store().clients[index.machine()].as_mut().map(action)
    }

    pub(crate) fn password(&self) -> String {
        self.with(|state| {
            state.memory.read::<sappsim_halo::memory::Wide<9>>(state.image.password).0
        })
    }

    pub(crate) fn idle_seconds(&self, index: PlayerIndex) -> u32 {
        self.client(index, |client| client.idle_ticks / TICKS_PER_SECOND).unwrap_or(0)
    }

    /// On PC, the address is already gone when scripts hear that a player is leaving.
    pub(crate) fn address_text(&self, index: PlayerIndex) -> Option<String> {
        let is_leaving = self.client(index, |client| client.is_leaving)?;
        self.with(|state| {
            let is_gone = is_leaving && state.image.edition == Edition::Pc;
            Some(state.profile(index).filter(|_| !is_gone)?.address.to_string())
        })
    }
}
