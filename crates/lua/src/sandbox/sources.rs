//! The files behind a state's chunks, for turning stack frames into places that people can find.

use std::cell::RefCell;
use std::collections::HashMap;

use sappsim_findings::Variable;
use sappsim_halo::text;
use sappsim_sapp::Location;

use crate::raw::frames::Frame;
use crate::raw::variables;

/// The chunk name of our own Lua. Its frames are of no use to a script's author.
pub const OWN_CHUNK: &str = "=[sappsim]";
const MAX_SHOWN_LINE: usize = 200;

struct Source {
    file: String,
    bytes: Vec<u8>,
}

pub struct LineValues {
    pub file: Option<String>,
    pub line: u32,
    pub values: Vec<Variable>,
}

#[derive(Default)]
pub struct Sources(RefCell<HashMap<Vec<u8>, Source>>);

impl Sources {
    pub fn add(&self, chunk: Vec<u8>, file: String, bytes: Vec<u8>) {
        self.0.borrow_mut().insert(chunk, Source { file, bytes });
    }

    /// Whether any file has this text, in any case.
    pub fn mentions(&self, text: &str) -> bool {
        let text = text.as_bytes();
        let has_it = |source: &Source| {
            source.bytes.windows(text.len()).any(|it| it.eq_ignore_ascii_case(text))
        };
        text.is_empty() || self.0.borrow().values().any(has_it)
    }

    /// Whether any file has this as a whole word, in the same case.
    pub fn has_word(&self, word: &str) -> bool {
        self.0.borrow().values().any(|source| words(&source.bytes).any(|it| it == word.as_bytes()))
    }

    /// What the line of a running frame names, if that is in a file.
    pub fn values_in(&self, frame: &Frame) -> Option<LineValues> {
        let Location { file, source, .. } = self.place(&frame.chunk, Some(frame.line));
        let source = source?;
        let is_named = |name: &str| words(source.as_bytes()).any(|it| it == name.as_bytes());
        let values = variables::of_frame(frame, is_named).into_iter();
        let values = values.map(|(name, value)| Variable { name, value }).collect();
        Some(LineValues { file, line: frame.line, values })
    }

    pub fn file_of(&self, chunk: &[u8]) -> Option<String> {
        self.0.borrow().get(chunk).map(|source| source.file.clone())
    }

    /// The innermost frame that is in a file, with every frame as its traceback.
    pub fn locate(&self, frames: &[Frame]) -> Location {
        let sources = self.0.borrow();
        let describe = |frame: &Frame| {
            let file = sources.get(&frame.chunk).map_or("(a loaded string)", |source| &source.file);
            match (&frame.name, frame.first_line) {
                (_, 0) => format!("{file}:{}: at the top level", frame.line),
                (Some(name), _) => format!("{file}:{}: in {name}", frame.line),
                (None, first) => format!("{file}:{}: in the function at line {first}", frame.line),
            }
        };
        let place = frames.iter().find(|frame| sources.contains_key(&frame.chunk));
        Location {
            traceback: frames
                .iter()
                .filter(|frame| frame.chunk != OWN_CHUNK.as_bytes())
                .map(describe)
                .collect(),
            ..place.map(|frame| self.place(&frame.chunk, Some(frame.line))).unwrap_or_default()
        }
    }

    pub fn place(&self, chunk: &[u8], line: Option<u32>) -> Location {
        let sources = self.0.borrow();
        let Some(source) = sources.get(chunk) else { return Location::default() };
        let shown = line.and_then(|line| lines(&source.bytes).nth(line.checked_sub(1)? as usize));
        let shown =
            shown.map(|bytes| text::readable(bytes).trim().chars().take(MAX_SHOWN_LINE).collect());
        Location { file: Some(source.file.clone()), line, source: shown, ..Location::default() }
    }

    /// Splits a Lua error into the place that it starts with, if that is in a file, and the rest.
    pub fn split_error<'a>(&self, message: &'a str) -> Option<(Location, &'a str)> {
        let (name, line, rest) = message.match_indices(':').find_map(|(colon, _)| {
            let (line, rest) = message[colon + 1..].split_once(": ")?;
            Some((&message[..colon], line.parse().ok()?, rest))
        })?;
        // Lua shortens long names: a string's at its end, a file's at its start.
        let is_named = |chunk: &&Vec<u8>| match name.strip_prefix("[string \"") {
            Some(quoted) => text::readable(chunk)
                .starts_with(quoted.trim_end_matches("\"]").trim_end_matches("...")),
            None => {
                chunk.starts_with(b"@")
                    && text::readable(chunk).ends_with(name.trim_start_matches("..."))
            }
        };
        let chunk = self
            .0
            .borrow()
            .keys()
            .filter(is_named)
            .min_by_key(|&chunk| (chunk.len(), chunk))?
            .clone();
        Some((self.place(&chunk, Some(line)), rest))
    }
}

fn words(source: &[u8]) -> impl Iterator<Item = &[u8]> {
    source.split(|&byte| !byte.is_ascii_alphanumeric() && byte != b'_')
}

/// Lua ends a line at `\n`, `\r` or both.
fn lines(source: &[u8]) -> impl Iterator<Item = &[u8]> {
    source
        .split(|&byte| byte == b'\n')
        .flat_map(|line| line.strip_suffix(b"\r").unwrap_or(line).split(|&byte| byte == b'\r'))
}
