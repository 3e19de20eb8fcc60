//! What a check gives, and the same for JUnit and GitHub.

use std::collections::HashMap;
use std::path::Path;

use sappsim_findings::{Finding, Kind, Location, Note, NoteKind, Severity};
use sappsim_halo::text::Shown;
use sappsim_report::replay::Recording;
use sappsim_report::{Annotation, Case, CaseResult, Level, LineCoverage};
use sappsim_sim::{CheckOptions, Options, files, reason_for_accepting};
use serde::{Deserialize, Serialize};

use crate::Settings;
use crate::job::{Found, Results};
use crate::unreached::Obstacle;

/// A pass that has run a lower percentage of its lines says little.
const THIN_COVERAGE: f64 = 50.0;
const ADVICE: &str = "Give the map, variant or files that the script needs (--map, --variant, --root), \
    name them under [assume] in sappsim.toml, or reach the rest with a spec";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Pass,
    Fail,
    Unsupported,
}

#[derive(Clone, Debug, Serialize)]
pub struct ScriptReport {
    pub path: String,
    pub verdict: Verdict,
    #[serde(flatten)]
    pub reach: Reach,
    /// The script, then each module that it has loaded.
    pub files: Vec<FileReach>,
    pub findings: Vec<Sighting>,
    pub notes: Vec<Note>,
    /// Of the file at `path`.
    #[serde(skip)]
    pub lines: LineCoverage,
    /// Of the other files that were played with it.
    #[serde(skip)]
    pub other_lines: Vec<LineCoverage>,
    #[serde(skip)]
    pub recordings: Vec<Recording>,
    /// A spec of a play that runs one of [`Settings::breakpoints`].
    #[doc(hidden)]
    #[serde(skip)]
    pub spec_to_breakpoint: Option<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct FileReach {
    pub path: String,
    pub lines_hit: usize,
    pub lines_total: usize,
}

/// How much of a script and its modules the play has reached.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Reach {
    /// Of the lines that have code, inside functions.
    pub lines_hit: usize,
    pub lines_total: usize,
    pub callbacks_registered: Vec<String>,
    pub callbacks_fired: Vec<String>,
}

/// A finding, and how to see it again.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Sighting {
    #[serde(flatten)]
    pub finding: Finding,
    /// The other lines of the file at which the same cause shows.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub also_at: Vec<u32>,
    /// The game, and when the script is loaded.
    pub scenario: Option<String>,
    /// What then has to happen, in words.
    pub steps: Vec<String>,
    /// The text of a spec that does the same, if one has been asked for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub spec: Option<String>,
    /// The reason for which the user has accepted it, so that it does not count.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub accepted: Option<String>,
}

impl From<Finding> for Sighting {
    fn from(finding: Finding) -> Self {
        Self {
            finding,
            also_at: Vec::new(),
            scenario: None,
            steps: Vec::new(),
            spec: None,
            accepted: None,
        }
    }
}

impl Reach {
    /// Of a script with no lines that count, all have run.
    pub fn percentage(&self) -> f64 {
        if self.lines_total == 0 {
            100.0
        } else {
            100.0 * self.lines_hit as f64 / self.lines_total as f64
        }
    }
}

impl Sighting {
    /// Such as "also at lines 8, 9".
    pub fn other_lines(&self) -> Option<String> {
        let lines: Vec<_> = self.also_at.iter().map(u32::to_string).collect();
        let noun = if lines.len() == 1 { "line" } else { "lines" };
        (!lines.is_empty()).then(|| format!("also at {noun} {}", lines.join(", ")))
    }

    /// The other lines and the steps, each on a line of its own, to follow the message.
    fn details(&self) -> String {
        let steps = (1..).zip(&self.steps).map(|(number, step)| format!("{number}. {step}"));
        self.other_lines().into_iter().chain(steps).map(|line| format!("\n  {line}")).collect()
    }
}

impl ScriptReport {
    /// Of a file that is only read.
    pub(crate) fn new(path: String, findings: Vec<Sighting>, options: &CheckOptions) -> Self {
        let found = findings.into_iter().map(|sighting| Found { sighting, shared_cause: None });
        let findings = judge(found.collect(), options);
        Self {
            path,
            verdict: verdict(&findings, options),
            reach: Reach::default(),
            files: Vec::new(),
            findings,
            notes: Vec::new(),
            lines: LineCoverage::default(),
            other_lines: Vec::new(),
            recordings: Vec::new(),
            spec_to_breakpoint: None,
        }
    }

    pub(crate) fn of_script(
        script: &Path,
        results: Results,
        options: &Options,
        settings: &Settings,
    ) -> Self {
        let Options { check: options, seed, .. } = options;
        let path = script.shown();
        let mut notes = results.notes;
        let mut found = results.findings;
        if !settings.is_pedantic {
            let pedantic = found.extract_if(.., |it| it.sighting.finding.is_pedantic).collect();
            notes.extend(judge(pedantic, options).iter().filter_map(note_of_gap));
        }
        let would_pass = verdict(&judge(found.clone(), options), options) == Verdict::Pass;
        let shortfall = match settings.min_coverage {
            Some(least) if results.reach.percentage() < least => {
                Some((Kind::LowCoverage, format!(", under the {least} % that is asked for")))
            }
            _ if would_pass && results.reach.percentage() < THIN_COVERAGE => {
                Some((Kind::Unreached, String::new()))
            }
            _ => None,
        };
        if let Some((kind, remark)) = shortfall {
            let Reach { lines_hit, lines_total, .. } = results.reach;
            let headline = format!("only {lines_hit} of {lines_total} lines have run{remark}");
            let finding = too_little_reached(kind, headline, &results.obstacles, &path, *seed);
            found.push(Found { sighting: finding.into(), shared_cause: None });
        }
        let findings = judge(found, options);
        let file_reach = |file: &LineCoverage| FileReach {
            path: file.path.clone(),
            lines_hit: file.hit_count(),
            lines_total: file.lines.len(),
        };
        let files = results.lines.iter().map(file_reach).collect();
        let mut lines = results.lines.into_iter();
        Self {
            path,
            verdict: verdict(&findings, options),
            reach: results.reach,
            files,
            findings,
            notes,
            lines: lines.next().unwrap_or_default(),
            other_lines: lines.collect(),
            recordings: results.recordings,
            spec_to_breakpoint: results.spec_to_breakpoint,
        }
    }

    /// The coverage of every file that was played.
    pub fn all_lines(&self) -> impl Iterator<Item = &LineCoverage> {
        [&self.lines].into_iter().chain(&self.other_lines)
    }
}

/// Applies the user's acceptances, makes one finding of each shared cause, and puts the worst first.
fn judge(found: Vec<Found>, options: &CheckOptions) -> Vec<Sighting> {
    let mut findings = Vec::<Sighting>::new();
    let mut positions = HashMap::new();
    for Found { mut sighting, shared_cause } in found {
        let finding = &sighting.finding;
        sighting.accepted = reason_for_accepting(finding, &options.accepted);
        if let (Some(cause), Some(line)) = (shared_cause, finding.location.line) {
            let key =
                (finding.kind, finding.location.file.clone(), sighting.accepted.clone(), cause);
            let position = *positions.entry(key).or_insert(findings.len());
            if let Some(first) = findings.get_mut(position) {
                if first.finding.location.line != Some(line) && !first.also_at.contains(&line) {
                    first.also_at.push(line);
                    first.also_at.sort_unstable();
                }
                continue;
            }
        }
        findings.push(sighting);
    }
    findings.sort_by_key(|Sighting { finding, accepted, .. }| {
        (accepted.is_some(), finding.severity, finding.kind == Kind::AfterUnsupported)
    });
    findings
}

/// What is not simulated is said even where the warning is left out.
fn note_of_gap(Sighting { finding, accepted, .. }: &Sighting) -> Option<Note> {
    if finding.kind != Kind::UnmodelledMemory || accepted.is_some() {
        return None;
    }
    Some(Note { kind: NoteKind::UnmodelledWrite, message: finding.message.clone() })
}

/// It points at the condition that most lines wait for.
fn too_little_reached(
    kind: Kind,
    headline: String,
    obstacles: &[Obstacle],
    script: &str,
    seed: u64,
) -> Finding {
    let location = match obstacles.first() {
        Some(Obstacle { file, line, .. }) => Location {
            file: Some(file.clone()),
            line: Some(*line),
            source: files::line_of(file, *line),
            ..Location::default()
        },
        None => Location { file: Some(script.into()), ..Location::default() },
    };
    let mut lines = vec![headline];
    lines.extend(obstacles.iter().map(Obstacle::to_string));
    lines.push(ADVICE.into());
    Finding::new(kind, lines.join("\n"), location, 0, seed)
}

fn verdict(findings: &[Sighting], options: &CheckOptions) -> Verdict {
    let has = |severity| {
        findings.iter().any(|it| it.accepted.is_none() && it.finding.severity == severity)
    };
    if has(Severity::Error) || (options.denies_warnings && has(Severity::Warning)) {
        Verdict::Fail
    } else if has(Severity::Unsupported) {
        Verdict::Unsupported
    } else {
        Verdict::Pass
    }
}

impl From<&ScriptReport> for Case {
    fn from(report: &ScriptReport) -> Self {
        let worst = report.findings.first().map(|it| it.finding.to_string()).unwrap_or_default();
        let result = match report.verdict {
            Verdict::Pass => CaseResult::Passed,
            Verdict::Fail => CaseResult::Failed(worst),
            Verdict::Unsupported => CaseResult::Error(worst),
        };
        let describe = |it: &Sighting| format!("{}{}\n", it.finding, it.details());
        let details = report.findings.iter().map(describe).collect();
        Self { suite: "sappsim check".into(), name: report.path.clone(), result, details }
    }
}

/// The lines that make GitHub show a script's findings beside its source.
pub fn script_annotations(report: &ScriptReport) -> impl Iterator<Item = String> {
    report.findings.iter().filter(|it| it.accepted.is_none()).map(annotation)
}

fn annotation(sighting: &Sighting) -> String {
    let finding = &sighting.finding;
    let level = match finding.severity {
        Severity::Error => Level::Error,
        Severity::Warning => Level::Warning,
        Severity::Unsupported => Level::Notice,
    };
    Annotation {
        level,
        file: finding.location.file.as_deref(),
        line: finding.location.line,
        title: &format!("sappsim: {}", finding.kind),
        message: &format!("{}{}", finding.message, sighting.details()),
    }
    .to_string()
}
