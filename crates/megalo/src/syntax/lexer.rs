//! Cuts source text into tokens.

use crate::problem::{Problems, Span};

/// Longer ones first.
const SYMBOLS: [&str; 26] = [
    "<<=", ">>=", "==", "!=", "<=", ">=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "~=",
    "=", "<", ">", "(", ")", "[", "]", ",", ".", ":", "|",
];

#[derive(Clone, Debug, PartialEq)]
pub enum TokenKind {
    /// In lower case, but for a file's path in a pragma.
    Word(String),
    Integer(i64),
    Rate(i64),
    Text(String),
    Symbol(&'static str),
    Stray(char),
    End,
}

impl TokenKind {
    /// Empty for whatever is not a word or a symbol.
    pub fn spelling(&self) -> &str {
        match self {
            Self::Word(word) => word,
            Self::Symbol(symbol) => symbol,
            _ => "",
        }
    }

    pub fn describe(&self) -> String {
        match self {
            Self::Word(_) | Self::Symbol(_) => format!("'{}'", self.spelling()),
            Self::Integer(number) => format!("the number {number}"),
            Self::Rate(rate) => format!("the rate {rate}%"),
            Self::Text(_) => "a string".into(),
            Self::Stray(character) => format!("'{}'", character.escape_debug()),
            Self::End => "the end of the file".into(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: TokenKind,
    pub span: Span,
}

struct Lexer<'a> {
    rest: &'a str,
    span: Span,
    problems: &'a mut Problems,
}

/// The last is always [`TokenKind::End`].
pub fn tokens(text: &str, file: u16, problems: &mut Problems) -> Vec<Token> {
    let mut lexer = Lexer { rest: text, span: Span { file, line: 1, column: 1 }, problems };
    let mut tokens = Vec::<Token>::new();
    let mut is_in_list = false;
    loop {
        lexer.skip_blanks();
        let ends_with = |words: &[&str]| {
            let last = tokens.iter().rev().map(|token| token.kind.spelling());
            last.take(words.len()).eq(words.iter().rev().copied())
        };
        is_in_list = (is_in_list || ends_with(&["pragma", "replace_imported_names"]))
            && !ends_with(&["end"]);
        let span = lexer.span;
        let path = match ends_with(&["pragma", "import", "("]) {
            true => lexer.path(|it| it == ')' || it == '\n'),
            false if is_in_list => lexer.listed_path(),
            false => None,
        };
        let kind = path.unwrap_or_else(|| lexer.token());
        if tokens.push_mut(Token { kind, span }).kind == TokenKind::End {
            return tokens;
        }
    }
}

impl<'a> Lexer<'a> {
    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        for character in taken.chars() {
            let Span { line, column, .. } = &mut self.span;
            (*line, *column) =
                if character == '\n' { (*line + 1, 1) } else { (*line, *column + 1) };
        }
        self.rest = rest;
        taken
    }

    fn take_until(&mut self, is_end: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(is_end).unwrap_or(self.rest.len()))
    }

    fn skip_blanks(&mut self) {
        loop {
            self.take_until(|it| !it.is_whitespace());
            let Some(comment) = self.rest.strip_prefix("--") else { return };
            let level = comment.strip_prefix('[').and_then(|inside| {
                let after = inside.trim_start_matches('=');
                after.starts_with('[').then(|| inside.len() - after.len())
            });
            let Some(level) = level else {
                self.take_until(|it| it == '\n');
                continue;
            };
            let close = format!("]{}]", "=".repeat(level));
            let end = self.rest.find(&close).map(|start| start + close.len());
            if end.is_none() {
                self.problems.error(self.span, format!("this comment has no {close} to end it"));
            }
            self.take(end.unwrap_or(self.rest.len()));
        }
    }

    /// A file's path without quotes.
    fn path(&mut self, is_end: impl Fn(char) -> bool) -> Option<TokenKind> {
        let is_bare = self.rest.starts_with(|first| !is_quote(first) && !is_end(first));
        is_bare.then(|| TokenKind::Text(self.take_until(is_end).trim().into()))
    }

    /// Among the names of a list, a path is known by its dot or slash. So is `...`.
    fn listed_path(&mut self) -> Option<TokenKind> {
        let is_end = |it: char| it.is_whitespace() || "()=:".contains(it);
        self.rest.split(is_end).next()?.contains(['.', '/', '\\']).then(|| self.path(is_end))?
    }

    fn token(&mut self) -> TokenKind {
        let Some(first) = self.rest.chars().next() else { return TokenKind::End };
        let is_negative =
            first == '-' && self.rest[1..].starts_with(|it: char| it.is_ascii_digit());
        if is_quote(first) {
            self.string(first)
        } else if is_negative || is_in_word(first) {
            self.word(is_negative)
        } else if let Some(symbol) = SYMBOLS.into_iter().find(|it| self.rest.starts_with(it)) {
            self.take(symbol.len());
            TokenKind::Symbol(symbol)
        } else {
            self.take(first.len_utf8());
            TokenKind::Stray(first)
        }
    }

    fn word(&mut self, is_negative: bool) -> TokenKind {
        let span = self.span;
        self.take(is_negative.into());
        let word = self.take_until(|it| !is_in_word(it)).to_lowercase();
        let (digits, radix) = match word.split_at_checked(2) {
            Some(("0x", digits)) => (digits, 16),
            Some(("0b", digits)) => (digits, 2),
            _ => (&*word, 10),
        };
        if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
            return TokenKind::Word(if is_negative { format!("-{word}") } else { word });
        }
        let size = i64::from_str_radix(digits, radix).unwrap_or_else(|_| {
            self.problems.error(span, "this number is far too large");
            0
        });
        let number = if is_negative { -size } else { size };
        if self.rest.starts_with('.') {
            self.take(1);
            self.take_until(|it| !it.is_ascii_digit());
            self.problems.error(span, "Megalo has only whole numbers");
        }
        if self.rest.starts_with('%') && !self.rest.starts_with("%=") {
            self.take(1);
            return TokenKind::Rate(number);
        }
        TokenKind::Integer(number)
    }

    fn string(&mut self, quote: char) -> TokenKind {
        let start = self.span;
        let mut text = String::new();
        self.take(1);
        loop {
            text += self.take_until(|it| it == quote || it == '\\');
            let span = self.span;
            match self.take(self.rest.len().min(1)) {
                "\\" => text.extend(self.escaped(span)),
                "" => {
                    self.problems.error(start, format!("this string has no {quote} to end it"));
                    return TokenKind::Text(text);
                }
                _ => return TokenKind::Text(text),
            }
        }
    }

    fn escaped(&mut self, span: Span) -> Option<char> {
        let letter = self.rest.chars().next()?;
        self.take(letter.len_utf8());
        let length = match letter {
            'x' => 2,
            'u' => 4,
            _ => {
                let control = "nrtabfv".find(letter).map(|at| b"\n\r\t\x07\x08\x0C\x0B"[at].into());
                return control.or(Some(letter));
            }
        };
        let digits =
            self.rest.get(..length).filter(|it| it.chars().all(|it| it.is_ascii_hexdigit()));
        let Some(code) = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok()) else {
            self.problems.error(span, format!("\\{letter} takes {length} hexadecimal digits"));
            return None;
        };
        self.take(length);
        Some(char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER))
    }
}

fn is_quote(character: char) -> bool {
    matches!(character, '"' | '\'' | '`')
}

/// The tool takes curly quotes for letters too, but they are always meant as quotes.
fn is_in_word(character: char) -> bool {
    !character.is_whitespace()
        && !is_quote(character)
        && !"(),:=<>!+-*/%&|~^.[]“”‘’".contains(character)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn kinds(text: &str) -> Vec<TokenKind> {
        let mut problems = Problems::default();
        let tokens = tokens(text, 0, &mut problems);
        assert_eq!(problems.list, [], "{text}");
        tokens.into_iter().map(|token| token.kind).filter(|kind| *kind != TokenKind::End).collect()
    }

    #[test]
    fn literals_have_their_values() {
        use TokenKind::*;
        assert_eq!(
            kinds(r#"0x1F -0b11 -100% 40_In_a_row 5%=`a\`\x41\u00E9\n\q` --[=[ ]] ]=] -- x"#),
            [
                Integer(31),
                Integer(-3),
                Rate(-100),
                Word("40_in_a_row".into()),
                Integer(5),
                Symbol("%="),
                Text("a`Aé\nq".into())
            ]
        );
    }

    proptest! {
        #![proptest_config(crate::seeded_cases())]

        #[test]
        fn an_escaped_string_reads_back(text in "\\PC*") {
            let written = text.replace('\\', "\\\\").replace('"', "\\\"");
            prop_assert_eq!(kinds(&format!("\"{written}\"")), [TokenKind::Text(text)]);
        }

        #[test]
        fn tokens_of_any_text_come_in_order(text in r#"(\PC|\n|--\[\[|\\x|"|0x|pragma import\()*"#) {
            let tokens = tokens(&text, 0, &mut Problems::default());
            prop_assert!(tokens.is_sorted_by(|one, other| one.span < other.span));
        }
    }
}
