//! `check` plays the code behind a script's settings.

use crate::support::Folder;

const SCRIPT: &str = r#"api_version = "1.12.0.0"
local config = { is_loud = false, mode = "plain" }
function OnJoin(id)
  if config.is_loud then say_all(missing.name) end
end
function OnCommand(id, text)
  if text == "secret" then say(id, absent.text) end
end
function OnScriptLoad()
  register_callback(cb.EVENT_JOIN, "OnJoin")
  if config.mode == "shop" then register_callback(cb.EVENT_COMMAND, "OnCommand") end
end
"#;

fn with_config(config: &str) -> Folder {
    Folder::with(&[("shop.lua", SCRIPT), ("sappsim.toml", config)])
}

/// The line and the scenario of each error, and of each that needs a switch reversed.
fn errors(folder: &Folder, options: &str) -> Vec<(u64, String)> {
    let report = folder.run(&format!("check shop.lua --format json{options}")).json();
    let findings = report["scripts"][0]["findings"].as_array().unwrap().iter();
    let errors = findings.filter(|it| it["kind"] == "lua-error" || it["kind"] == "behind-setting");
    errors
        .map(|it| (it["line"].as_u64().unwrap(), it["scenario"].as_str().unwrap().into()))
        .collect()
}

#[test]
fn a_finding_names_the_reversed_switch_that_it_needs_and_so_does_its_spec() {
    let folder = with_config("");
    let found = errors(&folder, " --save-specs specs");
    assert_eq!(found, [(4, "loaded before ctf on bloodgulch, with config.is_loud = true".into())]);
    assert_eq!(folder.run("check shop.lua").code, 0);
    assert!(folder.run("test specs").stdout.contains("global 'missing'"));
    assert_eq!(errors(&with_config("[assume]\nreversed_switches = false"), ""), []);
}

#[test]
fn a_set_is_explored_and_cut_down_to_what_the_finding_needs() {
    let config =
        "[assume]\nenabled = false\n[[overrides]]\nshop.config = { mode = 'shop', is_loud = true }";
    assert_eq!(with_config(config).run("check shop.lua").code, 1);
    let found = errors(&with_config(config), "");
    let needs: Vec<_> =
        found.iter().map(|(line, game)| (*line, game.split_once("with ").unwrap().1)).collect();
    assert_eq!(needs, [(4, "config.is_loud = true"), (7, "config.mode = \"shop\"")]);
}

#[test]
fn a_wrong_name_is_never_passed_over() {
    let ran = with_config("\n[[overrides]]\nshopp = { x = 1 }").run("check shop.lua");
    assert!(
        ran.code == 2 && ran.stderr.contains("sappsim.toml:3: there is no script 'shopp'"),
        "{}",
        ran.stderr
    );
    let config = "[assume]\nenabled = false\n[[overrides]]\nshop = { 'config.mdoe' = 1 }";
    let ran = with_config(config).run("check shop.lua");
    assert!(ran.code == 3 && ran.stdout.contains("'mode'"), "{}", ran.stdout);
}
