//! Which game comes next: the map cycles, the vote, and players' wish to skip.

use std::sync::Arc;

use sappsim_halo::variant::Variant;
use sappsim_world::{Level, PlayerIndex, Stage};

use super::Server;
use crate::files::{CycleEntry, VoteEntry};
use crate::{Kind, Location};

#[derive(Default)]
pub(crate) struct Rotation {
    /// The entry of mapcycle.txt that was played last.
    pub position: Option<usize>,
    /// `sv_map` has taken over from the cycle.
    pub is_suspended: bool,
    /// The games on offer, while a vote is open.
    ballot: Vec<VoteEntry>,
    /// The entry of mapvotes.txt with which the next ballot starts.
    ballot_start: usize,
}

/// Where a search of a cycle starts, and which way it goes.
#[derive(Clone, Copy)]
pub(crate) enum Step {
    First,
    Next,
    Previous,
}

impl Server {
    pub(crate) fn find_game(&self, game: &CycleEntry) -> Result<(Arc<Level>, Variant), String> {
        let level = self.catalog.level(&game.map, self.with(|state| state.image.edition))?;
        Ok((level, self.catalog.variant(&game.variant)?))
    }

    fn is_playable(&self, game: &CycleEntry) -> bool {
        let warn = |reason: &String| {
            self.report_at(
                Kind::UnknownMap,
                format!("{game} is passed over: {reason}"),
                Location::default(),
            );
        };
        self.find_game(game).inspect_err(warn).is_ok()
    }

    fn suits_players(&self, game: &CycleEntry) -> bool {
        game.players.contains(&self.with(|state| state.connected().count()))
    }

    /// The nearest entry that suits the number of players or, failing that, any that can be played.
    fn search(
        &self,
        cycle: &[CycleEntry],
        position: Option<usize>,
        step: Step,
    ) -> Option<(usize, CycleEntry)> {
        let count = cycle.len();
        let order = (0..count).map(|offset| match (step, position) {
            (Step::First, _) | (Step::Next, None) => offset,
            (Step::Next, Some(position)) => (position + 1 + offset) % count,
            (Step::Previous, position) => (position.unwrap_or(0) + count - 1 - offset) % count,
        });
        let mut candidates =
            order.clone().filter(|&at| self.suits_players(&cycle[at])).chain(order);
        candidates.find(|&at| self.is_playable(&cycle[at])).map(|at| (at, cycle[at].clone()))
    }

    pub(crate) fn search_cycle(&self, step: Step) -> Option<(usize, CycleEntry)> {
        let position = self.store().sapp.rotation.position;
        self.search(&self.rows::<CycleEntry>(), position, step)
    }

    pub(crate) fn search_engine_cycle(&self, step: Step) -> Option<(usize, CycleEntry)> {
        let cycle = self.store().engine_cycle.clone();
        let position = self.store().engine_cycle_position;
        self.search(&cycle, position, step)
    }

    pub(crate) fn is_cycle_running(&self) -> bool {
        self.settings().sapp_mapcycle && !self.store().sapp.rotation.is_suspended
    }

    /// Turns SAPP's cycle on, and starts its entry at `position`.
    pub(crate) fn play_cycle_entry(
        &self,
        position: usize,
        game: &CycleEntry,
    ) -> Result<(), String> {
        self.change_game(&game.map, &game.variant)?;
        {
            let (settings, rotation) =
                (&mut *self.settings.borrow_mut(), &mut self.store().sapp.rotation);
            (settings.sapp_mapcycle, settings.mapvote) = (true, false);
            (rotation.position, rotation.is_suspended) = (Some(position), false);
        }
        Ok(())
    }

    /// Takes the vote or a cycle a step on. `None` leaves the last game to be repeated.
    pub(super) fn choose_next_game(&self) -> Option<CycleEntry> {
        let from_cycle = || {
            let (position, game) =
                self.is_cycle_running().then(|| self.search_cycle(Step::Next))??;
            self.store().sapp.rotation.position = Some(position);
            Some(game)
        };
        let from_engine_cycle = || {
            self.store().engine_cycle_position?;
            let (position, game) = self.search_engine_cycle(Step::Next)?;
            self.store().engine_cycle_position = Some(position);
            Some(game)
        };
        self.close_ballot().or_else(from_cycle).or_else(from_engine_cycle)
    }

    pub(super) fn end_idleness(&self) {
        let (seconds, since) = (self.settings().max_idle, self.store().idle_since);
        if seconds == 0 || since.plus(seconds) > self.now() || !self.is_sapp_loaded() {
            return;
        }
        self.store().idle_since = self.now();
        self.begin_rotation();
    }

    /// Starts SAPP's cycle, the vote's list or the engine's cycle, whichever first has a game.
    pub(super) fn begin_rotation(&self) {
        let is_voting = self.settings().mapvote;
        let from_cycle = || {
            self.search_cycle(Step::First)
                .and_then(|(at, game)| self.play_cycle_entry(at, &game).ok())
        };
        let from_votes = || self.play_first_vote().ok();
        let is_started = if is_voting { from_votes() } else { from_cycle().or_else(from_votes) };
        is_started.or_else(|| self.begin_engine_cycle().ok());
    }

    pub(crate) fn play_first_vote(&self) -> Result<(), String> {
        let games: Vec<_> = self.rows::<VoteEntry>().iter().map(|it| it.game.clone()).collect();
        let (_, game) = self
            .search(&games, None, Step::First)
            .ok_or("The map vote has no game that can be played.")?;
        self.change_game(&game.map, &game.variant)
    }

    pub(crate) fn begin_engine_cycle(&self) -> Result<(), String> {
        let (position, game) = self
            .search_engine_cycle(Step::First)
            .ok_or("The map cycle has no game that can be played.")?;
        self.store().engine_cycle_position = Some(position);
        self.change_game(&game.map, &game.variant)
    }

    /// Offers the next `max_votes` entries, less those that do not suit the number of players.
    pub(super) fn open_ballot(&self) {
        let (entries, start) = (self.rows::<VoteEntry>(), self.store().sapp.rotation.ballot_start);
        let size = (self.settings().max_votes.0 as usize).min(entries.len());
        let window =
            entries.iter().cycle().skip(start).take(size).filter(|it| self.is_playable(&it.game));
        let mut ballot: Vec<_> = window.cloned().collect();
        if ballot.iter().any(|it| self.suits_players(&it.game)) {
            ballot.retain(|it| self.suits_players(&it.game));
        }
        for (number, entry) in (1..).zip(&ballot) {
            self.say(PlayerIndex::all(), &format!("[{number}] {}", entry.label));
        }
        if !ballot.is_empty() {
            self.say(PlayerIndex::all(), "Type a number to vote for the next game.");
        }
        let rotation = &mut self.store().sapp.rotation;
        (rotation.ballot, rotation.ballot_start) = (ballot, (start + size) % entries.len().max(1));
    }

    /// The game with the most votes. A tie goes to the first.
    pub(super) fn close_ballot(&self) -> Option<CycleEntry> {
        let store = &mut *self.store();
        let votes: Vec<_> =
            store.clients.iter_mut().flatten().filter_map(|it| it.vote.take()).collect();
        let ballot = std::mem::take(&mut store.sapp.rotation.ballot).into_iter().enumerate();
        let winner =
            ballot.rev().max_by_key(|(at, _)| votes.iter().filter(|&vote| vote == at).count());
        winner.map(|(_, entry)| entry.game)
    }

    /// Takes a chat line as a vote, if it is one.
    pub(super) fn hear_vote(&self, index: PlayerIndex, text: &str) -> Option<()> {
        if text.trim().eq_ignore_ascii_case("skip") {
            return self.hear_skip(index);
        }
        let position = text.trim().parse::<usize>().ok()?.checked_sub(1)?;
        let label = self.store().sapp.rotation.ballot.get(position)?.label.clone();
        self.client(index, |client| client.vote = Some(position));
        self.say(PlayerIndex::all(), &format!("{} voted for {label}.", self.name(index)));
        Some(())
    }

    pub(crate) fn skippers(&self) -> Vec<PlayerIndex> {
        PlayerIndex::all()
            .filter(|&index| self.client(index, |it| it.wants_skip) == Some(true))
            .collect()
    }

    fn hear_skip(&self, index: PlayerIndex) -> Option<()> {
        let percent = Some(self.settings().map_skip.0 as usize).filter(|&it| it > 0)?;
        (self.with(|state| state.stage()) == Stage::Playing).then_some(())?;
        self.client(index, |client| client.wants_skip = true);
        let needed = (self.with(|state| state.players().count()) * percent).div_ceil(100);
        let count = self.skippers().len();
        self.say(
            PlayerIndex::all(),
            &format!("{} wants to skip this map ({count} of {needed}).", self.name(index)),
        );
        (count >= needed).then(|| self.end_game())
    }
}
