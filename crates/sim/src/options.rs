//! What the user has asked for. These are plain data, which a worker process gets a copy of.

use std::path::{Path, PathBuf};
use std::time::Duration;

use sappsim_findings::Acceptance;
use sappsim_halo::Edition;
use serde::{Deserialize, Serialize};

use crate::Language;

const DEFAULT_MAP: &str = "bloodgulch";
const DEFAULT_VARIANT: &str = "ctf";

/// Later releases add fields here and in its parts, so fill them up with `..Default::default()`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Options {
    /// A built-in map's name, or a file.
    pub map: Option<String>,
    /// A folder of maps that come before the built-in ones.
    pub maps: Option<PathBuf>,
    /// Tag folders in which a `.scenario` finds the tags that its own folder lacks.
    pub tags: Vec<PathBuf>,
    /// A variant's name, or a `blam.lst`.
    pub variant: Option<String>,
    pub edition: Edition,
    pub seed: u64,
    pub root: PathBuf,
    pub profile: Option<PathBuf>,
    pub bots: Option<u8>,
    pub seconds: Option<f64>,
    /// How long one call into a script may take.
    pub time_limit: Duration,
    pub check: CheckOptions,
    /// Whether to record games for a replay.
    pub records_replay: bool,
    pub test: TestOptions,
    /// The language of every script. Without it, each is judged by its name and text.
    pub language: Option<Language>,
    pub megalo: MegaloOptions,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct MegaloOptions {
    /// In place of the side file that lies beside the script.
    pub settings: Option<SideFile>,
    /// Whether to make objects up for each label to which the side file gives none.
    pub places_labels: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum SideFile {
    Path(PathBuf),
    Text(String),
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct CheckOptions {
    /// How many times the usual amount of exploring to do. With 0, only the fixed games are played.
    pub effort: u32,
    /// The only maps and variants to play, if there are any.
    pub maps: Vec<String>,
    pub variants: Vec<String>,
    /// Where each finding's spec is to be kept, if specs are wanted.
    pub spec_folder: Option<PathBuf>,
    pub denies_warnings: bool,
    pub accepted: Vec<Acceptance>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct TestOptions {
    /// Only the tests whose names hold this are run.
    pub filter: Option<String>,
    /// If there are any, only the tests that have one of these as a `#tag` in their name are run.
    pub tags: Vec<String>,
    pub excluded_tags: Vec<String>,
    pub keeps_transcripts: bool,
    pub measures_coverage: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            map: None,
            maps: None,
            tags: Vec::new(),
            variant: None,
            edition: Edition::default(),
            seed: 1,
            root: ".".into(),
            profile: None,
            bots: None,
            seconds: None,
            time_limit: Duration::from_secs(5),
            check: CheckOptions { effort: 1, ..CheckOptions::default() },
            records_replay: false,
            test: TestOptions::default(),
            language: None,
            megalo: MegaloOptions::default(),
        }
    }
}

impl Options {
    pub fn map(&self) -> &str {
        self.map.as_deref().unwrap_or(DEFAULT_MAP)
    }

    pub fn language_of(&self, path: &Path, source: &[u8]) -> Language {
        self.language.unwrap_or_else(|| Language::of(path, source))
    }

    pub fn variant(&self) -> &str {
        self.variant.as_deref().unwrap_or(DEFAULT_VARIANT)
    }
}
