//! Writing for people: colour where the terminal takes it, and scripts' text made harmless.

use std::fmt::Display;
use std::io::Write;

use anstyle::{Ansi256Color, AnsiColor, Style};
use sappsim::{Detail, Output, Record, describe};

use crate::arguments::Format;
use crate::{Exit, snippet};

pub const GOOD: Style = AnsiColor::Green.on_default().bold();
pub const BAD: Style = AnsiColor::Red.on_default().bold();
pub const UNSURE: Style = AnsiColor::Magenta.on_default().bold();
pub const CAUTION: Style = AnsiColor::Yellow.on_default().bold();
pub const QUIET: Style = Style::new().dimmed();

/// GitHub's runner obeys this anywhere in a line.
const RUNNER_COMMAND: &str = "##[";

/// Prints a line. If nobody is reading any more, as after `| head`, the run ends unfinished.
pub fn line(text: impl Display) {
    if writeln!(anstream::stdout().lock(), "{text}").is_err() {
        std::process::exit(Exit::BadInput as i32);
    }
}

pub fn aside(text: impl Display) {
    _ = writeln!(anstream::stderr().lock(), "{text}");
}

pub fn error(text: impl Display) {
    aside(format_args!("{BAD}error{BAD:#}: {text}"));
}

pub fn json(document: &impl serde::Serialize) {
    line(harmless_json(serde_json::to_string_pretty(document).unwrap_or_default()));
}

/// The same JSON to a parser, with nothing in it that GitHub's runner obeys.
fn harmless_json(json: String) -> String {
    json.replace(RUNNER_COMMAND, r"##\u005B")
}

pub fn without_runner_commands(text: &str) -> String {
    text.replace(RUNNER_COMMAND, r"##\[")
}

/// Scripts' text is shown and never obeyed: a terminal would act on its control characters.
pub fn plain(text: &str) -> String {
    let escape = |it: char| {
        if it.is_control() && !matches!(it, '\t' | '\n') {
            it.escape_default().collect()
        } else {
            it.to_string()
        }
    };
    // GitHub's runner obeys a line that starts with two colons, however it is indented.
    let defuse = |line: &str| {
        if line.trim_start().starts_with("::") {
            line.replacen("::", "\\::", 1)
        } else {
            line.into()
        }
    };
    without_runner_commands(text)
        .chars()
        .map(escape)
        .collect::<String>()
        .split('\n')
        .map(defuse)
        .collect::<Vec<_>>()
        .join("\n")
}

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// One thing that a server has said or done, unless `detail` leaves it out.
pub fn record(record: &Record, format: Format, detail: Detail) -> Option<String> {
    match (format, &record.output) {
        (Format::Json, _) => serde_json::to_string(record).ok().map(harmless_json),
        (Format::Human, Output::Finding { finding }) => Some(snippet::render(finding, &[])),
        (Format::Human, output) => {
            let style = match output {
                Output::Console { color: Some(color), .. } => console_style(*color),
                _ => Style::new(),
            };
            describe(output, detail).map(|text| format!("{style}{}{style:#}", plain(&text)))
        }
    }
}

/// Windows has blue in a colour's lowest bit, where terminals have red.
fn console_style(color: u8) -> Style {
    let convert = |bits: u8| Ansi256Color(bits & 0b1010 | (bits & 1) << 2 | (bits & 4) >> 2).into();
    Style::new()
        .fg_color(Some(convert(color & 15)))
        .bg_color((color > 15).then(|| convert(color >> 4)))
}
