//! Clients coming and going.

use sappsim_halo::memory::Wide;
use sappsim_world::{PlayerIndex, Profile, Stage};

use super::Server;

use crate::parts::clients::Client;
use crate::{Callback, Guess, JoinRefusal, Newcomer};

impl Server {
    pub fn join(&self, newcomer: Newcomer) -> Result<PlayerIndex, JoinRefusal> {
        let index = self.connect(newcomer)?;
        if self.admit(index) { Ok(index) } else { Err(JoinRefusal::Kicked) }
    }

    /// A client connects, and is gone again before it has loaded the map.
    pub(crate) fn connect_and_quit(&self, newcomer: Newcomer) -> Result<(), JoinRefusal> {
        let index = self.connect(newcomer)?;
        let serial = self.connection_serial(index);
        self.raise_for(Callback::Prejoin, index, &[]);
        if self.connection_serial(index) != serial {
            return Err(JoinRefusal::Kicked);
        }
        if self.guesses.holds(Guess::LeaveWhileLoading) {
            self.raise_for(Callback::Leave, index, &[]);
        }
        self.leave(index);
        Ok(())
    }

    fn connect(&self, newcomer: Newcomer) -> Result<PlayerIndex, JoinRefusal> {
        if self.halted().is_some() || self.with(|state| state.stage()) == Stage::Idle {
            return Err(JoinRefusal::NoGame);
        }
        let taken_names: Vec<_> =
            self.with(|state| state.connected().map(|other| state.name(other)).collect());
        let profile = self.clients.borrow_mut().profile_for(&newcomer, &taken_names);
        self.tally.borrow_mut().joins += 1;

        let is_banned = || self.with_bans(|bans| bans.includes(&profile));
        if !is_banned() {
            self.catch_join_flood(&profile);
        }
        if is_banned() {
            return Err(JoinRefusal::Banned);
        }
        let password = self.password();
        if !password.is_empty() && newcomer.password.is_some_and(|given| given != password) {
            return Err(JoinRefusal::WrongPassword);
        }

        let index = self.with(|state| state.connect(profile)).ok_or(JoinRefusal::Full)?;
        self.clients.borrow_mut().add(index, newcomer.level, password);
        if newcomer.level.is_none() {
            self.resume_login(index);
        }
        if self.settings().collect_aliases.0
            && let Some(Profile { name, key_hash, .. }) = self.profile(index)
        {
            self.print_failure(self.edit_files(|files| files.add_alias(&key_hash, &name)));
        }
        Ok(index)
    }

    /// Takes a connected client through prejoin, join and the first spawn.
    /// Says whether they are still there, since a script may kick them at each step.
    pub(super) fn admit(&self, index: PlayerIndex) -> bool {
        let Some(serial) = self.connection_serial(index) else { return false };
        let is_gone = || self.connection_serial(index) != Some(serial);
        self.raise_for(Callback::Prejoin, index, &[]);
        if is_gone() {
            return false;
        }
        self.engine().enter(index);
        self.restore_score(index);
        self.announce(format!("{} joined", self.name(index)));
        let entry = "$name has joined as player $n from $ip, with the key $hash.";
        self.log("JOIN", format_args!("Player Joined, {}", self.log_entry_of(index, true)));
        self.tell_of_player("JOIN", &self.substitute(entry, Some(index)));
        self.raise_for(Callback::Join, index, &[]);
        if is_gone() {
            return false;
        }
        self.engine().spawn_player(index);
        !is_gone()
    }

    fn restore_score(&self, index: PlayerIndex) {
        let settings = self.settings();
        self.with(|state| {
            let saved = self.this_game.borrow_mut().saved_scores.take(state, index);
            let Some((saved, joiner)) = saved.zip(state.player(index)) else { return };
            if settings.save_scores {
                saved.restore_score(state, joiner);
            }
            if settings.save_respawn_time {
                saved.restore_respawn_time(state, joiner);
            }
        });
    }

    pub fn leave(&self, index: PlayerIndex) {
        // A script may kick a player who is already leaving.
        if !self.clients.borrow_mut().begin_leaving(index) {
            return;
        }
        if self.is_present(index) {
            let is_living = self.with(|state| state.living(index).is_some());
            if is_living && !self.guesses.holds(Guess::NoDeathOnLeave) {
                self.engine().kill(index);
            }
            self.announce(format!("{} quit", self.name(index)));
            let entry = "$name, player $n, has quit.";
            self.log("QUIT", format_args!("Player Quit, {}", self.log_entry_of(index, false)));
            self.tell_of_player("QUIT", &self.substitute(entry, Some(index)));
            self.raise_for(Callback::Leave, index, &[]);
            if self.settings().save_scores || self.settings().save_respawn_time {
                self.with(|state| self.this_game.borrow_mut().saved_scores.save(state, index));
            }
        }
        self.engine().remove(index);
        self.custom_variables().forget_player(index);
        self.votes.borrow_mut().forget_player(index);
        self.clients.borrow_mut().remove(index);
    }

    pub(crate) fn kick(&self, index: PlayerIndex) {
        self.promptly_to(index, Self::leave);
    }

    /// Like [`Self::promptly`], and not to whoever may have taken the slot by then.
    pub(crate) fn promptly_to(&self, index: PlayerIndex, action: fn(&Self, PlayerIndex)) {
        let serial = self.connection_serial(index);
        self.promptly(move |server| {
            if server.connection_serial(index) == serial {
                action(server, index);
            }
        });
    }

    /// A player asks to change team. Says whether they may.
    pub fn request_team_change(&self, index: PlayerIndex) -> bool {
        if !self.is_present(index) || self.settings().block_tc {
            return false;
        }
        let wanted = self.with(|state| state.team(index).other());
        if !self.engine().may_switch_to(wanted) {
            return false;
        }
        self.engine().switch_team(index);
        true
    }

    pub fn is_connected(&self, index: PlayerIndex) -> bool {
        self.with(|state| state.profile(index).is_some())
    }

    /// Whether the client is in the game, with an entry in the player table.
    pub fn is_present(&self, index: PlayerIndex) -> bool {
        self.with(|state| state.player(index).is_some())
    }

    pub fn is_alive(&self, index: PlayerIndex) -> bool {
        self.with(|state| {
            if state.living(index).is_some() {
                return true;
            }
            let has_biped = state.player(index).and_then(|it| state.biped(it)).is_some();
            has_biped && !self.guesses.holds(Guess::DeadDuringDie)
        })
    }

    pub fn name(&self, index: PlayerIndex) -> String {
        self.with(|state| state.name(index))
    }

    pub(crate) fn profile(&self, index: PlayerIndex) -> Option<Profile> {
        self.with(|state| state.profile(index).cloned())
    }

    /// A number that tells this client from others who have had the same index.
    pub(crate) fn connection_serial(&self, index: PlayerIndex) -> Option<u32> {
        self.with(|state| state.connection_serial(index))
    }

    /// Runs `action` on a client, if there is one. It must not raise an event.
    pub(crate) fn client<T>(
        &self,
        index: PlayerIndex,
        action: impl FnOnce(&mut Client) -> T,
    ) -> Option<T> {
        self.clients.borrow_mut().get(index).map(action)
    }

    pub(crate) fn idle_seconds(&self, index: PlayerIndex) -> u32 {
        self.client(index, |client| client.activity.idle_seconds()).unwrap_or(0)
    }

    /// The password for joining.
    pub(crate) fn password(&self) -> String {
        self.with(|state| state.memory.read::<Wide<9>>(state.image.password).0)
    }
}
