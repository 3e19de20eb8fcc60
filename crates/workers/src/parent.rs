//! The parent's side: starts workers, hands out the jobs, and explains a worker's death.

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use sappsim_findings::{Finding, Kind, Location};

use crate::{Envelope, Job, SUBCOMMAND};

/// A worker is stuck once it has been silent for the job's time limit and this much more.
const EXTRA_SILENCE: Duration = Duration::from_secs(20);

/// Does `work` for each item on up to `worker_count` workers. The results come in the items' order.
pub fn for_each<J: Job, T: Sync, R: Send>(
    items: &[T],
    worker_count: usize,
    work: impl Fn(&mut Worker<J>, &T) -> R + Sync,
    mut receive: impl FnMut(R),
) {
    let next = AtomicUsize::new(0);
    let (sender, results) = mpsc::channel();
    thread::scope(|scope| {
        for _ in 0..worker_count.max(1).min(items.len()) {
            let sender = sender.clone();
            let (next, work) = (&next, &work);
            scope.spawn(move || {
                let mut worker = Worker { process: None };
                loop {
                    let position = next.fetch_add(1, Relaxed);
                    let Some(item) = items.get(position) else { return };
                    _ = sender.send((position, work(&mut worker, item)));
                }
            });
        }
        drop(sender);
        let mut waiting = HashMap::new();
        let mut wanted = 0;
        for (position, result) in results {
            waiting.insert(position, result);
            while let Some(result) = waiting.remove(&wanted) {
                receive(result);
                wanted += 1;
            }
        }
    });
}

/// One worker. Its process is started when it is first needed, and again after it has died.
pub struct Worker<J: Job> {
    process: Option<Process<J>>,
}

impl<J: Job> Worker<J> {
    /// Runs a job. If the worker does not live through it, returns the finding that says why.
    pub fn run(&mut self, job: &J, listen: impl FnMut(J::Message)) -> Result<(), Box<Finding>> {
        let mut process = self.start(job).map_err(|error| {
            let message = format!("cannot run a worker process: {error}");
            finding(job, Kind::Internal, message, Location::default())
        })?;
        process.follow(job, listen)?;
        self.process = Some(process);
        Ok(())
    }

    fn start(&mut self, job: &J) -> io::Result<Process<J>> {
        let mut process = self.process.take().map_or_else(Process::spawn, Ok)?;
        let json = serde_json::to_string(job)?;
        if let Some(input) = &mut process.child.stdin {
            // If this fails the worker has died, which `follow` finds out and explains.
            _ = writeln!(input, "{} {json}", J::NAME);
        }
        Ok(process)
    }
}

struct Process<J: Job> {
    child: Child,
    output: Receiver<Envelope<J::Message>>,
}

impl<J: Job> Process<J> {
    fn spawn() -> io::Result<Self> {
        let mut command = Command::new(std::env::current_exe()?);
        command.arg(SUBCOMMAND).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.spawn()?;
        let stdout = BufReader::new(child.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?);
        let (sender, output) = mpsc::channel::<Envelope<J::Message>>();
        thread::spawn(move || {
            for line in stdout.lines().map_while(Result::ok) {
                let Ok(envelope) = serde_json::from_str(&line) else { continue };
                if sender.send(envelope).is_err() {
                    return;
                }
            }
        });
        Ok(Self { child, output })
    }

    /// Passes the job's messages on until it is done.
    fn follow(&mut self, job: &J, mut listen: impl FnMut(J::Message)) -> Result<(), Box<Finding>> {
        let patience = job.time_limit() + EXTRA_SILENCE;
        let mut last_pointer = None;
        loop {
            match self.output.recv_timeout(patience) {
                Ok(Envelope::Message(message)) => listen(message),
                Ok(Envelope::Alive) => {}
                Ok(Envelope::RawPointer(location)) => last_pointer = Some(location),
                Ok(Envelope::Fatal(finding)) => return Err(finding),
                Ok(Envelope::Done) => return Ok(()),
                Err(RecvTimeoutError::Timeout) => {
                    let message =
                        format!("nothing happened for {patience:?}: a real server would be frozen");
                    return Err(finding(job, Kind::Hang, message, Location::default()));
                }
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(self.explain_death(job, last_pointer));
                }
            }
        }
    }

    fn explain_death(&mut self, job: &J, last_pointer: Option<Location>) -> Box<Finding> {
        let status = match self.child.wait() {
            Ok(status) => status.to_string(),
            Err(error) => error.to_string(),
        };
        let hint = match last_pointer {
            Some(_) => "probably through the pointer made here",
            None => "as it can through ffi",
        };
        let message = format!("the process died ({status}), {hint}");
        finding(job, Kind::Crash, message, last_pointer.unwrap_or_default())
    }
}

impl<J: Job> Drop for Process<J> {
    fn drop(&mut self) {
        // These fail only if it has exited already.
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

fn finding(job: &impl Job, kind: Kind, message: String, location: Location) -> Box<Finding> {
    Box::new(Finding::new(kind, message, location, 0, job.seed()))
}
