//! `sappsim.toml`: a mod's own defaults. The command line goes before them.

use std::path::{Path, PathBuf};

use sappsim::InputError;
use sappsim::check::{Acceptance, Assumptions, Unusable, WebReply};
use serde::Deserialize;

pub const FILE_NAME: &str = "sappsim.toml";
const FORMAT: u32 = 1;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    format: Option<u32>,
    pub root: Option<PathBuf>,
    pub profile: Option<PathBuf>,
    pub maps_folder: Option<PathBuf>,
    pub maps: Vec<String>,
    pub tag_folders: Vec<PathBuf>,
    pub variants: Vec<String>,
    pub edition: Option<String>,
    pub effort: Option<u32>,
    pub deny_warnings: bool,
    pub pedantic: bool,
    pub min_coverage: Option<f64>,
    pub accept: Vec<Acceptance>,
    pub assume: Assumptions,
    pub web: Vec<WebReply>,
}

impl Config {
    /// Reads `named`, or else the nearest one from the current folder up.
    pub fn find(named: Option<&Path>) -> Result<Self, InputError> {
        let depth = std::env::current_dir().map_or(1, |folder| folder.ancestors().count());
        let mut upwards = (0..depth).map(|steps| Path::new(&"../".repeat(steps)).join(FILE_NAME));
        let file = named.map(PathBuf::from).or_else(|| upwards.find(|file| file.is_file()));
        file.map_or(Ok(Self::default()), |file| Self::read(&file))
    }

    fn read(file: &Path) -> Result<Self, InputError> {
        let text = sappsim::files::read_text(file)?;
        let refusal = |offset: usize, cause: &str| {
            let line = sappsim_halo::text::line_at(&text, offset);
            InputError::Invalid(format!("{}:{line}: {cause}", file.display()))
        };
        let config: Self = toml::from_str(&text)
            .map_err(|error| refusal(error.span().map_or(0, |it| it.start), error.message()))?;
        let place = |key: &str| text.find(key).unwrap_or(0);
        let source_from = |offset: usize| &text[offset..];
        if let Some(format) = config.format.filter(|&format| format != FORMAT) {
            return Err(refusal(
                place("format"),
                &format!("this sappsim reads format {FORMAT}, not {format}"),
            ));
        }
        if let Some(Err(cause)) = config.edition.as_deref().map(str::parse::<sappsim::Edition>) {
            return Err(refusal(place("edition"), &cause.to_string()));
        }
        if config.min_coverage.is_some_and(|it| !(0.0..=100.0).contains(&it)) {
            return Err(refusal(place("min_coverage"), "min_coverage is a number from 0 to 100"));
        }
        if let Err(Unusable { text, cause }) = config.assume.validate() {
            let section = place("assume");
            return Err(refusal(section + source_from(section).find(&text).unwrap_or(0), &cause));
        }
        Ok(config.seen_from(file.parent().unwrap_or(Path::new(""))))
    }

    /// Paths in the file start from its own folder.
    fn seen_from(mut self, folder: &Path) -> Self {
        let own = [&mut self.root, &mut self.profile, &mut self.maps_folder].into_iter();
        let own = own.chain(self.accept.iter_mut().map(|it| &mut it.file)).flatten();
        for path in own.chain(&mut self.tag_folders) {
            *path = folder.join(path.to_string_lossy().replace('\\', "/"));
        }
        for name in self
            .maps
            .iter_mut()
            .chain(&mut self.variants)
            .filter(|name| name.contains(['.', '/', '\\']))
        {
            *name = folder.join(name.replace('\\', "/")).display().to_string();
        }
        self
    }
}
