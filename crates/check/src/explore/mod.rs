//! Decides what to play next, steered by the lines of the script that have run.

mod commands_in_states;
mod extremes;
mod fixed_games;
pub mod megalo;
mod phrases;
mod random_play;

use self::phrases::Phrase;
use crate::coverage::SubjectCoverage;
use crate::play::{Play, Runner, Scenario, Watch};
use crate::source::vocabulary::Vocabulary;
use crate::subject::Context;
use crate::triage::Triage;

/// What each unit of effort may spend on random plays, in ticks.
const RANDOM_BUDGET: u64 = 12_000;

/// Explores Lua scripts.
pub struct Explorer<'a, 'b> {
    context: Context<'a>,
    triage: &'b mut Triage<'a>,
    vocabulary: &'a Vocabulary,
    coverage: &'a SubjectCoverage,
    random: fastrand::Rng,
    /// The fixed game in which the most lines have run.
    best_game: Scenario,
    /// What the script has been seen to react to, the most promising first.
    phrases: Vec<Phrase>,
    play_count: u64,
    /// In ticks.
    spent: u64,
}

impl<'a, 'b> Explorer<'a, 'b> {
    pub fn new(
        context: Context<'a>,
        triage: &'b mut Triage<'a>,
        vocabulary: &'a Vocabulary,
        coverage: &'a SubjectCoverage,
    ) -> Self {
        let options = context.options;
        Self {
            context,
            triage,
            vocabulary,
            coverage,
            random: fastrand::Rng::with_seed(options.seed),
            best_game: Scenario::new(options.map(), options.variant(), options.seed),
            phrases: Vec::new(),
            play_count: 0,
            spent: 0,
        }
    }

    pub fn run(mut self) {
        self.play_fixed_games();
        if self.effort() == 0 {
            return;
        }
        self.discover_phrases();
        self.try_commands_in_states();
        self.play_named_games();
        self.play_extremes();
        let end = self.spent + RANDOM_BUDGET * self.effort() as u64;
        while self.spent < end && !self.triage.is_hopeless() {
            self.play_at_random();
        }
    }

    fn effort(&self) -> usize {
        self.context.options.check.effort as usize
    }

    /// The best game, with a seed of its own so that the script's luck varies.
    fn fresh_game(&self) -> Scenario {
        Scenario {
            seed: self.context.options.seed.wrapping_add(self.play_count),
            ticks_before_game: Some(0),
            has_empty_replies: self.play_count % 2 == 1,
            ..self.best_game.clone()
        }
    }

    /// Has `direct` make a play up on a new server, and hands what it shows to the triage.
    fn play(&mut self, game: &Scenario, direct: impl FnOnce(&mut Self, &mut Play)) {
        if self.triage.is_hopeless() {
            return;
        }
        let mut play = open_play(self.context, game, self.coverage);
        direct(self, &mut play);
        let played = play.runner.close();
        self.play_count += 1;
        self.spent += played.cost;
        self.triage.add(played);
    }

    fn play_fresh_game(&mut self, direct: impl FnOnce(&mut Self, &mut Play)) {
        self.play(&self.fresh_game(), direct);
    }
}

fn open_play<'a>(context: Context<'a>, game: &Scenario, coverage: &SubjectCoverage) -> Play<'a> {
    let watch = Watch { coverage: Some(coverage.recorded.clone()), ..Watch::default() };
    Play::new(Runner::open(context, game, watch))
}
