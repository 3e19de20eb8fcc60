//! What a check gives, and the same for JUnit and GitHub.

use sappsim_findings::{Finding, Kind, Severity};
use sappsim_report::replay::Recording;
use sappsim_report::{Annotation, Case, CaseResult, Level, LineCoverage};
use sappsim_sim::CheckOptions;
use serde::{Deserialize, Serialize};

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
    pub findings: Vec<Sighting>,
    /// Of the file at `path`.
    #[serde(skip)]
    pub lines: LineCoverage,
    /// Of the other files that were played with it.
    #[serde(skip)]
    pub other_lines: Vec<LineCoverage>,
    #[serde(skip)]
    pub recordings: Vec<Recording>,
}

/// How much of a script the play has reached.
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
        Self { finding, scenario: None, steps: Vec::new(), spec: None, accepted: None }
    }
}

impl Sighting {
    /// Each on a line of its own, to follow the message.
    fn numbered_steps(&self) -> String {
        (1..).zip(&self.steps).map(|(number, step)| format!("\n  {number}. {step}")).collect()
    }
}

impl ScriptReport {
    /// Applies the user's acceptances, puts the worst findings first, and gives the verdict.
    pub(crate) fn new(path: String, mut findings: Vec<Sighting>, options: &CheckOptions) -> Self {
        for sighting in &mut findings {
            let acceptance = options.accepted.iter().find(|it| it.covers(&sighting.finding));
            sighting.accepted = acceptance.map(|it| it.reason.clone());
        }
        findings.sort_by_key(|Sighting { finding, accepted, .. }| {
            (accepted.is_some(), finding.severity, finding.kind == Kind::AfterUnsupported)
        });
        Self {
            path,
            verdict: verdict(&findings, options),
            reach: Reach::default(),
            findings,
            lines: LineCoverage::default(),
            other_lines: Vec::new(),
            recordings: Vec::new(),
        }
    }

    /// The coverage of every file that was played.
    pub fn all_lines(&self) -> impl Iterator<Item = &LineCoverage> {
        [&self.lines].into_iter().chain(&self.other_lines)
    }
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
            Verdict::Unsupported => CaseResult::Skipped(worst),
        };
        let describe = |it: &Sighting| format!("{}{}\n", it.finding, it.numbered_steps());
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
        message: &format!("{}{}", finding.message, sighting.numbered_steps()),
    }
    .to_string()
}
