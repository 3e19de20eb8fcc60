//! Where a file mentions each name, and whether as a field that it reads or writes.

use std::collections::{HashMap, HashSet};

use full_moon::ast::{Assignment, Ast, Field, FunctionName, Index, Suffix, Var};
use full_moon::tokenizer::{Token, TokenType};
use full_moon::visitors::Visitor;

use super::Word;

#[derive(Default)]
pub struct Mentions {
    /// The offsets of each identifier, in any role.
    pub identifiers: HashMap<String, Vec<usize>>,
    pub strings: HashSet<String>,
    /// Each `.name` that is not assigned to.
    pub field_reads: Vec<Word>,
    pub written_fields: HashSet<String>,
    /// The offsets of the `.name`s that are assigned to.
    targets: HashSet<usize>,
}

impl Mentions {
    pub fn of(tree: &Ast) -> Self {
        let mut mentions = Self::default();
        mentions.visit_ast(tree);
        mentions
    }

    pub fn offsets_of(&self, name: &str) -> &[usize] {
        self.identifiers.get(name).map_or(&[], Vec::as_slice)
    }
}

impl Visitor for Mentions {
    fn visit_identifier(&mut self, token: &Token) {
        let Word { text, offset, .. } = Word::of(token);
        self.identifiers.entry(text).or_default().push(offset);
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
                let Word { text, offset, .. } = Word::of(name);
                self.targets.insert(offset);
                self.written_fields.insert(text);
            }
        }
    }

    fn visit_field(&mut self, field: &Field) {
        if let Field::NameKey { key, .. } = field {
            self.written_fields.insert(Word::of(key).text);
        }
    }

    fn visit_function_name(&mut self, name: &FunctionName) {
        let fields = name.names().iter().skip(1).chain(name.method_name());
        self.written_fields.extend(fields.map(|field| Word::of(field).text));
    }

    fn visit_index(&mut self, index: &Index) {
        if let Index::Dot { name, .. } = index {
            let word = Word::of(name);
            if !self.targets.contains(&word.offset) {
                self.field_reads.push(word);
            }
        }
    }
}
