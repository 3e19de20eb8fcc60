//! Assignments, comparisons and calls.

use sappsim_halo::text::did_you_mean;

use super::Compiler;
use super::blocks::Setting;
use super::limits::Room;
use super::meanings::Meaning;
use super::references::Compiled;
use crate::api::{self, Owner, Role};
use crate::problem::{Reported, Span};
use crate::program::{
    Action, BlockId, Call, Event, Operand, Operator, Statement, Test, Type, Value,
};
use crate::syntax::{self, Name, Source, StatementKind, Term};

impl Compiler<'_> {
    pub(super) fn compile_into(&mut self, parent: BlockId, statements: &[syntax::Statement]) {
        let mut is_in_run = false;
        for (number, &syntax::Statement { ref kind, span }) in (1..).zip(statements) {
            let action = match kind {
                StatementKind::Assign(target, operator, source) => {
                    self.assignment(target, *operator, source)
                }
                StatementKind::Call(call) => self.call_statement(call),
                &StatementKind::Block { ref block, event, is_inline } => {
                    self.block(
                        block,
                        Setting {
                            parent,
                            event,
                            is_inline,
                            is_last: number == statements.len(),
                            span,
                        },
                    );
                    is_in_run = false;
                    continue;
                }
                other => {
                    _ = self.definition(other, parent, span);
                    continue;
                }
            };
            let Ok(action) = action else { continue };
            // Actions that stand together outside any block share a trigger.
            if self.levels.len() == 1 && !std::mem::replace(&mut is_in_run, true) {
                self.usage.note(Room::Triggers, 0, false, span);
            }
            self.count(&action, span);
            self.program.blocks[parent].statements.push(Statement { action, span });
        }
    }

    fn definition(&mut self, kind: &StatementKind, parent: BlockId, span: Span) -> Compiled<()> {
        match kind {
            StatementKind::Alias(name, target) => self.alias(name, target),
            StatementKind::Declare { variable, priority, initial } => {
                self.declare(variable, priority.as_ref(), initial.as_ref())
            }
            StatementKind::Enum(name, entries) => self.enumeration(name, entries),
            StatementKind::Import(_) | StatementKind::ReplaceNames(..) if self.levels.len() > 1 => {
                Err(self.problems.error(span, "a pragma stands only at the top level"))
            }
            StatementKind::Import(path) => self.import_statements(path, parent, span),
            StatementKind::ReplaceNames(list, entries) => self.replace_names(list, entries, span),
            StatementKind::Block { .. } | StatementKind::Assign(..) | StatementKind::Call(_) => {
                Ok(())
            }
        }
    }

    fn count(&mut self, action: &Action, span: Span) {
        let argument_count = match action {
            Action::Run(_) => 1,
            Action::Assign(..) => 3,
            Action::Call(call) | Action::Store { call, .. } => call.arguments.len() + 1,
        };
        self.usage.note(Room::Actions, argument_count, true, span);
        // The tool puts an assignment in front of these, to clear the variable.
        if matches!(action, Action::Store { call, is_attempt: false, .. } if call.function.role == Role::Attempt)
        {
            self.usage.note(Room::Actions, 3, true, span);
        }
    }

    fn assignment(&mut self, term: &Term, operator: Operator, source: &Source) -> Compiled<Action> {
        let target = self.target(term);
        let span = term.span;
        let (operator, value) = match source {
            Source::Term(value) => (operator, value),
            Source::Call(_) if operator != Operator::Set => {
                return Err(self
                    .problems
                    .error(span, "a call's result can only be assigned with '='"));
            }
            Source::Call(call) => match &call.arguments[..] {
                [value] if call.owner.is_empty() && call.name.text == "abs" => {
                    (Operator::Absolute, value)
                }
                _ => return self.store(target, call),
            },
        };
        let value = self.operand(value);
        let target = target?;
        let value = value?;
        let is_accessor =
            |operand: &Operand| matches!(operand, Operand::Property(_, it) if it.is_accessor());
        let (wanted, given) = (target.kind(), value.kind());
        let refusal = match &value {
            Operand::Property(_, property) if property.is_write_only() => {
                "this accessor can be written, but not read".into()
            }
            _ if is_accessor(&value) && (is_accessor(&target) || operator != Operator::Set) => {
                "an accessor can only be read into a variable, with '='".into()
            }
            _ if wanted.is_numeric() && given.is_numeric() => {
                return Ok(Action::Assign(target, operator, value));
            }
            _ if wanted != given => {
                format!("{} cannot be assigned to {}", given.with_article(), wanted.with_article())
            }
            _ if operator != Operator::Set => {
                format!("{} can only be assigned with '='", wanted.with_article())
            }
            _ => return Ok(Action::Assign(target, operator, value)),
        };
        Err(self.problems.error(span, refusal))
    }

    fn target(&mut self, term: &Term) -> Compiled<Operand> {
        self.is_in_target = true;
        let target = self.operand(term);
        self.is_in_target = false;
        let target = target?;
        if !target.is_writable() {
            return Err(self
                .problems
                .error(term.span, "this cannot be assigned to: it is read-only"));
        }
        if target == Operand::Symmetry && !self.program.handlers.contains_key(&Event::Pregame) {
            self.problems.suspect(term.span, "game.symmetry changes only in the pregame event");
        }
        Ok(target)
    }

    fn store(&mut self, target: Compiled<Operand>, written: &syntax::Call) -> Compiled<Action> {
        let (call, Name { text, span }) = (self.call(written, false)?, &written.name);
        let target = target?;
        let Some(given) = call.function.result else {
            return Err(self.problems.error(*span, format!("{text} has no result to assign")));
        };
        if target.kind() != given && !(target.kind().is_numeric() && given.is_numeric()) {
            return Err(self.problems.error(
                *span,
                format!(
                    "{text} gives {}, which cannot be assigned to {}",
                    given.with_article(),
                    target.kind().with_article()
                ),
            ));
        }
        if target.kind() != given {
            let cause = format!(
                "{text} gives {}, which has to go into a variable of just that type",
                given.with_article()
            );
            self.problems.refused(*span, &cause);
        }
        if matches!(&target, Operand::Property(_, it) if it.is_accessor()) {
            return Err(self.problems.error(
                *span,
                "a call's result cannot go straight into an accessor: put it into a variable first",
            ));
        }
        let is_attempt = call.function.role == Role::Attempt && text.starts_with("try_");
        Ok(Action::Store { target, call, is_attempt })
    }

    fn call_statement(&mut self, written: &syntax::Call) -> Compiled<Action> {
        let Name { text, span } = &written.name;
        if let Some(&Meaning::Function(id)) =
            self.defined(text).filter(|_| written.owner.is_empty())
        {
            return match written.arguments.first() {
                Some(argument) => Err(self
                    .problems
                    .error(argument.span, "a script's own functions take no arguments")),
                None => Ok(Action::Run(id)),
            };
        }
        let call = self.call(written, false)?;
        let cause = format!("the result of {text} must be assigned to a variable");
        match call.function.role {
            Role::Maker { needs_variable: true } => self.problems.refused(*span, &cause),
            Role::Maker { needs_variable: false } => {}
            _ if call.function.result.is_some() => return Err(self.problems.error(*span, cause)),
            _ => {}
        }
        Ok(Action::Call(call))
    }

    pub(super) fn test(&mut self, test: &syntax::Test) -> Compiled<Test> {
        let (left, comparison, right) = match test {
            syntax::Test::Call(call) => return self.call(call, true).map(Test::Call),
            syntax::Test::Compare(left, comparison, right) => (left, *comparison, right),
        };
        let span = left.span;
        let left = self.plain_operand(left);
        let right = self.plain_operand(right);
        let (left, right) = (left?, right?);
        let refusal = match [left.kind(), right.kind()] {
            kinds if kinds.iter().all(|kind| kind.is_numeric()) => {
                return Ok(Test::Compare(left, comparison, right));
            }
            [one, other] if one != other => {
                format!("{} cannot be compared with {}", one.with_article(), other.with_article())
            }
            [kind, _] if comparison.needs_order() => {
                format!("{} can only be compared with == or !=", kind.with_article())
            }
            _ => return Ok(Test::Compare(left, comparison, right)),
        };
        Err(self.problems.error(span, refusal))
    }

    /// A call of one of the engine's functions.
    fn call(&mut self, written: &syntax::Call, is_condition: bool) -> Compiled<Call> {
        let (owner, operand) = self.owner(written)?;
        let Name { text, span } = &written.name;
        let Some(function) = api::find(owner, text) else {
            return Err(self.unknown_function(owner, &written.name));
        };
        match (function.role == Role::Condition, is_condition) {
            (true, false) => Err(self
                .problems
                .error(*span, format!("{text} is a condition, and can only stand after 'if'"))),
            (false, true) => Err(self
                .problems
                .error(*span, format!("{text} is an action, and cannot be a condition"))),
            _ => {
                Ok(Call { function, owner: operand, arguments: self.arguments(function, written)? })
            }
        }
    }

    fn owner(&mut self, call: &syntax::Call) -> Compiled<(Owner, Operand)> {
        let nothing = Operand::Constant(Type::Number, Value::None);
        let Some(first) = call.owner.first() else { return Ok((Owner::Nobody, nothing)) };
        match self.follow(&call.owner)? {
            Meaning::Game => Ok((Owner::Game, nothing)),
            Meaning::Widget(index) => {
                Ok((Owner::Widget, index.map_or(nothing, |index| Operand::number(index.into()))))
            }
            Meaning::Operand(operand) => {
                self.check_context(&operand, first.name.span);
                Ok((Owner::Value(operand.kind()), operand))
            }
            other => Err(self
                .problems
                .error(call.name.span, format!("{} has no functions", other.describe()))),
        }
    }

    fn unknown_function(&mut self, owner: Owner, Name { text, span }: &Name) -> Reported {
        let elsewhere = api::functions().find(|function| function.names().any(|name| name == text));
        let cause = match (self.defined(text).filter(|_| owner == Owner::Nobody), elsewhere) {
            (Some(Meaning::Broken), _) => return Reported,
            (Some(Meaning::Function(_)), _) => {
                "a script's own function gives no result, and cannot be a condition".into()
            }
            (_, Some(other)) => format!(
                "there is no {}{text}, but there is {}{text}",
                owner.prefix(),
                other.owner.prefix()
            ),
            _ => {
                let engines =
                    api::functions().filter(|it| it.owner == owner).flat_map(|it| it.names());
                let own = self
                    .levels
                    .iter()
                    .flat_map(|level| level.alias_names())
                    .filter(|_| owner == Owner::Nobody);
                let hint = if self.problems.is_full() {
                    String::new()
                } else {
                    did_you_mean(text, own.chain(engines.map(|name| name as &str)))
                };
                let rule = if owner == Owner::Nobody && hint.is_empty() {
                    ": a function must be defined before it is called"
                } else {
                    ""
                };
                format!("there is no function {}{text}{hint}{rule}", owner.prefix())
            }
        };
        self.problems.error(*span, cause)
    }
}
