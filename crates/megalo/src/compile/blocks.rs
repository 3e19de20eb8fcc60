//! Blocks: loops, branches, functions and event handlers.

use super::Compiler;
use super::limits::Room;
use super::meanings::{Level, Meaning};
use super::references::Compiled;
use crate::problem::Span;
use crate::program::{Action, Block, BlockId, Condition, Event, Loop, Statement, Type};
use crate::syntax::{self, Branch, Each, StatementKind};

/// How a block is written, and where.
#[derive(Clone, Copy)]
pub struct Setting {
    pub parent: BlockId,
    pub event: Option<Event>,
    pub is_inline: bool,
    pub is_last: bool,
    pub span: Span,
}

impl Compiler<'_> {
    pub(super) fn block(&mut self, block: &syntax::Block, mut setting: Setting) {
        let span = setting.span;
        let is_top_level = self.levels.len() == 1;
        let can_be_inline =
            matches!(block, syntax::Block::Do(_) | syntax::Block::If(_)) && setting.event.is_none();
        if setting.is_inline && !can_be_inline {
            self.problems
                .error(span, "only 'do' and 'if' blocks can be inline, and no event handler");
        }
        if setting.is_inline && can_be_inline && is_top_level {
            self.problems.refused(span, "a block at the top level cannot be inline");
        }
        if let Some(event) = setting.event {
            // It stands in a block of its own, which the event runs and the top level does not.
            setting.parent = self.new_block(Block::default());
            if !is_top_level {
                self.problems.error(span, "only a block at the top level can handle an event");
            } else if self.program.handlers.insert(event, setting.parent).is_some() {
                self.problems.error(
                    span,
                    format!("'{}' has a handler already, and can have only one", event.name()),
                );
            }
        }
        match block {
            syntax::Block::Do(body) => {
                self.count_block(setting, body, false, !setting.is_inline && !setting.is_last);
                self.nest(setting.parent, Block::default(), Level::default(), body, span);
            }
            syntax::Block::If(branches) => self.branches(branches, setting),
            syntax::Block::For(each, body) => {
                self.count_block(setting, body, true, true);
                let (each, visits) = match each {
                    Each::Object(label) => {
                        let label = label.as_ref().and_then(|term| self.label(term, false).ok()?);
                        (Loop::Objects(label), Type::Object)
                    }
                    &Each::Player { is_random } => (Loop::Players { is_random }, Type::Player),
                    Each::Team => (Loop::Teams, Type::Team),
                };
                let block = Block { each: Some(each), ..Block::default() };
                let level = Level { visits: Some(visits), ..Level::default() };
                self.nest(setting.parent, block, level, body, span);
            }
            syntax::Block::Function(name, body) => {
                let id = self.new_block(Block::default());
                // A function that is nothing but a loop shares that loop's trigger.
                self.usage.note(Room::Triggers, 0, false, span);
                _ = self.define(name, Meaning::Function(id));
                self.fill(id, Level::in_function(), body);
                if setting.event.is_some() {
                    self.program.blocks[setting.parent]
                        .statements
                        .push(Statement { action: Action::Run(id), span });
                }
            }
        }
    }

    /// A loop always takes a trigger. Other blocks at the top level take one, and nested ones may.
    fn count_block(
        &mut self,
        setting: Setting,
        body: &[syntax::Statement],
        is_loop: bool,
        takes_trigger: bool,
    ) {
        if is_empty(body) {
            return;
        }
        let is_top_level = self.levels.len() == 1;
        if is_top_level || takes_trigger {
            self.usage.note(Room::Triggers, 0, is_loop, setting.span);
        }
        if !is_top_level && (takes_trigger || !setting.is_last) {
            self.usage.note(Room::Actions, 1, false, setting.span);
        }
    }

    fn new_block(&mut self, block: Block) -> BlockId {
        self.program.blocks.push(block);
        self.program.blocks.len() - 1
    }

    fn nest(
        &mut self,
        parent: BlockId,
        block: Block,
        level: Level,
        body: &[syntax::Statement],
        span: Span,
    ) {
        let id = self.new_block(block);
        if !is_empty(body) {
            self.program.blocks[parent]
                .statements
                .push(Statement { action: Action::Run(id), span });
        }
        self.fill(id, level, body);
    }

    fn fill(&mut self, id: BlockId, level: Level, body: &[syntax::Statement]) {
        self.levels.push(level);
        self.compile_into(id, body);
        let Some(closed) = self.levels.pop() else { return };
        // What a function has aliased stays reserved for as long as the function can be called.
        let is_in_function =
            closed.is_function || self.levels.iter().any(|level| level.is_function);
        if let Some(outer) = self
            .levels
            .iter_mut()
            .rev()
            .find(|it| closed.is_function || it.is_function)
            .filter(|_| is_in_function)
        {
            outer.taken.extend(closed.taken);
        }
    }

    /// Each branch is an `if` of its own, which tests the earlier ones' conditions again, reversed.
    fn branches(&mut self, branches: &[Branch], setting: Setting) {
        let mut guards = Vec::new();
        for (number, branch) in (1..).zip(branches) {
            let is_final = number == branches.len();
            let own: Vec<_> =
                branch.conditions.iter().filter_map(|it| self.condition(it).ok()).collect();
            let is_mixed = [false, true]
                .map(|joint| own.iter().skip(1).any(|it| it.follows_or == joint))
                == [true; 2];
            if is_mixed && !is_final {
                let cause = "ReachVariantTool reverses a mix of 'and' and 'or' term by term, so the later branches do not run exactly when this one does not";
                self.problems.suspect(branch.span, cause);
            }
            let mut conditions: Vec<Condition> = Vec::new();
            if !is_empty(&branch.body) {
                conditions.extend(guards.iter().chain(&own).cloned());
            }
            for _ in &conditions {
                self.usage.note(Room::Conditions, 3, true, branch.span);
            }
            self.count_block(
                Setting { is_last: setting.is_last && is_final, ..setting },
                &branch.body,
                false,
                false,
            );
            self.nest(
                setting.parent,
                Block { conditions, ..Block::default() },
                Level::default(),
                &branch.body,
                branch.span,
            );
            if self.usage.is_hopeless() {
                self.problems.error(branch.span, "the script is so far past the engine's limits that the rest of this 'if' is not read");
                return;
            }
            guards.extend((0..).zip(own).map(|(place, it)| Condition {
                is_negated: !it.is_negated,
                follows_or: place > 0 && !it.follows_or,
                ..it
            }));
        }
    }

    fn condition(&mut self, condition: &syntax::Condition) -> Compiled<Condition> {
        let syntax::Condition { is_negated, follows_or, span, .. } = *condition;
        Ok(Condition { test: self.test(&condition.test)?, is_negated, follows_or, span })
    }
}

/// The tool compiles nothing of such a block, not even its conditions.
fn is_empty(body: &[syntax::Statement]) -> bool {
    !body.iter().any(|it| {
        matches!(
            it.kind,
            StatementKind::Assign(..) | StatementKind::Call(_) | StatementKind::Block { .. }
        )
    })
}
