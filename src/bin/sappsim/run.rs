//! `sappsim run`.

use std::cell::RefCell;
use std::collections::HashSet;
use std::rc::Rc;

use sappsim::replay::{self, Recorder};
use sappsim::{Detail, InputError, Launch, Output, Record, Severity, Sim, files};
use sappsim_findings::Cause;
use sappsim_lua::inspect::Inspection;

use crate::Exit;
use crate::arguments::{Format, Run};
use crate::{debug, printing, reports};

const DEFAULT_SECONDS: f64 = 60.0;

pub fn run(arguments: &Run) -> Result<Exit, InputError> {
    let (library, mut options) = arguments.server.options(Some(&arguments.play))?;
    options.megalo.places_labels = true;
    for script in &arguments.scripts {
        files::read(script)?;
    }
    let format = arguments.output.format;
    let detail = if arguments.verbose { Detail::Everything } else { Detail::Console };
    sappsim::set_time_limit(options.time_limit);
    exit_on_stall(format, options.seed);

    let shown = Rc::new(RefCell::new(ShownFindings::default()));
    let listener = {
        let shown = shown.clone();
        move |record: Record| {
            if !shown.borrow_mut().is_repeat(&record) {
                print(&record, format, detail);
            }
        }
    };
    if let Some(file) = &arguments.replay {
        reports::write(file, "")?;
    }
    let recorder = arguments.replay.as_ref().map(|_| Rc::new(Recorder::default()));
    let debugger = arguments.debugging.debugger();
    let inspection = Inspection { debugger: debugger.clone(), ..Inspection::default() };
    let launch = Launch { recorder: recorder.clone(), inspection, ..Launch::new(listener) };
    let sim = Sim::new(&library, &options, launch);
    for script in &arguments.scripts {
        sim.load(script)?;
    }
    sim.start_game()?;
    sim.add_bots(options.bots.unwrap_or(0));
    sim.wait(options.seconds.unwrap_or(DEFAULT_SECONDS));
    sim.scripts.unload_all();
    drop(sim);
    debugger.as_deref().inspect(|debugger| debug::report_unreached(debugger));
    if let (Some(file), Some(recorder)) = (&arguments.replay, recorder) {
        let recording = recorder.finish(format!("seed {}", options.seed), false);
        reports::write(file, &replay::page(vec![recording]))?;
    }

    let shown = shown.borrow();
    Ok(Exit::of(shown.has(Severity::Error), shown.has(Severity::Unsupported)))
}

/// The causes that a running server has shown. Each is printed only once.
#[derive(Default)]
pub struct ShownFindings(HashSet<Cause>);

impl ShownFindings {
    /// Notes the record, if it is a finding.
    pub fn is_repeat(&mut self, record: &Record) -> bool {
        let Output::Finding { finding } = &record.output else { return false };
        !self.0.insert(finding.cause())
    }

    fn has(&self, severity: Severity) -> bool {
        self.0.iter().any(|cause| cause.kind.severity() == severity)
    }
}

/// For people, findings go to standard error, which leaves the console by itself on the output.
fn print(record: &Record, format: Format, detail: Detail) {
    let Some(text) = printing::record(record, format, detail) else { return };
    if format == Format::Human && matches!(record.output, Output::Finding { .. }) {
        printing::aside(text);
    } else {
        printing::line(text);
    }
}

pub fn exit_on_stall(format: Format, seed: u64) {
    sappsim::set_stall_handler(move |stall| {
        let output = Output::Finding { finding: Box::new(sappsim::stall_finding(&stall, seed)) };
        print(&Record { tick: 0, output }, format, Detail::Console);
        std::process::exit(Exit::Failed as i32);
    });
}
