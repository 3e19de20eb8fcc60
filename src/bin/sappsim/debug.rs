//! `--debug` and `--break`: the debugger's terminal.

use std::io::{self, Write};
use std::rc::Rc;

use clap::Args;
use sappsim::check::ScriptReport;
use sappsim::{Library, Options, Severity};
use sappsim_lua::inspect::{Breakpoint, Debugger, Terminal};

use crate::Exit;
use crate::arguments::Format;
use crate::printing::{self, CAUTION, plain};

#[derive(Args)]
pub struct Debugging {
    /// Stop at a failure, with a prompt
    #[arg(long)]
    debug: bool,
    /// Stop at this line too. May be repeated
    #[arg(long = "break", value_name = "FILE:LINE")]
    pub breakpoints: Vec<Breakpoint>,
}

impl Debugging {
    pub fn is_on(&self) -> bool {
        self.debug || !self.breakpoints.is_empty()
    }

    pub fn debugger(&self) -> Option<Rc<Debugger>> {
        self.is_on().then(|| Debugger::new(StandardStreams, self.breakpoints.clone()))
    }
}

/// Plays a script again under the debugger: to a breakpoint, or else to its first failure.
pub fn replay(
    report: &ScriptReport,
    library: &Rc<Library>,
    options: &Options,
    debugger: &Rc<Debugger>,
) {
    let mut failures = report.findings.iter().filter(|it| it.finding.severity == Severity::Error);
    let spec =
        report.spec_to_breakpoint.clone().or_else(|| failures.find_map(|it| it.spec.clone()));
    match (spec, &options.check.spec_folder) {
        (Some(spec), Some(folder)) => {
            crate::run::exit_on_stall(Format::Human, options.seed);
            sappsim_spec::debug(
                library,
                &sappsim_sim::files::normalized(&folder.join("play_spec.lua")),
                Some(spec),
                options,
                debugger,
            );
        }
        _ => printing::aside("There is no failure with steps to stop at."),
    }
    report_unreached(debugger);
}

/// A breakpoint that has never stopped the run would otherwise pass for a line that is sound.
pub fn report_unreached(debugger: &Debugger) {
    for breakpoint in debugger.unreached_breakpoints() {
        printing::aside(format_args!(
            "{CAUTION}warning{CAUTION:#}: --break {breakpoint} was not reached: no code on that line has run"
        ));
    }
}

/// It writes to standard error, which leaves the report by itself on the output.
struct StandardStreams;

impl Terminal for StandardStreams {
    fn read_line(&self) -> Option<String> {
        _ = write!(io::stderr(), "debug> ");
        let mut line = Vec::new();
        let length = io::BufRead::read_until(&mut io::stdin().lock(), b'\n', &mut line).ok()?;
        (length > 0).then(|| sappsim_halo::text::readable(&line).into())
    }

    fn write_line(&self, text: &str) {
        printing::aside(plain(text));
    }

    fn quit(&self) -> ! {
        std::process::exit(Exit::Failed as i32)
    }
}
