//! Finds maps and variants: the user's files first, then what is built in.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::thread::{self, JoinHandle};

use sappsim_halo::Edition;
use sappsim_halo::map::{self, Map};
use sappsim_halo::variant::Variant;
use sappsim_lua::{Drive, Folders, child};
use sappsim_sapp::{Catalog, did_you_mean};
use sappsim_world::Level;

use crate::{InputError, Options, files};

/// The game itself loads a `.map` of up to 128 MiB.
const MAX_CACHE_BYTES: u64 = 1 << 30;
/// Of a map source, or one of its meshes.
const MAX_SOURCE_BYTES: u64 = 256 << 20;

/// The files of `maps/`, by their paths inside it.
pub type Embedded = &'static [(&'static str, &'static [u8])];

/// The built-in maps, and every map that has been made ready so far.
pub struct Library {
    embedded: Embedded,
    folders: Rc<Folders>,
    levels: RefCell<HashMap<Key, Arc<Level>>>,
    /// Those that another thread is making ready.
    foreseen: RefCell<HashMap<Key, JoinHandle<Result<Level, String>>>>,
}

type Key = (Origin, Edition);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Origin {
    BuiltIn(String),
    File(PathBuf),
}

impl Library {
    pub fn new(embedded: Embedded) -> Rc<Self> {
        Self::with_folders(embedded, Folders::default())
    }

    /// For a process in whose life the user's folders do not change.
    pub(crate) fn with_unchanging_folders(embedded: Embedded) -> Rc<Self> {
        Self::with_folders(embedded, Folders::unchanging())
    }

    fn with_folders(embedded: Embedded, folders: Folders) -> Rc<Self> {
        let (levels, foreseen) = Default::default();
        Rc::new(Self { embedded, folders: Rc::new(folders), levels, foreseen })
    }

    /// Starts on the map that a server gets unless told, if it is built in. Making it ready takes as
    /// long as all else before a spec's first game.
    pub(crate) fn foresee(&self, options: &Options) {
        let (name, embedded) = (options.map().to_lowercase(), self.embedded);
        let is_built_in = options.maps.is_none() && map::stock_names().any(|stock| stock == name);
        let (key, mut foreseen) =
            ((Origin::BuiltIn(name), options.edition), self.foreseen.borrow_mut());
        if is_built_in && !self.levels.borrow().contains_key(&key) && !foreseen.contains_key(&key) {
            let own = key.clone();
            let started = thread::Builder::new().spawn(move || make_level(embedded, &own));
            // Without a thread, it is made when it is wanted.
            foreseen.extend(started.ok().map(|thread| (key, thread)));
        }
    }

    pub(crate) fn drive(&self, root: &Path, profile: Option<&Path>) -> Drive {
        Drive::for_server(self.folders.clone(), root, profile)
    }

    /// Refuses options that name a folder, a map or a variant that is not there.
    pub fn validate(self: &Rc<Self>, options: &Options) -> Result<(), InputError> {
        for folder in [Some(&options.root), options.profile.as_ref(), options.maps.as_ref()]
            .into_iter()
            .flatten()
        {
            folder.read_dir().map_err(InputError::unreadable(folder))?;
        }
        let catalog = self.catalog(options, &self.drive(&options.root, options.profile.as_deref()));
        if let Some(map) = &options.map {
            catalog.level(map, options.edition).map_err(InputError::Invalid)?;
        }
        catalog.variant(options.variant()).map(drop).map_err(InputError::Invalid)
    }

    pub(crate) fn catalog(self: &Rc<Self>, options: &Options, drive: &Drive) -> ServerCatalog {
        let savegames = drive.locate(&format!(r"{}\savegames", drive.profile_path()));
        ServerCatalog { library: self.clone(), options: options.clone(), savegames }
    }

    fn level(&self, origin: Origin, edition: Edition) -> Result<Arc<Level>, String> {
        let key = (origin, edition);
        if let Some(level) = self.levels.borrow().get(&key) {
            return Ok(level.clone());
        }
        let made = self.foreseen.borrow_mut().remove(&key).and_then(|thread| thread.join().ok());
        let level = Arc::new(made.unwrap_or_else(|| make_level(self.embedded, &key))?);
        self.levels.borrow_mut().insert(key, level.clone());
        Ok(level)
    }
}

fn make_level(embedded: Embedded, &(ref origin, edition): &Key) -> Result<Level, String> {
    let read_embedded = |path: &str| {
        let file = embedded.iter().find(|file| file.0 == path);
        file.map(|file| file.1.to_vec()).ok_or(io::Error::from(io::ErrorKind::NotFound))
    };
    let map = match origin {
        Origin::BuiltIn(name) => Map::compile(&format!("{name}.toml"), edition, &read_embedded),
        Origin::File(path) if files::has_extension(path, &["map"]) => {
            Map::from_cache(&path.to_string_lossy(), &read_file(path, MAX_CACHE_BYTES)?)
        }
        Origin::File(path) => {
            Map::compile(&path.to_string_lossy().replace('\\', "/"), edition, &|path| {
                files::read_up_to(path.as_ref(), MAX_SOURCE_BYTES)
            })
        }
    };
    map.map(Level::new).map_err(|error| error.to_string())
}

/// One server's view of the library.
pub(crate) struct ServerCatalog {
    library: Rc<Library>,
    options: Options,
    savegames: Option<PathBuf>,
}

/// The file that the user has named, if `name` is that or its stem. Scripts cannot name others.
fn chosen_file(chosen: Option<&String>, name: &str) -> Option<PathBuf> {
    let path = Path::new(chosen?);
    let is_named = chosen? == name || path.file_stem()?.eq_ignore_ascii_case(name);
    (is_named && (path.extension().is_some() || path.is_file() || path.components().count() > 1))
        .then(|| path.into())
}

impl Catalog for ServerCatalog {
    fn level(&self, name: &str, edition: Edition) -> Result<Arc<Level>, String> {
        let lower = name.to_lowercase();
        let in_folder = || {
            let folder = self.options.maps.as_ref().filter(|_| !name.contains(['/', '\\']))?;
            ["map", "toml"]
                .into_iter()
                .find_map(|extension| child(folder, &format!("{lower}.{extension}")))
        };
        let origin = match chosen_file(self.options.map.as_ref(), name).or_else(in_folder) {
            Some(file) => Origin::File(file),
            None if map::stock_names().any(|stock| stock == lower) => Origin::BuiltIn(lower),
            None => {
                return Err(format!(
                    "there is no map '{name}'{}",
                    did_you_mean(name, map::stock_names())
                ));
            }
        };
        self.library.level(origin, edition)
    }

    fn map_names(&self) -> Vec<String> {
        let entries =
            self.options.maps.iter().flat_map(|folder| folder.read_dir()).flatten().flatten();
        let files =
            entries.map(|entry| entry.path()).chain(self.options.map.iter().map(PathBuf::from));
        let is_map = |file: &PathBuf| files::has_extension(file, &["map", "toml"]);
        let own = files
            .filter(is_map)
            .filter_map(|file| Some(file.file_stem()?.to_string_lossy().to_lowercase()));
        let names: BTreeSet<_> = own.chain(map::stock_names().map(String::from)).collect();
        names.into_iter().collect()
    }

    fn variant_names(&self) -> Vec<String> {
        Variant::built_in().chain(self.saved_variants()).map(|variant| variant.name()).collect()
    }

    fn variant(&self, name: &str) -> Result<Variant, String> {
        if let Some(file) = chosen_file(self.options.variant.as_ref(), name) {
            return read_variant(&if file.is_dir() { file.join("blam.lst") } else { file });
        }
        let mut saved = self.saved_variants();
        saved
            .find(|variant| variant.name().to_lowercase() == name.to_lowercase())
            .or_else(|| Variant::named(name))
            .ok_or_else(|| {
                let names = self.variant_names();
                format!(
                    "there is no game variant '{name}'{}",
                    did_you_mean(name, names.iter().map(String::as_str))
                )
            })
    }
}

impl ServerCatalog {
    /// Like the server, this goes by the names inside the files, and passes over broken ones.
    fn saved_variants(&self) -> impl Iterator<Item = Variant> {
        let entries =
            self.savegames.iter().flat_map(|folder| folder.read_dir()).flatten().flatten();
        let mut files: Vec<_> =
            entries.filter_map(|entry| child(&entry.path(), "blam.lst")).collect();
        files.sort();
        files.extend(self.options.variant.iter().map(PathBuf::from).filter(|path| path.is_file()));
        files.into_iter().filter_map(|file| read_variant(&file).ok())
    }
}

fn read_variant(path: &Path) -> Result<Variant, String> {
    Variant::parse(&read_file(path, MAX_SOURCE_BYTES)?)
        .map_err(|error| format!("{} is not a game variant: {error}", path.display()))
}

fn read_file(path: &Path, limit: u64) -> Result<Vec<u8>, String> {
    files::read_up_to(path, limit).map_err(|error| InputError::unreadable(path)(error).to_string())
}
