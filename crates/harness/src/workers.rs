//! Runs jobs in re-executed copies of this program, so that no script can take the run down.
//!
//! Parent and worker exchange one JSON value a line, over the worker's standard input and output.

use std::io::{self, BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{self, Child, Command, Stdio};
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use sappsim_sapp::{Finding, Kind, Location};
use serde::{Deserialize, Serialize};

use crate::check::{self, CheckProgress};
use crate::replay::Recording;
use crate::spec::{self, SpecProgress};
use crate::{Embedded, Library, Lines, Options};

/// The hidden subcommand that makes the program a worker.
pub const SUBCOMMAND: &str = "__worker";

/// A worker that has said nothing for the time limit and this much more is stuck.
const SILENCE: Duration = Duration::from_secs(20);
const HEARTBEAT: Duration = Duration::from_secs(1);

#[derive(Serialize, Deserialize)]
pub(crate) enum Job {
    Check(PathBuf),
    /// A spec file's tests, from this one on.
    Spec {
        path: PathBuf,
        first: usize,
    },
}

#[derive(Serialize, Deserialize)]
pub(crate) enum Message {
    Check(CheckProgress),
    Spec(SpecProgress),
    Replay(Recording),
    /// The lines of a script that a spec has run.
    Lines(Lines),
    Alive,
    RawPointer(Location),
    /// The worker is about to exit, for this reason.
    Fatal(Finding),
    Done,
}

/// Sends a message to the parent. A worker whose parent is gone has nothing left to do.
pub(crate) fn send(message: &Message) {
    let line = serde_json::to_string(message).unwrap_or_default();
    if writeln!(io::stdout().lock(), "{line}").is_err() {
        process::exit(1);
    }
}

/// Tells the parent, now and then, that work is going on.
pub(crate) fn heartbeat() {
    thread_local!(static LAST: std::cell::Cell<Instant> = std::cell::Cell::new(Instant::now()));
    if LAST.get().elapsed() > HEARTBEAT {
        LAST.set(Instant::now());
        send(&Message::Alive);
    }
}

/// Tells the parent where raw pointers are made, once for each run of them at one line.
pub(crate) fn pointer_listener() -> std::rc::Rc<dyn Fn(Location)> {
    let last = std::cell::RefCell::new(None);
    std::rc::Rc::new(move |location: Location| {
        if last.replace(Some(location.clone())).as_ref() != Some(&location) {
            send(&Message::RawPointer(location));
        }
    })
}

/// The worker's whole life: takes jobs until its input ends.
pub fn serve(embedded: Embedded) {
    static SEED: AtomicU64 = AtomicU64::new(0);
    sappsim_lua::set_stall_handler(|stall| {
        send(&Message::Fatal(crate::stall_finding(&stall, SEED.load(Relaxed))));
        process::exit(1);
    });
    std::panic::set_hook(Box::new(|panic| {
        let message =
            format!("sappsim has failed, and not the script; please report this: {panic}");
        send(&Message::Fatal(Finding::new(
            Kind::Internal,
            message,
            Location::default(),
            0,
            SEED.load(Relaxed),
        )));
        process::exit(1);
    }));
    let library = Library::with_unchanging_folders(embedded);
    for line in io::stdin().lines().map_while(Result::ok) {
        let Ok((options, job)) = serde_json::from_str::<(Options, Job)>(&line) else { return };
        SEED.store(options.seed, Relaxed);
        sappsim_lua::set_time_limit(options.time_limit);
        match job {
            Job::Check(path) => {
                check::work(check::Subject { library: &library, options: &options, script: &path })
            }
            Job::Spec { path, first } => spec::work(&library, &options, &path, first),
        }
        send(&Message::Done);
    }
}

/// The parent's end of one worker, which is started again whenever it has died.
pub(crate) struct Worker<'a> {
    options: &'a Options,
    process: Option<(Child, Receiver<Message>)>,
}

impl Worker<'_> {
    /// Runs a job. If the worker does not live through it, returns the finding that says why.
    pub fn run(&mut self, job: &Job, mut listen: impl FnMut(Message)) -> Result<(), Box<Finding>> {
        let finding = |kind, message, location| {
            Box::new(Finding::new(kind, message, location, 0, self.options.seed))
        };
        let internal = |error: io::Error| {
            finding(
                Kind::Internal,
                format!("cannot run a worker process: {error}"),
                Location::default(),
            )
        };
        let (mut child, messages) = self.process.take().map_or_else(spawn, Ok).map_err(internal)?;
        let line =
            serde_json::to_string(&(self.options, job)).map_err(|error| internal(error.into()))?;
        // If this fails the worker has died, which the loop below finds out and explains.
        child.stdin.as_mut().map(|input| writeln!(input, "{line}"));

        let (mut pointer, deadline) = (None, self.options.time_limit + SILENCE);
        let cause = loop {
            match messages.recv_timeout(deadline) {
                Ok(Message::Done) => {
                    self.process = Some((child, messages));
                    return Ok(());
                }
                Ok(Message::Fatal(fatal)) => break Box::new(fatal),
                Ok(Message::RawPointer(location)) => pointer = Some(location),
                Ok(other) => listen(other),
                Err(RecvTimeoutError::Timeout) => {
                    break finding(
                        Kind::Hang,
                        format!("nothing happened for {deadline:?}: a real server would be frozen"),
                        Location::default(),
                    );
                }
                Err(RecvTimeoutError::Disconnected) => {
                    let status = child
                        .wait()
                        .map_or_else(|error| error.to_string(), |status| status.to_string());
                    let hint = if pointer.is_some() {
                        "probably through the pointer made here"
                    } else {
                        "as it can through ffi"
                    };
                    break finding(
                        Kind::Crash,
                        format!("the process died ({status}), {hint}"),
                        pointer.unwrap_or_default(),
                    );
                }
            }
        };
        // Both fail only if it has exited already.
        _ = (child.kill(), child.wait());
        Err(cause)
    }
}

impl Drop for Worker<'_> {
    fn drop(&mut self) {
        if let Some((mut child, _)) = self.process.take() {
            _ = (child.kill(), child.wait());
        }
    }
}

fn spawn() -> io::Result<(Child, Receiver<Message>)> {
    let mut command = Command::new(std::env::current_exe()?);
    let mut child = command.arg(SUBCOMMAND).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let output = BufReader::new(child.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?);
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        let mut messages = output
            .lines()
            .map_while(Result::ok)
            .filter_map(|line| serde_json::from_str(&line).ok());
        messages.try_for_each(|message| sender.send(message).map_err(drop))
    });
    Ok((child, receiver))
}

/// Does `work` for each item on up to `jobs` workers, and hands over the results in the items' order.
pub(crate) fn for_each<T: Sync, R: Send>(
    items: &[T],
    options: &Options,
    jobs: usize,
    work: impl Fn(&mut Worker, &T) -> R + Sync,
    mut receive: impl FnMut(R),
) {
    let (next, (sender, results)) = (AtomicUsize::new(0), mpsc::channel());
    thread::scope(|scope| {
        for _ in 0..jobs.max(1).min(items.len()) {
            let (sender, next, work) = (sender.clone(), &next, &work);
            scope.spawn(move || {
                let mut worker = Worker { options, process: None };
                let positions = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
                for (position, item) in
                    positions.map_while(|position| Some((position, items.get(position)?)))
                {
                    _ = sender.send((position, work(&mut worker, item)));
                }
            });
        }
        drop(sender);
        let (mut early, mut wanted) = (std::collections::HashMap::new(), 0);
        for (position, result) in results {
            early.insert(position, result);
            while let Some(result) = early.remove(&wanted) {
                receive(result);
                wanted += 1;
            }
        }
    });
}
