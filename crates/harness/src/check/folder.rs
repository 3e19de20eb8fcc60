//! The part of `check` that reads a server's own files.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use sappsim_lua::Drive;

use sappsim_sapp::{Finding, Kind};

use super::{ScriptReport, files_under};
use crate::command_scripts::Shelf;
use crate::{InputError, Launch, Library, Options, Sim, files};

/// The first of `paths` that is a server's folder. Its `sapp` folder stands for it too.
pub fn server_folder(paths: &[PathBuf]) -> Option<PathBuf> {
    let around = |path: &PathBuf| {
        let parent =
            path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let is_sapp = path.file_name().is_some_and(|name| name.eq_ignore_ascii_case("sapp"));
        [is_sapp.then(|| parent.to_owned()), Some(path.clone())]
    };
    paths
        .iter()
        .filter(|path| path.is_dir())
        .flat_map(around)
        .flatten()
        .find(|root| is_server(root))
}

/// A `sapp` folder alone is not enough: authors keep their scripts in folders of that name.
fn is_server(root: &Path) -> bool {
    let drive = Drive::for_server(Default::default(), root, None);
    let sapp = drive.locate(&format!(r"{}\sapp", drive.profile_path()));
    let mut entries = sapp.iter().flat_map(|folder| folder.read_dir()).flatten().flatten();
    drive.locate("init.txt").is_some()
        || entries.any(|entry| files::has_extension(&entry.path(), &["txt"]))
}

/// A report for each of the server's files. Nothing in them is run.
pub fn review_server_files(library: &Rc<Library>, options: &Options) -> Vec<ScriptReport> {
    let reviews = Sim::before_boot(library, options, Launch::new(drop)).server.review_files();
    let report = |review: sappsim_sapp::FileReview| {
        ScriptReport::new(
            review.path,
            review.findings.into_iter().map(Into::into).collect(),
            &options.check,
        )
    };
    reviews.into_iter().map(report).collect()
}

/// A report for each `.csc` file among or under `paths`. Names clash only within a folder.
pub fn review_command_scripts(
    paths: &[PathBuf],
    options: &Options,
) -> Result<Vec<ScriptReport>, InputError> {
    let found: Result<Vec<_>, _> = paths.iter().map(|path| files_under(path, &["csc"])).collect();
    let mut shelves = BTreeMap::<_, Shelf>::new();
    let report = |file: PathBuf| {
        let (name, shelf) =
            (file.display().to_string(), shelves.entry(file.with_file_name("")).or_default());
        let mistakes =
            shelf.read(&name, Ok(files::read(&file)?)).err().unwrap_or_default().into_iter();
        let findings = mistakes
            .map(|(message, at)| Finding::new(Kind::Syntax, message, at, 0, options.seed).into());
        Ok(ScriptReport::new(name, findings.collect(), &options.check))
    };
    BTreeSet::from_iter(found?.concat()).into_iter().map(report).collect()
}
