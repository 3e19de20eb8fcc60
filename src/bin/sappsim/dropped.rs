//! Starting sappsim from Windows' Explorer: by dropping scripts on it, or by a double click.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::CommandFactory;
use sappsim::check::server_folder;

use crate::arguments::Arguments;
use crate::printing;

/// A server's folder has one of these.
const SERVER_PROGRAMS: [&str; 3] = ["haloceded.exe", "haloded.exe", "sapp.dll"];
/// A script lies in `sapp\lua` of a profile, which lies in the server's folder.
const MAX_DEPTH: usize = 4;

/// Whether there are only files and folders, and no command. `words` follow the program's name.
pub fn are_only_paths(words: &[OsString]) -> bool {
    let is_command = |word| word == "help" || Arguments::command().find_subcommand(word).is_some();
    words.iter().all(|word| Path::new(word).exists()) && !words.first().is_some_and(is_command)
}

/// Explorer starts a program in any folder, so the root is looked for from the script up.
pub fn enter_root_of(paths: &mut [OsString]) {
    for path in paths.iter_mut() {
        if let Ok(whole) = std::path::absolute(&path) {
            *path = whole.into();
        }
    }
    let dropped = Path::new(&paths[0]);
    let folders: Vec<PathBuf> =
        dropped.ancestors().filter(|it| it.is_dir()).take(MAX_DEPTH).map(Into::into).collect();
    let has_server =
        |folder: &&PathBuf| SERVER_PROGRAMS.iter().any(|name| folder.join(name).is_file());
    let root = folders.iter().find(has_server).cloned().or_else(|| server_folder(&folders));
    if let Some(root) = root.as_ref().or(folders.first()) {
        _ = std::env::set_current_dir(root);
    }
}

pub fn wait_for_enter() {
    printing::aside("\nPress Enter to close this window.");
    _ = std::io::stdin().read_line(&mut String::new());
}

/// Whether the console's window will close when this process ends.
#[cfg(windows)]
#[allow(unsafe_code)]
pub fn has_own_window() -> bool {
    let mut processes = [0; 2];
    // SAFETY: the call writes no more IDs than the length that it is given.
    let count = unsafe {
        windows_sys::Win32::System::Console::GetConsoleProcessList(processes.as_mut_ptr(), 2)
    };
    count == 1
}

#[cfg(not(windows))]
pub fn has_own_window() -> bool {
    false
}
