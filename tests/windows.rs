//! What only `sappsim.exe` meets. `.ci/windows` runs these under Wine, with most other tests.
#![cfg(target_os = "linux")]

use std::io::{Read, Write};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use crate::served::Served;
use crate::support::{Folder, REPOSITORY, WINDOWS_BUILD, on, program, run, sappsim_in};

const QUICK: &str = "--effort 0 --variant ctf --seconds 1";

fn wine_prefix() -> PathBuf {
    std::env::var_os("WINEPREFIX").expect(".ci/windows sets WINEPREFIX").into()
}

/// The folder, as a drive of Wine's.
fn mount(folder: &Folder, letter: char) {
    let link = wine_prefix().join(format!("dosdevices/{letter}:"));
    _ = std::fs::remove_file(&link);
    std::os::unix::fs::symlink(folder.0.path(), link).unwrap();
}

#[test]
#[ignore = "needs Wine: .ci/windows runs it"]
fn one_seed_gives_the_same_json_as_on_linux() {
    assert!(std::env::var_os(WINDOWS_BUILD).is_some());
    let bots = "--bots 8 --seconds 60 --verbose --format json";
    for arguments in [
        "check scripts --format json".to_owned(),
        "check tests/cases --effort 0 --timeout 60 --shard 1/3 --format json".into(),
        "diff scripts/blink.lua scripts/taxi.lua --format json".into(),
        format!("run scripts/bounty.lua --map bloodgulch --variant ctf {bots}"),
        format!("run scripts/taxi.lua --map timberland --variant race --seed 2 {bots}"),
        format!("run --map wizard --variant oddball --seed 3 {bots}"),
        format!("run scripts/crown.rvt {bots}"),
    ] {
        let mut linux = Command::new(env!("CARGO_BIN_EXE_sappsim"));
        let linux = run(linux.current_dir(REPOSITORY).args(arguments.split(' ')));
        let windows = sappsim_in(REPOSITORY, &arguments);
        assert!(linux.stdout.len() > 1000, "{arguments}: {}", linux.stderr);
        similar_asserts::assert_eq!(linux.stdout, windows.stdout, "{}", arguments);
    }
}

#[test]
#[ignore = "needs Wine: .ci/windows runs it"]
fn paths_work_as_a_windows_user_types_them() {
    let script = on("JOIN", "require('lib.Helper').fail()").replace('\n', "\r\n");
    let folder = Folder::with(&[
        ("Zoë's mods/one.lua", script.as_str()),
        ("Zoë's mods/two [v2].lua", &on("JOIN", "")),
        ("Zoë's mods/lib/Helper.lua", "return {\r\nfail = function() Gone[1] = 1 end }"),
        ("sappsim.toml", "root = \"Zoë's mods\\\\\"\r\neffort = 0\r\n"),
    ]);
    let ran = run(program().current_dir(folder.0.path()).args([
        "check",
        r"Zoë's mods\*.lua",
        "--format",
        "json",
    ]));
    let scripts = &ran.json()["scripts"];
    assert_eq!(
        [&scripts[0]["path"], &scripts[1]["path"]],
        ["Zoë's mods/one.lua", "Zoë's mods/two [v2].lua"]
    );
    let finding = &scripts[0]["findings"][0];
    assert_eq!(
        [&finding["file"], &finding["source"]],
        ["Zoë's mods/lib/Helper.lua", "fail = function() Gone[1] = 1 end }"]
    );
    assert!(!ran.stdout.contains(r"\\"), "{}", ran.stdout);
}

#[test]
#[ignore = "needs Wine: .ci/windows runs it"]
fn scripts_specs_and_helpers_may_be_on_other_drives() {
    let scripts = Folder::with(&[("lua/mod.lua", on("JOIN", "Gone[id] = 1"))]);
    let specs = Folder::with(&[
        ("spec/helper.lua", "return 7"),
        (
            "spec/own_spec.lua",
            "it('finds its helper', function() assert.equal(7, require('helper')) end)",
        ),
    ]);
    mount(&scripts, 'm');
    mount(&specs, 'n');
    let here = Folder::with::<&str>(&[]);
    let ran = here.run(&format!(r"check M:\lua --root M:\ {QUICK} --save-specs N:\spec"));
    assert!(ran.stdout.starts_with("FAIL M:/lua/mod.lua"), "{}{}", ran.stdout, ran.stderr);
    let saved = String::from_utf8(specs.read("spec/mod_lua_error_2_spec.lua")).unwrap();
    assert!(saved.contains("\"M:/lua/mod.lua\""), "{saved}");
    let report = here.run(r"test N:\spec --format json").json();
    assert_eq!([&report["passed"], &report["failed"]], [1, 1], "{report}");
}

#[test]
#[ignore = "needs Wine: .ci/windows runs it"]
fn closing_the_window_unloads_the_scripts() {
    let script =
        on("JOIN", "") + " function OnScriptUnload() io.open('last.txt', 'w'):write('bye') end";
    let folder =
        Folder::with(&[("sapp/init.txt", "lua 1\nlua_load mod"), ("sapp/lua/mod.lua", &script)]);
    let mut closer = Command::new("wine");
    closer
        .arg(wine_prefix().join("close_window.exe"))
        .arg(std::env::var_os(WINDOWS_BUILD).unwrap());
    closer.current_dir(folder.0.path());
    let mut served = Served::start_by(closer, &folder);
    folder.write("close", "");
    assert!(served.child.wait().unwrap().success());
    assert_eq!(folder.read("last.txt"), b"bye");
}

/// On a terminal, Wine gives a program a console of its own, as Explorer does.
#[test]
#[ignore = "needs Wine: .ci/windows runs it"]
fn a_dropped_script_is_checked_in_colour_and_the_window_waits() {
    let folder = Folder::with(&[
        ("server/haloceded.exe", String::new()),
        ("server/words.lua", "return 'Hi'".into()),
        ("server/cg/sapp/lua/mod.lua", on("JOIN", "say(id, require('words'))")),
    ]);
    let mut terminal = Command::new("timeout");
    terminal.args(["60", "script"]);
    terminal.args([
        "-qec",
        &format!("wine \"${WINDOWS_BUILD}\" server/cg/sapp/lua/mod.lua"),
        "/dev/null",
    ]);
    terminal.current_dir(folder.0.path()).env_remove("NO_COLOR").env("TERM", "xterm");
    let mut terminal = terminal.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut screen = Vec::new();
    while !screen.ends_with(b"window.") {
        let mut byte = [0];
        let count = terminal.stdout.as_mut().unwrap().read(&mut byte).unwrap();
        assert_eq!(count, 1, "{}", String::from_utf8_lossy(&screen));
        screen.extend(byte);
    }
    assert!(terminal.try_wait().unwrap().is_none());
    // A key is lost if it comes before Wine has set the terminal up.
    while terminal.try_wait().unwrap().is_none() {
        _ = terminal.stdin.as_mut().unwrap().write_all(b"\r");
        std::thread::sleep(std::time::Duration::from_millis(200));
    }
    assert!(terminal.wait().unwrap().success());
    let screen = String::from_utf8_lossy(&screen);
    let before_verdict = screen.split("pass").next().unwrap();
    assert!(before_verdict.contains("32m") || before_verdict.contains("92m"), "{screen:?}");
}
