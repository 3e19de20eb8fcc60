//! Reads tokens into statements. After a mistake it goes on, to find the others.

use super::lexer::{self, Token, TokenKind};
use super::{
    Block, Branch, Call, Condition, Each, Entry, Form, Name, Part, Source, Statement,
    StatementKind, Target, Term, Test,
};
use crate::problem::{Problems, Reported, Span};
use crate::program::{Comparison, Event, Operator};

pub const KEYWORDS: [&str; 18] = [
    "alias", "alt", "altif", "and", "declare", "do", "else", "elseif", "end", "enum", "for",
    "function", "if", "inline", "not", "on", "or", "then",
];
const BRANCH_WORDS: [&str; 4] = ["altif", "elseif", "alt", "else"];
/// No script that fits the engine's 1,024 actions comes near this.
const MAX_NESTING: usize = 100;

type Parsed<T> = Result<T, Reported>;

struct Parser<'a> {
    tokens: Vec<Token>,
    position: usize,
    depth: usize,
    /// The rest of the file is not being read, so nothing more is said of it.
    has_given_up: bool,
    problems: &'a mut Problems,
}

pub fn parse(text: &str, file: u16, problems: &mut Problems) -> Vec<Statement> {
    let mut parser = Parser::new(text, file, problems);
    let mut statements = parser.statements();
    while !parser.is_at_end() {
        let Token { kind, span } = parser.next();
        parser.problems.error(
            span,
            format!("{} stands outside any block that it could belong to", kind.describe()),
        );
        statements.extend(parser.statements());
    }
    statements
}

/// Reads text that is one value or reference.
pub fn parse_term(text: &str, problems: &mut Problems) -> Parsed<Term> {
    let mut parser = Parser::new(text, 0, problems);
    let term = parser.term()?;
    if parser.is_at_end() { Ok(term) } else { Err(parser.unexpected("nothing more")) }
}

impl<'a> Parser<'a> {
    fn new(text: &str, file: u16, problems: &'a mut Problems) -> Self {
        let tokens = lexer::tokens(text, file, problems);
        Self { tokens, position: 0, depth: 0, has_given_up: false, problems }
    }

    fn ahead(&self, steps: usize) -> &Token {
        &self.tokens[(self.position + steps).min(self.tokens.len() - 1)]
    }

    fn is_at(&self, words: &[&str]) -> bool {
        words.contains(&self.ahead(0).kind.spelling())
    }

    fn is_at_end(&self) -> bool {
        self.ahead(0).kind == TokenKind::End
    }

    fn next(&mut self) -> Token {
        let token = self.ahead(0).clone();
        self.position += 1;
        token
    }

    fn take(&mut self, word: &str) -> bool {
        let is_there = self.is_at(&[word]);
        self.position += usize::from(is_there);
        is_there
    }

    fn expect(&mut self, word: &str) -> Parsed<()> {
        if self.take(word) { Ok(()) } else { Err(self.unexpected(&format!("'{word}'"))) }
    }

    fn unexpected(&mut self, wanted: &str) -> Reported {
        if self.has_given_up {
            return Reported;
        }
        let Token { kind, span } = self.ahead(0);
        let hint = match kind {
            TokenKind::Stray('+' | '-' | '*' | '/' | '%') => {
                ": Megalo has no expressions, so write a = b, then a += c"
            }
            TokenKind::Stray('“' | '”' | '‘' | '’') => ": strings take straight quotes",
            _ => "",
        };
        self.problems.error(*span, format!("expected {wanted}, found {}{hint}", kind.describe()))
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_NESTING {
            let span = self.ahead(0).span;
            self.position = self.tokens.len();
            self.has_given_up = true;
            return Err(self.problems.error(span, format!("blocks or brackets nest more than {MAX_NESTING} deep here, which is sappsim's limit")));
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    /// Reads up to whatever ends a block or a branch.
    fn statements(&mut self) -> Vec<Statement> {
        let mut statements = Vec::new();
        while !self.is_at_end() && !self.is_at(&["end"]) && self.branch_ahead().is_none() {
            let start = self.position;
            let span = self.ahead(0).span;
            match self.statement() {
                Ok(kind) => statements.push(Statement { kind, span }),
                Err(Reported) => {
                    self.position = self.position.max(start + 1);
                    self.skip_line();
                }
            }
        }
        statements
    }

    /// Lines mean nothing to the language, but the next one is the likeliest place for a fresh start.
    fn skip_line(&mut self) {
        let line = self.tokens[self.position.min(self.tokens.len()) - 1].span.line;
        let is_structure =
            |parser: &Self| parser.is_at(&KEYWORDS) && !parser.is_at(&["and", "or", "not", "then"]);
        while !self.is_at_end() && self.ahead(0).span.line == line && !is_structure(self) {
            self.position += 1;
        }
    }

    /// How many tokens of `inline:` stand before the next branch, if one comes next.
    fn branch_ahead(&self) -> Option<usize> {
        let prefix = if self.is_at(&["inline"]) { 2 } else { 0 };
        BRANCH_WORDS.contains(&self.ahead(prefix).kind.spelling()).then_some(prefix)
    }

    fn statement(&mut self) -> Parsed<StatementKind> {
        let is_word = |token: &Token| matches!(token.kind, TokenKind::Word(_));
        if self.is_at(&["on", "inline", "do", "if", "for", "function"]) {
            self.marked_block()
        } else if self.take("alias") {
            self.alias()
        } else if self.take("declare") {
            self.declaration()
        } else if self.take("enum") {
            Ok(StatementKind::Enum(self.name()?, self.entries()?))
        } else if self.is_at(&["pragma"]) && is_word(self.ahead(1)) {
            self.pragma()
        } else if is_word(self.ahead(0)) && !self.is_at(&KEYWORDS) {
            self.action()
        } else {
            Err(self.unexpected("a statement"))
        }
    }

    fn marked_block(&mut self) -> Parsed<StatementKind> {
        let event = if self.take("on") { Some(self.event()?) } else { None };
        let is_inline = self.take("inline");
        if is_inline {
            self.expect(":")?;
        }
        let span = self.ahead(0).span;
        let block = self.nested(|parser| parser.block(span))?;
        Ok(StatementKind::Block { block, event, is_inline })
    }

    fn block(&mut self, span: Span) -> Parsed<Block> {
        if self.take("do") {
            Ok(Block::Do(self.body("do", span)))
        } else if self.take("if") {
            Ok(Block::If(self.branches(span)))
        } else if self.take("for") {
            let each = self.heading("do", Self::each);
            let body = self.body("for", span);
            Ok(Block::For(each.unwrap_or(Each::Team), body))
        } else if self.take("function") {
            let name = self.name();
            if self.expect("(").and_then(|()| self.expect(")")).is_err() {
                self.skip_line();
            }
            let body = self.body("function", span);
            Ok(Block::Function(name?, body))
        } else {
            Err(self.unexpected("'do', 'if', 'for' or 'function'"))
        }
    }

    fn event(&mut self) -> Parsed<Event> {
        let span = self.ahead(0).span;
        let mut words = Vec::new();
        while matches!(self.ahead(0).kind, TokenKind::Word(_)) && !self.is_at(&KEYWORDS) {
            words.push(self.next().kind.spelling().to_owned());
        }
        self.expect(":")?;
        let name = words.join(" ");
        Event::ALL.into_iter().find(|event| event.name() == name).ok_or_else(|| {
            let names = Event::ALL.map(Event::name).join(", ");
            self.problems.error(span, format!("there is no event '{name}'; the events are {names}"))
        })
    }

    /// Reads what stands between a block's first word and `last`. The block goes on even if that fails.
    fn heading<T>(&mut self, last: &str, read: fn(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let heading = read(self).and_then(|heading| self.expect(last).map(|()| heading));
        if heading.is_err() {
            let is_inside = |token: &&Token| {
                let word = token.kind.spelling();
                !KEYWORDS.contains(&word) || ["and", "or", "not"].contains(&word)
            };
            let length = self.tokens.iter().skip(self.position).take_while(is_inside).count();
            if self.ahead(length).kind.spelling() == last {
                self.position += length + 1;
            } else {
                self.skip_line();
            }
        }
        heading
    }

    fn body(&mut self, opener: &str, span: Span) -> Vec<Statement> {
        let mut statements = self.statements();
        while let Some(prefix) = self.branch_ahead() {
            self.position += prefix;
            let Token { kind, span } = self.next();
            self.problems.error(span, format!("{} has no 'if' to belong to", kind.describe()));
            self.skip_line();
            statements.extend(self.statements());
        }
        if !self.take("end") && !self.has_given_up {
            self.problems.error(span, format!("this '{opener}' has no 'end'"));
        }
        statements
    }

    fn branches(&mut self, start: Span) -> Vec<Branch> {
        let mut branches = Vec::new();
        let mut span = start;
        loop {
            let conditions = self.heading("then", Self::conditions).unwrap_or_default();
            branches.push(Branch { conditions, body: self.statements(), span });
            let Some(prefix) = self.branch_ahead() else {
                self.body("if", start);
                return branches;
            };
            self.position += prefix;
            let token = self.next();
            let word = token.kind.spelling();
            let is_last = !token.kind.spelling().ends_with("if");
            span = token.span;
            if word.starts_with("else") {
                self.problems.old_spelling(span, word, if is_last { "alt" } else { "altif" });
            }
            if is_last {
                branches.push(Branch {
                    conditions: Vec::new(),
                    body: self.body("if", start),
                    span,
                });
                return branches;
            }
        }
    }

    fn conditions(&mut self) -> Parsed<Vec<Condition>> {
        let mut conditions = Vec::new();
        let mut follows_or = false;
        loop {
            let span = self.ahead(0).span;
            let is_negated = self.take("not");
            if self.is_at(&["("]) {
                return Err(self.problems.error(
                    span,
                    "Megalo has no grouping brackets: 'or' binds tighter than 'and'",
                ));
            }
            let test = match self.source()? {
                Source::Call(call) => Test::Call(call),
                Source::Term(left) => {
                    let comparison = Comparison::spelt(self.ahead(0).kind.spelling());
                    let comparison =
                        comparison.ok_or_else(|| self.unexpected("==, !=, <, >, <= or >="))?;
                    self.position += 1;
                    Test::Compare(left, comparison, self.term()?)
                }
            };
            conditions.push(Condition { test, is_negated, follows_or, span });
            follows_or = self.take("or");
            if !follows_or && !self.take("and") {
                return Ok(conditions);
            }
        }
    }

    fn each(&mut self) -> Parsed<Each> {
        self.expect("each")?;
        if self.take("team") {
            return Ok(Each::Team);
        }
        if self.take("player") {
            return Ok(Each::Player { is_random: self.take("randomly") });
        }
        if !self.take("object") {
            return Err(self.unexpected("'object', 'player' or 'team'"));
        }
        if !self.take("with") {
            return Ok(Each::Object(None));
        }
        let has_keyword = self.take("label");
        let label = self.term()?;
        if !has_keyword {
            self.problems.refused(label.span, "the word 'label' is missing after 'with'");
        }
        Ok(Each::Object(Some(label)))
    }

    fn alias(&mut self) -> Parsed<StatementKind> {
        let name = self.name()?;
        let target = self.expect("=").and_then(|()| {
            if !self.take("allocate") {
                return self.term().map(Target::Term);
            }
            let scope = self.name()?;
            if scope.text != "temporary" {
                self.expect(".")?;
            }
            Ok(Target::Allocation(scope, self.name()?))
        });
        if target.is_err() {
            self.skip_line();
        }
        Ok(StatementKind::Alias(name, target.unwrap_or(Target::Broken)))
    }

    fn declaration(&mut self) -> Parsed<StatementKind> {
        let variable = self.term()?;
        let priority = self.take("with").then(|| {
            self.expect("network")?;
            self.expect("priority")?;
            self.name()
        });
        let priority = priority.transpose()?;
        Ok(StatementKind::Declare {
            variable,
            priority,
            initial: self.take("=").then(|| self.term()).transpose()?,
        })
    }

    /// Reads up to and including `end`. A path or `...` comes as a name.
    fn entries(&mut self) -> Parsed<Vec<Entry>> {
        let mut entries = Vec::new();
        while !self.take("end") {
            let name = match self.ahead(0).clone() {
                Token { kind: TokenKind::Text(text), span } => {
                    self.position += 1;
                    Ok(Name { text, span })
                }
                _ => self.name(),
            };
            match name.and_then(|name| Ok((name, self.take("=").then(|| self.term()).transpose()?)))
            {
                Ok(entry) => entries.push(entry),
                Err(reported) if self.is_at_end() => return Err(reported),
                Err(_) if self.is_at(&["end"]) => {}
                Err(_) => self.position += 1,
            }
        }
        Ok(entries)
    }

    fn pragma(&mut self) -> Parsed<StatementKind> {
        self.position += 1;
        let name = self.name()?;
        match &*name.text {
            "import" => {
                self.expect("(")?;
                let TokenKind::Text(path) = self.ahead(0).kind.clone() else {
                    return Err(self.unexpected("a file's path"));
                };
                self.position += 1;
                self.expect(")").map(|()| StatementKind::Import(path))
            }
            "replace_imported_names" => {
                self.expect("(")?;
                let list = self.name()?;
                self.expect(")")?;
                self.expect(":")?;
                Ok(StatementKind::ReplaceNames(list, self.entries()?))
            }
            other => Err(self.problems.error(
                name.span,
                format!("there is no pragma '{other}', only 'import' and 'replace_imported_names'"),
            )),
        }
    }

    fn action(&mut self) -> Parsed<StatementKind> {
        let target = match self.source()? {
            Source::Call(call) => return Ok(StatementKind::Call(call)),
            Source::Term(target) => target,
        };
        let operator = Operator::spelt(self.ahead(0).kind.spelling());
        let operator = operator.ok_or_else(|| self.unexpected("an assignment or a call"))?;
        self.position += 1;
        Ok(StatementKind::Assign(target, operator, self.source()?))
    }

    fn source(&mut self) -> Parsed<Source> {
        let term = self.term()?;
        let Form::Path(parts) = &term.form else { return Ok(Source::Term(term)) };
        let Some((Part { name, index: None }, owner)) =
            parts.split_last().filter(|_| self.is_at(&["("]))
        else {
            return Ok(Source::Term(term));
        };
        self.position += 1;
        let mut arguments = Vec::new();
        while !self.take(")") {
            if !arguments.is_empty() && !self.take(",") {
                return Err(self.unexpected("',' or ')'"));
            }
            arguments.push(self.term()?);
        }
        Ok(Source::Call(Call { owner: owner.to_vec(), name: name.clone(), arguments }))
    }

    fn term(&mut self) -> Parsed<Term> {
        let span = self.ahead(0).span;
        let literal = match &self.ahead(0).kind {
            TokenKind::Integer(number) => Form::Integer(*number),
            TokenKind::Rate(rate) => Form::Rate(*rate),
            TokenKind::Text(text) => Form::Text(text.clone()),
            TokenKind::Word(_) if !self.is_at(&KEYWORDS) => {
                return Ok(Term { form: self.named()?, span });
            }
            _ => return Err(self.unexpected("a value")),
        };
        self.position += 1;
        Ok(Term { form: literal, span })
    }

    fn named(&mut self) -> Parsed<Form> {
        if self.ahead(1).kind.spelling() == "|" {
            return self.joined("|", Self::name).map(Form::Flags);
        }
        let part = |parser: &mut Self| {
            let name = parser.name()?;
            let index = parser.take("[").then(|| {
                let index = parser.nested(Self::term)?;
                parser.expect("]").map(|()| Box::new(index))
            });
            Ok(Part { name, index: index.transpose()? })
        };
        self.joined(".", part).map(Form::Path)
    }

    fn joined<T>(&mut self, joiner: &str, read: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![read(self)?];
        while self.take(joiner) {
            items.push(read(self)?);
        }
        Ok(items)
    }

    fn name(&mut self) -> Parsed<Name> {
        match self.ahead(0).clone() {
            Token { kind: TokenKind::Word(text), span } if !self.is_at(&KEYWORDS) => {
                self.position += 1;
                Ok(Name { text, span })
            }
            _ => Err(self.unexpected("a name")),
        }
    }
}
