//! The spec framework itself: its results, its assertions and how it survives a runaway test.

use serde_json::Value;

use crate::support::{Folder, on};

/// Each test's name, status, line and message.
fn results(files: &[(&str, String)], options: &str) -> (i32, Vec<String>) {
    let ran = Folder::with(files).run(&format!("test --format json{options}"));
    let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    let describe = |it: &Value| {
        format!(
            "{}: {} at {}: {}",
            text(&it["name"]),
            text(&it["status"]),
            it["line"],
            text(&it["message"])
        )
    };
    (ran.code, ran.json()["tests"].as_array().unwrap().iter().map(describe).collect())
}

#[test]
fn hooks_run_in_order_and_after_a_failure() {
    let spec = "local log = {} local function note(x) return function() table.insert(log, x) end end
        describe('outer', function() setup(note('S')) teardown(note('T')) before_each(note('b')) after_each(note('a'))
          describe('inner', function() before_each(note('B')) after_each(note('A'))
            it('fails', function() error('why') end) end)
          pending('later')
          it('gives up', function() pending('no time') end) end)
        it('sees', function() assert.equal('SbBAabaT', table.concat(log)) end)";
    let expected = [
        "outer inner fails: failed at 4: why",
        "outer later: pending at 5: ",
        "outer gives up: pending at 6: no time",
        "sees: passed at 7: ",
    ];
    assert_eq!(results(&[("a_spec.lua", spec.into())], ""), (1, expected.map(String::from).into()));
}

#[test]
fn each_assertion_can_hold_and_can_fail() {
    let cases = [
        ("assert(1)", "assert(nil, 'own')", "own"),
        ("assert.are.equal(1, 1)", "assert.equal(1, '1')", "expected \"1\" to equal 1"),
        (
            "assert.are_not.equal({}, {})",
            "assert.is_not.equal(2, 2, 'why')",
            "why: expected 2 not to equal 2",
        ),
        (
            "assert.same({ a = { 1 } }, { a = { 1 } })",
            "assert.are.same({ 1 }, { 1, b = 2 })",
            "expected {1, [\"b\"] = 2} to be the same as {1}",
        ),
        ("assert.near(1, 1.1, 0.2)", "assert.near(1, 2, 0.5)", "expected 2 to be within 0.5 of 1"),
        ("assert.matches('%d', 'a1')", "assert.matches('x', nil)", "expected nil to match \"x\""),
        ("assert.is_true(true)", "assert.is_true(1)", "expected 1 to be true"),
        ("assert.is_false(false)", "assert.is_false(nil)", "expected nil to be false"),
        ("assert.is_not_nil(false)", "assert.is_nil(false)", "expected false to be nil"),
        ("assert.is_truthy(0)", "assert.is_falsy(0)", "expected 0 to be falsy"),
        (
            "assert.has_error(error)",
            "assert.has_error(print)",
            "expected a call that returned to raise an error",
        ),
        (
            "assert.has_no.errors(print)",
            "assert.has_error(function() error('a', 0) end, 'b')",
            "expected a call that raised \"a\" to raise \"b\"",
        ),
        ("assert.is.string('')", "assert.eqaul(1, 1)", "there is no assertion 'eqaul'"),
        ("sim.server()", "sim.server():join('A'):hold({ run = true })", "hold has no option 'run'"),
        (
            "sim.server():join('A')",
            "sim.server().join('A', 'B')",
            "write server:join(), with a colon",
        ),
    ];
    let spec: String = cases
        .iter()
        .map(|(holds, fails, _)| format!("it('', function() {holds}\n{fails} end)\n"))
        .collect();
    let (_, results) = results(&[("a_spec.lua", spec)], "");
    assert_eq!(results.len(), cases.len());
    for ((position, case), result) in cases.iter().enumerate().zip(results) {
        assert!(
            result.starts_with(&format!(": failed at {}: {}", position * 2 + 2, case.2)),
            "{result}"
        );
    }
}

#[test]
fn a_scripts_failure_fails_the_test_unless_it_is_expected() {
    let spec =
        "local server before_each(function() server = sim.server{ scripts = { '../bad.lua' } } end)
        it('plain', function() server:join('Ada') end)
        it('expected', function() assert.has_error(function() server:join('Ada') end, 'boom') end)";
    let (_, results) =
        results(&[("spec/a_spec.lua", spec.into()), ("bad.lua", on("JOIN", "error('boom')"))], "");
    assert_eq!(
        results,
        [
            "plain: failed at 2: spec/../bad.lua:2: error[lua-error]: boom",
            "expected: passed at 3: "
        ]
    );
}

#[test]
fn a_runaway_test_fails_and_the_next_still_runs() {
    let spec = "it('loops', function() while true do end end)
        it('faults', function() return require('ffi').cast('int*', 8)[0] end)
        it('next', function() end)";
    let (code, results) =
        results(&[("a_spec.lua", spec.into()), ("b_spec.lua", "\nit(".into())], " --timeout 0.5");
    let starts = [
        "loops: failed at 1: still running",
        "faults: failed at 2: error[crash]",
        "next: passed",
        "b_spec.lua: failed at 2: unexpected",
    ];
    assert_eq!((code, results.len()), (1, starts.len()));
    results
        .iter()
        .zip(starts)
        .for_each(|(result, start)| assert!(result.starts_with(start), "{result}"));
}

#[test]
fn a_mismatch_of_encodings_is_named() {
    let spec = r#"local name = sim.server():join("Zoé"):var("$name")
        it("as the server has it", function() assert.equal("Zo\233", name) end)
        it("as the editor has it", function() assert.equal("Zoé", name) end)
        it("another name", function() assert.equal("Zoe", name) end)"#;
    let report = Folder::with(&[("a_spec.lua", spec)]).run("test --format json").json();
    let is_named = |n: usize| report["tests"][n]["message"].as_str().unwrap().contains("UTF-8");
    assert!(report["passed"] == 1 && is_named(1) && !is_named(2), "{report}");
}
