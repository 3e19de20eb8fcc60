//! Reads a map source and the parts that it places, each with its own frame of reference.

use std::rc::Rc;

use glam::{Vec2, Vec3};
use serde::de::DeserializeOwned;
use toml::Spanned;

use super::source::{FORMAT, Number, Place, Source, Team, Version};
use super::{MapError, ReadFile};
use crate::text;

const MAX_DEPTH: usize = 8;
const MAX_PARTS: usize = 1000;

/// One placed copy of a source file. The map itself is the first.
pub struct Placed {
    file: String,
    text: String,
    pub source: Source,
    pub team: Option<Team>,
    origin: Vec2,
    /// A part that is put on the ground takes its height from the ground at its origin.
    height: Height,
    yaw: f32,
}

#[derive(Clone, Copy)]
enum Height {
    Fixed(f32),
    AboveGround(Vec2, f32),
}

impl Placed {
    /// The world's x and y of a place in this part.
    pub fn xy(&self, place: Place) -> Vec2 {
        self.origin + Vec2::from_angle(self.yaw).rotate(place.xy)
    }

    /// The world's z of a place, unless that depends on the ground.
    pub fn fixed_z(&self, place: Place) -> Option<f32> {
        match self.height_of(place) {
            Height::Fixed(z) => Some(z),
            Height::AboveGround(..) => None,
        }
    }

    pub fn position(&self, place: Place, ground: impl Fn(Vec2) -> Option<f32>) -> Option<Vec3> {
        Some(self.xy(place).extend(match self.height_of(place) {
            Height::Fixed(z) => z,
            Height::AboveGround(xy, offset) => ground(xy)? + offset,
        }))
    }

    /// The world's angle, in radians, of a facing in degrees.
    pub fn yaw(&self, facing: Number) -> f32 {
        self.yaw + facing.0.to_radians()
    }

    /// The path of a file that this one names.
    pub fn sibling(&self, name: &str) -> String {
        let folder = self.file.rfind('/').map_or("", |end| &self.file[..=end]);
        format!("{folder}{}", name.replace('\\', "/"))
    }

    pub fn error<T>(&self, at: &Spanned<T>, cause: impl Into<String>) -> MapError {
        error_at(&self.file, &self.text, Some(at.span().start), cause)
    }

    pub fn general_error(&self, cause: impl Into<String>) -> MapError {
        error_at(&self.file, &self.text, None, cause)
    }

    fn height_of(&self, place: Place) -> Height {
        match (place.z, self.height) {
            (None, _) => Height::AboveGround(self.xy(place), 0.0),
            (Some(z), Height::Fixed(base)) => Height::Fixed(base + z),
            (Some(z), Height::AboveGround(xy, base)) => Height::AboveGround(xy, base + z),
        }
    }
}

/// The map and all its parts, each before the parts that it places.
pub fn read_all(file: &str, read: ReadFile) -> Result<Vec<Rc<Placed>>, MapError> {
    let bytes = read(file).map_err(|error| error_at(file, "", None, error.to_string()))?;
    let (text, source) = parse(file, &bytes)?;
    let origin = Vec2::ZERO;
    let height = Height::Fixed(0.0);
    let map = Placed { file: file.into(), text, source, team: None, origin, height, yaw: 0.0 };
    let mut all = Vec::new();
    collect(Rc::new(map), 0, read, &mut all)?;
    Ok(all)
}

fn collect(
    parent: Rc<Placed>,
    depth: usize,
    read: ReadFile,
    all: &mut Vec<Rc<Placed>>,
) -> Result<(), MapError> {
    all.push(parent.clone());
    for entry in &parent.source.part {
        if depth == MAX_DEPTH || all.len() == MAX_PARTS {
            let cause = format!(
                "parts nest more than {MAX_DEPTH} deep or number over {MAX_PARTS}: does one place itself?"
            );
            return Err(parent.error(entry, cause));
        }
        let part = entry.get_ref();
        let file = parent.sibling(&part.file);
        let bytes = read(&file)
            .map_err(|error| parent.error(entry, format!("cannot read {file}: {error}")))?;
        let (text, source) = parse(&file, &bytes)?;
        let placed = Placed {
            file,
            text,
            source,
            team: part.team.or(parent.team),
            origin: parent.xy(part.at),
            height: parent.height_of(part.at),
            yaw: parent.yaw(part.facing),
        };
        if let Some(ground) = &placed.source.ground {
            return Err(placed.error(ground, "only the map itself can have [ground], not a part"));
        }
        collect(Rc::new(placed), depth + 1, read, all)?;
    }
    Ok(())
}

fn parse(file: &str, bytes: &[u8]) -> Result<(String, Source), MapError> {
    let text = text::decode_file(bytes);
    if let Some(format) = parse_as::<Version>(file, &text)?.format
        && !(1..=FORMAT).contains(format.get_ref())
    {
        let cause =
            format!("this is format {}, and this sappsim reads 1 to {FORMAT}", format.get_ref());
        return Err(error_at(file, &text, Some(format.span().start), cause));
    }
    let source = parse_as(file, &text)?;
    Ok((text, source))
}

fn parse_as<T: DeserializeOwned>(file: &str, text: &str) -> Result<T, MapError> {
    toml::from_str(text).map_err(|error| {
        let (offset, cause) = crate::toml_error::describe(text, &error);
        error_at(file, text, Some(offset), cause)
    })
}

fn error_at(file: &str, text: &str, offset: Option<usize>, cause: impl Into<String>) -> MapError {
    let line_of = |offset| text::line_at(text, offset);
    MapError { file: file.into(), line: offset.map(line_of), cause: cause.into() }
}
