//! Hosts a Megalo script on a server: finds its files, and passes on what it says.

use std::path::Path;
use std::rc::Rc;

use sappsim_findings::{Finding, Provenance};
use sappsim_halo::text;
use sappsim_lua::Coverage;
use sappsim_megalo::{Game, Notice, Problem, ProblemKind, Script, Settings, SourceFile};
use sappsim_sapp::{Argument, Channel, Halt, Kind, Location, Output, Server};
use sappsim_world::Engine;

use crate::{InputError, MegaloOptions, SideFile};

/// What stands in the place of a script's extension, in the name of its side file.
const SIDE_EXTENSION: &str = "variant.toml";

pub type Read<'a> = &'a dyn Fn(&Path) -> Result<Vec<u8>, InputError>;

/// Mistakes in the script are among its problems. The error is of a file that cannot be used.
pub fn compile(path: &Path, options: &MegaloOptions, read: Read) -> Result<Script, InputError> {
    let source = |path: &Path| {
        let (name, bytes) = (path.display().to_string(), read(path)?);
        if bytes.starts_with(crate::language::COMPILED_VARIANT) {
            return Err(InputError::Invalid(format!(
                "{name} is a compiled game variant: give its script's text, which ReachVariantTool can decompile"
            )));
        }
        Ok(SourceFile { name, text: text::decode_file(&bytes) })
    };
    let side = match &options.settings {
        Some(SideFile::Path(named)) => Some(source(named)?),
        Some(SideFile::Text(text)) => {
            Some(SourceFile { name: "the settings".into(), text: text.clone() })
        }
        None => match source(&path.with_extension(SIDE_EXTENSION)) {
            Err(InputError::Unreadable { cause, .. })
                if cause.kind() == std::io::ErrorKind::NotFound =>
            {
                None
            }
            other => Some(other?),
        },
    };
    let settings = side.map_or(Ok(Settings::default()), |it| Settings::parse(&it.name, &it.text));
    let import = |name: &str, importer: &str| {
        let folder = Path::new(importer).parent().unwrap_or(Path::new(""));
        source(&crate::files::direct(&folder.join(name.replace('\\', "/"))))
            .map_err(|it| it.to_string())
    };
    Script::compile(source(path)?, settings.map_err(InputError::Invalid)?, &import)
        .map_err(InputError::Invalid)
}

pub struct Hosted {
    game: Game,
    coverage: Option<Rc<Coverage>>,
}

impl Hosted {
    /// Reports the script's problems, and hands it the rules unless they keep it from running.
    pub fn start(
        server: &Server,
        script: Script,
        places_labels: bool,
        coverage: Option<Rc<Coverage>>,
    ) -> Option<Self> {
        script
            .problems
            .iter()
            .for_each(|problem| report(server, &script, problem, Provenance::Compiler));
        script.can_run.then(|| Self {
            game: Game::new(Rc::new(script), server.engine(), server.seed, places_labels),
            coverage,
        })
    }

    pub fn script(&self) -> &Script {
        self.game.script()
    }

    /// Runs `action` on the game, and passes on what comes of it.
    pub fn with<T>(&mut self, server: &Server, action: impl FnOnce(&mut Game, Engine) -> T) -> T {
        let result = action(&mut self.game, server.engine());
        self.game.take_notices().into_iter().for_each(|notice| self.pass_on(server, notice));
        if self.game.has_failed() {
            server.halt(Halt::Crashed);
        }
        result
    }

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
            Notice::Reached(line) => self.coverage.iter().for_each(|it| it.record_line(line)),
            Notice::Problem(problem) => report(server, self.script(), &problem, Provenance::Play),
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
        ProblemKind::UnsetSetting => Kind::UnsetSetting,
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
