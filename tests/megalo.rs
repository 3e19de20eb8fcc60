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
    assert!(finding["steps"].as_array().unwrap().len() <= 4, "{finding}");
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

fn checked(source: &str, side_file: &str) -> (Folder, serde_json::Value) {
    let folder = Folder::with(&[("g.rvt", source), ("g.variant.toml", side_file)]);
    let report =
        folder.run("check g.rvt --format json --save-specs .").json()["scripts"][0].clone();
    (folder, report)
}

#[test]
fn a_crash_behind_an_unset_option_is_found_and_saved_with_its_value() {
    let source = "function again() again() end\nglobal.number[0] = script_option[1]\n\
        if script_option[0] == 2 then again() end";
    let (folder, report) = checked(source, "");
    let [finding] = &report["findings"].as_array().unwrap()[..] else { panic!("{report}") };
    assert!(
        finding["scenario"].as_str().unwrap().ends_with("bloodgulch, with script_option[0] = 2"),
        "{finding}"
    );
    assert_eq!(
        report["notes"][0]["message"],
        "our own values for what no side file sets: script_option[0], script_option[1]"
    );
    assert_eq!(folder.run("test").code, 1);
    assert_eq!(checked(source, "options = { 0 = 1, 1 = 1 }").1["verdict"], "pass");
}

#[test]
fn gates_on_what_is_not_set_are_met() {
    let gates = [
        "for each object with label 3 do if current_object.spawn_sequence == -40 then",
        "for each object with label 3 do if current_object.team == team[5] then",
        "for each object with label 3 do if current_object.is_of_type(dice) then",
        "for each object with label \"pad\" do if current_object.spawn_sequence == global.number[3] and current_object.team == team[1] then",
        "alias all_warthogs = 4 for each object with label all_warthogs do if current_object.team == no_team then",
        "for each player do global.object[0] = current_player.get_armor_ability()\n\
         if global.object[0].is_of_type(evade) and global.object[0].is_in_use() then",
        "for each player do if current_player.biped.is_of_type(monitor) then",
        "for each player do if current_player.is_elite() then",
        "do if game.current_round == 1 and script_option[4] > 6 then",
    ];
    let mut source =
        "declare global.number[3] = 2 if game.round_timer.is_zero() then game.end_round() end\n\
        on init: do global.object[1].place_at_me(hill_marker, \"pad\", none, 0, 0, 0, none) end\n"
            .to_owned();
    source.extend(gates.map(|gate| format!("{gate}\nglobal.number[0] = 1\nend end\n")));
    let (_, report) = checked(&source, "");
    assert_eq!(
        (&report["lines_hit"], &report["findings"]),
        (&report["lines_total"], &serde_json::json!([]))
    );
}

#[test]
fn a_costly_script_is_cut_short_by_counted_steps() {
    let source = "for each object do for each object do for each player do\n\
        global.number[0] += 1 global.number[1] += 1 global.number[2] += 1 end end end";
    let folder = Folder::with(&[("g.rvt", source)]);
    let ran = folder.run("check g.rvt --effort 0 --variant slayer --seconds 1000");
    assert!(ran.code == 0 && ran.stdout.contains("some plays were ended early"), "{}", ran.stdout);
}

#[test]
fn megalo_edits_dialect_is_unsupported() {
    let ran =
        Folder::with(&[("g.txt", "trigger general\n\taction end_round\nend")]).run("check g.txt");
    assert!(ran.code == 3 && ran.stdout.contains("MegaloEdit's dialect"), "{}", ran.stdout);
}
