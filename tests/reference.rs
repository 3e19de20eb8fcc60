//! Generates the reference pages from the tables, and fails when the committed ones are stale.

use std::path::Path;

use sappsim::{Kind, Severity};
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
fn findings() {
    let tables = [
        (Severity::Error, "Errors"),
        (Severity::Unsupported, "Unsupported"),
        (Severity::Warning, "Warnings"),
    ];
    let tables = tables.map(|(severity, title)| {
        let kinds = Kind::ALL.iter().filter(|kind| kind.severity() == severity);
        let rows = kinds.map(|kind| [code(&kind.to_string()), kind.summary().into()]);
        table(title, ["Kind", "Meaning"], rows)
    });
    let preface = "\nA finding's severity decides the [verdict](../check.md#verdicts). \
        Later releases add kinds.\n";
    assert_page("findings.md", "Kinds of finding", &(preface.to_owned() + &tables.concat()));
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

#[test]
fn megalo() {
    use sappsim_megalo::api::{Effect, TOPICS};
    let topics = TOPICS.iter().map(|(topic, functions)| {
        let rows = functions.iter().map(|it| {
            let others: Vec<_> = it.names().skip(1).map(code).collect();
            let others = if others.is_empty() {
                String::new()
            } else {
                format!(" Also {}.", others.join(", "))
            };
            let effect = match it.effect {
                _ if it.is_condition() => "condition",
                Effect::Simulated => "action",
                Effect::Recorded => "recorded",
                Effect::Unsupported => "unsupported",
            };
            [code(&it.signature()), effect.into(), format!("{}{others}", it.summary).trim().into()]
        });
        table(topic, ["Function", "Kind", "In sappsim"], rows)
    });
    let preface = "\nReachVariantTool's manual says what each does. What is *recorded* only shows or sounds, \
        and [specs can read it](../megalo.md#specs).\n";
    assert_page(
        "megalo.md",
        "Megalo's functions",
        &(preface.to_owned() + &topics.collect::<String>()),
    );
}

#[test]
fn tag_fields() {
    let rows = sappsim::blamite::TAG_CLASSES.iter().map(|it| {
        let fields: Vec<_> = it.field_names().iter().map(|name| code(name)).collect();
        [format!("`.{}`, `.{}`", it.extension, it.class), fields.join(", ")]
    });
    let preface = "\nThe names are sappsim's, and only the fields that it simulates have one. \
        `crates/halo/src/layout/tag.rs` has their types and units.\n";
    assert_page(
        "tags.md",
        "Tag fields",
        &(preface.to_owned() + &table("By class", ["Class", "Fields"], rows)),
    );
}
