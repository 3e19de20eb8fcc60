//! Solids that scripts can move, and the folders in which named objects lie.

use std::collections::BTreeSet;

use glam::Vec3;

use super::MapError;
use super::assembly::{Assembly, Entry};
use super::source::PrimitiveShape;

/// Every ray is tried against each of them.
const MAX_PRIMITIVES: usize = 1024;

#[derive(Clone, Debug, PartialEq)]
pub struct Primitive {
    /// Such as `/Folder/Name`.
    pub path: Option<String>,
    pub shape: PrimitiveShape,
    /// The box that it fills, before it is scaled.
    pub size: Vec3,
    /// Of its middle.
    pub position: Vec3,
    /// Degrees about x, then y, then z.
    pub rotation: Vec3,
    pub scale: Vec3,
}

/// The path of something with a name, with either slash in `folder`.
pub fn path_of<T>(
    entry: &Entry<T>,
    folder: Option<&str>,
    name: Option<&str>,
) -> Result<Option<String>, MapError> {
    match (folder, name) {
        (None, None) => Ok(None),
        (Some(_), None) => Err(entry.error("what lies in a `folder` needs a `name`")),
        (_, Some(name)) => {
            let parts = folder.unwrap_or_default().split(['/', '\\']).filter(|it| !it.is_empty());
            Ok(Some(parts.chain([name]).flat_map(|part| ["/", part]).collect()))
        }
    }
}

/// `taken` are the paths of the map's other objects.
pub fn resolve(assembly: &Assembly, taken: &[String]) -> Result<Vec<Primitive>, MapError> {
    let mut paths: BTreeSet<_> = taken.iter().map(|path| path.to_lowercase()).collect();
    let entries = assembly.entries(|source| &source.primitive).enumerate();
    let primitives = entries.map(|(index, entry)| {
        if index == MAX_PRIMITIVES {
            return Err(entry.error(format!("a map holds at most {MAX_PRIMITIVES} primitives")));
        }
        let path = path_of(&entry, entry.folder.as_deref(), entry.name.as_deref())?;
        if let Some(path) = path.as_ref().filter(|path| !paths.insert(path.to_lowercase())) {
            return Err(entry.error(format!("the map has an object {path} already")));
        }
        let [size, scale] =
            [entry.size, entry.scale].map(|it| it.map_or(Vec3::ONE, |it| it.map(|it| it.0).into()));
        let lift = if entry.at.z.is_some() { 0.0 } else { size.z * scale.z / 2.0 };
        let [x, y, z] = entry.rotation;
        Ok(Primitive {
            path,
            shape: entry.shape,
            size,
            position: entry.position(entry.at)? + Vec3::Z * lift,
            rotation: Vec3::new(x.0, y.0, z.0 + entry.part.yaw(Default::default()).to_degrees()),
            scale,
        })
    });
    primitives.collect()
}
