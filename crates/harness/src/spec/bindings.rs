//! The Rust half of the `sim` API that specs use. `sim.lua` is the Lua half, and checks the types.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use glam::Vec3;
use mlua::{
    AnyUserData, BString, Error, FromLuaMulti, IntoLuaMulti, Lua, MultiValue, Result, Table, Value,
};
use sappsim_halo::{TagId, text};
use sappsim_lua::Sandbox;
use sappsim_sapp::{Accident, ChatChannel, Halt, InitScripts, Newcomer};
use sappsim_world::{BodyPart, Input, PlayerIndex, Team};

use super::fakes::SpecFakes;
use super::scene;
use super::session::{Heard, Journal, Lines};
use crate::files::has_extension;
use crate::{Hit, Launch, Library, MegaloOptions, Options, SideFile, Sim, workers};

struct Session {
    sim: Sim,
    heard: Rc<RefCell<Heard>>,
    folder: PathBuf,
    /// The paths of `files`, which may be loaded as scripts.
    file_names: Vec<String>,
}

#[derive(Clone)]
struct Client {
    index: PlayerIndex,
    serial: Option<u32>,
    inbox: Rc<RefCell<Lines>>,
}

/// Each native gives `true` and its results, or `false` and a message for `sim.lua` to raise.
pub fn natives(
    lua: &Lua,
    library: &Rc<Library>,
    options: &Options,
    folder: &Path,
    journal: &Rc<Journal>,
) -> Result<Table> {
    let (library, options, folder, journal) =
        (library.clone(), options.clone(), folder.to_owned(), journal.clone());
    let launch = lua.create_function(move |lua, settings: Table| {
        let session = Session::new(lua, &library, &options, &folder, &journal, &settings);
        Ok(outcome(
            session.and_then(|session| lua.create_any_userdata(session)?.into_lua_multi(lua)),
            lua,
        ))
    })?;
    let call = lua.create_function(
        |lua, (session, method, arguments): (AnyUserData, String, MultiValue)| {
            let session = session.borrow::<Session>()?;
            let results = session.call(lua, &method, arguments);
            session.sim.record_frame();
            Sandbox::note_progress();
            workers::heartbeat();
            let failure = session.heard.borrow_mut().failure.take();
            Ok(outcome(failure.map_or(results, |finding| Err(Error::runtime(finding))), lua))
        },
    )?;
    lua.create_table_from([("launch", launch), ("call", call)])
}

fn outcome(results: Result<MultiValue>, lua: &Lua) -> MultiValue {
    match results {
        Ok(results) => (true, results).into_lua_multi(lua),
        Err(Error::RuntimeError(message)) => (false, message).into_lua_multi(lua),
        Err(other) => (false, other.to_string()).into_lua_multi(lua),
    }
    .unwrap_or_default()
}

/// Text goes back as the bytes that a script has written.
fn byte_lines(lines: Vec<String>) -> Vec<BString> {
    lines.iter().map(|line| BString::from(&*text::to_ansi(line))).collect()
}

fn parse_part(name: Option<String>, default: BodyPart) -> Result<BodyPart> {
    match name.as_deref() {
        None => Ok(default),
        Some("head") => Ok(BodyPart::Head),
        Some("body") => Ok(BodyPart::Body),
        Some("legs") => Ok(BodyPart::Legs),
        Some(other) => {
            Err(Error::runtime(format!("the part is '{other}', not 'head', 'body' or 'legs'")))
        }
    }
}

fn newcomer(name: &[u8], settings: &Table) -> Result<Newcomer> {
    let team = settings.get::<Option<String>>("team")?;
    let team = team.map(|name| {
        Team::named(&name)
            .ok_or(Error::runtime(format!("the team is '{name}', not 'red' or 'blue'")))
    });
    let address = settings.get::<Option<String>>("ip")?;
    let (ip, port) = address
        .as_deref()
        .map(|text| text.split_once(':').map_or((text, None), |it| (it.0, Some(it.1))))
        .unzip();
    let not_an_address = |_| {
        Error::runtime(format!(
            "'{}' is not an IPv4 address",
            address.as_deref().unwrap_or_default()
        ))
    };
    let level = settings.get::<Option<f64>>("level")?;
    if level.is_some_and(|level| !(-1.0..=4.0).contains(&level)) {
        return Err(Error::runtime("an admin level is from -1 to 4"));
    }
    Ok(Newcomer {
        name: text::readable(name).into(),
        team: team.transpose()?,
        ip: ip.map(|ip| ip.parse().map_err(|_| ())).transpose().map_err(not_an_address)?,
        port: port
            .flatten()
            .map(|port| port.parse().map_err(|_| ()))
            .transpose()
            .map_err(not_an_address)?,
        key_hash: settings.get("hash")?,
        ping: settings.get("ping")?,
        level: level.map(|level| level as i8),
        password: settings.get("password")?,
    })
}

fn input(keys: &Table) -> Result<Input> {
    let is_held = |key| keys.get::<bool>(key);
    let axis = |key| {
        keys.get::<Value>(key).map(|it| {
            it.as_f32()
                .or(it.as_i32().map(|it| it as f32))
                .unwrap_or(f32::from(it.as_boolean() == Some(true)))
        })
    };
    Ok(Input {
        forward: (axis("forward")? - axis("back")?).clamp(-1.0, 1.0),
        left: (axis("left")? - axis("right")?).clamp(-1.0, 1.0),
        fire: is_held("fire")?,
        secondary_fire: is_held("secondary_fire")?,
        jump: is_held("jump")?,
        crouch: is_held("crouch")?,
        melee: is_held("melee")?,
        grenade: is_held("grenade")?,
        action: is_held("action")?,
        reload: is_held("reload")?,
        flashlight: is_held("flashlight")?,
        switch_weapon: is_held("switch_weapon")?,
        switch_grenade: is_held("switch_grenade")?,
        zoom: is_held("zoom")?,
    })
}

impl Session {
    fn new(
        lua: &Lua,
        library: &Rc<Library>,
        usual: &Options,
        folder: &Path,
        journal: &Rc<Journal>,
        settings: &Table,
    ) -> Result<Self> {
        let text = |key| settings.get::<Option<String>>(key);
        let name_or_file = |name: String| {
            let is_file = Path::new(&name).extension().is_some() || name.contains('/');
            if is_file { folder.join(name).display().to_string() } else { name }
        };
        let side_file = |given: String| match given.contains('\n')
            || !has_extension(given.as_ref(), &["toml"])
        {
            true => SideFile::Text(given),
            false => SideFile::Path(folder.join(given)),
        };
        let options = Options {
            map: text("map")?.map(name_or_file).or(usual.map.clone()),
            variant: text("variant")?.map(name_or_file).or(usual.variant.clone()),
            maps: text("maps")?.map(|maps| folder.join(maps)).or(usual.maps.clone()),
            profile: text("profile")?.map(|profile| folder.join(profile)).or(usual.profile.clone()),
            edition: text("edition")?
                .map_or(Ok(usual.edition), |it| it.parse().map_err(Error::runtime))?,
            seed: settings.get::<Option<u64>>("seed")?.unwrap_or(usual.seed),
            root: text("root")?
                .map_or(usual.root.clone(), |root| Path::new(".").join(folder).join(root)),
            language: text("lang")?
                .map(|it| it.parse())
                .transpose()
                .map_err(Error::runtime)?
                .or(usual.language),
            megalo: MegaloOptions {
                settings: text("settings")?.map(side_file).or(usual.megalo.settings.clone()),
                places_labels: settings.get("place_labels")?,
            },
            ..usual.clone()
        };
        let places = ["map", "variant", "maps", "profile", "edition", "root"];
        // The usual options have been looked at already.
        if places.into_iter().any(|key| settings.contains_key(key).unwrap_or(true)) {
            library.validate(&options).map_err(Error::runtime)?;
        }
        let files: std::collections::BTreeMap<String, BString> =
            settings.get::<Option<_>>("files")?.unwrap_or_default();
        let (heard, listener) = Heard::listen(journal);
        let file_names = files.keys().cloned().collect();
        let files = files.into_iter().map(|(path, content)| (path, content.into())).collect();
        let launch = Launch {
            files,
            outside: Rc::new(SpecFakes::of(lua, settings)?),
            coverage: journal.coverage.clone(),
            recorder: journal.new_recorder(),
            init_scripts: if settings.get::<Option<bool>>("init_scripts")? == Some(false) {
                InitScripts::Skip
            } else {
                InitScripts::Load
            },
            on_raw_pointer: Some(workers::pointer_listener()),
            ..Launch::new(listener)
        };
        Ok(Self {
            sim: Sim::new(library, &options, launch),
            heard,
            folder: folder.into(),
            file_names,
        })
    }

    fn call(&self, lua: &Lua, method: &str, arguments: MultiValue) -> Result<MultiValue> {
        let heard = || self.heard.borrow();
        match method {
            "console" => byte_lines(heard().console.since(0)).into_lua_multi(lua),
            "events" => heard().events.since(0).into_lua_multi(lua),
            "findings" => self.findings(lua)?.into_lua_multi(lua),
            "messages" => {
                let (client, only_last): (AnyUserData, bool) =
                    FromLuaMulti::from_lua_multi(arguments, lua)?;
                let inbox = client.borrow::<Client>()?.inbox.clone();
                let inbox = inbox.borrow();
                byte_lines(inbox.since(if only_last { inbox.count.saturating_sub(1) } else { 0 }))
                    .into_lua_multi(lua)
            }
            _ => match self.sim.server.halted() {
                Some(Halt::Crashed) => Err(Error::runtime("the server has crashed")),
                Some(Halt::Quit) => Err(Error::runtime("the server has quit")),
                None => self.act(lua, method, arguments),
            },
        }
    }

    fn act(&self, lua: &Lua, method: &str, mut arguments: MultiValue) -> Result<MultiValue> {
        let (sim, server) = (&self.sim, &self.sim.server);
        match method {
            "start" => sim.start_game().map_err(Error::runtime)?.into_lua_multi(lua),
            "load" => self.load(&String::from_lua_multi(arguments, lua)?)?.into_lua_multi(lua),
            "join" => {
                let (name, settings, is_bot): (BString, Table, bool) =
                    FromLuaMulti::from_lua_multi(arguments, lua)?;
                self.join(lua, newcomer(&name, &settings)?, is_bot)
            }
            "tick" => {
                for _ in (0..u64::from_lua_multi(arguments, lua)?)
                    .take_while(|_| server.halted().is_none())
                {
                    sim.tick(1);
                    Sandbox::note_progress();
                    workers::heartbeat();
                }
                Ok(MultiValue::new())
            }
            "command" => {
                let before = self.heard.borrow().console.count;
                server.console(&text::from_ansi(&BString::from_lua_multi(arguments, lua)?));
                byte_lines(self.heard.borrow().console.since(before)).into_lua_multi(lua)
            }
            "call" => {
                let (script, function, rest): (String, String, MultiValue) =
                    FromLuaMulti::from_lua_multi(arguments, lua)?;
                let name =
                    script.rsplit(['/', '\\']).next().unwrap_or_default().trim_end_matches(".lua");
                sim.scripts.call_with(name, &function, &rest, lua).map_err(Error::runtime)
            }
            "api" => {
                let (function, rest): (String, MultiValue) =
                    FromLuaMulti::from_lua_multi(arguments, lua)?;
                sim.scripts.call_api(&function, &rest, lua).map_err(Error::runtime)
            }
            "scene" => {
                scene::call(sim, lua, Value::from_lua_multi(arguments, lua)?)?.into_lua_multi(lua)
            }
            "api_global" => sim
                .scripts
                .api_global(&String::from_lua_multi(arguments, lua)?, lua)
                .map_err(Error::runtime),
            _ => {
                let index =
                    self.present(&lua.unpack(arguments.pop_front().unwrap_or(Value::Nil))?)?;
                self.act_as(lua, index, method, arguments)
            }
        }
    }

    fn act_as(
        &self,
        lua: &Lua,
        index: PlayerIndex,
        method: &str,
        arguments: MultiValue,
    ) -> Result<MultiValue> {
        let (sim, server) = (&self.sim, &self.sim.server);
        let is_dead = |index| Error::runtime(format!("{} is dead", server.name(index)));
        let point = |arguments| <(f32, f32, f32)>::from_lua_multi(arguments, lua).map(Vec3::from);
        match method {
            "chat" => {
                let (text, channel): (BString, usize) =
                    FromLuaMulti::from_lua_multi(arguments, lua)?;
                let channel =
                    [ChatChannel::Global, ChatChannel::Team, ChatChannel::Vehicle][channel % 3];
                server.chat(index, &text::from_ansi(&text), channel);
                Ok(MultiValue::new())
            }
            "rcon" => {
                let (password, command): (BString, BString) =
                    FromLuaMulti::from_lua_multi(arguments, lua)?;
                server.rcon(index, &text::from_ansi(&password), &text::from_ansi(&command));
                Ok(MultiValue::new())
            }
            "var" => {
                let name = String::from_lua_multi(arguments, lua)?;
                let value =
                    Some(server.substitute(&name, Some(index))).filter(|value| *value != name);
                let value = value.ok_or(Error::runtime(format!("'{name}' is not a variable")))?;
                BString::from(&*text::to_ansi(&value)).into_lua_multi(lua)
            }
            "position" => sim.server.position(index).map_or(Ok(MultiValue::new()), |at| {
                <(f32, f32, f32)>::from(at).into_lua_multi(lua)
            }),
            "teleport" => sim
                .server
                .warp(index, point(arguments)?)
                .ok_or_else(|| is_dead(index))?
                .into_lua_multi(lua),
            "aim_at_point" => sim
                .server
                .aim_at(index, point(arguments)?)
                .ok_or_else(|| is_dead(index))?
                .into_lua_multi(lua),
            "aim_at" => {
                let (target, part): (AnyUserData, _) =
                    FromLuaMulti::from_lua_multi(arguments, lua)?;
                let target = self.present(&target)?;
                let point = sim
                    .server
                    .part_position(target, parse_part(part, BodyPart::Head)?)
                    .ok_or_else(|| is_dead(target))?;
                sim.server.aim_at(index, point).ok_or_else(|| is_dead(index))?.into_lua_multi(lua)
            }
            "hold" => {
                sim.server.hold(index, input(&Table::from_lua_multi(arguments, lua)?)?);
                Ok(MultiValue::new())
            }
            "walk_to" => sim.walk_to(index, point(arguments)?).into_lua_multi(lua),
            "damage" | "kill" => {
                let (victim, settings): (AnyUserData, Table) =
                    FromLuaMulti::from_lua_multi(arguments, lua)?;
                let (victim, hit) = (self.present(&victim)?, self.hit(&settings)?);
                sim.server.position(victim).ok_or_else(|| is_dead(victim))?;
                if method == "kill" {
                    sim.server.strike_dead(Some(index), victim, hit).into_lua_multi(lua)
                } else {
                    sim.server.strike(Some(index), victim, hit);
                    Ok(MultiValue::new())
                }
            }
            "die" => {
                let accident = if bool::from_lua_multi(arguments, lua)? {
                    Accident::Vehicle
                } else {
                    Accident::Fall
                };
                server.have_accident(index, accident).into_lua_multi(lua)
            }
            "switch_team" => server.request_team_change(index).into_lua_multi(lua),
            "leave" => {
                server.leave(index);
                Ok(MultiValue::new())
            }
            _ => Err(Error::runtime(format!("there is no method '{method}'"))),
        }
    }

    fn load(&self, script: &str) -> Result<bool> {
        let is_given = self.file_names.iter().any(|name| name == script);
        let candidates = [self.folder.join(script), self.folder.join(format!("{script}.lua"))];
        let path = if is_given {
            Some(script.into())
        } else {
            candidates.iter().find(|path| path.is_file()).cloned()
        };
        let path: PathBuf = path.ok_or_else(|| {
            Error::runtime(format!("there is no script {}", candidates[0].display()))
        })?;
        self.sim.load(&path).map_err(Error::runtime)
    }

    fn join(&self, lua: &Lua, newcomer: Newcomer, is_bot: bool) -> Result<MultiValue> {
        let server = &self.sim.server;
        // Scripts speak to a client before `join` returns, so every free slot gets a new inbox now.
        for free in PlayerIndex::all().filter(|&index| !server.is_connected(index)) {
            self.heard.borrow_mut().inboxes[free.machine()] = Rc::default();
        }
        match if is_bot { self.sim.server.add_bot(newcomer) } else { server.join(newcomer) } {
            Ok(index) => {
                let inbox = self.heard.borrow().inboxes[index.machine()].clone();
                let client = Client {
                    index,
                    serial: server.with(|state| state.connection_serial(index)),
                    inbox,
                };
                let name = text::for_display(&server.name(index)).into_owned();
                (lua.create_any_userdata(client)?, index.number(), name).into_lua_multi(lua)
            }
            Err(refusal) => (Value::Nil, refusal.to_string()).into_lua_multi(lua),
        }
    }

    fn present(&self, client: &AnyUserData) -> Result<PlayerIndex> {
        let Client { index, serial, .. } = *client.borrow::<Client>()?;
        let is_present = self.sim.server.with(|state| state.connection_serial(index)) == serial;
        is_present
            .then_some(index)
            .ok_or_else(|| Error::runtime(format!("player {} has left the server", index.number())))
    }

    fn hit(&self, settings: &Table) -> Result<Hit> {
        let tag = match settings.get("tag")? {
            Value::String(path) => {
                let path = path.to_string_lossy();
                Some(
                    self.sim
                        .damage_tag(&path)
                        .ok_or(Error::runtime(format!("the map has no jpt! tag '{path}'")))?,
                )
            }
            _ => settings.get::<Option<u32>>("tag")?.map(TagId),
        };
        let part = parse_part(settings.get("part")?, BodyPart::Body)?;
        Ok(Hit { amount: settings.get("amount")?, tag, part, is_backtap: settings.get("backtap")? })
    }

    fn findings(&self, lua: &Lua) -> Result<Vec<Table>> {
        let convert = |finding: &sappsim_sapp::Finding| {
            let (severity, kind) = (finding.severity.to_string(), finding.kind.to_string());
            let table = lua.create_table_from([
                ("severity", severity),
                ("kind", kind),
                ("message", finding.message.clone()),
            ])?;
            table.set("file", finding.location.file.clone())?;
            table.set("line", finding.location.line)?;
            table.set("event", finding.location.event.clone())?;
            Ok(table)
        };
        self.heard.borrow().findings.iter().map(convert).collect()
    }
}
