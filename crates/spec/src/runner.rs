//! A worker's part of `test`: one Lua state for one spec file.

use std::path::Path;
use std::rc::Rc;

use mlua::{BString, Function, MultiValue, Table};
use sappsim_findings::{Kind, Location};
use sappsim_halo::text;
use sappsim_lua::{Drive, Failure, Machine, OWN_CHUNK, Sandbox};
use sappsim_sapp::simulated_epoch;
use sappsim_sim::{Library, files};

use crate::bindings::{self, SpecFile};
use crate::job::{Progress, SpecJob};
use crate::journal::Journal;
use crate::{Status, TestResult};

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

/// The two functions that `framework.lua` gives.
struct Framework {
    /// Takes the filter, and gives the tests that pass it.
    choose: Function,
    /// Takes a chosen test's position, and gives its steps and its clean-ups.
    plan: Function,
}

pub fn run(library: &Rc<Library>, job: &SpecJob) {
    sappsim_lua::set_time_limit(job.options.time_limit);
    library.preload(&job.options);
    let journal = Rc::new(Journal::new(&job.options));
    if let Err(failure) = run_file(library, job, &journal) {
        let mut result = TestResult::of_whole_file(&job.spec);
        note_failure(&mut result, *failure, &journal);
        Progress::Finished(result).send();
    }
    let Some(coverage) = &journal.coverage else { return };
    let reached = coverage.reached();
    for path in &reached.files {
        // A script that a spec gives in `files` has no source for a report to show.
        let Ok(source) = files::read(path) else { continue };
        let language = job.options.language_of(path, &source);
        if let Some(lines) = language.line_coverage(path, &job.options, &reached) {
            Progress::Coverage(lines).send();
        }
    }
}

fn run_file(
    library: &Rc<Library>,
    job: &SpecJob,
    journal: &Rc<Journal>,
) -> Result<(), Box<Failure>> {
    let SpecJob { options, spec, .. } = job;
    let machine = Rc::new(SpecMachine { drive: Drive::for_host(), journal: journal.clone() });
    let name = spec.display().to_string();
    let sandbox = Sandbox::new(machine, &name, options.seed, simulated_epoch(options.seed), None)
        .map_err(internal)?;
    let file = SpecFile {
        library: library.clone(),
        options: options.clone(),
        folder: spec.parent().unwrap_or(Path::new("")).into(),
        journal: journal.clone(),
    };
    let framework = install_framework(&sandbox, file).map_err(internal)?;

    let source = files::read(spec).map_err(internal)?;
    // Unlike a script, a spec is ours to read, so UTF-16 will do.
    let source = if text::is_utf16(&source) { text::decode_file(&source).into() } else { source };
    sandbox.call_patiently(sandbox.compile(&format!("@{name}"), &source)?, "the spec")?;
    let tests = choose_tests(&framework, job).map_err(internal)?;
    let mut uncollected_servers = 0;
    for (position, test) in (1..).zip(tests).skip(job.tests_done) {
        // Lua's collector does not know how large a server is, so it would let many pile up. But a
        // collection takes time in proportion to the spec's own memory, so it is not done every time.
        uncollected_servers += journal.take_server_count();
        if uncollected_servers * SPEC_BYTES_PER_SERVER > sandbox.lua.used_memory() {
            uncollected_servers = 0;
            sandbox.lua.gc_collect().map_err(internal)?;
        }
        let (steps, cleanups) = framework.plan.call(position).map_err(internal)?;
        run_test(&sandbox, test, steps, cleanups, journal);
    }
    Ok(())
}

fn install_framework(sandbox: &Sandbox, file: SpecFile) -> mlua::Result<Framework> {
    let lua = &sandbox.lua;
    let load = |source| lua.load(source).set_name(OWN_CHUNK);
    let module_folder = Path::new(".").join(&file.folder).to_string_lossy().into_owned();
    let journal = file.journal.clone();
    let give_up = lua.create_function(move |_, reason: BString| {
        Ok(journal.give_up(text::readable(&reason).into_owned()))
    })?;
    load(include_str!("assertions.lua")).exec()?;
    let shared: MultiValue = load(include_str!("sim.lua")).call(bindings::natives(lua, file)?)?;
    load(include_str!("scene.lua")).call::<()>(shared)?;
    let (choose, plan) = load(include_str!("framework.lua")).call((module_folder, give_up))?;
    Ok(Framework { choose, plan })
}

fn choose_tests(framework: &Framework, job: &SpecJob) -> mlua::Result<Vec<TestResult>> {
    let chosen: Vec<Table> = framework.choose.call(job.options.test.filter.as_deref())?;
    let mut tests = Vec::new();
    for test in chosen {
        let name = text::readable(&test.get::<BString>("name")?).into_owned();
        tests.push(TestResult::new(name, &job.spec, test.get("line")?));
    }
    Ok(tests)
}

fn run_test(
    sandbox: &Sandbox,
    mut result: TestResult,
    steps: Vec<Function>,
    cleanups: Vec<Function>,
    journal: &Journal,
) {
    Progress::Starting(result.clone()).send();
    let failure_in = |step| sandbox.call_patiently(step, "the spec").err();
    let mut first_failure = steps.into_iter().find_map(failure_in);
    // Cleaning up goes on after a failure.
    for cleanup in cleanups {
        let failure = failure_in(cleanup);
        first_failure = first_failure.or(failure);
    }
    if let Some(failure) = first_failure {
        note_failure(&mut result, *failure, journal);
    }
    journal.close_test(&mut result);
    for recording in journal.take_recordings(&result) {
        Progress::Replay(recording).send();
    }
    Progress::Finished(result).send();
}

fn note_failure(result: &mut TestResult, failure: Failure, journal: &Journal) {
    if let Some(reason) = journal.pending_reason(&failure.message) {
        result.status = Status::Pending;
        result.message = (!reason.is_empty()).then_some(reason);
        return;
    }
    let Location { file, line, .. } = failure.location;
    match (file, line) {
        (Some(file), Some(line)) if file != result.file => {
            result.fail(format!("{file}:{line}: {}", failure.message));
        }
        _ => {
            result.line = line.or(result.line);
            result.fail(failure.message);
        }
    }
}

fn internal(error: impl ToString) -> Box<Failure> {
    Box::new(Failure::new(Kind::Internal, error.to_string(), Location::default()))
}
