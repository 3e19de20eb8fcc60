//! Turns what the plays show into findings: one for each cause, shrunk, and none that rests on a guess.

mod consequences;
mod guesses;
mod shrink;

use std::collections::HashMap;
use std::rc::Rc;

use sappsim_findings::{Cause, Evidence, Finding, Kind, Provenance};
use sappsim_sim::Recorder;

use crate::Sighting;
use crate::coverage::SubjectCoverage;
use crate::job::{Progress, Results};
use crate::play::{Played, Runner, Scenario, Watch, spec_text};
use crate::subject::Context;

/// In how many plays a failure is examined, as long as a guess excuses it in each.
const MAX_EXAMINATIONS: u8 = 3;
/// Only a subject's first findings are shrunk. The rest are reported as they were met.
const MAX_SHRUNK: usize = 16;

/// What is known of one cause.
struct Entry {
    sighting: Sighting,
    shrunk: Option<Scenario>,
    examinations: u8,
    /// It only follows from another finding, and is not reported.
    is_consequence: bool,
}

pub struct Triage<'a> {
    context: Context<'a>,
    coverage: &'a SubjectCoverage,
    entries: Vec<Entry>,
    positions: HashMap<Cause, usize>,
    first_play: Option<Scenario>,
    is_hopeless: bool,
}

impl<'a> Triage<'a> {
    pub fn new(context: Context<'a>, coverage: &'a SubjectCoverage) -> Self {
        let triage = Self {
            context,
            coverage,
            entries: Vec::new(),
            positions: HashMap::new(),
            first_play: None,
            is_hopeless: false,
        };
        triage.send_results();
        triage
    }

    /// Whether further plays could show nothing, or would each run into a limit.
    pub fn is_hopeless(&self) -> bool {
        self.is_hopeless
    }

    pub fn add(&mut self, played: Played) {
        let mut has_news = self.first_play.is_none();
        self.first_play.get_or_insert_with(|| played.scenario.clone());
        for finding in &played.findings {
            has_news |= self.add_finding(finding, &played);
        }
        self.is_hopeless = played.is_runaway() || played.has_failed_to_load;
        if has_news {
            self.send_results();
        }
    }

    pub fn finish(self) {
        self.send_results();
        if self.context.options.records_replay {
            self.send_replays();
        }
    }

    /// Says whether the results have changed.
    fn add_finding(&mut self, finding: &Finding, played: &Played) -> bool {
        let Some(&position) = self.positions.get(&finding.cause()) else {
            self.positions.insert(finding.cause(), self.entries.len());
            self.entries.push(self.examine(finding, played));
            return true;
        };
        // A failure that a guess has excused in one play still counts if none does in another.
        let earlier = &self.entries[position];
        let is_excused = earlier.sighting.finding.kind == Kind::DependsOnGuess;
        if !is_excused || earlier.examinations >= MAX_EXAMINATIONS {
            return false;
        }
        let examinations = earlier.examinations + 1;
        self.entries[position] = Entry { examinations, ..self.examine(finding, played) };
        true
    }

    fn examine(&self, finding: &Finding, played: &Played) -> Entry {
        let evidence = finding.kind.evidence();
        if finding.provenance != Provenance::Play || evidence == Evidence::Nothing {
            let sighting = finding.clone().into();
            return Entry { sighting, shrunk: None, examinations: 1, is_consequence: false };
        }
        let shrunk = self.shrink(finding, played);
        let shortest = shrunk.as_ref().unwrap_or(played);
        let position = shortest.position_of(&finding.cause()).unwrap_or(0);
        let earlier = &shortest.findings[..position];
        let mut finding = shortest.findings[position].clone();
        let is_consequence =
            shrunk.is_some() && earlier.iter().any(|it| consequences::follows_from(&finding, it));
        let excuse = guesses::excuse(self.context, &finding, shortest, played);
        if let Some(guess) = excuse {
            finding = guesses::depending_on(guess, finding);
        }

        let mut sighting = Sighting { scenario: Some(describe_game(shortest)), ..finding.into() };
        if evidence != Evidence::Game {
            sighting.steps = shortest.scenario.steps.iter().map(ToString::to_string).collect();
            if let (Some(folder), None) = (&self.context.options.check.spec_folder, excuse) {
                sighting.spec =
                    Some(spec_text::write(self.context, shortest, &sighting.finding, folder));
            }
        }
        Entry { sighting, shrunk: shrunk.map(|it| it.scenario), examinations: 1, is_consequence }
    }

    fn shrink(&self, finding: &Finding, played: &Played) -> Option<Played> {
        let shrunk_count = self.entries.iter().filter(|entry| entry.shrunk.is_some()).count();
        let is_wanted = finding.kind.evidence() == Evidence::ShortestSteps;
        if !is_wanted || played.is_runaway() || shrunk_count >= MAX_SHRUNK {
            return None;
        }
        shrink::shrink(self.context, &played.scenario, finding.cause())
    }

    fn reported(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(|entry| !entry.is_consequence)
    }

    fn send_results(&self) {
        let results = Results {
            reach: self.coverage.reach(),
            lines: self.coverage.lines(),
            findings: self.reported().map(|entry| entry.sighting.clone()).collect(),
        };
        Progress::SoFar(results).send();
    }

    /// Records the play of each shrunk finding or, if there is none, the first play.
    fn send_replays(&self) {
        let script = self.context.subject.path().display();
        let mut has_sent = false;
        for entry in self.reported() {
            let Some(scenario) = &entry.shrunk else { continue };
            let finding = &entry.sighting.finding;
            let line = finding.location.line.unwrap_or(0);
            self.send_replay(scenario, format!("{script}:{line} {}", finding.kind), true);
            has_sent = true;
        }
        if !has_sent
            && !self.is_hopeless
            && let Some(scenario) = &self.first_play
        {
            self.send_replay(scenario, format!("{script}, {scenario}"), false);
        }
    }

    fn send_replay(&self, scenario: &Scenario, title: String, has_failed: bool) {
        let recorder = Rc::new(Recorder::default());
        let watch = Watch { recorder: Some(recorder.clone()), ..Watch::default() };
        Runner::replay(self.context, scenario, watch);
        Progress::Replay(recorder.finish(title, has_failed)).send();
    }
}

fn describe_game(played: &Played) -> String {
    let scenario = &played.scenario;
    if !played.has_used_web {
        return scenario.to_string();
    }
    let web = if scenario.has_empty_replies { "getting an empty reply" } else { "failing" };
    format!("{scenario}, with web requests {web}")
}
