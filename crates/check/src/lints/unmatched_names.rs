//! Names that are read and never set, or set and never read.

use std::collections::BTreeSet;

use full_moon::ast::{Expression, Field, Stmt, Var};
use sappsim_findings::Kind;
use sappsim_halo::text;
use sappsim_lua::{Usage, api};

use super::{File, Slip, Word};
use crate::coverage::SubjectCoverage;
use crate::source::names;

/// Shorter names are often one letter apart by design.
const MIN_MISSPELT_LENGTH: usize = 5;
/// SAPP reads these.
const READ_BY_SAPP: [&str; 1] = ["api_version"];
/// A script with one of these is also for Chimera or Phasor.
const MARKS_OF_OTHER_HOSTS: [&str; 2] = ["clua_version", "GetRequiredVersion"];
const CALLED_BY_SAPP: [&str; 3] = ["OnError", "OnScriptLoad", "OnScriptUnload"];

pub fn slips(file: &File, all: &[File], coverage: &SubjectCoverage) -> Vec<Slip> {
    let mut slips = misspelt_fields(file, all);
    // A library has code for other hosts, and settings for other scripts.
    let has_other_host = MARKS_OF_OTHER_HOSTS.iter().any(|name| file.mentions.count(name) > 0);
    if file.path == all[0].path && !has_other_host {
        slips.extend(undefined_globals(file, coverage));
        slips.extend(unread_settings(file, all));
    }
    slips
}

fn undefined_globals(file: &File, coverage: &SubjectCoverage) -> Vec<Slip> {
    let with_usage =
        |usage| file.program.names().filter(move |it| it.usage == usage).map(|it| it.name.as_str());
    let read: BTreeSet<_> = with_usage(Usage::ReadsGlobal).collect();
    // A script that asks whether a global is there expects that it may not be.
    let mut tested: BTreeSet<_> = with_usage(Usage::TestsGlobal).collect();
    // Authors pass this for nil.
    tested.insert("_");
    let mut slips = Vec::new();
    for &name in read.difference(&tested).filter(|name| names::is_undefined_global(coverage, name))
    {
        let known = with_usage(Usage::SetsGlobal).chain(api::functions().map(|it| it.name()));
        let known: Vec<_> = known.chain(["true", "false"]).collect();
        let message = format!(
            "the global '{name}' is used, and nothing sets it{}",
            text::did_you_mean(name, known.iter().copied())
        );
        let meant = text::nearest(name, known).map(String::from);
        let uses =
            file.program.names().filter(|it| it.name == name && it.usage == Usage::ReadsGlobal);
        for line in uses.map(|it| it.line).collect::<BTreeSet<_>>() {
            // The bytecode gives a long expression the line on which it ends.
            let words = file.mentions.of_name(name);
            let Some(at) = words.iter().rfind(|word| word.line <= line) else { continue };
            let slip = Slip::new(Kind::UndefinedGlobal, at.clone(), message.clone());
            let is_harmless = meant.is_none() && !is_in_used_function(file, line);
            slips.push(slip.replaced_by(meant.clone()).pedantic_if(is_harmless));
        }
    }
    slips
}

/// At the top level, a nil that has raised no error is mostly a placeholder for the admin to fill in.
fn is_in_used_function(file: &File, line: u32) -> bool {
    let Some(function) = file.program.function_at(line).filter(|it| !it.is_top_level) else {
        return false;
    };
    function
        .name
        .as_deref()
        .is_none_or(|name| CALLED_BY_SAPP.contains(&name) || file.mentions.count(name) != 1)
}

/// A field may come from a file or a library, so only one that is a letter off a written one counts.
fn misspelt_fields(file: &File, all: &[File]) -> Vec<Slip> {
    let is_known = |name: &String| {
        all.iter().any(|it| {
            it.mentions.written_fields.contains_key(name) || it.mentions.strings.contains(name)
        })
    };
    let mut slips = Vec::new();
    for read in &file.mentions.field_reads {
        let name = &read.text;
        if name.len() < MIN_MISSPELT_LENGTH || is_known(name) || names::is_library_field(name) {
            continue;
        }
        let is_near = |(written, _): &(&String, &u32)| strsim::osa_distance(name, written) == 1;
        if let Some((near, &line)) = file.mentions.written_fields.iter().filter(is_near).min() {
            let message = format!(
                "the field '{name}' is read, and nothing writes it (did you mean '{near}'?)"
            );
            let slip = Slip::new(Kind::UnwrittenField, read.clone(), message);
            slips.push(slip.replaced_by(Some(near.clone())).related_to(line, "written here"));
        }
    }
    slips
}

fn unread_settings(file: &File, all: &[File]) -> Vec<Slip> {
    let mention_count = |name: &str| all.iter().map(|it| it.mentions.count(name)).sum::<usize>();
    let mut settings = Vec::new();
    for (name, value) in top_level_values(file) {
        match value {
            Expression::TableConstructor(table) => {
                let keys = table.fields().iter().filter_map(|field| match field {
                    Field::NameKey { key, value, .. } if is_constant(value) => Some(Word::of(key)),
                    _ => None,
                });
                let (unread, read): (Vec<_>, Vec<_>) =
                    keys.partition(|key| mention_count(&key.text) == 1);
                // A table that is mostly read otherwise than by name holds data.
                if read.len() >= unread.len() && is_only_read_by_name(file, &name) {
                    settings.extend(unread.into_iter().map(|key| (key, true)));
                }
            }
            _ if is_constant(value) && mention_count(&name.text) == 1 => {
                settings.push((name, false))
            }
            _ => {}
        }
    }
    settings.retain(|(setting, _)| !READ_BY_SAPP.contains(&setting.text.as_str()));
    let source = file.tree.to_string();
    let slip = |(at, is_in_table): (Word, bool)| {
        // A lone variable is mostly a leftover, unless a comment explains it to admins.
        let rest_of_line = source.get(at.offset..).and_then(|rest| rest.lines().next());
        let is_offered = is_in_table || rest_of_line.is_some_and(|it| it.contains("--"));
        let message = format!("nothing reads the setting '{}'", at.text);
        Slip::new(Kind::UnreadSetting, at, message).pedantic_if(!is_offered)
    };
    settings.into_iter().map(slip).collect()
}

/// Whether the table is never indexed by a value, looped over or handed on.
fn is_only_read_by_name(file: &File, table: &Word) -> bool {
    let source = file.tree.to_string();
    let is_followed_by = |word: &Word, marks: &[char]| {
        let rest = source.get(word.offset + word.text.len()..).unwrap_or_default();
        rest.trim_start().starts_with(marks)
    };
    let mut uses = file.mentions.of_name(&table.text).iter().filter(|it| it.offset != table.offset);
    uses.all(|word| is_followed_by(word, &['.', ':']))
        && !file.mentions.of_name("self").iter().any(|word| is_followed_by(word, &['[']))
}

fn top_level_values<'a>(file: &'a File) -> Vec<(Word, &'a Expression)> {
    let mut found = Vec::new();
    for statement in file.tree.nodes().stmts() {
        match statement {
            Stmt::LocalAssignment(local) => {
                found.extend(
                    local.names().iter().map(|name| Word::of(name)).zip(local.expressions()),
                );
            }
            Stmt::Assignment(assignment) => {
                for (variable, value) in assignment.variables().iter().zip(assignment.expressions())
                {
                    if let Var::Name(name) = variable {
                        found.push((Word::of(name), value));
                    }
                }
            }
            _ => {}
        }
    }
    found
}

fn is_constant(value: &Expression) -> bool {
    match value {
        Expression::Symbol(symbol) => ["true", "false"].contains(&Word::of(symbol).text.as_str()),
        // One in hexadecimal is an offset, and no setting.
        Expression::Number(number) => !Word::of(number).text.starts_with("0x"),
        _ => matches!(value, Expression::String(_)),
    }
}
