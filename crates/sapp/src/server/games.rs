//! Starting and ending games.

use std::sync::Arc;

use sappsim_findings::{Kind, NoteKind};
use sappsim_halo::layout::variant;
use sappsim_halo::variant::Variant;
use sappsim_world::{Lack, Level, PlayerIndex, Stage};

use super::{Server, ThisGame};
use crate::files::CycleEntry;
use crate::{Callback, Guess, Location};

pub(crate) const TICKS_PER_MINUTE: i32 = 1800;

/// A game whose map and variant have been found.
#[derive(Clone)]
pub(crate) struct LoadedGame {
    level: Arc<Level>,
    variant: Variant,
}

impl Server {
    /// Ends the game that is running, if one is, and follows it with this one.
    pub fn change_game(&self, map: &str, variant: &str) -> Result<(), String> {
        let game = self.find_game(&CycleEntry::new(map, variant))?;
        self.games.borrow_mut().set_next(game);
        let is_idle = self.with(|state| state.stage()) == Stage::Idle;
        if is_idle || self.guesses.holds(Guess::SvMapSkipsReport) {
            self.games.borrow_mut().make_due();
        }
        if !is_idle {
            self.end_game();
        } else if !self.scripts.is_running() && !self.is_starting.get() {
            self.start_waiting_game();
        }
        Ok(())
    }

    /// Ends the game. After the post-game report, the next one starts.
    pub fn end_game(&self) {
        self.promptly(|server| server.engine().end_game());
    }

    /// Whether the next tick will load a map.
    pub fn has_waiting_game(&self) -> bool {
        self.games.borrow().is_due()
    }

    /// A map is only ever loaded between ticks, when no script is running.
    pub fn start_waiting_game(&self) {
        if !self.has_waiting_game() {
            return;
        }
        self.engine().end_game();
        let next = self.games.borrow_mut().take_next();
        if let Some(game) = next {
            self.start_game(game);
        }
    }

    pub(crate) fn find_game(&self, game: &CycleEntry) -> Result<LoadedGame, String> {
        let level = self.catalog.level(&game.map, self.edition())?;
        for assumption in self.catalog.take_assumptions() {
            self.note(NoteKind::Assumed, assumption);
        }
        Ok(LoadedGame { level, variant: self.catalog.variant(&game.variant)? })
    }

    /// Ends the game, removes every player and starts no other.
    pub(crate) fn close_game(&self) {
        let go_idle = |server: &Server| {
            let is_idle = server.games.borrow_mut().finish_closing(server.now());
            if is_idle {
                server.engine().stop();
            }
        };
        self.promptly(move |server| {
            server.games.borrow_mut().begin_closing();
            server.engine().end_game();
            for index in PlayerIndex::all() {
                server.leave(index);
            }
            server.schedule.put_off(0.0, Box::new(go_idle));
        });
    }

    pub(crate) fn set_time_limit(&self, minutes: i32) {
        let ticks = minutes.saturating_mul(TICKS_PER_MINUTE);
        self.with(|state| state.set(state.image.variant, variant::TIME_LIMIT, ticks));
    }

    fn tell_of_game_start(&self, map: &str, mode: &str) {
        self.announce(format!("New game: {mode} on {map}"));
        self.log("NEW GAME", format_args!("Map: {map}  GameType: {mode}"));
        self.engine_log("GAME_START", format_args!("A game of {mode} on {map} has begun."));
        if self.settings().sapp_console {
            self.print(format!("New Game, Map: {map}, Mode: {mode}"));
        }
    }

    pub(super) fn tell_of_game_end(&self) {
        let is_won = self.with(|state| state.is_score_limit_reached());
        let text = if is_won { "Game over: the score limit is reached" } else { "Game over" };
        self.announce(text.into());
        self.log("GAME_END", self.substitute("$mode on $map", None));
        self.raise(Callback::GameEnd, &[]);
        if self.settings().mapvote && self.games.borrow().is_undecided() {
            self.open_ballot();
        }
    }

    /// The post-game report is over.
    pub(super) fn follow_report(&self) {
        if !self.games.borrow().has_next() {
            if self.with(|state| state.report_seconds) <= 0.0 {
                self.close_game();
                return;
            }
            if let Some(entry) = self.choose_next_game()
                && let Ok(game) = self.find_game(&entry)
            {
                self.games.borrow_mut().set_next(game);
            }
        }
        self.games.borrow_mut().make_due();
    }

    fn report_lack(&self) {
        let Some(lack) = self.with(|state| state.lack()) else { return };
        let map = self.map_name();
        let (game, what) = match lack {
            Lack::Spawns => {
                let message = format!("nobody can play on {map}: it has no spawn points");
                return self.report_at(Kind::UnplayableMap, message, Location::default());
            }
            Lack::Flag(team) => ("CTF", format!("{} flag", team.name())),
            Lack::Hills => ("king", "hill".into()),
            Lack::Checkpoints => ("race", "checkpoints".into()),
        };
        let message = format!("{game} cannot be played on {map}: it has no {what}");
        self.report_at(Kind::UnplayableGame, message, Location::default());
    }

    fn start_game(&self, game: LoadedGame) {
        self.votes.borrow_mut().close_ballot();
        self.remove_those_without_password();
        self.games.borrow_mut().set_current(game.clone());
        self.this_game.replace(ThisGame::default());
        self.votes.borrow_mut().forget_skippers();
        self.tally.borrow_mut().games += 1;
        for client in self.clients.borrow_mut().all() {
            client.start_game();
        }

        self.tell_of_game_start(&game.level.map.name, &game.variant.name());
        self.engine().start_game(game.level, &game.variant);
        self.report_lack();
        let minutes = self.engine_settings.borrow().sv_timelimit;
        if minutes >= 0 {
            self.set_time_limit(minutes);
        }

        let waiting: Vec<_> = self.with(|state| state.connected().collect());
        if waiting.is_empty() || self.guesses.holds(Guess::RejoinAfterMapChange) {
            self.raise(Callback::GameStart, &[]);
            for index in waiting {
                self.admit(index);
            }
        } else {
            for index in waiting {
                self.engine().enter(index);
            }
            self.raise(Callback::GameStart, &[]);
        }
    }

    /// A password that is set or changed during a game removes the players after it.
    fn remove_those_without_password(&self) {
        let password = self.password();
        if password.is_empty() {
            return;
        }
        for index in PlayerIndex::all() {
            if self.client(index, |client| client.password != password) == Some(true) {
                self.leave(index);
            }
        }
    }
}
