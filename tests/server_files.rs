//! A server's folder under `run`, `test` and `check`.

use sappsim_halo::Edition;
use sappsim_halo::variant::Variant;

use crate::support::{Folder, on, utf16};

const ECONOMY_SPEC: &str = "it('sells grenades', function()
  local server = sim.server{ variant = 'slayer' }
  local ada, bob = server:join('Ada'), server:join('Bob')
  ada:kill(bob)
  ada:chat('/buynades')
  assert.same({ 'Ada has 4 frag-grenades and 4 plasma.' }, server:command('nades 1'))
  ada:chat('/buynades')
  assert.same({ '+50 (150)', 'Nades maxed (50)', 'Insufficient funds (50)' }, ada:messages())
  assert.same({}, server:findings())
end)";

#[test]
fn an_economy_like_the_manuals_works_in_every_encoding() {
    let init = "var_add money 4\nmsg_prefix “”";
    let events = "event_join ‘var_set money 100 $n’\n\
        event_score ‘var_set money +50 $n; say $n “+50 ($money)”’\n\n\
        event_custom $ename=buynades $money<100 ‘say $n “Insufficient funds ($money)”’ \n\
        event_custom $ename=buynades $money>=100 ‘var_set money -100 $n; nades $n 4; say $n “Nades maxed ($money)”’";
    let encodings: [fn(&str) -> Vec<u8>; 6] = [
        utf16,
        |text| utf16(text)[2..].into(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.into(),
        |text| format!("\u{FEFF}{}\u{1A}", text.replace('\n', "\r")).into(),
        |text| sappsim_halo::text::to_ansi(text).into(),
    ];
    for encode in encodings {
        let folder = Folder::with(&[
            ("SAPP/Init.txt", encode(init)),
            ("SAPP/EVENTS.TXT", encode(events)),
            ("SAPP/commands.txt", encode("buynades ‘cevent buynades $n’ -1")),
            ("economy_spec.lua", ECONOMY_SPEC.into()),
        ]);
        let ran = folder.run("test");
        assert_eq!(ran.code, 0, "{}{}", ran.stdout, ran.stderr);
        assert_eq!(
            folder.run("check .").stdout.trim(),
            "0 scripts and 3 server files: 3 passed, 0 failed, 0 unsupported"
        );
    }
}

#[test]
fn run_starts_a_server_as_its_files_say_and_leaves_them_alone() {
    let folder = Folder::with(&[
        ("cg/init.txt", "sv_name Mine\r\nsv_rcon_password hush\r\n#sv_name Off\r\nload\r\n".into()),
        (
            "cg/sapp/init.txt",
            "lua_load early\nlua 1\nlua_load mod\nmapcycle_begin\nloc_del x\nmapcycle_del 1".into(),
        ),
        ("cg/sapp/mapcycle.txt", "wizard:king\nputput:ctf".to_owned()),
        (
            "cg/sapp/lua/mod.lua",
            on(
                "GAME_START",
                "cprint(get_var(0, '$svname $map $gt')) execute_command('admin_list', 0, true)",
            ),
        ),
        ("sapp/admins.txt", String::new()),
    ]);
    let expected = "sv_name: Mine\nLoading SAPP...\nStarting threads...\nSearching for Halo functions...\n\
        Patching Halo's code for codecaves...\nLoading commands...\nLoading Lua scripts...\nLoading settings...\n\
        -- Loading SAPP settings --\nLua scripting is disabled!\nLua: enabled\nSuccessfully loaded mod.lua!\n\
        Location 'x' does not exist on this map.\nRemoved ctf on putput.\n-- Loading SAPP settings finished --\n\
        SAPP Version 10.2.1 CE\nSuccessfully loaded sapp.dll!\n[game] New game: king on wizard\nMine wizard king\n";
    assert_eq!(folder.run("run --seconds 1").stdout, expected);
    assert_eq!(folder.run("run --seconds 1 cg/sapp/lua/mod.lua").stdout, expected);
    assert!(folder.run("run --seconds 1 --map longest").stdout.ends_with("Mine longest ctf\n"));
    assert_eq!(folder.read("cg/sapp/mapcycle.txt"), b"wizard:king\nputput:ctf");
}

#[test]
fn check_names_each_bad_line_and_blames_no_script_for_them() {
    let folder = Folder::with(&[
        ("srv/sapp/init.txt", "lua_load mod\nlua 1\nlua_load absent\nafk_kik 5\nantispam 9\nvar_add gold 4\nsetcmd k boot".into()),
        (
            "srv/sapp/events.txt",
            "-- fine\nSome heading\nevent_jion 'k $n'\nevent_join $lvl 'k $n'\nevent_join say $n hi\n\
             event_join $gold>1 $glod<2 'boot $n;hello;hp'\nevent_join 'ai_place x'\nevent_end"
                .into(),
        ),
        ("srv/sapp/commands.txt", "hello 'say $n hi' -1\nbad 'k 1' 9".into()),
        ("srv/sapp/mapcycle.txt", "wizard:ctf:0:many\nwizzard:ctf\nwizard:ctf:0:16".into()),
        ("srv/sapp/admins.txt", "what is this".into()),
        ("srv/sapp/lua/mod.lua", on("JOIN", "say(id, 'hi')")),
    ]);
    let ran = folder.run("check srv --variant ctf --effort 0 --format json");
    let (document, mut found) = (ran.json(), Vec::new());
    for report in document["scripts"].as_array().unwrap() {
        let findings = report["findings"].as_array().unwrap().iter();
        let findings: Vec<_> =
            findings.map(|it| format!("{} {}", it["line"], it["kind"].as_str().unwrap())).collect();
        let name = report["path"].as_str().unwrap().rsplit(['/', '\\']).next().unwrap();
        found.push(format!(
            "{name} {}: {}",
            report["verdict"].as_str().unwrap(),
            findings.join(", ")
        ));
    }
    let expected = [
        "init.txt fail: 1 load, 3 missing-file, 4 unknown-command, 5 bad-command",
        "mapcycle.txt fail: 1 syntax, 2 unknown-map",
        "events.txt fail: 3 syntax, 5 syntax, 8 syntax, 7 unsupported-command, 2 bad-line, 6 bad-command, 6 unknown-variable",
        "commands.txt fail: 2 syntax",
        "admins.txt pass: 1 bad-line",
        "mod.lua pass: ",
    ];
    assert_eq!((ran.code, found), (1, expected.map(String::from).into()));
}

#[test]
fn variants_are_found_in_savegames_by_the_name_inside() {
    let mut variant = Variant::named("team_race").unwrap().to_bytes(Edition::Pc);
    variant[..48].fill(0);
    variant[..12].copy_from_slice(&utf16("My Own")[2..]);
    variant.extend((!crc32fast::hash(&variant)).to_le_bytes());
    let folder = Folder::with(&[
        ("savegames/other name/BLAM.LST", variant),
        ("savegames/broken/blam.lst", vec![1; 0x2000]),
        ("init.txt", b"load\nsv_map wizard \"my own\"".into()),
    ]);
    assert!(folder.run("run --seconds 0").stdout.ends_with("[game] New game: My Own on wizard\n"));
}

#[test]
fn new_files_go_where_sapp_puts_them_and_old_ones_stay_where_they_are() {
    let folder = Folder::with(&[("cg/sapp/init.txt", "files"), ("cg/sapp/users.txt", "")]);
    let shown = folder.run("run --seconds 0").stdout.replace('\\', "/");
    for path in [
        "sapp/admins.txt",
        "sapp/ipbans.txt",
        "sapp/locations.txt",
        "cg/sapp/users.txt",
        "cg/sapp/alias.txt",
    ] {
        assert!(shown.lines().any(|line| line == path), "{path}: {shown}");
    }
}

#[test]
fn a_servers_own_maps_are_listed_and_a_broken_stock_one_is_stood_in_for() {
    let source = include_str!("cases/fidelity/own_maps_folder/maps/pit.toml");
    let folder = Folder::with(&[
        ("sapp/init.txt", "sv_maplist\nv1"),
        ("maps/pit.toml", source),
        ("maps/UI.map", ""),
        ("maps/bloodgulch.map", "not a map"),
    ]);
    let ran = folder.run("run --seconds 0");
    let all = ran.stdout + &ran.stderr;
    assert!(all.contains("\npit\n") && !all.contains("\nui\n"), "{all}");
    assert!(
        all.contains("the stand-in for bloodgulch, since") && all.contains("older SAPP versions"),
        "{all}"
    );
}

#[test]
fn a_scripts_command_with_no_effect_offline_is_noted() {
    let folder = Folder::with(&[("a.lua", on("JOIN", "execute_command('no_lead 1')"))]);
    assert!(
        folder.run("check a.lua --effort 0").stdout.contains("note: no_lead has no effect offline")
    );
}
