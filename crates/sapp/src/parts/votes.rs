//! What players vote on in chat: the next game, and skipping the present one.

use std::collections::{BTreeMap, BTreeSet};

use sappsim_world::PlayerIndex;

use super::rotation::Lobby;
use crate::files::{CycleEntry, VoteEntry};

#[derive(Default)]
pub struct Votes {
    /// The games on offer, while a vote is open.
    ballot: Vec<VoteEntry>,
    /// The entry of mapvotes.txt with which the next ballot starts.
    next_start: usize,
    /// The position on the ballot that each player has chosen.
    choices: BTreeMap<PlayerIndex, usize>,
    skippers: BTreeSet<PlayerIndex>,
}

impl Votes {
    /// Offers the next `size` entries, less those that do not suit the lobby. Gives their labels.
    pub fn open_ballot(
        &mut self,
        entries: &[VoteEntry],
        size: usize,
        lobby: &Lobby,
    ) -> Vec<String> {
        let size = size.min(entries.len());
        let next = entries.iter().cycle().skip(self.next_start).take(size);
        self.ballot = next.filter(|entry| (lobby.is_playable)(&entry.game)).cloned().collect();
        if self.ballot.iter().any(|entry| lobby.suits(&entry.game)) {
            self.ballot.retain(|entry| lobby.suits(&entry.game));
        }
        self.next_start = (self.next_start + size) % entries.len().max(1);
        self.ballot.iter().map(|entry| entry.label.clone()).collect()
    }

    /// Takes a chat line as a vote if it is a number on the ballot, and gives that game's label.
    pub fn cast(&mut self, voter: PlayerIndex, text: &str) -> Option<String> {
        let position = text.trim().parse::<usize>().ok()?.checked_sub(1)?;
        let label = self.ballot.get(position)?.label.clone();
        self.choices.insert(voter, position);
        Some(label)
    }

    /// The game with the most votes. A tie goes to the first.
    pub fn close_ballot(&mut self) -> Option<CycleEntry> {
        let choices = std::mem::take(&mut self.choices);
        let vote_count = |position| choices.values().filter(|&&choice| choice == position).count();
        let ballot = std::mem::take(&mut self.ballot).into_iter().enumerate();
        let (_, winner) = ballot.rev().max_by_key(|(position, _)| vote_count(*position))?;
        Some(winner.game)
    }

    /// Notes a wish to skip the game, and says how many players have it.
    pub fn add_skipper(&mut self, player: PlayerIndex) -> usize {
        self.skippers.insert(player);
        self.skippers.len()
    }

    pub fn skippers(&self) -> Vec<PlayerIndex> {
        self.skippers.iter().copied().collect()
    }

    pub fn forget_skippers(&mut self) {
        self.skippers.clear();
    }

    pub fn forget_player(&mut self, player: PlayerIndex) {
        self.choices.remove(&player);
        self.skippers.remove(&player);
    }

    /// A reload of SAPP withdraws the ballot.
    pub fn reload(&mut self) {
        self.ballot.clear();
        self.next_start = 0;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::{game, lobby};

    fn entries(maps: &[&str]) -> Vec<VoteEntry> {
        maps.iter().map(|&map| VoteEntry { game: game(map, 0..=16), label: map.into() }).collect()
    }

    #[test]
    fn each_ballot_starts_where_the_last_one_ended() {
        let entries = entries(&["a", "missing", "c"]);
        let mut votes = Votes::default();
        assert_eq!(votes.open_ballot(&entries, 2, &lobby(0)), ["a"]);
        assert_eq!(votes.open_ballot(&entries, 2, &lobby(0)), ["c", "a"]);
    }

    #[test]
    fn a_leavers_vote_is_dropped_and_a_tie_goes_to_the_first() {
        let [ada, bob, cy] = [1, 2, 3].map(|number| PlayerIndex::from_number(number).unwrap());
        let mut votes = Votes::default();
        votes.open_ballot(&entries(&["a", "b", "c"]), 3, &lobby(3));
        assert_eq!(votes.cast(ada, "4"), None);
        for (voter, text) in [(ada, "3"), (bob, " 3 "), (cy, "2")] {
            assert!(votes.cast(voter, text).is_some());
        }
        votes.forget_player(bob);
        assert_eq!(votes.close_ballot().unwrap().map, "b");
        assert_eq!(votes.close_ballot(), None);
    }
}
