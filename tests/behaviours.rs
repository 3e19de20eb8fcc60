//! The Lua tests: a folder for each behaviour, the specs of the API and the game, and the examples.

use std::path::Path;

use crate::support::{REPOSITORY, assert_file_holds, sappsim_in};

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
fn assert_specs_pass(folder: &str) {
    let ran = sappsim_in(REPOSITORY, &format!("test {folder}"));
    let all_but_passes: Vec<_> =
        ran.stdout.lines().filter(|line| !line.starts_with("  ok")).collect();
    assert_eq!(ran.code, 0, "{}{}", all_but_passes.join("\n"), ran.stderr);
}

#[test]
fn the_specs_pass() {
    assert_specs_pass("tests/specs");
}

#[test]
fn the_examples_pass_their_specs() {
    assert_specs_pass("scripts");
}

#[test]
fn the_examples_give_no_finding() {
    let report = sappsim_in(REPOSITORY, "check scripts --format json").json();
    assert_eq!(report["passed"], 6);
    for script in report["scripts"].as_array().unwrap() {
        assert_eq!(script["findings"], serde_json::json!([]), "{}", script["path"]);
    }
}
