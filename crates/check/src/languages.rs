//! What `check` does differently for each language. No other module asks which one a script has.

use std::path::{Path, PathBuf};

use sappsim_lua::Outline;
use sappsim_sim::{InputError, Language, Options, compile_megalo, files};

use crate::coverage::SubjectCoverage;
use crate::explore::{self, Explorer};
use crate::source::vocabulary::Vocabulary;
use crate::subject::Context;
use crate::triage::Triage;

pub trait Frontend {
    /// Reads a file that has been found. An error means that it cannot be checked at all.
    fn survey(&self, path: &Path, source: &[u8], options: &Options) -> Result<Survey, InputError>;

    /// Plays the subject, and sends the results to the parent process.
    fn check(&self, context: Context);
}

/// What tells an entry script from the files that it loads.
#[derive(Default)]
pub struct Survey {
    /// The files that it is known to load.
    pub imports: Vec<PathBuf>,
    /// Only Lua that compiles has one.
    pub outline: Option<Outline>,
}

pub fn frontend(language: Language) -> &'static dyn Frontend {
    match language {
        Language::Lua => &Lua,
        Language::Megalo => &Megalo,
    }
}

struct Lua;

impl Frontend for Lua {
    fn survey(&self, _: &Path, source: &[u8], _: &Options) -> Result<Survey, InputError> {
        Ok(Survey { outline: Outline::of(source), ..Survey::default() })
    }

    fn check(&self, context: Context) {
        let mut coverage = SubjectCoverage::default();
        let mut vocabulary = Vocabulary::default();
        for script in &context.subject.scripts {
            let source = files::read(script).unwrap_or_default();
            let outline = Outline::of(&source).unwrap_or_default();
            coverage.add_file(script, outline.lines.iter().copied().collect());
            vocabulary.add(&source, &outline);
        }
        let mut triage = Triage::new(context, &coverage);
        Explorer::new(context, &mut triage, &vocabulary, &coverage).run();
        triage.finish();
    }
}

struct Megalo;

impl Frontend for Megalo {
    fn survey(&self, path: &Path, _: &[u8], options: &Options) -> Result<Survey, InputError> {
        let script = compile_megalo(path, &options.megalo, &files::read)?;
        let imports = script.files.into_iter().skip(1).map(|file| file.name.into()).collect();
        Ok(Survey { imports, ..Survey::default() })
    }

    fn check(&self, context: Context) {
        let mut options = context.options.clone();
        options.megalo.places_labels = true;
        let context = Context { options: &options, ..context };
        let path = context.subject.path();
        // The parent has surveyed it, and has refused a side file that cannot be used.
        let Ok(script) = compile_megalo(path, &options.megalo, &files::read) else { return };
        let mut coverage = SubjectCoverage::default();
        coverage.add_file(path, script.code_lines().into_iter().collect());
        let mut triage = Triage::new(context, &coverage);
        explore::megalo::explore(context, &mut triage, script.has_teams(), &coverage);
        triage.finish();
    }
}
