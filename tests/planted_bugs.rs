//! Bugs of the kinds that authors ship, planted one at a time in the example scripts.

use std::fs;

use crate::support::{Folder, REPOSITORY};

const MAX_STEPS: usize = 8;

/// The script, the kind of finding, some of its text, and what that is changed to.
#[rustfmt::skip]
const BUGS: [(&str, &str, &str, &str); 35] = [
    // Reading through a 0.
    ("blink", "crash", "biped ~= 0 and read_dword", "player_present(player) and read_dword"),
    ("bounty", "crash", "not player_alive(player)", "read_float(get_dynamic_player(player) + 0xE0) <= 0"),
    ("taxi", "crash", "biped == 0 or ", ""),
    ("taxi", "crash", "if vehicle == 0 then", "if false then"),
    ("spawn_shield", "crash", "rprint(player, \"Your spawn protection is over\")", "write_float(get_dynamic_player(player) + 0xE4, 1)"),
    // An ID used as an address.
    ("blink", "crash", "= get_dynamic_player(player)", "= player_alive(player) and read_dword(get_player(player) + BIPED_ID) or 0"),
    ("blink", "crash", "write_vector3d(biped", "write_vector3d(own_id"),
    ("taxi", "crash", "vehicle + DRIVER", "taxi + DRIVER"),
    ("rebalance", "crash", "tag + TAG_DATA", "tag + 0xC"),
    // A nil record.
    ("blink", "lua-error", "(ready_at[player] or 0)", "ready_at[player]"),
    ("bounty", "lua-error", "      OnJoin(player)", ""),
    ("bounty", "lua-error", "accounts[tonumber(victim)]", "accounts[victim]"),
    ("bounty", "lua-error", "if not accounts[player] then", "if false then"),
    ("bounty", "lua-error", "bounty = 0 }", "bounty = 0 } timer(3000, 'Gift', player) end function Gift(id) accounts[tonumber(id)].balance = 5"),
    // An error on unload.
    ("blink", "lua-error", "OnScriptUnload() end", "OnScriptUnload() ready_at.all[1] = nil end"),
    ("taxi", "lua-error", "for taxi in pairs(taxis)", "for taxi in pairs(cabs)"),
    ("rebalance", "lua-error", "value in pairs(originals)", "value in pairs(original)"),
    // A misspelt function.
    ("blink", "lua-error", "intersect(", "intersects("),
    ("bounty", "lua-error", "player_present(", "player_preset("),
    ("bounty", "lua-error", "say(player, \"You have", "sayy(player, \"You have"),
    ("taxi", "lua-error", "enter_vehicle(", "enter_vehical("),
    // A name of no function.
    ("blink", "missing-callback", "\"OnSpawn\"", "\"OnSpwan\""),
    ("bounty", "missing-callback", "\"OnLeave\"", "\"OnQuit\""),
    ("taxi", "missing-callback", "\"TowEmptyTaxis\"", "\"TowTaxis\""),
    ("spawn_shield", "missing-callback", "\"EndProtection\"", "\"EndProtect\""),
    // A variable without its $.
    ("bounty", "unknown-variable", "\"$streak\"", "\"streak\""),
    ("bounty", "unknown-variable", "account.bounty, get_var(killer, \"$name\")", "account.bounty, get_var(killer, \"name\")"),
    ("rebalance", "unknown-variable", "\"$gt\"", "\"gt\""),
    // A command glued to its argument.
    ("bounty", "unknown-command", "nades $n 4", "nades1 4"),
    ("taxi", "unknown-command", "enter_vehicle(taxi, player, 0)", "execute_command(\"venter\" .. player)"),
    ("spawn_shield", "unknown-command", "rprint(player, \"Your spawn protection is over\")", "execute_command(\"ungod\" .. player)"),
    // Objects that are never destroyed.
    ("taxi", "object-leak", "      destroy_object(taxi)", ""),
    ("bounty", "object-leak", "  if prize.bounty > 0", "  spawn_object('bipd', 'characters\\\\cyborg_mp\\\\cyborg_mp', 60, -120, 5)\n  if prize.bounty > 0"),
    // A patch that is left in place.
    ("blink", "patch-left", "function OnScriptLoad()", "function OnScriptLoad() safe_write(true) write_byte(sig_scan('741F8B482085C9750C'), 235)"),
    ("rebalance", "patch-left", "function OnScriptLoad()", "function OnScriptLoad() safe_write(true) write_dword(sig_scan('8B42348A8C28D500000084C9') + 3, 0x03EB01B1)"),
];

fn original(script: &str) -> String {
    fs::read_to_string(format!("{REPOSITORY}/scripts/{script}.lua")).unwrap()
}

#[test]
fn planted_bugs_are_found_and_shrunk_and_their_specs_fail_until_they_are_fixed() {
    let names: Vec<_> = (0..BUGS.len()).map(|number| format!("lua/bug{number:02}.lua")).collect();
    let plant = |(script, _, old, new): (&str, &str, &str, &str)| {
        assert_eq!(original(script).matches(old).count(), 1, "{old}");
        original(script).replace(old, new)
    };
    let folder =
        Folder::with(&names.iter().map(String::as_str).zip(BUGS.map(plant)).collect::<Vec<_>>());
    let report = folder.run("check lua --save-specs found --format json").json();

    let mut missed = Vec::new();
    for (script, bug) in report["scripts"].as_array().unwrap().iter().zip(BUGS) {
        let mut findings = script["findings"].as_array().unwrap().iter();
        let steps =
            findings.find(|it| it["kind"] == bug.1).map(|it| it["steps"].as_array().unwrap().len());
        missed.extend(
            steps
                .is_none_or(|count| count > MAX_STEPS)
                .then(|| format!("{bug:?}: {steps:?} steps")),
        );
    }
    assert_eq!(missed, [""; 0]);

    let statuses = || {
        let tests =
            folder.run("test found --format json").json()["tests"].as_array().unwrap().clone();
        assert!(tests.len() >= BUGS.len());
        tests
    };
    for test in statuses() {
        // The name says what it is about: `bug07.lua has no crash at line 46`.
        let kind = test["name"].as_str().unwrap().split(' ').nth(3).unwrap();
        let has_its_finding =
            test["findings"].as_array().unwrap().iter().any(|it| it["kind"] == kind);
        assert!(test["status"] == "failed" && has_its_finding, "{test}");
    }
    for (name, bug) in names.iter().zip(BUGS) {
        fs::write(folder.0.path().join(name), original(bug.0)).unwrap();
    }
    assert_eq!(statuses().iter().find(|it| it["status"] != "passed"), None);
}
