//! Decides what to play next, steered by the lines of the script that have run.

mod drills;
pub mod gametype;
mod phrases;
mod tours;
mod wander;

use std::rc::Rc;

use sappsim_lua::{Coverage, Coverages, Footprint};

use self::phrases::Phrase;
use super::judge::Judge;
use super::moves::Play;
use super::scenario::Scenario;
use super::stage::{Stage, Subject};
use super::vocabulary::Vocabulary;

/// What each unit of effort may spend on plays that are made up at random, in ticks.
const WANDERING_BUDGET: u64 = 12_000;

pub struct Explorer<'a> {
    subject: Subject<'a>,
    judge: Judge<'a>,
    vocabulary: Vocabulary,
    coverages: Rc<Coverages>,
    coverage: Rc<Coverage>,
    random: fastrand::Rng,
    /// The opening under which the most of the script has run, and how much.
    home: (Scenario, usize),
    /// What the script has been seen to react to, the most promising first.
    phrases: Vec<Phrase>,
    play_count: u64,
    spent: u64,
}

impl<'a> Explorer<'a> {
    pub fn new(
        subject: Subject<'a>,
        judge: Judge<'a>,
        vocabulary: Vocabulary,
        coverages: Rc<Coverages>,
    ) -> Self {
        let options = subject.options;
        let home = Scenario {
            map: options.map().into(),
            variant: options.variant().into(),
            seed: options.seed,
            lead: Some(0),
            has_empty_replies: false,
            steps: Vec::new(),
        };
        Self {
            subject,
            judge,
            vocabulary,
            coverage: coverages.of(subject.script),
            coverages,
            random: fastrand::Rng::with_seed(options.seed),
            home: (home, 0),
            phrases: Vec::new(),
            play_count: 0,
            spent: 0,
        }
    }

    pub fn run(mut self) -> Judge<'a> {
        self.tour_game_types();
        if self.effort() > 0 {
            self.discover_phrases();
            self.drill_phrases();
            self.tour_named_games();
            self.tour_extremes();
            let end = self.spent + WANDERING_BUDGET * self.effort() as u64;
            while self.spent < end && !self.judge.is_hopeless() {
                self.wander();
            }
        }
        self.judge
    }

    fn effort(&self) -> usize {
        self.subject.options.check.effort as usize
    }

    /// The home opening, with a seed of its own so that the script's luck varies.
    fn fresh_opening(&self) -> Scenario {
        Scenario {
            seed: self.subject.options.seed.wrapping_add(self.play_count),
            lead: Some(0),
            has_empty_replies: self.play_count % 2 == 1,
            ..self.home.0.clone()
        }
    }

    /// Plays on a new server, and has the findings judged.
    fn play(
        &mut self,
        opening: &Scenario,
        direct: impl FnOnce(&mut Self, &mut Play),
    ) -> Option<Footprint> {
        (!self.judge.is_hopeless()).then_some(())?;
        let (mark, coverages) = (self.coverage.mark(), self.coverages.clone());
        let mut play = Play::new(Stage::open(self.subject, opening, None, |launch| {
            launch.coverage = Some(coverages)
        }));
        direct(self, &mut play);
        let played = play.stage.close();
        (self.play_count, self.spent) = (self.play_count + 1, self.spent + played.cost);
        self.judge.hear(played);
        Some(self.coverage.since(mark))
    }

    fn measure(&self, action: impl FnOnce()) -> Footprint {
        let mark = self.coverage.mark();
        action();
        self.coverage.since(mark)
    }
}
