//! Slips that the source shows, whether or not a play reaches them.

mod addresses;
mod api_calls;
mod dead_code;
mod mentions;
mod unmatched_names;

use std::path::Path;

use full_moon::ast::Ast;
use full_moon::tokenizer::Token;
use sappsim_findings::{Finding, Kind, Location, Marks, Provenance, RelatedLine, Span};
use sappsim_halo::text::Shown;
use sappsim_lua::Program;
use sappsim_sim::files;

use self::mentions::Mentions;
use crate::coverage::SubjectCoverage;
use crate::source::tree;

struct File<'a> {
    path: &'a Path,
    program: &'a Program,
    tree: Ast,
    mentions: Mentions,
}

/// A name or a keyword, where it stands.
#[derive(Clone)]
struct Word {
    text: String,
    line: u32,
    column: u32,
    offset: usize,
}

struct Slip {
    kind: Kind,
    at: Word,
    message: String,
    replacement: Option<String>,
    related: Vec<RelatedLine>,
    is_pedantic: bool,
}

impl Word {
    fn of(token: &Token) -> Self {
        let start = token.start_position();
        Self {
            text: token.to_string(),
            line: start.line() as u32,
            column: start.character() as u32,
            offset: start.bytes(),
        }
    }
}

/// Of the scripts and of the modules that they have loaded. `None` if one of them cannot be parsed,
/// since it might define and use anything.
pub fn review(coverage: &SubjectCoverage, seed: u64) -> Option<Vec<Finding>> {
    tree::with_room(|| review_files(coverage, seed))
}

fn review_files(coverage: &SubjectCoverage, seed: u64) -> Option<Vec<Finding>> {
    let files: Vec<_> =
        coverage.programs().map(|(path, program)| read(path, program)).collect::<Option<_>>()?;
    let mut findings = Vec::new();
    for file in &files {
        let mut slips = unmatched_names::slips(file, &files, coverage);
        slips.extend(addresses::slips(file));
        slips.extend(dead_code::slips(file));
        slips.extend(api_calls::slips(file, &files));
        slips.sort_by_key(|slip| slip.at.offset);
        findings.extend(slips.into_iter().map(|slip| slip.into_finding(file.path, seed)));
    }
    Some(findings)
}

fn read<'a>(path: &'a Path, program: &'a Program) -> Option<File<'a>> {
    let tree = tree::parse(path)?;
    Some(File { path, program, mentions: Mentions::of(&tree), tree })
}

impl Slip {
    fn new(kind: Kind, at: Word, message: String) -> Self {
        Self { kind, at, message, replacement: None, related: Vec::new(), is_pedantic: false }
    }

    fn replaced_by(self, replacement: Option<String>) -> Self {
        Self { replacement, ..self }
    }

    fn pedantic_if(self, is_pedantic: bool) -> Self {
        Self { is_pedantic, ..self }
    }

    fn related_to(mut self, line: u32, label: &str) -> Self {
        if line != self.at.line {
            self.related.push(RelatedLine { line, label: label.into() });
        }
        self
    }

    fn into_finding(self, path: &Path, seed: u64) -> Finding {
        let file = path.shown();
        let source = files::line_of(&file, self.at.line);
        let location =
            Location { file: Some(file), line: Some(self.at.line), source, ..Location::default() };
        let Word { text, column, .. } = self.at;
        let span = Span { start: column, end: column + text.chars().count() as u32 };
        Finding {
            marks: Marks {
                span: Some(span),
                replacement: self.replacement,
                related: self.related,
                values: Vec::new(),
            },
            is_pedantic: self.is_pedantic,
            provenance: Provenance::Source,
            ..Finding::new(self.kind, self.message, location, 0, seed)
        }
    }
}
