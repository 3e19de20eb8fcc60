//! The changed lines of a script and its modules, and how to tell that one has run.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use sappsim_findings::Location;
use sappsim_halo::text::{self, Shown};
use sappsim_lua::{NameUse, Probe, Program, Reached, Usage};
use sappsim_sim::files;

use super::line_diff::{LineDiff, assigned_names};
use super::{Both, ChangedLine, Side};
use crate::explore::Targets;

/// A longer line is cut short in reports.
const MAX_SOURCE: usize = 160;
/// This many segments from a changed one on count as near it.
const NEAR_SEGMENTS: usize = 4;

pub struct ChangedCode {
    pairs: Vec<(Both<Option<PathBuf>>, LineDiff)>,
    files: Both<Vec<ChangedFile>>,
}

struct ChangedFile {
    path: PathBuf,
    program: Program,
    /// Each counts as run once one of its segments has. One with none runs as the file is loaded.
    lines: Vec<(ChangedLine, Vec<usize>)>,
}

impl ChangedCode {
    /// `reached` says which modules each version has loaded.
    pub fn of(scripts: Both<&Path>, reached: &Both<Reached>) -> Self {
        let mut code = Self { pairs: Vec::new(), files: Both::default() };
        for paths in pair_files(scripts, reached) {
            let bytes = Both::from_fn(|side| {
                paths[side].as_ref().and_then(|path| files::read(path).ok()).unwrap_or_default()
            });
            let sources = Both::from_fn(|side| text::readable(&bytes[side]));
            let Both { old, new } =
                Both::from_fn(|side| Program::compile(&bytes[side]).unwrap_or_default());
            let mut diff = LineDiff::of(Both::from_fn(|side| sources[side].as_ref()));
            diff.changed.old.extend(lines_with_own_globals(&old, &new));
            diff.changed.new.extend(lines_with_own_globals(&new, &old));
            for (side, program) in [(Side::Old, old), (Side::New, new)] {
                let Some(path) = paths[side].clone() else { continue };
                let mut file = ChangedFile { path, program, lines: Vec::new() };
                file.add_lines(side, &sources[side], &diff.changed[side]);
                code.files[side].push(file);
            }
            code.pairs.push((paths, diff));
        }
        code
    }

    pub fn line_count(&self) -> usize {
        self.files.old.iter().chain(&self.files.new).map(|file| file.lines.len()).sum()
    }

    /// The lines whose code is among what has been reached.
    pub fn run_lines(&self, side: Side, reached: &Reached) -> Vec<ChangedLine> {
        self.lines_where(side, reached, |has_run| has_run == Some(true))
    }

    pub fn unreached_lines(&self, side: Side, reached: &Reached) -> Vec<ChangedLine> {
        self.lines_where(side, reached, |has_run| has_run == Some(false))
    }

    /// The lines of top levels that no function is known to depend on.
    pub fn loading_lines(&self, side: Side) -> Vec<ChangedLine> {
        self.lines_where(side, &Reached::default(), |has_run| has_run.is_none())
    }

    fn lines_where(
        &self,
        side: Side,
        reached: &Reached,
        is_wanted: impl Fn(Option<bool>) -> bool,
    ) -> Vec<ChangedLine> {
        let mut lines = Vec::new();
        for file in &self.files[side] {
            let has_run = reached.segments(&file.path, &file.program);
            for (line, segments) in &file.lines {
                if is_wanted(segments.iter().map(|&index| has_run[index]).max()) {
                    lines.push(line.clone());
                }
            }
        }
        lines
    }

    pub fn targets(&self, side: Side) -> Targets {
        let mut targets = Targets::default();
        for file in &self.files[side] {
            let changed: BTreeSet<_> =
                file.lines.iter().flat_map(|(_, segments)| segments).collect();
            for &segment in changed {
                file.add_targets(segment, &mut targets);
            }
        }
        targets
    }

    pub fn is_same_place(&self, places: Both<&Location>) -> bool {
        let Some((old, new)) = places.old.line.zip(places.new.line) else {
            return places.old.line == places.new.line;
        };
        self.pairs.iter().any(|(paths, diff)| {
            let is_in =
                |side| paths[side].as_deref() == places[side].file.as_deref().map(Path::new);
            is_in(Side::Old) && is_in(Side::New) && diff.is_same_place(Both { old, new })
        })
    }
}

impl ChangedFile {
    fn add_lines(&mut self, side: Side, source: &str, numbers: &BTreeSet<u32>) {
        let texts: Vec<_> = source.lines().collect();
        let names = assigned_names(source);
        for &line in numbers {
            let segments = self.own_segments(line).unwrap_or_else(|| {
                let mut readers = names.get(&line).into_iter().flatten().map(|it| self.readers(it));
                readers.find(|it| !it.is_empty()).unwrap_or_default()
            });
            let whole = texts.get(line as usize - 1).copied().unwrap_or_default();
            let source = text::shortened(whole.trim(), MAX_SOURCE);
            let file = self.path.shown();
            self.lines.push((ChangedLine { side, file, line, source }, segments));
        }
    }

    /// A line with no code, such as `else`, goes with the code before it. `None` at the top level.
    fn own_segments(&self, line: u32) -> Option<Vec<usize>> {
        let function = self.program.function_at(line).filter(|it| !it.is_top_level)?;
        let lines_of = |index: usize| &self.program.segments[index].lines;
        let code_lines = function.segments.clone().flat_map(lines_of);
        let Some(nearest) = code_lines.filter(|&&it| it <= line).max() else {
            return Some(vec![function.segments.start]);
        };
        Some(function.segments.clone().filter(|&index| lines_of(index).contains(nearest)).collect())
    }

    fn add_targets(&self, changed: usize, targets: &mut Targets) {
        let Program { functions, segments } = &self.program;
        let Some(own) = functions.iter().map(|it| &it.segments).find(|it| it.contains(&changed))
        else {
            return;
        };
        let file = Probe::file_id(&self.path);
        let probe = |number: usize| Probe { file, number: number as u32 };
        let sets = |it: &&NameUse| it.usage.is_write();
        let names: Vec<_> =
            segments[changed].names.iter().filter(sets).map(|it| &it.name).collect();
        let uses_name = |&index: &usize| {
            index != changed && segments[index].names.iter().any(|it| names.contains(&&it.name))
        };
        targets.changed.extend((changed..own.end.min(changed + NEAR_SEGMENTS)).map(probe));
        targets.related.extend(
            self.program.counted_segments().filter(uses_name).chain([own.start]).map(probe),
        );
    }

    /// A setting shows only where a function reads it.
    fn readers(&self, name: &str) -> Vec<usize> {
        let reads = |&index: &usize| {
            self.program.segments[index]
                .names
                .iter()
                .any(|it| it.name == name && it.usage.is_read())
        };
        self.program.counted_segments().filter(reads).collect()
    }
}

/// Whether more than comments, layout and locals' names differ.
pub fn has_changed(files: Both<&Path>) -> bool {
    ChangedCode::of(files, &Both::default()).line_count() > 0
}

/// A use that a renaming has missed looks as before, but is now one of a global.
fn lines_with_own_globals(own: &Program, other: &Program) -> Vec<u32> {
    let is_global = |it: &&NameUse| {
        matches!(it.usage, Usage::ReadsGlobal | Usage::TestsGlobal | Usage::SetsGlobal)
    };
    let known: BTreeSet<_> = other.names().filter(is_global).map(|it| &it.name).collect();
    own.names().filter(is_global).filter(|it| !known.contains(&it.name)).map(|it| it.line).collect()
}

/// A module goes with the one of the other version whose path ends most like its own.
fn pair_files(scripts: Both<&Path>, reached: &Both<Reached>) -> Vec<Both<Option<PathBuf>>> {
    let mut pairs = vec![Both::from_fn(|side| Some(scripts[side].to_owned()))];
    let mut modules = Both::from_fn(|side| {
        reached[side].files.iter().filter(|it| *it != scripts[side]).collect::<Vec<_>>()
    });
    for new in modules.new {
        let likeness =
            |old: &Path| old.iter().rev().zip(new.iter().rev()).take_while(|(a, b)| a == b).count();
        let best = (0..modules.old.len()).max_by_key(|&index| likeness(modules.old[index]));
        let old = best.filter(|&index| likeness(modules.old[index]) > 0);
        pairs.push(Both {
            old: old.map(|index| modules.old.remove(index).clone()),
            new: Some(new.clone()),
        });
    }
    pairs.extend(modules.old.into_iter().map(|old| Both { old: Some(old.clone()), new: None }));
    pairs
}
