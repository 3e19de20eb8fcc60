//! `check`: plays each script on servers of its own, and reports its bugs.

mod discover;
mod folder;
mod judge;
mod play;

use std::path::{Path, PathBuf};

use sappsim_sapp::{Finding, Kind, Severity};
use serde::{Deserialize, Serialize};

pub use discover::{Skipped, discover};
pub(crate) use discover::{is_spec, lua_files};
pub use folder::{review_server_files, server_folder};
pub(crate) use judge::work;

use crate::Options;
use crate::workers::{self, Job, Message, Worker};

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

/// A finding, and the play in which it was first seen.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Sighting {
    #[serde(flatten)]
    pub finding: Finding,
    pub scenario: Option<String>,
}

/// What a worker has so far. Each report replaces the last.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct CheckProgress {
    reach: Reach,
    findings: Vec<Sighting>,
}

/// Checks each script in a worker process. Reports come in the scripts' order.
pub fn check(
    scripts: &[PathBuf],
    options: &Options,
    jobs: usize,
    receive: impl FnMut(ScriptReport),
) {
    workers::for_each(scripts, options, jobs, |worker, script| check_one(worker, script), receive);
}

fn check_one(worker: &mut Worker, script: &Path) -> ScriptReport {
    let (mut progress, path) = (CheckProgress::default(), script.display().to_string());
    let outcome = worker.run(&Job::Check(script.into()), |message| {
        if let Message::Check(latest) = message {
            progress = latest;
        }
    });
    let CheckProgress { reach, mut findings } = progress;
    if let Err(mut finding) = outcome {
        let location = &mut finding.location;
        let file = location.file.get_or_insert_with(|| path.clone());
        location.source = location.source.take().or_else(|| source_line(file, location.line?));
        findings.push(Sighting { finding: *finding, scenario: None });
    }
    ScriptReport::new(path, reach, findings)
}

impl ScriptReport {
    fn new(path: String, reach: Reach, mut findings: Vec<Sighting>) -> Self {
        findings.sort_by_key(|it| (it.finding.severity, it.finding.kind == Kind::AfterUnsupported));
        let verdict = match findings.first().map(|it| it.finding.severity) {
            Some(Severity::Error) => Verdict::Fail,
            Some(Severity::Unsupported) => Verdict::Unsupported,
            _ => Verdict::Pass,
        };
        Self { path, verdict, reach, findings }
    }
}

fn source_line(file: &str, line: u32) -> Option<String> {
    let text = sappsim_halo::text::decode_file(&std::fs::read(file).ok()?);
    Some(text.lines().nth(line.checked_sub(1)? as usize)?.trim().into())
}
