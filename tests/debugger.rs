//! `--debug` and `--break`, through a pipe.

use std::io::Write;
use std::process::Stdio;
use std::time::Duration;

use crate::support::{Folder, Ran, sappsim_command};

const SCRIPT: &str = r#"api_version = "1.12.0.0"
local prices = { pistol = 5 }
local function total(item, count)
  local price = prices[item]
  return price * count
end
function OnJoin(id)
  local first = total("pistol", id)
  say(id, first + total("rifle", 2))
end
function OnScriptLoad() register_callback(cb.EVENT_JOIN, "OnJoin") end
"#;

const SPEC: &str = r#"it("expects it", function()
  assert.has_error(function() sim.server({ scripts = { "shop.lua" } }):join("Eve") end)
end)
it("joins", function()
  local server = sim.server({ scripts = { "shop.lua" } })
  server:join("Ada")
end)
it("asserts", function()
  local wanted = { 1, 2 }
  assert.equal(3, #wanted)
end)
"#;

fn debug_after(pause: Duration, arguments: &str, typed: &str) -> Ran {
    let folder = Folder::with(&[("shop.lua", SCRIPT), ("shop_spec.lua", SPEC)]);
    let mut command = sappsim_command(folder.0.path(), arguments);
    let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = piped.spawn().unwrap();
    std::thread::sleep(pause);
    _ = child.stdin.take().unwrap().write_all(typed.as_bytes());
    child.wait_with_output().unwrap().into()
}

fn debug(arguments: &str, typed: &str) -> Ran {
    debug_after(Duration::ZERO, arguments, typed)
}

#[track_caller]
fn assert_in_order(text: &str, parts: &[&str]) {
    let mut rest = text;
    for part in parts {
        rest = rest.split_once(part).unwrap_or_else(|| panic!("no {part:?} in:\n{text}")).1;
    }
}

#[test]
fn a_failure_stops_where_it_happens_in_each_command() {
    let typed = "item .. count\nprices\nup\nfirst\nwhere\nconsole sv_status\nnope(\nc\n";
    for arguments in ["test --debug", "run shop.lua --bots 1 --debug", "check shop.lua --debug"] {
        let ran = debug(arguments, typed);
        assert_eq!(ran.code, 1, "{arguments}");
        let expected = [
            "Stopped at a failure",
            "shop.lua:5: in total",
            "\"rifle2\"",
            "{[\"pistol\"] = 5}",
            "shop.lua:9:",
            "debug> 5\n",
            "> shop.lua:9",
            "error: ",
        ];
        assert_in_order(&ran.stderr, &expected);
        assert!((ran.stderr + &ran.stdout).contains("Dedicated server is running"), "{arguments}");
    }
}

#[test]
fn a_test_stops_once_for_each_failure_that_it_does_not_expect() {
    let ran = debug("test --debug", "get_var(1, '$name')\nc\nwanted\nc\n");
    assert_eq!(ran.stderr.matches("Stopped").count(), 2, "{}", ran.stderr);
    assert_in_order(&ran.stderr, &["\"Ada\"", "shop_spec.lua:10", "{1, 2}"]);
    assert!(ran.stdout.contains("1 passed, 2 failed"), "{}", ran.stdout);
}

#[test]
fn a_breakpoint_is_stepped_from_and_a_change_takes_effect() {
    let typed = "n\nprices.rifle = 1\nfirst = 100\ns\nlocals\nc\n";
    let ran = debug("run shop.lua --bots 1 --seconds 1 --verbose --break shop.lua:8", typed);
    assert_in_order(
        &ran.stderr,
        &["shop.lua:8:", "shop.lua:9:", "shop.lua:4: in total", "count = 2"],
    );
    assert!(ran.code == 0 && ran.stdout.contains("SAPP ** 102"), "{}", ran.stdout);
}

#[test]
fn check_finds_a_play_that_reaches_a_breakpoint() {
    let ran = debug("check shop.lua --break shop.lua:4 --break shop.lua:99", "item\n");
    assert_in_order(&ran.stderr, &["shop.lua:4:", "\"pistol\"", "shop.lua:99 was not reached"]);
}

#[test]
fn the_watchdog_waits_at_the_prompt() {
    let arguments = "run shop.lua --bots 1 --seconds 1 --timeout 0.3 --break shop.lua:8";
    let ran = debug_after(Duration::from_secs(2), arguments, "prices.rifle = 1\nc\n");
    assert_eq!(ran.code, 0, "{}", ran.stderr);
}
