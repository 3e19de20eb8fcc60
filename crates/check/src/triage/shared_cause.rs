//! Tells when findings on several lines of a file are one slip.

use sappsim_findings::{Finding, Gap, Kind, Symptom};

use crate::coverage::SubjectCoverage;
use crate::source::names;

/// The same for findings that one change would mend. `None` if the finding stands alone.
pub fn of(finding: &Finding, coverage: &SubjectCoverage) -> Option<String> {
    let location = &finding.location;
    // Players and addresses differ from one sighting to the next.
    let message = finding.message.replace(|character: char| character.is_ascii_digit(), "");
    if let Symptom::Structure(name) = &finding.symptom {
        return Some(name.clone());
    }
    if finding.kind.is_one_for_each_name() {
        return Some(message);
    }
    if finding.kind == Kind::MissingFile {
        return finding.suspects.iter().find(|it| it.gap == Gap::File).map(|it| it.what.clone());
    }
    if finding.kind == Kind::NeedsOwnMap {
        return Some(String::new());
    }
    let (program, line) = names::place(coverage, location)?;
    let function = program.function_at(line)?.first_line;
    match finding.kind {
        // What follows the colon says where the address has come from.
        Kind::Crash => Some(format!("{function} {}", message.split_once(": ")?.1)),
        Kind::LuaError | Kind::DependsOnGuess => match culprit(&finding.message) {
            Some(global) if finding.message.contains("global '") => Some(global.into()),
            Some(name) => Some(format!("{function} {name} {message}")),
            None => {
                let entry = indexed_entry(location.source.as_deref()?)
                    .filter(|_| finding.symptom == Symptom::NilValue)?;
                Some(format!("{:?} {entry} {message}", location.event))
            }
        },
        _ => None,
    }
}

/// The variable or field that Lua's message names.
fn culprit(message: &str) -> Option<&str> {
    let kinds = ["global '", "local '", "upvalue '", "field '", "method '"];
    let (_, rest) = kinds.iter().find_map(|kind| message.split_once(kind))?;
    rest.split('\'').next().filter(|name| *name != "?")
}

/// The first `table[key]` of a line that is itself indexed. Lua has no name for such a value.
fn indexed_entry(source: &str) -> Option<&str> {
    let end = ["].", "][", "]:"].iter().filter_map(|it| source.find(it)).min()?;
    let open = source[..end].find('[')?;
    let table =
        source[..open].trim_end_matches(|it: char| it.is_ascii_alphanumeric() || "_.".contains(it));
    Some(source[table.len()..=end].trim_start_matches('.'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_entry_that_is_indexed_is_found() {
        assert_eq!(indexed_entry("if a then self.hats[who].kind = 1 end"), Some("self.hats[who]"));
        assert_eq!(indexed_entry("é = seats[ids[1]][2]"), Some("seats[ids[1]]"));
        assert_eq!(indexed_entry("x = hats[who]"), None);
    }
}
