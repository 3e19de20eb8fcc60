//! `test`: runs the author's `*_spec.lua` files. Nothing here knows of `check`.

mod bindings;
mod fakes;
mod heard;
mod job;
mod journal;
mod line_log;
mod parts;
mod recent;
mod results;
mod runner;
mod scene;
mod scripts;
mod server_options;
pub mod stubs;

use std::fs::File;
use std::path::PathBuf;

use sappsim_sim::{InputError, files};

pub use job::{debug, handler, test};
pub use results::{FileResults, Status, TestResult, test_annotation};

/// The spec files under `paths`. A file that is named outright is one, whatever its name.
pub fn discover(paths: &[PathBuf]) -> Result<Vec<PathBuf>, InputError> {
    let mut specs = Vec::new();
    for path in paths {
        if path.is_dir() {
            let lua_files = files::files_under(path, &["lua"])?;
            specs.extend(lua_files.into_iter().filter(|file| files::has_spec_name(file)));
        } else {
            File::open(path).map_err(InputError::unreadable(path))?;
            specs.push(path.clone());
        }
    }
    Ok(specs)
}
