//! What every stand-in map promises.

use std::path::Path;

use glam::Vec3;
use sappsim_halo::layout::tag::{netgame_flag, scenario, spawn};
use sappsim_halo::map::{self, Map, marker};
use sappsim_halo::{Edition, TagClass};
use sappsim_world::Level;

use crate::support::REPOSITORY;

pub fn compile(name: &str, edition: Edition) -> Map {
    let read = |path: &str| std::fs::read(Path::new(REPOSITORY).join("maps").join(path));
    Map::compile(&format!("{name}.toml"), edition, &read).unwrap()
}

fn flags(map: &Map) -> Vec<Vec3> {
    let all = map
        .tags
        .get(map.tags.tags().scenario().unwrap(), scenario::NETGAME_FLAGS)
        .elements(netgame_flag::SIZE);
    let stands = all.filter(|&flag| map.tags.get(flag, netgame_flag::KIND) == marker::CTF_FLAG);
    stands.map(|flag| map.tags.get(flag, netgame_flag::POSITION)).collect()
}

#[test]
fn blood_gulch_has_its_real_flag_stands_and_5000_triangles() {
    let map = compile("bloodgulch", Edition::Ce);
    assert_eq!(flags(&map), [Vec3::new(95.688, -159.449, -0.1), Vec3::new(40.241, -79.123, -0.1)]);
    assert!(map.mesh.triangles.len() >= 5000);
}

#[test]
fn each_has_slopes_two_levels_and_no_line_of_sight_between_the_flags() {
    assert_eq!(map::stock_names().count(), 19);
    for name in map::stock_names() {
        let level = Level::new(compile(name, Edition::Pc));
        let (map, eye) = (&level.map, Vec3::Z * 0.62);
        assert!(
            map.is_stand_in
                && map
                    .tags
                    .tags()
                    .find(TagClass::SCENARIO, &format!(r"levels\test\{name}\{name}"))
                    .is_some()
        );
        let [red, blue] = flags(map)[..] else { panic!("{name} has not two flags") };
        assert!(!level.is_clear(red + eye, blue + eye), "{name}");
        let roof = level.cast(red + Vec3::Z * 9.0, Vec3::NEG_Z * 9.0).unwrap();
        assert!(
            roof.point.z > red.z + 1.0 && level.is_clear(red + Vec3::Z * 0.01, red + eye),
            "{name}"
        );

        let normal_z = |&[a, b, c]: &[u32; 3]| {
            let corner = |index: u32| map.mesh.vertices[index as usize];
            (corner(b) - corner(a)).cross(corner(c) - corner(a)).normalize().z
        };
        assert!(
            map.mesh.triangles.iter().map(normal_z).filter(|z| (0.72..0.999).contains(z)).count()
                > 100,
            "{name}"
        );

        for point in map
            .tags
            .get(map.tags.tags().scenario().unwrap(), scenario::SPAWNS)
            .elements(spawn::SIZE)
        {
            let position = map.tags.get(point, spawn::POSITION);
            let floor = level.cast(position + eye, Vec3::NEG_Z).unwrap();
            assert!(
                (floor.point.z - position.z).abs() < 0.01 && !floor.is_behind,
                "{name}: {position}"
            );
        }
    }
}
