//! Starting and ending games.

use std::sync::Arc;

use sappsim_halo::variant::Variant;
use sappsim_world::{Level, PlayerIndex, Stage};

use super::Server;
use crate::{Callback, Guess};

impl Server {
    /// Ends the game that is running, if one is, and follows it with this one.
    pub fn change_game(&self, map: &str, variant: &str) -> Result<(), String> {
        let level = self.catalog.level(map, self.with(|state| state.image.edition))?;
        let variant = self.catalog.variant(variant)?;
        if self.with(|state| state.stage()) == Stage::Idle && !self.scripts.is_running() {
            self.start_game(level, variant);
            return Ok(());
        }
        let is_due = self.with(|state| state.stage()) == Stage::Idle
            || self.guesses.holds(Guess::SvMapSkipsReport);
        self.store().next_game = Some((level, variant));
        self.store().is_next_game_due |= is_due;
        self.end_game();
        Ok(())
    }

    /// Ends the game. After the post-game report, the next one starts.
    pub fn end_game(&self) {
        self.promptly(|server| server.engine().end_game());
    }

    /// Ends the game, removes every player and starts no other.
    pub(crate) fn close_game(&self) {
        self.promptly(|server| {
            server.engine().end_game();
            PlayerIndex::all().for_each(|index| server.leave(index));
            server.after(0.0, |server| {
                if server.store().next_game.is_none() {
                    server.engine().stop();
                }
            });
        });
    }

    /// A map is only ever loaded between ticks, when no script is running.
    pub(super) fn start_waiting_game(&self) {
        let waiting = {
            let store = &mut *self.store();
            std::mem::take(&mut store.is_next_game_due)
                .then(|| store.next_game.take().or(store.game.clone()))
        };
        if let Some((level, variant)) = waiting.flatten() {
            self.engine().end_game();
            self.start_game(level, variant);
        }
    }

    fn start_game(&self, level: Arc<Level>, variant: Variant) {
        {
            let store = &mut *self.store();
            store.game = Some((level.clone(), variant.clone()));
            (store.spawned, store.disabled, store.has_noted_lifting) = Default::default();
            for client in store.clients.iter_mut().flatten() {
                client.vehicles.clear();
                client.areas.clear();
            }
        }
        self.announce(format!("New game: {} on {}", variant.name(), level.map.name));
        self.engine().start_game(level, &variant);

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
}
