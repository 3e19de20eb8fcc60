//! Runs blocks. It keeps its own stack, since scripts recurse thousands deep.

use super::Run;
use crate::api::{self, MAX_ARGUMENTS};
use crate::problem::{ProblemKind, Span};
use crate::program::{
    Action, Argument, Block, BlockId, Call, Condition, Context, Loop, NEUTRAL_TEAM, Operator, Test,
    Value,
};

/// Blocks under way. The game is known to bear 5,000 nested calls.
const MAX_DEPTH: usize = 100_000;
/// Statements and turns of loops in one pass. A large script takes a hundredth of this.
const MAX_STEPS: usize = 2_000_000;
/// Looking through this many objects for those of a loop costs about a step.
const OBJECTS_PER_STEP: usize = 8;

struct Frame<'a> {
    block: &'a Block,
    next: usize,
    /// What a loop has yet to visit, last first.
    waiting: Vec<Value>,
    /// The `current_` value to go back to.
    outer: Value,
}

fn context_of(each: Loop) -> usize {
    (match each {
        Loop::Objects(_) => Context::CurrentObject,
        Loop::Players { .. } => Context::CurrentPlayer,
        Loop::Teams => Context::CurrentTeam,
    }) as usize
}

impl Run<'_> {
    pub(super) fn run_from(&mut self, first: BlockId) {
        let script = self.script.clone();
        let blocks = &script.program.blocks;
        let mut stack = Vec::from_iter(self.enter(&blocks[first]));
        let mut steps = 0;
        while let Some(frame) = stack.last_mut().filter(|_| !self.has_failed) {
            steps += 1;
            let Some(statement) = frame.block.statements.get(frame.next) else {
                if !self.turn(frame) {
                    stack.pop();
                }
                continue;
            };
            frame.next += 1;
            self.reach(statement.span);
            match &statement.action {
                &Action::Run(inner) => {
                    if let Some(frame) = self.enter(&blocks[inner]) {
                        steps += frame.waiting.len();
                        stack.push(frame);
                    }
                }
                Action::Assign(target, operator, value) => {
                    let value = self.read(value);
                    self.write(target, *operator, value);
                }
                Action::Call(call) => _ = self.call(call),
                Action::Store { target, call, is_attempt } => {
                    let result = self.call(call).or((!is_attempt).then(|| target.kind().blank()));
                    if let Some(value) = result {
                        self.write(target, Operator::Set, value);
                    }
                }
            }
            if stack.len() > MAX_DEPTH {
                self.fail(ProblemKind::Crash, format!("blocks and calls nest {MAX_DEPTH} deep: a function calls itself without end"));
            } else if steps > MAX_STEPS {
                self.fail(
                    ProblemKind::Hang,
                    format!("one pass has taken {MAX_STEPS} steps: the game would be frozen"),
                );
            }
        }
        self.step_count += steps as u64;
    }

    fn fail(&mut self, kind: ProblemKind, message: String) {
        self.has_failed = true;
        self.report_once(kind, ("failure", 0), |_| message);
    }

    fn reach(&mut self, span: Span) {
        self.span = span;
        if let Some(has_run @ false) =
            self.lines_run.get_mut(span.line as usize).filter(|_| span.file == 0)
        {
            *has_run = true;
            self.notices.push(super::Notice::Reached(span.line));
        }
    }

    fn enter<'a>(&mut self, block: &'a Block) -> Option<Frame<'a>> {
        let Some(each) = block.each else {
            return self.hold(&block.conditions).then(|| Frame {
                block,
                next: 0,
                waiting: Vec::new(),
                outer: Value::None,
            });
        };
        let mut waiting: Vec<_> = match each {
            Loop::Objects(label) => self.objects(label).into_iter().map(Value::Object).collect(),
            Loop::Players { .. } => self.present_players().collect(),
            Loop::Teams => (0..=NEUTRAL_TEAM).map(Value::Team).collect(),
        };
        if matches!(each, Loop::Objects(_)) {
            self.step_count += (self.bodies.len() / OBJECTS_PER_STEP) as u64;
        }
        match each {
            Loop::Players { is_random: true } => self.random.shuffle(&mut waiting),
            _ => waiting.reverse(),
        }
        Some(Frame { block, next: usize::MAX, waiting, outer: self.context[context_of(each)] })
    }

    /// Takes a loop on to its next subject. Says whether there is one.
    fn turn(&mut self, frame: &mut Frame) -> bool {
        let Some(each) = frame.block.each else { return false };
        let mut subjects = std::iter::from_fn(|| frame.waiting.pop());
        let next =
            subjects.find(|subject| subject.object().is_none_or(|id| self.body(id).is_some()));
        self.context[context_of(each)] = next.unwrap_or(frame.outer);
        frame.next = 0;
        next.is_some()
    }

    fn hold(&mut self, conditions: &[Condition]) -> bool {
        let mut groups = conditions.chunk_by(|_, next| next.follows_or);
        groups.all(|group| group.iter().any(|condition| self.test(condition)))
    }

    fn test(&mut self, condition: &Condition) -> bool {
        self.reach(condition.span);
        self.step_count += 1;
        let holds = match &condition.test {
            Test::Compare(left, comparison, right) => {
                comparison.holds(self.read(left), self.read(right))
            }
            Test::Call(call) => self.call(call).is_some(),
        };
        holds != condition.is_negated
    }

    fn call(&mut self, compiled: &Call) -> Option<Value> {
        let mut values = [Value::None; MAX_ARGUMENTS];
        for (value, argument) in values.iter_mut().zip(&compiled.arguments) {
            if let Argument::Value(operand) = argument {
                *value = self.read(operand);
            }
        }
        let call = api::Call { compiled, owner: self.read(&compiled.owner), values };
        (compiled.function.run)(self, &call)
    }
}
