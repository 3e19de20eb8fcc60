//! The two map cycles: SAPP's, whose entries are in mapcycle.txt, and the engine's own.

use crate::files::CycleEntry;

/// What decides whether a game can be offered now.
pub struct Lobby<'a> {
    pub player_count: usize,
    /// Whether the game's map and variant can be loaded.
    pub is_playable: Box<dyn Fn(&CycleEntry) -> bool + 'a>,
}

/// Which entry of a cycle is wanted.
#[derive(Clone, Copy)]
pub enum Seek {
    First,
    Next,
    Previous,
}

impl Lobby<'_> {
    pub fn suits(&self, game: &CycleEntry) -> bool {
        game.players.contains(&self.player_count)
    }

    /// The nearest entry that suits the number of players or, failing that, any that can be played.
    pub fn search(
        &self,
        cycle: &[CycleEntry],
        current: Option<usize>,
        seek: Seek,
    ) -> Option<usize> {
        let count = cycle.len();
        let order = (0..count).map(|offset| match (seek, current) {
            (Seek::First, _) | (Seek::Next, None) => offset,
            (Seek::Next, Some(current)) => (current + 1 + offset) % count,
            (Seek::Previous, current) => (current.unwrap_or(0) + count - 1 - offset) % count,
        });
        let suitable = order.clone().filter(|&at| self.suits(&cycle[at]));
        suitable.chain(order).find(|&at| (self.is_playable)(&cycle[at]))
    }
}

#[derive(Clone, Default)]
pub struct Rotation {
    /// The entry of mapcycle.txt that was played last.
    position: Option<usize>,
    /// `sv_map` has taken over from SAPP's cycle.
    is_suspended: bool,
    engine_cycle: Vec<CycleEntry>,
    /// The entry being played, while the engine's cycle runs.
    engine_position: Option<usize>,
}

impl Rotation {
    /// The position of an entry of SAPP's `cycle`, counted from the one that was played last.
    pub fn search(&self, cycle: &[CycleEntry], seek: Seek, lobby: &Lobby) -> Option<usize> {
        lobby.search(cycle, self.position, seek)
    }

    /// Moves on to the next game of SAPP's `cycle`, or else of the engine's.
    /// While SAPP's is turned off, `cycle` is empty.
    pub fn advance(&mut self, cycle: &[CycleEntry], lobby: &Lobby) -> Option<CycleEntry> {
        if !self.is_suspended
            && let Some(position) = self.search(cycle, Seek::Next, lobby)
        {
            self.position = Some(position);
            return Some(cycle[position].clone());
        }
        // The engine's cycle goes on only once it has been begun.
        self.engine_position?;
        self.seek_in_engine_cycle(Seek::Next, lobby)
    }

    /// The game that [`Self::advance`] would give.
    pub fn peek(&self, cycle: &[CycleEntry], lobby: &Lobby) -> Option<CycleEntry> {
        self.clone().advance(cycle, lobby)
    }

    /// Notes that the entry of SAPP's cycle at `position` is being played.
    pub fn resume_at(&mut self, position: usize) {
        self.position = Some(position);
        self.resume();
    }

    pub fn resume(&mut self) {
        self.is_suspended = false;
    }

    /// Stops both cycles, because a game has been chosen by hand.
    pub fn suspend(&mut self) {
        self.is_suspended = true;
        self.engine_position = None;
    }

    /// Keeps the position on the same game when mapcycle.txt gains an entry at `index`.
    pub fn follow_insertion(&mut self, index: usize) {
        if let Some(position) = &mut self.position
            && index <= *position
        {
            *position += 1;
        }
    }

    /// Keeps the next game the same when mapcycle.txt loses its entry at `index`.
    pub fn follow_removal(&mut self, index: usize) {
        if let Some(position) = self.position
            && index <= position
        {
            self.position = position.checked_sub(1);
        }
    }

    /// The engine's cycle outlasts a reload of SAPP.
    pub fn reload(&mut self) {
        self.position = None;
        self.is_suspended = false;
    }

    pub fn engine_cycle(&self) -> &[CycleEntry] {
        &self.engine_cycle
    }

    pub fn add_to_engine_cycle(&mut self, game: CycleEntry) {
        self.engine_cycle.push(game);
    }

    pub fn remove_from_engine_cycle(&mut self, index: usize) -> Option<CycleEntry> {
        (index < self.engine_cycle.len()).then(|| self.engine_cycle.remove(index))
    }

    /// Moves to an entry of the engine's cycle, which runs from then on.
    pub fn seek_in_engine_cycle(&mut self, seek: Seek, lobby: &Lobby) -> Option<CycleEntry> {
        let position = lobby.search(&self.engine_cycle, self.engine_position, seek)?;
        self.engine_position = Some(position);
        Some(self.engine_cycle[position].clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::{game, lobby};

    #[test]
    fn a_search_prefers_what_suits_the_players_and_never_takes_a_missing_map() {
        let cycle = [game("missing", 0..=16), game("large", 8..=16), game("small", 0..=4)];
        assert_eq!(lobby(2).search(&cycle, None, Seek::First), Some(2));
        assert_eq!(lobby(6).search(&cycle, None, Seek::First), Some(1));
        assert_eq!(lobby(6).search(&cycle, Some(1), Seek::Previous), Some(2));
        assert_eq!(lobby(6).search(&cycle[..1], None, Seek::Next), None);
    }

    #[test]
    fn the_engines_cycle_follows_only_once_begun_and_while_sapps_is_off() {
        let cycle = [game("sapp", 0..=16)];
        let mut rotation = Rotation::default();
        rotation.add_to_engine_cycle(game("first", 0..=16));
        rotation.add_to_engine_cycle(game("second", 0..=16));
        assert_eq!(rotation.advance(&[], &lobby(0)), None);

        rotation.seek_in_engine_cycle(Seek::First, &lobby(0));
        assert_eq!(rotation.peek(&[], &lobby(0)).unwrap().map, "second");
        assert_eq!(rotation.advance(&[], &lobby(0)).unwrap().map, "second");
        assert_eq!(rotation.advance(&cycle, &lobby(0)).unwrap().map, "sapp");

        rotation.suspend();
        assert_eq!(rotation.advance(&cycle, &lobby(0)), None);
    }

    #[test]
    fn removing_the_game_being_played_does_not_skip_the_next() {
        let mut rotation = Rotation::default();
        rotation.resume_at(1);
        rotation.follow_removal(1);
        let rest = [game("a", 0..=16), game("c", 0..=16)];
        assert_eq!(rotation.advance(&rest, &lobby(0)).unwrap().map, "c");
    }
}
