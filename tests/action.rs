//! The GitHub action's scripts, with a folder for the runner and another for the releases.
#![cfg(all(target_os = "linux", target_arch = "x86_64"))]

use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use crate::support::{Folder, REPOSITORY, Ran, on, run};

fn script(name: &str, folder: &Folder, variables: &[(&str, &str)]) -> Ran {
    let here = folder.0.path();
    let sappsim = Path::new(env!("CARGO_BIN_EXE_sappsim")).parent().unwrap();
    let path = format!(
        "{}/tools:{}:{}",
        here.display(),
        sappsim.display(),
        std::env::var("PATH").unwrap()
    );
    let mut bash = Command::new("bash");
    bash.arg(format!("{REPOSITORY}/action/{name}.sh")).current_dir(here).env("PATH", path);
    bash.env("RUNNER_TEMP", here)
        .env("GITHUB_ACTION_PATH", here)
        .env("GITHUB_STEP_SUMMARY", "summary.md");
    run(bash.envs(variables.iter().copied()))
}

#[test]
fn a_pull_request_fails_only_for_a_new_failure() {
    for (body, fail_on, code, headline) in [
        ("say(id, 'Hello')", "regressions", 0, "behave differently"),
        ("say(id, 'Hello')", "differences", 1, "behave differently"),
        ("say(id, names[id])", "regressions", 1, "new failures"),
    ] {
        let origin = Folder::with(&[("s.lua", on("JOIN", "say(id, 'Hi')"))]);
        let base = origin.commit();
        origin.write("s.lua", on("JOIN", body));
        origin.commit();
        let clone = Folder::with::<&str>(&[]);
        clone.git(&format!("clone -q --depth 1 file://{} .", origin.0.path().display()));
        let inputs =
            [("CHECK", ""), ("TEST", ""), ("DIFF", "."), ("REPORTS", "out"), ("FAIL_ON", fail_on)];
        let ran = script("run", &clone, &[&inputs[..], &[("BASE", &base)]].concat());
        assert_eq!(ran.code, code, "{}{}", ran.stdout, ran.stderr);
        assert!(String::from_utf8(clone.read("summary.md")).unwrap().contains(headline));
    }
}

#[test]
fn a_release_is_downloaded_if_its_checksum_holds() {
    let folder = Folder::with(&[
        ("sappsim-linux-x86_64/bin/sappsim", "released"),
        ("tools/cargo", "#!/bin/sh\necho built \"$@\""),
    ]);
    let here = folder.0.path();
    std::fs::set_permissions(here.join("tools/cargo"), PermissionsExt::from_mode(0o755)).unwrap();
    let publish = "mkdir -p o/r/releases/download/v1 && cd o/r/releases/download/v1 \
        && tar -czf sappsim-linux-x86_64.tar.gz -C ../../../../.. sappsim-linux-x86_64 && sha256sum sappsim-* > SHA256SUMS";
    assert_eq!(run(Command::new("bash").args(["-c", publish]).current_dir(here)).code, 0);
    let server = format!("file://{}", here.display());
    let install = |tag| {
        let runner =
            [("RUNNER_OS", "Linux"), ("RUNNER_ARCH", "X64"), ("GITHUB_SERVER_URL", &server)];
        script(
            "install",
            &folder,
            &[&runner[..], &[("ACTION_REPOSITORY", "o/r"), ("ACTION_REF", tag)]].concat(),
        )
    };
    for tag in ["main", "v2"] {
        assert!(install(tag).stdout.contains("built install --locked"));
    }
    assert_eq!(install("v1").code, 0);
    assert_eq!(folder.read("sappsim/bin/sappsim"), b"released");
    folder.write("o/r/releases/download/v1/sappsim-linux-x86_64.tar.gz", "tampered");
    let ran = install("v1");
    assert!(ran.code == 1 && ran.stdout.contains("does not match its checksum"), "{}", ran.stdout);
}
