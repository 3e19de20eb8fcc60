//! What `check` does differently for each language. No other module asks which one a script has.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use sappsim_lua::{Outline, Probe};
use sappsim_sim::{InputError, Language, Options, compile_megalo, files};

use crate::coverage::Code;
use crate::explore::Explorer;
use crate::subject::Context;

pub trait Frontend {
    /// Reads a file that has been found. An error means that it cannot be checked at all.
    fn survey(&self, path: &Path, source: &[u8], options: &Options) -> Result<Survey, InputError>;

    /// Plays the subject, and sends the results to the parent process.
    fn explore(&self, context: Context, reached_elsewhere: &[Probe]);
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

    fn explore(&self, context: Context, reached_elsewhere: &[Probe]) {
        let mut explorer = Explorer::new(context);
        for script in &context.subject.scripts {
            explorer.knowledge.add_lua_file(script);
        }
        explorer.explore_lua();
        explorer.finish(reached_elsewhere);
    }
}

struct Megalo;

impl Frontend for Megalo {
    fn survey(&self, path: &Path, _: &[u8], options: &Options) -> Result<Survey, InputError> {
        let script = compile_megalo(path, &options.megalo, &files::read)?;
        let imports = script.files.into_iter().skip(1).map(|file| file.name.into()).collect();
        Ok(Survey { imports, ..Survey::default() })
    }

    fn explore(&self, context: Context, reached_elsewhere: &[Probe]) {
        let mut options = context.options.clone();
        options.megalo.places_labels = true;
        let path = context.subject.path();
        // The parent has surveyed it, and has refused a side file that cannot be used.
        let Ok(script) = compile_megalo(path, &options.megalo, &files::read) else { return };
        let script = Arc::new(script);
        let mut explorer =
            Explorer::new(Context { options: &options, megalo: Some(&script), ..context });
        explorer
            .knowledge
            .coverage
            .add_file(path, Code::Lines(script.code_lines().into_iter().collect()));
        explorer.explore_megalo(&script);
        explorer.finish(reached_elsewhere);
    }
}
