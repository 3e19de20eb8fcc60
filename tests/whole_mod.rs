//! `check` on mods of several files and servers of several scripts, and what it says of the lines left.

use serde_json::json;

use crate::check::{QUICK, outline};
use crate::support::{Folder, on, sappsim_in};

#[test]
fn modules_count_file_by_file() {
    let folder = Folder::with(&[
        ("main.lua", on("JOIN", "require('lib.greet')(id) dofile('lib/part.lua')")),
        ("lib/greet.lua", "return function(id)\nif id > 99 then\nsay(id, 'far') end\nend".into()),
        ("lib/part.lua", "local function unused()\nreturn 1\nend".into()),
    ]);
    let report =
        &folder.run(&format!("check main.lua {QUICK} --lcov out.info")).json()["scripts"][0];
    assert_eq!(
        report["files"],
        json!([
            {"path": "main.lua", "lines_hit": 3, "lines_total": 3},
            {"path": "lib/greet.lua", "lines_hit": 2, "lines_total": 3},
            {"path": "lib/part.lua", "lines_hit": 0, "lines_total": 1},
        ])
    );
    assert_eq!([&report["lines_hit"], &report["lines_total"]], [5, 7]);
    let lcov = String::from_utf8(folder.read("out.info")).unwrap();
    assert!(lcov.contains("SF:lib/greet.lua\nDA:2,1\nDA:3,0\nDA:4,1\n"), "{lcov}");
}

#[test]
fn named_scripts_share_a_server_only_when_asked() {
    let folder = Folder::with(&[
        (
            "bank.lua",
            "api_version = '1.12.0.0' function OnScriptLoad() add_var('coins', 4) end".into(),
        ),
        ("shop.lua", on("JOIN", "say(id, get_var(id, '$coins') + 1)")),
    ]);
    let shop = |flags| {
        folder.run(&format!("check bank.lua shop.lua {QUICK}{flags}")).json()["scripts"][1].clone()
    };
    assert_eq!(shop("")["verdict"], "fail");
    let together = shop(" --together");
    assert_eq!(outline(&together), "pass");
    assert_eq!(together["notes"][0]["kind"], "only-alone");
}

#[test]
fn a_thin_pass_says_what_the_rest_waits_for() {
    let script = on(
        "JOIN",
        &format!(
            "if get_var(0, '$mode') ~= 'regatta' then return end{}",
            "\nsay(id, 'go')".repeat(9)
        ),
    );
    let folder = Folder::with(&[("race.lua", script)]);
    let report = &folder.run(&format!("check . {QUICK}")).json()["scripts"][0];
    assert_eq!(outline(report), "pass unreached:2");
    let message = report["findings"][0]["message"].as_str().unwrap();
    assert!(message.contains(r#"10 lines wait for $mode == "regatta" (race.lua:2)"#), "{message}");

    let verdict = |least| {
        outline(
            &folder.run(&format!("check . {QUICK} --min-coverage {least}")).json()["scripts"][0],
        )
    };
    assert_eq!([verdict(10), verdict(50)], ["pass unreached:2", "fail low-coverage:2"]);
    assert_eq!(folder.run("check . --min-coverage 101").code, 2);
}

#[test]
fn notes_fail_nothing_and_show_when_asked_for() {
    let folder =
        Folder::with(&[("old.lua", "api_version = '1.9.0.0' function OnScriptLoad() end")]);
    let run = |flags| folder.run(&format!("check . --effort 0 --deny-warnings{flags}"));
    assert_eq!(run("").code, 0);
    assert!(
        !run("").stdout.contains("api_version")
            && run(" -v").stdout.contains("note: old.lua has api_version")
    );
    assert_eq!(run(" --format json").json()["scripts"][0]["notes"][0]["kind"], "api-version");
}

#[test]
fn one_structure_is_one_finding_and_unsupported_is_a_junit_error() {
    let body =
        "read_byte(get_player(id) + 0x1F0)\nread_byte(get_player(id) + 0x1F1)\nos.execute('beep')";
    let folder = Folder::with(&[("peek.lua", on("JOIN", body))]);
    let report = &folder.run(&format!("check . {QUICK} --junit out.xml")).json()["scripts"][0];
    assert_eq!(outline(report), "unsupported shell-command:4 unmodelled-memory:2");
    let junit = String::from_utf8(folder.read("out.xml")).unwrap();
    assert!(junit.contains("<error ") && !junit.contains("<skipped"), "{junit}");
}

#[test]
fn the_result_is_the_same_on_any_number_of_threads() {
    let cases = format!("{}/tests/cases", crate::REPOSITORY);
    for case in ["blame/one_cause_many_lines.lua", "reach/own_tag.lua"] {
        let [one, five] = [1, 5]
            .map(|jobs| sappsim_in(&cases, &format!("check {case} --format json --jobs {jobs}")));
        assert_eq!(one.code, 1);
        assert_eq!(one.stdout, five.stdout);
    }
}
