//! The built-in maps, and the maps that have been made ready so far.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use sappsim_halo::map::{self, Map};
use sappsim_halo::text::Shown;
use sappsim_halo::{Edition, tags};
use sappsim_lua::{Drive, Folders};
use sappsim_sapp::Catalog;
use sappsim_world::Level;

use crate::catalog::ServerCatalog;
use crate::{InputError, MadeUpTag, Options, files, tag_folders};

/// The largest map source, mesh, tag or variant file.
pub(crate) const MAX_SOURCE_BYTES: u64 = 256 << 20;

/// The files of `maps/`, by their paths inside it.
pub type Embedded = &'static [(&'static str, &'static [u8])];

/// The built-in maps, and every map that has been made ready so far.
pub struct Library {
    embedded: Embedded,
    folders: Rc<Folders>,
    levels: Arc<Levels>,
    /// The levels that another thread is making.
    preloading: RefCell<HashMap<LevelKey, JoinHandle<Result<Level, String>>>>,
}

/// What another thread needs for a library that has the same maps.
#[derive(Clone)]
pub struct SharedMaps {
    embedded: Embedded,
    levels: Arc<Levels>,
}

#[derive(Default)]
struct Levels(Mutex<HashMap<LevelKey, Arc<Level>>>);

impl Levels {
    fn lock(&self) -> MutexGuard<'_, HashMap<LevelKey, Arc<Level>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl SharedMaps {
    /// As with [`Library::with_unchanging_folders`].
    pub fn into_library(self) -> Rc<Library> {
        Library::with_parts(self.embedded, Folders::unchanging(), self.levels)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct LevelKey {
    source: MapSource,
    edition: Edition,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum MapSource {
    BuiltIn(String),
    File(PathBuf),
    Scenario { file: PathBuf, tag_folders: Vec<PathBuf> },
    MadeUp(MadeUpMap),
}

/// A built-in map, changed to stand for a script's own.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct MadeUpMap {
    pub name: String,
    pub model: String,
    pub tags: Vec<MadeUpTag>,
    pub uses_other_models: bool,
}

impl Library {
    pub fn new(embedded: Embedded) -> Rc<Self> {
        Self::with_parts(embedded, Folders::default(), Arc::default())
    }

    /// For a process during whose life the user's folders do not change. It lists each only once.
    #[doc(hidden)]
    pub fn with_unchanging_folders(embedded: Embedded) -> Rc<Self> {
        Self::with_parts(embedded, Folders::unchanging(), Arc::default())
    }

    fn with_parts(embedded: Embedded, folders: Folders, levels: Arc<Levels>) -> Rc<Self> {
        Rc::new(Self {
            embedded,
            folders: Rc::new(folders),
            levels,
            preloading: RefCell::default(),
        })
    }

    #[doc(hidden)]
    pub fn share_maps(&self) -> SharedMaps {
        SharedMaps { embedded: self.embedded, levels: self.levels.clone() }
    }

    /// Frees the maps that were made up for one script.
    #[doc(hidden)]
    pub fn forget_made_up_maps(&self) {
        self.levels.lock().retain(|key, _| !matches!(key.source, MapSource::MadeUp(_)));
    }

    /// Starts to make the default map on another thread, if it is built in. That takes as long as
    /// everything else before a spec's first game.
    #[doc(hidden)]
    pub fn preload(&self, options: &Options) {
        let name = options.map().to_lowercase();
        if options.maps.is_some() || !map::stock_names().any(|stock| stock == name) {
            return;
        }
        let key = LevelKey { source: MapSource::BuiltIn(name), edition: options.edition };
        if self.levels.lock().contains_key(&key) || self.preloading.borrow().contains_key(&key) {
            return;
        }
        let embedded = self.embedded;
        let own_key = key.clone();
        // If no thread can be started, the map is made when it is needed.
        if let Ok(thread) = thread::Builder::new().spawn(move || make_level(embedded, &own_key)) {
            self.preloading.borrow_mut().insert(key, thread);
        }
    }

    /// Refuses options that name a folder, a map or a variant that is not there.
    pub fn validate(self: &Rc<Self>, options: &Options) -> Result<(), InputError> {
        let folders = [Some(&options.root), options.profile.as_ref(), options.maps.as_ref()];
        for folder in folders.into_iter().flatten().chain(&options.tags) {
            folder.read_dir().map_err(InputError::unreadable(folder))?;
        }
        let drive = self.drive(&options.root, options.profile.as_deref());
        let catalog = ServerCatalog::new(self, options, &drive);
        if let Some(map) = &options.map {
            catalog.level(map, options.edition).map_err(InputError::Invalid)?;
        }
        catalog.variant(options.variant()).map_err(InputError::Invalid)?;
        Ok(())
    }

    pub(crate) fn drive(&self, root: &Path, profile: Option<&Path>) -> Drive {
        Drive::for_server(self.folders.clone(), root, profile)
    }

    pub(crate) fn level(&self, source: MapSource, edition: Edition) -> Result<Arc<Level>, String> {
        let key = LevelKey { source, edition };
        if let Some(level) = self.levels.lock().get(&key) {
            return Ok(level.clone());
        }
        let thread = self.preloading.borrow_mut().remove(&key);
        let preloaded = thread.and_then(|thread| thread.join().ok());
        let level = Arc::new(preloaded.unwrap_or_else(|| make_level(self.embedded, &key))?);
        self.levels.lock().insert(key, level.clone());
        Ok(level)
    }
}

fn make_level(embedded: Embedded, key: &LevelKey) -> Result<Level, String> {
    let read_embedded = |wanted: &str| match embedded.iter().find(|(path, _)| *path == wanted) {
        Some((_, bytes)) => Ok(bytes.to_vec()),
        None => Err(io::ErrorKind::NotFound.into()),
    };
    let read_source = |path: &str| files::read_up_to(path.as_ref(), MAX_SOURCE_BYTES);
    let map = match &key.source {
        MapSource::BuiltIn(name) => {
            Map::compile(&format!("{name}.toml"), key.edition, &read_embedded)
        }
        MapSource::MadeUp(made_up) => {
            let model =
                Map::compile(&format!("{}.toml", made_up.model), key.edition, &read_embedded);
            model.map(|model| make_up(model, made_up))
        }
        MapSource::File(path) if files::has_extension(path, &["map"]) => {
            let unreadable = |error| InputError::unreadable(path)(error).to_string();
            Map::read_cache(&path.shown(), &mut File::open(path).map_err(unreadable)?)
        }
        MapSource::Scenario { file, tag_folders } => tag_folders::load(file, tag_folders),
        MapSource::File(path) => {
            Map::compile(&path.to_string_lossy().replace('\\', "/"), key.edition, &read_source)
        }
    };
    map.map(Level::new).map_err(|error| error.to_string())
}

fn make_up(mut map: Map, wanted: &MadeUpMap) -> Map {
    let tags: Vec<_> = wanted.tags.iter().map(MadeUpTag::to_copy).collect();
    tags::made_up::add(&mut map.tags, &tags, wanted.uses_other_models);
    Map { name: wanted.name.clone(), ..map }
}

pub(crate) fn read_file(path: &Path, limit: u64) -> Result<Vec<u8>, String> {
    files::read_up_to(path, limit).map_err(|error| InputError::unreadable(path)(error).to_string())
}
