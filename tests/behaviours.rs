//! The Lua tests: a folder for each behaviour, the specs of the API and the game, and the examples.

use std::path::Path;
use std::sync::LazyLock;

use sappsim_sapp::call_log;

use crate::support::{REPOSITORY, Ran, assert_file_holds, run, sappsim_command, sappsim_in};

pub struct SpecRun {
    ran: Ran,
    /// A line for each function, command and variable that the specs have used.
    pub call_log: String,
}

/// The one run of `tests/specs`, which several tests look at.
pub static SPEC_RUN: LazyLock<SpecRun> = LazyLock::new(|| {
    let log = tempfile::NamedTempFile::new().unwrap();
    let mut command = sappsim_command(REPOSITORY, "test tests/specs");
    let ran = run(command.env(call_log::FILE_VARIABLE, log.path()));
    SpecRun { ran, call_log: std::fs::read_to_string(log).unwrap() }
});

#[test]
fn each_behaviour_gives_its_transcript() {
    let folders: Vec<_> =
        Path::new(REPOSITORY).join("tests/behaviours").read_dir().unwrap().collect();
    assert!(!folders.is_empty());
    for folder in folders {
        let folder = folder.unwrap().path();
        let ran = sappsim_in(&folder, "test --verbose scenario_spec.lua");
        assert_eq!(ran.code, 0, "{}", ran.stdout);
        assert_file_holds(&folder.join("expected.txt"), &ran.stdout);
    }
}

#[track_caller]
fn assert_specs_pass(ran: &Ran) {
    let all_but_passes: Vec<_> =
        ran.stdout.lines().filter(|line| !line.starts_with("  ok")).collect();
    assert_eq!(ran.code, 0, "{}{}", all_but_passes.join("\n"), ran.stderr);
}

#[test]
fn the_specs_pass() {
    assert_specs_pass(&SPEC_RUN.ran);
}

#[test]
fn the_examples_pass_their_specs() {
    assert_specs_pass(&sappsim_in(REPOSITORY, "test scripts"));
}

#[test]
fn the_examples_give_no_finding() {
    let report = sappsim_in(REPOSITORY, "check scripts --format json").json();
    assert_eq!(report["passed"], 6);
    for script in report["scripts"].as_array().unwrap() {
        assert_eq!(script["findings"], serde_json::json!([]), "{}", script["path"]);
    }
}
