//! Writes a play as a spec that fails until its finding is gone.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use sappsim_findings::{Finding, Severity};
use sappsim_halo::Edition;
use sappsim_halo::text::Shown;
use sappsim_lua::Drive;
use sappsim_lua::inspect::Override;
use sappsim_megalo::Assumed;
use sappsim_sim::lua_text::lua_string;
use sappsim_sim::{MadeUp, Options, SideFile, files};

use super::{Action, Played, Step};
use crate::WebReply;
use crate::subject::Context;

/// Players with these names get variables named after them. Any other name might be a keyword.
const PLAIN_NAMES: [&str; 4] = ["Ada", "Bob", "Cleo", "Eve"];

/// How the spec refers to scripts and players.
pub struct SpecNames<'a> {
    pub scripts: &'a [PathBuf],
    folder: &'a Path,
    variables: BTreeMap<String, String>,
}

impl SpecNames<'_> {
    /// As Lua strings.
    pub fn script_paths(&self) -> impl Iterator<Item = String> {
        self.scripts.iter().map(|script| relative_path(script, self.folder))
    }

    /// The variable for a player who joins.
    pub fn declare_player(&mut self, name: &str) -> String {
        let variable = if PLAIN_NAMES.contains(&name) {
            name.to_lowercase()
        } else {
            format!("player_{}", self.variables.len() + 1)
        };
        self.variables.entry(name.into()).or_insert(variable).clone()
    }

    pub fn player(&self, name: &str) -> String {
        self.variables[name].clone()
    }
}

/// The lines that start the server and do the steps. `folder` is where the spec will be kept.
pub fn lines(
    context: Context,
    played: &Played,
    folder: &Path,
    more_options: &[&str],
) -> Vec<String> {
    let mut names =
        SpecNames { scripts: &context.subject.scripts, folder, variables: BTreeMap::new() };
    let mut lines = vec!["local server = sim.server({".to_owned()];
    lines.extend(server_options(context, played, &names).iter().map(|it| format!("  {it},")));
    lines.extend(more_options.iter().map(|it| format!("  {it},")));
    lines.push("})".into());
    for command in &played.lifted_limits {
        lines.extend(Action::Configure((*command).into()).to_lua(&mut names));
    }
    if let Some(ticks @ 1..) = played.scenario.ticks_before_game {
        lines.push(format!("server:tick({ticks})"));
        lines.push("server:start()".into());
    }
    lines.push("server:tick()".into());
    for step in &played.scenario.steps {
        lines.extend(step_lines(step, &mut names));
    }
    lines
}

pub fn test(title: &str, lines: &[String]) -> String {
    let body: String = lines.iter().map(|line| format!("  {line}\n")).collect();
    format!("it({}, function()\n{body}end)\n", lua_string(title.as_bytes()))
}

pub fn write(context: Context, played: &Played, finding: &Finding, folder: &Path) -> String {
    let mut lines = lines(context, played, folder, &[]);
    // Anything worse than a warning fails the test by itself.
    if finding.severity == Severity::Warning {
        lines.push("for _, finding in ipairs(server:findings()) do".into());
        lines.push(format!("  assert(finding.kind ~= \"{}\", finding.message)", finding.kind));
        lines.push("end".into());
    }
    let remark = finding.to_string().replace(char::is_control, " ");
    let name = context.subject.path().file_name().unwrap_or_default().shown();
    let line = finding.location.line.unwrap_or(1);
    let test = test(&format!("{name} has no {} at line {line}", finding.kind), &lines);
    format!("-- Written by sappsim check, which found:\n-- {remark}\n{test}")
}

fn step_lines(step: &Step, names: &mut SpecNames) -> Vec<String> {
    let mut lines = step.action.to_lua(names);
    if step.ticks > 0 {
        lines.push(format!("server:tick({})", step.ticks));
    }
    if let Some(ending) = step.action.ending() {
        lines.extend(ending.to_lua(names));
    }
    if step.times == 1 {
        return lines;
    }
    let mut repeated = vec![format!("for _ = 1, {} do", step.times)];
    repeated.extend(lines.iter().map(|line| format!("  {line}")));
    repeated.push("end".into());
    repeated
}

/// The fields of the table for `sim.server`.
fn server_options(context: Context, played: &Played, names: &SpecNames) -> Vec<String> {
    let options = context.options;
    let scenario = &played.scenario;
    let folder = names.folder;
    let name_of = |name: &str, is_made_up| {
        if is_made_up { lua_string(name.as_bytes()) } else { name_or_file(name, folder) }
    };
    let mut fields = vec![
        format!("map = {}", name_of(&scenario.map, scenario.made_up.has_map(&scenario.map))),
        format!(
            "variant = {}",
            name_of(&scenario.variant, scenario.variant != scenario.variant_model())
        ),
        format!("seed = {}", scenario.seed),
        format!("root = {}", relative_path(&options.root, folder)),
    ];
    if let Some(profile) = &options.profile {
        fields.push(format!("profile = {}", relative_path(profile, folder)));
    }
    if let Some(maps) = &options.maps {
        fields.push(format!("maps = {}", relative_path(maps, folder)));
    }
    if !options.tags.is_empty() {
        let folders: Vec<_> = options.tags.iter().map(|it| relative_path(it, folder)).collect();
        fields.push(format!("tags = {{ {} }}", folders.join(", ")));
    }
    if options.edition == Edition::Pc {
        fields.push("edition = \"pc\"".into());
    }
    if has_sapp_init(options) {
        fields.push("init_scripts = false".into());
    }
    if played.has_used_web || !context.settings.web.is_empty() {
        fields.push(format!(
            "http = {}",
            web_value(&context.settings.web, scenario.has_empty_replies)
        ));
    }
    if scenario.made_up != MadeUp::default() {
        fields.push(format!("assume = {}", made_up_value(&scenario.made_up)));
    }
    if !scenario.overrides.is_empty() {
        fields.push(format!("overrides = {}", overrides_value(&scenario.overrides)));
    }
    if let Some(language) = options.language {
        fields.push(format!("lang = \"{language:?}\"").to_lowercase());
    }
    if let Some(side_file) = &options.megalo.settings {
        fields.push(format!("settings = {}", side_file_value(side_file, folder)));
    }
    if options.megalo.places_labels {
        fields.push("place_labels = true".into());
    }
    if let Some(ticks) = scenario.ticks_before_game {
        fields.push(format!(
            "scripts = {{ {} }}",
            names.script_paths().collect::<Vec<_>>().join(", ")
        ));
        if ticks > 0 {
            fields.push("start = false".into());
        }
    }
    fields
}

fn overrides_value(overrides: &[Override]) -> String {
    let mut by_script = BTreeMap::<_, Vec<_>>::new();
    for Override { script, name, value } in overrides {
        by_script
            .entry(script)
            .or_default()
            .push(format!("[{}] = {value}", lua_string(name.as_bytes())));
    }
    let entry = |(script, settings): (&String, Vec<String>)| {
        format!("[{}] = {{ {} }}", lua_string(script.as_bytes()), settings.join(", "))
    };
    format!("{{ {} }}", by_script.into_iter().map(entry).collect::<Vec<_>>().join(", "))
}

fn web_value(replies: &[WebReply], has_empty_replies: bool) -> String {
    let otherwise = if has_empty_replies { "\"\"" } else { "false" };
    if replies.is_empty() {
        return otherwise.into();
    }
    let mut text = "function(url)\n".to_owned();
    for WebReply { url, body } in replies {
        let [url, body] = [url, body].map(|it| lua_string(it.as_bytes()));
        text += &format!("      if url:find({url}, 1, true) then return {body} end\n");
    }
    let last = if has_empty_replies { otherwise } else { "nil" };
    text + &format!("      return {last}\n    end")
}

fn made_up_value(made_up: &MadeUp) -> String {
    let string = |text: &str| lua_string(text.as_bytes());
    let maps = made_up.maps.iter().map(|name| string(name));
    let variants = (made_up.variants.iter())
        .map(|it| format!("{{ name = {}, like = {} }}", string(&it.name), string(&it.like)));
    let tags = made_up.tags.iter().map(|it| {
        let like =
            it.like.as_ref().map(|like| format!(", like = {}", string(like))).unwrap_or_default();
        format!("{{ class = {}, path = {}{like} }}", string(&it.class), string(&it.path))
    });
    let lists: [(_, Vec<_>); 3] =
        [("maps", maps.collect()), ("variants", variants.collect()), ("tags", tags.collect())];
    let mut text = "{\n".to_owned();
    for (key, entries) in lists.iter().filter(|(_, entries)| !entries.is_empty()) {
        text += &format!("      {key} = {{ {} }},\n", entries.join(",\n        "));
    }
    if made_up.scenario_names {
        text += "      scenario_names = true,\n";
    }
    if made_up.megalo != Assumed::default() {
        text += &format!("      megalo = {},\n", assumed_value(&made_up.megalo));
    }
    text + "    }"
}

fn assumed_value(Assumed { numbers, species, armor_ability }: &Assumed) -> String {
    let numbers: Vec<_> = numbers
        .iter()
        .map(|(name, value)| format!("[{}] = {value}", lua_string(name.as_bytes())))
        .collect();
    let mut fields = vec![format!("numbers = {{ {} }}", numbers.join(", "))];
    fields.extend(species.map(|it| format!("species = \"{}\"", it.name())));
    fields.extend(
        armor_ability.as_ref().map(|it| format!("armor_ability = {}", lua_string(it.as_bytes()))),
    );
    format!("{{ {} }}", fields.join(", "))
}

fn has_sapp_init(options: &Options) -> bool {
    let drive = Drive::for_server(Rc::default(), &options.root, options.profile.as_deref());
    drive.locate(&format!(r"{}\sapp\init.txt", drive.profile_path())).is_some()
}

/// A spec takes only a name that ends in `.toml` for a path.
fn side_file_value(side_file: &SideFile, folder: &Path) -> String {
    match side_file {
        SideFile::Path(path) if files::has_extension(path, &["toml"]) => {
            relative_path(path, folder)
        }
        SideFile::Path(path) => lua_string(files::read_text(path).unwrap_or_default().as_bytes()),
        SideFile::Text(text) => lua_string(text.as_bytes()),
    }
}

fn name_or_file(name: &str, folder: &Path) -> String {
    let path = Path::new(name);
    let is_file = path.extension().is_some() || path.components().count() > 1;
    if is_file { relative_path(path, folder) } else { lua_string(name.as_bytes()) }
}

/// The way from `folder` to `path`, as a Lua string with forward slashes.
fn relative_path(path: &Path, folder: &Path) -> String {
    let [path, folder] = [path, folder].map(|it| it.canonicalize().unwrap_or_else(|_| it.into()));
    let pairs = path.components().zip(folder.components());
    let shared = pairs.take_while(|(one, other)| one == other).count();
    if shared == 0 {
        return lua_string(path.shown().as_bytes());
    }
    let up = folder.components().skip(shared).map(|_| "..".into());
    let down = path.components().skip(shared).map(|part| part.as_os_str().to_string_lossy());
    let way = up.chain(down).collect::<Vec<_>>().join("/");
    lua_string(if way.is_empty() { b"." } else { way.as_bytes() })
}
