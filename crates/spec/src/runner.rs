//! A worker's part of `test`: one Lua state for one spec file.

use std::path::Path;
use std::rc::Rc;

use mlua::{BString, Function, Lua, Table};
use sappsim_findings::{Kind, Location};
use sappsim_halo::text::{self, Shown};
use sappsim_lua::inspect::Debugger;
use sappsim_lua::{Drive, Failure, Machine, Sandbox};
use sappsim_sapp::simulated_epoch;
use sappsim_sim::{Library, TestOptions, files};

use crate::bindings::{self, SpecFile};
use crate::job::{Progress, SpecJob};
use crate::journal::Journal;
use crate::parts::{self, Framework};
use crate::{Status, TestResult};

/// For this much of a spec's own memory, one more server may wait to be collected.
const SPEC_BYTES_PER_SERVER: usize = 256 << 10;

/// A spec is contained as scripts are, since it often loads their modules.
struct SpecMachine {
    drive: Drive,
    journal: Rc<Journal>,
    debugger: Option<Rc<Debugger>>,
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

    /// A script's failure is raised in the spec too, and has been stopped for already.
    fn is_worth_stopping_for(&self, _: &[u8]) -> bool {
        !self.journal.has_given_up()
            && self.debugger.as_ref().is_some_and(|it| !it.has_met_failure())
    }
}

/// The run of one spec file.
struct Run<'a> {
    job: &'a SpecJob,
    journal: Rc<Journal>,
    debugger: Option<&'a Rc<Debugger>>,
    send: &'a dyn Fn(Progress),
}

pub fn run(
    library: &Rc<Library>,
    job: &SpecJob,
    debugger: Option<&Rc<Debugger>>,
    send: &dyn Fn(Progress),
) {
    sappsim_lua::set_time_limit(job.options.time_limit);
    library.preload(&job.options);
    let journal = Rc::new(Journal::new(&job.options));
    let run = Run { job, journal: journal.clone(), debugger, send };
    if let Err(failure) = run.run_file(library) {
        let mut result = TestResult::of_whole_file(&job.spec);
        note_failure(&mut result, *failure, &journal);
        send(Progress::Finished(result));
    }
    let Some(coverage) = &journal.coverage else { return };
    let reached = coverage.reached();
    for path in &reached.files {
        // A script that a spec gives in `files` has no source for a report to show.
        let Ok(source) = files::read(path) else { continue };
        let language = job.options.language_of(path, &source);
        if let Some(lines) = language.line_coverage(path, &job.options, &reached) {
            send(Progress::Coverage(lines));
        }
    }
}

impl Run<'_> {
    fn run_file(&self, library: &Rc<Library>) -> Result<(), Box<Failure>> {
        let SpecJob { options, spec, .. } = self.job;
        let (journal, debugger) = (self.journal.clone(), self.debugger.cloned());
        let machine = Rc::new(SpecMachine { drive: Drive::for_host(), journal, debugger });
        let name = spec.shown();
        let sandbox =
            Sandbox::new(machine, &name, options.seed, simulated_epoch(options.seed), None)
                .map_err(internal)?;
        let framework = self.install(&sandbox, library).map_err(internal)?;
        sandbox
            .call_patiently(sandbox.compile(&format!("@{name}"), &self.source()?)?, "the spec")?;
        let tests = self.choose_tests(&framework).map_err(internal)?;
        let mut uncollected_servers = 0;
        for (position, test) in (1..).zip(tests).skip(self.job.tests_done) {
            // Lua's collector does not know how large a server is, so it would let many pile up. But a
            // collection takes time in proportion to the spec's own memory, so it is not done every time.
            uncollected_servers += self.journal.take_server_count();
            if uncollected_servers * SPEC_BYTES_PER_SERVER > sandbox.bytes_in_use() {
                uncollected_servers = 0;
                sandbox.lua.gc_collect().map_err(internal)?;
            }
            let (steps, cleanups) = framework.plan.call(position).map_err(internal)?;
            self.run_test(&sandbox, test, steps, cleanups);
        }
        Ok(())
    }

    fn source(&self) -> Result<Vec<u8>, Box<Failure>> {
        if let Some(text) = &self.job.text {
            return Ok(text.clone().into());
        }
        let source = files::read(&self.job.spec).map_err(internal)?;
        // Unlike a script, a spec is ours to read, so UTF-16 will do.
        Ok(if text::is_utf16(&source) { text::decode_file(&source).into() } else { source })
    }

    fn install(&self, sandbox: &Sandbox, library: &Rc<Library>) -> mlua::Result<Framework> {
        let lua = &sandbox.lua;
        if let Some(debugger) = self.debugger.filter(|_| self.job.text.is_none()) {
            sandbox.attach(debugger)?;
        }
        let folder = self.job.spec.parent().unwrap_or(Path::new(""));
        let file = SpecFile {
            library: library.clone(),
            options: self.job.options.clone(),
            folder: folder.into(),
            journal: self.journal.clone(),
            debugger: self.debugger.cloned(),
        };
        let natives = bindings::natives(lua, file)?;
        natives.set("folder", Path::new(".").join(folder).shown())?;
        let journal = self.journal.clone();
        let give_up =
            move |_: &Lua, reason: BString| Ok(journal.give_up(text::readable(&reason).into()));
        natives.set("give_up", lua.create_function(give_up)?)?;
        let debugger = self.debugger.cloned();
        let expect = move |_: &Lua, expects| {
            Ok(debugger.as_ref().is_some_and(|it| it.expect_failure(expects)))
        };
        natives.set("expect_failure", lua.create_function(expect)?)?;
        parts::install(lua, natives)
    }

    fn choose_tests(&self, framework: &Framework) -> mlua::Result<Vec<TestResult>> {
        let TestOptions { filter, tags, excluded_tags, .. } = self.job.options.test.clone();
        let mut tests = Vec::new();
        for test in framework.choose.call::<Vec<Table>>((filter, tags, excluded_tags))? {
            let name = text::readable(&test.get::<BString>("name")?).into_owned();
            tests.push(TestResult::new(name, &self.job.spec, test.get("line")?));
        }
        Ok(tests)
    }

    fn run_test(
        &self,
        sandbox: &Sandbox,
        mut result: TestResult,
        steps: Vec<Function>,
        cleanups: Vec<Function>,
    ) {
        (self.send)(Progress::Starting(result.clone()));
        self.debugger.inspect(|debugger| debugger.forget_failures());
        let failure_in = |step| {
            let failure = sandbox.call_patiently(step, "the spec").err()?;
            Some((failure, self.journal.recent_lines()))
        };
        let mut first_failure = steps.into_iter().find_map(failure_in);
        // Cleaning up goes on after a failure.
        for cleanup in cleanups {
            let failure = failure_in(cleanup);
            first_failure = first_failure.or(failure);
        }
        if let Some((failure, recent)) = first_failure {
            note_failure(&mut result, *failure, &self.journal);
            if result.status == Status::Failed {
                result.recent = recent;
            }
        }
        self.journal.close_test(&mut result);
        for recording in self.journal.take_recordings(&result) {
            (self.send)(Progress::Replay(recording));
        }
        (self.send)(Progress::Finished(result));
    }
}

fn note_failure(result: &mut TestResult, failure: Failure, journal: &Journal) {
    if let Some(reason) = journal.pending_reason(&failure.message) {
        result.status = Status::Pending;
        result.message = (!reason.is_empty()).then_some(reason);
        return;
    }
    let Location { file, line, traceback, .. } = failure.location;
    result.traceback = traceback;
    result.values = failure.values;
    // A server or a player holds nothing that its user could read.
    result.values.retain(|variable| !variable.value.contains("<userdata>"));
    match (file, line) {
        (Some(file), Some(line)) if file != result.file => {
            result.line = failure.own_line.or(result.line);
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
