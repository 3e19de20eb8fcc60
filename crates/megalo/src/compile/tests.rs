use proptest::prelude::*;

use crate::ProblemKind::{self, *};
use crate::{Script, Settings, SourceFile};

fn compile(text: &str) -> Script {
    let read = |name: &str, _: &str| {
        let text = match name {
            "types.txt" => "cone\nbarrel",
            "common.rvt" => "alias shared = global.number[3]\nbad = 1",
            "renamed.txt" => "barrel = firebomb_grenade",
            "setup.rvt" => "lives = 3",
            "loop.rvt" => "pragma import(loop.rvt)",
            _ => return Err(format!("cannot read {name}")),
        };
        Ok(SourceFile { name: name.into(), text: text.into() })
    };
    Script::compile(SourceFile { name: "s".into(), text: text.into() }, Settings::default(), &read)
        .unwrap()
}

#[track_caller]
fn assert_finds(text: &str, kind: ProblemKind, part: &str) {
    let problems = compile(text).problems;
    assert!(
        problems.iter().any(|it| it.kind == kind && it.message.contains(part)),
        "{text}: {problems:?}"
    );
}

#[test]
fn several_errors_come_at_once_with_line_and_column() {
    let script = compile(
        "global.number[0] = nothing\nif global.number[0] = 1 then\n  game.end_rond()\nend\n\tglobal.number[12] = 1",
    );
    let places: Vec<_> =
        script.problems.iter().map(|it| (it.kind, it.span.line, it.span.column)).collect();
    assert_eq!(
        places,
        [(Syntax, 1, 20), (Syntax, 2, 21), (Syntax, 3, 8), (Syntax, 5, 16)],
        "{:?}",
        script.problems
    );
    assert!(!script.can_run);
}

#[test]
fn mistakes_are_errors() {
    for (text, part) in [
        ("if global.number[0] == 1 then", "end"),
        ("global.player[0] = 1", "player"),
        ("game.score_to_win = 1", "read-only"),
        ("do alias a = 1 end global.number[0] = a", "'a'"),
        ("declare global.number[0] = 1 declare global.number[0] = 2", "already"),
        ("alias current_player = 1", "current_player"),
        ("global.player[0].object[0].number[0] = 1", "copy what stands before it"),
        ("global.object[0].delete(1)", "too many"),
        ("global.object[0].set_scale()", "too few"),
        ("global.object[0].add_weapon(street_sign, force)", "motl tag"),
        ("alias 1up = 1", "digit"),
        ("later() function later() end", "later"),
        ("pragma import(absent.rvt)", "cannot read absent.rvt"),
        ("pragma import(loop.rvt)", "imports itself"),
        (
            "pragma replace_imported_names(_object_type): cone end global.object[0].add_weapon(dmr, force)",
            "dmr",
        ),
        ("pragma replace_imported_names(_object_type): current_player end", "cannot name"),
        ("pragma replace_imported_names(_object_type): cone = 32767 end", "at most 32767"),
    ] {
        assert_finds(text, Syntax, part);
    }
}

#[test]
fn what_can_mean_only_one_thing_runs_with_a_warning() {
    for (text, kind, part) in [
        ("if global.number[0] == 1 then else end", OldSpelling, "'alt'"),
        ("global.object[0].set_waypoint_icon(destination)", OldSpelling, "'diamond'"),
        ("global.object[0].attach_to(global.object[1], 0, 0, 0, true)", OldSpelling, "'relative'"),
        ("global.number[0] = global.player[0].team.score", RefusedByTool, "a property follows"),
        (
            "alias high = 3 global.object[0].set_waypoint_priority(high)",
            RefusedByTool,
            "'high' is one of its own",
        ),
        (
            "alias dmr = global.object[0] dmr.add_weapon(dmr, force)",
            RefusedByTool,
            "'dmr' is one of its own",
        ),
        (
            "alias local_player = global.player[0] local_player = no_player",
            RefusedByTool,
            "one of its own",
        ),
        ("global.timer[0] = rand(9)", RefusedByTool, "just that type"),
        (
            "global.object[0].place_between_me_and(no_object, flag, 0)",
            RefusedByTool,
            "must be assigned",
        ),
        ("inline: do game.end_round() end", RefusedByTool, "cannot be inline"),
        ("global.number[0] = no_player.score", RefusedByTool, "no_player has no members"),
        ("global.timer[0].set_rate(-100)", OldSpelling, "'-100%'"),
        ("global.number[0] = player[0].get_button_time(melee_attack)", OldSpelling, "'melee'"),
        ("declare global.timer[0] with network priority low", RefusedByTool, "no network priority"),
        ("for each object with \"a\" do end", RefusedByTool, "'label' is missing"),
        (
            "for each player do script_widget[0].set_text(\"%s\", current_player) end",
            FormatString,
            "redrawn",
        ),
        ("current_player.score = 1", SuspectCode, "outside"),
    ] {
        assert_finds(text, kind, part);
        assert!(compile(text).can_run, "{text}");
    }
}

#[test]
fn what_the_tool_compiles_is_quiet() {
    for text in [
        "alias ★ = global.number[0] alias ready? = global.number[1] ★ += 1 ready?=★",
        "global.team[0].player[0].score += 1 global.player[0].team.score += 1",
        "global.object[0].set_waypoint_timer(-1) global.object[0].apply_shape_color_from_player_member(-1)",
        "global.number[0] = player[0].get_button_time(melee) global.number[0] = player[0].get_button_time(switch_weapon)",
        "alias down = -100 global.timer[0].set_rate(down) global.object[0].kill(2)",
    ] {
        assert_eq!(compile(text).problems, [], "{text}");
    }
}

#[test]
fn megalo_edits_dialect_is_refused_by_name() {
    let script = compile(
        "; it's a comment, then\nvariables global\n  local number n 0\nend\ntrigger general\n  action set n = 1\nend",
    );
    let [problem] = &script.problems[..] else { panic!("{:?}", script.problems) };
    assert!(
        problem.kind == Unsupported && problem.message.contains("MegaloEdit") && !script.can_run
    );
    assert_eq!(problem.span.line, 2);
    assert_finds("--[[\naction is taken\n]] if 1 == 1 then", Syntax, "no 'end'");
}

#[test]
fn a_file_of_names_can_be_imported() {
    let indices = |file: &str| {
        let script = compile(&format!("alias lives = global.number[0] pragma import({file})"));
        assert!(script.can_run, "{:?}", script.problems);
        ["barrel", "dmr"].map(|name| script.type_index(name))
    };
    assert_eq!(indices("types.txt"), [Some(1), None]);
    assert_eq!(indices("renamed.txt"), [Some(12), Some(13)]);
    assert_eq!(indices("setup.rvt"), [None, Some(13)]);
}

#[test]
fn limits_are_errors_when_certain_and_warnings_when_estimated() {
    let actions = |count| "global.number[0] += 1\n".repeat(count);
    assert!(compile(&actions(1024)).problems.is_empty());
    assert_finds(&actions(1025), Limit, "1025 actions");
    assert_finds(
        &"if global.number[0] == 1 then game.end_round() end\n".repeat(513),
        Limit,
        "513 conditions",
    );
    assert_eq!(
        compile(&"if global.number[0] == 1 then alias a = 1 end\n".repeat(513)).problems,
        []
    );
    assert_finds(
        &(0..17)
            .map(|n| format!("for each object with label \"{n}\" do end\n"))
            .collect::<String>(),
        Limit,
        "17 labels",
    );
    assert_finds(
        &format!("do {} end", "do global.number[0] = 1 end ".repeat(400)),
        EstimatedLimit,
        "by our estimate",
    );
    assert_finds(&"do ".repeat(100_000), Syntax, "deep");
}

#[test]
fn object_types_go_by_name_alias_or_index() {
    let place =
        |kind: &str| format!("global.object[0].place_at_me({kind}, none, none, 0, 0, 0, none)");
    assert!(
        compile(&format!("alias cone = firebomb_grenade {} {}", place("cone"), place("221")))
            .problems
            .is_empty()
    );
    assert_finds(&place("222"), Crash, "past the end");
}

#[test]
fn the_pragma_replaces_overrides_or_extends_the_types() {
    let indices = |body: &str| {
        let script = compile(&format!("pragma replace_imported_names(_object_type):\n{body}\nend"));
        assert_eq!(script.problems.iter().map(|it| it.kind).collect::<Vec<_>>(), [Extension]);
        ["cone", "barrel", "dmr"].map(|name| script.type_index(name))
    };
    assert_eq!(indices("cone\nbarrel"), [Some(0), Some(1), None]);
    assert_eq!(indices("types.txt"), [Some(0), Some(1), None]);
    assert_eq!(indices("cone = firebomb_grenade"), [Some(12), None, Some(13)]);
    assert_eq!(indices("...\ncone\nbarrel"), [Some(222), Some(223), Some(13)]);
    assert_eq!(compile("").type_index("cone"), None);
}

#[test]
fn an_import_shares_its_names_and_keeps_its_own_errors() {
    let script = compile("pragma import(common.rvt)\nshared = 1");
    let errors: Vec<_> = script
        .problems
        .iter()
        .filter(|it| it.kind == Syntax)
        .map(|it| script.locate(it.span))
        .collect();
    assert_eq!(errors, [("common.rvt", Some("bad = 1"))]);
}

proptest! {
    #![proptest_config(crate::seeded_cases())]

    #[test]
    fn any_words_compile_or_are_refused_at_a_real_place(
        text in r#"((if|then|end|do|alt|for each|player|object|global\.number\[0\]|alias|a|=|\+=|==|1|-|"|"%s"|\(|\)|\.|,|:|on|init|function|enum|declare|rand|or|not|é|\n) ?){0,24}"#,
    ) {
        let script = compile(&text);
        prop_assert_eq!(script.can_run, script.problems.iter().all(|it| it.kind != Syntax));
        prop_assert!(script.problems.iter().all(|it| it.span.line as usize <= text.lines().count() + 1));
    }
}
