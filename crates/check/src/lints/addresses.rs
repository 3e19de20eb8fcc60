//! Addresses that are used as conditions. SAPP gives 0 for none, and in Lua 0 is true.

use std::collections::HashMap;

use full_moon::ast::{
    Assignment, BinOp, ElseIf, Expression, If, LocalAssignment, Parameter, Prefix, UnOp, Var,
};
use full_moon::visitors::Visitor;
use sappsim_findings::Kind;

use super::{File, Slip, Word};

const GIVE_ADDRESSES: [&str; 5] =
    ["get_dynamic_player", "get_object_memory", "get_player", "lookup_tag", "sig_scan"];

pub fn slips(file: &File) -> Vec<Slip> {
    let mut finder = Finder::default();
    finder.visit_ast(&file.tree);
    let mut slips = Vec::new();
    for Address { function, tests, .. } in finder.addresses.into_iter().filter(|it| !it.is_compared)
    {
        let message = format!("{function} gives 0 for none, and 0 counts as true: compare with 0");
        slips.extend(
            tests.into_iter().map(|at| Slip::new(Kind::AddressAsCondition, at, message.clone())),
        );
    }
    slips
}

/// The result of one call.
struct Address {
    function: String,
    /// Where it is a condition.
    tests: Vec<Word>,
    /// If so, the tests are only guards against nil.
    is_compared: bool,
}

#[derive(Default)]
struct Finder {
    addresses: Vec<Address>,
    /// The position of the address that each variable was last given.
    variables: HashMap<String, usize>,
}

impl Finder {
    /// Gives its position.
    fn add_call(&mut self, value: &Expression) -> Option<(usize, Word)> {
        let Expression::FunctionCall(call) = value else { return None };
        let Prefix::Name(name) = call.prefix() else { return None };
        let name = Some(Word::of(name)).filter(|it| GIVE_ADDRESSES.contains(&it.text.as_str()))?;
        self.addresses.push(Address {
            function: name.text.clone(),
            tests: Vec::new(),
            is_compared: false,
        });
        Some((self.addresses.len() - 1, name))
    }

    fn assign(&mut self, variable: Word, value: Option<&Expression>) {
        match value.and_then(|value| self.add_call(value)) {
            Some((position, _)) => self.variables.insert(variable.text, position),
            None => self.variables.remove(&variable.text),
        };
    }

    fn held_in(&self, value: &Expression) -> Option<(usize, Word)> {
        let Expression::Var(Var::Name(name)) = value else { return None };
        let name = Word::of(name);
        Some((*self.variables.get(&name.text)?, name))
    }

    fn test(&mut self, condition: &Expression) {
        match condition {
            Expression::Parentheses { expression, .. }
            | Expression::UnaryOperator { unop: UnOp::Not(_), expression } => {
                self.test(expression);
            }
            Expression::BinaryOperator { lhs, binop: BinOp::And(_) | BinOp::Or(_), rhs } => {
                self.test(lhs);
                self.test(rhs);
            }
            _ => {
                if let Some((position, at)) =
                    self.held_in(condition).or_else(|| self.add_call(condition))
                {
                    self.addresses[position].tests.push(at);
                }
            }
        }
    }
}

impl Visitor for Finder {
    fn visit_local_assignment_end(&mut self, local: &LocalAssignment) {
        let mut values = local.expressions().iter();
        for name in local.names() {
            self.assign(Word::of(name), values.next());
        }
    }

    fn visit_assignment_end(&mut self, assignment: &Assignment) {
        for (variable, value) in assignment.variables().iter().zip(assignment.expressions()) {
            if let Var::Name(name) = variable {
                self.assign(Word::of(name), Some(value));
            }
        }
    }

    fn visit_parameter(&mut self, parameter: &Parameter) {
        if let Parameter::Name(name) = parameter {
            self.assign(Word::of(name), None);
        }
    }

    fn visit_if(&mut self, branch: &If) {
        self.test(branch.condition());
    }

    fn visit_else_if(&mut self, branch: &ElseIf) {
        self.test(branch.condition());
    }

    fn visit_expression(&mut self, expression: &Expression) {
        if let Expression::BinaryOperator { lhs, binop, rhs } = expression
            && matches!(binop, BinOp::TwoEqual(_) | BinOp::TildeEqual(_) | BinOp::GreaterThan(_))
            && matches!(**rhs, Expression::Number(_))
            && let Some((position, _)) = self.held_in(lhs)
        {
            self.addresses[position].is_compared = true;
        }
    }
}
