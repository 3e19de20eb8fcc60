//! Finds a script's switches: the booleans that its top level sets, and that nothing changes.

use std::collections::HashMap;
use std::path::Path;

use full_moon::ast::{Assignment, Ast, Expression, Field, Index, Prefix, Stmt, Suffix, Var};
use full_moon::tokenizer::{Token, TokenReference};
use full_moon::visitors::Visitor;

use super::tree;

#[derive(Debug, PartialEq)]
pub struct Switch {
    /// Such as `config.is_on`.
    pub path: String,
    pub value: bool,
    /// The other lines that have its last name.
    pub mentions: Vec<u32>,
}

pub fn of(script: &Path) -> Vec<Switch> {
    tree::with_room(|| Some(in_tree(&tree::parse(script)?))).unwrap_or_default()
}

fn in_tree(tree: &Ast) -> Vec<Switch> {
    let mut names = Names::default();
    names.visit_ast(tree);
    let mut found = Vec::new();
    for statement in tree.nodes().stmts() {
        match statement {
            Stmt::LocalAssignment(local) => {
                for (name, value) in local.names().iter().zip(local.expressions()) {
                    collect(&mut found, name.token().to_string(), name, value, 0);
                }
            }
            Stmt::Assignment(assignment) => {
                for (variable, value) in assignment.variables().iter().zip(assignment.expressions())
                {
                    if let (Some(path), Some(name)) = (plain_path(variable), last_name(variable)) {
                        collect(&mut found, path, name, value, 1);
                    }
                }
            }
            _ => {}
        }
    }
    let switch = |Candidate { path, name, value, own_assignments }| {
        let text = name.token().to_string();
        let mut mentions = names.lines.get(&text)?.clone();
        mentions.retain(|&line| line != line_of(name));
        let is_constant = names.assignments.get(&text).copied().unwrap_or(0) <= own_assignments;
        (is_constant && !mentions.is_empty()).then_some(Switch { path, value, mentions })
    };
    found.into_iter().filter_map(switch).collect()
}

struct Candidate<'a> {
    path: String,
    name: &'a TokenReference,
    value: bool,
    /// A declaration and a table's constructor are no assignments.
    own_assignments: usize,
}

fn collect<'a>(
    found: &mut Vec<Candidate<'a>>,
    path: String,
    name: &'a TokenReference,
    value: &'a Expression,
    own_assignments: usize,
) {
    match value {
        Expression::Symbol(symbol) => {
            let value = symbol.token().to_string().parse().ok();
            found.extend(value.map(|value| Candidate { path, name, value, own_assignments }));
        }
        Expression::TableConstructor(table) => {
            for field in table.fields() {
                if let Field::NameKey { key, value, .. } = field {
                    collect(found, format!("{path}.{}", key.token()), key, value, 0);
                }
            }
        }
        _ => {}
    }
}

/// Only of a variable that is names with dots between them.
fn plain_path(variable: &Var) -> Option<String> {
    let Var::Expression(path) = variable else {
        return Some(last_name(variable)?.token().to_string());
    };
    let Prefix::Name(first) = path.prefix() else { return None };
    path.suffixes().try_fold(first.token().to_string(), |text, suffix| {
        Some(format!("{text}.{}", field_name(suffix)?.token()))
    })
}

fn last_name(variable: &Var) -> Option<&TokenReference> {
    match variable {
        Var::Name(name) => Some(name),
        Var::Expression(path) => field_name(path.suffixes().last()?),
        _ => None,
    }
}

fn field_name(suffix: &Suffix) -> Option<&TokenReference> {
    if let Suffix::Index(Index::Dot { name, .. }) = suffix { Some(name) } else { None }
}

fn line_of(token: &Token) -> u32 {
    token.start_position().line() as u32
}

#[derive(Default)]
struct Names {
    lines: HashMap<String, Vec<u32>>,
    /// Of a variable or a field of each name.
    assignments: HashMap<String, usize>,
}

impl Visitor for Names {
    fn visit_identifier(&mut self, token: &Token) {
        self.lines.entry(token.to_string()).or_default().push(line_of(token));
    }

    fn visit_assignment(&mut self, assignment: &Assignment) {
        for name in assignment.variables().iter().filter_map(last_name) {
            *self.assignments.entry(name.token().to_string()).or_default() += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_switch_is_set_once_and_used() {
        let source = "
            local loud, count, unused = false, 1, true
            config = { shop = { is_open = true }, { in_list = true } }
            config.late = false
            local is_running = false
            function Start() is_running = loud and config.shop.is_open and config.late and in_list end";
        let switches = in_tree(&full_moon::parse(source).unwrap());
        let found: Vec<_> = switches.iter().map(|it| (it.path.as_str(), it.value)).collect();
        assert_eq!(found, [("loud", false), ("config.shop.is_open", true), ("config.late", false)]);
        assert_eq!(switches[0].mentions, [6]);
    }
}
