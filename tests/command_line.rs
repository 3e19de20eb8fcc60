//! Exit codes, bad input, `run`, and repeatability.

use crate::support::{Folder, on};

#[test]
fn exit_codes_tell_the_outcome() {
    let folder = Folder::with(&[
        ("good.lua", on("JOIN", "get_var(id, 'warns')")),
        ("bad.lua", on("JOIN", "error('no')")),
        ("gap.lua", on("JOIN", "os.execute('dir')")),
    ]);
    for (scripts, code) in [("good.lua", 0), ("good.lua gap.lua", 3), ("gap.lua bad.lua", 1)] {
        for command in ["check", "run"] {
            assert_eq!(
                folder.run(&format!("{command} {scripts} --variant ctf --bots 1 --seconds 1")).code,
                code,
                "{command} {scripts}"
            );
        }
    }
}

#[test]
fn bad_input_is_named_and_exits_with_2() {
    let folder = Folder::with(&[
        ("a.lua", "return 1"),
        ("bad.toml", "[[box]]\nat = 5"),
        ("blam.lst", "short"),
    ]);
    for (arguments, message) in [
        ("check absent.lua", "cannot read absent.lua"),
        ("check .", "no script to check"),
        ("test", "no spec to run"),
        ("run absent.lua", "cannot read absent.lua"),
        ("run --root absent", "cannot read absent"),
        ("run --map bloodglch", "there is no map 'bloodglch' (did you mean 'bloodgulch'?)"),
        ("run --map bad.toml", "bad.toml:2: this has to be a list in square brackets, not 5"),
        ("run --variant blam.lst", "blam.lst is not a game variant: it is 5 bytes long"),
        ("run --variant slayr", "did you mean 'slayer'"),
        ("run --bots 17", "17 is not in 0..=16"),
        ("run --seconds NaN", "give a number of seconds"),
        ("check a.lua --shard 3/2", "write it like 2/4"),
    ] {
        let ran = folder.run(arguments);
        assert!(ran.code == 2 && ran.stderr.contains(message), "{arguments}: {}", ran.stderr);
    }
}

#[test]
fn one_seed_gives_the_same_bytes_in_two_processes() {
    let body = "local t = {} for i = 1, 40 do t['key' .. i] = i end for k in pairs(t) do io.write(k, ' ') end \
                print(math.random(), rand(), os.time(), os.clock(), t, get_var(id, '$x $rand'))";
    let folder = Folder::with(&[("a.lua", on("SPAWN", body))]);
    let output = |seed| {
        folder
            .run(&format!(
                "run a.lua --map wizard --variant slayer --bots 6 --seconds 30 -v --seed {seed}"
            ))
            .stdout
    };
    assert!(output(5).contains("was killed by"));
    assert_eq!(output(5), output(5));
    assert_ne!(output(5), output(6));
}

#[test]
fn the_order_of_string_keys_does_not_depend_on_earlier_strings() {
    let output = |earlier: u32| {
        let body = format!(
            "local kept, t = {{}}, {{}} for i = 1, {earlier} do kept[i] = 'other' .. i end \
             for i = 1, 40 do t['key' .. i] = i end for k in pairs(t) do print(k) end"
        );
        Folder::with(&[("a.lua", on("GAME_START", &body))]).run("run a.lua --seconds 1").stdout
    };
    assert!(output(0).contains("key40"));
    assert_eq!(output(0), output(21));
}

#[test]
fn run_prints_the_console_and_goes_on_to_the_next_game() {
    let script = on("GAME_START", "cprint('caf\u{E9} \\27[2J', 12) execute_command('sv_map_next')");
    let folder = Folder::with(&[("a.lua", script)]);
    assert_eq!(
        folder.run("run a.lua --seconds 30").stdout.matches("caf\u{E9} \\u{1b}[2J\n").count(),
        2
    );
    let json = folder.run("run a.lua --seconds 0 --format json").stdout;
    let records: Vec<serde_json::Value> =
        json.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(records.contains(&serde_json::json!({"tick": 0, "type": "console", "text": "caf\u{E9} \u{1B}[2J", "color": 12})));
}

#[test]
fn scripts_leave_the_disk_as_it_was() {
    let body = "io.open('kept.txt', 'w'):write('lost') io.open('new.txt', 'w') os.remove('a.lua') print('done') os.execute('echo > shell.txt')";
    let folder = Folder::with(&[("a.lua", on("GAME_START", body)), ("kept.txt", "kept".into())]);
    assert!(folder.run("run a.lua --seconds 0").stdout.contains("\ndone\n"));
    assert_eq!(folder.0.path().read_dir().unwrap().count(), 2);
    assert_eq!(std::fs::read(folder.0.path().join("kept.txt")).unwrap(), b"kept");
}

#[test]
fn a_script_is_bytes_and_utf16_is_named() {
    let ansi = [
        on("GAME_START", "print(#'").lines().take(2).collect::<Vec<_>>().join("\r\n").as_bytes(),
        b"\xE9', '\xE9') end OnScriptLoad = Handle",
    ]
    .concat();
    let utf16: Vec<u8> =
        "\u{FEFF}api_version = '1.12.0.0'".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let folder = Folder::with(&[("ansi.lua", ansi), ("wide.lua", utf16)]);
    assert!(folder.run("run ansi.lua --seconds 0").stdout.starts_with("1\t\u{E9}\n"));
    assert!(folder.run("check wide.lua").stdout.contains("saved as UTF-16"));
}

#[test]
fn shards_divide_the_files() {
    let folder = Folder::with(
        &["a_spec.lua", "b_spec.lua", "c_spec.lua"].map(|name| (name, "it('x', function() end)")),
    );
    let passed =
        |shard| folder.run(&format!("test --format json --shard {shard}")).json()["passed"].clone();
    assert_eq!([passed("1/2"), passed("2/2")], [2, 1]);
}

#[test]
fn own_maps_come_before_the_stand_ins() {
    let map = "spawn = [{ at = [1, 2, 3] }]\nbox = [{ at = [0, 0, 2], size = [9, 9, 1] }]";
    let folder = Folder::with(&[
        ("maps/Wizard.toml", map.to_owned()),
        ("a.lua", on("SPAWN", "print(get_var(id, '$map $x $y $z'))")),
    ]);
    let ran = folder.run("run a.lua --maps maps --map wizard --bots 1 --seconds 0");
    assert!(ran.stdout.contains("Wizard 1.00 2.00 3.00"), "{}", ran.stdout);
}

#[test]
fn a_path_with_no_command_is_checked() {
    let folder =
        Folder::with(&[("bad.lua", on("JOIN", "error('no')")), ("test/a.lua", String::new())]);
    assert!(folder.run("bad.lua").stdout.starts_with("FAIL bad.lua"));
    assert!(folder.run("test").stderr.contains("no spec to run"));
    assert!(folder.run("absent.lua").stderr.contains("unrecognized subcommand"));
}
