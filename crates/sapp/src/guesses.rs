//! Our guesses about SAPP, where neither its manual nor published scripts settle the matter.
//!
//! Each has an opposite that can be played instead. A failure that goes away under the opposite
//! of a guess is not held against the script.

use std::cell::Cell;

macro_rules! guesses {
    ($($variant:ident $name:literal $assumption:literal)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Guess { $($variant),* }

        impl Guess {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }

            /// What we assume, as a clause.
            pub fn assumption(self) -> &'static str {
                [$($assumption),*][self as usize]
            }
        }
    };
}

guesses! {
    RejoinAfterMapChange "rejoin-after-map-change"
        "after a map change, players are absent at EVENT_GAME_START and then join again, with no EVENT_LEAVE"
    SvMapSkipsReport "sv-map-skips-report"
        "sv_map loads its map at the next tick, without the post-game report"
    DieComesLast "die-comes-last"
        "EVENT_DIE comes after EVENT_KILL, EVENT_BETRAY, EVENT_SUICIDE, EVENT_ASSIST and EVENT_SCORE"
    ScoreInTimedGames "score-in-timed-games"
        "EVENT_SCORE comes for each second in the hill or with the ball"
    DeadDuringDie "dead-during-die"
        "player_alive is false in EVENT_DIE, while the biped can still be read"
    NoDeathOnLeave "no-death-on-leave"
        "no EVENT_DIE comes with EVENT_LEAVE"
    CommandsActAtOnce "commands-act-at-once"
        "a kill, a kick, a team change or the end of a game raises its callbacks before the script's call returns"
    ScriptActionsRaiseEvents "script-actions-raise-events"
        "giving or dropping a weapon and seating a player from a script raise the usual callbacks"
    BlankAbsentPlayer "blank-absent-player"
        "a variable of an absent player is empty, or 0 if it is a number"
    FailedSpawnIsNone "failed-spawn-is-none"
        "a spawn that fails returns 0xFFFFFFFF"
    StrictArguments "strict-arguments"
        "an API function raises an error on an argument of the wrong type, such as nil"
    EmptyCommand "empty-command"
        "a chat line that is only a command prefix raises EVENT_COMMAND, with an empty command"
    StateSurvivesUnload "state-survives-unload"
        "a script keeps its globals from lua_unload to lua_load"
    LeaveWhileLoading "leave-while-loading"
        "a client that quits after EVENT_PREJOIN, while it loads the map, raises EVENT_LEAVE"
    BareConditionHolds "bare-condition-holds"
        "in events.txt, a condition that is only a variable, such as $pn, always holds"
    TimerBooleanIsText "timer-boolean-is-text"
        "a boolean that is passed to timer arrives as a string"
    ResetKeepsVehicles "reset-keeps-vehicles"
        "sv_map_reset puts the map's vehicles back, and they keep their IDs"
}

#[derive(Debug, Default)]
pub struct Guesses {
    reversed: Option<Guess>,
    relied_on: Cell<u32>,
}

impl Guesses {
    pub fn new(reversed: Option<Guess>) -> Self {
        Self { reversed, relied_on: Cell::new(0) }
    }

    /// Whether to act as guessed. Ask only where the answer makes a difference.
    pub fn holds(&self, guess: Guess) -> bool {
        self.relied_on.set(self.relied_on.get() | 1 << guess as u32);
        self.reversed != Some(guess)
    }

    /// The guesses that have made a difference so far.
    pub fn relied_on(&self) -> Vec<Guess> {
        Guess::ALL
            .iter()
            .copied()
            .filter(|&guess| self.relied_on.get() >> guess as u32 & 1 == 1)
            .collect()
    }
}
