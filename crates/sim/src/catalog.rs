//! Finds one server's maps and variants: the user's files first, then what is built in.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use sappsim_halo::text::Shown;
use sappsim_halo::variant::Variant;
use sappsim_halo::{Edition, map};
use sappsim_lua::{Drive, child};
use sappsim_sapp::{Catalog, did_you_mean};
use sappsim_world::Level;

use crate::library::{MAX_SOURCE_BYTES, MadeUpMap, MapSource, read_file};
use crate::{Library, MadeUp, MadeUpVariant, Options, files};

/// The stand-in that a made-up map is a copy of. It has every kind of vehicle and room to drive.
const MADE_UP_MODEL: &str = "bloodgulch";
const SCENARIO_EXTENSION: &str = "scenario";
const MAP_EXTENSIONS: [&str; 3] = ["map", "toml", SCENARIO_EXTENSION];
/// These hold the menus and shared resources, and no game.
const RESOURCE_MAPS: [&str; 4] = ["bitmaps", "loc", "sounds", "ui"];

pub(crate) struct ServerCatalog {
    library: Rc<Library>,
    options: Options,
    savegames: Option<PathBuf>,
    /// The one that the user has named, or else the server's own.
    maps_folder: Option<PathBuf>,
    assumptions: RefCell<Vec<String>>,
    made_up: MadeUp,
    uses_other_models: bool,
}

impl ServerCatalog {
    pub fn new(library: &Rc<Library>, options: &Options, drive: &Drive) -> Self {
        let savegames = drive.locate(&format!(r"{}\savegames", drive.profile_path()));
        let own_maps = || drive.locate("maps").filter(|_| drive.is_a_servers_folder());
        Self {
            maps_folder: options.maps.clone().or_else(own_maps),
            assumptions: RefCell::default(),
            library: library.clone(),
            options: options.clone(),
            savegames,
            made_up: MadeUp::default(),
            uses_other_models: false,
        }
    }

    pub fn with(self, made_up: MadeUp, uses_other_models: bool) -> Self {
        Self { made_up, uses_other_models, ..self }
    }

    /// A stock map's stand-in, or one under a made-up name.
    fn stand_in(&self, name: String, is_stock: bool) -> MapSource {
        let tags = &self.made_up.tags;
        if is_stock && tags.is_empty() {
            return MapSource::BuiltIn(name);
        }
        MapSource::MadeUp(MadeUpMap {
            model: if is_stock { name.clone() } else { MADE_UP_MODEL.into() },
            name,
            tags: tags.clone(),
            uses_other_models: self.uses_other_models,
        })
    }

    fn source_of(&self, file: PathBuf) -> MapSource {
        if files::has_extension(&file, &[SCENARIO_EXTENSION]) {
            return MapSource::Scenario { file, tag_folders: self.options.tags.clone() };
        }
        MapSource::File(file)
    }

    fn map_file(&self, name: &str) -> Option<PathBuf> {
        if let Some(file) = chosen_file(self.options.map.as_deref(), name) {
            return Some(file);
        }
        if name.contains(['/', '\\']) {
            return None;
        }
        let folder = self.maps_folder.as_ref()?;
        let name = name.to_lowercase();
        MAP_EXTENSIONS.iter().find_map(|extension| child(folder, &format!("{name}.{extension}")))
    }

    /// Like the real server, this goes by the names inside the files, and skips broken files.
    fn saved_variants(&self) -> impl Iterator<Item = Variant> {
        let mut files: Vec<_> =
            entries(self.savegames.as_deref()).filter_map(|it| child(&it, "blam.lst")).collect();
        files.sort();
        files.extend(self.options.variant.iter().map(PathBuf::from).filter(|path| path.is_file()));
        files.into_iter().filter_map(|file| read_variant(&file).ok())
    }
}

impl Catalog for ServerCatalog {
    fn level(&self, name: &str, edition: Edition) -> Result<Arc<Level>, String> {
        let lower = name.to_lowercase();
        let is_stock = map::stock_names().any(|stock| stock == lower);
        if let Some(file) = self.map_file(name).filter(|_| !self.made_up.has_map(name)) {
            let is_asked_for = self.options.maps.is_some()
                || chosen_file(self.options.map.as_deref(), name).is_some();
            match self.library.level(self.source_of(file), edition) {
                Err(reason) if is_stock && !is_asked_for => {
                    self.assumptions
                        .borrow_mut()
                        .push(format!("the stand-in for {lower}, since {reason}"));
                }
                Ok(level) => {
                    self.assumptions.borrow_mut().extend(level.map.assumption.clone());
                    return Ok(level);
                }
                Err(reason) => return Err(reason),
            }
        }
        if is_stock {
            return self.library.level(self.stand_in(lower, true), edition);
        }
        if self.made_up.has_map(name) {
            return self.library.level(self.stand_in(name.into(), false), edition);
        }
        Err(format!("there is no map '{name}'{}", did_you_mean(name, map::stock_names())))
    }

    fn map_names(&self) -> Vec<String> {
        let mut names: BTreeSet<_> = map::stock_names().map(String::from).collect();
        names.extend(self.made_up.maps.iter().cloned());
        let chosen = self.options.map.iter().map(PathBuf::from);
        for file in entries(self.maps_folder.as_deref()).chain(chosen) {
            if files::has_extension(&file, &MAP_EXTENSIONS) {
                names.extend(file.file_stem().map(|stem| stem.to_string_lossy().to_lowercase()));
            }
        }
        names.into_iter().filter(|name| !RESOURCE_MAPS.contains(&name.as_str())).collect()
    }

    fn take_assumptions(&self) -> Vec<String> {
        self.assumptions.take()
    }

    fn variant_names(&self) -> Vec<String> {
        Variant::built_in().chain(self.saved_variants()).map(|variant| variant.name()).collect()
    }

    fn variant(&self, name: &str) -> Result<Variant, String> {
        if let Some(MadeUpVariant { name, like }) = self.made_up.variant(name) {
            let model =
                Variant::named(like).ok_or(format!("there is no built-in variant '{like}'"))?;
            return Ok(model.renamed(name));
        }
        if let Some(file) = chosen_file(self.options.variant.as_deref(), name) {
            return read_variant(&if file.is_dir() { file.join("blam.lst") } else { file });
        }
        let lower = name.to_lowercase();
        let saved = self.saved_variants().find(|variant| variant.name().to_lowercase() == lower);
        if let Some(variant) = saved.or_else(|| Variant::named(name)) {
            return Ok(variant);
        }
        let hint = did_you_mean(name, self.variant_names().iter().map(String::as_str));
        Err(format!("there is no game variant '{name}'{hint}"))
    }
}

/// The file that the user has chosen, if `name` is its path or its stem. Scripts cannot name others.
fn chosen_file(chosen: Option<&str>, name: &str) -> Option<PathBuf> {
    let path = Path::new(chosen?);
    let is_named = chosen == Some(name) || path.file_stem()?.eq_ignore_ascii_case(name);
    if !is_named {
        return None;
    }
    let is_file = path.extension().is_some() || path.is_file() || path.components().count() > 1;
    is_file.then(|| path.into())
}

/// What a folder holds. One that cannot be read holds nothing.
fn entries(folder: Option<&Path>) -> impl Iterator<Item = PathBuf> + use<> {
    let listing = folder.and_then(|folder| folder.read_dir().ok());
    listing.into_iter().flatten().flatten().map(|entry| entry.path())
}

fn read_variant(path: &Path) -> Result<Variant, String> {
    Variant::parse(&read_file(path, MAX_SOURCE_BYTES)?)
        .map_err(|error| format!("{} is not a game variant: {error}", path.shown()))
}
