//! The collision mesh, and the shapes that a map source builds it from.

use std::f32::consts::TAU;

use glam::{Affine3A, Vec2, Vec3};

const CYLINDER_SIDES: usize = 12;

/// Triangles wind counter-clockwise, seen from the open side.
#[derive(Clone, Debug, Default)]
pub struct Mesh {
    pub vertices: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
    /// One for each triangle, or none if all are plain.
    pub faces: Vec<Face>,
}

/// What a triangle is made of. The default is plain, solid dirt.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Face {
    /// It stops bodies, and lets shots and sight through.
    pub is_player_clip: bool,
    pub is_ladder: bool,
    /// The piece of glass that it breaks with.
    pub pane: Option<u8>,
    /// An index into a projectile's responses.
    pub material: u8,
}

impl Mesh {
    pub fn face(&self, triangle: usize) -> Face {
        self.faces.get(triangle).copied().unwrap_or_default()
    }

    /// Each triangle's three points.
    pub fn corners(&self) -> impl Iterator<Item = [Vec3; 3]> {
        self.triangles.iter().map(|triangle| triangle.map(|index| self.vertices[index as usize]))
    }

    /// The lowest and highest corner of the box around every vertex.
    pub fn bounds(&self) -> [Vec3; 2] {
        let start = [Vec3::INFINITY, Vec3::NEG_INFINITY];
        self.vertices.iter().fold(start, |[low, high], &vertex| [low.min(vertex), high.max(vertex)])
    }

    /// Adds a convex face.
    pub(super) fn add_polygon(&mut self, corners: impl IntoIterator<Item = Vec3>) {
        let first = self.vertices.len() as u32;
        self.vertices.extend(corners);
        let last = self.vertices.len() as u32 - 1;
        self.triangles.extend((first + 1..last).map(|corner| [first, corner, corner + 1]));
    }

    /// Adds a solid over a convex, counter-clockwise outline, whose z is the top at each corner.
    fn add_prism(&mut self, outline: &[Vec3], bottom: f32, frame: Affine3A) {
        let top = |corner: &Vec3| frame.transform_point3(*corner);
        let base = |corner: &Vec3| frame.transform_point3(corner.with_z(bottom));
        self.add_polygon(outline.iter().map(top));
        self.add_polygon(outline.iter().rev().map(base));
        for (from, to) in outline.iter().zip(outline.iter().cycle().skip(1)) {
            match (from.z > bottom, to.z > bottom) {
                (true, true) => self.add_polygon([base(from), base(to), top(to), top(from)]),
                (true, false) => self.add_polygon([base(from), base(to), top(from)]),
                (false, true) => self.add_polygon([base(from), base(to), top(to)]),
                (false, false) => {}
            }
        }
    }

    /// Adds a box whose top slopes from `near_height` at its back to `size.z` at its front.
    pub(super) fn add_block(&mut self, size: Vec3, near_height: f32, bottom: f32, frame: Affine3A) {
        let half = size / 2.0;
        let outline = [
            Vec3::new(-half.x, -half.y, near_height),
            Vec3::new(half.x, -half.y, size.z),
            Vec3::new(half.x, half.y, size.z),
            Vec3::new(-half.x, half.y, near_height),
        ];
        self.add_prism(&outline, bottom, frame);
    }

    pub(super) fn add_cylinder(&mut self, radius: f32, height: f32, bottom: f32, frame: Affine3A) {
        let outline: [Vec3; CYLINDER_SIDES] = std::array::from_fn(|side| {
            (Vec2::from_angle(side as f32 * TAU / CYLINDER_SIDES as f32) * radius).extend(height)
        });
        self.add_prism(&outline, bottom, frame);
    }

    pub(super) fn add_obj(&mut self, text: &str, frame: Affine3A) -> Result<(), String> {
        let models = load_obj(text).map_err(|error| {
            // The parser does not say where it stopped: find the first line that it cannot take.
            let ends: Vec<_> = text.match_indices('\n').map(|(end, _)| end).collect();
            let line = ends.partition_point(|&end| load_obj(&text[..end]).is_ok()) + 1;
            format!("line {line}: {error}")
        })?;
        if models.iter().all(|model| model.mesh.indices.is_empty()) {
            return Err("it has no faces".into());
        }
        for tobj::Model { mesh, .. } in models {
            if !mesh.positions.iter().all(|value| value.abs() < 1e6) {
                return Err("a vertex is not a number, or is over a million units out".into());
            }
            let first = self.vertices.len() as u32;
            let points = mesh.positions.chunks_exact(3).map(Vec3::from_slice);
            self.vertices.extend(points.map(|point| frame.transform_point3(point)));
            let faces = mesh.indices.chunks_exact(3);
            self.triangles.extend(faces.map(|face| std::array::from_fn(|i| first + face[i])));
        }
        Ok(())
    }
}

fn load_obj(text: &str) -> Result<Vec<tobj::Model>, tobj::LoadError> {
    let options = tobj::LoadOptions {
        triangulate: true,
        ignore_points: true,
        ignore_lines: true,
        ..Default::default()
    };
    let no_materials = |_: &std::path::Path| Ok(Default::default());
    Ok(tobj::load_obj_buf(&mut text.as_bytes(), &options, no_materials)?.0)
}
