//! What `check` and `test` give to CI: reports, `sappsim.toml`, and the set-up that `init` writes.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::support::{Folder, on, utf16};

const QUICK: &str = "--variant slayer --seconds 0 --effort 0";
const NAME: &str = "<script>";

/// A spec that fails with a hostile name in its message, one that passes, and one that waits.
fn hostile_spec() -> Folder {
    let spec = format!(
        "it('greets <b>&\"', function()
           local server = sim.server{{ scripts = {{ 'greet.lua' }} }}
           server:join('{NAME}'):chat('</script><img src=x onerror=alert(1)>\\1')
           server:wait(1)
           server:join('Bob')
         end)
         it('passes', function() end) pending('waits')"
    );
    let script = on(
        "JOIN",
        "if id == 2 then\nerror(get_var(1, '$name') .. ' 100%\\n::error::x\\1')\nend\nend function Never()\nreturn 1",
    );
    Folder::with(&[("greet_spec.lua", spec), ("greet.lua", script)])
}

fn text(folder: &Folder, name: &str) -> String {
    String::from_utf8(folder.read(name)).unwrap()
}

#[test]
fn junit_and_lcov_hold_the_results_of_tests() {
    let folder = hostile_spec();
    let ran = folder.run("test --junit out/junit.xml --lcov out/lcov.info --annotations");
    let xml = text(&folder, "out/junit.xml");
    let document = roxmltree::Document::parse(&xml).unwrap();
    let counts =
        ["tests", "failures", "skipped"].map(|it| document.root_element().attribute(it).unwrap());
    let failure = document.descendants().find(|it| it.has_tag_name("failure")).unwrap();
    assert_eq!((ran.code, counts), (1, ["3", "1", "1"]));
    assert_eq!(failure.parent().unwrap().attribute("name"), Some("greets <b>&\""));
    assert!(failure.attribute("message").unwrap().contains("<script> 100%\n::error::x"));
    assert_eq!(
        text(&folder, "out/lcov.info"),
        "TN:\nSF:greet.lua\nDA:2,1\nDA:3,1\nDA:5,1\nDA:6,0\nDA:8,1\nLF:5\nLH:4\nend_of_record\n"
    );
    assert!(
        ran.stderr
            .starts_with("::error file=greet_spec.lua,line=5,title=greets <b>&\"::greet.lua:3: "),
        "{}",
        ran.stderr
    );
    assert!(ran.stderr.contains("100%25%0A::error::x") && ran.stderr.lines().count() == 1);
    assert!(!ran.stdout.lines().any(|line| line.trim_start().starts_with("::")), "{}", ran.stdout);
}

#[test]
fn check_writes_the_same_reports() {
    let folder = hostile_spec();
    let ran = folder.run(&format!(
        "check . {QUICK} --junit junit.xml --lcov lcov.info --annotations --replay replay.html"
    ));
    let xml = text(&folder, "junit.xml");
    let document = roxmltree::Document::parse(&xml).unwrap();
    let failure = document.descendants().find(|it| it.has_tag_name("failure")).unwrap();
    assert!(failure.text().unwrap().contains("\n  2. Bob joins"), "{xml}");
    assert!(text(&folder, "lcov.info").contains("DA:3,1\nDA:5,1\nDA:6,0\n"));
    assert!(ran.stderr.starts_with("::error file=greet.lua,line=3,title=sappsim%3A lua-error::"));
    assert_eq!(replay_data(&folder)["recordings"][0]["title"], "greet.lua:3 lua-error");
}

fn replay_data(folder: &Folder) -> Value {
    let page = text(folder, "replay.html");
    assert_eq!(page.matches("<script").count(), 2, "only the page's own");
    serde_json::from_str(
        page.split_once("application/json\">").unwrap().1.split_once("</script>").unwrap().0,
    )
    .unwrap()
}

#[test]
fn a_replay_stays_small_however_long_the_game() {
    let folder = Folder::with(&[("empty", "")]);
    folder.run("run --map wizard --bots 2 --seconds 200 --replay replay.html");
    let data = replay_data(&folder);
    let frames = data["recordings"][0]["frames"].as_array().unwrap();
    assert!(
        (500..=1001).contains(&frames.len())
            && data["maps"]["wizard"].as_array().unwrap().len() > 100
    );
    assert_eq!((&frames[0]["tick"], &frames.last().unwrap()["tick"]), (&json!(0), &json!(6000)));
    assert_ne!(frames[0]["players"][0]["at"], frames[9]["players"][0]["at"]);
}

#[test]
#[ignore = "needs Chromium and lcov's genhtml"]
fn other_programs_read_the_reports() {
    let folder = hostile_spec();
    folder.run("test --lcov lcov.info --replay replay.html");
    let run = |program: &str, arguments: &str| {
        let output = Command::new(program)
            .args(arguments.split(' '))
            .current_dir(folder.0.path())
            .output()
            .unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap()
    };
    assert!(run("genhtml", "lcov.info -o coverage").contains("80.0% (4 of 5 lines)"));

    let probe = "<script>document.querySelector('#findings li').click();
        const scale = view.scale; element('zoom-in').click();
        document.title = [element('time').value, element('players').textContent, document.images.length, (view.scale / scale).toFixed(1)].join('|')</script>";
    std::fs::write(folder.0.path().join("probe.html"), text(&folder, "replay.html") + probe)
        .unwrap();
    let page = run(
        "chromium",
        "--headless --no-sandbox --disable-gpu --disable-background-networking --user-data-dir=profile --dump-dom probe.html",
    );
    assert!(page.contains("<title>30|&lt;script&gt;: 0Bob: 0|0|1.5</title>"), "{page:.300}");
}

#[test]
fn a_filter_picks_tests_and_still_tears_down() {
    let spec = "local log = '' describe('a', function() teardown(function() log = log .. 'T' end)
          it('one %', function() end) it('two', function() error('not chosen') end) end)
        it('one % after', function() assert.equal('T', log) end)";
    let folder = Folder::with(&[("a_spec.lua", spec)]);
    assert_eq!(folder.run("test --filter % --format json").json()["passed"], 2);
    assert_eq!(folder.run("test --filter three").stderr, "error: no test's name holds 'three'\n");
}

#[test]
fn watch_runs_again_after_a_change() {
    let folder = Folder::with(&[("a_spec.lua", "it('first', function() end)")]);
    let mut command = crate::support::program();
    let mut child = command
        .args(["test", "--watch"])
        .current_dir(folder.0.path())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    let has_first = lines.any(|line| line.contains("first"));
    std::fs::write(folder.0.path().join("a_spec.lua"), "it('the second', function() end)").unwrap();
    let has_second = lines.any(|line| line.contains("the second"));
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(has_first && has_second);
}

#[test]
fn warnings_fail_on_request_unless_they_are_accepted() {
    let config = "format = 1\nroot = 'server'\nmaps = ['wizard', 'putput']\nvariants = ['king']\neffort = 0\n\
        [[accept]]\nkind = 'unknown-variable'\nfile = 'lua\\a.lua'\nmessage = 'wizard'\nreason = 'Olé'";
    let folder = Folder::with(&[
        ("sappsim.toml", utf16(config)),
        ("server/mine.lua", Vec::new()),
        (
            "lua/a.lua",
            on("GAME_START", "require('mine') get_var(0, get_var(0, '$map $gt'))").into(),
        ),
        (
            "lua/a_spec.lua",
            b"it('starts', function() sim.server{ scripts = { 'a.lua' }, map = 'putput' } end)"
                .into(),
        ),
    ]);
    let run = |arguments: &str| crate::support::sappsim_in(folder.0.path().join("lua"), arguments);
    let report = run("check . --seconds 0 --format json").json();
    let findings = report["scripts"][0]["findings"].as_array().unwrap().iter();
    let findings: Vec<_> = findings
        .map(|it| json!([it["message"].as_str().unwrap().split('\'').nth(1), it["accepted"]]))
        .collect();
    assert_eq!(findings, [json!(["putput king", null]), json!(["wizard king", "Olé"])]);
    let codes = [
        "check . --deny-warnings",
        "check . --deny-warnings --map wizard",
        "test",
        "test --deny-warnings",
    ]
    .map(|it| run(it).code);
    assert_eq!(codes, [1, 0, 0, 1]);
}

#[test]
fn a_bad_config_names_its_line() {
    for (config, expected) in [
        ("\nmap = 'wizard'", "sappsim.toml:2: unknown field `map`"),
        ("\n\nformat = 2", "sappsim.toml:3: this sappsim reads format 1, not 2"),
        ("[[accept]]\nkind = 'crush'", "sappsim.toml:2: unknown variant `crush`"),
    ] {
        let ran = Folder::with(&[("sappsim.toml", config)]).run("run");
        assert!(ran.code == 2 && ran.stderr.contains(expected), "{}", ran.stderr);
    }
}

#[test]
fn init_gives_a_folder_that_passes_and_keeps_what_is_there() {
    let empty = Folder::with(&[(".luarc.json", "{}")]);
    let buggy = Folder::with(&[("lua/my mod.lua", on("JOIN", "error('x')"))]);
    for (folder, code_of_test) in [(&empty, 0), (&buggy, 1)] {
        assert_eq!(
            [
                folder.run("init --repository a/b").code,
                folder.run("init").code,
                folder.run("test").code
            ],
            [0, 0, code_of_test]
        );
        assert!(
            text(folder, ".github/workflows/sappsim.yml").contains("SAPPSIM_REPOSITORY: a/b\n")
        );
    }
    assert_eq!(
        (empty.run(&format!("check . {QUICK}")).code, text(&empty, ".luarc.json").as_str()),
        (0, "{}")
    );
    assert!(text(&buggy, "spec/first_spec.lua").contains("\"../lua/my mod.lua\""));

    let outline = |name| sappsim_lua::Outline::of(&empty.read(name)).unwrap();
    let (sapp, spec) = (outline(".sappsim/sapp.lua"), outline(".sappsim/spec.lua"));
    assert_eq!(
        sappsim_lua::api::functions()
            .map(|it| it.name())
            .find(|name| !sapp.globals.contains(*name)),
        None
    );
    assert!(["describe", "it", "sim"].iter().all(|it| spec.globals.contains(*it)));
    assert!(["walk_to", "add_bots", "server"].iter().all(|it| spec.strings.contains(*it)));
}

#[test]
fn a_scripts_text_is_no_command_for_the_runner_or_the_terminal() {
    let body = r"cprint('a ##[error]x') error('b ##[error]y \27[2J \7')";
    let folder = Folder::with(&[("a.lua", on("GAME_START", body))]);
    for arguments in ["run a.lua --seconds 1", "check a.lua --effort 0 --annotations"] {
        for format in ["human", "json"] {
            let ran = folder.run(&format!("{arguments} --format {format}"));
            let all = ran.stdout + &ran.stderr;
            assert!(all.contains("error]y") && !all.contains("##["), "{all}");
            assert!(!all.contains(['\u{1B}', '\u{7}']), "{all}");
        }
    }
    let report = folder.run("check a.lua --effort 0 --format json").json();
    assert!(
        report["scripts"][0]["findings"][0]["message"].as_str().unwrap().contains("##[error]y")
    );
}
