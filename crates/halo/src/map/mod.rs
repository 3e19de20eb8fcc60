//! Maps: a tag space and a collision mesh, from a map source, a cache file or a tag folder.

mod assembly;
mod cache;
mod collision;
mod compile;
mod ground;
mod loose;
mod mesh;
pub mod model;
mod parts;
mod primitives;
mod scenario;
mod source;

use std::fmt;
use std::io::{Cursor, Read, Seek};

pub use loose::{FindTag, TagFile};
pub use mesh::{Face, Mesh};
pub use primitives::Primitive;
pub use source::PrimitiveShape;

use crate::layout::tag::object;
use crate::tags::shapes::Shape;
use crate::{Edition, Memory, ObjectKind, TagClass, TagId, tags};

/// The stock maps' names, in the game's order.
pub fn stock_names() -> impl Iterator<Item = &'static str> {
    crate::tags::stock::MAPS.into_iter().map(|(name, _)| name)
}

/// The kinds of netgame flag in a scenario.
pub mod marker {
    pub const CTF_FLAG: u16 = 0;
    pub const BALL: u16 = 2;
    pub const CHECKPOINT: u16 = 3;
    pub const RACE_VEHICLE: u16 = 4;
    pub const TELEPORTER_ENTRANCE: u16 = 6;
    pub const TELEPORTER_EXIT: u16 = 7;
    pub const HILL_CORNER: u16 = 8;
}

#[derive(Default)]
pub struct Map {
    pub name: String,
    /// Holds nothing but tag space.
    pub tags: Memory,
    /// That of the first BSP.
    pub mesh: Mesh,
    /// Those of the BSPs that `switch_bsp` can load in its place.
    pub later_meshes: Vec<Mesh>,
    /// Whether the geometry is ours under a real map's name, so that scripts' coordinates miss it.
    pub is_stand_in: bool,
    /// Whether the tags are a real map's, so that any tag that is missing is truly missing.
    pub has_all_tags: bool,
    /// Whether it is made of tag files. Of those, only the classes that play needs are read.
    pub is_from_tag_folder: bool,
    /// What has been put in the place of tag files that are missing, in words.
    pub assumption: Option<String>,
    /// Whether its tags' classes are scrambled, so that only their data says what they are.
    pub is_protected: bool,
    pub primitives: Vec<Primitive>,
    /// Such as `/Folder/Name`, for each of the scenario's object names. A cache file has none.
    pub object_paths: Vec<String>,
    /// The replay's background, if the map has its own: red, green and blue, from 0 to 1.
    pub clear_color: Option<[f32; 3]>,
}

/// Reads a file that a map source names. The path is relative to the source's folder.
pub type ReadFile<'a> = &'a dyn Fn(&str) -> std::io::Result<Vec<u8>>;

impl Map {
    /// Compiles the map source `file`, whose stem becomes the map's name.
    pub fn compile(file: &str, edition: Edition, read: ReadFile) -> Result<Self, MapError> {
        compile::compile(file, edition, read)
    }

    /// Loads the `bytes` of the PC or CE cache file `file`, whose stem becomes the map's name.
    pub fn from_cache(file: &str, bytes: &[u8]) -> Result<Self, MapError> {
        Self::read_cache(file, &mut Cursor::new(bytes))
    }

    /// The same, reading only the parts of the file that are needed.
    pub fn read_cache(file: &str, bytes: &mut (impl Read + Seek)) -> Result<Self, MapError> {
        cache::read(name_of(file), bytes).map_err(|cause| MapError::in_file(file, cause))
    }

    /// Loads `scenario`, whose tag path is `path`, and the tags that it leads to.
    pub fn from_tags(scenario: TagFile, path: &str, find: FindTag) -> Result<Self, MapError> {
        loose::load(scenario, path, find)
    }

    /// The kind of object that a tag in `memory` makes. Where classes are scrambled, the data decides.
    pub fn kind_of_tag(&self, memory: &Memory, id: TagId) -> Option<ObjectKind> {
        let tags = memory.tags();
        if self.is_protected {
            return ObjectKind::from_number(memory.get(tags.data(id)?, object::KIND));
        }
        ObjectKind::from_class(tags.class(id)?)
    }

    /// Whether the real map may have a tag that this one does not list.
    pub fn may_lack_tag(&self, class: TagClass, path: &str) -> bool {
        if self.is_from_tag_folder {
            let is_listed = Shape::of_class(class).is_some() && tags::lists_class_in_full(class);
            return tags::is_class(class) && !is_listed;
        }
        !self.has_all_tags && tags::may_be_stock(class, path)
    }
}

#[derive(Debug, thiserror::Error)]
pub struct MapError {
    pub file: String,
    pub line: Option<usize>,
    pub cause: String,
}

impl MapError {
    fn in_file(file: &str, cause: String) -> Self {
        Self { file: file.into(), line: None, cause }
    }
}

impl fmt::Display for MapError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "{}:{line}: {}", self.file, self.cause),
            None => write!(f, "{}: {}", self.file, self.cause),
        }
    }
}

fn name_of(file: &str) -> String {
    std::path::Path::new(file).file_stem().unwrap_or_default().to_string_lossy().into_owned()
}
