//! A `%name%` in a message that the script never fills in, although it does fill in others.

use std::collections::BTreeSet;

use sappsim_findings::Kind;
use sappsim_halo::text;

use super::{File, Slip, Word};

/// A script with one of these can fill in any name.
const GENERAL_PATTERNS: [&str; 4] = ["%%(", "(%%", "\"%%\"", "'%%'"];

pub fn slips(file: &File, all: &[File]) -> Vec<Slip> {
    let literals = || all.iter().flat_map(|it| &it.mentions.literals).map(|it| it.text.as_str());
    if literals().any(|literal| GENERAL_PATTERNS.iter().any(|it| literal.contains(it))) {
        return Vec::new();
    }
    let filled: BTreeSet<_> =
        literals().flat_map(|it| names_between(it, "%%")).map(|it| it.1).collect();
    if filled.is_empty() {
        return Vec::new();
    }
    let mut slips = Vec::new();
    let is_message = |it: &&Word| it.text.contains(' ') && !it.text.contains('\n');
    for literal in file.mentions.literals.iter().filter(is_message) {
        let placeholders = names_between(&literal.text, "%");
        for (start, name) in placeholders.filter(|(_, name)| !filled.contains(name)) {
            let at = Word {
                text: format!("%{name}%"),
                line: literal.line,
                column: literal.column + literal.text[..start].chars().count() as u32,
                offset: literal.offset + start,
            };
            let message = format!("nothing fills '{}' in, so it is shown as it stands", at.text);
            let meant = text::nearest(name, filled.iter().copied()).map(|it| format!("%{it}%"));
            slips.push(Slip::new(Kind::UnfilledPlaceholder, at, message).replaced_by(meant));
        }
    }
    slips
}

/// Each name that has `mark` on both sides, and where its first mark is.
fn names_between<'a>(text: &'a str, mark: &'a str) -> impl Iterator<Item = (usize, &'a str)> {
    let mut searched = 0;
    text.match_indices(mark).filter_map(move |(start, _)| {
        let (name, _) = text[start + mark.len()..].split_once(mark)?;
        if start < searched || !is_name(name) {
            return None;
        }
        searched = start + name.len() + 2 * mark.len();
        Some((start, name))
    })
}

/// Formats such as `%s%d`, `%02d%%` and `%s_%s` have none.
fn is_name(text: &str) -> bool {
    text.len() > 2
        && text.starts_with(|it: char| it.is_ascii_alphabetic())
        && text.chars().all(|it| it.is_ascii_alphanumeric() || it == '_')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_names_are_placeholders() {
        let names = |text| names_between(text, "%").collect::<Vec<_>>();
        assert_eq!(names("%who%and%what% at 5%"), [(0, "who"), (8, "what")]);
        assert_eq!(names("%s%d, %02d%% and %s_%s"), []);
    }
}
