//! Runs the executable in the repository or in a folder of files made for one test.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

pub const REPOSITORY: &str = env!("CARGO_MANIFEST_DIR");

pub struct Ran {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|_| panic!("exit code {}: {}{}", self.code, self.stdout, self.stderr))
    }
}

/// With this variable set to a `sappsim.exe`, the tests run that under Wine.
pub const WINDOWS_BUILD: &str = "SAPPSIM_EXE";

pub fn program() -> Command {
    let Some(windows_build) = std::env::var_os(WINDOWS_BUILD) else {
        return Command::new(env!("CARGO_BIN_EXE_sappsim"));
    };
    let mut wine = Command::new("wine");
    wine.arg(windows_build);
    wine
}

/// `arguments` are separated by spaces.
pub fn sappsim_in(folder: impl AsRef<Path>, arguments: &str) -> Ran {
    run(&mut sappsim_command(folder, arguments))
}

pub fn sappsim_command(folder: impl AsRef<Path>, arguments: &str) -> Command {
    let mut command = program();
    command.current_dir(folder).args(arguments.split(' '));
    command.env("NO_COLOR", "1").env_remove("GITHUB_ACTIONS");
    command
}

pub fn run(command: &mut Command) -> Ran {
    command.output().unwrap().into()
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            code: output.status.code().unwrap(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

pub struct Folder(pub tempfile::TempDir);

impl Folder {
    pub fn with<T: AsRef<[u8]>>(files: &[(&str, T)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for (name, content) in files {
            folder.write(name, content);
        }
        folder
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    /// `arguments` are separated by spaces.
    #[track_caller]
    pub fn git(&self, arguments: &str) -> String {
        let mut git = Command::new("git");
        git.args([
            "-c",
            "user.name=Test",
            "-c",
            "user.email=test@example.com",
            "-c",
            "protocol.file.allow=always",
        ]);
        let ran = run(git.args(arguments.split(' ')).current_dir(self.0.path()));
        assert_eq!(ran.code, 0, "{}", ran.stderr);
        ran.stdout.trim().into()
    }

    /// Makes the folder a repository if it is none, and gives the commit's ID.
    pub fn commit(&self) -> String {
        for arguments in ["init -q", "add -A", "commit -q --no-gpg-sign -m Change"] {
            self.git(arguments);
        }
        self.git("rev-parse HEAD")
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    pub fn run(&self, arguments: &str) -> Ran {
        sappsim_in(self.0.path(), arguments)
    }
}

/// As Windows saves it: little-endian, with a mark and CRLF.
pub fn utf16(text: &str) -> Vec<u8> {
    format!("\u{FEFF}{}", text.replace('\n', "\r\n"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect()
}

/// A script whose second line is `body`, run as the handler of `event`.
pub fn on(event: &str, body: &str) -> String {
    format!(
        "api_version = '1.12.0.0' function Handle(id, other)\n{body}\nend\n\
         function OnScriptLoad() register_callback(cb.EVENT_{event}, 'Handle') end"
    )
}

/// Compares with a committed file, or with `UPDATE_EXPECTED=1` rewrites it.
#[track_caller]
pub fn assert_file_holds(path: &Path, actual: &str) {
    if std::env::var_os("UPDATE_EXPECTED").is_some() {
        fs::write(path, actual).unwrap();
    }
    let expected = fs::read_to_string(path).unwrap_or_default().replace("\r\n", "\n");
    similar_asserts::assert_eq!(
        expected,
        actual,
        "{} is stale: rerun with UPDATE_EXPECTED=1",
        path.display()
    );
}
