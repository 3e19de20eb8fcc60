//! A worker's part of `check`: plays the rounds, and sets aside failures that rest on a guess.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::rc::Rc;

use sappsim_lua::{Coverage, Outline};
use sappsim_sapp::{Cause, Finding, Guess, Halt, InitScripts, Kind, Output, Severity};

use super::play::{self, Round};
use super::{CheckProgress, Reach, Sighting};
use crate::workers::{self, Message};
use crate::{Launch, Library, Options, Sim};

/// A script with more distinct findings in one round is not made clearer by the rest.
const MAX_FINDINGS: usize = 100;

/// What one round has shown.
struct Played {
    findings: Vec<Finding>,
    guesses: Vec<Guess>,
    /// The tick at which the server died, if it did.
    crashed_at: Option<u64>,
}

struct Trial<'a> {
    library: &'a Rc<Library>,
    script: &'a Path,
    coverage: Rc<Coverage>,
    sightings: Vec<Sighting>,
    /// The position in `sightings` of each cause.
    causes: HashMap<Cause, usize>,
}

pub(crate) fn work(library: &Rc<Library>, options: &Options, script: &Path) {
    let outline =
        std::fs::read(script).ok().and_then(|source| Outline::of(&source)).unwrap_or_default();
    let coverage = Rc::new(Coverage::new(script));
    let mut trial =
        Trial { library, script, coverage, sightings: Vec::new(), causes: HashMap::new() };
    trial.report(&outline);
    for round in play::rounds(options) {
        let played = trial.play(&round, None);
        let is_hopeless =
            played.findings.iter().any(|it| matches!(it.kind, Kind::Hang | Kind::Memory));
        trial.judge(&round, played);
        trial.report(&outline);
        if is_hopeless {
            break;
        }
    }
}

impl Trial<'_> {
    fn play(&self, round: &Round, reversed_guess: Option<Guess>) -> Played {
        let findings = Rc::new(RefCell::new((HashSet::new(), Vec::new())));
        let listener = {
            let findings = findings.clone();
            move |record: crate::Record| {
                let (seen, findings) = &mut *findings.borrow_mut();
                if let Output::Finding { finding } = record.output
                    && (findings.len() < MAX_FINDINGS || finding.severity < Severity::Warning)
                    && !is_of_server_file(&finding)
                    && seen.insert(finding.cause())
                {
                    findings.push(*finding);
                }
            }
        };
        let launch = Launch {
            coverage: reversed_guess.is_none().then(|| self.coverage.clone()),
            reversed_guess,
            on_raw_pointer: Some(workers::pointer_listener()),
            init_scripts: InitScripts::Skip,
            ..Launch::new(listener)
        };
        let sim = Sim::new(self.library, &round.options, launch);
        play::play(&sim, round, self.script);
        let crashed_at = (sim.server.halted() == Some(Halt::Crashed)).then(|| sim.server.uptime());
        Played { findings: findings.take().1, guesses: sim.server.guesses.relied_on(), crashed_at }
    }

    fn judge(&mut self, round: &Round, played: Played) {
        let mut replays: Vec<Option<Played>> = played.guesses.iter().map(|_| None).collect();
        for mut finding in played.findings {
            let cause = finding.cause();
            let earlier = self.causes.get(&cause).copied();
            // A failure that one round has excused is still one if another cannot excuse it.
            if earlier.is_some_and(|position| {
                self.sightings[position].finding.kind != Kind::DependsOnGuess
            }) {
                continue;
            }
            let may_rest_on_guess =
                matches!(finding.kind, Kind::LuaError | Kind::Crash | Kind::MissingFile);
            let excuse =
                played.guesses.iter().zip(&mut replays).filter(|_| may_rest_on_guess).find_map(
                    |(&guess, replay)| {
                        replay
                            .get_or_insert_with(|| self.play(round, Some(guess)))
                            .gets_past(&finding)
                            .then_some(guess)
                    },
                );
            if let Some(guess) = excuse {
                let (name, assumption) = (guess.name(), guess.assumption());
                finding.message = format!(
                    "{}; this happens only if our guess '{name}' is right: {assumption}",
                    finding.message
                );
                (finding.kind, finding.severity) = (Kind::DependsOnGuess, Severity::Warning);
            }
            let sighting = Sighting { finding, scenario: Some(round.to_string()) };
            match earlier {
                Some(position) if excuse.is_none() => self.sightings[position] = sighting,
                Some(_) => {}
                None => {
                    self.causes.insert(cause, self.sightings.len());
                    self.sightings.push(sighting);
                }
            }
        }
    }

    fn report(&self, outline: &Outline) {
        let callbacks = self.coverage.callbacks();
        let reach = Reach {
            lines_hit: outline.lines.iter().filter(|&&line| self.coverage.has_run(line)).count(),
            lines_total: outline.lines.len(),
            callbacks_registered: callbacks.iter().map(|it| it.0.name().into()).collect(),
            callbacks_fired: callbacks
                .iter()
                .filter(|it| it.1)
                .map(|it| it.0.name().into())
                .collect(),
        };
        workers::send(&Message::Check(CheckProgress { reach, findings: self.sightings.clone() }));
    }
}

/// The server's own files are reviewed by themselves, and are not the script's fault.
fn is_of_server_file(finding: &Finding) -> bool {
    let is_text_file = |file: &String| file.to_lowercase().ends_with(".txt");
    finding.location.traceback.is_empty()
        && finding.location.file.as_ref().is_some_and(is_text_file)
}

impl Played {
    /// Whether this play has reached the tick of `failure`, and never failed at its line.
    fn gets_past(&self, failure: &Finding) -> bool {
        let place = |finding: &Finding| (finding.location.file.clone(), finding.location.line);
        self.crashed_at.is_none_or(|tick| tick > failure.tick)
            && !self
                .findings
                .iter()
                .any(|other| other.severity < Severity::Warning && place(other) == place(failure))
    }
}
