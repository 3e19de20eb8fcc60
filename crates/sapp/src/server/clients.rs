//! Clients coming and going, and what SAPP watches them for.

use std::net::{Ipv4Addr, SocketAddrV4};

use sappsim_halo::layout::{player, unit};
use sappsim_halo::{Edition, TICKS_PER_SECOND, text};
use sappsim_world::{PlayerIndex, Profile, Stage, Team};

use super::{Ban, Client, Server};
use crate::{Callback, Guess};

const MAX_NAME_LENGTH: usize = 11;
const COLOR_COUNT: u32 = 18;
const DEFAULT_TEAM_KILL_LIMIT: i32 = 4;
const TEAM_KILL_GRACE_TICKS: i32 = 90;
const TEAM_KILL_COOLDOWN_TICKS: i32 = 9000;
const TEAM_KILL_BAN_SECONDS: u64 = 300;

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
        let is_in_force = |ban: &Ban| {
            ban.key_hash == profile.key_hash && ban.until.is_none_or(|end| end > self.uptime())
        };
        if self.store().bans.iter().any(is_in_force) {
            return Err(JoinRefusal::Banned);
        }
        let password = self.password();
        if !password.is_empty() && newcomer.password.is_some_and(|given| given != password) {
            return Err(JoinRefusal::WrongPassword);
        }
        let index = self.with(|state| state.connect(profile)).ok_or(JoinRefusal::Full)?;
        self.store().clients[index.machine()] =
            Some(Client { level: newcomer.level.unwrap_or(-1), ..Client::default() });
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
        Profile {
            name,
            address: SocketAddrV4::new(ip, newcomer.port.unwrap_or(2303)),
            key_hash: newcomer.key_hash.clone().unwrap_or(key_hash),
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
        self.announce(format!("{} joined", self.name(index)));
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
            self.raise_for(Callback::Leave, index, &[]);
        }
        self.engine().remove(index);
        self.custom_variables().forget_player(index);
        self.store().clients[index.machine()] = None;
    }

    pub(crate) fn kick(&self, index: PlayerIndex) {
        self.promptly_to(index, Self::leave);
    }

    /// Bans the client's CD key, for good unless `seconds` are given, and kicks them.
    pub(crate) fn ban(&self, index: PlayerIndex, seconds: Option<u64>) {
        let Some(key_hash) = self.with(|state| Some(state.profile(index)?.key_hash.clone())) else {
            return;
        };
        let until = seconds
            .map(|it| self.uptime().saturating_add(it.saturating_mul(TICKS_PER_SECOND.into())));
        let name = self.name(index);
        self.change_bans(|bans| bans.push(Ban { name, key_hash, until }));
        self.kick(index);
    }

    pub(crate) fn change_bans<T>(&self, change: impl FnOnce(&mut Vec<Ban>) -> T) -> T {
        let bans = &mut self.store().bans;
        let result = change(bans);
        self.with(|state| state.memory.write(state.image.ban_count, bans.len() as u32));
        result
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
            && !self.store().settings.blocks_team_change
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

    /// The admin level, from -1 to 4.
    pub fn level(&self, index: PlayerIndex) -> i8 {
        self.client(index, |client| client.level).unwrap_or(-1)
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

    pub(crate) fn team_kill_limit(&self) -> i32 {
        self.store().team_kill_limit.unwrap_or(DEFAULT_TEAM_KILL_LIMIT)
    }

    /// Gives a traitor a point, unless they have just had one, and bans them at the limit.
    pub(super) fn count_team_kill(&self, index: PlayerIndex) {
        let points = self.with(|state| {
            let traitor = state.player(index)?;
            let since = TEAM_KILL_COOLDOWN_TICKS
                .saturating_sub(state.get(traitor, player::TEAM_KILL_TICKS));
            (since >= TEAM_KILL_GRACE_TICKS).then(|| {
                state.set(traitor, player::TEAM_KILL_TICKS, TEAM_KILL_COOLDOWN_TICKS);
                state.update(traitor, player::TEAM_KILL_POINTS, |points| points.saturating_add(1));
                state.get(traitor, player::TEAM_KILL_POINTS)
            })
        });
        if points.is_some_and(|points| (1..=points).contains(&self.team_kill_limit())) {
            self.print(format!("{} was banned for killing teammates.", self.name(index)));
            self.ban(index, Some(TEAM_KILL_BAN_SECONDS));
        }
    }

    pub(super) fn watch_players(&self) {
        let is_new_second = self.with(|state| state.ticks() % TICKS_PER_SECOND as i32 == 0);
        for index in PlayerIndex::all().filter(|&index| self.is_present(index)) {
            self.watch_controls(index);
            self.forgive_team_kills(index);
            self.watch_areas(index);
            if is_new_second && self.is_alive(index) {
                self.raise(Callback::Alive, &[index.into()]);
            }
        }
    }

    fn watch_controls(&self, index: PlayerIndex) {
        let controls = self
            .with(|state| Some((state.input(index), state.get(state.living(index)?.1, unit::AIM))));
        self.client(index, |client| {
            let is_active = controls.is_some_and(|now| {
                std::mem::replace(&mut client.last_controls, now) != now
                    || now.0 != Default::default()
            });
            client.idle_ticks = if is_active { 0 } else { client.idle_ticks.saturating_add(1) };
        });
    }

    fn forgive_team_kills(&self, index: PlayerIndex) {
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
                    if is_clean { 0 } else { TEAM_KILL_COOLDOWN_TICKS },
                );
            })
        });
    }

    fn watch_areas(&self, index: PlayerIndex) -> Option<()> {
        self.store().areas.first()?;
        let (map, position) = self.with(|state| {
            Some((state.level.map.name.clone(), state.position(state.living(index)?.1)))
        })?;
        let store = self.store();
        let around = store
            .areas
            .iter()
            .filter(|area| area.map.eq_ignore_ascii_case(&map) && area.region.contains(position));
        let now: std::collections::BTreeSet<_> = around.map(|area| area.name.clone()).collect();
        drop(store);
        let before =
            self.client(index, |client| std::mem::replace(&mut client.areas, now.clone()))?;
        for (callback, names) in [
            (Callback::AreaExit, before.difference(&now)),
            (Callback::AreaEnter, now.difference(&before)),
        ] {
            names.for_each(|name| self.raise_for(callback, index, &[("area", name.clone())]));
        }
        Some(())
    }
}
