//! One script being played: its state, and what it does in each of the world's ticks.

mod bodies;
mod deaths;
mod interpreter;
mod placement;
mod players;
mod rounds;
mod shown;
mod space;
mod spawning;
mod variables;
mod view;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use sappsim_halo::{MAX_PLAYERS, ObjectId};
use sappsim_world::{Engine, Stage};
use serde::Serialize;

pub(crate) use self::bodies::Body;
pub(crate) use self::deaths::Death;
pub(crate) use self::players::slots_in;
use self::players::{Party, Player};
pub(crate) use self::shown::{PlayerSet, Shown};
pub(crate) use self::space::{Pose, Shape, heading_toward};
use self::variables::{Timer, Variables};
pub use self::view::Subject;
use crate::compile::{OPTION_COUNT, WIDGET_COUNT};
use crate::problem::{Problem, ProblemKind, Span};
use crate::program::{Context, Event, NEUTRAL_TEAM, Scope, Value};
use crate::{Assumed, PASSES_PER_TICK, Script};

/// Of the cues, only the latest are kept.
const MAX_CUES: usize = 10_000;
/// Past this, what a script says in one tick is dropped, with a warning.
const MAX_NOTICES: usize = 2_000;
/// What following one of the world's objects through a tick costs.
const STEPS_PER_OBJECT: usize = 4;

/// Something for the host to pass on.
#[derive(Clone, Debug)]
pub enum Notice {
    Print(String),
    /// Text for these player indices.
    Message {
        to: Vec<u8>,
        text: String,
    },
    Announcement(String),
    Cue(Cue),
    Problem(Problem),
    /// This line of the script has run for the first time.
    Reached(u32),
}

/// A sound, an incident or the like.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Cue {
    pub kind: &'static str,
    pub name: String,
    /// Those who hear it, or who have caused it, by their indices.
    pub players: Vec<u8>,
    pub targets: Vec<u8>,
    pub detail: Option<i32>,
}

pub struct Game {
    pub(crate) script: Arc<Script>,
    places_labels: bool,
    assumed: Assumed,
    /// Of the side file, or else assumed.
    options: [Option<i16>; OPTION_COUNT as usize],
    /// Statements, conditions and objects gone through, which is what playing costs.
    step_count: u64,
    pub(crate) random: fastrand::Rng,
    notices: Vec<Notice>,
    cues: VecDeque<Cue>,
    reported: BTreeSet<(&'static str, u8)>,
    /// By line of the script itself.
    lines_run: Vec<bool>,
    /// The script has hung or crashed.
    has_failed: bool,
    /// Where it has got to.
    span: Span,
    context: [Value; Context::COUNT],
    standing: rounds::Standing,
    /// What each scope's variables start as.
    blank: [Variables; Scope::ALL.len()],
    globals: Variables,
    temporaries: Variables,
    game_timers: [Timer; 3],
    pub(crate) players: [Player; MAX_PLAYERS],
    teams: [Party; NEUTRAL_TEAM as usize + 1],
    /// By slot of the world's object table.
    pub(crate) bodies: Vec<Option<Body>>,
    /// Those of them that are kill boundaries.
    pub(crate) boundaries: Vec<ObjectId>,
    /// How many of them hold script data.
    data_count: usize,
    pub(crate) widgets: [shown::Widget; WIDGET_COUNT as usize],
    pub(crate) interpolators: BTreeMap<i32, i32>,
    deaths: VecDeque<deaths::ObjectDeath>,
}

/// The game with the world at hand.
pub(crate) struct Run<'a> {
    game: &'a mut Game,
    pub engine: Engine<'a>,
}

impl Deref for Run<'_> {
    type Target = Game;

    fn deref(&self) -> &Game {
        self.game
    }
}

impl DerefMut for Run<'_> {
    fn deref_mut(&mut self) -> &mut Game {
        self.game
    }
}

impl Game {
    /// Takes the rules over from the world's own game types. With
    /// `places_labels`, each label that the script looks for gets objects if the side file gives it none.
    pub fn new(
        script: Arc<Script>,
        engine: Engine,
        seed: u64,
        places_labels: bool,
        assumed: Assumed,
    ) -> Self {
        engine.hand_rules_over();
        Self {
            lines_run: vec![false; script.code_lines().last().map_or(0, |&last| last as usize + 1)],
            options: std::array::from_fn(|index| {
                script.options.get(&(index as u8)).copied().or(assumed.option(index as u8))
            }),
            script,
            places_labels,
            assumed,
            step_count: 0,
            random: fastrand::Rng::with_seed(seed.rotate_left(32)),
            notices: Vec::new(),
            cues: VecDeque::new(),
            reported: BTreeSet::new(),
            has_failed: false,
            span: Span::default(),
            context: Default::default(),
            standing: Default::default(),
            blank: Default::default(),
            globals: Variables::default(),
            temporaries: Variables::default(),
            game_timers: Default::default(),
            players: Default::default(),
            teams: Default::default(),
            bodies: Vec::new(),
            boundaries: Vec::new(),
            data_count: 0,
            widgets: Default::default(),
            interpolators: BTreeMap::new(),
            deaths: VecDeque::new(),
        }
    }

    fn on<'a>(&'a mut self, engine: Engine<'a>) -> Run<'a> {
        Run { game: self, engine }
    }

    /// Starts a match if the world has begun a game. Says whether one is being played.
    pub fn catch_up(&mut self, engine: Engine) -> bool {
        let stage = engine.with(|state| state.stage());
        let has_restarted =
            engine.with(|state| state.scripted.as_ref().is_some_and(|it| it.has_restarted));
        if stage == Stage::Playing && has_restarted && !self.has_failed {
            self.on(engine).start_match();
        }
        stage == Stage::Playing && !self.has_failed
    }

    /// Call this after each of the world's ticks.
    pub fn tick(&mut self, engine: Engine) {
        if !self.catch_up(engine) {
            return;
        }
        let mut run = self.on(engine);
        run.follow_world();
        run.step_count += (run.bodies.len() * STEPS_PER_OBJECT) as u64;
        let newcomers = run.receive_spawns();
        for _ in 0..PASSES_PER_TICK {
            run.pass();
            if run.has_failed || run.judge_round() {
                return;
            }
        }
        for slot in newcomers {
            run.arm_by_traits(slot);
        }
        run.instruct_world();
    }

    /// Runs the script's handler for a new host.
    pub fn migrate_host(&mut self, engine: Engine, is_double: bool) {
        if self.catch_up(engine) {
            self.on(engine).raise(if is_double {
                Event::DoubleHostMigration
            } else {
                Event::HostMigration
            });
        }
    }

    pub fn take_notices(&mut self) -> Vec<Notice> {
        std::mem::take(&mut self.notices)
    }

    pub fn script(&self) -> &Arc<Script> {
        &self.script
    }

    /// Whether the script has done what would freeze or kill the game.
    pub fn has_failed(&self) -> bool {
        self.has_failed
    }

    pub fn step_count(&self) -> u64 {
        self.step_count
    }

    pub fn cues(&self) -> impl Iterator<Item = &Cue> {
        self.cues.iter()
    }

    pub(crate) fn notify(&mut self, notice: Notice) {
        if self.notices.len() >= MAX_NOTICES {
            return self.report_once(ProblemKind::SuspectCode, ("notices", 0), |_| {
                format!("the script sends over {MAX_NOTICES} messages, sounds and incidents in one tick: the rest are dropped")
            });
        }
        if let Notice::Cue(cue) = &notice {
            self.cues.drain(..(self.cues.len() + 1).saturating_sub(MAX_CUES));
            self.cues.push_back(cue.clone());
        }
        self.notices.push(notice);
    }

    /// Reports a problem where the script has got to, the first time that `subject` has one.
    pub(crate) fn report_once(
        &mut self,
        kind: ProblemKind,
        subject: (&'static str, u8),
        message: impl FnOnce(&Script) -> String,
    ) {
        if !self.reported.insert(subject) {
            return;
        }
        let mut message = message(&self.script);
        if kind == ProblemKind::ObjectLimit && self.script.has_undescribed_label() {
            message += " (the cause may be a label that the side file does not describe)";
        }
        self.notices.push(Notice::Problem(Problem { kind, message, span: self.span }));
    }
}

impl Run<'_> {
    /// Takes in what the world has done since the last pass.
    fn follow_world(&mut self) {
        self.follow_players();
        self.follow_deaths();
        self.follow_objects();
    }

    fn pass(&mut self) {
        self.advance_timers();
        self.count_presses();
        self.players.iter_mut().for_each(|player| player.traits = 0);
        self.raise_deaths();
        self.run_from(0);
        self.raise(Event::Local);
        self.players.iter_mut().for_each(|player| player.death = None);
        // The script may have killed somebody itself.
        self.follow_deaths();
    }

    fn raise(&mut self, event: Event) {
        let Some(&handler) = self.script.program.handlers.get(&event) else { return };
        // The host is the first player.
        let is_local = matches!(event, Event::Local | Event::LocalInit);
        let host = self.players.iter().position(|player| player.is_present).filter(|_| is_local);
        self.look_as(host.map(|slot| slot as u8), None, |run| run.run_from(handler));
    }
}
