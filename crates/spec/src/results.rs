//! What tests give, and the same for JUnit and GitHub.

use std::path::Path;

use sappsim_findings::{Acceptance, Finding, Severity, Variable};
use sappsim_halo::text::Shown;
use sappsim_report::replay::Recording;
use sappsim_report::{Annotation, Case, CaseResult, Level, LineCoverage};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Passed,
    Failed,
    Pending,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TestResult {
    /// The names of its `describe` blocks and its own, joined by spaces.
    pub name: String,
    pub status: Status,
    /// Why it has failed or is pending.
    pub message: Option<String>,
    pub file: String,
    /// The line that has failed, else the one at which the test starts.
    pub line: Option<u32>,
    /// Everything that its servers have found, warnings and expected failures included.
    pub findings: Vec<Finding>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub transcript: Vec<String>,
    /// Of a failed test: the calls that have led to the failure, the innermost first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub traceback: Vec<String>,
    /// The locals and upvalues of the line that has failed.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub values: Vec<Variable>,
    /// The last things that its servers had printed and done by then.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub recent: Vec<String>,
}

/// What one spec file has given.
#[derive(Default)]
pub struct FileResults {
    pub tests: Vec<TestResult>,
    pub coverage: Vec<LineCoverage>,
    pub recordings: Vec<Recording>,
}

impl TestResult {
    pub(crate) fn new(name: String, file: &Path, line: Option<u32>) -> Self {
        Self {
            name,
            status: Status::Passed,
            message: None,
            file: file.shown(),
            line,
            findings: Vec::new(),
            transcript: Vec::new(),
            traceback: Vec::new(),
            values: Vec::new(),
            recent: Vec::new(),
        }
    }

    /// For what goes wrong outside any test.
    pub(crate) fn of_whole_file(file: &Path) -> Self {
        Self::new(file.shown(), file, None)
    }

    pub(crate) fn fail(&mut self, message: String) {
        self.status = Status::Failed;
        self.message = Some(message);
    }

    /// Fails a test that has passed with a warning, unless the warning is accepted.
    pub fn deny_warnings(&mut self, accepted: &[Acceptance]) {
        let counts = |finding: &&Finding| {
            finding.severity == Severity::Warning
                && sappsim_sim::reason_for_accepting(finding, accepted).is_none()
        };
        if self.status == Status::Passed
            && let Some(warning) = self.findings.iter().find(counts)
        {
            self.fail(warning.to_string());
        }
    }
}

impl From<&TestResult> for Case {
    fn from(test: &TestResult) -> Self {
        let message = test.message.clone().unwrap_or_default();
        let result = match test.status {
            Status::Passed => CaseResult::Passed,
            Status::Failed => CaseResult::Failed(message),
            Status::Pending => CaseResult::Skipped(message),
        };
        let details = test.findings.iter().map(|finding| format!("{finding}\n")).collect();
        Self { suite: test.file.clone(), name: test.name.clone(), result, details }
    }
}

/// The line that makes GitHub show a failed test beside its source.
pub fn test_annotation(test: &TestResult) -> Option<String> {
    if test.status != Status::Failed {
        return None;
    }
    let annotation = Annotation {
        level: Level::Error,
        file: Some(&test.file),
        line: test.line,
        title: &test.name,
        message: test.message.as_deref()?,
    };
    Some(annotation.to_string())
}
