//! Hands subjects to worker processes, and collects what they send back.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

use sappsim_findings::{Finding, Kind, Note, NoteKind, Severity};
use sappsim_halo::text::Shown;
use sappsim_lua::Probe;
use sappsim_report::LineCoverage;
use sappsim_report::replay::Recording;
use sappsim_sim::{Library, Options, files};
use sappsim_workers::{Handler, Job, Worker};
use serde::{Deserialize, Serialize};

use crate::subject::{Context, Subject};
use crate::threads::ThreadSets;
use crate::unreached::Obstacle;
use crate::{Reach, ScriptReport, Settings, Sighting, company, languages};

#[derive(Serialize, Deserialize)]
pub struct CheckJob {
    options: Options,
    settings: Settings,
    subject: Subject,
    thread_count: usize,
    /// What the script has reached in the company of its server's others.
    reached_elsewhere: Vec<Probe>,
}

#[derive(Serialize, Deserialize)]
pub enum Message {
    /// Each replaces the last, so that the parent has something to report if the worker dies.
    SoFar(Box<Results>),
    Replay(Recording),
}

#[derive(Default, Serialize, Deserialize)]
pub struct Results {
    pub reach: Reach,
    pub lines: Vec<LineCoverage>,
    pub findings: Vec<Found>,
    pub notes: Vec<Note>,
    /// These three come only with the last results.
    pub obstacles: Vec<Obstacle>,
    pub probes: Vec<Probe>,
    pub spec_to_breakpoint: Option<String>,
    #[serde(skip)]
    pub recordings: Vec<Recording>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Found {
    pub sighting: Sighting,
    /// Findings in one file that have the same are reported as one.
    pub shared_cause: Option<String>,
}

/// Hears how far the check of a script has got. It is called on several threads.
pub type OnProgress<'a> = &'a (dyn Fn(&Path, &Reach) + Sync);

impl Job for CheckJob {
    const NAME: &str = "check";
    type Message = Message;

    fn seed(&self) -> u64 {
        self.options.seed
    }

    fn time_limit(&self) -> Duration {
        self.options.time_limit
    }
}

impl Results {
    /// Adds what the source shows, except where a play has already shown the line to fail.
    /// `None` stands for a source that could not be reviewed.
    pub fn add_slips(&mut self, slips: Option<Vec<Finding>>) {
        let played: Vec<_> = self.findings.iter().map(|it| it.sighting.finding.clone()).collect();
        // The modules that are missing might have defined and used anything.
        if played.iter().any(|it| {
            matches!(it.kind, Kind::MissingFile | Kind::Load | Kind::Syntax | Kind::NativeLibrary)
        }) {
            return;
        }
        let Some(slips) = slips else {
            let message =
                "the source was not searched for slips, since our parser cannot read a file of it"
                    .into();
            self.notes.push(Note { kind: NoteKind::CutShort, message });
            return;
        };
        let shared_cause =
            |slip: &Finding| slip.kind.is_one_for_each_name().then(|| slip.message.clone());
        let has_failed = |slip: &Finding| {
            let place = (&slip.location.file, slip.location.line);
            played.iter().any(|it| {
                (it.severity == Severity::Error
                    || matches!(it.kind, Kind::DependsOnGuess | Kind::BehindSetting))
                    && (&it.location.file, it.location.line) == place
            })
        };
        let shown: Vec<_> =
            slips.iter().filter(|slip| has_failed(slip)).filter_map(shared_cause).collect();
        for slip in slips.into_iter().filter(|slip| !has_failed(slip)) {
            let shared_cause = shared_cause(&slip);
            if shared_cause.as_ref().is_none_or(|cause| !shown.contains(cause)) {
                self.findings.push(Found { sighting: slip.into(), shared_cause });
            }
        }
    }
}

impl Message {
    pub fn send(self) {
        sappsim_workers::send::<CheckJob>(self);
    }
}

/// What lets a worker process check scripts.
pub fn handler(library: &Rc<Library>) -> Handler<'_> {
    let thread_sets = ThreadSets::default();
    Handler::new(move |job: CheckJob| {
        let CheckJob { options, settings, subject, thread_count, reached_elsewhere } = &job;
        sappsim_lua::set_time_limit(options.time_limit);
        let threads = &thread_sets.get(library, *thread_count);
        let source = files::read(subject.path()).unwrap_or_default();
        let frontend = languages::frontend(options.language_of(subject.path(), &source));
        frontend.explore(
            Context { threads, options, settings, subject, megalo: None },
            reached_elsewhere,
        );
        library.forget_made_up_maps();
    })
}

/// Checks each script by itself, in a worker process. Reports come in the scripts' order.
pub fn check(
    scripts: &[PathBuf],
    options: &Options,
    jobs: usize,
    receive: impl FnMut(ScriptReport),
) {
    check_with(scripts, options, &Settings::default(), jobs, &|_, _| {}, receive);
}

/// The same, with `settings`. About `jobs` cores are used, and the reports do not depend on that.
pub fn check_with(
    scripts: &[PathBuf],
    options: &Options,
    settings: &Settings,
    jobs: usize,
    on_progress: OnProgress,
    receive: impl FnMut(ScriptReport),
) {
    let job = |scripts: &[PathBuf], thread_count| CheckJob {
        options: options.clone(),
        settings: settings.clone(),
        subject: Subject { scripts: scripts.into() },
        thread_count,
        reached_elsewhere: Vec::new(),
    };
    let together = &settings.together;
    let mut in_company = Results::default();
    if together.len() > 1 && scripts.iter().any(|script| together.contains(script)) {
        let work = |worker: &mut Worker<CheckJob>, job: &CheckJob| run(worker, job, on_progress);
        sappsim_workers::for_each(&[job(together, jobs)], 1, work, |results| in_company = results);
    }
    let work = |worker: &mut Worker<CheckJob>, script: &PathBuf| {
        let mut job = job(std::slice::from_ref(script), jobs.div_ceil(scripts.len()));
        let is_in_company = together.contains(script);
        if is_in_company {
            job.reached_elsewhere = in_company.probes.clone();
        }
        let mut results = run(worker, &job, on_progress);
        if is_in_company {
            company::add_share(&mut results, script, together, &in_company);
        }
        ScriptReport::of_script(script, results, options, settings)
    };
    sappsim_workers::for_each(scripts, jobs, work, receive);
}

fn run(worker: &mut Worker<CheckJob>, job: &CheckJob, on_progress: OnProgress) -> Results {
    let path = job.subject.path();
    let mut results = Results::default();
    let mut recordings = Vec::new();
    let outcome = worker.run(job, |message| match message {
        Message::SoFar(latest) => {
            on_progress(path, &latest.reach);
            results = *latest;
        }
        Message::Replay(recording) => recordings.push(recording),
    });
    if let Err(death) = outcome {
        let sighting = with_source(*death, &path.shown()).into();
        results.findings.push(Found { sighting, shared_cause: None });
    }
    Results { recordings, ..results }
}

/// A dying worker cannot always say in which file it is, or look the line up.
fn with_source(mut finding: Finding, script: &str) -> Finding {
    let location = &mut finding.location;
    let file = location.file.get_or_insert_with(|| script.into());
    if let (None, Some(line)) = (&location.source, location.line) {
        location.source = files::line_of(file, line);
    }
    finding
}
