//! `serve`: its console, SAPP's files, the query port and the remote console, on loopback.

use std::io::Write;
use std::time::Duration;

use serde_json::{Value, json};

use crate::served::{HASH, Served};
use crate::support::{Folder, on, utf16};

fn remote_folder() -> Folder {
    Folder::with(&[
        ("sapp/init.txt", b"remote_console 1".to_vec()),
        ("sapp/admins.txt", utf16(&format!("low:{HASH}:2\ntop:{HASH}:4"))),
    ])
}

#[test]
fn the_console_works_from_a_pipe_and_serving_outlasts_it() {
    let folder = Folder::with(&[("sapp/init.txt", "")]);
    let mut served = Served::start(&folder);
    served.command("sv_map wizard slayer\r\nsim_join Ada");
    drop(served.child.stdin.take());
    assert!(served.query(br"\query").contains(
        r"\mapname\wizard\dedicated\1\gamemode\openplaying\game_classic\0\numplayers\1\"
    ));
}

#[test]
fn quit_unloads_the_scripts_and_their_files_are_saved_under_the_root() {
    let script = on(
        "JOIN",
        "os.rename('old.txt', 'sapp/Moved.txt') assert(not io.open('../beyond the root.txt', 'w'))",
    ) + " function OnScriptUnload() io.open('Last Words.txt', 'w'):write('bye\\n') end";
    let folder = Folder::with(&[
        ("sapp/init.txt", "lua 1\nlua_load mod"),
        ("sapp/lua/mod.lua", &script),
        ("old.txt", "old"),
    ]);
    let mut served = Served::start(&folder);
    writeln!(served.child.stdin.as_mut().unwrap(), "sim_join Ada\nquit").unwrap();
    served.await_line("stopped after");
    assert_eq!(served.child.wait().unwrap().code(), Some(0));
    assert_eq!(
        (folder.read("Last Words.txt"), folder.read("sapp/Moved.txt")),
        (b"bye\r\n".into(), b"old".into())
    );
    assert!(
        !folder.0.path().join("old.txt").exists()
            && !folder.0.path().join("../beyond the root.txt").exists()
    );
}

#[cfg(unix)]
#[test]
fn ctrl_c_is_a_clean_exit_even_with_console_input_off() {
    let folder = Folder::with(&[("sapp/init.txt", "console_input 0")]);
    let mut served = Served::start(&folder);
    writeln!(served.child.stdin.as_mut().unwrap(), "quit").unwrap();
    served.await_line("console_input is off");
    served.signal("INT");
    served.await_line("stopped after");
    assert_eq!(served.child.wait().unwrap().code(), Some(0));
}

#[test]
fn a_port_that_is_taken_is_named() {
    let folder = Folder::with(&[("init.txt", "load")]);
    let served = Served::start(&folder);
    let ran = folder.run(&format!("serve --port {}", served.address.rsplit(':').next().unwrap()));
    assert_eq!(
        (ran.code, ran.stderr.contains(&format!("cannot listen on {}", served.address))),
        (2, true)
    );
}

#[test]
fn files_are_saved_as_they_were_found() {
    let folder = Folder::with(&[
        ("SAPP/MapCycle.txt", b"# caf\xE9\nwizard:ctf\nnonsense".to_vec()),
        ("SAPP/events.txt", utf16("-- notes\nevent_end 'a'\nevent_end  ‘b’")),
        ("SAPP/locations.txt", b"\xFF\xFEa\0\x00\xD8b".to_vec()),
    ]);
    let mut served = Served::start(&folder);
    served.command(
        "mapcycle_add putput king\neventdel 0\nadmin_add_manually Zoë secret 1\nloc_add x 1 2 3",
    );
    assert_eq!(
        folder.read("SAPP/MapCycle.txt"),
        b"# caf\xE9\nwizard:ctf\nnonsense\nputput:king:0:16\n"
    );
    assert_eq!(folder.read("SAPP/events.txt"), utf16("-- notes\nevent_end  ‘b’"));
    assert_eq!(folder.read("SAPP/admins.txt"), utf16(&format!("Zoë:{HASH}:1\n")));
    assert_eq!(folder.read("SAPP/locations.txt"), b"\xFF\xFEa\0\x00\xD8b");
}

#[test]
fn a_file_is_whole_at_every_moment_and_after_a_kill() {
    let old = utf16(&"-- a remark that makes saving take a while\n".repeat(5000));
    let folder = Folder::with(&[("sapp/locations.txt", &old)]);
    let new = [&old[..], &utf16("bloodgulch:x:1.00 2.00 3.00\n")[2..]].concat();
    let mut served = Served::start(&folder);
    write!(served.child.stdin.as_mut().unwrap(), "{}", "loc_add x 1 2 3\nloc_del x\n".repeat(1000))
        .unwrap();
    let (mut last, mut changes) = (old.clone(), 0);
    while changes < 20 {
        let now = folder.read("sapp/locations.txt");
        assert!((now == old || now == new) && served.child.try_wait().unwrap().is_none());
        changes += usize::from(std::mem::replace(&mut last, now) != last);
    }
    drop(served);
    assert!([old, new].contains(&folder.read("sapp/locations.txt")));
}

#[test]
fn both_forms_of_query_list_the_server() {
    let init = "sv_name Café\nsv_password x\nv 1.2\nquery_add sapp 1\nquery_add gamemode own\nsv_map wizard ctf";
    let folder = Folder::with(&[("sapp/init.txt", init)]);
    let mut served = Served::start(&folder);
    served.command("sim_join Ada\nsim_join a\\b\\c ping=7\nscore 2 5");
    let port = served.address.rsplit(':').next().unwrap();
    let server = format!(
        r"\hostname\Café\gamever\1.2\hostport\{port}\maxplayers\16\password\1\mapname\wizard\dedicated\1\gamemode\own"
    ) + r"\game_classic\0\numplayers\2\gametype\CTF\teamplay\1\gamevariant\ctf\fraglimit\3\player_flags\860885124,2\game_flags\65\sapp\1";
    let players =
        r"\player_0\Ada\player_1\a/b/c\score_0\0\score_1\5\ping_0\50\ping_1\7\team_0\0\team_1\1";
    let teams = r"\team_t0\Red\team_t1\Blue\score_t0\0\score_t1\0";
    let end = r"\final\Sapp\queryid\1.1\sapp\10.2.1 CE\sapp_flags\1\nextmap\\nextmode\";
    assert_eq!(served.query(br"\status\"), [&server, players, teams, end].concat());
    assert_eq!(
        served.query(b"\xFE\xFD\0abcd\xFF\0\0"),
        format!("\0abcd{}\0\0", server[1..].replace('\\', "\0"))
    );
    let second_form = "\0abcd\0\x02player_\0score_\0ping_\0team_\0\0Ada\x000\x0050\x000\0a\\b\\c\x005\x007\x001\0";
    assert_eq!(served.query(b"\xFE\xFD\0abcd\0\xFF\0"), second_form);
    served.command("sv_end_game");
    while served.query(br"\").contains("numplayers") {}
    assert!(
        served
            .query(br"\")
            .ends_with(&[r"\mapname\\dedicated\1\gamemode\own\sapp\1", end].concat())
    );
}

#[test]
fn a_query_names_the_next_game_while_sapp_is_loaded() {
    let cycle = ("sapp/mapcycle.txt", "wizard:ctf\n[v2]_pit:king");
    let folder = Folder::with(&[("sapp/init.txt", "sapp_mapcycle 1"), cycle]);
    let mut served = Served::start(&folder);
    assert!(served.query(br"\").ends_with(r"\nextmap\[v2]_pit\nextmode\king"));
    writeln!(served.child.stdin.as_mut().unwrap(), "unload").unwrap();
    served.await_line("SAPP is unloaded");
    assert!(served.query(br"\").ends_with(r"\final\\queryid\1.1"));
}

#[test]
fn queries_past_the_limit_go_unanswered() {
    let folder = Folder::with(&[("sapp/init.txt", "packet_limit 2")]);
    let served = Served::start(&folder);
    let (socket, mut reply) = (served.socket(), [0; 4096]);
    (0..50).for_each(|_| _ = socket.send(b"\xFE\xFD\0many\0\0\0").unwrap());
    socket.set_read_timeout(Some(Duration::from_millis(400))).unwrap();
    // Replies come in order, so the first one to a later request ends the count.
    let mut answered = 0;
    while !reply.starts_with(b"\0last") {
        match socket.recv(&mut reply) {
            Ok(_) => answered += usize::from(reply.starts_with(b"\0many")),
            Err(_) => _ = socket.send(b"\xFE\xFD\0last\0\0\0").unwrap(),
        }
    }
    assert!((2..25).contains(&answered), "{answered}");
}

#[test]
fn the_remote_console_follows_levels_and_says_nothing_before_a_login() {
    let folder = remote_folder();
    let mut served = Served::start(&folder);
    let mut client = served.connect();
    for line in [r#"{"opcode":2}"#, r#"{"opcode":5,"command":"quit"}"#, "rubbish"] {
        client.send(line);
    }
    served.command("sim_join Ada");
    client.send(json!({ "opcode": 1, "username": "low", "password": "secret" }));
    assert_eq!(client.next(), json!({ "opcode": 1, "level": -1 }));
    client.send(json!({ "opcode": 1, "username": "low", "password": HASH.to_uppercase() }));
    assert_eq!(client.next(), json!({ "opcode": 1, "level": 2 }));

    assert_eq!(["kill 1", "frobnicate", "k 9", "pl"].map(|it| client.run(it)), [-1, 0, 0, 1]);
    served.command("sv_rcon_password hush");
    client.send(json!({ "opcode": 5, "command": "k 1" }));
    assert_eq!(client.next_of(6)["text"], "Ada was kicked by low. Reason: No reason given");
    client.send(r#"{"opcode":7}"#);
    assert_eq!(client.next_of(6)["text"], "Bad request: a client cannot send opcode 7");

    let mut top = served.log_in("top");
    served.command("sv_status");
    top.send(json!({ "opcode": 5, "command": "remote_console_list" }));
    while !top.next_of(6)["text"].as_str().unwrap().starts_with("low from 127.0.0.1:") {}
    assert_eq!((top.next_of(5)["ret"].clone(), top.run("unload")), (1.into(), (-1).into()));
    assert_eq!(top.run("admin_del 0"), 1);
    assert!(client.is_closed());
}

#[test]
fn the_remote_console_answers_and_pushes_every_opcode() {
    let folder = remote_folder();
    let mut served = Served::start(&folder);
    let mut client = served.log_in("top");
    assert_eq!(
        [3, 4].map(|opcode| client.ask(json!({ "opcode": opcode }))),
        [json!({ "opcode": 3 }), json!({ "opcode": 4 })]
    );
    served.command("sim_join Zoë\nsim_chat 1 a\"b\nsim_team 1\nsv_map wizard team_slayer\nlag 1");
    let color = json!({ "r": 255, "g": 255, "b": 255, "red": 255, "green": 255, "blue": 255 });
    let mut player = json!({
        "index": 1, "name": "Zoë", "team": 0, "color": color, "score": 0, "kills": 0, "deaths": 0, "assists": 0, "betrays": 0, "suicides": 0,
    });
    let mut joined = client.next_of(8);
    joined.as_object_mut().unwrap().remove("opcode");
    assert_eq!(joined, player);
    assert_eq!(client.next_of(7), json!({ "opcode": 7, "index": 1, "message": "a\"b", "type": 0 }));
    assert_eq!(client.next_of(10), json!({ "opcode": 10, "index": 1, "team": 1 }));
    assert_eq!(
        client.next_of(11),
        json!({ "opcode": 11, "gametype": "slayer", "map": "wizard", "mode": "team_slayer", "teams": true })
    );

    assert_eq!(client.run("kills 1 3"), 1);
    let query = client.ask(json!({ "opcode": 2 }));
    (player["kills"], player["team"]) = (3.into(), query["players"][0]["team"].clone());
    let expected = json!({
        "opcode": 2, "anticheat": false, "no-lead": false, "running": true, "sapp_version": "10.2.1", "version": "01.00.10.0621",
        "servername": "Halo", "maxplayers": 16, "gametype": "slayer", "map": "wizard", "mode": "team_slayer", "teams": true,
        "red_score": 0, "blue_score": 0, "players": [player],
    });
    assert_eq!(query, expected);
    assert_eq!(
        client.ask(json!({ "opcode": 3 })),
        json!({ "opcode": 3, "red_score": 0, "blue_score": 0, "players": [player] })
    );
    let place = client.ask(json!({ "opcode": 4 }))["players"][0].clone();
    client.send(json!({ "opcode": 5, "command": "coord 1" }));
    let [x, y, z] = ["x", "y", "z"].map(|axis| place[axis].as_f64().unwrap());
    assert_eq!(
        client.next_of(6)["text"],
        format!("Zoë's coordinates: x: {x:.2} y: {y:.2} z: {z:.2}")
    );
    let status = client.ask(json!({ "opcode": 12 }));
    assert!(["cpu_load", "memory_load", "my_cpu_load"].iter().all(|key| status[key].is_u64()));
    served.command("sim_leave 1");
    assert_eq!(client.next_of(9), json!({ "opcode": 9, "index": 1 }));
}

#[test]
fn the_remote_console_drops_long_lines_and_closes_with_its_setting() {
    let folder = remote_folder();
    let mut served = Served::start(&folder);
    let (mut long, mut other, mut banned) =
        (served.connect(), served.log_in("top"), served.log_in("low"));
    _ = long.0.get_mut().write_all(&[b'x'; 9000]);
    assert!(long.is_closed());
    served.command("remote_console_port 1\nreload\nsv_status");
    assert_eq!(other.run("about"), 1);
    served.command("iprangeban local 127.0.0.0/8\nfull_ipban 1");
    assert!(banned.is_closed() && other.is_closed());
    served.command("full_ipban 0");
    let mut last = served.log_in("top");
    served.command("remote_console 0");
    assert!(last.is_closed());
}

#[test]
fn the_consoles_colour_reaches_the_event_stream() {
    let ran =
        Folder::with(&[("sapp/init.txt", "set_ccolor 28")]).run("run --seconds 0 --format json");
    let first: Value = serde_json::from_str(ran.stdout.lines().next().unwrap()).unwrap();
    assert_eq!(first["color"], 28);
}
