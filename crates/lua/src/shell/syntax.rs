//! Cuts a command line up as `cmd.exe` does: into statements, their words and their redirection.

use std::iter::Peekable;
use std::str::Chars;

#[derive(Default)]
pub struct Statement {
    pub link: Link,
    /// Without their quotes.
    pub words: Vec<String>,
    /// Of the standard output. Errors are never shown, so theirs is dropped.
    pub redirect: Option<Redirect>,
}

/// When a statement runs, going by the one before it.
#[derive(Clone, Copy, Default)]
pub enum Link {
    #[default]
    Always,
    IfWorked,
    IfFailed,
}

pub struct Redirect {
    pub file: String,
    pub appends: bool,
}

/// `None` for a line with a pipe, an input file, or a variable other than `%cd%`, which is `folder`.
pub fn parse(line: &str, folder: &str) -> Option<Vec<Statement>> {
    let line = line.replace("%cd%", folder).replace("%CD%", folder);
    let mut characters = line.chars().peekable();
    let mut statements = Vec::new();
    let mut current = Statement::default();
    while let Some(&next) = characters.peek() {
        match next {
            '<' => return None,
            '&' | '|' => {
                characters.next();
                let link = match (next, characters.next_if_eq(&next).is_some()) {
                    ('&', false) => Link::Always,
                    ('&', true) => Link::IfWorked,
                    (_, true) => Link::IfFailed,
                    (_, false) => return None,
                };
                statements.push(std::mem::replace(
                    &mut current,
                    Statement { link, ..Statement::default() },
                ));
            }
            '>' => current.redirect = redirect(&mut characters).or(current.redirect),
            _ if next.is_whitespace() => _ = characters.next(),
            _ => {
                let word = word(&mut characters);
                match (word.as_str(), characters.peek()) {
                    ("2", Some('>')) => _ = redirect(&mut characters),
                    ("1", Some('>')) => {}
                    _ if has_variable(&word) => return None,
                    _ => current.words.push(word),
                }
            }
        }
    }
    statements.push(current);
    statements.retain(|statement| !statement.words.is_empty());
    Some(statements)
}

/// Reads from a `>` on. One to another stream, such as `>&1`, gives `None`.
fn redirect(characters: &mut Peekable<Chars>) -> Option<Redirect> {
    characters.next();
    let appends = characters.next_if_eq(&'>').is_some();
    if characters.next_if_eq(&'&').is_some() {
        characters.next();
        return None;
    }
    while characters.next_if(|it| it.is_whitespace()).is_some() {}
    Some(Redirect { file: word(characters), appends })
}

fn word(characters: &mut Peekable<Chars>) -> String {
    let mut word = String::new();
    let mut is_quoted = false;
    while let Some(next) =
        characters.next_if(|it| is_quoted || !(it.is_whitespace() || "<>&|".contains(*it)))
    {
        match next {
            '"' => is_quoted = !is_quoted,
            '^' if !is_quoted => word.extend(characters.next()),
            _ => word.push(next),
        }
    }
    word
}

/// The `%20` of a URL is no variable.
fn has_variable(word: &str) -> bool {
    !word.contains("://") && word.matches('%').count() >= 2
}
