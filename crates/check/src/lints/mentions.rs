//! Where a file mentions each name, and whether as a field that it reads or writes.

use std::collections::{HashMap, HashSet};

use full_moon::ast::{
    Assignment, Ast, BinOp, Expression, Field, FunctionName, Index, Prefix, Suffix, Var,
};
use full_moon::tokenizer::{Token, TokenType};
use full_moon::visitors::Visitor;

use super::Word;
use crate::source::names;

#[derive(Default)]
pub struct Mentions {
    /// In any role.
    identifiers: HashMap<String, Vec<Word>>,
    pub strings: HashSet<String>,
    /// Each `.name` that is expected to be there.
    pub field_reads: Vec<Word>,
    /// With the first line that writes each.
    pub written_fields: HashMap<String, u32>,
    /// The offsets of the `.name`s that are assigned to, or only looked for.
    may_be_absent: HashSet<usize>,
}

impl Mentions {
    pub fn of(tree: &Ast) -> Self {
        let mut mentions = Self::default();
        mentions.visit_ast(tree);
        mentions
    }

    pub fn of_name(&self, name: &str) -> &[Word] {
        self.identifiers.get(name).map_or(&[], Vec::as_slice)
    }

    /// All the strings that hold the name count as one mention.
    pub fn count(&self, name: &str) -> usize {
        self.of_name(name).len() + usize::from(self.strings.contains(name))
    }

    fn add_written(&mut self, field: Word) {
        self.written_fields.entry(field.text).or_insert(field.line);
    }
}

impl Visitor for Mentions {
    fn visit_identifier(&mut self, token: &Token) {
        let word = Word::of(token);
        self.identifiers.entry(word.text.clone()).or_default().push(word);
    }

    fn visit_string_literal(&mut self, token: &Token) {
        if let TokenType::StringLiteral { literal, .. } = token.token_type() {
            // A template such as "Hi $name" may name fields too.
            let words = literal.split(|it: char| !it.is_alphanumeric() && it != '_');
            self.strings.extend(words.map(String::from));
        }
    }

    fn visit_assignment(&mut self, assignment: &Assignment) {
        for variable in assignment.variables() {
            if let Var::Expression(path) = variable
                && let Some(Suffix::Index(Index::Dot { name, .. })) = path.suffixes().last()
            {
                let field = Word::of(name);
                self.may_be_absent.insert(field.offset);
                self.add_written(field);
            }
        }
    }

    /// `math.round or fallback` asks whether this version of Lua has the function.
    fn visit_expression(&mut self, expression: &Expression) {
        if let Expression::BinaryOperator { lhs, binop: BinOp::Or(_), .. } = expression
            && let Expression::Var(Var::Expression(path)) = &**lhs
            && let Prefix::Name(table) = path.prefix()
            && names::is_library(&Word::of(table).text)
            && let Some(Suffix::Index(Index::Dot { name, .. })) = path.suffixes().next()
        {
            self.may_be_absent.insert(Word::of(name).offset);
        }
    }

    fn visit_field(&mut self, field: &Field) {
        if let Field::NameKey { key, .. } = field {
            self.add_written(Word::of(key));
        }
    }

    fn visit_function_name(&mut self, name: &FunctionName) {
        for field in name.names().iter().skip(1).chain(name.method_name()) {
            self.add_written(Word::of(field));
        }
    }

    fn visit_index(&mut self, index: &Index) {
        if let Index::Dot { name, .. } = index {
            let word = Word::of(name);
            if !self.may_be_absent.contains(&word.offset) {
                self.field_reads.push(word);
            }
        }
    }
}
