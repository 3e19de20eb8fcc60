//! Hands subjects to worker processes, and collects what they send back.

use std::path::PathBuf;
use std::rc::Rc;
use std::time::Duration;

use sappsim_findings::Finding;
use sappsim_report::LineCoverage;
use sappsim_report::replay::Recording;
use sappsim_sim::{Library, Options, files};
use sappsim_workers::{Handler, Job, Worker};
use serde::{Deserialize, Serialize};

use crate::subject::{Context, Subject};
use crate::{Reach, ScriptReport, Sighting, languages};

#[derive(Serialize, Deserialize)]
pub struct CheckJob {
    options: Options,
    subject: Subject,
}

#[derive(Serialize, Deserialize)]
pub enum Progress {
    /// Each replaces the last, so that the parent has something to report if the worker dies.
    SoFar(Results),
    Replay(Recording),
}

#[derive(Default, Serialize, Deserialize)]
pub struct Results {
    pub reach: Reach,
    pub lines: Vec<LineCoverage>,
    pub findings: Vec<Sighting>,
}

impl Job for CheckJob {
    const NAME: &str = "check";
    type Message = Progress;

    fn seed(&self) -> u64 {
        self.options.seed
    }

    fn time_limit(&self) -> Duration {
        self.options.time_limit
    }
}

impl Progress {
    pub fn send(self) {
        sappsim_workers::send::<CheckJob>(self);
    }
}

/// What lets a worker process check scripts.
pub fn handler(library: &Rc<Library>) -> Handler<'_> {
    Handler::new(move |CheckJob { options, subject }| {
        sappsim_lua::set_time_limit(options.time_limit);
        let source = files::read(subject.path()).unwrap_or_default();
        let frontend = languages::frontend(options.language_of(subject.path(), &source));
        frontend.check(Context { library, options: &options, subject: &subject });
    })
}

/// Checks each script by itself, in a worker process. Reports come in the scripts' order.
pub fn check(
    scripts: &[PathBuf],
    options: &Options,
    jobs: usize,
    receive: impl FnMut(ScriptReport),
) {
    let work = |worker: &mut Worker<CheckJob>, script: &PathBuf| {
        run(worker, &CheckJob { options: options.clone(), subject: Subject::of_script(script) })
    };
    sappsim_workers::for_each(scripts, jobs, work, receive);
}

fn run(worker: &mut Worker<CheckJob>, job: &CheckJob) -> ScriptReport {
    let mut results = Results::default();
    let mut recordings = Vec::new();
    let outcome = worker.run(job, |progress| match progress {
        Progress::SoFar(latest) => results = latest,
        Progress::Replay(recording) => recordings.push(recording),
    });
    let path = job.subject.path().display().to_string();
    if let Err(death) = outcome {
        results.findings.push(with_source(*death, &path).into());
    }
    let mut files = results.lines.into_iter();
    ScriptReport {
        reach: results.reach,
        lines: files.next().unwrap_or_default(),
        other_lines: files.collect(),
        recordings,
        ..ScriptReport::new(path, results.findings, &job.options.check)
    }
}

/// A dying worker cannot always say in which file it is, or look the line up.
fn with_source(mut finding: Finding, script: &str) -> Finding {
    let location = &mut finding.location;
    let file = location.file.get_or_insert_with(|| script.into());
    if let (None, Some(line)) = (&location.source, location.line) {
        location.source = source_line(file, line);
    }
    finding
}

fn source_line(file: &str, line: u32) -> Option<String> {
    let text = files::read_text(file.as_ref()).ok()?;
    Some(text.lines().nth(line.checked_sub(1)? as usize)?.trim().into())
}
