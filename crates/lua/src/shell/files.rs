//! The shell's own commands for files and folders.

use super::{Finished, Shell};
use crate::drive::Entry;

type Run = fn(&mut Shell, &Command) -> Finished;

/// Each command's names, the switches that it takes, and what it does.
const COMMANDS: [(&[&str], &[&str], Run); 11] = [
    (&["cd", "chdir"], &["/d"], change_folder),
    (&["cls", "color", "title"], &[], |_, _| Finished::default()),
    (&["copy"], &["/y", "/b", "/v"], |shell, command| transfer(shell, command, false)),
    (&["del", "erase"], &["/q", "/f"], delete),
    (&["dir"], &["/b", "/ad", "/a-d", "/a:d", "/a:-d", "/on", "/o:n"], list),
    (&["echo"], &[], |_, command| Finished::printing([command.arguments.join(" ")])),
    (&["mkdir", "md"], &[], make_folders),
    (&["move"], &["/y"], |shell, command| transfer(shell, command, true)),
    (&["ren", "rename"], &[], rename),
    (&["rem"], &[], |_, _| Finished::default()),
    (&["type"], &[], print_file),
];

pub struct Command<'a> {
    run: Run,
    /// In lower case.
    switches: Vec<String>,
    arguments: Vec<&'a str>,
}

impl<'a> Command<'a> {
    /// `None` for another command, or a switch that is not emulated.
    pub fn parse(words: &'a [String]) -> Option<Self> {
        let (name, rest) = words.split_first()?;
        let name = name.to_lowercase();
        let &(_, known, run) =
            COMMANDS.iter().find(|(names, ..)| names.contains(&name.as_str()))?;
        let mut command = Self { run, switches: Vec::new(), arguments: Vec::new() };
        for word in rest {
            if !word.starts_with('/') || name == "echo" {
                command.arguments.push(word);
            } else if known.contains(&word.to_lowercase().as_str()) {
                command.switches.push(word.to_lowercase().replace(':', ""));
            } else {
                return None;
            }
        }
        // The long listing has dates and sizes in the machine's own format.
        (name != "dir" || command.has("/b")).then_some(command)
    }

    pub fn run(&self, shell: &mut Shell) -> Finished {
        (self.run)(shell, self)
    }

    fn has(&self, switch: &str) -> bool {
        self.switches.iter().any(|it| it == switch)
    }
}

fn change_folder(shell: &mut Shell, command: &Command) -> Finished {
    if command.arguments.is_empty() {
        return Finished::printing([shell.folder.clone()]);
    }
    let folder = shell.path(&command.arguments.join(" "));
    if !shell.drive.has_folder(&folder) {
        return Finished::failure();
    }
    shell.folder = folder;
    Finished::default()
}

fn make_folders(shell: &mut Shell, command: &Command) -> Finished {
    let mut have_worked = !command.arguments.is_empty();
    for folder in &command.arguments {
        have_worked &= shell.drive.make_folder(&shell.path(folder)).is_ok();
    }
    Finished::of(have_worked)
}

fn list(shell: &mut Shell, command: &Command) -> Finished {
    let path = shell.path(command.arguments.first().unwrap_or(&"."));
    let (_, mut entries) = matching(shell, &path);
    entries
        .retain(|entry| if entry.is_folder { !command.has("/a-d") } else { !command.has("/ad") });
    if entries.is_empty() && !shell.drive.has_folder(&path) {
        return Finished::failure();
    }
    Finished::printing(entries.into_iter().map(|entry| entry.name))
}

/// `del` succeeds even when it finds nothing.
fn delete(shell: &mut Shell, command: &Command) -> Finished {
    for argument in &command.arguments {
        for (path, _) in matching_files(shell, argument) {
            _ = shell.drive.remove(&path);
        }
    }
    Finished::of(!command.arguments.is_empty())
}

fn transfer(shell: &mut Shell, command: &Command, removes_source: bool) -> Finished {
    let (source, target) = match command.arguments[..] {
        [source] => (source, shell.folder.clone()),
        [source, target] => (source, shell.path(target)),
        _ => return Finished::failure(),
    };
    let sources = matching_files(shell, source);
    for (path, name) in &sources {
        let is_into_folder = shell.drive.has_folder(&target);
        let target = if is_into_folder { format!(r"{target}\{name}") } else { target.clone() };
        let Ok(bytes) = shell.drive.read(path) else { return Finished::failure() };
        if shell.drive.is_same_path(path, &target) || !shell.save(&target, &bytes, false) {
            return Finished::failure();
        }
        if removes_source && shell.drive.remove(path).is_err() {
            return Finished::failure();
        }
    }
    if sources.is_empty() {
        return Finished::failure();
    }
    let verb = if removes_source { "moved" } else { "copied" };
    Finished::printing([format!("{:>9} file(s) {verb}.", sources.len())])
}

fn rename(shell: &mut Shell, command: &Command) -> Finished {
    let [old, new_name] = command.arguments[..] else { return Finished::failure() };
    let old = shell.path(old);
    Finished::of(shell.drive.rename(&old, &format!(r"{old}\..\{new_name}")).is_ok())
}

fn print_file(shell: &mut Shell, command: &Command) -> Finished {
    match shell.drive.read(&shell.path(command.arguments.first().unwrap_or(&""))) {
        Ok(output) => Finished { output, code: 0 },
        Err(_) => Finished::failure(),
    }
}

/// The path and the name of each file that `argument` stands for.
fn matching_files(shell: &Shell, argument: &str) -> Vec<(String, String)> {
    let (folder, entries) = matching(shell, &shell.path(argument));
    let files = entries.into_iter().filter(|entry| !entry.is_folder);
    files.map(|entry| (format!(r"{folder}\{}", entry.name), entry.name)).collect()
}

/// A folder stands for all that it holds, and a name may have wildcards. Also gives the folder.
fn matching(shell: &Shell, path: &str) -> (String, Vec<Entry>) {
    if shell.drive.has_folder(path) {
        return (path.into(), shell.drive.entries(path));
    }
    let (folder, pattern) = path.rsplit_once(['\\', '/']).unwrap_or((".", path));
    // On Windows this also matches names with no dot.
    let pattern = if pattern == "*.*" { "*" } else { pattern };
    let pattern = wildmatch::WildMatch::new_case_insensitive(pattern);
    let mut entries = shell.drive.entries(folder);
    entries.retain(|entry| pattern.matches(&entry.name));
    (folder.into(), entries)
}
