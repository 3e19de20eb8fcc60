//! Starting and ending games.

use std::sync::Arc;

use sappsim_halo::layout::variant;
use sappsim_halo::variant::Variant;
use sappsim_world::{Level, PlayerIndex, Stage};

use super::Server;
use super::store::GameState;
use crate::files::CycleEntry;
use crate::{Callback, Guess};

pub(crate) const TICKS_PER_MINUTE: i32 = 1800;

impl Server {
    /// Ends the game that is running, if one is, and follows it with this one.
    pub fn change_game(&self, map: &str, variant: &str) -> Result<(), String> {
        let game = self.find_game(&CycleEntry::new(map, variant))?;
        let is_idle = self.with(|state| state.stage()) == Stage::Idle;
        let is_due = is_idle || self.guesses.holds(Guess::SvMapSkipsReport);
        self.store().next_game = Some(game);
        self.store().is_next_game_due |= is_due;
        if !is_idle {
            self.end_game();
        } else if !self.scripts.is_running() && !self.store().is_starting {
            self.start_waiting_game();
        }
        Ok(())
    }

    /// Ends the game. After the post-game report, the next one starts.
    pub fn end_game(&self) {
        self.promptly(|server| server.engine().end_game());
    }

    /// Ends the game, removes every player and starts no other.
    pub(crate) fn close_game(&self) {
        self.promptly(|server| {
            server.store().is_closing = true;
            server.engine().end_game();
            PlayerIndex::all().for_each(|index| server.leave(index));
            server.after(0.0, |server| {
                server.store().is_closing = false;
                if server.store().next_game.is_none() {
                    server.store().idle_since = server.now();
                    server.engine().stop();
                }
            });
        });
    }

    pub(super) fn tell_of_game_end(&self) {
        let is_won = self.with(|state| state.is_score_limit_reached());
        self.announce(
            if is_won { "Game over: the score limit is reached" } else { "Game over" }.into(),
        );
        self.log("GAME_END", self.substitute("$mode on $map", None));
        self.raise(Callback::GameEnd, &[]);
        if self.settings().mapvote && self.store().next_game.is_none() && !self.store().is_closing {
            self.open_ballot();
        }
    }

    pub(super) fn follow_report(&self) {
        if self.store().next_game.is_none() {
            if self.with(|state| state.report_seconds) <= 0.0 {
                return self.close_game();
            }
            let chosen = self.choose_next_game().and_then(|game| self.find_game(&game).ok());
            self.store().next_game = chosen;
        }
        self.store().is_next_game_due = true;
    }

    /// Whether the next tick will load a map.
    pub fn has_waiting_game(&self) -> bool {
        self.store().is_next_game_due
    }

    /// A map is only ever loaded between ticks, when no script is running.
    pub fn start_waiting_game(&self) {
        if !self.has_waiting_game() {
            return;
        }
        self.engine().end_game();
        let waiting = {
            let store = &mut *self.store();
            store.is_next_game_due = false;
            store.next_game.take().or(store.game.clone())
        };
        waiting.into_iter().for_each(|(level, variant)| self.start_game(level, variant));
    }

    fn start_game(&self, level: Arc<Level>, variant: Variant) {
        self.close_ballot();
        self.remove_those_without_password();
        {
            let store = &mut *self.store();
            (store.game, store.this_game) =
                (Some((level.clone(), variant.clone())), GameState::default());
            store.tally.games += 1;
            for client in store.clients.iter_mut().flatten() {
                (client.vehicles, client.areas, client.forbidden) = Default::default();
                (client.wants_skip, client.watch.camp_kills) = (false, 0);
            }
        }
        let title = format!("{} on {}", variant.name(), level.map.name);
        self.announce(format!("New game: {title}"));
        self.chronicle("GAME_START", &format!("A game of {title} has begun."));
        self.engine().start_game(level, &variant);
        if let minutes @ 0.. = self.engine_settings.borrow().sv_timelimit {
            self.set_time_limit(minutes);
        }

        let waiting: Vec<_> = self.with(|state| state.connected().collect());
        let rejoin = waiting.is_empty() || self.guesses.holds(Guess::RejoinAfterMapChange);
        if !rejoin {
            waiting.iter().for_each(|&index| _ = self.engine().enter(index));
        }
        self.raise(Callback::GameStart, &[]);
        if rejoin {
            waiting.into_iter().for_each(|index| _ = self.admit(index));
        }
    }

    pub(crate) fn set_time_limit(&self, minutes: i32) {
        self.with(|state| {
            state.set(
                state.image.variant,
                variant::TIME_LIMIT,
                minutes.saturating_mul(TICKS_PER_MINUTE),
            )
        });
    }

    /// A password that is set or changed during a game removes the players after it.
    fn remove_those_without_password(&self) {
        let password = self.password();
        let lacks_it = |&index: &PlayerIndex| {
            self.client(index, |client| client.password != password) == Some(true)
        };
        PlayerIndex::all()
            .filter(|_| !password.is_empty())
            .filter(lacks_it)
            .for_each(|index| self.leave(index));
    }
}
