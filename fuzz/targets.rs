//! Feeds any bytes to each thing that takes outside input. The worst that may come of it is a finding.
//!
//! libFuzzer runs these, and so does `tests/hostile.rs`.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::{Arc, LazyLock};

use mlua::{IntoLua, Lua, Value};
use sappsim::{Kind, Launch, Library, Newcomer, Options, Output, Record, Sim};
use sappsim_halo::map::{Map, TagFile};
use sappsim_halo::variant::{Variant, struct_size};
use sappsim_halo::{Address, Edition, image, memory, tags};
use sappsim_world::{Engine, Input, Level, Orders, PlayerIndex, Profile, Referee, World};

use crate::REPOSITORY;
use crate::cache_writer::CacheFile;
use crate::tag_writer;

pub type Target = fn(&[u8]);

pub const ALL: [(&str, Target); 11] = [
    ("map", map),
    ("tags", tag_folder),
    ("variant", variant),
    ("commands", commands),
    ("events", events),
    ("megalo", megalo),
    ("csc", command_script),
    ("remote", remote_console),
    ("query", query),
    ("api", api),
    ("memory", memory_writes),
];

const VARIANTS: [&str; 6] = ["team_slayer", "ctf", "oddball", "crazy_king", "race", "slayer"];

fn yard_path() -> String {
    format!("{REPOSITORY}/tests/specs/yard.toml")
}

fn yard() -> Map {
    Map::compile(&yard_path(), Edition::Ce, &|path| std::fs::read(path)).unwrap()
}

fn busy() -> Input {
    Input::named(["forward", "fire", "grenade", "action", "jump"]).unwrap()
}

/// A server with a game, a player who holds every useful key, and one who plays by themselves.
fn server(variant: u8, files: &[(&str, &[u8])], script: Option<&str>) -> Sim {
    thread_local!(static LIBRARY: Rc<Library> = sappsim::library());
    let options = Options {
        map: Some(yard_path()),
        variant: Some(VARIANTS[usize::from(variant) % VARIANTS.len()].into()),
        // A folder with no server files in it.
        root: format!("{REPOSITORY}/fuzz").into(),
        megalo: sappsim::MegaloOptions { places_labels: true, ..Default::default() },
        ..Options::default()
    };
    let launch = Launch::new(|record: Record| {
        assert!(
            !matches!(&record.output, Output::Finding { finding } if finding.kind == Kind::Internal),
            "{record:?}"
        );
    });
    let has_own_files = !files.is_empty();
    let files = files.iter().map(|&(name, bytes)| (name.into(), bytes.into())).collect();
    let sim = Sim::new(&LIBRARY.with(Rc::clone), &options, Launch { files, ..launch });
    if let Some(name) = script {
        _ = sim.load(name.as_ref());
    }
    let started = sim.start_game();
    // Without a game, a target would pass whatever its input.
    assert!(started.is_ok() || has_own_files, "{started:?}");
    if let Ok(index) = sim.server.join(Newcomer { level: Some(4), ..Newcomer::default() }) {
        sim.clients().hold(index, busy());
    }
    sim.add_bots(1);
    sim
}

fn play_out(sim: &Sim) {
    sim.tick(3);
    for command in ["sim_kill 1 2", "st 1", "d *", "sv_players"] {
        sim.server.console(command);
    }
    sim.tick(3);
    sim.server.console("sim_leave 2");
    sim.tick(1);
}

fn play_world(level: Arc<Level>, variant: &Variant, has_bot: bool) {
    struct Nobody;
    impl Referee for Nobody {
        fn tell(&self, _: sappsim_world::Event) {}
    }
    let world = RefCell::new(World::new(Edition::Ce, 1));
    let engine = Engine::new(&world, &Nobody);
    engine.start_game(level, variant);
    for index in PlayerIndex::all().take(2) {
        let name = String::new();
        let address = "192.0.2.1:1".parse().unwrap();
        let key_hash = String::new();
        engine.with(|state| {
            state.connect(Profile { name, address, key_hash, ping: 0, color: 0, team: None })
        });
        engine.enter(index);
        engine.with(|state| state.set_input(index, busy()));
        world.borrow_mut().set_orders(index, has_bot.then_some(Orders::Play));
    }
    (0..6).for_each(|_| engine.tick());
    PlayerIndex::all().for_each(|index| engine.kill(index));
    (0..2).for_each(|_| engine.tick());
}

/// Each eight bytes pick one of a sound file's words, and give it a new value.
fn map(bytes: &[u8]) {
    static FILE: LazyLock<(Vec<u8>, Vec<usize>)> = LazyLock::new(|| {
        let file = CacheFile::new(yard()).to_bytes(Edition::Ce);
        let is_near_data =
            |&at: &usize| file[at.saturating_sub(4)..at + 4].iter().any(|&byte| byte != 0);
        let words = (0..file.len() - 3).step_by(4).filter(is_near_data).collect();
        (file, words)
    });
    let mut file = FILE.0.clone();
    for change in bytes.chunks_exact(8) {
        file[FILE.1[word(change) as usize % FILE.1.len()]..][..4].copy_from_slice(&change[4..]);
    }
    _ = Map::from_cache("raw.map", bytes);
    if let Ok(map) = Map::from_cache("changed.map", &file) {
        play_world(
            Arc::new(Level::new(map)),
            &Variant::named(VARIANTS[bytes.len() % VARIANTS.len()]).unwrap(),
            false,
        );
    }
}

/// Each eight bytes pick a word in one of a sound folder's files, and give it a new value.
fn tag_folder(bytes: &[u8]) {
    static FILES: LazyLock<Vec<(&str, Vec<u8>)>> = LazyLock::new(tag_writer::keep);
    let mut files = FILES.clone();
    for change in bytes.chunks_exact(8) {
        let file = &mut files[usize::from(change[0]) % FILES.len()].1;
        let is_near_data =
            |&at: &usize| file[at.saturating_sub(4)..at + 4].iter().any(|&it| it != 0);
        let words: Vec<_> = (0..file.len() - 3).step_by(4).filter(is_near_data).collect();
        let place = words[(word(change) >> 8) as usize % words.len()];
        file[place..][..4].copy_from_slice(&change[4..]);
    }
    let file = |bytes: &[u8]| TagFile { name: "keep".into(), bytes: Ok(bytes.into()) };
    let find = |path: &str| {
        let path = path.replace('\\', "/");
        files.iter().find(|it| it.0 == path).map(|it| file(&it.1))
    };
    _ = Map::from_tags(file(bytes), "raw", &find);
    if let Ok(map) = Map::from_tags(file(&files[0].1), "changed", &find) {
        let variant = Variant::named(VARIANTS[bytes.len() % VARIANTS.len()]).unwrap();
        play_world(Arc::new(Level::new(map)), &variant, bytes.len().is_multiple_of(7));
    }
}

/// As it is, and then with its checksum made to fit.
fn variant(bytes: &[u8]) {
    static LEVEL: LazyLock<Arc<Level>> = LazyLock::new(|| Arc::new(Level::new(yard())));
    _ = Variant::parse(bytes);
    let mut file = bytes.to_vec();
    file.resize(struct_size([Edition::Ce, Edition::Pc][bytes.len() % 2]) as usize, 0);
    file.extend((!crc32fast::hash(&file)).to_le_bytes());
    if let Ok(variant) = Variant::parse(&file) {
        play_world(LEVEL.clone(), &variant, true);
    }
}

/// A line is typed at the console, or into chat if it starts with a slash.
fn commands(bytes: &[u8]) {
    let sim = server(bytes.len() as u8, &[], None);
    for line in sappsim_halo::text::from_ansi(bytes).lines() {
        match PlayerIndex::all().next().filter(|_| line.starts_with('/')) {
            Some(admin) => sim.server.chat(admin, line, sappsim_sapp::ChatChannel::Global),
            None => sim.server.console(line),
        }
        sim.tick(1);
    }
    play_out(&sim);
}

/// The same text is each of the server's tables.
fn events(bytes: &[u8]) {
    let names = [
        "events",
        "commands",
        "mapcycle",
        "mapvotes",
        "areas",
        "locations",
        "admins",
        "users",
        "ipbans",
        "alias",
    ];
    let names = names.map(|name| format!("sapp/{name}.txt"));
    let files: Vec<_> =
        names.iter().map(String::as_str).chain(["banned.txt"]).map(|name| (name, bytes)).collect();
    let sim = server(0, &files, None);
    for command in ["a 1 2", "cevent a 1", "events", "area_listall", "loc_add a 1 2 3"] {
        sim.server.console(command);
    }
    play_out(&sim);
    sim.server.review_files();
}

/// What follows a form feed is the side file.
fn megalo(bytes: &[u8]) {
    let mut parts = bytes.splitn(2, |&byte| byte == b'\x0C');
    let files = ["g.rvt", "g.variant.toml"].map(|name| (name, parts.next().unwrap_or_default()));
    let sim = server(bytes.len() as u8, &files, Some("g.rvt"));
    play_out(&sim);
    sim.with_megalo(|game, engine| {
        game.hud(engine, PlayerIndex::all().next().unwrap());
        for id in game.landmarks().into_iter().take(8) {
            game.describe(engine, id);
        }
    });
}

fn command_script(bytes: &[u8]) {
    use sappsim::blamite::command_script::parse;
    match parse(&sappsim_halo::text::decode_file(bytes)) {
        Err(mistakes) if !bytes.len().is_multiple_of(16) => assert!(!mistakes.is_empty()),
        parsed => {
            let sim = server(
                0,
                &[("dev_data/scripts/a.csc", bytes), ("dev_data/scripts/b.csc", bytes)],
                None,
            );
            let name = parsed.map(|it| it.name).unwrap_or_default();
            [format!("classify {name}"), name].iter().for_each(|line| sim.server.console(line));
        }
    }
}

fn remote_console(bytes: &[u8]) {
    let sim = server(0, &[("sapp/admins.txt", b"ada:0cc175b9c0f1b6a831c399e269772661:4")], None);
    let account = sim.server.admission().accounts.remove(0);
    for line in bytes.split(|&byte| byte == b'\n') {
        for reply in sappsim_net::reply_to_request(&sim.server, &account, line).lines() {
            assert!(serde_json::from_str::<serde_json::Value>(reply).unwrap()["opcode"].is_u64());
        }
    }
}

/// The first line is the packet, and the others are text that the reply will hold.
fn query(bytes: &[u8]) {
    let sim = server(bytes.len() as u8, &[], None);
    let mut lines = bytes.split(|&byte| byte == b'\n');
    let packet = lines.next().unwrap_or_default();
    for (command, text) in ["sv_name", "sim_join", "query_add", "v"].into_iter().cycle().zip(lines)
    {
        sim.server.console(&format!("{command} {}", sappsim_halo::text::from_ansi(text)));
    }
    assert!(
        sappsim_net::reply_to_query(&sim.server, packet).is_none_or(|reply| reply.len() <= 2048)
    );
}

pub const NUMBERS: [f64; 20] = [
    0.0,
    1.0,
    2.0,
    3.0,
    16.0,
    17.0,
    -1.0,
    0.5,
    -0.0,
    255.0,
    32768.0,
    2147483648.0,
    4294967295.0,
    -2147483649.0,
    1e30,
    -1e308,
    5e-324,
    f64::NAN,
    f64::INFINITY,
    f64::NEG_INFINITY,
];

pub const TEXTS: [&[u8]; 16] = [
    b"",
    b"*",
    b"$name",
    b"$",
    b"%s%n",
    b"\xFF\xFE\x80",
    b"a\0b",
    b"\"",
    b"weap",
    b"vehi",
    b"weapons\\pistol\\pistol",
    b"vehicles\\warthog\\mp_warthog",
    b"red",
    b"..\\..\\x",
    b"??",
    b"kill 1;w8 nan;s 1 1e39",
];

/// Each call is a byte for the function, one for the count of arguments, and one for each of those.
fn api(bytes: &[u8]) {
    thread_local!(static LUA: Lua = Lua::new());
    let sim = server(bytes.len() as u8, &[], None);
    let lua = LUA.with(Lua::clone);
    let mut values =
        vec![Value::Nil, Value::Boolean(true), Value::Table(lua.create_table().unwrap())];
    values.extend(NUMBERS.map(Value::Number));
    values.extend(TEXTS.map(|text| mlua::BString::from(text).into_lua(&lua).unwrap()));
    // Each goes stale if a call deletes its object.
    sim.server.with(|state| {
        let ids = state.all_objects().flat_map(|it| {
            [it.id.0, it.address.0, state.get(it, sappsim_halo::layout::object::TAG).0]
        });
        values.extend(ids.map(|id| Value::Number(id.into())));
    });
    for switch in ["safe_read", "safe_write"].into_iter().filter(|_| !bytes.len().is_multiple_of(8))
    {
        _ = sim.scripts.call_api(switch, &[Value::Boolean(true)].into_iter().collect(), &lua);
    }
    let functions = Vec::from_iter(sappsim_lua::api::functions());
    let mut bytes = bytes.iter().map(|&it| usize::from(it));
    while let Some((function, count)) = bytes.next().zip(bytes.next()) {
        let arguments =
            bytes.by_ref().take(count % 9).map(|pick| values[pick % values.len()].clone());
        _ = sim.scripts.call_api(
            functions[function % functions.len()].name(),
            &arguments.collect(),
            &lua,
        );
        sim.tick(u64::from(count > 200));
    }
    play_out(&sim);
}

/// Each eight bytes pick a word of the server's memory, and give it a new value.
fn memory_writes(bytes: &[u8]) {
    let sim = server(bytes.len() as u8, &[], None);
    sim.tick(2);
    // Writes go to each part alike, and mostly to the words that the simulation reads.
    static PARTS: std::sync::OnceLock<Vec<Vec<Address>>> = std::sync::OnceLock::new();
    let parts = PARTS.get_or_init(|| {
        let parts = [
            image::BASE..memory::LOW_END,
            memory::GAME_STATE..image::OBJECT_POOL.end,
            image::OBJECT_POOL.end..tags::SPACE.start,
            tags::SPACE,
        ];
        let words =
            |part: std::ops::Range<Address>| (part.start.0..part.end.0).step_by(4).map(Address);
        let (count, array) = sim.server.with(|state| {
            (state.memory.tags().count(), state.memory.read::<Address>(tags::SPACE.start))
        });
        let is_read = |&at: &Address| sim.server.with(|state| state.memory.is_modelled(at));
        let mut all =
            Vec::from(parts.clone().map(|part| words(part).filter(is_read).collect::<Vec<_>>()));
        all.push(
            all[3].iter().copied().filter(|&at| at > array + u32::from(count) * 0x60).collect(),
        );
        all.push(parts.into_iter().flat_map(words).step_by(61).collect());
        all
    });
    for change in bytes.chunks_exact(8) {
        let pick = word(change) as usize;
        let raw = word(&change[4..]);
        let part = &parts[pick % parts.len()];
        let special = NUMBERS[raw as usize % NUMBERS.len()];
        let value = [
            raw,
            (special as f32).to_bits(),
            special as i64 as u32,
            part[raw as usize % part.len()].0,
        ][pick >> 30];
        sim.server.with(|state| state.memory.write(part[pick / parts.len() % part.len()], value));
    }
    sim.tick(8);
    sappsim_net::reply_to_query(&sim.server, b"\\query");
    play_out(&sim);
    sim.server.console("sv_map_reset");
    sim.tick(2);
}

fn word(bytes: &[u8]) -> u32 {
    u32::from_le_bytes(std::array::from_fn(|place| bytes[place]))
}
