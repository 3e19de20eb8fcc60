//! `sappsim bench`. Only counts are judged here, and never times.

use serde_json::{Value, json};

use crate::support::{Folder, on};

const MATCH: &str = "--bots 2 --seconds 2 --format json";
const LIGHT: &str = "for i = 1, 2 do get_var(i, '$name') end";

fn with_tick(body: &str) -> Folder {
    Folder::with(&[("s.lua", on("TICK", body))])
}

#[test]
fn counts_each_callback_and_call() {
    let ran = with_tick(LIGHT).run(&format!("bench s.lua {MATCH}"));
    let report = ran.json();
    assert_eq!(ran.code, 0);
    let [p50, p99, max] = ["p50", "p99", "max"].map(|it| report["tick_us"][it].as_f64().unwrap());
    assert!(0.0 < p50 && p50 <= p99 && p99 <= max);
    assert!(report["ticks_per_second"].as_f64().unwrap() > 0.0);
    assert_eq!([&report["ticks"], &report["without_scripts"]["ticks"]], [60, 60]);
    let callback = &report["callbacks"][0];
    assert_eq!([&callback["event"], &callback["function"]], ["EVENT_TICK", "Handle"]);
    assert_eq!(callback["calls"], 60);
    assert_eq!(report["api_calls"][0], json!({"function": "get_var", "per_tick": 2.0}));
}

#[test]
fn says_that_the_costs_are_not_sapps() {
    let ran = with_tick(LIGHT).run("bench s.lua --bots 1 --seconds 1");
    for part in ["no script", "s: Handle (EVENT_TICK)", "These times are sappsim's"] {
        assert!(ran.stdout.contains(part), "{}", ran.stdout);
    }
}

#[test]
fn a_baseline_names_the_figure_that_has_grown() {
    let folder = with_tick(LIGHT);
    assert_eq!(folder.run(&format!("bench s.lua {MATCH} --save-baseline base.json")).code, 0);
    for (body, expected) in [
        (LIGHT, &[][..]),
        ("local n = 0 for i = 1, 500 do n = n + i end", &["instructions_per_tick"]),
        ("rand(1, 2) rand(1, 2) rand(1, 2)", &["api_calls_per_tick"]),
        ("Kept = { Kept, ('x'):rep(2000) .. os.clock() }", &["memory_growth_kb"]),
    ] {
        std::fs::write(folder.0.path().join("s.lua"), on("TICK", body)).unwrap();
        let ran =
            folder.run(&format!("bench s.lua {MATCH} --baseline base.json --time-threshold 1e8"));
        let report = ran.json();
        let figures = report["baseline"].as_array().unwrap().iter();
        let grown: Vec<_> =
            figures.filter(|it| it["has_regressed"] == true).map(|it| &it["figure"]).collect();
        assert_eq!(grown, expected, "{body}");
        assert_eq!(ran.code, i32::from(!expected.is_empty()));
    }
}

const FORMAT_1: &str = r#"{"format": 1,
"match": {"map": "bloodgulch", "variant": "ctf", "edition": "ce", "bots": 2, "seconds": 2.0, "seed": 1},
"instructions_per_tick": 100.0, "api_calls_per_tick": 2.0, "memory_growth_kb": 0.0, "yardsticks_per_tick": 1e9}"#;

#[test]
fn reads_format_1_and_refuses_what_it_cannot_compare() {
    for (baseline, code, message) in [
        (FORMAT_1.to_owned(), 0, ""),
        (FORMAT_1.replace("\"bots\": 2", "\"bots\": 3"), 2, ", and this run of"),
        (FORMAT_1.replace("\"format\": 1", "\"format\": 9"), 2, "format 1, not 9"),
        (FORMAT_1.replace("100.0", "oops"), 2, "base.json:3: expected value"),
    ] {
        let folder = Folder::with(&[("s.lua", on("TICK", LIGHT)), ("base.json", baseline)]);
        let ran = folder.run(&format!("bench s.lua {MATCH} --baseline base.json"));
        assert!(ran.code == code && ran.stderr.contains(message), "{}", ran.stderr);
    }
}

#[test]
fn a_script_that_fails_saves_no_baseline() {
    let folder = with_tick("error('no')");
    let ran = folder.run(&format!("bench s.lua {MATCH} --save-baseline base.json"));
    assert_eq!((ran.code, &ran.json()["findings"][0]["kind"]), (1, &"lua-error".into()));
    assert!(!folder.0.path().join("base.json").exists());
}

#[test]
fn a_baseline_says_which_match_to_play() {
    let baseline = FORMAT_1.replace("\"seed\": 1", "\"seed\": 7").replace("ctf", "slayer");
    let folder = Folder::with(&[("s.lua", on("TICK", LIGHT)), ("base.json", baseline)]);
    let ran = folder.run("bench s.lua --baseline base.json --format json");
    let game = &ran.json()["match"];
    assert_eq!((ran.code, &game["seed"], &game["bots"]), (0, &7.into(), &2.into()));
    assert_eq!(game["variant"], "slayer");
}

const READ_RECORDS: &str =
    "for line in io.lines('records.txt') do for word in line:gmatch('%d') do end end";

fn with_records(script: String) -> Folder {
    Folder::with(&[("s.lua", script), ("records.txt", "123456789\n".repeat(4000))])
}

#[test]
fn measures_what_steady_play_never_shows() {
    for (event, expected) in [
        // Four players join again after a map change.
        ("JOIN", json!({"join": 40_000, "map change": 160_000})),
        ("LEAVE", json!({"leave": 40_000})),
        ("COMMAND", json!({"command": 40_000})),
        ("GAME_END", json!({"map change": 40_000})),
    ] {
        let report = with_records(on(event, &format!("if id ~= 0 then {READ_RECORDS} end")))
            .run(&format!("bench s.lua {MATCH}"))
            .json();
        let occasions = report["occasions"].as_array().unwrap();
        let costly: Vec<_> =
            occasions.iter().filter(|it| it["file_bytes"].as_u64() > Some(1000)).collect();
        let bytes: Value = costly
            .iter()
            .map(|it| (it["name"].as_str().unwrap(), it["file_bytes"].clone()))
            .collect();
        assert_eq!((occasions.len(), bytes), (5, expected), "{event}: {occasions:?}");
        assert!(costly.iter().all(|it| it["instructions"].as_u64().unwrap() > 40_000));
    }
}

#[test]
fn a_baseline_holds_the_cost_of_a_join() {
    let folder = with_records(on("JOIN", ""));
    assert_eq!(folder.run(&format!("bench s.lua {MATCH} --save-baseline base.json")).code, 0);
    std::fs::write(folder.0.path().join("s.lua"), on("JOIN", READ_RECORDS)).unwrap();
    let ran = folder.run("bench s.lua --baseline base.json --time-threshold 1e8 --format json");
    let report = ran.json();
    let figures = report["baseline"].as_array().unwrap().iter();
    let grown: Vec<_> =
        figures.filter(|it| it["has_regressed"] == true).map(|it| &it["figure"]).collect();
    // Players join again after a map change.
    assert_eq!(
        grown,
        [
            "join_instructions",
            "join_file_bytes",
            "map_change_instructions",
            "map_change_file_bytes"
        ]
    );
    assert_eq!(ran.code, 1);
}

#[test]
fn check_warns_of_a_callback_that_overruns_a_tick() {
    for (rounds, warning_count) in [(1000, 0), (3_000_000, 1)] {
        let script =
            on("LEAVE", &format!("local n = 0 for i = 1, {rounds} do n = n + i end return n"));
        let report =
            Folder::with(&[("s.lua", script)]).run("check s.lua --effort 0 --format json").json();
        let findings = report["scripts"][0]["findings"].as_array().unwrap();
        assert_eq!(
            findings.iter().filter(|it| it["kind"] == "slow-callback").count(),
            warning_count
        );
    }
}
