//! `check`: plays each script on servers of its own, and reports its bugs.

mod discover;
mod explore;
mod folder;
mod judge;
mod moves;
mod scenario;
mod shrink;
mod spec_text;
mod stage;
mod vocabulary;

use std::path::{Path, PathBuf};

use sappsim_sapp::{Finding, Kind, Severity};
use serde::{Deserialize, Serialize};

pub use discover::{Skipped, discover, discover_with};
pub(crate) use discover::{files_under, is_spec};
pub use folder::{review_command_scripts, review_server_files, server_folder};
pub(crate) use judge::work;
pub use sappsim_findings::Acceptance;
pub use spec_text::lua_string;
pub(crate) use stage::Subject;

use crate::replay::Recording;
use crate::workers::{self, Job, Message, Worker};
use crate::{CheckOptions, Lines, Options};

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
    #[serde(skip)]
    pub lines: Lines,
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

/// What a worker has so far. Each report replaces the last.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct CheckProgress {
    reach: Reach,
    lines: Lines,
    findings: Vec<Sighting>,
}

/// Checks each script in a worker process. Reports come in the scripts' order.
pub fn check(
    scripts: &[PathBuf],
    options: &Options,
    jobs: usize,
    receive: impl FnMut(ScriptReport),
) {
    let work = |worker: &mut Worker, script: &PathBuf| check_one(worker, script, &options.check);
    workers::for_each(scripts, options, jobs, work, receive);
}

fn check_one(worker: &mut Worker, script: &Path, options: &CheckOptions) -> ScriptReport {
    let (mut progress, mut recordings, path) =
        (CheckProgress::default(), Vec::new(), script.display().to_string());
    let outcome = worker.run(&Job::Check(script.into()), |message| match message {
        Message::Check(latest) => progress = latest,
        Message::Replay(recording) => recordings.push(recording),
        _ => {}
    });
    let CheckProgress { reach, lines, mut findings } = progress;
    if let Err(mut finding) = outcome {
        let location = &mut finding.location;
        let file = location.file.get_or_insert_with(|| path.clone());
        location.source = location.source.take().or_else(|| source_line(file, location.line?));
        findings.push((*finding).into());
    }
    ScriptReport { reach, lines, recordings, ..ScriptReport::new(path, findings, options) }
}

impl ScriptReport {
    fn new(path: String, mut findings: Vec<Sighting>, options: &CheckOptions) -> Self {
        for Sighting { finding, accepted, .. } in &mut findings {
            *accepted =
                options.accepted.iter().find(|it| it.covers(finding)).map(|it| it.reason.clone());
        }
        findings.sort_by_key(|it| {
            (it.accepted.is_some(), it.finding.severity, it.finding.kind == Kind::AfterUnsupported)
        });
        let has = |severity| {
            findings.iter().any(|it| it.accepted.is_none() && it.finding.severity == severity)
        };
        let verdict = match () {
            _ if has(Severity::Error) || (options.denies_warnings && has(Severity::Warning)) => {
                Verdict::Fail
            }
            _ if has(Severity::Unsupported) => Verdict::Unsupported,
            _ => Verdict::Pass,
        };
        Self {
            path,
            verdict,
            reach: Reach::default(),
            findings,
            lines: Lines::default(),
            recordings: Vec::new(),
        }
    }
}

fn source_line(file: &str, line: u32) -> Option<String> {
    let text = crate::files::read_text(file.as_ref()).ok()?;
    Some(text.lines().nth(line.checked_sub(1)? as usize)?.trim().into())
}
