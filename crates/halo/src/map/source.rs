//! The map source format, as `docs/maps.md` describes it.

use glam::{Vec2, Vec3};
use serde::Deserialize;
use toml::Spanned;

use crate::variant::GameType;

/// The newest format that this release reads. Every older one stays readable.
pub const FORMAT: u32 = 1;

/// Far beyond any Halo map, and small enough for `f32` geometry to stay sound.
const MAX_MAGNITUDE: f32 = 5000.0;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Source {
    #[serde(rename = "format")]
    _format: u32,
    pub tags: Option<Spanned<String>>,
    pub stand_in: bool,
    pub clear_color: Option<[Share; 3]>,
    pub ground: Option<Spanned<Ground>>,
    pub flat: Vec<Spanned<Flat>>,
    pub part: Vec<Spanned<Part>>,
    #[serde(rename = "box")]
    pub boxes: Vec<Spanned<Solid>>,
    pub ramp: Vec<Spanned<Solid>>,
    pub cylinder: Vec<Spanned<Cylinder>>,
    pub mesh: Vec<Spanned<MeshFile>>,
    pub spawn: Vec<Spanned<Spawn>>,
    pub flag: Vec<Spanned<Flag>>,
    pub ball: Vec<Spanned<Point>>,
    pub hill: Vec<Spanned<Hill>>,
    pub checkpoint: Vec<Spanned<Point>>,
    pub teleporter: Vec<Spanned<Teleporter>>,
    pub item: Vec<Spanned<Item>>,
    pub vehicle: Vec<Spanned<Vehicle>>,
    pub object: Vec<Spanned<Object>>,
    pub primitive: Vec<Spanned<Primitive>>,
}

/// Read first and alone, so that a newer file is told so and not faulted for its new keys.
#[derive(Deserialize)]
pub struct Version {
    pub format: Option<Spanned<u32>>,
}

/// A finite number of sensible size.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(try_from = "f32")]
pub struct Number(pub f32);

impl TryFrom<f32> for Number {
    type Error = String;

    fn try_from(value: f32) -> Result<Self, String> {
        let fits = value.abs() <= MAX_MAGNITUDE;
        fits.then_some(Self(value)).ok_or(format!("{value} is not within ±{MAX_MAGNITUDE}"))
    }
}

/// A number above zero.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "Number")]
pub struct Length(pub f32);

impl TryFrom<Number> for Length {
    type Error = String;

    fn try_from(Number(value): Number) -> Result<Self, String> {
        (value > 0.0).then_some(Self(value)).ok_or(format!("{value} is not above zero"))
    }
}

/// A number from 0 to 1.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "f32")]
pub struct Share(pub f32);

impl TryFrom<f32> for Share {
    type Error = String;

    fn try_from(value: f32) -> Result<Self, String> {
        (0.0..=1.0)
            .contains(&value)
            .then_some(Self(value))
            .ok_or(format!("{value} is not from 0 to 1"))
    }
}

/// `[x, y, z]`, or `[x, y]` for a place on the ground.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(try_from = "Vec<Number>")]
pub struct Place {
    pub xy: Vec2,
    pub z: Option<f32>,
}

impl TryFrom<Vec<Number>> for Place {
    type Error = String;

    fn try_from(numbers: Vec<Number>) -> Result<Self, String> {
        match numbers[..] {
            [x, y] => Ok(Self { xy: Vec2::new(x.0, y.0), z: None }),
            [x, y, z] => Ok(Self { xy: Vec2::new(x.0, y.0), z: Some(z.0) }),
            _ => Err(format!("a place is [x, y] or [x, y, z], not {} numbers", numbers.len())),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Team {
    Red,
    Blue,
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Ground {
    pub min: [Number; 2],
    pub max: [Number; 2],
    pub cell: Option<Length>,
    #[serde(default)]
    pub height: Number,
    #[serde(default)]
    pub hills: Number,
    pub hill_spacing: Option<Length>,
    pub fence: Option<Number>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Flat {
    pub at: Place,
    pub radius: Length,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Part {
    pub file: String,
    pub at: Place,
    #[serde(default)]
    pub facing: Number,
    pub team: Option<Team>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Solid {
    pub at: Place,
    pub size: [Length; 3],
    #[serde(default)]
    pub facing: Number,
}

impl Solid {
    pub fn size(&self) -> Vec3 {
        Vec3::from(self.size.map(|length| length.0))
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Cylinder {
    pub at: Place,
    pub radius: Length,
    pub height: Length,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MeshFile {
    pub file: String,
    pub at: Option<Place>,
    #[serde(default)]
    pub facing: Number,
    pub scale: Option<Length>,
    #[serde(default)]
    pub y_up: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Spawn {
    pub at: Place,
    #[serde(default)]
    pub facing: Number,
    pub team: Option<Team>,
    #[serde(default)]
    pub games: Vec<GameType>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Flag {
    pub at: Place,
    pub team: Option<Team>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Point {
    pub at: Place,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Hill {
    pub at: Place,
    pub radius: Length,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Teleporter {
    pub from: Place,
    pub to: Place,
    #[serde(default)]
    pub turn: Number,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Item {
    pub tag: String,
    pub at: Place,
    #[serde(default)]
    pub respawn: u16,
    #[serde(default)]
    pub games: Vec<GameType>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Vehicle {
    pub tag: String,
    pub at: Place,
    #[serde(default)]
    pub facing: Number,
    pub team: Option<Team>,
    pub name: Option<String>,
    pub folder: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Object {
    pub class: String,
    pub tag: String,
    pub at: Place,
    #[serde(default)]
    pub facing: Number,
    pub name: Option<String>,
    pub folder: Option<String>,
    pub placed: Option<bool>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Primitive {
    #[serde(default)]
    pub shape: PrimitiveShape,
    pub at: Place,
    pub size: Option<[Length; 3]>,
    #[serde(default)]
    pub rotation: [Number; 3],
    pub scale: Option<[Length; 3]>,
    pub name: Option<String>,
    pub folder: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum PrimitiveShape {
    #[default]
    #[serde(alias = "cube")]
    Cuboid,
    Sphere,
    /// These two stand along z.
    Cylinder,
    Cone,
}
