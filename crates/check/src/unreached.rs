//! Finds the conditions that keep the largest parts of a script from running.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fmt;
use std::path::Path;

use sappsim_halo::text::Shown;
use sappsim_lua::{Program, Usage};
use serde::{Deserialize, Serialize};

use crate::coverage::SubjectCoverage;

const MAX_OBSTACLES: usize = 3;

/// What some of the lines that have not run are waiting for.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Obstacle {
    pub line_count: usize,
    /// Such as `$mode == "regatta"`, or `a call of Restock`.
    pub awaited: String,
    pub file: String,
    pub line: u32,
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { line_count, awaited, file, line } = self;
        let subject = if *line_count == 1 { "line waits" } else { "lines wait" };
        write!(f, "{line_count} {subject} for {awaited} ({file}:{line})")
    }
}

/// A file's position among the files, and one of its segments.
type Place = (usize, usize);

struct File<'a> {
    path: &'a Path,
    program: &'a Program,
    has_run: Vec<bool>,
    unrun_lines: HashSet<u32>,
}

/// A way into code that has not run.
struct Entrance {
    obstacle: Obstacle,
    /// The lines behind it, each with its file's position.
    lines: BTreeSet<(usize, u32)>,
}

struct Graph<'a> {
    files: Vec<File<'a>>,
    /// Where the functions of each name start.
    functions: HashMap<&'a str, Vec<Place>>,
}

/// The largest first. No line is counted twice.
pub fn obstacles(coverage: &SubjectCoverage) -> Vec<Obstacle> {
    let graph = Graph::of(coverage);
    let mut branches = graph.branches_not_taken();
    let mut functions = graph.functions_not_called();
    // A function that waits behind a branch is explained better by that branch.
    let behind_branches: BTreeSet<_> = branches.iter().flat_map(|it| it.lines.clone()).collect();
    for function in &mut functions {
        function.lines.retain(|line| !behind_branches.contains(line));
    }
    branches.extend(functions);
    let mut found = Vec::new();
    while found.len() < MAX_OBSTACLES {
        let largest = branches.iter().rev().max_by_key(|it| it.lines.len());
        let Some(Entrance { obstacle, lines }) = largest.filter(|it| !it.lines.is_empty()) else {
            break;
        };
        found.push(Obstacle { line_count: lines.len(), ..obstacle.clone() });
        let counted = lines.clone();
        for entrance in &mut branches {
            entrance.lines.retain(|line| !counted.contains(line));
        }
    }
    found
}

impl<'a> Graph<'a> {
    fn of(coverage: &'a SubjectCoverage) -> Self {
        let mut graph = Self { files: Vec::new(), functions: HashMap::new() };
        for (position, (path, program)) in coverage.programs().enumerate() {
            let lines = coverage.reached.lines(path, program).into_iter();
            let unrun_lines = lines.filter(|(_, has_run)| !has_run).map(|(line, _)| line).collect();
            let has_run = coverage.reached.segments(path, program);
            graph.files.push(File { path, program, has_run, unrun_lines });
            for function in &program.functions {
                if let Some(name) = &function.name {
                    let start = (position, function.segments.start);
                    graph.functions.entry(name).or_default().push(start);
                }
            }
        }
        graph
    }

    fn branches_not_taken(&self) -> Vec<Entrance> {
        let mut found = Vec::new();
        for (position, file) in self.files.iter().enumerate() {
            let segments = file.program.segments.iter().zip(&file.has_run);
            for (segment, _) in segments.filter(|(_, has_run)| **has_run) {
                let line = segment.lines.last().copied().unwrap_or(1);
                for exit in segment.exits.iter().filter(|exit| !file.has_run[exit.segment]) {
                    let awaited = match (&exit.condition, segment.exits.len()) {
                        (Some(condition), _) => condition.clone(),
                        (None, 1) => "a line that has never ended well".into(),
                        (None, _) => "a condition or a loop".into(),
                    };
                    found.push(self.entrance((position, exit.segment), awaited, line));
                }
            }
        }
        found
    }

    fn functions_not_called(&self) -> Vec<Entrance> {
        let mut found = Vec::new();
        for (position, file) in self.files.iter().enumerate() {
            for function in
                file.program.functions.iter().filter(|it| !file.has_run[it.segments.start])
            {
                let awaited =
                    format!("a call of {}", function.name.as_deref().unwrap_or("a function"));
                let start = (position, function.segments.start);
                found.push(self.entrance(start, awaited, function.first_line.max(1)));
            }
        }
        found
    }

    fn entrance(&self, start: Place, awaited: String, line: u32) -> Entrance {
        let file = self.files[start.0].path.shown();
        Entrance {
            obstacle: Obstacle { line_count: 0, awaited, file, line },
            lines: self.lines_behind(start),
        }
    }

    /// The lines that have not run, in the code from `start` on and in the functions that it names.
    fn lines_behind(&self, start: Place) -> BTreeSet<(usize, u32)> {
        let mut lines = BTreeSet::new();
        let mut seen = HashSet::new();
        let mut waiting = vec![start];
        while let Some((position, index)) = waiting.pop() {
            let File { program, has_run, unrun_lines, .. } = &self.files[position];
            if has_run[index] || !seen.insert((position, index)) {
                continue;
            }
            let segment = &program.segments[index];
            let unrun = segment.lines.iter().filter(|line| unrun_lines.contains(line));
            lines.extend(unrun.map(|&line| (position, line)));
            waiting.extend(segment.exits.iter().map(|exit| (position, exit.segment)));
            let closures = segment.closures.iter().map(|&closure| &program.functions[closure]);
            waiting.extend(closures.map(|function| (position, function.segments.start)));
            let is_use = |usage| matches!(usage, Usage::ReadsGlobal | Usage::Reads | Usage::Quotes);
            for name in segment.names.iter().filter(|name| is_use(name.usage)) {
                waiting.extend(self.functions.get(name.name.as_str()).into_iter().flatten());
            }
        }
        lines
    }
}
