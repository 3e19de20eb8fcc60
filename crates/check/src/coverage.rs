//! A subject's files, and what the plays have reached of them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use sappsim_halo::text::Shown;
use sappsim_lua::{Program, Reached};
use sappsim_report::LineCoverage;
use sappsim_sapp::Callback;
use sappsim_sim::files;

use crate::Reach;

#[derive(Default)]
pub struct SubjectCoverage {
    pub reached: Reached,
    /// The entry scripts, then the modules in the order in which they were met.
    files: Vec<(PathBuf, Code)>,
}

pub enum Code {
    Lua(Program),
    /// The lines that count. Each is a probe.
    Lines(Vec<u32>),
}

impl SubjectCoverage {
    pub fn add_file(&mut self, path: &Path, code: Code) {
        self.files.push((path.into(), code));
    }

    /// The files that have been loaded, and have yet to be added.
    pub fn unknown_files(&self) -> Vec<PathBuf> {
        let is_unknown = |path: &&PathBuf| self.files.iter().all(|(known, _)| known != *path);
        self.reached.files.iter().filter(is_unknown).cloned().collect()
    }

    pub fn programs(&self) -> impl Iterator<Item = (&Path, &Program)> {
        self.files.iter().filter_map(|(path, code)| match code {
            Code::Lua(program) => Some((path.as_path(), program)),
            Code::Lines(_) => None,
        })
    }

    pub fn program(&self, file: &str) -> Option<&Program> {
        self.programs().find(|(path, _)| *path == Path::new(file)).map(|(_, program)| program)
    }

    /// Whether every branch of the Lua files' functions has been taken.
    pub fn is_complete(&self) -> bool {
        self.programs().all(|(path, program)| {
            let has_run = self.reached.segments(path, program);
            program.counted_segments().all(|index| has_run[index])
        })
    }

    pub fn has_run_every_line(&self) -> bool {
        self.lines().iter().all(|file| file.hit_count() == file.lines.len())
    }

    pub fn has_registered(&self, callbacks: &[Callback]) -> bool {
        self.reached.callbacks.keys().any(|(_, callback)| callbacks.contains(callback))
    }

    pub fn lines(&self) -> Vec<LineCoverage> {
        let of_file = |(path, code): &(PathBuf, Code)| LineCoverage {
            path: files::normalized(path).shown(),
            lines: match code {
                Code::Lua(program) => self.reached.lines(path, program),
                Code::Lines(lines) => {
                    lines.iter().map(|&line| (line, self.reached.has(path, line))).collect()
                }
            },
        };
        self.files.iter().map(of_file).collect()
    }

    /// Libraries are left out of this, since a script uses little of most.
    pub fn reach_in_first_file(&self) -> Reach {
        let first = self.lines().into_iter().next().unwrap_or_default();
        Reach { lines_hit: first.hit_count(), lines_total: first.lines.len(), ..Reach::default() }
    }

    pub fn reach(&self) -> Reach {
        let mut reach = Reach::default();
        for file in self.lines() {
            reach.lines_hit += file.hit_count();
            reach.lines_total += file.lines.len();
        }
        let mut callbacks = BTreeMap::<Callback, bool>::new();
        for ((_, callback), has_fired) in &self.reached.callbacks {
            *callbacks.entry(*callback).or_default() |= has_fired;
        }
        for (callback, has_fired) in callbacks {
            reach.callbacks_registered.push(callback.name().into());
            if has_fired {
                reach.callbacks_fired.push(callback.name().into());
            }
        }
        reach
    }
}
