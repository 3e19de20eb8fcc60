//! Whatever would grow without end is refused, with its cause. `docs/limits.md` states the limits.

use sappsim_halo::Edition;
use sappsim_halo::layout::tag::header;
use sappsim_halo::tags::SPACE;

use crate::cache_writer::CacheFile;
use crate::stand_ins::compile;
use crate::support::{Folder, on};

#[track_caller]
fn assert_refused(folder: &Folder, arguments: &str, code: i32, cause: &str) {
    let ran = folder.run(arguments);
    assert!(ran.code == code && ran.stderr.contains(cause), "{}: {}", ran.code, ran.stderr);
}

#[test]
fn a_script_cannot_outgrow_or_freeze_the_server() {
    for (body, cause) in [
        (
            "add_var('a', 0) set_var(0, 'a', 'x') while true do set_var(0, 'a', '$a$a') end",
            "a text has outgrown 1 MiB",
        ),
        (
            "setmetatable(_G, { __index = function() while true do end end })",
            "error[hang]: still running",
        ),
        (
            "Kept = newproxy(true) getmetatable(Kept).__gc = function() while true do end end",
            "or finalizer",
        ),
        (
            "function OnError() while true do end end while true do end",
            "error[hang]: still running",
        ),
        ("error(('x'):rep(1e6))", "xx…"),
    ] {
        let folder = Folder::with(&[("s.lua", on("GAME_START", body))]);
        assert_refused(&folder, "run s.lua --seconds 0.1 --timeout 0.5", 1, cause);
    }
}

#[test]
fn an_endless_finalizer_takes_no_result_of_another_test_with_it() {
    let script = "Kept = newproxy(true) getmetatable(Kept).__gc = function() while true do end end";
    let spec = "it('loads', function() sim.server{ scripts = { 's.lua' } } end)
        for n = 1, 9 do it('fails', function() sim.server{} error('its own reason') end) end";
    let folder = Folder::with(&[("s.lua", on("GAME_START", script)), ("a_spec.lua", spec.into())]);
    let printed = folder.run("test --timeout 0.5").stdout;
    assert!(printed.contains("ok loads") && printed.contains("or finalizer"), "{printed}");
    let counts = ["FAIL fails", ": its own reason"].map(|it| printed.matches(it).count());
    assert_eq!(counts[0], counts[1], "{printed}");
}

#[test]
fn what_a_script_hands_over_counts_too() {
    let folder = Folder::with(&[(
        "s.lua",
        on("TICK", "local big = ('x'):rep(1e6) while true do timer(1e9, 'Handle', big) end"),
    )]);
    assert_refused(&folder, "run s.lua --timeout 60", 1, "the server has outgrown 1024 MiB");
}

#[test]
fn custom_commands_cannot_multiply() {
    let fan: String = (0..20).map(|n| format!("c{n} 'c{0};c{0}'\n", n + 1)).collect();
    for (commands, cause) in [
        (format!("go 'c0'\n{fan}c20 'about'"), "have set off 100000 commands"),
        ("go #x 'go #x#x#x#x'".into(), "a text has outgrown 1 MiB"),
        ("go 'go'".into(), "call each other 32 deep"),
    ] {
        let folder = Folder::with(&[
            ("sapp/commands.txt", commands),
            ("sapp/events.txt", "event_start 'go a'".into()),
        ]);
        assert_refused(&folder, "run --seconds 0.1", 1, cause);
    }
}

#[test]
fn files_past_their_limits_are_refused() {
    let mut map = CacheFile::new(compile("wizard", Edition::Ce));
    map.memory.set(SPACE.start, header::COUNT, 4_000_000_000);
    let folder = Folder::with(&[
        ("big.map", map.to_bytes(Edition::Ce)),
        ("deep.rvt", "do ".repeat(100_000).into()),
    ]);
    std::fs::write(folder.0.path().join("saved.bin"), b"_blf\0\0\0\x30").unwrap();
    assert_refused(&folder, "run saved.bin", 2, "saved.bin is a compiled game variant");
    std::fs::File::create(folder.0.path().join("big.lua")).unwrap().set_len(40 << 20).unwrap();
    assert_refused(&folder, "run --map big.map", 2, "4000000000 tags");
    assert_refused(&folder, "run deep.rvt", 1, "deep");
    for command in ["run", "check", "bench"] {
        assert_refused(
            &folder,
            &format!("{command} big.lua"),
            2,
            "big.lua: it is over the limit of 32 MiB",
        );
    }
}

#[test]
fn check_names_the_lines_that_call_themselves() {
    let folder = Folder::with(&[
        (
            "sapp/events.txt",
            "event_custom $ename:a 'Ping'\nevent_custom $ename:b 'w8 1;cevent b'\n\
             event_custom $ename:c $kills>1 'cevent c'\nevent_custom $ename!:d 'cevent d'",
        ),
        ("sapp/commands.txt", "calm 'cevent b'\nping 'about;cevent A'\ngo 'calm;ping'\nme 'me'"),
    ]);
    let report = folder.run("check . --format json").json();
    let lines = |file: usize| -> Vec<_> {
        let findings = report["scripts"][file]["findings"].as_array().unwrap().iter();
        let endless =
            findings.filter(|it| it["message"].as_str().unwrap().ends_with("without end"));
        endless.map(|it| it["line"].as_u64().unwrap()).collect()
    };
    let mut both = [lines(0), lines(1)];
    both.sort();
    assert_eq!(both, [vec![1], vec![2, 3, 4]], "{report}");
}
