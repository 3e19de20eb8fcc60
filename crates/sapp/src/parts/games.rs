//! Which game is loaded, which one follows, and when.

use crate::Moment;

/// `G` is a game that is ready to start.
pub struct GameQueue<G> {
    /// The game that is loaded, which is repeated unless another is asked for.
    current: Option<G>,
    next: Option<G>,
    is_next_due: bool,
    /// `sv_end_game` is ending the game.
    is_closing: bool,
    idle_since: Moment,
}

impl<G: Clone> GameQueue<G> {
    pub fn new() -> Self {
        Self {
            current: None,
            next: None,
            is_next_due: false,
            is_closing: false,
            idle_since: Moment::default(),
        }
    }

    pub fn set_current(&mut self, game: G) {
        self.current = Some(game);
    }

    pub fn set_next(&mut self, game: G) {
        self.next = Some(game);
    }

    pub fn has_next(&self) -> bool {
        self.next.is_some()
    }

    /// Whether a game will follow that has yet to be chosen.
    pub fn is_undecided(&self) -> bool {
        self.next.is_none() && !self.is_closing
    }

    /// Has the next game start at the next tick.
    pub fn make_due(&mut self) {
        self.is_next_due = true;
    }

    pub fn is_due(&self) -> bool {
        self.is_next_due
    }

    /// The game to start now.
    pub fn take_next(&mut self) -> Option<G> {
        self.is_next_due = false;
        self.next.take().or_else(|| self.current.clone())
    }

    pub fn begin_closing(&mut self) {
        self.is_closing = true;
    }

    /// Says whether the server is now idle. It is not if a game has been asked for meanwhile.
    pub fn finish_closing(&mut self, now: Moment) -> bool {
        self.is_closing = false;
        if self.has_next() {
            return false;
        }
        self.idle_since = now;
        true
    }

    /// Says whether the server has been idle for `seconds`. If so, the time starts again.
    pub fn has_idled_for(&mut self, seconds: u32, now: Moment) -> bool {
        if seconds == 0 || self.idle_since.plus(seconds) > now {
            return false;
        }
        self.idle_since = now;
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::second;

    #[test]
    fn a_game_is_repeated_unless_another_is_asked_for() {
        let mut games = GameQueue::new();
        games.set_current("ctf");
        games.set_next("race");
        assert_eq!(games.take_next(), Some("race"));
        assert_eq!(games.take_next(), Some("ctf"));
    }

    #[test]
    fn idle_time_counts_from_the_close_of_the_last_game() {
        let mut games = GameQueue::<&str>::new();
        games.begin_closing();
        assert!(!games.is_undecided());
        assert!(games.finish_closing(second(100)));
        let wakes = [159, 160, 161].map(|time| games.has_idled_for(60, second(time)));
        assert_eq!(wakes, [false, true, false]);
    }
}
