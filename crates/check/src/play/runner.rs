//! Carries steps out on one server, and notes those that have had any effect.
//!
//! A script may kick, kill or move anyone at any time. A step that has become impossible is
//! skipped, and takes no time.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeSet, HashSet};
use std::rc::Rc;

use sappsim_findings::{Cause, Evidence, Finding, Gap, Kind, Note, Provenance, Severity};
use sappsim_lua::inspect::Inspection;
use sappsim_lua::{Coverage, Meter};
use sappsim_sapp::{Guess, Halt, InitScripts, Output, Record, Server, Want};
use sappsim_sim::files::has_extension;
use sappsim_sim::observer::{Observed, Observer};
use sappsim_sim::players::{Actor, PlayerAction, Roster};
use sappsim_sim::{Launch, Options, Recorder, Sim};
use sappsim_world::{PlayerIndex, Stage};

use super::web::Web;
use super::{Action, Guest, Scenario, Step};
use crate::subject::{Context, Subject, script_name};

/// More different warnings than this in one play would tell the author nothing more.
const MAX_FINDINGS: usize = 100;
/// Longer than the stages after a game.
const REPORT_TICKS: u32 = 900;
/// What starting a server costs, in ticks.
const SETUP_COST: u64 = 200;
/// This many calls of the API, and the Lua around them, take about as long as a tick.
const CALLS_PER_TICK: u64 = 80;
/// So do this many steps of a Megalo script.
const MEGALO_STEPS_PER_TICK: u64 = 800;
/// A play ends here, after a second or so.
const MAX_MEGALO_STEPS: u64 = 30_000_000;

/// What to look out for in a play, or to change in it.
#[derive(Default)]
pub struct Watch {
    /// The play ends as soon as this is found.
    pub target: Option<Cause>,
    /// Without it, the scripts run as they are written.
    pub coverage: Option<Rc<Coverage>>,
    pub recorder: Option<Rc<Recorder>>,
    pub reversed_guess: Option<Guess>,
    pub gaps_answered_otherwise: Vec<Gap>,
    pub observer: Option<Rc<Observer>>,
    pub meter: Option<Rc<Meter>>,
}

/// What a play has shown.
#[derive(Clone)]
pub struct Played {
    /// The steps that have had an effect, up to where the play ended.
    pub scenario: Scenario,
    pub findings: Vec<Finding>,
    pub guesses: Vec<Guess>,
    pub notes: BTreeSet<Note>,
    pub wants: BTreeSet<Want>,
    /// The commands that have undone settings of the server's, before anything else.
    pub lifted_limits: Vec<&'static str>,
    pub written_files: Vec<String>,
    /// For each probe, in the order in which they were reached, how many steps that has taken.
    pub steps_to_probes: Vec<usize>,
    pub has_crashed: bool,
    pub has_failed_to_load: bool,
    /// Whether a web request has been made that the user has given no reply for.
    pub has_used_web: bool,
    /// It has cost too much to be played to its end.
    pub is_cut_short: bool,
    /// In ticks, or what takes about as long.
    pub cost: u64,
}

impl Played {
    /// Whether each further play would take the whole time limit, or the whole memory limit.
    pub fn is_runaway(&self) -> bool {
        self.findings.iter().any(|finding| finding.kind.evidence() == Evidence::AllSteps)
    }

    /// Whether further plays could show nothing, or would each run into a limit.
    pub fn is_hopeless(&self) -> bool {
        self.is_runaway() || self.has_failed_to_load
    }

    pub fn position_of(&self, cause: &Cause) -> Option<usize> {
        self.findings.iter().position(|finding| finding.cause() == *cause)
    }
}

pub struct Runner<'a> {
    sim: Sim,
    subject: &'a Subject,
    done: Scenario,
    roster: Roster,
    found: Rc<RefCell<Found>>,
    web: Rc<Web>,
    target: Option<Cause>,
    coverage: Option<Rc<Coverage>>,
    observer: Option<Rc<Observer>>,
    steps_to_probes: Vec<usize>,
    lifted_limits: Vec<&'static str>,
    has_failed_to_load: bool,
    /// Whether `sv_map` is taken to wait until the post-game report is over.
    is_map_change_slow: bool,
}

impl<'a> Runner<'a> {
    /// Starts the server and the game of `scenario`, and none of its steps.
    pub fn open(context: Context<'a>, scenario: &Scenario, watch: Watch) -> Self {
        let found = Rc::new(RefCell::new(Found::default()));
        let web = Rc::new(Web {
            replies: context.settings.web.clone(),
            has_empty_replies: scenario.has_empty_replies,
            has_made_up_an_answer: Cell::new(false),
        });
        let heard = found.clone();
        let launch = Launch {
            on_raw_pointer: Some(sappsim_workers::pointer_listener()),
            init_scripts: InitScripts::Skip,
            outside: web.clone(),
            coverage: watch.coverage.clone(),
            recorder: watch.recorder,
            observer: watch.observer.clone(),
            meter: watch.meter,
            compiled_megalo: context.megalo.cloned(),
            reversed_guess: watch.reversed_guess,
            gaps_answered_otherwise: watch.gaps_answered_otherwise,
            leaves_blame_open: true,
            made_up: scenario.made_up.clone(),
            inspection: Inspection {
                overrides: scenario.overrides.clone(),
                hears_draws: watch.observer.is_some(),
                ..Inspection::default()
            },
            ..Launch::new(move |record| heard.borrow_mut().hear(record))
        };
        let options = Options {
            map: Some(scenario.map.clone()),
            variant: Some(scenario.variant.clone()),
            seed: scenario.seed,
            ..context.options.clone()
        };
        let sim = Sim::new(&context.threads.library(), &options, launch);
        let mut runner = Self {
            lifted_limits: sim.clients().limits_to_lift(),
            sim,
            subject: context.subject,
            done: Scenario { steps: Vec::new(), ..scenario.clone() },
            roster: Roster::default(),
            found,
            web,
            target: watch.target,
            coverage: watch.coverage,
            observer: watch.observer,
            steps_to_probes: Vec::new(),
            has_failed_to_load: false,
            is_map_change_slow: watch.reversed_guess == Some(Guess::SvMapSkipsReport),
        };
        for command in &runner.lifted_limits {
            runner.configure(command);
        }
        if let Some(ticks) = scenario.ticks_before_game {
            runner.load();
            runner.tick(ticks);
        }
        if !runner.is_over() {
            // The maps and variants have been validated before the check began.
            _ = runner.sim.start_game();
            // No client gets in before a game's first tick.
            runner.tick(1);
        }
        runner.note_probes();
        runner
    }

    /// Plays the whole of a scenario, or as far as the target.
    pub fn replay(context: Context<'a>, scenario: &Scenario, watch: Watch) -> Played {
        let mut runner = Self::open(context, scenario, watch);
        for step in &scenario.steps {
            runner.perform(step.clone());
        }
        runner.close()
    }

    /// Plays a scenario for a replay page.
    pub fn record(context: Context<'a>, scenario: &Scenario) -> Rc<Recorder> {
        let recorder = Rc::new(Recorder::default());
        let watch = Watch { recorder: Some(recorder.clone()), ..Watch::default() };
        Self::replay(context, scenario, watch);
        recorder
    }

    pub fn close(self) -> Played {
        let server = &self.sim.server;
        Played {
            findings: self.found.take().findings,
            guesses: server.guesses.relied_on(),
            notes: server.gaps.notes(),
            wants: server.gaps.wants(),
            lifted_limits: self.lifted_limits,
            written_files: self.sim.drive().written_files(),
            steps_to_probes: self.steps_to_probes,
            has_crashed: server.halted() == Some(Halt::Crashed),
            has_failed_to_load: self.has_failed_to_load,
            has_used_web: self.web.has_made_up_an_answer.get(),
            cost: SETUP_COST
                + server.uptime()
                + self.done.steps.len() as u64
                + self.sim.scripts.api_call_count.get() / CALLS_PER_TICK
                + self.sim.megalo_step_count() / MEGALO_STEPS_PER_TICK,
            is_cut_short: self.sim.megalo_step_count() > MAX_MEGALO_STEPS,
            scenario: self.done,
        }
    }

    pub fn sim(&self) -> &Sim {
        &self.sim
    }

    pub fn server(&self) -> &Server {
        &self.sim.server
    }

    pub fn subject(&self) -> &'a Subject {
        self.subject
    }

    pub fn is_over(&self) -> bool {
        if self.has_failed_to_load || self.server().halted().is_some() {
            return true;
        }
        let found = self.found.borrow();
        if self.target.as_ref().is_some_and(|target| found.causes.contains(target)) {
            return true;
        }
        if self.sim.megalo_step_count() > MAX_MEGALO_STEPS {
            return true;
        }
        // A Megalo script that leaks objects loops over all of them in each pass, which is slow.
        self.sim.has_megalo() && found.findings.iter().any(|it| it.kind == Kind::ObjectLeak)
    }

    pub fn has_met_error(&self) -> bool {
        self.found.borrow().findings.iter().any(|finding| finding.severity == Severity::Error)
    }

    pub fn index_of(&self, name: &str) -> Option<PlayerIndex> {
        self.roster.find(self.server(), name).ok()
    }

    /// The names of the players who are still here.
    pub fn present(&self) -> Vec<String> {
        self.roster.present(self.server())
    }

    /// Says whether the step could be done.
    pub fn perform(&mut self, step: Step) -> bool {
        let mut times = 0;
        let mut last_ticks = 0;
        while times < step.times && !self.is_over() {
            sappsim_workers::heartbeat();
            if !self.begin(&step.action) {
                break;
            }
            last_ticks = self.tick(step.ticks.max(step.action.min_ticks()));
            if let Some(ending) = step.action.ending() {
                ending.perform(self);
            }
            times += 1;
        }
        if times == 0 {
            return false;
        }
        if step.action == Action::Wait {
            self.done.add_wait(last_ticks);
        } else {
            let ticks = if times == 1 { last_ticks } else { step.ticks };
            self.done.steps.push(Step { ticks, times, ..step });
        }
        self.note_probes();
        true
    }

    /// Waits are left out of the observer's count, since a scenario joins them to other steps.
    fn begin(&mut self, action: &Action) -> bool {
        let Some(observer) = self.observer.clone().filter(|_| *action != Action::Wait) else {
            return action.perform(self);
        };
        let undo = observer.begin_action(&self.sim);
        let was_possible = action.perform(self);
        if !was_possible {
            observer.forget_action(undo);
        }
        was_possible
    }

    pub fn observed(&self) -> Observed {
        self.observer.as_ref().map(|observer| observer.finish(&self.sim)).unwrap_or_default()
    }

    fn note_probes(&mut self) {
        if let Some(coverage) = &self.coverage {
            self.steps_to_probes.resize(coverage.probe_count(), self.done.steps.len());
        }
    }

    /// Gives how many of the ticks have run.
    fn tick(&self, count: u32) -> u32 {
        for done in 0..count {
            if self.is_over() {
                return done;
            }
            self.sim.tick(1);
            sappsim_workers::heartbeat();
        }
        count
    }

    /// A script that has loaded once may be refused later, as when it is loaded already.
    pub(super) fn load(&mut self) {
        let mut has_any = false;
        for script in &self.subject.scripts {
            let name = script_name(script);
            let is_known = self.server().scripts().list().iter().any(|(other, _)| *other == name);
            let has_loaded = self.sim.load(script).unwrap_or(false);
            has_any |= has_loaded || is_known;
        }
        self.has_failed_to_load |= !has_any;
    }

    pub(super) fn configure(&self, commands: &str) {
        self.server().execute_sequence(commands, None, false);
    }

    pub(super) fn console(&self, command: &str) {
        self.server().console(command);
    }

    /// The steps that follow are meant for the new game, so they have to wait for it.
    pub(super) fn wait_for_new_game(&self) {
        if self.is_map_change_slow {
            for _ in 0..REPORT_TICKS {
                if self.server().with(|state| state.stage()) != Stage::PostGame {
                    break;
                }
                self.tick(1);
            }
        }
    }

    /// Says whether they have tried. A script may still have refused them.
    pub(super) fn join(&self, guest: &Guest) -> bool {
        if self.index_of(&guest.name).is_some() {
            return false;
        }
        let newcomer = guest.to_newcomer();
        let joined = if guest.is_bot {
            self.sim.clients().add_bot(newcomer)
        } else {
            self.server().join(newcomer)
        };
        if let Ok(index) = joined {
            self.roster.add(self.server(), guest.name.clone(), index);
        }
        true
    }

    pub(super) fn act_as(&self, name: &str, action: &PlayerAction) -> bool {
        let Some(index) = self.index_of(name) else { return false };
        let tick = |count| _ = self.tick(count);
        let actor = Actor { sim: &self.sim, roster: &self.roster, index, tick: &tick };
        action.is_plausible(&actor) && action.perform(&actor).is_ok()
    }
}

/// One finding for each cause.
#[derive(Default)]
struct Found {
    causes: HashSet<Cause>,
    findings: Vec<Finding>,
}

impl Found {
    fn hear(&mut self, record: Record) {
        let Output::Finding { finding } = record.output else { return };
        let has_room = self.findings.len() < MAX_FINDINGS || finding.severity < Severity::Warning;
        // One note names all that is unset.
        let is_noted = finding.kind == Kind::UnsetSetting;
        if has_room
            && !is_noted
            && is_about_a_script(&finding)
            && self.causes.insert(finding.cause())
        {
            self.findings.push(*finding);
        }
    }
}

/// The server's own files are reviewed by themselves, and what the players type is our doing.
fn is_about_a_script(finding: &Finding) -> bool {
    let Some(file) = &finding.location.file else { return !finding.kind.players_can_cause() };
    let is_in_script =
        finding.provenance == Provenance::Compiler || finding.location.event.is_some();
    is_in_script || !has_extension(file.as_ref(), &["txt", "csc"])
}
