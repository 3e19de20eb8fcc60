//! What the plays have reached of a subject's files.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use sappsim_lua::{Coverage, Coverages, Footprint, Mark};
use sappsim_report::LineCoverage;
use sappsim_sapp::Callback;

use crate::Reach;

#[derive(Default)]
pub struct SubjectCoverage {
    /// What the servers record into.
    pub recorded: Rc<Coverages>,
    files: Vec<CoveredFile>,
}

struct CoveredFile {
    path: PathBuf,
    code_lines: Vec<u32>,
    coverage: Rc<Coverage>,
}

impl SubjectCoverage {
    pub fn add_file(&mut self, path: &Path, code_lines: Vec<u32>) {
        let coverage = self.recorded.of(path);
        self.files.push(CoveredFile { path: path.into(), code_lines, coverage });
    }

    pub fn mark(&self) -> Vec<Mark> {
        self.files.iter().map(|file| file.coverage.mark()).collect()
    }

    /// The lines that have run since [`Self::mark`] gave `marks`.
    pub fn since(&self, marks: Vec<Mark>) -> Footprint {
        let mut total = Footprint { count: 0, new_count: 0, signature: 0 };
        for (file, mark) in self.files.iter().zip(marks) {
            let footprint = file.coverage.since(mark);
            total.count += footprint.count;
            total.new_count += footprint.new_count;
            total.signature = total.signature.rotate_left(1) ^ footprint.signature;
        }
        total
    }

    /// The lines that `action` runs.
    pub fn measure(&self, action: impl FnOnce()) -> Footprint {
        let marks = self.mark();
        action();
        self.since(marks)
    }

    pub fn has_registered(&self, callback: Callback) -> bool {
        self.callbacks().contains_key(&callback)
    }

    /// Each callback that a script has registered, and whether it has been raised.
    fn callbacks(&self) -> BTreeMap<Callback, bool> {
        let mut callbacks = BTreeMap::new();
        for (callback, has_fired) in self.files.iter().flat_map(|file| file.coverage.callbacks()) {
            *callbacks.entry(callback).or_default() |= has_fired;
        }
        callbacks
    }

    pub fn lines(&self) -> Vec<LineCoverage> {
        let lines = |file: &CoveredFile| {
            sappsim_sim::line_coverage(&file.path, &file.code_lines, &file.coverage)
        };
        self.files.iter().map(lines).collect()
    }

    pub fn reach(&self) -> Reach {
        let mut reach = Reach::default();
        for file in self.lines() {
            reach.lines_hit += file.hit_count();
            reach.lines_total += file.lines.len();
        }
        for (callback, has_fired) in self.callbacks() {
            reach.callbacks_registered.push(callback.name().into());
            if has_fired {
                reach.callbacks_fired.push(callback.name().into());
            }
        }
        reach
    }
}
