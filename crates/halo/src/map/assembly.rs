//! A map source put together with its parts: where each entry is, and the geometry that they make.

use std::f32::consts::FRAC_PI_2;
use std::rc::Rc;

use glam::{Affine3A, Quat, Vec3};
use toml::Spanned;

use super::ground::{Flat, HeightGrid};
use super::parts::{self, Placed};
use super::source::{Number, Place, Source};
use super::{MapError, Mesh, ReadFile};
use crate::text;

/// How far a shape that is put on the ground reaches into it, to leave no gap on a slope.
const FOOTING: f32 = 2.0;

/// A source with all its parts, and the ground that they stand on.
pub struct Assembly {
    parts: Vec<Rc<Placed>>,
    ground: Option<HeightGrid>,
}

/// One entry of one part.
pub struct Entry<'a, T> {
    assembly: &'a Assembly,
    pub part: &'a Placed,
    spanned: &'a Spanned<T>,
}

impl<T> std::ops::Deref for Entry<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.spanned.get_ref()
    }
}

impl<T> Entry<'_, T> {
    pub fn position(&self, place: Place) -> Result<Vec3, MapError> {
        self.part
            .position(place, |point| self.assembly.ground.as_ref()?.height_at(point))
            .ok_or_else(|| self.error("there is no [ground] at this place: give it as [x, y, z]"))
    }

    pub fn error(&self, cause: impl Into<String>) -> MapError {
        self.part.error(self.spanned, cause)
    }

    fn frame(&self, place: Place, facing: Number) -> Result<Affine3A, MapError> {
        let rotation = Quat::from_rotation_z(self.part.yaw(facing));
        Ok(Affine3A::from_rotation_translation(rotation, self.position(place)?))
    }
}

impl Assembly {
    /// Reads the source `file` and the parts that it places, and lays the ground.
    pub fn read(file: &str, read: ReadFile) -> Result<Self, MapError> {
        let mut assembly = Self { parts: parts::read_all(file, read)?, ground: None };
        assembly.lay_ground()?;
        Ok(assembly)
    }

    /// Every part's entries of one kind, in order.
    pub fn entries<'a, T: 'a>(
        &'a self,
        kind: fn(&Source) -> &Vec<Spanned<T>>,
    ) -> impl Iterator<Item = Entry<'a, T>> {
        self.parts.iter().flat_map(move |part| {
            kind(&part.source).iter().map(move |spanned| Entry { assembly: self, part, spanned })
        })
    }

    pub fn map(&self) -> &Placed {
        &self.parts[0]
    }

    fn lay_ground(&mut self) -> Result<(), MapError> {
        let Some(ground) = &self.map().source.ground else { return Ok(()) };
        let flats = self.entries(|source| &source.flat).map(|flat| {
            let cause = "a flat shapes the ground, so it and the parts around it need [x, y, z]";
            let z = flat.part.fixed_z(flat.at).ok_or_else(|| flat.error(cause))?;
            Ok(Flat { center: flat.part.xy(flat.at).extend(z), radius: flat.radius.0 })
        });
        let grid = HeightGrid::new(ground.get_ref(), &flats.collect::<Result<Vec<_>, _>>()?);
        self.ground = Some(grid.map_err(|cause| self.map().error(ground, cause))?);
        Ok(())
    }

    pub fn mesh(&self, read: ReadFile) -> Result<Mesh, MapError> {
        let bottom = |place: Place| if place.z.is_some() { 0.0 } else { -FOOTING };
        let mut mesh = Mesh::default();
        if let Some(ground) = &self.ground {
            ground.add_to(&mut mesh);
        }
        for solid in self.entries(|source| &source.boxes) {
            let frame = solid.frame(solid.at, solid.facing)?;
            mesh.add_block(solid.size(), solid.size().z, bottom(solid.at), frame);
        }
        for ramp in self.entries(|source| &source.ramp) {
            mesh.add_block(ramp.size(), 0.0, bottom(ramp.at), ramp.frame(ramp.at, ramp.facing)?);
        }
        for cylinder in self.entries(|source| &source.cylinder) {
            let frame = cylinder.frame(cylinder.at, Number(0.0))?;
            mesh.add_cylinder(cylinder.radius.0, cylinder.height.0, bottom(cylinder.at), frame);
        }
        for model in self.entries(|source| &source.mesh) {
            let origin = Place { z: Some(0.0), ..Place::default() };
            let frame = model.frame(model.at.unwrap_or(origin), model.facing)?
                * Affine3A::from_rotation_x(if model.y_up { FRAC_PI_2 } else { 0.0 })
                * Affine3A::from_scale(Vec3::splat(model.scale.map_or(1.0, |scale| scale.0)));
            let file = model.part.sibling(&model.file);
            read(&file)
                .map_err(|error| error.to_string())
                .and_then(|bytes| mesh.add_obj(&text::decode_file(&bytes), frame))
                .map_err(|cause| model.error(format!("cannot read {file}: {cause}")))?;
        }
        if mesh.triangles.is_empty() {
            let cause = "the map has nothing to stand on: add [ground], a [[box]] or a [[mesh]]";
            return Err(self.map().general_error(cause));
        }
        Ok(mesh)
    }
}
