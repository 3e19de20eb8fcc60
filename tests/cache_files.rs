//! Halo's own `.map` files, made for these tests from the stand-ins.

use std::io::Cursor;
use std::process::Command;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sappsim_halo::layout::cache::{collision_bsp, edge};
use sappsim_halo::layout::tag::{entry, header, netgame_flag, scenario, spawn};
use sappsim_halo::map::Map;
use sappsim_halo::memory::Field;
use sappsim_halo::tags::{Block, SPACE};
use sappsim_halo::{Address, Edition, TagClass};
use serde_json::json;

use crate::cache_writer::CacheFile;
use crate::stand_ins::compile;
use crate::support::{Folder, REPOSITORY, on};

fn cache_file(name: &str) -> CacheFile {
    CacheFile::new(compile(name, Edition::Ce))
}

fn refusal(file: &[u8]) -> String {
    Map::from_cache("bad.map", file).err().unwrap().to_string()
}

#[test]
fn a_cache_file_plays_exactly_as_its_source_does() {
    for (edition, name) in [(Edition::Ce, "ce"), (Edition::Pc, "pc")] {
        let file = CacheFile::new(compile("dangercanyon", edition)).to_bytes(edition);
        let folder = Folder::with(&[("maps/DangerCanyon.MAP", file)]);
        let play = |map: &str| {
            folder
                .run(&format!("run {map} --edition {name} --bots 6 --seconds 60 -v"))
                .stdout
                .to_lowercase()
        };
        let from_source = play("--map dangercanyon");
        assert!(from_source.contains("event_die"));
        similar_asserts::assert_eq!(play("--map maps/DangerCanyon.MAP"), from_source);
        similar_asserts::assert_eq!(play("--maps maps --map dangercanyon"), from_source);
    }
}

#[test]
fn a_real_map_has_all_its_tags_so_a_missing_one_is_a_true_0() {
    let script = on(
        "GAME_START",
        "print(lookup_tag('mod2', 'x'), read_float(read_dword(lookup_tag('sbsp', [[levels\\test\\wizard\\wizard]]) + 0x14) + 0xC8))",
    );
    let folder = Folder::with(&[
        ("own.map", cache_file("wizard").to_bytes(Edition::Ce)),
        ("a.lua", script.into()),
    ]);
    let ran = folder.run("run a.lua --map own.map --seconds 0");
    assert!(ran.code == 0 && ran.stdout.contains("0\t-24\n"), "{}{}", ran.stdout, ran.stderr);
}

#[test]
fn a_protected_map_plays_by_its_ids() {
    let plain = cache_file("dangercanyon");
    let mut protected = cache_file("dangercanyon");
    for tag in plain.memory.tags().ids().filter_map(|id| plain.memory.tags().entry(id)) {
        protected.memory.set(tag, entry::CLASSES, [TagClass::of(b"prot"); 3]);
        protected.memory.write_bytes(plain.memory.get(tag, entry::PATH), b"?\0");
    }
    let folder = Folder::with(&[
        ("a/x.map", plain.to_bytes(Edition::Ce)),
        ("b/x.map", protected.to_bytes(Edition::Ce)),
    ]);
    let play = |map| folder.run(&format!("run --map {map} --bots 6 --seconds 60 -v")).stdout;
    assert!(play("b/x.map").contains("EVENT_DIE"));
    similar_asserts::assert_eq!(play("b/x.map"), play("a/x.map"));
}

#[test]
fn each_indexed_tag_has_its_own_address_and_every_bsp_is_loaded() {
    let mut file = cache_file("wizard");
    let tags = file.memory.tags();
    let ids: Vec<_> =
        tags.ids().filter(|&id| tags.class(id) == Some(TagClass::BITMAP)).take(2).collect();
    let entries: Vec<_> = ids.iter().map(|&id| tags.entry(id).unwrap()).collect();
    let scenario = tags.scenario().unwrap();
    for tag in entries {
        file.memory.set(tag, entry::EXTERNAL, 1);
        file.memory.set(tag, entry::DATA, Address(7));
    }
    let listed = file.memory.read_bytes(file.memory.get(scenario, scenario::BSPS).first, 0x20);
    let first = scenario + scenario::SIZE;
    file.memory.write_bytes(first, &listed.repeat(2));
    file.memory.set(scenario, scenario::BSPS, Block { count: 2, first });

    let map = Map::from_cache("x.map", &file.to_bytes(Edition::Ce)).unwrap();
    assert_ne!(map.tags.tags().data(ids[0]), map.tags.tags().data(ids[1]));
    assert_eq!(map.later_meshes[0].triangles, map.mesh.triangles);
}

#[test]
fn what_play_does_not_need_is_never_read() {
    let file = cache_file("wizard").to_bytes(Edition::Ce);
    let mut padded = Cursor::new([file.clone(), vec![0; 1 << 20]].concat());
    Map::read_cache("x.map", &mut padded).unwrap();
    assert!(padded.position() <= file.len() as u64);
}

#[test]
fn other_versions_and_truncated_files_are_refused_by_cause() {
    let good = cache_file("wizard").to_bytes(Edition::Ce);
    for (offset, bytes, cause) in [
        (0, &b"RIFF"[..], "bad.map: it is not a Halo cache file"),
        (4, &[5, 0], "version 5, for the Xbox game"),
        (4, &[13, 0], "version 13, for the Master Chief Collection"),
        (0x2C0, b"dehE", "version 6, for the demo"),
        (0x60, &[0], "a campaign or menu map"),
        (0x7FC, &[0], "signature 'foot'"),
    ] {
        let mut file = good.clone();
        file[offset..offset + bytes.len()].copy_from_slice(bytes);
        assert!(refusal(&file).contains(cause), "{}", refusal(&file));
    }
    assert!(refusal(&good[..100]).contains("truncated: 100 bytes"));
    assert!(refusal(&good[..good.len() - 1]).contains("truncated: the tag data ends at byte"));
}

#[test]
fn wild_pointers_and_counts_are_refused_by_cause() {
    let mut file = cache_file("wizard");
    let (memory, tags) = (&file.memory, file.memory.tags());
    let pistol =
        tags.entry(tags.find(TagClass::WEAPON, r"weapons\pistol\pistol").unwrap()).unwrap();
    let first_edge = memory.get(file.collision_bsp(), collision_bsp::EDGES).first;
    let spawns = tags.scenario().unwrap() + scenario::SPAWNS.offset;
    for (address, value, cause) in [
        (SPACE.start + header::COUNT.offset, 4_000_000_000, "it claims 4000000000 tags"),
        (SPACE.start, 0x1234, "the tag array has a wild pointer: 0x1234"),
        (
            SPACE.start + header::SCENARIO.offset,
            0xFFFF,
            "names a scenario tag that it does not have",
        ),
        (pistol + entry::DATA.offset, 0x5000_0000, "(weap) has a wild pointer"),
        (spawns + 4, 0x4180_0000, "the list of player spawns has a wild pointer"),
        (spawns, 0x7FFF_FFFF, "the list of player spawns claims 2147483647"),
        (first_edge + edge::NEXT_EDGES.offset, 9_999_999u32, "collision surface 0 do not close"),
    ] {
        let before: u32 = file.memory.read(address);
        file.memory.write(address, value);
        let message = refusal(&file.to_bytes(Edition::Ce));
        assert!(message.contains(cause), "{message}");
        file.memory.write(address, before);
    }
}

#[test]
fn a_damaged_file_loads_soundly_or_is_refused() {
    let file = cache_file("chillout");
    let good = file.to_bytes(Edition::Ce);
    let tags_start = u32::from_le_bytes(good[0x10..0x14].try_into().unwrap()) as usize;
    let scenario = tags_start + (file.memory.tags().scenario().unwrap().0 - SPACE.start.0) as usize;
    let offsets = prop_oneof![
        0..0x20usize,
        0x800..0xC00usize,
        0x800..tags_start,
        tags_start..tags_start + 0x48,
        scenario + 0x204..scenario + 0x5B0
    ];
    let config = ProptestConfig {
        cases: 100,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    };
    proptest!(config, |(offset in offsets, value: u32)| {
        let mut damaged = good.clone();
        damaged[offset & !3..][..4].copy_from_slice(&value.to_le_bytes());
        match Map::from_cache("x.map", &damaged) {
            Ok(map) => prop_assert!(map.mesh.triangles.iter().flatten().all(|&it| map.mesh.vertices[it as usize].is_finite())),
            Err(error) => prop_assert!(!error.cause.is_empty()),
        }
    });
}

/// `.ci/run` installs the parser and runs this.
#[test]
#[ignore = "needs PyPI's reclaimer: set RECLAIMER_PYTHON to a Python that has it"]
fn reclaimer_reads_what_we_read() {
    for edition in Edition::ALL {
        let file = CacheFile::new(compile("bloodgulch", edition)).to_bytes(edition);
        let folder = Folder::with(&[("bloodgulch.map", &file)]);
        let mut python = Command::new(std::env::var("RECLAIMER_PYTHON").unwrap());
        let output = python
            .arg(format!("{REPOSITORY}/tests/read_with_reclaimer.py"))
            .args(["bloodgulch.map", "read.json"]);
        let output = output.current_dir(folder.0.path()).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let theirs: serde_json::Value =
            serde_json::from_slice(&std::fs::read(folder.0.path().join("read.json")).unwrap())
                .unwrap();

        let map = Map::from_cache("bloodgulch.map", &file).unwrap();
        let (memory, tags) = (&map.tags, map.tags.tags());
        let bits = |address: Address| memory.read::<[u32; 3]>(address);
        let elements =
            |field: Field<Block>, size| memory.get(tags.scenario().unwrap(), field).elements(size);
        let list = |items: &mut dyn Iterator<Item = serde_json::Value>| {
            items.collect::<serde_json::Value>()
        };
        let ours = json!({
            "tags": list(&mut tags.ids().map(|id| json!([id.0, tags.class(id).unwrap().0, tags.path(id)]))),
            "spawns": list(&mut elements(scenario::SPAWNS, spawn::SIZE).map(|it| json!([bits(it), memory.get(it, spawn::TEAM)]))),
            "flags": list(&mut elements(scenario::NETGAME_FLAGS, netgame_flag::SIZE).map(|it| json!([bits(it), memory.get(it, netgame_flag::KIND)]))),
            "vertices": list(&mut map.mesh.vertices.iter().map(|it| json!(it.to_array().map(f32::to_bits)))),
            "triangles": map.mesh.triangles,
            "pistol": { "damage": 25.0, "armor": 1.5, "loaded": 12, "rate": 3.5 },
            "run_speed": 2.25,
            "seats": ["W-driver", "W-passenger", "W-gunner"],
        });
        for (key, value) in ours.as_object().unwrap() {
            assert!(theirs[key] == *value, "{key} differs");
        }
    }
}
