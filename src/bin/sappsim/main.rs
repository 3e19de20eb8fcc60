//! The `sappsim` command: arguments in, reports and an exit code out.

mod arguments;
mod bench;
mod check;
mod config;
mod debug;
mod diff;
mod dropped;
mod init;
mod options;
mod overrides;
mod printing;
mod progress;
mod reports;
mod run;
mod script_report;
mod serve;
mod snippet;
mod test;
mod watch;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use sappsim::{InputError, workers};

use self::arguments::{Arguments, Command};

/// Lua states and pages of memory come and go by the thousand, and the system's allocator is slow at that.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Callbacks nest deeply, and Windows gives the main thread little stack.
const STACK_SIZE: usize = 64 << 20;

/// How a command ends. The numbers are the exit codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Exit {
    Passed = 0,
    /// A script or a test has failed.
    Failed = 1,
    /// Bad usage, unreadable input, or nothing to run.
    BadInput = 2,
    /// Nothing has failed, but something could not be judged.
    Unsupported = 3,
}

impl Exit {
    fn of(has_failure: bool, has_unsupported: bool) -> Self {
        if has_failure {
            Self::Failed
        } else if has_unsupported {
            Self::Unsupported
        } else {
            Self::Passed
        }
    }
}

fn dispatch(command: Command) -> Result<Exit, InputError> {
    match command {
        Command::Check(arguments) => check::check(&arguments),
        Command::Diff(arguments) => diff::diff(&arguments),
        Command::Test(arguments) => test::test(&arguments),
        Command::Run(arguments) => run::run(&arguments),
        Command::Serve(arguments) => serve::serve(&arguments),
        Command::Bench(arguments) => bench::bench(&arguments),
        Command::Init(arguments) => init::init(&arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "sappsim", &mut script);
            printing::line(String::from_utf8_lossy(&script).trim_end());
            Ok(Exit::Passed)
        }
        Command::Worker => {
            workers::serve(sappsim::MAPS);
            Ok(Exit::Passed)
        }
    }
}

fn main() -> ExitCode {
    let mut words: Vec<_> = wild::args_os().collect();
    let has_only_paths = dropped::are_only_paths(words.get(1..).unwrap_or_default());
    let is_from_explorer = has_only_paths && dropped::has_own_window();
    if has_only_paths && words.len() > 1 {
        if is_from_explorer {
            dropped::enter_root_of(&mut words[1..]);
        }
        words.insert(1, "check".into());
    }
    let code = match Arguments::try_parse_from(words) {
        Ok(arguments) => run_with_room(arguments.command) as u8,
        Err(usage) => {
            _ = usage.print();
            usage.exit_code() as u8
        }
    };
    if is_from_explorer {
        dropped::wait_for_enter();
    }
    ExitCode::from(code)
}

fn run_with_room(command: Command) -> Exit {
    let thread = std::thread::Builder::new().stack_size(STACK_SIZE).spawn(|| dispatch(command));
    let outcome = match thread.map(|thread| thread.join()) {
        Ok(Ok(outcome)) => outcome,
        Ok(Err(panic)) => std::panic::resume_unwind(panic),
        Err(error) => Err(InputError::Invalid(format!("cannot start a thread: {error}"))),
    };
    outcome.unwrap_or_else(|error| {
        printing::error(&error);
        Exit::BadInput
    })
}
