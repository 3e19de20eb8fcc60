//! Writes a play as a spec that fails until its finding is gone.

use std::collections::BTreeMap;
use std::path::{Component, Path};

use glam::Vec3;
use sappsim_halo::{Edition, text};
use sappsim_sapp::{Accident, ChatChannel, Finding, Severity};

use super::scenario::{Action, Blow, Deed, Guest, Step};
use super::stage::{FAST_FORWARD, FREE_PLAY, Played, Subject, unload_command};
use crate::files::has_extension;
use crate::{SideFile, files};

/// A Lua string of these bytes, in ASCII.
pub fn lua_string(bytes: &[u8]) -> String {
    let escape = |&byte: &u8| match byte {
        b'"' | b'\\' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).into(),
        _ => format!("\\{byte:03}"),
    };
    format!("\"{}\"", bytes.iter().map(escape).collect::<String>())
}

/// Text as the server gets it.
fn typed(text: &str) -> String {
    lua_string(&text::to_ansi(text))
}

/// The way from `folder` to `path`, with forward slashes.
fn relative(path: &Path, folder: &Path) -> String {
    let [path, folder] = [path, folder].map(|it| it.canonicalize().unwrap_or_else(|_| it.into()));
    let shared =
        path.components().zip(folder.components()).take_while(|(one, other)| one == other).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    let parts: Vec<_> = up
        .chain(path.components().skip(shared))
        .map(|it| it.as_os_str().to_string_lossy())
        .collect();
    let way = if shared == 0 {
        path.to_string_lossy().into()
    } else if parts.is_empty() {
        ".".into()
    } else {
        parts.join("/")
    };
    lua_string(way.as_bytes())
}

struct Writer<'a> {
    subject: Subject<'a>,
    script: String,
    /// The variable that holds each player.
    variables: BTreeMap<String, String>,
}

/// `folder` is where the spec will be kept.
pub fn write(subject: Subject, played: &Played, finding: &Finding, folder: &Path) -> String {
    let scenario = &played.scenario;
    let mut writer =
        Writer { subject, script: relative(subject.script, folder), variables: BTreeMap::new() };
    let mut lines = vec!["local server = sim.server({".to_owned()];
    lines
        .extend(writer.settings(played, folder).into_iter().map(|setting| format!("  {setting},")));
    lines.push("})".into());
    if let Some(ticks @ 1..) = scenario.lead {
        lines.extend([format!("server:tick({ticks})"), "server:start()".into()]);
    }
    lines.push("server:tick()".into());
    scenario.steps.iter().for_each(|step| lines.extend(writer.step(step)));
    if finding.severity == Severity::Warning {
        lines.push("for _, finding in ipairs(server:findings()) do".into());
        lines.push(format!("  assert(finding.kind ~= \"{}\", finding.message)", finding.kind));
        lines.push("end".into());
    }
    let remark = finding.to_string().replace(char::is_control, " ");
    let name = subject.script.file_name().unwrap_or_default().display();
    let title = lua_string(
        format!("{name} has no {} at line {}", finding.kind, finding.location.line.unwrap_or(1))
            .as_bytes(),
    );
    let body: String = lines.iter().map(|line| format!("  {line}\n")).collect();
    format!(
        "-- Written by sappsim check, which found:\n-- {remark}\nit({title}, function()\n{body}end)\n"
    )
}

impl Writer<'_> {
    fn settings(&self, played: &Played, folder: &Path) -> Vec<String> {
        let (options, scenario) = (self.subject.options, &played.scenario);
        let name_or_file = |name: &str| {
            let is_file =
                Path::new(name).extension().is_some() || Path::new(name).components().count() > 1;
            if is_file { relative(Path::new(name), folder) } else { lua_string(name.as_bytes()) }
        };
        let has_init = sappsim_lua::Drive::for_server(
            Default::default(),
            &options.root,
            options.profile.as_deref(),
        );
        let has_init =
            has_init.locate(&format!(r"{}\sapp\init.txt", has_init.profile_path())).is_some();
        let settings = [
            Some(format!("map = {}", name_or_file(&scenario.map))),
            Some(format!("variant = {}", name_or_file(&scenario.variant))),
            Some(format!("seed = {}", scenario.seed)),
            Some(format!("root = {}", relative(&options.root, folder))),
            options.profile.as_ref().map(|it| format!("profile = {}", relative(it, folder))),
            options.maps.as_ref().map(|it| format!("maps = {}", relative(it, folder))),
            (options.edition == Edition::Pc).then(|| "edition = \"pc\"".into()),
            has_init.then(|| "init_scripts = false".into()),
            played.has_used_web.then(|| {
                format!("http = {}", if scenario.has_empty_replies { "\"\"" } else { "false" })
            }),
            options.language.map(|it| format!("lang = \"{it:?}\"").to_lowercase()),
            options.megalo.settings.as_ref().map(|side| match side {
                SideFile::Path(path) if has_extension(path, &["toml"]) => {
                    format!("settings = {}", relative(path, folder))
                }
                SideFile::Path(path) => format!(
                    "settings = {}",
                    lua_string(files::read_text(path).unwrap_or_default().as_bytes())
                ),
                SideFile::Text(text) => format!("settings = {}", lua_string(text.as_bytes())),
            }),
            options.megalo.places_labels.then(|| "place_labels = true".into()),
            scenario.lead.map(|_| format!("scripts = {{ {} }}", self.script)),
            (scenario.lead > Some(0)).then(|| "start = false".into()),
        ];
        settings.into_iter().flatten().collect()
    }

    fn step(&mut self, step: &Step) -> Vec<String> {
        let tick = (step.ticks > 0).then(|| format!("server:tick({})", step.ticks));
        let console = |command: &str| format!("server:command({})", typed(command));
        let configure =
            |commands: &str| format!("server.api.execute_command_sequence({})", typed(commands));
        let (before, after) = match &step.action {
            Action::Wait => (vec![], None),
            Action::Join(guest) => (vec![self.join(guest)], None),
            Action::Player(name, deed) => self.deed(&self.variables[name], deed),
            Action::Console(command) => (vec![console(command)], None),
            Action::Configure(commands) => (vec![configure(commands)], None),
            Action::Load => (vec![format!("server:load({})", self.script)], None),
            Action::Unload => (vec![configure(&unload_command(self.subject.script))], None),
            Action::MigrateHost(is_double) => {
                (vec![format!("server:megalo():migrate_host({is_double})")], None)
            }
            Action::Reload => (vec![configure("reload")], None),
            Action::FreePlay => (vec![console(FREE_PLAY[0])], Some(console(FREE_PLAY[1]))),
            Action::FastForward => {
                (vec![configure(FAST_FORWARD[0])], Some(configure(FAST_FORWARD[1])))
            }
        };
        let lines = before.into_iter().chain(tick).chain(after);
        if step.times == 1 {
            return lines.collect();
        }
        [format!("for _ = 1, {} do", step.times)]
            .into_iter()
            .chain(lines.map(|line| format!("  {line}")))
            .chain(["end".into()])
            .collect()
    }

    fn join(&mut self, guest: &Guest) -> String {
        let Guest { name, team, level, ping, ip, key_hash, is_bot } = guest;
        // The cast's names are no keywords. Any other might be.
        let plain =
            ["Ada", "Bob", "Cleo", "Eve"].contains(&name.as_str()).then(|| name.to_lowercase());
        let variable = plain.unwrap_or(format!("player_{}", self.variables.len() + 1));
        let variable = self.variables.entry(name.clone()).or_insert(variable);
        let details = [
            team.map(|it| format!("team = \"{}\"", it.name())),
            level.map(|it| format!("level = {it}")),
            ping.map(|it| format!("ping = {it}")),
            ip.map(|it| format!("ip = \"{it}\"")),
            key_hash.as_ref().map(|it| format!("hash = {}", typed(it))),
        ];
        let details: Vec<_> = details.into_iter().flatten().collect();
        let details = if details.is_empty() {
            String::new()
        } else {
            format!(", {{ {} }}", details.join(", "))
        };
        format!(
            "local {variable} = server:{}({}{details})",
            if *is_bot { "add_bot" } else { "join" },
            lua_string(name.as_bytes())
        )
    }

    /// The lines before the step's ticks, and the one after.
    fn deed(&self, who: &str, deed: &Deed) -> (Vec<String>, Option<String>) {
        let point = |Vec3 { x, y, z }| format!("{x:?}, {y:?}, {z:?}");
        let (hold, release) = (
            |control: &str| format!("{who}:hold({{ {control} = true }})"),
            format!("{who}:hold()"),
        );
        let pause = format!("server:tick({})", Deed::USE_TICKS);
        let press_action = [hold("action"), pause.clone(), release.clone()];
        let line = match deed {
            Deed::Press(controls) => {
                return (vec![hold(&controls.join(" = true, "))], Some(release));
            }
            Deed::Use(place, _) => {
                return (
                    [&[format!("{who}:teleport({})", point(*place)), pause][..], &press_action]
                        .concat(),
                    None,
                );
            }
            Deed::ChatOnFoot(text) => {
                return (
                    [&press_action[..], &[format!("{who}:chat({})", typed(text))]].concat(),
                    None,
                );
            }
            Deed::Approach(other) => {
                let (other, Vec3 { x, z, .. }) = (&self.variables[other], Deed::BESIDE);
                let lines = [
                    format!("local x, y, z = {other}:position()"),
                    format!("{who}:teleport(x + {x}, y, z + {z})"),
                    format!("{who}:aim_at({other}, \"body\")"),
                ];
                return (lines.into(), None);
            }
            Deed::Leave => "leave()".into(),
            Deed::Chat(text, ChatChannel::Global) => format!("chat({})", typed(text)),
            Deed::Chat(text, ChatChannel::Team) => format!("chat({}, \"team\")", typed(text)),
            Deed::Chat(text, ChatChannel::Vehicle) => format!("chat({}, \"vehicle\")", typed(text)),
            Deed::Rcon { password, command } => {
                format!("rcon({}, {})", typed(password), typed(command))
            }
            Deed::GoTo(place, _) => format!("teleport({})", point(*place)),
            Deed::AimAt(target) => format!("aim_at({})", point(*target)),
            Deed::Strike(victim, blow) => {
                let (victim, tag) = (&self.variables[victim], blow.tag().unwrap_or_default());
                match blow {
                    Blow::Shot => format!("kill({victim})"),
                    Blow::HeadShot => {
                        format!("kill({victim}, {{ tag = \"{tag}\", part = \"head\" }})")
                    }
                    Blow::Backtap => format!("kill({victim}, {{ backtap = true }})"),
                    Blow::Grenade => format!("kill({victim}, {{ tag = \"{tag}\" }})"),
                    Blow::LegWound => {
                        format!("damage({victim}, {}, {{ part = \"legs\" }})", Blow::WOUND_POINTS)
                    }
                }
            }
            Deed::Die(Accident::Fall) => "die(\"fall\")".into(),
            Deed::Die(Accident::Vehicle) => "die(\"vehicle\")".into(),
            Deed::SwitchTeam => "switch_team()".into(),
        };
        (vec![format!("{who}:{line}")], None)
    }
}
