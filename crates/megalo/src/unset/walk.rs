//! Looks through a program's blocks.

use std::collections::BTreeSet;

use crate::api::Parameter;
use crate::program::{
    Action, Argument, Block, BlockId, Call, Comparison, Operand, Program, Test, Value,
};

/// Some of a program's blocks.
pub struct Code<'a>(pub Vec<&'a Block>);

impl<'a> Code<'a> {
    pub fn whole(program: &'a Program) -> Self {
        Self(program.blocks.iter().collect())
    }

    /// The blocks, and all that they run.
    pub fn within(program: &'a Program, first: impl IntoIterator<Item = BlockId>) -> Self {
        let mut seen = BTreeSet::new();
        let mut waiting: Vec<_> = first.into_iter().collect();
        while let Some(id) = waiting.pop() {
            if !seen.insert(id) {
                continue;
            }
            for statement in &program.blocks[id].statements {
                if let Action::Run(inner) = statement.action {
                    waiting.push(inner);
                }
            }
        }
        Self(seen.into_iter().map(|id| &program.blocks[id]).collect())
    }

    pub fn actions(&self) -> impl Iterator<Item = &'a Action> {
        self.0.iter().flat_map(|block| &block.statements).map(|statement| &statement.action)
    }

    fn tests(&self) -> impl Iterator<Item = &'a Test> {
        self.0.iter().flat_map(|block| &block.conditions).map(|condition| &condition.test)
    }

    pub fn calls(&self) -> impl Iterator<Item = &'a Call> {
        let of_actions = self.actions().filter_map(|action| match action {
            Action::Call(call) | Action::Store { call, .. } => Some(call),
            _ => None,
        });
        of_actions.chain(
            self.tests()
                .filter_map(|test| if let Test::Call(call) = test { Some(call) } else { None }),
        )
    }

    pub fn calls_of(&self, name: &'static str) -> impl Iterator<Item = &'a Call> {
        self.calls().filter(move |call| call.function.name() == name)
    }

    /// Each comparison twice, with either side first.
    pub fn comparisons(&self) -> Vec<(&'a Operand, Comparison, &'a Operand)> {
        let mut all = Vec::new();
        for test in self.tests() {
            if let Test::Compare(left, comparison, right) = test {
                all.extend([(left, *comparison, right), (right, *comparison, left)]);
            }
        }
        all
    }

    pub fn operands(&self) -> Vec<&'a Operand> {
        let mut all: Vec<_> = self.comparisons().into_iter().map(|(first, ..)| first).collect();
        for action in self.actions() {
            match action {
                Action::Assign(target, _, value) => all.extend([target, value]),
                Action::Store { target, .. } => all.push(target),
                Action::Run(_) | Action::Call(_) => {}
            }
        }
        for call in self.calls() {
            all.push(&call.owner);
            all.extend(call.arguments.iter().filter_map(|it| {
                if let Argument::Value(operand) = it { Some(operand) } else { None }
            }));
        }
        all
    }

    /// Numbers with which each comparison of a subject with a constant comes out either way.
    pub fn telling_values(&self, is_subject: impl Fn(&Operand) -> bool) -> BTreeSet<i16> {
        let mut values = BTreeSet::new();
        for (subject, comparison, other) in self.comparisons() {
            let (true, &Operand::Constant(_, Value::Number(number))) = (is_subject(subject), other)
            else {
                continue;
            };
            let number = number as i16;
            values.insert(number);
            if comparison.needs_order() || number == 0 {
                values.insert(number.saturating_add(1));
            }
            if comparison.needs_order() && number != 0 {
                values.insert(number.saturating_sub(1));
            }
        }
        values
    }
}

/// The index of the type that a call names, if it does.
pub fn type_named_by(call: &Call) -> Option<u16> {
    let position = call.function.parameters.iter().position(|it| *it == Parameter::ObjectType)?;
    constant_argument(call, position).map(|index| index as u16)
}

pub fn constant_argument(call: &Call, position: usize) -> Option<i32> {
    match call.arguments.get(position)? {
        &Argument::Value(Operand::Constant(_, Value::Number(number))) => Some(number),
        _ => None,
    }
}
