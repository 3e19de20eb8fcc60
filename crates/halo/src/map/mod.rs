//! Maps: a tag space and a collision mesh, compiled from a map source or read from a cache file.

mod assembly;
mod cache;
mod compile;
mod ground;
mod mesh;
mod parts;
mod primitives;
mod scenario;
mod source;

use std::fmt;

pub use mesh::Mesh;
pub use primitives::Primitive;
pub use source::PrimitiveShape;

use crate::{Edition, Memory};

/// The stock maps' names, in the game's order.
pub fn stock_names() -> impl Iterator<Item = &'static str> {
    crate::tags::stock::MAPS.into_iter().map(|(name, _)| name)
}

/// The kinds of netgame flag in a scenario.
pub mod marker {
    pub const CTF_FLAG: u16 = 0;
    pub const BALL: u16 = 2;
    pub const CHECKPOINT: u16 = 3;
    pub const TELEPORTER_ENTRANCE: u16 = 6;
    pub const TELEPORTER_EXIT: u16 = 7;
    pub const HILL_CORNER: u16 = 8;
}

#[derive(Default)]
pub struct Map {
    pub name: String,
    /// Holds nothing but tag space.
    pub tags: Memory,
    pub mesh: Mesh,
    /// Whether the geometry is ours under a real map's name, so that scripts' coordinates miss it.
    pub is_stand_in: bool,
    /// Whether the tags are a real map's, so that any tag that is missing is truly missing.
    pub has_all_tags: bool,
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
        cache::read(name_of(file), bytes).map_err(|cause| MapError {
            file: file.into(),
            line: None,
            cause,
        })
    }
}

#[derive(Debug, thiserror::Error)]
pub struct MapError {
    pub file: String,
    pub line: Option<usize>,
    pub cause: String,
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
