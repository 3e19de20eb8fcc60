//! `sappsim test`.

use std::rc::Rc;

use sappsim::reports::{Case, test_annotation};
use sappsim::spec::{self, FileResults, Status, TestResult};
use sappsim::{InputError, Library, Options, Severity, TestOptions};
use serde::Serialize;

use crate::arguments::{Format, Test};
use crate::printing::{self, BAD, CAUTION, GOOD, QUIET, count, plain};
use crate::progress::Progress;
use crate::watch::Snapshot;
use crate::{Exit, debug};

#[derive(Serialize)]
struct Document {
    passed: usize,
    failed: usize,
    pending: usize,
    tests: Vec<TestResult>,
}

pub fn test(arguments: &Test) -> Result<Exit, InputError> {
    if !arguments.watch {
        return test_once(arguments);
    }
    let root = options(arguments)?.1.root;
    let watched = [&arguments.paths[..], &[root, ".".into()]].concat();
    loop {
        let before = Snapshot::of(&watched);
        if let Err(error) = test_once(arguments) {
            printing::error(error);
        }
        printing::aside(format_args!("{QUIET}Waiting for a change. Ctrl-C stops.{QUIET:#}\n"));
        before.await_change(&watched);
    }
}

fn options(arguments: &Test) -> Result<(Rc<Library>, Options), InputError> {
    let mut server = arguments.server.clone();
    // `--tags` names tag folders in every command, and tests' tags in busted.
    let lists: Vec<_> =
        server.tags.extract_if(.., |it| !it.is_dir() && it.components().count() == 1).collect();
    let lists: Vec<_> = lists.iter().map(|list| list.to_string_lossy()).collect();
    let tag = |word: &str| word.trim().trim_start_matches('#').to_owned();
    let (library, mut options) = server.options(None)?;
    options.test = TestOptions {
        filter: arguments.filter.clone(),
        tags: lists.iter().flat_map(|list| list.split(',')).map(tag).collect(),
        excluded_tags: arguments.exclude_tags.iter().map(|word| tag(word)).collect(),
        keeps_transcripts: arguments.verbose,
        measures_coverage: arguments.reports.lcov.is_some(),
    };
    options.records_replay = arguments.reports.replay.is_some();
    Ok((library, options))
}

fn test_once(arguments: &Test) -> Result<Exit, InputError> {
    let (library, options) = options(arguments)?;
    let specs = spec::discover(&arguments.paths)?;
    if specs.is_empty() {
        return Err(InputError::Invalid("no spec to run: a spec's name ends in _spec.lua".into()));
    }
    arguments.reports.prepare()?;
    let specs = arguments.work.own_share(specs);
    let is_human = arguments.output.format == Format::Human;
    let mut tests = Vec::new();
    let mut coverage = Vec::new();
    let mut recordings = Vec::new();
    let debugger = arguments.debugging.debugger();
    // The line of progress would run into the prompt.
    let progress = Progress::start(if debugger.is_some() { 0 } else { specs.len() });
    let mut receive = |mut results: FileResults| {
        if arguments.deny_warnings || options.check.denies_warnings {
            for test in &mut results.tests {
                test.deny_warnings(&options.check.accepted);
            }
        }
        progress.advance(|| {
            if is_human && let Some(first) = results.tests.first() {
                printing::line(&first.file);
                results.tests.iter().for_each(print_result);
            }
        });
        tests.extend(results.tests);
        coverage.extend(results.coverage);
        recordings.extend(results.recordings);
    };
    if let Some(debugger) = &debugger {
        crate::run::exit_on_stall(arguments.output.format, options.seed);
        for file in &specs {
            receive(sappsim_spec::debug(&library, file, None, &options, debugger));
        }
        debug::report_unreached(debugger);
    } else {
        spec::test(&specs, &options, arguments.work.jobs(), receive);
    }
    if tests.is_empty() && !arguments.work.is_sharded() {
        return Err(InputError::Invalid(match &arguments.filter {
            _ if !options.test.tags.is_empty() => {
                format!("no test is left with the tag #{}", options.test.tags.join(" or #"))
            }
            _ if !arguments.exclude_tags.is_empty() => "--exclude-tags has left no test".into(),
            Some(filter) => format!("no test's name holds '{filter}'"),
            None => "the specs hold no test: declare one with it(name, function)".into(),
        }));
    }
    arguments.reports.annotate(tests.iter().filter_map(test_annotation));
    arguments.reports.write(
        tests.iter().map(Case::from).collect(),
        coverage.iter().collect(),
        recordings,
    )?;
    let [passed, failed, pending] = [Status::Passed, Status::Failed, Status::Pending]
        .map(|status| tests.iter().filter(|it| it.status == status).count());
    if is_human {
        printing::line(format_args!(
            "\n{}: {passed} passed, {failed} failed, {pending} pending",
            count(tests.len(), "test")
        ));
    } else {
        printing::json(&Document { passed, failed, pending, tests });
    }
    Ok(Exit::of(failed > 0, false))
}

fn print_result(test: &TestResult) {
    let (style, status) = match test.status {
        Status::Passed => (GOOD, "ok"),
        Status::Failed => (BAD, "FAIL"),
        Status::Pending => (CAUTION, "pending"),
    };
    printing::line(format_args!("  {style}{status}{style:#} {}", plain(&test.name)));
    for line in &test.transcript {
        printing::line(format_args!("    {QUIET}{}{QUIET:#}", plain(line)));
    }
    let message = test.message.as_deref().unwrap_or_default();
    // A script's failure is shown once, in full. One that the test has expected is not shown.
    let cause = test.findings.iter().find(|finding| finding.to_string() == message);
    if !message.is_empty() {
        let place = test.line.map_or(test.file.clone(), |line| format!("{}:{line}", test.file));
        let text = match cause {
            Some(_) => "the server has reported:".into(),
            None => plain(message).replace('\n', "\n    "),
        };
        printing::line(format_args!("    {place}: {text}"));
    }
    let quietly =
        |line: &str| printing::line(format_args!("      {QUIET}{}{QUIET:#}", plain(line)));
    if cause.is_none() {
        test.values.iter().for_each(|it| quietly(&format!("{} = {}", it.name, it.value)));
    }
    if test.traceback.len() > 1 {
        test.traceback.iter().for_each(|frame| quietly(&format!("at {frame}")));
    }
    let warnings =
        test.findings.iter().filter(|&it| it.severity == Severity::Warning && Some(it) != cause);
    for finding in cause.into_iter().chain(warnings) {
        printing::line(format_args!(
            "  {}",
            crate::snippet::render(finding, &[]).replace('\n', "\n  ")
        ));
    }
    if !test.recent.is_empty() {
        printing::line("    Just before:");
        test.recent.iter().for_each(|line| quietly(line));
    }
}
