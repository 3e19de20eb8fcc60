//! Which part of its line a finding is about.

use std::ops::Range;

use sappsim::Finding;
use sappsim_halo::text::hinted_in;

use super::excerpt::Excerpt;

pub struct Pointer {
    /// In the excerpt's text.
    pub span: Range<usize>,
    pub replacement: Option<String>,
}

impl Pointer {
    pub fn of(finding: &Finding, excerpt: &Excerpt) -> Self {
        if let Some(span) = finding.marks.span {
            let span = excerpt.offset_of(span.start)..excerpt.offset_of(span.end);
            return Self { span, replacement: finding.marks.replacement.clone() };
        }
        if let Some(column) = finding.location.column {
            let start = excerpt.offset_of(column);
            let word = first_word(&excerpt.text[start..excerpt.own_line.end]);
            return Self { span: start..start + word.len(), replacement: None };
        }
        Self::from_message(&finding.message, excerpt).unwrap_or_else(|| {
            let code = finding.location.line.and_then(|line| excerpt.code_of(line));
            Self { span: code.unwrap_or(excerpt.own_line.clone()), replacement: None }
        })
    }

    /// Lua gives only a line. But a message quotes the script's own text, or starts with a function.
    fn from_message(message: &str, excerpt: &Excerpt) -> Option<Self> {
        let line = &excerpt.text[excerpt.own_line.clone()];
        let meant = hinted_in(message);
        let mut quoted: Vec<_> = message.split('\'').skip(1).step_by(2).collect();
        quoted.retain(|&text| Some(text) != meant);
        let pointer = |text: &str, replacement: Option<&str>| {
            let start = excerpt.own_line.start + only_place_of(text, line)?;
            Some(Self {
                span: start..start + text.len(),
                replacement: replacement.map(String::from),
            })
        };
        // A hint is about what is quoted last before it, or else about the message's first word.
        let subject = quoted.last().copied().or(message.split(' ').next());
        let hinted = meant.and_then(|meant| pointer(subject?, Some(meant)));
        let function = Some(first_word(message)).filter(|name| line.contains(&format!("{name}(")));
        hinted.or_else(|| quoted.into_iter().chain(function).find_map(|text| pointer(text, None)))
    }
}

fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn first_word(text: &str) -> &str {
    text.split(|it| !is_word_character(it)).next().unwrap_or_default()
}

/// `None` if `text` is not in the line as a whole word, or is there twice.
fn only_place_of(text: &str, line: &str) -> Option<usize> {
    let is_whole = |&start: &usize| {
        !line[..start].ends_with(is_word_character)
            && !line[start + text.len()..].starts_with(is_word_character)
    };
    let places: Vec<_> =
        line.match_indices(text).map(|(start, _)| start).filter(is_whole).collect();
    match places[..] {
        [only] if !text.is_empty() => Some(only),
        _ => None,
    }
}
