//! The commands of Windows' shell that scripts use for files and downloads, on the simulated drive.

mod downloads;
mod files;
mod syntax;

use self::syntax::{Link, Statement};
use crate::{Drive, Fakes};

/// What a command has printed, and its exit code.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Finished {
    pub output: Vec<u8>,
    pub code: i32,
}

impl Finished {
    fn failure() -> Self {
        Self { output: Vec::new(), code: 1 }
    }

    fn printing(lines: impl IntoIterator<Item = String>) -> Self {
        let output = lines.into_iter().flat_map(|line| (line + "\r\n").into_bytes()).collect();
        Self { output, code: 0 }
    }

    fn of(has_worked: bool) -> Self {
        if has_worked { Self::default() } else { Self::failure() }
    }
}

/// One command line's view of the machine.
struct Shell<'a> {
    drive: &'a Drive,
    fakes: &'a dyn Fakes,
    /// A `cd` lasts only for the rest of its line.
    folder: String,
}

/// Runs a command line. `None` if any part of it is not emulated, in which case nothing is run.
/// The error is that of a spec's fake.
pub fn run(drive: &Drive, fakes: &dyn Fakes, line: &str) -> Result<Option<Finished>, String> {
    let Some(statements) = syntax::parse(line, drive.root_path()) else { return Ok(None) };
    if !statements.iter().all(|statement| is_emulated(&statement.words)) {
        return Ok(None);
    }
    let mut shell = Shell { drive, fakes, folder: drive.root_path().into() };
    let mut total = Finished::default();
    for statement in statements {
        let is_skipped = match statement.link {
            Link::Always => false,
            Link::IfWorked => total.code != 0,
            Link::IfFailed => total.code == 0,
        };
        if !is_skipped {
            let finished = shell.run_statement(&statement)?;
            total.output.extend(finished.output);
            total.code = finished.code;
        }
    }
    Ok(Some(total))
}

/// Splits `if [not] exist PATH COMMAND` into whether the path has to exist, the path and the command.
fn condition(words: &[String]) -> Option<(bool, &str, &[String])> {
    let is = |word: &String, keyword| word.eq_ignore_ascii_case(keyword);
    match words {
        [first, not, exist, path, rest @ ..]
            if is(first, "if") && is(not, "not") && is(exist, "exist") =>
        {
            Some((false, path, rest))
        }
        [first, exist, path, rest @ ..] if is(first, "if") && is(exist, "exist") => {
            Some((true, path, rest))
        }
        _ => None,
    }
}

fn is_emulated(words: &[String]) -> bool {
    match condition(words) {
        Some((_, _, command)) => is_emulated(command),
        None => {
            files::Command::parse(words).is_some() || downloads::Download::parse(words).is_some()
        }
    }
}

impl Shell<'_> {
    fn run_statement(&mut self, statement: &Statement) -> Result<Finished, String> {
        let finished = self.run_words(&statement.words)?;
        let Some(redirect) = &statement.redirect else { return Ok(finished) };
        if redirect.file.eq_ignore_ascii_case("nul") {
            return Ok(Finished { output: Vec::new(), ..finished });
        }
        let is_saved = self.save(&redirect.file, &finished.output, redirect.appends);
        Ok(Finished { output: Vec::new(), code: if is_saved { finished.code } else { 1 } })
    }

    fn run_words(&mut self, words: &[String]) -> Result<Finished, String> {
        if let Some((must_exist, path, command)) = condition(words) {
            let holds = self.drive.exists(&self.path(path)) == must_exist;
            return if holds { self.run_words(command) } else { Ok(Finished::default()) };
        }
        if let Some(download) = downloads::Download::parse(words) {
            return download.run(self);
        }
        Ok(files::Command::parse(words).map_or(Finished::failure(), |command| command.run(self)))
    }

    /// A path as the drive takes it.
    fn path(&self, path: &str) -> String {
        let is_absolute = path.starts_with(['\\', '/']) || path.get(1..2) == Some(":");
        if is_absolute { path.into() } else { format!(r"{}\{path}", self.folder) }
    }

    fn save(&self, file: &str, bytes: &[u8], appends: bool) -> bool {
        self.drive.write(&self.path(file), bytes, appends).is_ok()
    }
}

#[cfg(test)]
mod tests {
    use std::rc::Rc;

    use proptest::prelude::*;

    use super::*;

    fn drive() -> (tempfile::TempDir, Drive) {
        let root = tempfile::tempdir().unwrap();
        std::fs::create_dir_all(root.path().join("data/Old")).unwrap();
        std::fs::write(root.path().join("data/Ranks.txt"), "ranks").unwrap();
        let drive = Drive::for_server(Rc::default(), root.path(), None);
        (root, drive)
    }

    /// The output with its lines joined by commas, then the exit code.
    fn outcome(drive: &Drive, line: &str) -> String {
        let Some(finished) = run(drive, &(), line).unwrap() else { return "unsupported".into() };
        let output = String::from_utf8(finished.output).unwrap();
        format!("{} {}", output.lines().collect::<Vec<_>>().join(","), finished.code)
    }

    #[test]
    fn file_commands_work_on_the_drive_and_leave_the_disk_alone() {
        let (root, drive) = drive();
        for (line, expected) in [
            ("cd", r"C:\halo 0"),
            ("echo %cd%", r"C:\halo 0"),
            (r#"mkdir "data\new maps\a" > nul 2>&1"#, " 0"),
            (r"mkdir data\old 2>nul", " 1"),
            (r"if not exist data\old mkdir data\old", " 0"),
            (r"dir data /b", "new maps,Old,Ranks.txt 0"),
            (r"dir /B /ad data", "new maps,Old 0"),
            (
                r"copy /y data\ranks.txt data\Copy.bak >nul && dir /b /a-d data",
                "Copy.bak,Ranks.txt 0",
            ),
            (r"cd data && move copy.bak old > nul & dir /b old\*.bak", "Copy.bak 0"),
            (r"echo one> log.txt& echo two>> log.txt& type log.txt", "one,two 0"),
            (r"del /q data\*.txt && dir /b data\*.txt || echo gone", "gone 0"),
            (r"copy absent.txt x.txt > nul", " 1"),
            (r"wget -qO- http://example.invalid/a", " 1"),
            (r"dir /s /b", "unsupported"),
            (r"mkdir first && shutdown /s", "unsupported"),
            (r"dir /b | sort", "unsupported"),
        ] {
            assert_eq!(outcome(&drive, line), expected, "{line}");
        }
        assert!(!drive.exists("first"));
        assert_eq!(drive.read(r"data\old\copy.bak").unwrap(), b"ranks");
        assert_eq!(std::fs::read_dir(root.path().join("data")).unwrap().count(), 2);
    }

    proptest! {
        #![proptest_config(crate::seeded_cases())]

        #[test]
        fn no_line_changes_the_disk(
            line in r#"((mkdir|del|copy|move|dir /b|cd|rd|ren|echo|if exist|curl -o) |data|\\|\.\.|\*|"|>|&|é|c:| ){1,12}"#
        ) {
            let (root, drive) = drive();
            run(&drive, &(), &line).unwrap();
            prop_assert_eq!(std::fs::read(root.path().join("data/Ranks.txt")).unwrap(), b"ranks");
            prop_assert_eq!(std::fs::read_dir(root.path()).unwrap().count(), 1);
        }
    }
}
