//! Turns the wrong uses of values that the probes have seen into findings.

use std::collections::BTreeSet;

use sappsim_findings::{Finding, Kind, Location};
use sappsim_halo::text::Shown;
use sappsim_lua::{Oddity, Probe};
use sappsim_sim::files;

use crate::coverage::SubjectCoverage;

pub fn findings(
    oddities: &BTreeSet<Oddity>,
    coverage: &SubjectCoverage,
    seed: u64,
) -> Vec<Finding> {
    let finding = |&Oddity { file, line, kind }: &Oddity| {
        let (path, _) = coverage.programs().find(|(path, _)| Probe::file_id(path) == file)?;
        let file = path.shown();
        let source = files::line_of(&file, line)?;
        let message = match kind {
            Kind::StringAsNumber if takes_both_types(&source) => return None,
            Kind::StringAsNumber => {
                "a string of digits is compared with a number here, and never equals it: use tonumber"
            }
            _ => "this table has gaps between its indexes, so # does not count its entries",
        };
        let location = Location {
            file: Some(file),
            line: Some(line),
            source: Some(source),
            ..Location::default()
        };
        Some(Finding::new(kind, message.into(), location, 0, seed))
    };
    oddities.iter().filter_map(finding).collect()
}

/// As in `value == 1 or value == "1"`.
fn takes_both_types(line: &str) -> bool {
    let mut quoted = line.split(['"', '\'']).skip(1).step_by(2);
    quoted.any(|text| text.parse::<f64>().is_ok())
}
