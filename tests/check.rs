//! What `check` finds, and what it does not hold against a script.

use serde_json::{Value, json};

use crate::support::{Folder, on};

pub const QUICK: &str = "--variant team_slayer --seconds 0 --effort 0 --format json";

/// The verdict, and each finding's kind and line.
pub fn outline(script: &Value) -> String {
    let findings = script["findings"].as_array().unwrap().iter();
    let findings = findings.map(|it| format!(" {}:{}", it["kind"].as_str().unwrap(), it["line"]));
    script["verdict"].as_str().unwrap().to_owned() + &findings.collect::<String>()
}

#[track_caller]
pub fn assert_outlines(cases: &[(String, &str)], options: &str) -> Value {
    let names: Vec<_> = (0..cases.len()).map(|number| format!("{number:02}.lua")).collect();
    let files: Vec<_> =
        names.iter().zip(cases).map(|(name, case)| (name.as_str(), &case.0)).collect();
    let usual = if options.contains("--effort") { "--format json" } else { QUICK };
    let report = Folder::with(&files).run(&format!("check . {usual}{options}")).json();
    let found: Vec<_> = report["scripts"].as_array().unwrap().iter().map(outline).collect();
    assert_eq!(found, cases.iter().map(|case| case.1).collect::<Vec<_>>(), "{report}");
    report
}

#[test]
fn a_finding_has_the_documented_fields() {
    let script = on(
        "TICK",
        "for i = 1, 16 do if player_present(i) then read_float(get_dynamic_player(i) + 0xE0) end end",
    );
    let ran =
        Folder::with(&[("lua/shop.lua", &script)]).run(&format!("check lua {QUICK} --seed 7"));
    let report = &ran.json()["scripts"][0];
    let finding = &report["findings"][0];
    assert_eq!(ran.code, 1);
    assert_eq!([&report["path"], &report["verdict"]], ["lua/shop.lua", "fail"]);
    assert_eq!([&report["lines_hit"], &report["lines_total"]], [3, 3]);
    for (field, expected) in [
        ("severity", json!("error")),
        ("kind", json!("crash")),
        ("file", json!("lua/shop.lua")),
        ("line", json!(2)),
        (
            "message",
            json!("read_float at 0xE0: get_dynamic_player(2) was 0 because the player is dead"),
        ),
        ("event", json!("EVENT_TICK")),
        ("seed", json!(7)),
        ("source", json!(script.lines().nth(1))),
        ("traceback", json!(["lua/shop.lua:2: in Handle"])),
    ] {
        assert_eq!(finding[field], expected);
    }
    assert!(finding["tick"].as_u64().unwrap() > 0);
}

#[test]
fn scripts_fail_for_their_own_faults() {
    let mid_game = "api_version = '1.12.0.0'\nfunction OnScriptLoad() if get_var(0, '$gt') ~= 'n/a' then player_preset(1) end end";
    let report = assert_outlines(
        &[
            (mid_game.into(), "fail lua-error:2"),
            (on("JOIN", "a += 1"), "fail syntax:2"),
            ("function OnScriptLoad() end".into(), "fail load:null"),
            (
                "api_version = '1.12.0.0'\nlocal json = loadfile('json.lua')()".into(),
                "fail missing-file:2",
            ),
            (on("JOIN", "end function OnScriptUnload() error('late')"), "fail lua-error:2"),
            (on("VEHICLE_EXIT", "local _ = other .. ''"), "fail lua-error:2"),
            (on("LEAVE", "read_dword(read_dword(get_player(id) + 0x34))"), "fail crash:2"),
            (on("GAME_START", "write_byte(sig_scan('741F8B482085C9750C'), 235)"), "fail crash:2"),
            (
                on(
                    "CHAT",
                    "execute_command('cevent x') register_callback(cb.EVENT_CUSTOM, 'Handle')",
                ),
                "fail crash:2",
            ),
        ],
        "",
    );
    assert!(
        report["scripts"][0]["findings"][0]["message"]
            .as_str()
            .unwrap()
            .ends_with("(did you mean 'player_present'?)")
    );
}

#[test]
fn our_gaps_are_not_held_against_a_script() {
    assert_outlines(
        &[
            (
                on("JOIN", "local _ = io.popen('dir'):read('*l'):upper()"),
                "unsupported shell-command:2 after-unsupported:2",
            ),
            (
                on("JOIN", "os.execute('curl -o x') local _ = io.open('x'):read()"),
                "unsupported shell-command:2 after-unsupported:2",
            ),
            (on("JOIN", "require('ffi').load('http').get()"), "unsupported native-library:2"),
            (
                on("JOIN", "read_dword(sig_scan('0102030405') + 2)"),
                "unsupported unknown-signature:2 after-unsupported:2",
            ),
            (
                on("JOIN", "read_dword(lookup_tag('mod2', [[weapons\\a]]) + 12)"),
                "unsupported missing-tag:2 after-unsupported:2",
            ),
            (
                on("JOIN", "assert(read_byte(get_player(id) + 0x1F0) == 1)"),
                "unsupported after-unsupported:2 unmodelled-memory:2",
            ),
            (
                on("JOIN", "os.execute('beep')\nerror('unrelated')"),
                "fail lua-error:3 shell-command:2",
            ),
        ],
        "",
    );
}

#[test]
fn a_failure_that_rests_on_a_guess_is_a_warning() {
    let joins_once = "seen = seen or {} assert(not seen[id]) seen[id] = true end \
                      function Leave(id) if seen then seen[id] = nil end register_callback(cb.EVENT_LEAVE, 'Leave') end \
                      local old = Handle function Handle(id) register_callback(cb.EVENT_LEAVE, 'Leave') old(id)";
    let report = assert_outlines(
        &[
            (on("JOIN", joins_once), "pass depends-on-guess:2"),
            (on("DIE", "assert(not player_alive(id) and nil)"), "fail lua-error:2"),
        ],
        "",
    );
    assert!(
        report["scripts"][0]["findings"][0]["message"]
            .as_str()
            .unwrap()
            .contains("'rejoin-after-map-change'")
    );
}

#[test]
fn exploring_reaches_what_the_scripts_own_words_lead_to() {
    let command = "local verb, what, count = other:match('^(%S+) (%S+) ?(%d*)$')\n\
        if verb == 'give' and get_var(id, '$lvl') == '4' then\nif ({ rocket = true })[what] then error(count) end end";
    let report = assert_outlines(
        &[
            (on("COMMAND", command), "fail lua-error:4"),
            (
                on(
                    "CHAT",
                    "if other == 'open sesame' and not player_alive(id) then\nerror('dead') end",
                ),
                "fail lua-error:3",
            ),
            (on("SPAWN", "assert(get_var(0, '$map') ~= 'prisoner')"), "fail lua-error:2"),
            (on("JOIN", "assert(tonumber(get_var(0, '$pn')) < 16)"), "fail lua-error:2"),
            (on("JOIN", "string.format(get_var(id, '$name'))"), "fail lua-error:2"),
            (
                on(
                    "GAME_START",
                    "timer(30 * 60 * 1000, 'Late') end function Late()\nerror('late')",
                ),
                "fail lua-error:3",
            ),
        ],
        " --effort 1",
    );
    assert_eq!(
        report["scripts"][0]["findings"][0]["steps"],
        json!(["Ada joins (red, admin level 4)", "Ada says '/give rocket'"])
    );
}

#[test]
fn an_error_that_only_follows_from_another_is_left_out() {
    let script = on("JOIN", "error('first') names = {} end function Leave(id)\nnames[id] = nil")
        + " local old = OnScriptLoad
        function OnScriptLoad() old() register_callback(cb.EVENT_LEAVE, 'Leave') end";
    assert_outlines(&[(script, "fail lua-error:2")], "");
}

#[test]
fn a_script_is_watched_without_noticing() {
    let order = "local keys = {} for key in pairs({ red = 1, blue = 2, flag = 3, hill = 4, ball = 5 }) do keys[#keys + 1] = key end\n\
        for _ = 1, 500 do if keys[1] == other then break end end error(table.concat(keys, ' '))";
    let folder = Folder::with(&[("order.lua", on("JOIN", order))]);
    let message =
        folder.run(&format!("check . {QUICK}")).json()["scripts"][0]["findings"][0]["message"]
            .clone();
    let unwatched = folder.run("run order.lua --bots 1 --seconds 1");
    assert!(unwatched.stderr.contains(message.as_str().unwrap()), "{message}{}", unwatched.stderr);
}

#[test]
fn a_comment_accepts_a_kind_on_its_line() {
    let script =
        |kind| on("JOIN", &format!("error('{}') -- sappsim: ignore {kind}", "long ".repeat(60)));
    let report = assert_outlines(
        &[(script("lua-error"), "pass lua-error:2"), (script("crash"), "fail lua-error:2")],
        "",
    );
    assert_eq!(report["scripts"][0]["findings"][0]["accepted"], "a comment on its line");
}

#[test]
fn a_function_of_another_lua_gets_its_replacement() {
    let calls = ["math.mod(5, 2)", "('a b'):gfind('%a')", "table.unpack({})", "cb.mod(1)"];
    let report = assert_outlines(
        &calls.map(|call| (on("JOIN", &format!("local _ = {call}")), "fail lua-error:2")),
        "",
    );
    let hint = |number: usize| {
        let message = report["scripts"][number]["findings"][0]["message"].as_str().unwrap();
        message.split_once(": use ").map(|(_, hint)| hint)
    };
    assert_eq!(
        [0, 1, 2, 3].map(hint),
        [Some("math.fmod or %)"), Some("string.gmatch)"), Some("unpack)"), None]
    );
}

#[test]
fn web_requests_fail_and_come_back_empty() {
    let request = "local http = require('ffi').load('lua_http_client') local reply = http.http_get('x', false)\n\
        assert(not http.http_response_is_null(reply))\nassert(http.http_response_length(reply) > 0)";
    let report =
        assert_outlines(&[(on("JOIN", request), "fail lua-error:3 depends-on-made-up-data:4")], "");
    assert!(
        report["scripts"][0]["findings"][1]["scenario"]
            .as_str()
            .unwrap()
            .ends_with("getting an empty reply")
    );
}

#[test]
fn runaway_scripts_are_stopped_and_the_rest_still_run() {
    assert_outlines(
        &[
            (on("JOIN", "while true do end"), "fail hang:2"),
            (
                on("JOIN", "while true do pcall(function() while true do end end) end"),
                "fail hang:2",
            ),
            (on("JOIN", "string.find(('a'):rep(9000), ('a-'):rep(9) .. 'b')"), "fail hang:2"),
            (on("JOIN", "local _ = require('ffi').cast('int*', 8)[0] + 1"), "fail crash:2"),
            (on("JOIN", "say(id, 'fine')"), "pass"),
        ],
        " --timeout 1",
    );
}

#[test]
fn scripts_that_eat_memory_are_stopped() {
    assert_outlines(
        &[
            (
                on("JOIN", "local t = {} while true do t[#t + 1] = ('x'):rep(1e7) .. #t end"),
                "fail memory:2",
            ),
            (on("JOIN", "timer(0, 'Handle') timer(0, 'Handle')"), "fail memory:2"),
        ],
        " --timeout 60",
    );
}

#[test]
fn modules_and_specs_are_told_from_scripts() {
    let folder = Folder::with(&[
        ("main.lua", "api_version = '1.12.0.0' require('lib.start')"),
        ("lib/start.lua", "function OnScriptLoad() require('lib.broken') end"),
        ("lib/broken.lua", "\nreturn +"),
        ("lib/util.lua", "-- api_version = '1.12.0.0'\nreturn { version = api_version }"),
        ("main_spec.lua", "it('x', function() api_version = 1 end)"),
        ("map_spec.lua", "api_version = '1.12.0.0' function OnScriptLoad() end"),
        (".git/hook.lua", "api_version = 1"),
    ]);
    let report = folder.run(&format!("check . {QUICK}")).json();
    let field = |list: &str, key: &str| {
        report[list].as_array().unwrap().iter().map(|it| it[key].clone()).collect::<Vec<_>>()
    };
    assert_eq!(field("scripts", "path"), ["lib/broken.lua", "main.lua", "map_spec.lua"]);
    assert_eq!(field("skipped", "reason"), ["module", "module", "spec"]);
    assert_eq!(outline(&report["scripts"][1]), "fail syntax:2");
    assert_eq!(report["scripts"][1]["findings"][0]["file"], "lib/broken.lua");
}

#[test]
fn every_game_type_is_tried_and_the_usual_callbacks_are_raised() {
    let script = "api_version = '1.12.0.0' function Nothing() end
        function Start() if get_var(0, '$gt') ~= 'n/a' then get_var(0, get_var(0, '$gt')) end end
        function OnScriptLoad() for _, id in pairs(cb) do register_callback(id, 'Nothing') end
          register_callback(cb.EVENT_GAME_START, 'Start') end";
    let report = &Folder::with(&[("all.lua", script)])
        .run("check all.lua --effort 0 --format json")
        .json()["scripts"][0];
    let names = |key: &str| {
        report[key]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| &it.as_str().unwrap()[6..])
            .collect::<Vec<_>>()
    };
    let unfired: Vec<_> = names("callbacks_registered")
        .into_iter()
        .filter(|it| !names("callbacks_fired").contains(it) && *it != "STICK")
        .collect();
    assert_eq!(unfired, ["AREA_ENTER", "AREA_EXIT", "CUSTOM", "ECHO"]);
    assert_eq!(report["findings"].as_array().unwrap().len(), 5, "one warning names each game type");
}

#[test]
fn warnings_that_seldom_call_for_a_change_wait_for_pedantic() {
    let body = "if get_player(id) then write_byte(get_player(id) + 0x1F0, 1) end";
    let script =
        on("JOIN", body) + "\nleftover = 1\nhome = { x }\nfunction Unused() return nothing end";
    let folder = Folder::with(&[("a.lua", script)]);
    let kinds = |arguments: &str, list: &str| {
        let report = folder.run(&format!("check a.lua --effort 0 --format json{arguments}")).json();
        let entries = report["scripts"][0][list].as_array().unwrap().iter();
        entries.map(|it| it["kind"].as_str().unwrap().to_owned()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!([kinds("", "findings"), kinds("", "notes")], ["", "unmodelled-write"]);
    assert_eq!(
        kinds(" --pedantic", "findings"),
        "unmodelled-memory address-as-condition unread-setting undefined-global undefined-global"
    );
    assert_eq!(folder.run("check a.lua --effort 0 --deny-warnings").code, 0);
    assert_eq!(folder.run("check a.lua --effort 0 --deny-warnings --pedantic").code, 1);
}
