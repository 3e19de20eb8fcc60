//! `sappsim.toml`: a mod's own defaults. The command line goes before them.

use std::path::{Path, PathBuf};

use sappsim::InputError;
use sappsim::check::{Acceptance, Assumptions, Settings, Unusable, WebReply};
use sappsim_halo::text::Shown;
use sappsim_lua::inspect::script_name;
use sappsim_sim::files::files_under;
use serde::Deserialize;

use crate::overrides::{self, OverrideSet};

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
    pub overrides: Vec<OverrideSet>,
}

impl Config {
    /// Reads `named`, or else the nearest one from the current folder up.
    pub fn find(named: Option<&Path>) -> Result<Self, InputError> {
        let depth = std::env::current_dir().map_or(1, |folder| folder.ancestors().count());
        let mut upwards = (0..depth).map(|steps| Path::new(&"../".repeat(steps)).join(FILE_NAME));
        let file = named.map(PathBuf::from).or_else(|| upwards.find(|file| file.is_file()));
        file.map_or(Ok(Self::default()), |file| Self::read(&file))
    }

    /// What it says of how scripts are played.
    pub fn play_settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.assume = self.assume.clone();
        settings.web = self.web.clone();
        settings.overrides = self.overrides.iter().map(overrides::list).collect();
        settings
    }

    fn read(file: &Path) -> Result<Self, InputError> {
        let text = sappsim::files::read_text(file)?;
        let refusal = |offset: usize, cause: &str| {
            let line = sappsim_halo::text::line_at(&text, offset);
            InputError::Invalid(format!("{}:{line}: {cause}", file.shown()))
        };
        let config: Self = toml::from_str(&text).map_err(|error| {
            let (offset, cause) = sappsim_halo::toml_error::describe(&text, &error);
            refusal(offset, &cause)
        })?;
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
        let config = config.seen_from(file.parent().unwrap_or(Path::new("")));
        if let Some((name, hint)) = config.unknown_script(file) {
            let section = place("overrides");
            let offset = section + source_from(section).find(name).unwrap_or(0);
            return Err(refusal(
                offset,
                &format!("there is no script '{name}' in this folder or in the root{hint}"),
            ));
        }
        Ok(config)
    }

    /// One that has overrides, with a hint at its right name.
    fn unknown_script(&self, file: &Path) -> Option<(&str, String)> {
        let mut wanted = self.overrides.iter().flat_map(OverrideSet::keys).peekable();
        wanted.peek()?;
        let folders = [Some(Path::new(".").join(file).parent()?.into()), self.root.clone()];
        let scripts = folders.iter().flatten().flat_map(|it| files_under(it, &["lua"])).flatten();
        let names: Vec<_> =
            scripts.map(|it| script_name(&it.to_string_lossy()).to_owned()).collect();
        let unknown = wanted
            .find(|it| !names.iter().any(|name| name.eq_ignore_ascii_case(script_name(it))))?;
        Some((unknown, sappsim_halo::text::did_you_mean(unknown, names.iter().map(String::as_str))))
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
            *name = folder.join(name.replace('\\', "/")).shown();
        }
        self
    }
}
