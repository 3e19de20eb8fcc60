//! Puts the command line and `sappsim.toml` together. The command line wins.

use std::path::Path;
use std::rc::Rc;

use sappsim::{CheckOptions, InputError, Library, MegaloOptions, Options, SideFile};

use crate::arguments::{Play, Server};
use crate::config::Config;

impl Server {
    /// The options, once everything that they name has been found.
    pub fn options(&self, play: Option<&Play>) -> Result<(Rc<Library>, Options), InputError> {
        self.options_in(None, play)
    }

    /// The same, with the root to use if `--root` is not given.
    pub fn options_in(
        &self,
        root: Option<&Path>,
        play: Option<&Play>,
    ) -> Result<(Rc<Library>, Options), InputError> {
        let config = Config::find(self.config.as_deref())?;
        let maps = self.map.clone().map_or(config.maps, |map| vec![map]);
        let variants = self.variant.clone().map_or(config.variants, |variant| vec![variant]);
        let root = self.root.as_deref().or(root).or(config.root.as_deref());
        let configured_edition = config.edition.and_then(|name| name.parse().ok());
        let options = Options {
            map: maps.first().cloned(),
            maps: self.maps.clone().or(config.maps_folder),
            tags: if self.tags.is_empty() { config.tag_folders } else { self.tags.clone() },
            variant: variants.first().cloned(),
            edition: self.edition.or(configured_edition).unwrap_or_default(),
            seed: self.seed.unwrap_or(1),
            root: root.unwrap_or(Path::new(".")).into(),
            profile: self.profile.clone().or(config.profile),
            bots: play.and_then(|play| play.bots),
            seconds: play.and_then(|play| play.seconds),
            time_limit: self.timeout,
            check: CheckOptions {
                effort: config.effort.unwrap_or(1),
                maps,
                variants,
                denies_warnings: config.deny_warnings,
                accepted: config.accept,
                ..CheckOptions::default()
            },
            language: self.lang,
            megalo: MegaloOptions {
                settings: self.settings.clone().map(SideFile::Path),
                places_labels: false,
            },
            ..Options::default()
        };
        let library = sappsim::library();
        validate(&library, &options)?;
        Ok((library, options))
    }
}

/// Also looks for the maps and variants that only `check` plays.
fn validate(library: &Rc<Library>, options: &Options) -> Result<(), InputError> {
    library.validate(options)?;
    for map in options.check.maps.iter().skip(1) {
        library.validate(&Options { map: Some(map.clone()), ..options.clone() })?;
    }
    for variant in options.check.variants.iter().skip(1) {
        library.validate(&Options { variant: Some(variant.clone()), ..options.clone() })?;
    }
    Ok(())
}
