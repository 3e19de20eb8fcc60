//! Programs that fetch a URL. They get what a web request gets, which is usually a failure.

use super::{Finished, Shell};
use crate::HttpReply;

const PROGRAMS: [&str; 5] = ["wget", "curl", "powershell", "certutil", "bitsadmin"];

pub struct Download {
    url: String,
    /// Without one, the body is printed.
    file: Option<String>,
}

impl Download {
    pub fn parse(words: &[String]) -> Option<Self> {
        let (program, arguments) = words.split_first()?;
        let program = program.rsplit(['\\', '/']).next()?.to_lowercase();
        let program = PROGRAMS.into_iter().find(|it| *it == program.trim_end_matches(".exe"))?;
        // PowerShell's whole script is one argument.
        let is_separator = |it: char| program == "powershell" && " '(),;".contains(it);
        let tokens: Vec<_> = arguments
            .iter()
            .flat_map(|it| it.split(is_separator))
            .filter(|it| !it.is_empty())
            .collect();
        let url_position = tokens.iter().position(|token| token.contains("://"))?;
        let url = tokens[url_position];
        let after = |options: &[&str]| {
            let position = tokens.iter().position(|token| options.contains(token))?;
            tokens.get(position + 1).copied()
        };
        let url_name = url.split('?').next().and_then(|path| path.rsplit('/').next());
        let file = match program {
            "wget" if tokens.iter().any(|token| token.ends_with("O-")) => None,
            "wget" => after(&["-O", "-qO"]).or(url_name),
            "curl" if tokens.contains(&"-O") => url_name,
            "curl" => after(&["-o", "-so", "-Lo", "--output"]),
            "powershell" if !arguments.concat().contains("DownloadFile") => after(&["-OutFile"]),
            _ => tokens.get(url_position + 1).copied(),
        };
        Some(Self { url: url.into(), file: file.filter(|&it| it != "-").map(String::from) })
    }

    pub fn run(&self, shell: &Shell) -> Result<Finished, String> {
        let Some(HttpReply::Body(body)) = shell.fakes.http(self.url.as_bytes())? else {
            return Ok(Finished::failure());
        };
        Ok(match &self.file {
            Some(file) => Finished::of(shell.save(file, &body, false)),
            None => Finished { output: body, code: 0 },
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_program_names_its_url_and_its_file() {
        for (line, file) in [
            ("wget -qO- http://a.invalid/x?y=1", None),
            ("wget.exe http://a.invalid/x?y=1", Some("x")),
            ("wget -O out.txt http://a.invalid/x?y=1", Some("out.txt")),
            ("curl -s \"http://a.invalid/x?y=1\"", None),
            ("curl http://a.invalid/x?y=1 -o out.txt", Some("out.txt")),
            ("powershell -c \"iwr 'http://a.invalid/x?y=1' -OutFile out.txt\"", Some("out.txt")),
            (
                "powershell \"$c.DownloadFile('http://a.invalid/x?y=1', 'out.txt')\"",
                Some("out.txt"),
            ),
            ("certutil -urlcache -f http://a.invalid/x?y=1 out.txt", Some("out.txt")),
        ] {
            let statements = super::super::syntax::parse(line, "").unwrap();
            let download = Download::parse(&statements[0].words).unwrap();
            assert_eq!(
                (&*download.url, download.file.as_deref()),
                ("http://a.invalid/x?y=1", file)
            );
        }
    }
}
