//! Writing for people: colour where the terminal takes it, and findings with their source.

use std::fmt::{Display, Write as _};
use std::io::Write;

use anstyle::{Ansi256Color, AnsiColor, Style};
use sappsim::{Detail, Finding, Output, Record, Severity, describe};

use crate::Exit;
use crate::arguments::Format;

pub const GOOD: Style = AnsiColor::Green.on_default().bold();
pub const BAD: Style = AnsiColor::Red.on_default().bold();
pub const UNSURE: Style = AnsiColor::Magenta.on_default().bold();
pub const CAUTION: Style = AnsiColor::Yellow.on_default().bold();
pub const QUIET: Style = Style::new().dimmed();

/// In characters. A minified script is all one line.
const EXCERPT: usize = 100;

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
    line(serde_json::to_string_pretty(document).unwrap_or_default());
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
    text.chars()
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
        (Format::Json, _) => serde_json::to_string(record).ok(),
        (Format::Human, Output::Finding { finding: found }) => Some(finding(found)),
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

/// A finding in several lines, each indented by two spaces.
pub fn finding(finding: &Finding) -> String {
    let style = match finding.severity {
        Severity::Error => BAD,
        Severity::Unsupported => UNSURE,
        Severity::Warning => CAUTION,
    };
    let location = &finding.location;
    let message = plain(&finding.message).replace('\n', "\n    ");
    let mut text = format!("  {style}{}[{}]{style:#}: {message}", finding.severity, finding.kind);
    if let Some(file) = &location.file {
        _ = write!(text, "\n    --> {file}");
        match (location.line, location.column) {
            (Some(line), Some(column)) => _ = write!(text, ":{line}:{column}"),
            (Some(line), None) => _ = write!(text, ":{line}"),
            (None, _) => {}
        }
    }
    if let (Some(line), Some(source)) = (location.line, &location.source) {
        let (before, rest) = excerpt(source, location.column.unwrap_or(1));
        _ = write!(text, "\n    {QUIET}{line:>4} |{QUIET:#} {}", plain(&(before.clone() + &rest)));
        if location.column.is_some() {
            let gap = plain(&before).replace(|it| it != '\t', " ");
            _ = write!(text, "\n    {QUIET}     |{QUIET:#} {gap}{style}^{style:#}");
        }
    }
    if finding.severity == Severity::Warning && finding.kind != sappsim::Kind::DependsOnGuess {
        return text;
    }
    for frame in &location.traceback {
        _ = write!(text, "\n    {QUIET}at {}{QUIET:#}", plain(frame));
    }
    if let Some(event) = &location.event {
        _ = write!(
            text,
            "\n    {QUIET}in {event}, tick {}, seed {}{QUIET:#}",
            finding.tick, finding.seed
        );
    }
    text
}

/// As much of a line as is worth showing before a column, and from it on.
fn excerpt(source: &str, column: u32) -> (String, String) {
    let column = column.saturating_sub(1) as usize;
    let before: String = source.chars().take(column).skip(column.saturating_sub(EXCERPT)).collect();
    (before.trim_start().into(), source.chars().skip(column).take(2 * EXCERPT).collect())
}
