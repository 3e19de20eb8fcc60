//! Turns a map source into geometry, and hands its markers to the scenario writer.

use std::f32::consts::FRAC_PI_2;
use std::rc::Rc;

use glam::{Affine3A, Quat, Vec3};
use toml::Spanned;

use super::ground::{Flat, HeightGrid};
use super::parts::{self, Placed};
use super::source::{Number, Place, Source};
use super::{Map, MapError, Mesh, ReadFile, primitives, scenario};
use crate::tags::stock;
use crate::{Edition, text};

/// How far a shape that is put on the ground reaches into it, to leave no gap on a slope.
const FOOTING: f32 = 2.0;

/// A source with all its parts, and the ground that they stand on.
pub struct Site {
    parts: Vec<Rc<Placed>>,
    ground: Option<HeightGrid>,
}

/// One entry of one part.
pub struct Entry<'a, T> {
    site: &'a Site,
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
            .position(place, |point| self.site.ground.as_ref()?.height_at(point))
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

impl Site {
    /// Every part's entries of one kind, in order.
    pub fn entries<'a, T: 'a>(
        &'a self,
        kind: fn(&Source) -> &Vec<Spanned<T>>,
    ) -> impl Iterator<Item = Entry<'a, T>> {
        self.parts.iter().flat_map(move |part| {
            kind(&part.source).iter().map(move |spanned| Entry { site: self, part, spanned })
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

    fn mesh(&self, read: ReadFile) -> Result<Mesh, MapError> {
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

pub fn compile(file: &str, edition: Edition, read: ReadFile) -> Result<Map, MapError> {
    let name = super::name_of(file);
    let mut site = Site { parts: parts::read_all(file, read)?, ground: None };
    site.lay_ground()?;
    let mesh = site.mesh(read)?;

    let source = &site.map().source;
    let level = format!(r"levels\test\{name}\{name}");
    let stock = source.tags.as_ref().map_or("bloodgulch", |tags| tags.get_ref());
    let mut tags = stock::build(&stock.to_ascii_lowercase(), edition, &level).ok_or_else(|| {
        let names = super::stock_names().collect::<Vec<_>>().join(", ");
        let cause = format!("`tags` is '{stock}', not one of the stock maps: {names}");
        match &source.tags {
            Some(at) => site.map().error(at, cause),
            None => site.map().general_error(cause),
        }
    })?;
    let object_paths = scenario::write(&site, &mesh, &level, &mut tags)?;
    Ok(Map {
        name,
        tags: tags.memory,
        mesh,
        is_stand_in: source.stand_in,
        has_all_tags: false,
        is_protected: false,
        primitives: primitives::resolve(&site, &object_paths)?,
        object_paths,
        clear_color: source.clear_color.map(|color| color.map(|channel| channel.0)),
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const FLOOR: &str = "[ground]\nmin = [-9, -9]\nmax = [9, 9]\n[[spawn]]\nat = [0, 0]\n";

    fn compile_with(map: &str, other: &str) -> Result<Map, MapError> {
        compile("yard.toml", Edition::Ce, &|path| match path {
            "yard.toml" => Ok(map.into()),
            "other" => Ok(other.into()),
            _ => Err(std::io::ErrorKind::NotFound.into()),
        })
    }

    #[test]
    fn errors_name_the_file_line_and_cause() {
        let cases = [
            ("[[box]]\nat = [0]\nsize = [1, 1, 1]", "", "yard.toml:7: a place is [x, y] or"),
            ("[[box]]\nat = [0, 0]\nsize = [1, 0, 1]", "", "yard.toml:8: 0 is not above zero"),
            ("[[ball]]\nat = [nan, 0]", "", "yard.toml:7: NaN is not within"),
            ("[[ball]]\nat = [50, 0]", "", "yard.toml:6: there is no [ground] at this place"),
            ("[[bal]]\nat = [0, 0]", "", "yard.toml:6: unknown field `bal`"),
            (
                "[[item]]\nat = [0, 0]\ntag = 'x'",
                "",
                "yard.toml:6: there is no weapon or equipment",
            ),
            (
                "[[primitive]]\nat = [0, 0]\nfolder = 'A'",
                "",
                "yard.toml:6: what lies in a `folder` needs",
            ),
            (
                "[[primitive]]\nat = [0, 0]\nname = 'a'\n[[primitive]]\nat = [0, 0]\nname = 'A'",
                "",
                "yard.toml:9: the map has an object /A already",
            ),
            ("[[flag]]\nat = [0, 0]", "", "yard.toml:6: a flag needs a `team`"),
            ("[[part]]\nat = [0, 0]\nfile = 'other'", "\nformat = 2", "other:2: this is format 2"),
            (
                "[[part]]\nat = [0, 0]\nfile = 'other'",
                "[[part]]\nat = [0, 0]\nfile = 'other'",
                "other:1: parts nest",
            ),
            (
                "[[mesh]]\nfile = 'other'",
                "v 0 0 0\nv 0 x 0\n",
                "yard.toml:6: cannot read other: line 2",
            ),
        ];
        for (addition, other, expected) in cases {
            let error =
                compile_with(&format!("{FLOOR}{addition}"), other).err().unwrap().to_string();
            assert!(error.starts_with(expected), "{error}");
        }
    }

    #[test]
    fn a_part_is_turned_and_moved() {
        let map =
            "[[spawn]]\nat = [0, 0, 0]\n[[part]]\nfile = 'other'\nat = [10, 0, 5]\nfacing = 90";
        let map = compile_with(map, "[[box]]\nat = [2, 0, 1]\nsize = [2, 4, 3]").unwrap();
        let [low, high] = map.mesh.bounds();
        assert!(low.abs_diff_eq(Vec3::new(8.0, 1.0, 6.0), 1e-4), "{low}");
        assert!(high.abs_diff_eq(Vec3::new(12.0, 3.0, 9.0), 1e-4), "{high}");
    }

    #[test]
    fn an_obj_quad_becomes_two_triangles_with_z_up() {
        let map = "[[spawn]]\nat = [0, 0, 0]\n[[mesh]]\nfile = 'other'\ny_up = true\nscale = 2";
        let quad = "mtllib absent.mtl\nv 0 1 0\nv 1 1 0\nv 1 1 -1\nv 0 1 -1\nf 1 2 3 4\n";
        let mesh = compile_with(map, quad).unwrap().mesh;
        assert_eq!(mesh.triangles.len(), 2);
        assert!(mesh.bounds()[1].abs_diff_eq(Vec3::splat(2.0), 1e-4));
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 64, ..crate::seeded_cases() })]

        #[test]
        fn a_damaged_source_compiles_soundly_or_is_refused(at in 0usize..90, junk in "[ -~\n]{0,3}") {
            let mut source = format!("{FLOOR}[[ramp]]\nat = [1, 1]\nsize = [3, 1, 1]\n");
            source.replace_range(at..at + 1, &junk);
            match compile_with(&source, "") {
                Ok(map) => prop_assert!(map.mesh.vertices.iter().all(|vertex| vertex.is_finite())),
                Err(error) => prop_assert!(error.file == "yard.toml" && !error.cause.is_empty()),
            }
        }
    }
}
