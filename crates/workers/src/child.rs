//! The worker's side: takes jobs, and writes to the parent.

use std::cell::{Cell, RefCell};
use std::io::{self, Write};
use std::process;
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use sappsim_findings::{Finding, Kind, Location};
use serde::Serialize;

use crate::{Envelope, Job};

const HEARTBEAT: Duration = Duration::from_secs(1);

/// The running job's seed, for whichever thread has to end the process.
static SEED: AtomicU64 = AtomicU64::new(0);

/// Under a debugger, jobs are done in the user's own process, which has no parent to write to.
static IS_WORKER: AtomicBool = AtomicBool::new(false);

/// Does the jobs of one type.
pub struct Handler<'a> {
    name: &'static str,
    run: Box<RunJson<'a>>,
}

type RunJson<'a> = dyn Fn(&str) -> serde_json::Result<()> + 'a;

impl<'a> Handler<'a> {
    pub fn new<J: Job>(work: impl Fn(J) + 'a) -> Self {
        let run = move |json: &str| {
            let job: J = serde_json::from_str(json)?;
            SEED.store(job.seed(), Relaxed);
            work(job);
            Ok(())
        };
        Self { name: J::NAME, run: Box::new(run) }
    }
}

/// The worker's whole life: takes jobs until its input ends.
pub fn serve(handlers: &[Handler]) {
    IS_WORKER.store(true, Relaxed);
    std::panic::set_hook(Box::new(|panic| {
        let message =
            format!("sappsim has failed, and not the script; please report this: {panic}");
        exit_with(Finding::new(Kind::Internal, message, Location::default(), 0, 0));
    }));
    for line in io::stdin().lines().map_while(Result::ok) {
        let (name, json) = line.split_once(' ').unwrap_or_default();
        let Some(handler) = handlers.iter().find(|handler| handler.name == name) else { return };
        if (handler.run)(json).is_err() {
            return;
        }
        write(&Envelope::<()>::Done);
    }
}

pub fn send<J: Job>(message: J::Message) {
    write(&Envelope::Message(message));
}

/// Tells the parent why the job cannot go on, and ends the process. The job's seed is filled in.
pub fn exit_with(finding: Finding) -> ! {
    write(&Envelope::<()>::Fatal(Box::new(Finding { seed: SEED.load(Relaxed), ..finding })));
    process::exit(1);
}

/// Tells the parent, now and then, that work is going on.
pub fn heartbeat() {
    thread_local!(static LAST: Cell<Instant> = Cell::new(Instant::now()));
    if LAST.get().elapsed() > HEARTBEAT {
        LAST.set(Instant::now());
        write(&Envelope::<()>::Alive);
    }
}

/// Tells the parent where a script makes raw pointers, in case the process faults through one.
pub fn pointer_listener() -> Rc<dyn Fn(Location)> {
    let last = RefCell::new(None);
    Rc::new(move |location: Location| {
        let is_repeat = last.replace(Some(location.clone())).as_ref() == Some(&location);
        if !is_repeat {
            write(&Envelope::<()>::RawPointer(location));
        }
    })
}

/// A worker whose parent is gone has nothing left to do, and exits.
fn write(envelope: &Envelope<impl Serialize>) {
    if !IS_WORKER.load(Relaxed) {
        return;
    }
    let line = serde_json::to_string(envelope).unwrap_or_default();
    if writeln!(io::stdout().lock(), "{line}").is_err() {
        process::exit(1);
    }
}
