//! Turns what the plays show into findings: one for each cause, shrunk, and none that rests on a guess.

use std::collections::HashMap;
use std::rc::Rc;

use sappsim_findings::{Evidence, Provenance, Symptom};
use sappsim_lua::{Coverage, Coverages, Outline};
use sappsim_sapp::{Cause, Finding, Guess, Kind, Severity};

use super::explore::{Explorer, gametype};
use super::scenario::Scenario;
use super::shrink::{GRACE_TICKS, shrink};
use super::stage::{Played, Stage, Subject};
use super::vocabulary::Vocabulary;
use super::{CheckProgress, Reach, Sighting, spec_text};
use crate::replay::Recorder;
use crate::workers::{self, Message};
use crate::{Language, Lines, files, megalo};

/// How often a failure that a guess has excused is looked at again, in other plays.
const MAX_HEARINGS: u8 = 3;
/// Past this many, findings are reported as they were met.
const MAX_SHRUNK: usize = 16;

pub(crate) fn work(subject: Subject) {
    let source = files::read(subject.script).unwrap_or_default();
    let coverages = Rc::new(Coverages::default());
    if subject.options.language_of(subject.script, &source) == Language::Lua {
        let outline = Outline::of(&source).unwrap_or_default();
        let judge = Judge::new(subject, outline.lines.iter().copied().collect(), &coverages);
        return Explorer::new(subject, judge, Vocabulary::of(&source, &outline), coverages)
            .run()
            .close();
    }
    let mut options = subject.options.clone();
    options.megalo.places_labels = true;
    let subject = Subject { options: &options, ..subject };
    // The parent has compiled it too, and has refused a side file that cannot be used.
    let Ok(script) = megalo::compile(subject.script, &options.megalo, &files::read) else { return };
    let mut judge = Judge::new(subject, script.code_lines().into_iter().collect(), &coverages);
    gametype::explore(subject, &mut judge, script.has_teams(), &coverages);
    judge.close();
}

struct Case {
    sighting: Sighting,
    /// The shrunk play, if it can be played again quickly.
    scenario: Option<Scenario>,
    hearings: u8,
    /// It only follows from another finding, and is not reported.
    is_consequence: bool,
}

pub struct Judge<'a> {
    subject: Subject<'a>,
    code_lines: Vec<u32>,
    coverage: Rc<Coverage>,
    cases: Vec<Case>,
    by_cause: HashMap<Cause, usize>,
    first_play: Option<Scenario>,
    is_hopeless: bool,
}

impl<'a> Judge<'a> {
    fn new(subject: Subject<'a>, code_lines: Vec<u32>, coverages: &Coverages) -> Self {
        let (coverage, (cases, by_cause)) = (coverages.of(subject.script), Default::default());
        let judge = Self {
            subject,
            code_lines,
            coverage,
            cases,
            by_cause,
            first_play: None,
            is_hopeless: false,
        };
        judge.report();
        judge
    }

    fn close(self) {
        self.report();
        if self.subject.options.records_replay {
            self.record();
        }
    }

    /// Whether further plays could show nothing, or would each run into a limit.
    pub fn is_hopeless(&self) -> bool {
        self.is_hopeless
    }

    pub fn hear(&mut self, played: Played) {
        let mut has_news = self.first_play.is_none();
        self.first_play.get_or_insert_with(|| played.scenario.clone());
        for finding in &played.findings {
            let earlier = self.by_cause.get(&finding.cause()).copied();
            // A failure that one play has excused is still one if another cannot excuse it.
            let hearings = match earlier.map(|position| &self.cases[position]) {
                Some(case)
                    if case.sighting.finding.kind != Kind::DependsOnGuess
                        || case.hearings >= MAX_HEARINGS =>
                {
                    continue;
                }
                case => case.map_or(0, |case| case.hearings),
            };
            let case = Case { hearings: hearings + 1, ..self.examine(finding, &played) };
            match earlier {
                Some(position) => self.cases[position] = case,
                None => {
                    self.by_cause.insert(finding.cause(), self.cases.len());
                    self.cases.push(case);
                }
            }
            has_news = true;
        }
        self.is_hopeless = played.is_runaway() || played.has_failed_to_load;
        if has_news {
            self.report();
        }
    }

    fn examine(&self, finding: &Finding, played: &Played) -> Case {
        if finding.provenance != Provenance::Play || finding.kind.evidence() == Evidence::Nothing {
            return Case {
                sighting: finding.clone().into(),
                scenario: None,
                hearings: 0,
                is_consequence: false,
            };
        }
        let is_bug = finding.kind.evidence() != Evidence::Game;
        let shrunk_count = self.cases.iter().filter(|case| case.scenario.is_some()).count();
        let may_shrink = is_bug && !played.is_runaway() && shrunk_count < MAX_SHRUNK;
        let shrunk = may_shrink.then(|| shrink(self.subject, &played.scenario, finding)).flatten();
        let shortest = shrunk.as_ref().unwrap_or(played);
        let position = shortest.findings.iter().position(|it| it.cause() == finding.cause());
        let mut finding = position.map_or(finding, |position| &shortest.findings[position]).clone();
        let is_consequence = shrunk.is_some()
            && shortest.findings[..position.unwrap_or(0)]
                .iter()
                .any(|it| follows_from(&finding, it));

        let may_rest_on_guess = finding.kind.may_rest_on_guess() && !played.is_runaway();
        let excuses = |&&guess: &&Guess| {
            [shortest, played].iter().all(|it| self.gets_past(&it.scenario, guess, &finding))
        };
        let excuse = shortest.guesses.iter().filter(|_| may_rest_on_guess).find(excuses).copied();
        if let Some(guess) = excuse {
            let (name, assumption) = (guess.name(), guess.assumption());
            finding.message = format!(
                "{}; this happens only if our guess '{name}' is right: {assumption}",
                finding.message
            );
            (finding.kind, finding.severity) = (Kind::DependsOnGuess, Severity::Warning);
        }
        let scenario = &shortest.scenario;
        let web = match (shortest.has_used_web, scenario.has_empty_replies) {
            (false, _) => "",
            (true, false) => ", with web requests failing",
            (true, true) => ", with web requests getting an empty reply",
        };
        let folder = self
            .subject
            .options
            .check
            .spec_folder
            .as_deref()
            .filter(|_| is_bug && excuse.is_none());
        let sighting = Sighting {
            scenario: Some(format!("{scenario}{web}")),
            steps: scenario.steps.iter().filter(|_| is_bug).map(ToString::to_string).collect(),
            spec: folder.map(|folder| spec_text::write(self.subject, shortest, &finding, folder)),
            accepted: None,
            finding,
        };
        Case { sighting, scenario: shrunk.map(|it| it.scenario), hearings: 0, is_consequence }
    }

    /// Whether, with `guess` reversed, the play ends well and never fails at the line of `failure`.
    fn gets_past(&self, scenario: &Scenario, guess: Guess, failure: &Finding) -> bool {
        let mut longer = scenario.clone();
        longer.add_wait(2 * GRACE_TICKS);
        let played = Stage::replay(self.subject, &longer, None, |launch| {
            launch.reversed_guess = Some(guess)
        });
        let place = |finding: &Finding| (finding.location.file.clone(), finding.location.line);
        let fails =
            |other: &Finding| other.severity < Severity::Warning && place(other) == place(failure);
        let has_died_first = played.has_crashed
            && played.findings.last().is_some_and(|crash| crash.tick <= failure.tick);
        !has_died_first && !played.findings.iter().any(fails)
    }

    fn reported(&self) -> impl Iterator<Item = &Case> {
        self.cases.iter().filter(|case| !case.is_consequence)
    }

    fn report(&self) {
        let (callbacks, lines) = (
            self.coverage.callbacks(),
            Lines::of(self.subject.script, &self.code_lines, &self.coverage),
        );
        let reach = Reach {
            lines_hit: lines.hit_count(),
            lines_total: lines.lines.len(),
            callbacks_registered: callbacks.iter().map(|it| it.0.name().into()).collect(),
            callbacks_fired: callbacks
                .iter()
                .filter(|it| it.1)
                .map(|it| it.0.name().into())
                .collect(),
        };
        let findings = self.reported().map(|case| case.sighting.clone()).collect();
        workers::send(&Message::Check(CheckProgress { reach, lines, findings }));
    }

    /// Plays each finding again for the replay or, if there is none, the first play.
    fn record(&self) {
        let script = self.subject.script.display();
        let title = |finding: &Finding| {
            format!("{script}:{} {}", finding.location.line.unwrap_or(0), finding.kind)
        };
        let mut plays: Vec<_> = self
            .reported()
            .filter_map(|case| Some((case.scenario.as_ref()?, title(&case.sighting.finding), true)))
            .collect();
        let first = self.first_play.as_ref().filter(|_| plays.is_empty() && !self.is_hopeless);
        plays.extend(first.map(|scenario| (scenario, format!("{script}, {scenario}"), false)));
        for (scenario, title, has_failed) in plays {
            let recorder = Rc::new(Recorder::default());
            Stage::replay(self.subject, scenario, None, |launch| {
                launch.recorder = Some(recorder.clone())
            });
            workers::send(&Message::Replay(recorder.finish(title, has_failed)));
        }
    }
}

/// An error that cuts the setting up short leaves nils behind, wherever they are then used.
fn follows_from(later: &Finding, earlier: &Finding) -> bool {
    let sets_up = ["OnScriptLoad", "EVENT_GAME_START", "EVENT_PREJOIN", "EVENT_JOIN"];
    [later.kind, earlier.kind] == [Kind::LuaError; 2]
        && matches!(later.symptom, Symptom::NilValue | Symptom::OtherNil)
        && earlier.location.event.as_deref().is_some_and(|event| sets_up.contains(&event))
}
