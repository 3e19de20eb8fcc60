//! Starting the games that the map cycles and the players' votes choose.

use std::rc::Rc;

use sappsim_world::{PlayerIndex, Stage};

use super::Server;
use crate::files::{CycleEntry, VoteEntry};
use crate::parts::rotation::{Lobby, Seek};
use crate::{Kind, Location};

const NOTHING_IN_CYCLE: &str = "The map cycle has no game that can be played.";
const NOTHING_IN_VOTE: &str = "The map vote has no game that can be played.";

impl Server {
    /// The lobby as it is now. It warns of each game that it finds cannot be played.
    pub(crate) fn lobby(&self) -> Lobby<'_> {
        let is_playable = |game: &CycleEntry| {
            let Err(reason) = self.find_game(game) else { return true };
            let message = format!("{game} is passed over: {reason}");
            self.report_at(Kind::UnknownMap, message, Location::default());
            false
        };
        let player_count = self.with(|state| state.connected().count());
        Lobby { player_count, is_playable: Box::new(is_playable) }
    }

    /// A cycle's next game. No map is loaded to see whether it can be played.
    pub(super) fn planned_game(&self) -> Option<CycleEntry> {
        if self.settings().mapvote {
            return None;
        }
        let lobby = Lobby { is_playable: Box::new(|_| true), ..self.lobby() };
        self.rotation.borrow().peek(&self.active_cycle(), &lobby)
    }

    /// The entries of SAPP's cycle while it is on, and otherwise none.
    pub(crate) fn active_cycle(&self) -> Rc<Vec<CycleEntry>> {
        if self.settings().sapp_mapcycle { self.rows() } else { Rc::default() }
    }

    /// Turns SAPP's cycle on, and starts the entry that `seek` finds.
    pub(crate) fn play_from_cycle(&self, seek: Seek) -> Result<(), String> {
        let cycle = self.rows::<CycleEntry>();
        let found = self.rotation.borrow().search(&cycle, seek, &self.lobby());
        let position = found.ok_or(NOTHING_IN_CYCLE)?;
        self.play_cycle_entry(position, &cycle[position])
    }

    /// Turns SAPP's cycle on, and starts `game`, which is its entry at `position`.
    pub(crate) fn play_cycle_entry(
        &self,
        position: usize,
        game: &CycleEntry,
    ) -> Result<(), String> {
        self.change_game(&game.map, &game.variant)?;
        self.rotation.borrow_mut().resume_at(position);
        let mut settings = self.settings.borrow_mut();
        settings.sapp_mapcycle = true;
        settings.mapvote = false;
        Ok(())
    }

    pub(crate) fn play_first_vote(&self) -> Result<(), String> {
        let games: Vec<_> = self.rows::<VoteEntry>().iter().map(|it| it.game.clone()).collect();
        let position = self.lobby().search(&games, None, Seek::First).ok_or(NOTHING_IN_VOTE)?;
        self.change_game(&games[position].map, &games[position].variant)
    }

    pub(crate) fn begin_engine_cycle(&self) -> Result<(), String> {
        let found = self.rotation.borrow_mut().seek_in_engine_cycle(Seek::First, &self.lobby());
        let game = found.ok_or(NOTHING_IN_CYCLE)?;
        self.change_game(&game.map, &game.variant)
    }

    /// Starts SAPP's cycle, the vote's list or the engine's cycle, whichever first has a game.
    fn begin_rotation(&self) {
        let is_voting = self.settings().mapvote;
        if !is_voting && self.play_from_cycle(Seek::First).is_ok() {
            return;
        }
        if self.play_first_vote().is_err() {
            // If that has no game either, the server stays idle.
            _ = self.begin_engine_cycle();
        }
    }

    /// Carries out `max_idle`.
    pub(super) fn end_idleness(&self) {
        let seconds = self.settings().max_idle;
        if self.is_sapp_loaded() && self.games.borrow_mut().has_idled_for(seconds, self.now()) {
            self.restart_rotation();
        }
    }

    /// Begins the rotation because no game is running, and logs that if there is a game to play.
    pub(super) fn restart_rotation(&self) {
        let has_games = !self.rows::<CycleEntry>().is_empty()
            || !self.rows::<VoteEntry>().is_empty()
            || !self.rotation.borrow().engine_cycle().is_empty();
        if has_games {
            let seconds = self.settings().max_idle;
            let reason = format!("the server was inactive for {seconds} seconds");
            self.log("RESTART", format_args!("Game was automatically restarted after {reason}."));
        }
        self.begin_rotation();
    }

    /// The vote's winner, or else a cycle's next game. `None` leaves the last game to be repeated.
    pub(super) fn choose_next_game(&self) -> Option<CycleEntry> {
        let winner = self.votes.borrow_mut().close_ballot();
        winner.or_else(|| self.rotation.borrow_mut().advance(&self.active_cycle(), &self.lobby()))
    }

    pub(super) fn open_ballot(&self) {
        let size = self.settings().max_votes.0 as usize;
        let labels = self.votes.borrow_mut().open_ballot(&self.rows(), size, &self.lobby());
        for (number, label) in (1..).zip(&labels) {
            self.say(PlayerIndex::all(), &format!("[{number}] {label}"));
        }
        if !labels.is_empty() {
            self.say(PlayerIndex::all(), "Type a number to vote for the next game.");
        }
    }

    /// Takes a chat line as a vote, if it is one.
    pub(super) fn hear_vote(&self, index: PlayerIndex, text: &str) {
        if text.trim().eq_ignore_ascii_case("skip") {
            self.hear_skip(index);
            return;
        }
        let Some(label) = self.votes.borrow_mut().cast(index, text) else { return };
        self.say(PlayerIndex::all(), &format!("{} voted for {label}.", self.name(index)));
    }

    fn hear_skip(&self, index: PlayerIndex) {
        let percent = self.settings().map_skip.0 as usize;
        if percent == 0 || self.with(|state| state.stage()) != Stage::Playing {
            return;
        }
        let count = self.votes.borrow_mut().add_skipper(index);
        let needed = (self.with(|state| state.players().count()) * percent).div_ceil(100);
        let text = format!("{} wants to skip this map ({count} of {needed}).", self.name(index));
        self.say(PlayerIndex::all(), &text);
        if count >= needed {
            self.end_game();
        }
    }
}
