//! `sappsim test`.

use sappsim_harness::spec::{self, Status, TestResult};
use sappsim_harness::{InputError, Severity};
use serde::Serialize;

use crate::Exit;
use crate::arguments::{Format, Test};
use crate::printing::{self, BAD, CAUTION, GOOD, QUIET, count, plain};

#[derive(Serialize)]
struct Document {
    passed: usize,
    failed: usize,
    pending: usize,
    tests: Vec<TestResult>,
}

pub fn test(arguments: &Test) -> Result<Exit, InputError> {
    let (_, options) = arguments.server.options(None)?;
    let specs = spec::discover(&arguments.paths)?;
    if specs.is_empty() {
        return Err(InputError::Invalid("no spec to run: a spec's name ends in _spec.lua".into()));
    }
    let (is_human, mut tests) = (arguments.server.format == Format::Human, Vec::new());
    spec::test(
        &arguments.work.own_share(specs),
        &options,
        arguments.work.jobs(),
        arguments.verbose,
        |results| {
            if is_human {
                results.first().inspect(|first| printing::line(&first.file));
                results.iter().for_each(print_result);
            }
            tests.extend(results);
        },
    );
    if tests.is_empty() && !arguments.work.is_sharded() {
        return Err(InputError::Invalid(
            "the specs hold no test: declare one with it(name, function)".into(),
        ));
    }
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
        let text = cause
            .map_or(plain(message).replace('\n', "\n    "), |_| "the server has reported:".into());
        printing::line(format_args!("    {place}: {text}"));
    }
    let warnings = test.findings.iter().filter(|finding| finding.severity == Severity::Warning);
    for finding in cause.into_iter().chain(warnings) {
        printing::line(format_args!(
            "  {}",
            printing::finding(finding, None).replace('\n', "\n  ")
        ));
    }
}
