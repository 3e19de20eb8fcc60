//! Whether the user has accepted a finding, in `sappsim.toml` or by a comment on its line.

use sappsim_findings::{Acceptance, Finding, is_ignored_by};

use crate::files;

/// The reason, if they have.
pub fn reason_for_accepting(finding: &Finding, accepted: &[Acceptance]) -> Option<String> {
    if let Some(acceptance) = accepted.iter().find(|it| it.covers(finding)) {
        return Some(acceptance.reason.clone());
    }
    // The finding's own copy of a long line is cut short.
    let location = &finding.location;
    let whole = location
        .file
        .as_deref()
        .zip(location.line)
        .and_then(|(file, line)| files::line_of(file, line));
    let line = whole.or_else(|| location.source.clone())?;
    is_ignored_by(&line, finding.kind).then(|| "a comment on its line".into())
}
