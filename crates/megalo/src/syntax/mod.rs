//! Source text as a tree. Names are in lower case, and mean nothing yet.

mod lexer;
mod parser;

pub use parser::{KEYWORDS, parse, parse_term};

use self::lexer::TokenKind;
use crate::problem::{Problems, Span};
use crate::program::{Comparison, Event, Operator};

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// One step of a reference, such as `number[3]`.
#[derive(Clone, Debug)]
pub struct Part {
    pub name: Name,
    pub index: Option<Box<Term>>,
}

#[derive(Clone, Debug)]
pub struct Term {
    pub form: Form,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Form {
    Integer(i64),
    /// In percent.
    Rate(i64),
    Text(String),
    /// Never empty.
    Path(Vec<Part>),
    /// Two or more words, joined by `|`.
    Flags(Vec<Name>),
}

impl Term {
    /// The name, if this is nothing but one.
    pub fn word(&self) -> Option<&str> {
        match &self.form {
            Form::Path(parts) if parts.len() == 1 && parts[0].index.is_none() => {
                Some(&parts[0].name.text)
            }
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Call {
    /// What stands before the name.
    pub owner: Vec<Part>,
    pub name: Name,
    pub arguments: Vec<Term>,
}

#[derive(Clone, Debug)]
pub enum Test {
    Compare(Term, Comparison, Term),
    Call(Call),
}

#[derive(Clone, Debug)]
pub struct Condition {
    pub test: Test,
    pub is_negated: bool,
    /// Whether `or`, and not `and`, stands before it.
    pub follows_or: bool,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Branch {
    /// `alt` has none.
    pub conditions: Vec<Condition>,
    pub body: Vec<Statement>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Each {
    Object(Option<Term>),
    Player { is_random: bool },
    Team,
}

#[derive(Clone, Debug)]
pub enum Block {
    Do(Vec<Statement>),
    If(Vec<Branch>),
    For(Each, Vec<Statement>),
    Function(Name, Vec<Statement>),
}

#[derive(Clone, Debug)]
pub enum Target {
    Term(Term),
    /// The scope and the type.
    Allocation(Name, Name),
    /// It could not be read, which has been reported.
    Broken,
}

#[derive(Clone, Debug)]
pub enum Source {
    Term(Term),
    Call(Call),
}

/// A name in an `enum` or a list of object types, and the value that it may be given.
pub type Entry = (Name, Option<Term>);

#[derive(Clone, Debug)]
pub enum StatementKind {
    Block { block: Block, event: Option<Event>, is_inline: bool },
    Assign(Term, Operator, Source),
    Call(Call),
    Alias(Name, Target),
    Declare { variable: Term, priority: Option<Name>, initial: Option<Term> },
    Enum(Name, Vec<Entry>),
    Import(String),
    ReplaceNames(Name, Vec<Entry>),
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

/// Whether text that is not valid Lua is more likely Megalo, perhaps with mistakes, than broken Lua.
pub fn reads_as_megalo(text: &str) -> bool {
    const SIGNS: [&[&str]; 8] = [
        &["for", "each"],
        &["alias", "", "="],
        &["declare", ""],
        &["global", ".", "", "["],
        &["game", ".", "show_message_to"],
        &["on", "", ":"],
        &["debug_print"],
        &["pragma", ""],
    ];
    let tokens = lexer::tokens(text, 0, &mut Problems::default());
    let words: Vec<_> = tokens.iter().map(|token| token.kind.spelling()).collect();
    let shows = |sign: &[&str]| {
        let fits = |word: &str, wanted: &str| match wanted {
            "" => word.starts_with(|first: char| first.is_alphabetic() || first == '_'),
            _ => word == wanted,
        };
        words
            .windows(sign.len())
            .any(|run| run.iter().zip(sign).all(|(word, wanted)| fits(word, wanted)))
    };
    let is_sapps =
        ["api_version", "onscriptload", "register_callback"].iter().any(|&word| shows(&[word]));
    !is_sapps && SIGNS.into_iter().any(shows)
}

/// The first line that only MegaloEdit's dialect could have.
pub fn megalo_edit_line(text: &str) -> Option<u32> {
    const OPENINGS: [&str; 7] = [
        "trigger",
        "action",
        "condition",
        "variables",
        "string_table",
        "include",
        "localized_include",
    ];
    let is_its_own = |line: &str| {
        let mut words = line.split_whitespace();
        words.next().is_some_and(|first| OPENINGS.contains(&first))
            && words.next().is_some_and(|second| {
                second.starts_with(|it: char| it.is_alphabetic() || it == '"')
            })
    };
    let (line, _) = (1..).zip(text.lines()).find(|(_, line)| is_its_own(line))?;
    // Such a line may stand in a comment.
    let has_own_words = ["alias ", "for each ", " then"].iter().any(|word| {
        text.lines()
            .any(|line| line.split([';', '"']).next().is_some_and(|code| code.contains(word)))
    });
    (!has_own_words).then_some(line)
}

/// The first name, if the text has nothing but names, each perhaps with `= value`, and `...`.
pub fn first_of_names(text: &str) -> Option<String> {
    let tokens = lexer::tokens(&text.replace("...", "rest"), 0, &mut Problems::default());
    let fits = |kind: &TokenKind| match kind {
        TokenKind::Word(word) => !KEYWORDS.contains(&word.as_str()),
        other => matches!(other, TokenKind::Integer(_) | TokenKind::Symbol("=") | TokenKind::End),
    };
    let TokenKind::Word(first) = &tokens[0].kind else { return None };
    tokens.iter().all(|token| fits(&token.kind)).then(|| first.clone())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn megalo_is_told_from_broken_lua() {
        for megalo in ["for each player do end", "global.number[0] += 1", "alias a = 1 if a then"] {
            assert!(reads_as_megalo(megalo), "{megalo}");
        }
        for lua in [
            "x += 1",
            "-- for each player\nlocal a = 'declare x' +",
            "api_version = '1' for each x",
        ] {
            assert!(!reads_as_megalo(lua), "{lua}");
        }
    }
}
