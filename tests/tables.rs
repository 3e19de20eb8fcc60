//! Our tables against the names in SAPP's manual, which `manual/` lists, and against what our specs use.

use std::collections::BTreeSet;

use sappsim_lua::api;
use sappsim_sapp::call_log::Category;
use sappsim_sapp::variables::VARIABLES;
use sappsim_sapp::{Callback, commands};

use crate::behaviours::SPEC_RUN;
use crate::support::Folder;

/// The names that are ours and not the manual's. It panics if one of the manual's is not ours.
fn beyond_manual(
    manual: &'static str,
    count: usize,
    ours: impl Iterator<Item = &'static str>,
) -> Vec<&'static str> {
    let (manual, ours): (BTreeSet<_>, BTreeSet<_>) = (manual.lines().collect(), ours.collect());
    assert_eq!((manual.len(), manual.difference(&ours).collect::<Vec<_>>()), (count, vec![]));
    ours.difference(&manual).copied().collect()
}

#[test]
fn the_functions_are_the_manuals_and_six_more() {
    let extra = beyond_manual(
        include_str!("manual/functions.txt"),
        60,
        api::functions().map(api::Function::name),
    );
    assert_eq!(
        extra,
        ["chat_message", "hud_color", "hud_message", "play_sound", "rcon_message", "system_status"]
    );
}

#[test]
fn the_callbacks_are_the_manuals() {
    assert!(
        beyond_manual(
            include_str!("manual/callbacks.txt"),
            34,
            Callback::ALL.into_iter().map(Callback::name)
        )
        .is_empty()
    );
}

#[test]
fn the_variables_are_the_manuals_and_two_more() {
    assert_eq!(
        beyond_manual(include_str!("manual/variables.txt"), 47, VARIABLES.iter().map(|it| it.name)),
        ["seat", "warps"]
    );
}

#[test]
fn the_commands_are_the_manuals_and_those_that_it_omits() {
    let extra = beyond_manual(
        include_str!("manual/commands.txt"),
        233,
        commands::all().map(commands::Command::name),
    );
    let omitted = "rprint ip setadmin block_object unblock_object block_all_objects block_all_vehicles tell \
        text ub refresh_ipbans aimbot_scores map_load map_download map_query lua_list mapvote_begin \
        save_respawn_time disable_backtap debug_strings object_sync_cleanup log_rotation yeye";
    assert_eq!(omitted.split(' ').find(|name| !extra.contains(name)), None);
}

#[test]
fn usage_answers_for_every_command_and_settings_show_their_defaults() {
    // The specs hold the others to SAPP's own words.
    let plain_default =
        |command: &commands::Command| command.default.filter(|_| command.answer.is_none());
    let folder = Folder::with(&[(
        "sapp/init.txt",
        commands::all()
            .map(|it| {
                format!("usage {}\n{}\n", it.name(), plain_default(it).map_or("", |_| it.name()))
            })
            .collect::<String>(),
    )]);
    let mut expected = Vec::new();
    for command in commands::all() {
        expected.push(command.usage.to_owned());
        let default = if command.name() == "remote_console_port" {
            Some("2302")
        } else {
            plain_default(command)
        };
        expected.extend(default.map(|it| format!("{}: {}", command.name(), it.trim_matches('"'))));
    }
    let ran = folder.run("run --seconds 0");
    assert_eq!(ran.stdout.lines().take(expected.len()).collect::<Vec<_>>(), expected);
}

#[track_caller]
fn assert_used_by_specs(category: Category, names: impl Iterator<Item = &'static str>) {
    let used: BTreeSet<_> = SPEC_RUN.call_log.lines().collect();
    let unused: Vec<_> =
        names.filter(|name| !used.contains(category.line_for(name).as_str())).collect();
    assert!(unused.is_empty(), "no spec in tests/specs uses {unused:?}");
}

/// A call that raises an error does not count.
#[test]
#[cfg_attr(not(debug_assertions), ignore = "only a debug build logs calls")]
fn every_function_is_called_by_a_spec() {
    assert_used_by_specs(Category::Functions, api::functions().map(api::Function::name));
}

/// A command that refuses does not count, unless all that it does is to answer `unsupported`.
#[test]
#[cfg_attr(not(debug_assertions), ignore = "only a debug build logs calls")]
fn every_command_is_run_by_a_spec() {
    assert_used_by_specs(Category::Commands, commands::all().map(commands::Command::name));
}

/// Only `get_var` counts, and not for an absent player or outside the variable's event.
#[test]
#[cfg_attr(not(debug_assertions), ignore = "only a debug build logs calls")]
fn every_variable_is_read_by_a_spec() {
    assert_used_by_specs(Category::Variables, VARIABLES.iter().map(|it| it.name));
}
