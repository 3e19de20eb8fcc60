//! `sappsim run`.

use std::cell::RefCell;
use std::collections::HashSet;
use std::rc::Rc;

use sappsim::replay::{self, Recorder};
use sappsim::{Detail, InputError, Launch, Output, Record, Severity, Sim, files};

use crate::Exit;
use crate::arguments::{Format, Run};
use crate::{printing, reports};

const DEFAULT_SECONDS: f64 = 60.0;

pub fn run(arguments: &Run) -> Result<Exit, InputError> {
    let (library, mut options) = arguments.server.options(Some(&arguments.play))?;
    options.megalo.places_labels = true;
    arguments.scripts.iter().try_for_each(|script| files::read(script).map(drop))?;
    let format = arguments.server.format;
    let detail = if arguments.verbose { Detail::Everything } else { Detail::Console };
    sappsim::set_time_limit(options.time_limit);
    exit_on_stall(format, options.seed);

    let causes = Rc::new(RefCell::new(HashSet::new()));
    let listener = {
        let causes = causes.clone();
        move |record: Record| {
            let is_repeat = matches!(&record.output, Output::Finding { finding } if !causes.borrow_mut().insert(finding.cause()));
            if !is_repeat {
                print(&record, format, detail);
            }
        }
    };
    arguments.replay.iter().try_for_each(|file| reports::write(file, ""))?;
    let recorder = arguments.replay.as_ref().map(|_| Rc::new(Recorder::default()));
    let sim = Sim::new(
        &library,
        &options,
        Launch { recorder: recorder.clone(), ..Launch::new(listener) },
    );
    arguments.scripts.iter().try_for_each(|script| sim.load(script).map(drop))?;
    sim.start_game()?;
    sim.add_bots(options.bots.unwrap_or(0));
    sim.wait(options.seconds.unwrap_or(DEFAULT_SECONDS));
    sim.scripts.unload_all();
    drop(sim);
    if let Some((file, recorder)) = arguments.replay.as_ref().zip(recorder) {
        reports::write(
            file,
            &replay::page(vec![recorder.finish(format!("seed {}", options.seed), false)]),
        )?;
    }

    let has = |severity| causes.borrow().iter().any(|cause| cause.kind.severity() == severity);
    Ok(Exit::of(has(Severity::Error), has(Severity::Unsupported)))
}

/// For people, findings go to standard error, which leaves the console by itself on the output.
fn print(record: &Record, format: Format, detail: Detail) {
    let is_aside = format == Format::Human && matches!(record.output, Output::Finding { .. });
    let print = if is_aside { printing::aside } else { printing::line };
    printing::record(record, format, detail).into_iter().for_each(print);
}

pub fn exit_on_stall(format: Format, seed: u64) {
    sappsim::set_stall_handler(move |stall| {
        let output = Output::Finding { finding: Box::new(sappsim::stall_finding(&stall, seed)) };
        print(&Record { tick: 0, output }, format, Detail::Console);
        std::process::exit(Exit::Failed as i32);
    });
}
