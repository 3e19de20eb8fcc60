//! Turns a map source into a map: its geometry, the stock tags and a scenario.

use super::assembly::Assembly;
use super::{Map, MapError, ReadFile, primitives, scenario};
use crate::Edition;
use crate::tags::stock;

pub fn compile(file: &str, edition: Edition, read: ReadFile) -> Result<Map, MapError> {
    let name = super::name_of(file);
    let assembly = Assembly::read(file, read)?;
    let mesh = assembly.mesh(read)?;

    let source = &assembly.map().source;
    let level = format!(r"levels\test\{name}\{name}");
    let stock = source.tags.as_ref().map_or("bloodgulch", |tags| tags.get_ref());
    let mut tags = stock::build(&stock.to_ascii_lowercase(), edition, &level).ok_or_else(|| {
        let names = super::stock_names().collect::<Vec<_>>().join(", ");
        let cause = format!("`tags` is '{stock}', not one of the stock maps: {names}");
        match &source.tags {
            Some(at) => assembly.map().error(at, cause),
            None => assembly.map().general_error(cause),
        }
    })?;
    let object_paths = scenario::write(&assembly, &mesh, &level, &mut tags)?;
    Ok(Map {
        name,
        tags: tags.memory,
        mesh,
        is_stand_in: source.stand_in,
        primitives: primitives::resolve(&assembly, &object_paths)?,
        object_paths,
        clear_color: source.clear_color.map(|color| color.map(|channel| channel.0)),
        ..Map::default()
    })
}

#[cfg(test)]
mod tests {
    use glam::Vec3;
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
