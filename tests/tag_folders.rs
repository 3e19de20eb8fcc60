//! Maps that are loaded from tag files, and what only a real map has.

use crate::support::{Folder, on};
use crate::tag_writer::{SCENARIO, keep};

const MAP: &str = "--map tags/levels/keep/keep.scenario";

/// `place` gives each tag file's path, and may change it.
fn folder_with(place: impl Fn(&str, &mut Vec<u8>) -> String, others: &[(&str, &str)]) -> Folder {
    let mut files = keep();
    let names: Vec<_> = files.iter_mut().map(|(name, bytes)| place(name, bytes)).collect();
    let tags = names.iter().zip(files).map(|(name, (_, bytes))| (name.as_str(), bytes));
    let others = others.iter().map(|&(name, text)| (name, text.into()));
    Folder::with(&tags.chain(others).collect::<Vec<_>>())
}

fn folder(others: &[(&str, &str)]) -> Folder {
    folder_with(|name, _| format!("tags/{name}"), others)
}

#[test]
fn a_map_of_tags_is_played_as_its_tags_say() {
    let specs = [
        ("keep_spec.lua", include_str!("keep_spec.lua")),
        ("helpers.lua", include_str!("specs/helpers.lua")),
    ];
    let ran = folder(&specs).run("test");
    assert_eq!(ran.code, 0, "{}{}", ran.stdout, ran.stderr);
}

#[test]
fn missing_tags_are_replaced_with_one_note() {
    let ran = folder(&[]).run(&format!("run {MAP} --seconds 1"));
    let all = ran.stdout + &ran.stderr;
    assert_eq!(all.matches("the tag folders lack: stock tags for").count(), 1, "{all}");
    assert!(all.contains(r"stand-ins for keep\missing.biped"), "{all}");
}

#[test]
fn tags_are_found_in_several_folders_and_in_any_case() {
    let place = |name: &str, _: &mut Vec<u8>| match name.strip_prefix("keep/") {
        Some(rest) => format!("shared/Keep/{}", rest.to_uppercase()),
        None => format!("own/{name}"),
    };
    let script = on(
        "GAME_START",
        r"print('ceiling', read_float(read_dword(lookup_tag('sbsp', [[levels\keep\hall]]) + 0x14) + 0x14), lookup_tag('proj', [[keep\shell]]) ~= 0)",
    );
    let config = format!("maps = ['own/{SCENARIO}']\ntag_folders = ['own', 'shared']");
    let folder = folder_with(place, &[("a.lua", &script), ("own.toml", &config)]);
    for options in [&format!("--map own/{SCENARIO} --tags own --tags shared"), "--config own.toml"]
    {
        let ran = folder.run(&format!("run a.lua --seconds 0 {options}"));
        assert!(ran.stdout.contains("ceiling\t7\ttrue"), "{}{}", ran.stdout, ran.stderr);
    }
    assert!(
        folder
            .run(&format!("run --map own/{SCENARIO}"))
            .stderr
            .contains("name its tag folder with --tags")
    );
}

#[test]
fn a_bad_tag_is_refused_with_its_path_and_the_cause() {
    type Damage = fn(&mut Vec<u8>);
    let cases: [(Damage, &str); 5] = [
        (
            |it| it.truncate(0x200),
            "it is truncated: a field ends at byte 1072, and the file has 512",
        ),
        (|it| it.push(0), "it has 1 bytes more than its fields hold"),
        (|it| it[0x3C] = 0, "it is not a Halo tag file"),
        (
            |it| it[0x24..0x28].copy_from_slice(b"bitm"),
            "it holds a bitm tag, where a vehi tag is needed",
        ),
        (
            |it| *it = b"version https://git-lfs.github.com/spec/v1".into(),
            "it is a Git LFS pointer",
        ),
    ];
    for (damage, cause) in cases {
        let place = |name: &str, bytes: &mut Vec<u8>| {
            if name == "keep/cart.vehicle" {
                damage(bytes);
            }
            format!("tags/{name}")
        };
        let ran = folder_with(place, &[]).run(&format!("run {MAP}"));
        let message = ran.stderr.replace('\\', "/");
        assert!(
            ran.code == 2 && message.contains(&format!("tags/keep/cart.vehicle: {cause}")),
            "{message}"
        );
    }
}

#[test]
fn a_game_that_cannot_be_played_is_no_quiet_pass() {
    let folder = folder(&[("a.lua", &on("JOIN", "say(id, 'Hello')"))]);
    let ran = folder.run("check a.lua --effort 0 --map tags/levels/keep/empty.scenario");
    assert!(
        ran.code == 3 && ran.stdout.contains("nobody can play on empty: it has no spawn points"),
        "{}",
        ran.stdout
    );
    let ran = folder.run(&format!("check a.lua --effort 0 {MAP}"));
    assert!(
        ran.code == 0
            && ran.stdout.contains(
                "warning[unplayable-game]: king cannot be played on keep: it has no hill"
            ),
        "{}",
        ran.stdout
    );
}

#[test]
fn a_tag_of_a_class_that_is_not_read_is_not_said_to_be_missing() {
    let script = on(
        "GAME_START",
        r"lookup_tag('weap', [[keep\absent]]) lookup_tag('bitm', [[keep\absent]])",
    );
    let ran = folder(&[("a.lua", &script)]).run(&format!("run a.lua {MAP} --seconds 0"));
    assert!(
        ran.stderr.contains(r"the tag bitm 'keep\absent' may be in the real map"),
        "{}",
        ran.stderr
    );
    assert!(!ran.stderr.contains(r"the tag weap 'keep\absent' may be"), "{}", ran.stderr);
}
