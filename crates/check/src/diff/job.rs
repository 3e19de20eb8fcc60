//! Hands pairs of scripts to worker processes, and collects what they send back.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;
use std::{fs, io};

use sappsim_findings::Severity;
use sappsim_halo::text::Shown;
use sappsim_report::replay::Recording;
use sappsim_sim::{Language, Library, Options, files};
use sappsim_workers::{Handler, Job, Worker};
use serde::{Deserialize, Serialize};

use super::{Both, Comparison, Difference, DifferenceKind, Outcome, Pair, Side, session};
use crate::subject::{Context, Subject};
use crate::threads::ThreadSets;
use crate::{ScriptReport, Settings, Sighting, check_with};

#[derive(Serialize, Deserialize)]
pub struct DiffJob {
    options: Both<Options>,
    settings: Settings,
    subjects: Both<Subject>,
    thread_count: usize,
}

#[derive(Serialize, Deserialize)]
pub enum Message {
    Done(Box<Comparison>),
    Replay(Recording),
}

impl Job for DiffJob {
    const NAME: &str = "diff";
    type Message = Message;

    fn seed(&self) -> u64 {
        self.options.new.seed
    }

    fn time_limit(&self) -> Duration {
        self.options.new.time_limit
    }
}

impl Message {
    pub fn send(self) {
        sappsim_workers::send::<DiffJob>(self);
    }
}

/// What lets a worker process compare scripts.
pub fn handler(library: &Rc<Library>) -> Handler<'_> {
    let thread_sets = ThreadSets::default();
    Handler::new(move |job: DiffJob| {
        let DiffJob { options, settings, subjects, thread_count } = &job;
        sappsim_lua::set_time_limit(options.new.time_limit);
        let threads = &thread_sets.get(library, *thread_count);
        let context = |side| Context {
            threads,
            options: &options[side],
            settings,
            subject: &subjects[side],
            megalo: None,
        };
        Message::Done(Box::new(session::run(Both::from_fn(context)))).send();
        library.forget_made_up_maps();
    })
}

/// Compares each pair in a worker process. The results come in the pairs' order, and do not depend on `jobs`.
pub fn compare(
    pairs: &[Pair],
    options: &Both<Options>,
    settings: &Settings,
    jobs: usize,
    receive: impl FnMut(Comparison),
) {
    let added: Vec<_> = (pairs.iter())
        .filter_map(|pair| if let Pair::Added(script) = pair { Some(script.clone()) } else { None })
        .collect();
    let mut checks = HashMap::new();
    check_with(&added, &options.new, settings, jobs, &|_, _| {}, |report| {
        checks.insert(report.path.clone(), report);
    });
    let work = |worker: &mut Worker<DiffJob>, pair: &Pair| {
        let path = pair.path().shown();
        let job = |scripts: Both<&Path>| DiffJob {
            options: options.clone(),
            settings: settings.clone(),
            subjects: Both::from_fn(|side| Subject { scripts: vec![scripts[side].into()] }),
            thread_count: jobs.div_ceil(pairs.len()),
        };
        let comparison = match pair {
            Pair::Added(_) => of_added(checks[&path].clone()),
            Pair::Removed(_) => different(vec![Difference::of_kind(DifferenceKind::RemovedScript)]),
            Pair::Kept(scripts) if is_megalo(scripts, &options.new) => {
                unjudged("diff does not compare Megalo scripts".into())
            }
            Pair::Kept(scripts) => under_one_name(scripts, |scripts| run(worker, &job(scripts)))
                .unwrap_or_else(|error| unjudged(format!("cannot copy the old version: {error}"))),
        };
        Comparison { path, ..comparison }
    };
    sappsim_workers::for_each(pairs, jobs, work, receive);
}

fn is_megalo(scripts: &Both<PathBuf>, options: &Options) -> bool {
    Side::BOTH.into_iter().any(|side| {
        let source = files::read(&scripts[side]).unwrap_or_default();
        options.language_of(&scripts[side], &source) == Language::Megalo
    })
}

/// SAPP knows a script by its file's name, so the old version is played under the new one's.
fn under_one_name(
    scripts: &Both<PathBuf>,
    compare: impl FnOnce(Both<&Path>) -> Comparison,
) -> io::Result<Comparison> {
    let Both { old, new } = scripts;
    if old.file_name() == new.file_name() {
        return Ok(compare(Both { old, new }));
    }
    let folder = tempfile::tempdir()?;
    let copy = folder.path().join(new.file_name().unwrap_or_default());
    fs::copy(old, &copy)?;
    let mut comparison = compare(Both { old: &copy, new });
    comparison.rename_files(&copy.shown(), &old.shown());
    Ok(comparison)
}

fn run(worker: &mut Worker<DiffJob>, job: &DiffJob) -> Comparison {
    let mut comparison = Comparison::default();
    let mut recordings = Vec::new();
    let outcome = worker.run(job, |message| match message {
        Message::Done(done) => comparison = *done,
        Message::Replay(recording) => recordings.push(recording),
    });
    match outcome {
        Ok(()) => Comparison { recordings, ..comparison },
        Err(death) => unjudged(format!("one of the versions has ended the comparison: {death}")),
    }
}

/// All its failures are new.
fn of_added(report: ScriptReport) -> Comparison {
    let mut differences = Vec::new();
    for Sighting { finding, scenario, steps, spec, accepted, .. } in report.findings {
        let kind = match finding.severity {
            Severity::Error if accepted.is_none() => DifferenceKind::NewFailure,
            Severity::Error | Severity::Unsupported => DifferenceKind::NewFinding,
            Severity::Warning => continue,
        };
        differences.push(Difference {
            finding: Some(finding),
            scenario,
            steps,
            spec,
            ..Difference::of_kind(kind)
        });
    }
    differences.push(Difference::of_kind(DifferenceKind::AddedScript));
    let files = report.files.into_iter().map(|it| it.path).collect();
    Comparison { files, recordings: report.recordings, ..different(differences) }
}

fn different(differences: Vec<Difference>) -> Comparison {
    Comparison { outcome: Outcome::Different, differences, ..Comparison::default() }
}

fn unjudged(note: String) -> Comparison {
    Comparison { outcome: Outcome::Unjudged, notes: vec![note], ..Comparison::default() }
}
