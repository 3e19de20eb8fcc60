//! A worker's part of `test`: one Lua state for one spec file.

use std::path::Path;
use std::rc::Rc;

use mlua::{Function, Table};
use sappsim_halo::text;
use sappsim_lua::{Drive, Failure, Machine, OWN_CHUNK, Outline, Sandbox};
use sappsim_sapp::Kind;

use super::session::Journal;
use super::{SpecProgress, Status, TestResult, bindings};
use crate::workers::{self, Message};
use crate::{Language, Library, Lines, Options, files, megalo};

/// What `pending` raises inside a test.
const PENDING: &str = "pending: ";

/// For this much of a spec's own memory, one more server may wait to be collected.
const SPEC_BYTES_PER_SERVER: usize = 256 << 10;

/// A spec is contained as scripts are, since it often loads their modules.
struct SpecMachine {
    drive: Drive,
    journal: Rc<Journal>,
}

impl Machine for SpecMachine {
    fn drive(&self) -> &Drive {
        &self.drive
    }

    fn seconds(&self) -> f64 {
        0.0
    }

    fn print(&self, line: &[u8]) {
        self.journal.add_line(format!("[spec] {}", text::readable(line)));
    }

    fn exit(&self) -> String {
        "a spec cannot call os.exit".into()
    }

    fn unsupported(&self, _: Kind, message: String) {
        self.journal.fail(message);
    }
}

pub(crate) fn work(library: &Rc<Library>, options: &Options, spec: &Path, first: usize) {
    library.foresee(options);
    let journal = Rc::new(Journal::new(options));
    if let Err(failure) = run_file(library, options, spec, first, &journal) {
        let mut result = TestResult::new(spec.display().to_string(), spec, None);
        fail(&mut result, *failure);
        workers::send(&Message::Spec(SpecProgress::Finished(result)));
    }
    // A script that a spec gives in `files` has no source for a report to show.
    for (path, coverage) in journal.coverage.iter().flat_map(|all| all.all()) {
        let Ok(source) = files::read(&path) else { continue };
        let code_lines: Option<Vec<_>> = match options.language_of(&path, &source) {
            Language::Lua => Outline::of(&source).map(|it| it.lines.into_iter().collect()),
            Language::Megalo => {
                let script = megalo::compile(&path, &Default::default(), &files::read);
                script.ok().map(|it| it.code_lines().into_iter().collect())
            }
        };
        code_lines
            .inspect(|lines| workers::send(&Message::Lines(Lines::of(&path, lines, &coverage))));
    }
}

fn run_file(
    library: &Rc<Library>,
    options: &Options,
    spec: &Path,
    first: usize,
    journal: &Rc<Journal>,
) -> Result<(), Box<Failure>> {
    let machine = Rc::new(SpecMachine { drive: Drive::for_host(), journal: journal.clone() });
    let sandbox = Sandbox::new(
        machine,
        &spec.display().to_string(),
        options.seed,
        sappsim_sapp::simulated_epoch(options.seed),
        None,
    )
    .map_err(failure_of)?;
    let lua = &sandbox.lua;
    let folder = spec.parent().unwrap_or(Path::new(""));
    let load = |source| lua.load(source).set_name(OWN_CHUNK);
    let (choose, plan): (Function, Function) = (|| {
        load(include_str!("assertions.lua")).exec()?;
        let natives = bindings::natives(lua, library, options, folder, journal)?;
        let shared: mlua::MultiValue = load(include_str!("sim.lua")).call(natives)?;
        load(include_str!("scene.lua")).call::<()>(shared)?;
        load(include_str!("framework.lua"))
            .call((Path::new(".").join(folder).to_string_lossy(), PENDING))
    })()
    .map_err(failure_of)?;

    let source = files::read(spec).map_err(failure_of)?;
    // Unlike a script, a spec is ours to read, so UTF-16 will do.
    let source = if text::is_utf16(&source) { text::decode_file(&source).into() } else { source };
    sandbox
        .call_patiently(sandbox.compile(&format!("@{}", spec.display()), &source)?, "the spec")?;
    let chosen = choose_tests(&choose, options, spec).map_err(failure_of)?;
    let mut servers = 0;
    for (position, test) in (1..).zip(chosen).skip(first) {
        // Servers are far larger than Lua's collector knows, and each that waits pushes the next out
        // of the processor's cache. But a collection takes as long as the spec is large.
        servers += journal.take_server_count();
        if servers * SPEC_BYTES_PER_SERVER > lua.used_memory() {
            servers = 0;
            lua.gc_collect().map_err(failure_of)?;
        }
        run_test(&sandbox, test, plan.call(position).map_err(failure_of)?, journal);
    }
    Ok(())
}

fn choose_tests(
    choose: &Function,
    options: &Options,
    spec: &Path,
) -> mlua::Result<Vec<TestResult>> {
    let chosen: Table = choose.call(options.test.filter.as_deref())?;
    let tests = chosen.sequence_values::<Table>().map(|test| {
        let test = test?;
        let name = text::readable(&test.get::<mlua::BString>("name")?).into_owned();
        Ok(TestResult::new(name, spec, test.get("line")?))
    });
    tests.collect()
}

fn run_test(
    sandbox: &Sandbox,
    mut result: TestResult,
    (steps, cleanups): (Vec<Function>, Vec<Function>),
    journal: &Journal,
) {
    workers::send(&Message::Spec(SpecProgress::Starting(result.clone())));
    let run = |step| sandbox.call_patiently(step, "the spec").map(drop);
    let outcome = steps.into_iter().try_for_each(run);
    // Cleaning up goes on after a failure, but the first failure is the one to tell of.
    if let Err(failure) = cleanups.into_iter().map(run).fold(outcome, Result::and) {
        fail(&mut result, *failure);
    }
    journal.close_test(&mut result);
    journal.take_recordings(&result).into_iter().for_each(|it| workers::send(&Message::Replay(it)));
    workers::send(&Message::Spec(SpecProgress::Finished(result)));
}

fn fail(result: &mut TestResult, failure: Failure) {
    if let Some(reason) = failure.message.strip_prefix(PENDING) {
        (result.status, result.message) =
            (Status::Pending, Some(reason.to_owned()).filter(|it| !it.is_empty()));
        return;
    }
    let is_own_file = failure.location.file.as_ref().is_none_or(|file| *file == result.file);
    let place = failure.location.file.zip(failure.location.line).filter(|_| !is_own_file);
    result.status = Status::Failed;
    result.line = failure.location.line.filter(|_| is_own_file).or(result.line);
    result.message = Some(
        place.map(|(file, line)| format!("{file}:{line}: ")).unwrap_or_default() + &failure.message,
    );
}

fn failure_of(error: impl ToString) -> Box<Failure> {
    Box::new(Failure::new(Kind::Internal, error.to_string(), Default::default()))
}
