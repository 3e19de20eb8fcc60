//! `sappsim diff`.

use serde_json::{Value, json};

use crate::support::{Folder, Ran, on};

const QUICK: &str = "--effort 0 --variant ctf --seconds 1";

fn versions(old: &str, new: &str) -> Folder {
    Folder::with(&[("old.lua", old), ("new.lua", new)])
}

fn compare(event: &str, old: &str, new: &str) -> Ran {
    versions(&on(event, old), &on(event, new))
        .run(&format!("diff old.lua new.lua {QUICK} --format json"))
}

fn differences(ran: &Ran) -> Vec<Value> {
    ran.json()["scripts"][0]["differences"].as_array().unwrap().clone()
}

fn kinds(ran: &Ran) -> Vec<Value> {
    differences(ran).iter().map(|it| it["kind"].clone()).collect()
}

fn texts(effects: &Value) -> Vec<&str> {
    effects.as_array().unwrap().iter().map(|it| it["text"].as_str().unwrap()).collect()
}

const WRITE_FILE: &str =
    "local file = io.open('log.txt', 'w') file:write('one\\n', WORD) file:close()";

/// An event, two bodies of its handler, and the start of what each version then does.
fn changes() -> Vec<(&'static str, String, String, [&'static str; 2])> {
    let case =
        |event, old: &str, new: &str, effects| (event, old.to_owned(), new.to_owned(), effects);
    let health = |value| format!("write_float(get_dynamic_player(id) + 0xE0, {value})");
    let file = |word| WRITE_FILE.replace("WORD", word);
    vec![
        case(
            "JOIN",
            "say(id, 'Hi')",
            "say(id, 'Hello')",
            ["[say 1] ** SAPP ** Hi", "[say 1] ** SAPP ** Hello"],
        ),
        case("JOIN", "rprint(id, 'Hi')", "cprint('Hi')", ["[rprint 1] Hi", "[console] Hi"]),
        case("JOIN", "", "execute_command('s ' .. id .. ' 2')", ["", "[command] s 1 2"]),
        case("CHAT", "return false", "return true", ["[verdict] EVENT_CHAT is blocked", ""]),
        case("SPAWN", &health(2), &health(3), ["[call] write_float(", "[call] write_float("]),
        case(
            "DIE",
            "spawn_object('eqip', 'powerups\\\\health pack')",
            "",
            ["[call] spawn_object(", ""],
        ),
        case("JOIN", &file("'a'"), &file("'b'"), ["[file log.txt] a", "[file log.txt] b"]),
    ]
}

#[test]
fn each_kind_of_effect_is_compared_and_pinned() {
    for (event, old, new, expected) in changes() {
        let folder = versions(&on(event, &old), &on(event, &new));
        let ran =
            folder.run(&format!("diff old.lua new.lua {QUICK} --save-specs spec --format json"));
        assert_eq!((ran.code, kinds(&ran)), (1, vec![json!("behaviour")]), "{}", ran.stdout);
        let difference = &differences(&ran)[0];
        for (side, start) in ["old", "new"].into_iter().zip(expected) {
            let first = texts(&difference[side]).first().copied().unwrap_or_default();
            assert!(
                first.starts_with(start) && first.is_empty() == start.is_empty(),
                "{}",
                ran.stdout
            );
        }
        assert!(difference["steps"].as_array().unwrap().len() <= 3, "{}", ran.stdout);
        assert!(difference["lines"].as_array().unwrap().iter().all(|it| it["line"] == 2));

        assert_eq!(folder.run("test spec").code, 0, "{new}");
        folder.write("new.lua", on(event, &old));
        assert_eq!(folder.run("test spec").code, 1, "{old}");
    }
}

#[test]
fn what_nobody_could_notice_is_no_difference() {
    let write = |offset, value| format!("write_float(get_dynamic_player(id) + {offset}, {value}) ");
    for (old, new) in [
        (
            "local name = get_var(id, '$name') say(id, name)".into(),
            "-- Greet\n\nlocal n = get_var(id, '$name')\nsay(id, n)".into(),
        ),
        ("say(id, 'Hi')".into(), "get_var(id, '$ip') say(id, 'H' .. 'i')".into()),
        ("say(id, 'Hi')".into(), "execute_command('say ' .. id .. ' \"Hi\"')".into()),
        ("say(id, 'Hi') cprint('Hi')".into(), "cprint('Hi') say(id, 'Hi')".into()),
        (write(0xE0, 2) + &write(0xE4, 3), write(0xE4, 3) + &write(0xE0, 5) + &write(0xE0, 2)),
        ("say(id, names[id])".into(), "\nlocal all = names\nsay(id, all[id])".into()),
        ("math.random(5)".into(), String::from("math.random(500)")),
    ] {
        let ran = compare("SPAWN", &old, &new);
        assert_eq!((ran.code, kinds(&ran)), (0, vec![]), "{new}: {}", ran.stdout);
    }
}

#[test]
fn the_order_of_one_players_messages_matters() {
    let ran = compare("JOIN", "say(id, 'a') say(id, 'b')", "say(id, 'b') say(id, 'a')");
    assert_eq!(kinds(&ran), ["behaviour"]);
}

#[test]
fn other_random_numbers_are_told_once() {
    let old = "say(id, 'a' .. math.random(1e6)) cprint('b' .. math.random(1e6))";
    let ran = compare("JOIN", old, &format!("math.random() {old}"));
    assert_eq!(kinds(&ran), ["random"]);
}

#[test]
fn something_that_only_comes_later_says_so() {
    let later = |delay| format!("function Greet() say_all('Hi') end timer({delay}, 'Greet')");
    let found = differences(&compare("JOIN", &later(1000), &later(3000)));
    assert_eq!(found.len(), 1);
    assert_eq!(texts(&found[0]["new"]), ["[say 1] ** SAPP ** Hi (2.0 s later)"]);
}

const THREE_EVENTS: &str = "api_version = '1.12.0.0'
function OnJoin(id) JOIN end
function OnLeave(id) LEAVE end
function OnKill(id) KILL end
function OnScriptLoad()
  register_callback(cb.EVENT_JOIN, 'OnJoin')
  register_callback(cb.EVENT_LEAVE, 'OnLeave')
  register_callback(cb.EVENT_KILL, 'OnKill')
end";

fn three_events([join, leave, kill]: [&str; 3]) -> String {
    THREE_EVENTS.replacen("JOIN", join, 1).replacen("LEAVE", leave, 1).replacen("KILL", kill, 1)
}

#[test]
fn new_failures_come_first_and_alone_are_regressions() {
    let old = three_events(["say(id, 'Hi')", "", "Kills[id] = 1"]);
    let folder = versions(&old, &three_events(["say(id, 'Hello')", "Gone[id] = 1", ""]));
    let command = format!("diff old.lua new.lua {QUICK} --fail-on regressions --format json");
    let ran = folder.run(&command);
    assert_eq!(kinds(&ran), ["new-failure", "mended-failure", "behaviour"]);
    assert_eq!((ran.code, &differences(&ran)[1]["finding"]["file"]), (1, &json!("old.lua")));

    folder.write("new.lua", three_events(["say(id, 'Hello')", "", "Kills[id] = 1"]));
    let ran = folder.run(&command);
    assert_eq!((ran.code, kinds(&ran)), (0, vec![json!("behaviour")]));

    folder.write("new.lua", three_events(["say(id, 'Hi')", "Gone[id] = 1", "Kills[id] = 1"]));
    folder.write("sappsim.toml", "[[accept]]\nkind = 'lua-error'\nline = 3");
    let ran = folder.run(&command);
    assert_eq!((ran.code, kinds(&ran)), (0, vec![json!("new-finding")]));
}

#[test]
fn a_version_that_does_not_load_hides_nothing_and_is_blamed_for_no_more() {
    let (broken, faulty) = ("if then", "Gone[id] = 1");
    assert_eq!(kinds(&compare("JOIN", faulty, broken)), ["new-failure"]);
    assert_eq!(kinds(&compare("JOIN", broken, faulty)), ["mended-failure", "uncovered-failure"]);
    let ran = compare("JOIN", broken, "while do");
    assert_eq!(
        (ran.code, &ran.json()["scripts"][0]["notes"][0]),
        (3, &json!("neither version loads"))
    );
}

#[test]
fn a_new_hang_is_a_regression() {
    let folder = versions(&on("JOIN", ""), &on("JOIN", "while true do end"));
    let ran = folder.run(&format!("diff old.lua new.lua {QUICK} --timeout 0.5 --format json"));
    assert_eq!(kinds(&ran), ["new-failure"]);
    assert_eq!(differences(&ran)[0]["finding"]["kind"], "hang");
}

#[test]
fn a_change_that_no_play_reaches_is_not_a_pass() {
    let script =
        |text| format!("Text = '{text}'\n{}", on("JOIN", "if id > 99 then\nsay(id, Text)\nend"));
    let ran = versions(&script("a"), &script("b")).run(&format!("diff old.lua new.lua {QUICK}"));
    assert_eq!(ran.code, 3);
    assert!(ran.stdout.contains("not reached: new new.lua:1\n"), "{}", ran.stdout);
}

#[test]
fn a_command_that_only_the_old_version_has_is_found() {
    let old = on("COMMAND", "if other == 'dance' then\nsay_all('Wheee')\nreturn false end");
    let ran = versions(&old, &on("COMMAND", "")).run("diff old.lua new.lua --format json");
    assert!(texts(&differences(&ran)[0]["old"]).concat().contains("Wheee"), "{}", ran.stdout);
}

#[test]
fn a_large_change_in_cost_is_reported() {
    let sum = |count| format!("local sum = 0 for i = 1, {count} do sum = sum + i end");
    assert_eq!(kinds(&compare("JOIN", &sum(10), &sum(100_000))), ["cost"]);
    assert_eq!(compare("JOIN", &sum(100_000), &sum(120_000)).code, 0);
}

fn greeter() -> String {
    on("JOIN", "say(id, require('lib.words').greeting .. require('vendor'))")
}

#[test]
fn folders_are_compared_with_their_own_modules() {
    let quiet = on("LEAVE", "");
    let mut files = vec![
        ("v1/gone.lua".to_owned(), on("TICK", "")),
        ("v2/added.lua".into(), on("JOIN", "Gone[id] = 1")),
    ];
    for (version, greeting) in [("v1", "Hi"), ("v2", "Hello")] {
        files.push((format!("{version}/greet.lua"), greeter()));
        files.push((format!("{version}/vendor.lua"), "return '!'".into()));
        files.push((
            format!("{version}/lib/words.lua"),
            format!("return {{ greeting = '{greeting}' }}"),
        ));
        files.push((format!("{version}/{greeting}/moved.lua"), quiet.clone()));
    }
    let folder =
        Folder::with(&files.iter().map(|(name, text)| (name.as_str(), text)).collect::<Vec<_>>());
    let report = folder.run(&format!("diff v1 v2 {QUICK} --format json")).json();
    let summary = |script: &Value| json!([script["path"], script["differences"][0]["kind"]]);
    assert_eq!(
        report["scripts"].as_array().unwrap().iter().map(summary).collect::<Value>(),
        json!([
            ["v2/Hello/moved.lua", null],
            ["v2/added.lua", "new-failure"],
            ["v2/greet.lua", "behaviour"],
            ["v1/gone.lua", "removed-script"]
        ])
    );
    assert_eq!(report["scripts"][2]["differences"][0]["lines"][1]["file"], "v2/lib/words.lua");
}

#[test]
fn the_old_version_can_come_from_git() {
    let library = Folder::with(&[("words.lua", "return { greeting = 'Hi' }")]);
    library.commit();
    let folder = Folder::with(&[
        ("mod/greet.lua", greeter()),
        ("mod/vendor.lua", "return '!'".into()),
        (".gitignore", "vendor.lua".into()),
    ]);
    folder.git("init -q");
    folder.git(&format!("submodule add -q {} mod/lib", library.0.path().display()));
    folder.commit();
    let diff = |more: &str| {
        crate::support::sappsim_in(
            folder.0.path().join("mod"),
            &format!("diff --against HEAD {QUICK}{more}"),
        )
    };
    let ran = diff("");
    assert!(
        ran.code == 0 && ran.stdout.contains("1 more unchanged"),
        "{}{}",
        ran.stdout,
        ran.stderr
    );

    folder.write("mod/tool.lua", "return 1");
    let ran = diff("");
    assert!(
        ran.code == 3 && ran.stdout.contains("tool.lua has changed, but no play"),
        "{}",
        ran.stdout
    );

    folder.write("mod/lib/words.lua", "return { greeting = 'Hello' }");
    let ran = diff(" greet.lua --format json");
    let difference = &differences(&ran)[0];
    assert_eq!(
        [texts(&difference["old"]), texts(&difference["new"])],
        [["[say 1] ** SAPP ** Hi!"], ["[say 1] ** SAPP ** Hello!"]]
    );
    assert_eq!(difference["lines"][0]["file"], "HEAD:mod/lib/words.lua");
    assert_eq!(folder.git("diff --cached --name-only"), "");
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    let folder = Folder::with(&[("a.lua", on("JOIN", "")), ("empty/notes.txt", String::new())]);
    let refusals = [
        ("diff a.lua", "give OLD and NEW"),
        ("diff a.lua missing.lua", "missing.lua"),
        ("diff a.lua empty", "two scripts or two folders"),
        ("diff empty empty", "no script to compare"),
        ("diff --against nowhere", "git knows no commit 'nowhere'"),
        ("diff --against=--help", "git knows no commit '--help'"),
        ("diff --against HEAD missing.lua", "missing.lua"),
    ];
    folder.commit();
    for (arguments, cause) in refusals {
        let ran = folder.run(arguments);
        assert!(ran.code == 2 && ran.stderr.contains(cause), "{arguments}: {}", ran.stderr);
    }
}

#[test]
fn a_scripts_text_stays_text_in_markdown_and_replays() {
    let folder = versions(&on("JOIN", ""), &on("JOIN", "cprint('``` <b>\\n```\\n# Hi')"));
    let ran =
        folder.run(&format!("diff old.lua new.lua {QUICK} --format markdown --replay out.html"));
    let blocks: Vec<_> = ran.stdout.split("\n````").collect();
    assert!(
        blocks.len() == 3 && blocks[1].contains("<b>") && blocks[2].trim().is_empty(),
        "{}",
        ran.stdout
    );
    let page = String::from_utf8(folder.read("out.html")).unwrap();
    assert!(
        page.contains("new.lua, old: ")
            && page.contains("new.lua, new: ")
            && !page.contains("``` <b>")
    );
}

#[test]
fn the_number_of_cores_changes_nothing() {
    let folder = versions(
        &three_events(["say(id, 'a')", "", "kill(id)"]),
        &three_events(["", "cprint('b')", ""]),
    );
    let [one, two] =
        [1, 2].map(|jobs| folder.run(&format!("diff old.lua new.lua --format json -j {jobs}")));
    assert_eq!(differences(&one).len(), 3);
    assert_eq!(one.stdout, two.stdout);
}
