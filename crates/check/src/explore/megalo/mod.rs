//! The plays for a Megalo script: fixed ones, and then random ones with values for what is not set.

mod moves;

use sappsim_findings::{Note, NoteKind};
use sappsim_megalo::{Assumed, Choice, Script};
use sappsim_sim::megalo_variant;

use super::{Explorer, Plan};
use crate::play::{SECOND, Scenario};

const BOTS: u8 = 4;
const FREE_PLAY_SECONDS: f64 = 45.0;
/// For each unit of effort, in ticks or what takes as long.
const BUDGET: u64 = 160_000;
const PLAYS_AT_A_TIME: usize = 4;
/// For each unit of effort, this many batches in a row may find nothing new.
const PATIENCE: usize = 5;

impl Explorer<'_> {
    pub fn explore_megalo(&mut self, script: &Script) {
        self.note_unset(script);
        self.send_results();
        let options = self.context.options;
        let variants = match script.has_teams() {
            Some(has_teams) => vec![megalo_variant(has_teams)],
            None => listed_or(&options.check.variants, &[true, false].map(megalo_variant)),
        };
        let maps = listed_or(&options.check.maps, &[options.map()]);
        let games: Vec<_> = (maps.iter())
            .flat_map(|map| {
                variants.iter().map(|variant| Scenario::new(map, variant, options.seed))
            })
            .collect();
        self.play_fixed_megalo(&games);
        let choices =
            if self.context.settings.assume.enabled { script.choices() } else { Vec::new() };
        if self.effort() > 0 {
            self.play_with_choices(&games, choices);
        }
    }

    fn note_unset(&mut self, script: &Script) {
        let names = script.unset_names();
        if !names.is_empty() && script.can_run {
            let message =
                format!("our own values for what no side file sets: {}", names.join(", "));
            self.triage.add_note(Note { kind: NoteKind::Assumed, message });
        }
    }

    fn play_fixed_megalo(&mut self, games: &[Scenario]) {
        let options = self.context.options;
        let ticks = (options.seconds.unwrap_or(FREE_PLAY_SECONDS) * f64::from(SECOND)) as u32;
        let bots = options.bots.unwrap_or(BOTS);
        let mut plans = Vec::new();
        for game in games {
            plans.push(Plan::new(self.freshened(game.clone()), |_, play| {
                moves::make_fixed_moves(play)
            }));
            plans.push(Plan::new(self.freshened(game.clone()), move |_, play| {
                play.admit_cast(1);
                play.play_freely(bots, ticks);
            }));
        }
        self.play(plans);
    }

    /// The first plays try every value once. Later ones vary those that have reached something new.
    fn play_with_choices(&mut self, games: &[Scenario], mut choices: Vec<Vec<Choice>>) {
        for alternatives in &mut choices {
            self.random.shuffle(alternatives);
        }
        let longest = choices.iter().map(Vec::len).max().unwrap_or(0);
        let mut fruitful = games.to_vec();
        let (mut count, mut stale_batches) = (0, 0);
        while !self.is_hopeless && (count < longest || stale_batches < PATIENCE * self.effort()) {
            if self.spent > BUDGET * self.effort() as u64
                || (self.knowledge.coverage.has_run_every_line() && count > 0)
            {
                return;
            }
            let mut batch = Vec::new();
            for number in count..count + PLAYS_AT_A_TIME {
                let game = if number < longest.max(games.len()) {
                    let each: Vec<_> =
                        choices.iter().map(|it| it[number % it.len()].clone()).collect();
                    let mut game = games[number % games.len()].clone();
                    game.made_up.megalo = Assumed::of(&each);
                    game
                } else {
                    self.varied(&fruitful, &choices)
                };
                batch.push(self.freshened(game));
            }
            count += PLAYS_AT_A_TIME;
            let plans = batch
                .iter()
                .map(|game| moves::random_plan(game.clone(), self.random.fork()))
                .collect();
            stale_batches += 1;
            for (game, _) in
                batch.into_iter().zip(self.play(plans)).filter(|(_, it)| it.is_fruitful)
            {
                fruitful.push(game);
                stale_batches = 0;
            }
        }
    }

    fn varied(&mut self, games: &[Scenario], choices: &[Vec<Choice>]) -> Scenario {
        let mut game = games[self.random.usize(..games.len())].clone();
        for alternatives in choices {
            if self.random.usize(..3) == 0 {
                game.made_up.megalo.set(&alternatives[self.random.usize(..alternatives.len())]);
            }
        }
        game
    }
}

fn listed_or<'a>(listed: &'a [String], usual: &[&'a str]) -> Vec<&'a str> {
    if listed.is_empty() { usual.to_vec() } else { listed.iter().map(String::as_str).collect() }
}
