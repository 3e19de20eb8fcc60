//! Decides what to play next, steered by what the scripts have run and compared.

mod archive;
mod commands_in_states;
mod comparisons;
mod extremes;
mod fixed_games;
mod megalo;
mod near_changes;
mod ordinary_life;
mod other_settings;
mod own_games;
mod own_things;
mod phrases;
mod plan;
mod random_play;
mod reloading;
mod tries;

use std::collections::BTreeSet;

use sappsim_findings::{Finding, Note, NoteKind};
use sappsim_lua::{Oddity, Probe, Reached, Trace};
use sappsim_sapp::Want;

use self::archive::Archive;
pub use self::near_changes::Targets;
use self::plan::{Outcome, Plan};
use crate::job::{Message, Results};
use crate::knowledge::Knowledge;
use crate::own_world::{Evidence, OwnWorld};
use crate::play::{Action, Played, Scenario, Step, Take, spec_text};
use crate::subject::Context;
use crate::triage::Triage;
use crate::{costs, lints, oddities, unreached};

/// Plays run side by side in batches of this many. What one batch shows steers the next, so the
/// size must not depend on the number of threads.
const BATCH_SIZE: usize = 12;
/// For each unit of effort, in ticks or what takes as long. That is some ten seconds of one core.
const MAX_SPENT: u64 = 1_500_000;
/// Loading this much source takes about as long as a tick.
const BYTES_PER_TICK: usize = 100;
/// A play that takes longer to reach something new is not worth playing again with changes.
const MAX_KEPT_TICKS: u32 = 2500;

/// Gets each batch of plays in place of the triage, and says whether it is worth going on.
type Reviewer<'a> = &'a dyn Fn(Vec<Take>) -> bool;

pub struct Explorer<'a> {
    pub knowledge: Knowledge,
    context: Context<'a>,
    triage: Triage<'a>,
    reviewer: Option<Reviewer<'a>>,
    random: fastrand::Rng,
    /// The game in which most has run, and how many probes that was.
    best_game: (Scenario, usize),
    /// The games of the script's own world that have been played.
    own_games: Vec<Scenario>,
    /// The games in which something has run for the first time.
    fruitful_games: Vec<Scenario>,
    /// Plays that have reached something new, up to the step that did.
    kept_plays: Vec<Scenario>,
    archive: Archive,
    /// Whether players type the script's words yet. It may then ask for whatever they type.
    has_tried_words: bool,
    /// Whether further plays could show nothing, or would run into a limit.
    is_hopeless: bool,
    /// The fixed games are played however long they take.
    may_cut_short: bool,
    has_used_web: bool,
    oddities: BTreeSet<Oddity>,
    reload_finding: Option<Finding>,
    /// One short play with a little of everything, in which costs are counted.
    tour: Option<Scenario>,
    play_count: u64,
    /// In ticks.
    spent: u64,
    max_spent: u64,
}

/// What a plan has given.
struct Finished<T> {
    value: T,
    /// Whether it has reached anything that no play before it has.
    is_fruitful: bool,
    traces: Vec<Trace>,
}

impl<'a> Explorer<'a> {
    pub fn new(context: Context<'a>) -> Self {
        let options = context.options;
        Self {
            knowledge: Knowledge::new(OwnWorld::new(&options.check, &context.settings.assume)),
            context,
            triage: Triage::new(context),
            reviewer: None,
            random: fastrand::Rng::with_seed(options.seed),
            best_game: (Scenario::new(options.map(), options.variant(), options.seed), 0),
            own_games: Vec::new(),
            fruitful_games: Vec::new(),
            kept_plays: Vec::new(),
            archive: Archive::default(),
            has_tried_words: false,
            is_hopeless: false,
            may_cut_short: false,
            has_used_web: false,
            oddities: BTreeSet::new(),
            reload_finding: None,
            tour: None,
            play_count: 0,
            spent: 0,
            max_spent: MAX_SPENT * u64::from(options.check.effort.max(1)),
        }
    }

    pub fn reviewed_by(context: Context<'a>, reviewer: Reviewer<'a>) -> Self {
        Self { reviewer: Some(reviewer), ..Self::new(context) }
    }

    pub fn tour(&self) -> Option<&Scenario> {
        self.tour.as_ref()
    }

    /// In ticks.
    pub fn spent(&self) -> u64 {
        self.spent
    }

    pub fn explore_lua(&mut self) {
        self.send_results();
        self.play_fixed_games();
        self.may_cut_short = true;
        self.play_own_games();
        if self.effort() > 0 {
            self.search();
            self.reverse_switches();
        }
        self.play_users_overrides();
        self.plan_tour();
    }

    fn search(&mut self) {
        self.discover_phrases();
        self.play_own_games();
        self.try_commands_in_states();
        self.play_named_games();
        self.play_extremes();
        self.play_ordinary_life();
        self.use_named_things();
        self.let_ticks_add_up();
        self.play_at_random();
        if self.reviewer.is_none() {
            self.compare_after_reloading();
        }
    }

    /// `reached_elsewhere` counts as reached here too.
    pub fn finish(mut self, reached_elsewhere: &[Probe]) {
        let coverage = &mut self.knowledge.coverage;
        coverage.reached.probes.extend(reached_elsewhere);
        let obstacles = unreached::obstacles(coverage);
        let probes = coverage.reached.probes.iter().copied().collect();
        let spec_to_breakpoint = self.spec_to_breakpoint();
        let mut results = Results { obstacles, probes, spec_to_breakpoint, ..self.results() };
        // Several scripts are each reviewed in their own check.
        if self.context.subject.scripts.len() == 1 {
            let (coverage, seed) = (&self.knowledge.coverage, self.context.options.seed);
            results.add_slips(lints::review(coverage, seed));
            results.add_slips(Some(oddities::findings(&self.oddities, coverage, seed)));
            if let Some(tour) = &self.tour {
                results.add_slips(Some(costs::slow_callbacks(
                    &costs::in_play(self.context, tour),
                    seed,
                )));
            }
            results.add_slips(Some(self.reload_finding.take().into_iter().collect()));
        }
        Message::SoFar(Box::new(results)).send();
        if self.context.options.records_replay {
            self.triage.send_replays(!self.is_hopeless);
        }
    }

    fn spec_to_breakpoint(&self) -> Option<String> {
        let folder = self.context.options.check.spec_folder.as_ref()?;
        let played = self.context.settings.breakpoints.iter().find_map(|breakpoint| {
            let mut programs = self.knowledge.coverage.programs();
            let (path, program) =
                programs.find(|(path, _)| breakpoint.is_in(&path.to_string_lossy()))?;
            self.archive.first_to_run(path, program, &[breakpoint.line]).pop()
        })?;
        Some(spec_text::test("the play", &spec_text::lines(self.context, played, folder, &[])))
    }

    pub fn note_if_spent(&self) -> Option<Note> {
        let message =
            "some plays were left out, since this script is slow to play: --effort 2 plays more";
        self.is_spent().then(|| Note { kind: NoteKind::CutShort, message: message.into() })
    }

    fn is_spent(&self) -> bool {
        self.spent > self.max_spent && self.may_cut_short
    }

    fn effort(&self) -> usize {
        self.context.options.check.effort as usize
    }

    /// The best game, with a seed of its own so that the script's luck varies.
    fn fresh_game(&mut self) -> Scenario {
        self.freshened(self.best_game.0.clone())
    }

    fn freshened(&mut self, mut game: Scenario) -> Scenario {
        if game.ticks_before_game.is_none() {
            game.steps.push(Step::new(Action::Load, 0));
        }
        self.play_count += 1;
        Scenario {
            seed: self.context.options.seed.wrapping_add(self.play_count),
            ticks_before_game: game.ticks_before_game.and(Some(0)),
            has_empty_replies: self.play_count % 2 == 1,
            ..game
        }
    }

    /// Plays each plan on a new server, and learns from it. The results are in the plans' order, and
    /// stop short if exploring has become hopeless.
    fn play<T: Send>(&mut self, plans: Vec<Plan<T>>) -> Vec<Finished<T>> {
        let mut finished = Vec::new();
        let mut plans = plans.into_iter().peekable();
        while plans.peek().is_some() && !self.is_hopeless {
            let mut batch: Vec<_> = plans.by_ref().take(BATCH_SIZE).collect();
            if self.reviewer.is_some() {
                batch = batch.into_iter().map(Plan::observed).collect();
            }
            let (mut plays, mut takes) = (Vec::new(), Vec::new());
            for outcome in plan::play_all(self.context, &self.knowledge, batch) {
                let is_fruitful = self.learn_from(&outcome);
                let Outcome { played, traces, value, observed, reached, .. } = outcome;
                finished.push(Finished { value, is_fruitful, traces });
                if let Some(observed) = observed {
                    let reached_last = Reached::default();
                    takes.push(Take { played: played.clone(), observed, reached, reached_last });
                }
                plays.push(played);
            }
            self.is_hopeless = plays.iter().any(Played::is_hopeless) || self.is_spent();
            match self.reviewer {
                Some(review) => self.is_hopeless |= !review(takes),
                None => self.triage.add(&plays, &self.knowledge),
            }
            self.send_results();
        }
        finished
    }

    /// Says whether the play has reached anything new.
    fn learn_from<T>(&mut self, outcome: &Outcome<T>) -> bool {
        let Outcome { played, reached, probes_in_order, traces, .. } = outcome;
        self.spent += played.cost + (self.knowledge.source_size / BYTES_PER_TICK) as u64;
        self.oddities.extend(traces.iter().flat_map(|trace| &trace.oddities));
        self.has_used_web |= played.has_used_web;
        let known = &self.knowledge.coverage.reached.probes;
        let last_new = probes_in_order.iter().rposition(|probe| !known.contains(probe));
        if let Some(&step_count) =
            last_new.and_then(|position| played.steps_to_probes.get(position))
        {
            let mut kept = played.scenario.clone();
            kept.steps.truncate(step_count);
            if step_count > 0 && kept.total_ticks() <= MAX_KEPT_TICKS {
                self.kept_plays.push(kept);
            }
        }
        if last_new.is_some() {
            self.archive.add(played, reached, probes_in_order);
        }
        self.knowledge.coverage.reached.add(reached);
        self.learn_modules();
        self.learn_world(played, traces);
        last_new.is_some()
    }

    fn learn_modules(&mut self) {
        for module in self.knowledge.coverage.unknown_files() {
            self.knowledge.add_lua_file(&module);
        }
    }

    fn learn_world(&mut self, played: &Played, traces: &[Trace]) {
        let Knowledge { coverage, vocabulary, own_world, .. } = &mut self.knowledge;
        for want in &played.wants {
            let may_be_typed = match want {
                Want::Tag { path: name, .. } | Want::Location(name) => !vocabulary.has_string(name),
                Want::ScenarioName(_) => false,
            };
            if !(may_be_typed && self.has_tried_words) {
                own_world.grant(want);
            }
        }
        let evidence = Evidence { game: &played.scenario, vocabulary, coverage };
        own_world.learn(traces.iter().flat_map(|trace| &trace.comparisons), &evidence);
    }

    fn results(&self) -> Results {
        let coverage = &self.knowledge.coverage;
        let mut notes = self.triage.notes();
        notes.extend(self.note_if_spent());
        Results {
            reach: coverage.reach(),
            lines: coverage.lines(),
            findings: self.triage.findings(&self.knowledge),
            notes,
            ..Results::default()
        }
    }

    fn send_results(&self) {
        if self.reviewer.is_none() {
            Message::SoFar(Box::new(self.results())).send();
        }
    }
}
