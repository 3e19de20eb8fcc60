//! Hosts a Megalo script on a server: finds its files, and passes on what it says.

use std::cell::RefCell;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use sappsim_findings::{Finding, Kind, Location, Provenance};
use sappsim_halo::text::{self, Shown};
use sappsim_lua::{Coverage, Probe};
use sappsim_megalo::{Assumed, Game, Notice, Problem, ProblemKind, Script, Settings, SourceFile};
use sappsim_sapp::{Argument, Channel, Halt, Output, Server};
use sappsim_world::Engine;

use super::{Runtime, ScriptFile};
use crate::files::{self, Reader};
use crate::language::COMPILED_VARIANT;
use crate::{InputError, Language, MegaloOptions, SideFile};

/// A script's side file has this in place of the script's own extension.
const SIDE_EXTENSION: &str = "variant.toml";

/// The built-in variant under a Megalo script, which takes only its teams and weapons from it.
pub fn variant_under(has_teams: bool) -> &'static str {
    if has_teams { "team_slayer" } else { "slayer" }
}

/// Mistakes in the script are among its problems. An error means that a file cannot be used.
pub fn compile(path: &Path, options: &MegaloOptions, read: Reader) -> Result<Script, InputError> {
    let side_file = read_side_file(path, options, read)?;
    let source = read_source(path, read)?;
    let settings = match side_file {
        Some(file) => Settings::parse(&file.name, &file.text).map_err(InputError::Invalid)?,
        None => Settings::default(),
    };
    let import = |name: &str, importer: &str| {
        let folder = Path::new(importer).parent().unwrap_or(Path::new(""));
        let path = files::normalized(&folder.join(name.replace('\\', "/")));
        read_source(&path, read).map_err(|error| error.to_string())
    };
    Script::compile(source, settings, &import).map_err(InputError::Invalid)
}

fn read_source(path: &Path, read: Reader) -> Result<SourceFile, InputError> {
    let name = path.shown();
    let bytes = read(path)?;
    if bytes.starts_with(COMPILED_VARIANT) {
        return Err(InputError::Invalid(format!(
            "{name} is a compiled game variant: give its script's text, which ReachVariantTool can decompile"
        )));
    }
    Ok(SourceFile { name, text: text::decode_file(&bytes) })
}

fn read_side_file(
    script: &Path,
    options: &MegaloOptions,
    read: Reader,
) -> Result<Option<SourceFile>, InputError> {
    match &options.settings {
        Some(SideFile::Path(path)) => read_source(path, read).map(Some),
        Some(SideFile::Text(text)) => {
            Ok(Some(SourceFile { name: "the settings".into(), text: text.clone() }))
        }
        None => match read_source(&script.with_extension(SIDE_EXTENSION), read) {
            Err(error) if error.is_not_found() => Ok(None),
            found => found.map(Some),
        },
    }
}

pub(crate) struct MegaloRuntime {
    coverage: Option<Rc<Coverage>>,
    assumed: Assumed,
    /// What the script that will be loaded compiles to, if that is known.
    compiled: Option<Arc<Script>>,
    running: RefCell<Option<RunningScript>>,
}

struct RunningScript {
    game: Game,
    /// With the number of the script's file there.
    coverage: Option<(Rc<Coverage>, u32)>,
}

impl MegaloRuntime {
    pub fn new(
        coverage: Option<Rc<Coverage>>,
        assumed: Assumed,
        compiled: Option<Arc<Script>>,
    ) -> Self {
        Self { coverage, assumed, compiled, running: RefCell::default() }
    }

    pub fn is_running(&self) -> bool {
        self.running.borrow().is_some()
    }

    pub fn step_count(&self) -> u64 {
        self.running.borrow().as_ref().map_or(0, |running| running.game.step_count())
    }

    /// Runs `action` on the game, if there is one, and passes on what comes of it.
    pub fn with<T>(
        &self,
        server: &Server,
        action: impl FnOnce(&mut Game, Engine) -> T,
    ) -> Option<T> {
        let mut running = self.running.borrow_mut();
        let running = running.as_mut()?;
        let result = action(&mut running.game, server.engine());
        for notice in running.game.take_notices() {
            running.pass_on(server, notice);
        }
        if running.game.has_failed() {
            server.halt(Halt::Crashed);
        }
        Some(result)
    }

    /// Reports the script's problems, and hands it the rules unless they keep it from running.
    fn start(&self, server: &Server, file: &ScriptFile) -> Result<bool, InputError> {
        if self.is_running() {
            let path = file.path.shown();
            return Err(InputError::Invalid(format!(
                "{path}: a server runs only one Megalo script"
            )));
        }
        let options = &file.options.megalo;
        let script = match &self.compiled {
            Some(script) => script.clone(),
            None => Arc::new(compile(file.path, options, file.read)?),
        };
        let coverage = self.coverage.as_ref().map(|it| (it.clone(), it.add_file(file.path)));
        for problem in &script.problems {
            report(server, &script, problem, Provenance::Compiler);
        }
        if !script.can_run {
            return Ok(false);
        }
        let game = Game::new(
            script,
            server.engine(),
            server.seed,
            options.places_labels,
            self.assumed.clone(),
        );
        self.running.replace(Some(RunningScript { game, coverage }));
        Ok(true)
    }
}

impl Runtime for MegaloRuntime {
    fn load(&self, server: &Server, script: &ScriptFile) -> Option<Result<bool, InputError>> {
        (script.language == Language::Megalo).then(|| self.start(server, script))
    }

    /// The side file's choice of teams goes before the user's variant.
    fn variant<'a>(&self, chosen: Option<&'a str>) -> Option<&'a str> {
        let has_teams = self.running.borrow().as_ref()?.game.script().has_teams();
        Some(has_teams.map(variant_under).or(chosen).unwrap_or(variant_under(false)))
    }

    fn after_first_game_starts(&self, server: &Server) {
        self.with(server, Game::catch_up);
    }

    fn after_tick(&self, server: &Server) {
        self.with(server, Game::tick);
    }
}

impl RunningScript {
    fn pass_on(&self, server: &Server, notice: Notice) {
        let list = |numbers: &[u8]| numbers.iter().map(u8::to_string).collect::<Vec<_>>().join(",");
        match notice {
            Notice::Print(text) => server.print(text::for_server(&text)),
            Notice::Message { to, text } => {
                let text = text::for_server(&text);
                server.print(format!("[to {}] {text}", list(&to)));
                server.emit(Output::Message { to, channel: Channel::Hud, text });
            }
            Notice::Announcement(text) => server.emit(Output::Announcement { text }),
            Notice::Cue(cue) => {
                let arguments =
                    [cue.name, list(&cue.players), list(&cue.targets)].map(Argument::text);
                server.emit(Output::Event { name: cue.kind, arguments: arguments.into() });
            }
            Notice::Reached(line) => {
                if let Some((coverage, file)) = &self.coverage {
                    coverage.record(Probe { file: *file, number: line });
                }
            }
            Notice::Problem(problem) => {
                report(server, self.game.script(), &problem, Provenance::Play)
            }
        }
    }
}

fn report(server: &Server, script: &Script, problem: &Problem, provenance: Provenance) {
    let kind = match problem.kind {
        ProblemKind::Syntax => Kind::Syntax,
        ProblemKind::Crash => Kind::Crash,
        ProblemKind::Hang => Kind::Hang,
        ProblemKind::Limit => Kind::Limit,
        ProblemKind::Unsupported => Kind::UnsupportedFunction,
        ProblemKind::EstimatedLimit => Kind::EstimatedLimit,
        ProblemKind::ObjectLimit => Kind::ObjectLeak,
        ProblemKind::OldSpelling => Kind::OldSpelling,
        ProblemKind::RefusedByTool => Kind::RefusedByTool,
        ProblemKind::Extension => Kind::Extension,
        ProblemKind::FormatString => Kind::FormatString,
        ProblemKind::SuspectCode => Kind::SuspectCode,
        ProblemKind::UnsetSetting | ProblemKind::UnsetString => Kind::UnsetSetting,
    };
    let (file, source) = script.locate(problem.span);
    let location = Location {
        file: Some(file.into()),
        line: source.map(|_| problem.span.line),
        column: Some(problem.span.column.max(1)),
        source: source.map(|line| line.trim_end().into()),
        event: (provenance == Provenance::Play).then(|| "a script pass".into()),
        traceback: Vec::new(),
    };
    let finding = server.new_finding(kind, problem.message.clone(), location);
    server.report_finding(Finding { provenance, ..finding });
}
