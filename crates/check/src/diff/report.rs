//! What a comparison gives.

use sappsim_findings::Finding;
use sappsim_report::replay::Recording;
use serde::{Deserialize, Serialize};

use super::Side;

/// Of one script's two versions.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The new version's, unless the script has been removed.
    pub path: String,
    pub outcome: Outcome,
    /// New failures come first, then mended ones, then the rest.
    pub differences: Vec<Difference>,
    /// How many plays both versions have had.
    pub plays: usize,
    /// Of both versions together. Comments, layout and the names of locals do not count.
    pub changed_lines: usize,
    pub unreached: Vec<ChangedLine>,
    pub notes: Vec<String>,
    /// The new version's script and modules that have been loaded.
    pub files: Vec<String>,
    #[serde(skip)]
    pub recordings: Vec<Recording>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    Same,
    Different,
    /// The notes say why.
    #[default]
    Unjudged,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Difference {
    pub kind: DifferenceKind,
    /// Of the kinds that are failures.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub finding: Option<Finding>,
    /// What only that version does, where they first part.
    pub old: Vec<Effect>,
    pub new: Vec<Effect>,
    /// The changed lines that have run there.
    pub lines: Vec<ChangedLine>,
    /// How many other differences have come from the same lines.
    pub similar: usize,
    pub scenario: Option<String>,
    pub steps: Vec<String>,
    /// The text of a spec that pins it, if one has been asked for and can be written.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub spec: Option<String>,
}

/// In the order in which they are reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DifferenceKind {
    /// The only kind that is a regression.
    NewFailure,
    MendedFailure,
    /// The old version has failed before it could get there.
    UncoveredFailure,
    /// Only the new version has it, but it is accepted, or rests on something of sappsim's.
    NewFinding,
    Behaviour,
    /// It follows from random numbers that the versions draw differently.
    Random,
    Cost,
    AddedScript,
    RemovedScript,
}

/// Something that a version does.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Effect {
    pub text: String,
    pub file: Option<String>,
    pub line: Option<u32>,
    /// The line of the same file that has called the function in which it is done.
    pub called_from: Option<u32>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct ChangedLine {
    pub side: Side,
    pub file: String,
    pub line: u32,
    pub source: String,
}

impl Difference {
    pub(super) fn of_kind(kind: DifferenceKind) -> Self {
        Self {
            kind,
            finding: None,
            old: Vec::new(),
            new: Vec::new(),
            lines: Vec::new(),
            similar: 0,
            scenario: None,
            steps: Vec::new(),
            spec: None,
        }
    }
}

impl Comparison {
    pub fn has_regression(&self) -> bool {
        self.differences.iter().any(|it| it.kind == DifferenceKind::NewFailure)
    }

    /// Lets files that were played from a temporary copy go by the name that the user knows.
    pub fn rename_files(&mut self, copy: &str, known_as: &str) {
        let mut texts = vec![&mut self.path];
        texts.extend(&mut self.notes);
        texts.extend(self.unreached.iter_mut().map(|it| &mut it.file));
        for Difference { finding, old, new, lines, .. } in &mut self.differences {
            texts.extend(old.iter_mut().chain(new).flat_map(|it| &mut it.file));
            texts.extend(lines.iter_mut().map(|it| &mut it.file));
            if let Some(Finding { message, location, .. }) = finding {
                texts.push(message);
                texts.extend(location.file.iter_mut().chain(&mut location.traceback));
            }
        }
        for text in texts {
            *text = text.replace(copy, known_as);
        }
    }
}
