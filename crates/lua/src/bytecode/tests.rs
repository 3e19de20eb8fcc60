//! Random programs, which have to behave the same with probes as without.

use proptest::prelude::*;

use super::{Dump, Program, instrument};
use crate::raw;

/// Runs a chunk. Each recorder stays armed, so that every comparison's probe makes its call.
const HARNESS: &str = "
    local chunk, has_probes = ...
    jit.off()
    if has_probes then debug.setupvalue(chunk, 1, { [0] = type, type, type }) end
    log = {}
    function note(...) for at = 1, select('#', ...) do log[#log + 1] = tostring((select(at, ...))) end return ... end
    note(pcall(chunk, 1, 'two'))
    return (table.concat(log, ' '):gsub('0x%x+', ''))
";

fn expression() -> impl Strategy<Value = String> {
    let leaves = ["a", "b", "t.k", "missing", "1", "2.5", "'two'", "nil", "true", "(...)", "#t"];
    prop::sample::select(leaves.to_vec()).prop_map(String::from).prop_recursive(3, 12, 2, |inner| {
        let forms = [
            "(X == Y)",
            "(X ~= Y)",
            "(X and Y)",
            "(X or\nY)",
            "(not X)",
            "t[X]",
            "note(X, note(Y))",
            "#{ X, note(Y) }",
        ];
        (prop::sample::select(forms.to_vec()), inner.clone(), inner)
            .prop_map(|(form, x, y)| form.replace('X', &x).replace('Y', &y))
    })
}

fn block() -> impl Strategy<Value = String> {
    let simple =
        ["a = X", "local b = X", "note(X)", "t.k = X", "a = X + 1", "do return note(X) end"];
    let statement = (prop::sample::select(simple.to_vec()), expression())
        .prop_map(|(form, x)| form.replace('X', &x));
    statement.prop_recursive(3, 24, 2, |inner| {
        let forms = [
            "P;\nQ",
            "if X then\nP\nelse Q end",
            "for i = 1, 3 do\nP\nend",
            "for _, b in ipairs({ 1, 'two' }) do P end",
            "for _, b in pairs({ k = 2 }) do\nif X then break end\nP end",
            "for i = 1, 2 do if X then goto next end do P end ::next:: end",
            "do local n = 0 repeat n = n + 1 do P end until n > 2 or X end",
            "note(pcall(function(...)\nP\nend, b))",
        ];
        (prop::sample::select(forms.to_vec()), expression(), inner.clone(), inner)
            .prop_map(|(form, x, p, q)| form.replace('X', &x).replace('P', &p).replace('Q', &q))
    })
}

proptest! {
    #![proptest_config(crate::seeded_cases())]

    #[test]
    fn probes_change_no_result_and_no_error(body in block()) {
        let source = format!("local a, b, t = 1, 'two', {{ 5, k = 1, two = 2 }}\nreturn (function(...)\n{body}\nend)(...)");
        let lua = raw::new_state();
        let plain = lua.load(&source).set_name("=test").into_function().unwrap();
        let bytecode = plain.dump(false);
        let dump = Dump::read(&bytecode).unwrap();
        prop_assert_eq!(&dump.write(), &bytecode);

        let instrumented = instrument(&dump);
        let segment_count = Program::of(&dump).segments.len() as u32;
        let entries = 0..instrumented.table_size;
        prop_assert_eq!(entries.filter_map(|entry| instrumented.segment_of(entry)).count() as u32, segment_count);

        let probed = lua.load(&instrumented.bytecode).into_function().unwrap();
        raw::share_table_constants(&lua, &probed, &plain).unwrap();
        let run = |chunk, has_probes| lua.load(HARNESS).call::<String>((chunk, has_probes)).unwrap();
        prop_assert_eq!(run(probed, true), run(plain, false), "{}", source);
    }
}
