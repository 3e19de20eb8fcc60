//! Small scripts on which `check` has to give a certain outcome.
//!
//! A case is a `.lua` file, or a folder with a file `RIGHT`. Its first line names the outcome: `fail`,
//! `unsupported`, `warn`, `pass` or `quiet`, with `once` if there is to be one finding. A line that ends in
//! `-- BUG`, and perhaps a kind, has to get exactly one finding.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;
use walkdir::WalkDir;

use crate::support::{REPOSITORY, sappsim_in};

fn assert_cases_hold(group: &str) {
    let entries = fs::read_dir(Path::new(REPOSITORY).join("tests/cases").join(group)).unwrap();
    let cases: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    assert!(!cases.is_empty());
    let shortfalls: Vec<_> = cases
        .iter()
        .filter_map(|case| Some(format!("{}: {}", case.display(), shortfall(case)?)))
        .collect();
    assert!(shortfalls.is_empty(), "{}", shortfalls.join("\n"));
}

fn shortfall(case: &Path) -> Option<String> {
    let (ran, heading) = if case.is_dir() {
        (sappsim_in(case, "check . --format json"), case.join("RIGHT"))
    } else {
        let arguments = format!("check {} --format json", case.file_name()?.display());
        (sappsim_in(case.parent()?, &arguments), case.into())
    };
    let heading = fs::read_to_string(heading).unwrap();
    let outcome = heading.strip_prefix("-- ").and_then(|it| it.split(':').next()).unwrap();
    let report = ran.json();
    let scripts = report["scripts"].as_array().unwrap().iter();
    let findings: Vec<_> = scripts
        .flat_map(|script| script["findings"].as_array().unwrap())
        .filter(|finding| finding["accepted"].is_null())
        .collect();
    let holds = match outcome.trim_end_matches(" once") {
        "fail" => ran.code == 1,
        "unsupported" => ran.code == 3,
        "warn" => ran.code == 0 && !findings.is_empty(),
        "pass" => ran.code == 0,
        "quiet" => ran.code == 0 && findings.is_empty(),
        other => panic!("{}: no outcome '{other}'", case.display()),
    };
    if !holds || (outcome.ends_with(" once") && findings.len() != 1) {
        return Some(format!("not '{outcome}': {report}"));
    }
    let files =
        WalkDir::new(case).into_iter().flatten().filter(|entry| entry.file_type().is_file());
    files.filter_map(|file| unfound_bug(file.path(), &findings)).next()
}

fn unfound_bug(file: &Path, findings: &[&Value]) -> Option<String> {
    for (number, line) in (1..).zip(fs::read_to_string(file).unwrap().lines()) {
        let Some((_, kind)) = line.split_once("-- BUG") else { continue };
        let is_here = |finding: &&&Value| {
            let named = Path::new(finding["file"].as_str().unwrap_or_default());
            finding["line"] == number && named.file_name() == file.file_name()
        };
        let here: Vec<_> = findings.iter().filter(is_here).collect();
        let is_found = matches!(here[..], [only]
            if only["severity"] != "unsupported" && (kind.is_empty() || only["kind"] == kind.trim()));
        if !is_found {
            return Some(format!("line {number} has {here:?}"));
        }
    }
    None
}

#[test]
fn the_play_reaches_them() {
    assert_cases_hold("reach");
}

#[test]
fn blame_follows_the_data() {
    assert_cases_hold("blame");
}

#[test]
fn silent_bugs_are_named_and_their_mended_twins_are_not() {
    assert_cases_hold("silent");
}

#[test]
fn memory_and_server_files_are_as_on_real_servers() {
    assert_cases_hold("fidelity");
}
