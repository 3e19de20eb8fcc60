//! The maps, variants, tags and replies that `check` makes up, and how the user pins or forbids them.

use serde_json::{Value, json};

use crate::check::{assert_outlines, outline};
use crate::support::{Folder, on};

fn regatta() -> String {
    on(
        "SPAWN",
        r"if get_var(0, '$map') ~= 'harbour' or get_var(0, '$mode') ~= 'regatta' then return end
        if lookup_tag('vehi', [[harbour\barge]]) ~= 0 then error('afloat') end",
    )
}

fn check_with(config: &str, script: &str, options: &str) -> Value {
    let folder = Folder::with(&[("mod.lua", script), ("sappsim.toml", config)]);
    folder.run(&format!("check mod.lua --format json{options}")).json()["scripts"][0].clone()
}

#[test]
fn what_a_script_asks_for_is_made_up_and_named() {
    let report = check_with("", &regatta(), "");
    assert_eq!(outline(&report), "fail lua-error:3");
    assert_eq!(
        report["findings"][0]["scenario"],
        "loaded before ctf, named 'regatta', on a stand-in named 'harbour', with made-up tags"
    );
    assert_eq!(
        report["notes"],
        json!([
            {"kind": "assumed", "message": "stand-in maps named 'harbour'"},
            {"kind": "assumed", "message": "variants named 'regatta'"},
            {"kind": "assumed", "message": r"copies of stock tags as vehi 'harbour\barge'"},
        ])
    );
}

#[test]
fn the_user_can_forbid_or_pin_it() {
    for (config, options, verdict) in [
        ("[assume]\nenabled = false", "", "pass"),
        ("[assume]\ntags = []", "", "pass"),
        ("[assume]\nmodes = ['cruise']", "", "pass"),
        ("", " --map wizard", "pass"),
        (
            r"[assume]
            enabled = false
            maps = ['harbour']
            modes = ['regatta']
            tags = [{ class = 'vehi', path = 'harbour\barge' }]",
            "",
            "fail",
        ),
    ] {
        assert_eq!(
            check_with(config, &regatta(), options)["verdict"],
            verdict,
            "{config}{options}"
        );
    }
}

#[test]
fn a_pin_that_cannot_be_made_is_refused_with_its_line() {
    for (line, cause) in [
        ("maps = ['a\"b']", "cannot be used"),
        (r"tags = [{ class = 'weapon', path = 'a\b' }]", "is not a tag class"),
        ("tags = [{ class = 'weap', path = 'a/b' }]", "is not a tag's path"),
        (r"tags = [{ class = 'weap', path = 'a\b', like = 'c\d' }]", "have no weap tag"),
        ("mapz = []", "unknown field"),
    ] {
        let config = format!("format = 1\n[assume]\n{line}");
        let ran = Folder::with(&[("mod.lua", regatta()), ("sappsim.toml", config)]).run("check .");
        assert_eq!(ran.code, 2);
        assert!(
            ran.stderr.contains("sappsim.toml:3: ") && ran.stderr.contains(cause),
            "{}",
            ran.stderr
        );
    }
}

#[test]
fn a_saved_spec_has_the_same_world() {
    let folder = Folder::with(&[("mod.lua", regatta())]);
    assert_eq!(folder.run("check mod.lua --save-specs specs").code, 1);
    let ran = folder.run("test specs");
    assert!(ran.code == 1 && ran.stdout.contains("afloat"), "{}", ran.stdout);
}

#[test]
fn own_tags_are_held_ridden_and_searched_for() {
    let name = "local function name(object) return read_string(read_dword(lookup_tag(read_dword(object)) + 16)) end";
    let polled = |offset: &str, path: &str| {
        let body = format!(
            "{name} local object = get_object_memory(read_dword(get_dynamic_player(id) + {offset}))\n\
             assert(object == 0 or name(object) ~= [[{path}]])"
        );
        on("ALIVE", &body)
    };
    let search = r"for index = 0, read_word(0x4044000C) - 1 do local tag = read_dword(0x40440000) + index * 32
        if read_string(read_dword(tag + 16)):find('harpoon') then
        error('found') end end";
    assert_outlines(
        &[
            (polled("0x118", r"harbour\weapons\harpoon"), "fail lua-error:3"),
            (polled("0x11C", r"harbour\vehicles\barge"), "fail lua-error:3"),
            (on("GAME_START", search), "fail lua-error:4"),
        ],
        " --effort 1",
    );
}

#[test]
fn a_failure_is_excused_only_if_the_line_works_on_the_own_map() {
    assert_outlines(
        &[
            (
                on("JOIN", "local _ = ({ harbour = {} })[get_var(0, '$map')].piers"),
                "pass needs-own-map:2",
            ),
            (
                on("JOIN", "local _ = ({ wizard = {}, harbour = {} })[get_var(0, '$map')].piers"),
                "fail lua-error:2",
            ),
            (
                on(
                    "JOIN",
                    "if lookup_tag('vehi', [[harbour\\barge]]) == 0 then\nerror('elsewhere') end",
                ),
                "fail lua-error:3",
            ),
        ],
        " --effort 1",
    );
}

#[test]
fn compared_values_become_commands_names_and_addresses() {
    assert_outlines(
        &[
            (
                on(
                    "CHAT",
                    "if other == ('sesame'):reverse() .. ' ' .. 6 * 7 then\nerror('built') end",
                ),
                "fail lua-error:3",
            ),
            (
                on(
                    "COMMAND",
                    "local code = tonumber(other:match('^pin (%d+)$'))\nassert(code ~= 4000 + 711)",
                ),
                "fail lua-error:3",
            ),
            (
                on("CHAT", "assert(not (other:sub(1, 1) == '!' and other:sub(2) == 'top'))"),
                "fail lua-error:2",
            ),
            (on("JOIN", "assert(get_var(id, '$name') ~= 'Old Salt #1')"), "fail lua-error:2"),
            (on("JOIN", "assert(not get_var(id, '$ip'):find('^10%.44%.'))"), "fail lua-error:2"),
        ],
        " --effort 1",
    );
}

#[test]
fn web_replies_come_from_the_settings() {
    let script =
        on("JOIN", "assert(io.popen('curl http://example.invalid/motto'):read('*a') ~= 'ahoy')");
    let config = "[[web]]\nurl = '/motto'\nbody = 'ahoy'";
    assert_eq!(outline(&check_with("", &script, " --effort 0")), "pass");
    assert_eq!(outline(&check_with(config, &script, " --effort 0")), "fail lua-error:2");
}
