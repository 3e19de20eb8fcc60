//! One server on which steps are carried out. It notes those that have had any effect.
//!
//! A script may kick, kill or move anyone at any time, so a step that has become impossible is
//! passed over, and takes no time.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, HashSet};
use std::path::Path;
use std::rc::Rc;

use sappsim_findings::{Evidence, Provenance};
use sappsim_lua::{Fakes, HttpReply};
use sappsim_sapp::{
    Cause, ChatChannel, Finding, Guess, Halt, Hit, InitScripts, Kind, Newcomer, Output, Severity,
};
use sappsim_world::{BodyPart, Input, PlayerIndex, Stage as GameStage};

use super::scenario::{Action, Blow, Deed, Guest, Scenario, Step};
use crate::files::has_extension;
use crate::server_handle::ServerHandle;
use crate::{Launch, Library, Options, Record, Sim, workers};

/// A script with more distinct warnings in one play is not made clearer by the rest.
const MAX_FINDINGS: usize = 100;
/// Longer than the stages after a game.
const REPORT_TICKS: u32 = 900;
/// What starting a server costs, in ticks.
const SETUP_COST: u64 = 100;

/// What is being checked, and how.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub library: &'a Rc<Library>,
    pub options: &'a Options,
    pub script: &'a Path,
}

/// What a play has shown.
pub struct Played {
    /// The steps that have had an effect, up to where the play ended.
    pub scenario: Scenario,
    pub findings: Vec<Finding>,
    pub guesses: Vec<Guess>,
    pub has_crashed: bool,
    pub has_failed_to_load: bool,
    pub has_used_web: bool,
    /// In ticks, or what takes about as long.
    pub cost: u64,
}

impl Played {
    /// Whether each further play would take the whole time limit, or the whole memory limit.
    pub fn is_runaway(&self) -> bool {
        self.findings.iter().any(|it| it.kind.evidence() == Evidence::AllSteps)
    }
}

#[derive(Default)]
struct Found {
    causes: HashSet<Cause>,
    findings: Vec<Finding>,
}

struct Web {
    has_empty_replies: bool,
    is_used: Cell<bool>,
}

impl Fakes for Web {
    fn http(&self, _: &[u8]) -> Result<Option<HttpReply>, String> {
        self.is_used.set(true);
        Ok(Some(if self.has_empty_replies {
            HttpReply::Body(Vec::new())
        } else {
            HttpReply::Failed
        }))
    }
}

pub struct Stage<'a> {
    sim: Sim,
    script: &'a Path,
    done: Scenario,
    /// Each player's index, and the serial that tells them from a later holder of it.
    cast: BTreeMap<String, (PlayerIndex, u32)>,
    found: Rc<RefCell<Found>>,
    web: Rc<Web>,
    /// The play ends as soon as this is found.
    target: Option<Cause>,
    has_failed_to_load: bool,
    waits_for_maps: bool,
}

impl<'a> Stage<'a> {
    /// Starts the server and the game of `scenario`, and none of its steps.
    pub fn open(
        subject: Subject<'a>,
        scenario: &Scenario,
        target: Option<Cause>,
        adjust: impl FnOnce(&mut Launch),
    ) -> Self {
        let found = Rc::new(RefCell::new(Found::default()));
        let web = Rc::new(Web {
            has_empty_replies: scenario.has_empty_replies,
            is_used: Cell::new(false),
        });
        let mut launch = Launch {
            on_raw_pointer: Some(workers::pointer_listener()),
            init_scripts: InitScripts::Skip,
            outside: web.clone(),
            ..Launch::new(listener(found.clone()))
        };
        adjust(&mut launch);
        let options = Options {
            map: Some(scenario.map.clone()),
            variant: Some(scenario.variant.clone()),
            seed: scenario.seed,
            ..subject.options.clone()
        };
        let mut stage = Self {
            waits_for_maps: launch.reversed_guess == Some(Guess::SvMapSkipsReport),
            sim: Sim::new(subject.library, &options, launch),
            script: subject.script,
            done: Scenario { steps: Vec::new(), ..scenario.clone() },
            cast: BTreeMap::new(),
            found,
            web,
            target,
            has_failed_to_load: false,
        };
        if let Some(ticks) = scenario.lead {
            stage.load();
            stage.tick(ticks);
        }
        if !stage.is_over() {
            _ = stage.sim.start_game();
            // No client gets in before a game's first tick.
            stage.tick(1);
        }
        stage
    }

    /// Plays the whole of a scenario, or as far as `target`.
    pub fn replay(
        subject: Subject<'a>,
        scenario: &Scenario,
        target: Option<Cause>,
        adjust: impl FnOnce(&mut Launch),
    ) -> Played {
        let mut stage = Self::open(subject, scenario, target, adjust);
        scenario.steps.iter().for_each(|step| _ = stage.perform(step.clone()));
        stage.close()
    }

    pub fn close(self) -> Played {
        let server = &self.sim.server;
        Played {
            findings: self.found.take().findings,
            guesses: server.guesses.relied_on(),
            has_crashed: server.halted() == Some(Halt::Crashed),
            has_failed_to_load: self.has_failed_to_load,
            has_used_web: self.web.is_used.get(),
            cost: SETUP_COST + server.uptime() + self.done.steps.len() as u64,
            scenario: self.done.clone(),
        }
    }

    pub fn server(&self) -> &ServerHandle {
        &self.sim.server
    }

    /// The objects that a Megalo script's players may have to do with.
    pub fn landmarks(&self) -> Vec<sappsim_halo::ObjectId> {
        self.sim.with_megalo(|game, _| game.landmarks()).unwrap_or_default()
    }

    pub fn is_over(&self) -> bool {
        let is_found = |target| self.found.borrow().causes.contains(target);
        // A gametype that leaks objects goes through all of them in each pass, and shows no more.
        let has_leaked =
            || self.found.borrow().findings.iter().any(|it| it.kind == Kind::ObjectLeak);
        self.has_failed_to_load
            || (self.sim.has_megalo() && has_leaked())
            || self.server().halted().is_some()
            || self.target.as_ref().is_some_and(is_found)
    }

    pub fn index_of(&self, name: &str) -> Option<PlayerIndex> {
        let &(index, serial) = self.cast.get(name)?;
        (self.server().with(|state| state.connection_serial(index)) == Some(serial))
            .then_some(index)
    }

    /// The names of the players who are still here.
    pub fn present(&self) -> Vec<String> {
        self.cast.keys().filter(|name| self.index_of(name).is_some()).cloned().collect()
    }

    /// Says whether the step could be done.
    pub fn perform(&mut self, step: Step) -> bool {
        let (mut times, mut last_ticks) = (0, 0);
        while times < step.times && !self.is_over() {
            let Some(ticks) = self.act(&step.action, step.ticks) else { break };
            (times, last_ticks) = (times + 1, ticks);
        }
        match step.action {
            _ if times == 0 => {}
            Action::Wait => self.done.add_wait(last_ticks),
            _ => self.done.steps.push(Step {
                ticks: if times == 1 { last_ticks } else { step.ticks },
                times,
                ..step
            }),
        }
        times > 0
    }

    /// Gives how many of the ticks have run.
    fn tick(&self, count: u32) -> u32 {
        let run = (0..count).take_while(|_| !self.is_over());
        run.fold(0, |done, _| {
            self.sim.tick(1);
            workers::heartbeat();
            done + 1
        })
    }

    fn load(&mut self) {
        let name = self.script.file_stem().unwrap_or_default().to_string_lossy();
        let is_known = self.server().scripts().list().iter().any(|it| it.0 == name);
        self.has_failed_to_load = !self.sim.load(self.script).unwrap_or(false) && !is_known;
    }

    fn configure(&self, commands: &str) {
        self.server().execute_sequence(commands, None, false);
    }

    fn act(&mut self, action: &Action, ticks: u32) -> Option<u32> {
        workers::heartbeat();
        match action {
            Action::Wait => {}
            Action::Join(guest) => self.join(guest)?,
            Action::Player(name, deed) => return self.act_as(self.index_of(name)?, deed, ticks),
            Action::Console(command) => {
                self.server().console(command);
                self.await_map(command);
            }
            Action::Configure(commands) => self.configure(commands),
            Action::Load => self.load(),
            Action::Unload => self.configure(&unload_command(self.script)),
            Action::MigrateHost(is_double) => {
                self.sim.with_megalo(|game, engine| game.migrate_host(engine, *is_double))?
            }
            Action::Reload => self.configure("reload"),
            Action::FreePlay => {
                return Some(self.tick_between(ticks, FREE_PLAY, |it| self.server().console(it)));
            }
            Action::FastForward => {
                return Some(self.tick_between(ticks, FAST_FORWARD, |it| self.configure(it)));
            }
        }
        Some(self.tick(ticks))
    }

    /// Where `sv_map` is taken to wait out the report, the steps after it must still meet the new game.
    fn await_map(&self, command: &str) {
        let is_late = self.waits_for_maps && command.starts_with("sv_map ");
        let is_in_report =
            || is_late && self.server().with(|state| state.stage()) == GameStage::PostGame;
        (0..REPORT_TICKS).take_while(|_| is_in_report()).for_each(|_| _ = self.tick(1));
    }

    fn tick_between(&self, ticks: u32, [before, after]: [&str; 2], run: impl Fn(&str)) -> u32 {
        run(before);
        let done = self.tick(ticks);
        run(after);
        done
    }

    fn join(&mut self, guest: &Guest) -> Option<()> {
        let Guest { name, team, level, ping, ip, key_hash, is_bot } = guest.clone();
        self.index_of(&name).is_none().then_some(())?;
        let newcomer =
            Newcomer { name: name.clone(), team, level, ping, ip, key_hash, ..Newcomer::default() };
        let server = &self.sim.server;
        let index = if is_bot { server.add_bot(newcomer) } else { server.join(newcomer) }.ok();
        self.cast.extend(index.and_then(|index| {
            Some((name, (index, server.with(|state| state.connection_serial(index))?)))
        }));
        Some(())
    }

    fn act_as(&self, index: PlayerIndex, deed: &Deed, ticks: u32) -> Option<u32> {
        let server = self.server();
        let press = |controls: &[&str], ticks| {
            server.hold(index, Input::named(controls.iter().copied()).unwrap_or_default());
            let done = self.tick(ticks);
            server.hold(index, Input::default());
            done
        };
        match deed {
            Deed::Leave => server.leave(index),
            Deed::Chat(text, channel) => server.chat(index, text, *channel),
            Deed::ChatOnFoot(text) => {
                press(&["action"], Deed::USE_TICKS);
                server.chat(index, text, ChatChannel::Global);
            }
            Deed::Rcon { password, command } => server.rcon(index, password, command),
            Deed::Press(controls) => return Some(press(controls, ticks)),
            Deed::GoTo(place, _) => server.warp(index, *place)?,
            Deed::Use(place, _) => {
                server.warp(index, *place)?;
                self.tick(Deed::USE_TICKS);
                press(&["action"], Deed::USE_TICKS);
            }
            Deed::Approach(other) => {
                let other = self.index_of(other).filter(|&other| other != index)?;
                server.warp(index, server.position(other)? + Deed::BESIDE)?;
                server
                    .part_position(other, BodyPart::Body)
                    .and_then(|chest| server.aim_at(index, chest));
            }
            Deed::AimAt(point) => server.aim_at(index, *point)?,
            Deed::Strike(victim, blow) => self.strike(index, self.index_of(victim)?, *blow)?,
            Deed::Die(accident) => {
                _ = server.position(index).map(|_| server.have_accident(index, *accident))?
            }
            Deed::SwitchTeam => _ = server.request_team_change(index),
        }
        Some(self.tick(ticks))
    }

    fn strike(&self, attacker: PlayerIndex, victim: PlayerIndex, blow: Blow) -> Option<()> {
        let server = self.server();
        server.position(victim)?;
        // Only a grenade comes back to its thrower, and the dead strike no blows.
        let is_possible = match blow {
            Blow::Grenade => true,
            Blow::Backtap => attacker != victim && server.position(attacker).is_some(),
            _ => attacker != victim,
        };
        is_possible.then_some(())?;
        let tag = match blow.tag() {
            Some(path) => Some(self.sim.damage_tag(path)?),
            None => None,
        };
        let hit = Hit { tag, is_backtap: blow == Blow::Backtap, ..Hit::default() };
        match blow {
            Blow::LegWound => server.strike(
                Some(attacker),
                victim,
                Hit { amount: Some(Blow::WOUND_POINTS), part: BodyPart::Legs, ..hit },
            ),
            Blow::HeadShot => {
                _ = server.strike_dead(Some(attacker), victim, Hit { part: BodyPart::Head, ..hit })
            }
            _ => _ = server.strike_dead(Some(attacker), victim, hit),
        }
        Some(())
    }
}

/// The commands that begin and end the two actions which last.
pub const FREE_PLAY: [&str; 2] = ["sim_play *", "sim_hold *"];
pub const FAST_FORWARD: [&str; 2] = ["gamespeed 1", "gamespeed 30"];

pub fn unload_command(script: &Path) -> String {
    format!("lua_unload \"{}\"", script.file_stem().unwrap_or_default().display())
}

fn listener(found: Rc<RefCell<Found>>) -> impl Fn(Record) {
    move |record| {
        let found = &mut *found.borrow_mut();
        if let Output::Finding { finding } = record.output
            && (found.findings.len() < MAX_FINDINGS || finding.severity < Severity::Warning)
            && is_the_scripts(&finding)
            && found.causes.insert(finding.cause())
        {
            found.findings.push(*finding);
        }
    }
}

/// The server's own files are reviewed by themselves, and what the players type is our doing.
fn is_the_scripts(finding: &Finding) -> bool {
    let Some(file) = &finding.location.file else { return !finding.kind.players_can_cause() };
    let is_in_script =
        finding.provenance == Provenance::Compiler || finding.location.event.is_some();
    is_in_script || !has_extension(file.as_ref(), &["txt", "csc"])
}
