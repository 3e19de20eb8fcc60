//! Generates the reference pages from the tables, and fails when the committed ones are stale.

use std::path::Path;

use sappsim_lua::api;
use sappsim_sapp::commands::Class;
use sappsim_sapp::variables::{Scope, VARIABLES};
use sappsim_sapp::{Callback, Guess, commands};

use crate::support::{REPOSITORY, assert_file_holds};

fn table<const N: usize>(
    title: &str,
    headings: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> String {
    let line = |cells: [String; N]| {
        format!("| {} |\n", cells.map(|cell| cell.replace('|', "\\|")).join(" | "))
    };
    let heading = line(headings.map(String::from)) + &line(headings.map(|_| "---".into()));
    format!("\n## {title}\n\n{heading}{}", rows.map(line).collect::<String>())
}

fn code(text: &str) -> String {
    if text.is_empty() { String::new() } else { format!("`{text}`") }
}

fn assert_page(name: &str, title: &str, body: &str) {
    let page = format!(
        "<!-- Generated from the tables by `UPDATE_EXPECTED=1 cargo test reference`. -->\n# {title}\n{body}"
    );
    assert_file_holds(&Path::new(REPOSITORY).join("docs/reference").join(name), &page);
}

#[test]
fn functions() {
    let topics = api::TOPICS.iter().map(|(topic, functions)| {
        let rows = functions
            .iter()
            .map(|it| [code(it.signature), it.summary.into(), it.fidelity.label().into()]);
        table(topic, ["Function", "What it does", "Fidelity"], rows)
    });
    let globals =
        "\nThe other globals are `cb`, `halo_type`, `lua_api_version`, `sapp_version` and `pid`.\n";
    assert_page(
        "functions.md",
        "Lua functions",
        &(globals.to_owned() + &topics.collect::<String>()),
    );
}

#[test]
fn commands() {
    let topics = commands::TOPICS.iter().map(|topic| {
        let rows = topic.commands.iter().map(|it| {
            let class = match topic.class_of(it) {
                Class::Naughty => " Not in scrim mode.",
                _ => "",
            };
            let default =
                it.default.map(|it| format!(" Default: {}.", code(it))).unwrap_or_default();
            let fidelity = if topic.class_of(it) == Class::Simulator {
                "sappsim's own"
            } else {
                it.fidelity.label()
            };
            [
                code(it.usage),
                format!("{}{default}{class}", it.summary),
                it.level.to_string(),
                fidelity.into(),
            ]
        });
        table(topic.title, ["Command", "What it does", "Level", "Fidelity"], rows)
    });
    let unsupported: Vec<_> = commands::UNSUPPORTED.split_whitespace().map(code).collect();
    let unbuilt = format!(
        "\n## Not emulated\n\nThese, and the rest of HaloScript, answer `unsupported`: {}.\n",
        unsupported.join(", ")
    );
    assert_page("commands.md", "Commands", &(topics.collect::<String>() + &unbuilt));
}

#[test]
fn events() {
    let callbacks = Callback::ALL.into_iter().map(|it| {
        [
            code(it.name()),
            code(it.event_name().unwrap_or_default()),
            code(it.parameters()),
            it.summary().into(),
        ]
    });
    let variables = VARIABLES.iter().map(|it| {
        let scope = match it.scope {
            Scope::Global(_) => "global",
            Scope::Player { .. } => "player",
            Scope::Event => "event",
        };
        [format!("`${}`", it.name), scope.into(), it.summary.into(), it.fidelity.label().into()]
    });
    let body = table("Callbacks", ["Callback", "In events.txt", "Arguments", "When"], callbacks)
        + &table("Variables", ["Variable", "Scope", "Value", "Fidelity"], variables);
    assert_page("events.md", "Callbacks and variables", &body);
}

#[test]
fn guesses() {
    let rows = Guess::ALL.iter().map(|it| [code(it.name()), it.assumption().into()]);
    assert_page(
        "guesses.md",
        "Guesses about SAPP",
        &table("Guesses that `check` can reverse", ["Name", "We assume that"], rows),
    );
}
