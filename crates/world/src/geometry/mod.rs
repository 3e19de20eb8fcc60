//! The shapes that stop bodies and shots, and the questions that can be asked of them.

mod grid;
mod props;
mod solids;
mod structure;
mod triangles;

use glam::Vec3;
use parry3d::query::Ray;
use sappsim_halo::map::Face;

pub(crate) use props::{Prop, Props};
pub use solids::{Solid, degrees_of, rotation_of};
pub(crate) use structure::Structure;
pub(crate) use triangles::Triangles;

/// Longer than any map.
pub const FAR: f32 = 20_000.0;

/// Where a ray meets the map.
#[derive(Clone, Copy, Debug)]
pub struct Surface {
    /// In lengths of the ray's vector.
    pub time: f32,
    pub point: Vec3,
    /// Points back towards the ray's origin.
    pub normal: Vec3,
    /// Whether the ray came from the solid side.
    pub is_behind: bool,
    pub face: Face,
}

/// Whose ray it is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Caster {
    /// Player clip stops it too.
    Body,
    /// A shot, or a line of sight.
    Shot,
    /// Like a shot, but parry always answers.
    Script,
}

/// Which faces count.
#[derive(Clone, Copy)]
pub(crate) struct Filter<'a> {
    pub caster: Caster,
    pub broken_panes: &'a [u8],
}

impl Filter<'_> {
    /// For a map on which no glass has been broken.
    pub fn of(caster: Caster) -> Self {
        Self { caster, broken_panes: &[] }
    }

    #[inline]
    pub fn is_stopped_by(self, face: Face) -> bool {
        (self.caster == Caster::Body || !face.is_player_clip)
            && face.pane.is_none_or(|pane| !self.broken_panes.contains(&pane))
    }
}

/// A box along the axes, in which to look for faces that are too steep to stand on.
#[derive(Clone, Copy)]
pub(crate) struct WallSearch {
    pub center: Vec3,
    pub half_size: Vec3,
    /// The z of the normal of the steepest face that is no wall.
    pub min_ground_z: f32,
}

/// A triangle where it stands in the world.
#[derive(Clone, Copy)]
pub(crate) struct Wall {
    pub corners: [Vec3; 3],
    /// Points to the open side.
    pub normal: Vec3,
    pub face: Face,
}

impl WallSearch {
    pub fn low(self) -> Vec3 {
        self.center - self.half_size
    }

    pub fn high(self) -> Vec3 {
        self.center + self.half_size
    }

    /// Whether the triangle is steep, and its plane goes through the box.
    #[inline]
    pub fn finds(self, wall: &Wall) -> bool {
        wall.normal.z < self.min_ground_z
            && wall.distance_to(self.center).abs() <= wall.normal.abs().dot(self.half_size)
    }
}

impl Wall {
    pub fn new(corners: [Vec3; 3], face: Face) -> Self {
        Self { corners, normal: normal_of(corners), face }
    }

    /// From its plane. It is negative on the solid side.
    #[inline]
    pub fn distance_to(&self, point: Vec3) -> f32 {
        self.normal.dot(point - self.corners[0])
    }
}

fn normal_of([a, b, c]: [Vec3; 3]) -> Vec3 {
    (b - a).cross(c - a).normalize_or(Vec3::Z)
}

/// The ray, unless it has no length or is not made of finite numbers.
#[inline]
pub(crate) fn valid_ray(origin: Vec3, vector: Vec3) -> Option<Ray> {
    let is_valid = origin.is_finite() && vector.is_finite() && vector != Vec3::ZERO;
    is_valid.then(|| Ray::new(origin, vector))
}
