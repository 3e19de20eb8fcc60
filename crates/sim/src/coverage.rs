//! Puts what has run beside the lines that a file has.

use std::path::Path;

use sappsim_lua::Coverage;
use sappsim_report::LineCoverage;

use crate::files;

pub fn line_coverage(path: &Path, code_lines: &[u32], coverage: &Coverage) -> LineCoverage {
    LineCoverage {
        // Specs in different folders reach one script by different paths.
        path: files::normalized(path).display().to_string(),
        lines: code_lines.iter().map(|&line| (line, coverage.has_run(line))).collect(),
    }
}
