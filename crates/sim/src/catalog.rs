//! Finds one server's maps and variants: the user's files first, then what is built in.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use sappsim_halo::variant::Variant;
use sappsim_halo::{Edition, map};
use sappsim_lua::{Drive, child};
use sappsim_sapp::{Catalog, did_you_mean};
use sappsim_world::Level;

use crate::library::{MAX_SOURCE_BYTES, MapSource, read_file};
use crate::{Library, Options, files};

const MAP_EXTENSIONS: [&str; 2] = ["map", "toml"];

pub(crate) struct ServerCatalog {
    library: Rc<Library>,
    options: Options,
    savegames: Option<PathBuf>,
}

impl ServerCatalog {
    pub fn new(library: &Rc<Library>, options: &Options, drive: &Drive) -> Self {
        let savegames = drive.locate(&format!(r"{}\savegames", drive.profile_path()));
        Self { library: library.clone(), options: options.clone(), savegames }
    }

    fn map_file(&self, name: &str) -> Option<PathBuf> {
        if let Some(file) = chosen_file(self.options.map.as_deref(), name) {
            return Some(file);
        }
        if name.contains(['/', '\\']) {
            return None;
        }
        let folder = self.options.maps.as_ref()?;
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
        if let Some(file) = self.map_file(name) {
            return self.library.level(MapSource::File(file), edition);
        }
        let lower = name.to_lowercase();
        if map::stock_names().any(|stock| stock == lower) {
            return self.library.level(MapSource::BuiltIn(lower), edition);
        }
        Err(format!("there is no map '{name}'{}", did_you_mean(name, map::stock_names())))
    }

    fn map_names(&self) -> Vec<String> {
        let mut names: BTreeSet<_> = map::stock_names().map(String::from).collect();
        let chosen = self.options.map.iter().map(PathBuf::from);
        for file in entries(self.options.maps.as_deref()).chain(chosen) {
            if files::has_extension(&file, &MAP_EXTENSIONS) {
                names.extend(file.file_stem().map(|stem| stem.to_string_lossy().to_lowercase()));
            }
        }
        names.into_iter().collect()
    }

    fn variant_names(&self) -> Vec<String> {
        Variant::built_in().chain(self.saved_variants()).map(|variant| variant.name()).collect()
    }

    fn variant(&self, name: &str) -> Result<Variant, String> {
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
        .map_err(|error| format!("{} is not a game variant: {error}", path.display()))
}
