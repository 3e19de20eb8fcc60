//! Megalo on the command line. `specs/megalo_spec.lua` has the language and the game.

use crate::support::{Folder, REPOSITORY, sappsim_in, utf16};

const GREETER: &str = "for each player do\nif current_player.number[0] == 0 then\n\
    current_player.number[0] += 1\ndebug_print(\"héllo\")\nend\nend\n";

#[test]
fn the_language_is_told_by_name_text_or_flag() {
    for (name, flags, prints) in [
        ("g.rvt", "", true),
        ("g.MEGALO", "", true),
        ("g.txt", "", true),
        ("g.lua", "", true),
        ("g.lua", " --lang lua", false),
    ] {
        for source in [GREETER.into(), utf16(GREETER)] {
            let ran = Folder::with(&[(name, source)])
                .run(&format!("run {name} --bots 1 --seconds 1{flags}"));
            assert_eq!(
                (ran.stdout.contains("\nhéllo\n"), ran.code == 0),
                (prints, prints),
                "{name}"
            );
        }
    }
    let valid_lua = Folder::with(&[("g.lua", "debug_print(\"hi\")")]);
    assert!(valid_lua.run("run g.lua --seconds 0.1 --lang megalo").stdout.contains("\nhi\n"));
}

#[test]
fn an_error_points_at_its_column() {
    let folder = Folder::with(&[("g.rvt", "do\n   global.number[0] = nope  game.end_rond()\nend")]);
    let ran = folder.run("check g.rvt");
    assert!(ran.stdout.contains("g.rvt:2:23\n    |\n  2 |    global.number[0] = nope  game.end_rond()\n    |                       ^^^^\n"), "{}", ran.stdout);
    let report = folder.run("check . --format json").json();
    let findings = report["scripts"][0]["findings"].as_array().unwrap().iter();
    assert_eq!(findings.map(|it| it["column"].as_u64().unwrap()).collect::<Vec<_>>(), [23, 34]);
}

#[test]
fn check_places_labels_and_saves_a_spec_of_a_crash() {
    let source = "function again() again() end\n\
        for each object with label \"trap\" do\nfor each player do\n\
        if current_object.shape_contains(current_player.biped) and current_player.killer_type_is(quit) or 1 == 1 then\n\
        again()\nend\nend\nend";
    let folder = Folder::with(&[("g.rvt", source)]);
    let report =
        folder.run("check g.rvt --format json --save-specs . --lcov l.info --replay r.html").json();
    let finding = &report["scripts"][0]["findings"][0];
    assert_eq!(finding["kind"], "crash");
    assert!(finding["steps"].as_array().unwrap().len() <= 3, "{finding}");
    assert!(String::from_utf8(folder.read("l.info")).unwrap().contains("DA:5,1"));
    assert_eq!(folder.run("test").code, 1);
    std::fs::write(folder.0.path().join("g.rvt"), source.replace("\nagain()", "")).unwrap();
    assert_eq!(folder.run("test").code, 0);
}

#[test]
fn a_side_file_that_cannot_be_used_is_bad_input() {
    let folder = Folder::with(&[
        ("g.rvt", GREETER),
        ("g.variant.toml", "[options]\nnope = 1"),
        ("other.toml", "format = 1"),
    ]);
    for command in ["check g.rvt", "check .", "run g.rvt"] {
        let ran = folder.run(command);
        assert!(
            ran.code == 2 && ran.stderr.contains("g.variant.toml:2: 'nope' is neither"),
            "{}",
            ran.stderr
        );
    }
    assert_eq!(folder.run("run g.rvt --seconds 0 --settings other.toml").code, 0);
}

#[test]
fn an_imported_file_is_not_checked_by_itself() {
    let folder = Folder::with(&[
        ("g.rvt", "pragma import(lib/names.rvt)\nlives = 1"),
        ("lib/names.rvt", "alias lives = global.number[0]"),
    ]);
    let report = folder.run("check . --format json --effort 0 --seconds 1").json();
    assert_eq!((&report["passed"], &report["skipped"][0]["reason"]), (&1.into(), &"module".into()));
}

#[test]
fn bots_play_the_example_to_its_end_alike_each_time() {
    let play = || sappsim_in(REPOSITORY, "run scripts/crown.rvt --bots 6 --seconds 240").stdout;
    let first = play();
    assert!(first.contains("takes the throne") && first.contains("Round 1 is over"), "{first}");
    assert_eq!(first, play());
}
