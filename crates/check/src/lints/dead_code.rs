//! Code that can have no effect: a replaced function, a loop's later rounds, a value that is not used.

use std::collections::HashMap;

use full_moon::ast::{
    Assignment, Block, Expression, FunctionBody, GenericFor, LastStmt, LocalAssignment, NumericFor,
    Parameter, Stmt, Var,
};
use full_moon::node::Node;
use full_moon::visitors::Visitor;
use sappsim_findings::Kind;

use super::mentions::Mentions;
use super::{File, Slip, Word};

pub fn slips(file: &File) -> Vec<Slip> {
    let mut finder =
        Finder { mentions: &file.mentions, functions: Vec::new(), slips: defined_twice(file) };
    finder.visit_ast(&file.tree);
    finder.slips
}

fn defined_twice(file: &File) -> Vec<Slip> {
    let mut slips = Vec::new();
    let mut first_lines = HashMap::new();
    for statement in file.tree.nodes().stmts() {
        if let Stmt::FunctionDeclaration(function) = statement {
            let name = function.name().to_string().trim().to_owned();
            let at = Word::of(function.function_token());
            if let Some(line) = first_lines.insert(name.clone(), at.line) {
                let message =
                    format!("this replaces the function '{name}' of line {line}, which never runs");
                let slip = Slip::new(Kind::DefinedTwice, at, message);
                slips.push(slip.related_to(line, "first defined here"));
            }
        } else {
            // The first may be called or kept here, before it is replaced.
            let words: Vec<_> = statement.tokens().map(|token| token.token().to_string()).collect();
            first_lines
                .retain(|name: &String, _| !words.iter().any(|word| name.ends_with(word.as_str())));
        }
    }
    slips
}

struct Finder<'a> {
    mentions: &'a Mentions,
    /// Those that the visit is inside of, the innermost last.
    functions: Vec<Function>,
    slips: Vec<Slip>,
}

struct Function {
    end: usize,
    /// Its parameters, and the locals so far, each with the offset at which its block ends.
    locals: Vec<(String, usize)>,
    block_ends: Vec<usize>,
    loop_depth: usize,
    /// Whether it has a closure or a label so far, through which earlier code may run later.
    may_go_back: bool,
}

impl Finder<'_> {
    fn check_loop(&mut self, keyword: Word, body: &Block) {
        if leaves_loop(body) && !body.to_string().contains("goto") {
            let message = "this loop always leaves in its first round".into();
            let mut slip = Slip::new(Kind::LoopRunsOnce, keyword, message);
            if let Some(start) = body.last_stmt().and_then(Node::start_position) {
                slip = slip.related_to(start.line() as u32, "it leaves here");
            }
            self.slips.push(slip);
        }
    }
}

impl Visitor for Finder<'_> {
    fn visit_function_body(&mut self, body: &FunctionBody) {
        if let Some(outer) = self.functions.last_mut() {
            outer.may_go_back = true;
        }
        let end = Word::of(body.end_token()).offset;
        let parameters = body.parameters().iter().filter_map(|parameter| match parameter {
            Parameter::Name(name) => Some((Word::of(name).text, end)),
            _ => None,
        });
        let locals = parameters.collect();
        self.functions.push(Function {
            end,
            locals,
            block_ends: Vec::new(),
            loop_depth: 0,
            may_go_back: false,
        });
    }

    fn visit_function_body_end(&mut self, _: &FunctionBody) {
        self.functions.pop();
    }

    fn visit_block(&mut self, block: &Block) {
        if let Some(function) = self.functions.last_mut() {
            function.block_ends.push(block.end_position().map_or(0, |it| it.bytes()));
        }
    }

    fn visit_block_end(&mut self, _: &Block) {
        if let Some(function) = self.functions.last_mut() {
            function.block_ends.pop();
        }
    }

    fn visit_stmt(&mut self, statement: &Stmt) {
        if let Some(function) = self.functions.last_mut() {
            function.loop_depth += usize::from(is_loop(statement));
            function.may_go_back |= matches!(statement, Stmt::Label(_));
        }
    }

    fn visit_stmt_end(&mut self, statement: &Stmt) {
        if let Some(function) = self.functions.last_mut() {
            function.loop_depth -= usize::from(is_loop(statement));
        }
    }

    fn visit_local_assignment(&mut self, local: &LocalAssignment) {
        if let Some(function) = self.functions.last_mut() {
            let end = function.block_ends.last().copied().unwrap_or(function.end);
            function.locals.extend(local.names().iter().map(|name| (Word::of(name).text, end)));
        }
    }

    fn visit_assignment(&mut self, assignment: &Assignment) {
        let Some(function) =
            self.functions.last().filter(|it| it.loop_depth == 0 && !it.may_go_back)
        else {
            return;
        };
        let variables: Vec<_> = assignment.variables().iter().collect();
        // One of several results may only hold a place.
        let [Var::Name(name)] = variables[..] else { return };
        let is_cleared =
            assignment.expressions().iter().all(|it| it.to_string().trim().starts_with("nil"));
        let at = Word::of(name);
        let is_local =
            function.locals.iter().any(|(local, end)| *local == at.text && at.offset < *end);
        let rest = assignment.end_position().map_or(0, |it| it.bytes())..function.end;
        let is_used = self.mentions.of_name(&at.text).iter().any(|it| rest.contains(&it.offset));
        if is_local && !is_used && !is_cleared && at.text != "_" {
            let message = format!("the value that '{}' gets here is never used", at.text);
            self.slips.push(Slip::new(Kind::DeadStore, at, message));
        }
    }

    fn visit_numeric_for(&mut self, numeric: &NumericFor) {
        self.check_loop(Word::of(numeric.for_token()), numeric.block());
    }

    fn visit_generic_for(&mut self, generic: &GenericFor) {
        if !takes_first_entry(generic.block()) {
            self.check_loop(Word::of(generic.for_token()), generic.block());
        }
    }
}

fn is_loop(statement: &Stmt) -> bool {
    matches!(
        statement,
        Stmt::GenericFor(_) | Stmt::NumericFor(_) | Stmt::While(_) | Stmt::Repeat(_)
    )
}

fn leaves_loop(block: &Block) -> bool {
    block.last_stmt().is_some()
        || block.stmts().any(|statement| match statement {
            Stmt::If(branch) => {
                let mut middle = branch.else_if().into_iter().flatten();
                leaves_loop(branch.block())
                    && middle.all(|it| leaves_loop(it.block()))
                    && branch.else_block().is_some_and(leaves_loop)
            }
            _ => false,
        })
}

/// As in `for key in pairs(t) do return key end`, or the same with `break`.
fn takes_first_entry(body: &Block) -> bool {
    let is_plain = |value: &Expression| matches!(value, Expression::Var(_) | Expression::Symbol(_));
    let has_no_condition = !body.stmts().any(|statement| matches!(statement, Stmt::If(_)));
    has_no_condition
        && match body.last_stmt() {
            Some(LastStmt::Return(result)) => result.returns().iter().all(is_plain),
            _ => true,
        }
}
