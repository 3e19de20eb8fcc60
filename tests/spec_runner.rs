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

#[test]
fn tags_choose_tests() {
    let spec = "describe('a #net', function() it('b #slow', print) it('c', print) end) it('d #slower', print)";
    let chosen = |options| -> String {
        let (_, results) = results(&[("a_spec.lua", spec.into())], options);
        results.iter().map(|it| it.split(':').next().unwrap()).collect::<Vec<_>>().join(", ")
    };
    assert_eq!(chosen(" --tags slow"), "a #net b #slow");
    assert_eq!(chosen(" --tags net,slower --exclude-tags slow"), "a #net c, d #slower");
    assert_eq!(Folder::with(&[("a_spec.lua", spec)]).run("test --tags none").code, 2);
}

#[test]
fn a_failure_explains_itself() {
    let spec = "local helpers = require('helpers')
        it('differs', function()
          local server = sim.server({ scripts = { 'mod.lua' } })
          server:join('Ada')
          server:wait(1)
          helpers.expect({ kills = { 1, 3 }, name = 'Ada' })
        end)
        it('forgets', function() sim.server({ scripts = { 'mod.lua' }, overrides = { mode = { x = 1 } } }) end)";
    let helpers = "return { expect = function(found)
        assert.same({ kills = { 1, 2 }, name = 'Ada' }, found) end }";
    let script = on(
        "JOIN",
        "say(id, 'hi') timer(100, 'Heal') end function Heal() execute_command('hp 1 1') return true",
    );
    let folder =
        Folder::with(&[("a_spec.lua", spec), ("helpers.lua", helpers), ("mod.lua", &script)]);
    let expected = std::path::Path::new(crate::support::REPOSITORY).join("tests/failed_tests.txt");
    crate::support::assert_file_holds(&expected, &folder.run("test --replay page.html").stdout);
    assert!(String::from_utf8(folder.read("page.html")).unwrap().contains("the test fails: "));
}

#[test]
fn the_stubs_declare_all_that_a_spec_can_use() {
    let spec = "it('lists', function()
          local server = sim.server({ scripts = { 'mod.lua' } })
          local player = server:join('Ada')
          local all = { Server = server, Player = player, Script = server:script('mod'), Spy = spy.new(),
            Tag = server:tag('globals/globals.globals') }
          for class, value in pairs(all) do
            for name in pairs(getmetatable(value)) do print(class .. ':' .. name .. '(') end
          end
          for name in pairs(_G) do
            if server:call('mod', 'Lacks', name) then print(name) end
          end
        end)";
    let script = on("JOIN", "end function Lacks(name) return _G[name] == nil");
    let folder = Folder::with(&[("a_spec.lua", spec), ("mod.lua", &script)]);
    let (ran, stubs) = (folder.run("test --verbose"), sappsim::stubs::spec());
    let names: Vec<_> =
        ran.stdout.lines().filter_map(|it| it.trim().strip_prefix("[spec] ")).collect();
    assert!(names.len() > 60, "{}", ran.stdout);
    let is_declared = |name: &str| {
        let forms = [
            format!("function {name}"),
            format!("\n{name} ="),
            format!("{name}, "),
            format!(", {name} ="),
        ];
        forms.iter().any(|form| stubs.contains(form))
    };
    let mut missing: Vec<_> =
        names.into_iter().filter(|it| !it.contains("__") && !is_declared(it)).collect();
    missing.sort_unstable();
    // These two only say that they are not there.
    assert_eq!(missing, ["async", "randomize"]);
    let checked = Folder::with(&[(
        "a_spec.lua",
        format!("it('x', function() assert(loadstring([==[{stubs}]==])) end)"),
    )]);
    assert_eq!(checked.run("test").code, 0);
}
