//! The formats that CI services read: JUnit XML, LCOV and GitHub's annotations.

use std::fmt::Write;

use sappsim_sapp::Severity;

use crate::Lines;
use crate::check::{ScriptReport, Sighting, Verdict};
use crate::spec::{Status, TestResult};

/// A script or a test, as JUnit has it.
pub struct Case {
    suite: String,
    name: String,
    /// `failure` or `skipped`, and its message.
    outcome: Option<(&'static str, String)>,
    details: String,
}

impl From<&ScriptReport> for Case {
    fn from(report: &ScriptReport) -> Self {
        let first = report.findings.first().map(|it| it.finding.to_string()).unwrap_or_default();
        let outcome = match report.verdict {
            Verdict::Pass => None,
            Verdict::Fail => Some(("failure", first)),
            Verdict::Unsupported => Some(("skipped", first)),
        };
        let details =
            report.findings.iter().map(|it| format!("{}{}\n", it.finding, steps(it))).collect();
        Self { suite: "sappsim check".into(), name: report.path.clone(), outcome, details }
    }
}

impl From<&TestResult> for Case {
    fn from(test: &TestResult) -> Self {
        let message = test.message.clone().unwrap_or_default();
        let outcome = match test.status {
            Status::Passed => None,
            Status::Failed => Some(("failure", message)),
            Status::Pending => Some(("skipped", message)),
        };
        let details = test.findings.iter().map(|finding| format!("{finding}\n")).collect();
        Self { suite: test.file.clone(), name: test.name.clone(), outcome, details }
    }
}

fn steps(sighting: &Sighting) -> String {
    (1..).zip(&sighting.steps).map(|(number, step)| format!("\n  {number}. {step}")).collect()
}

/// XML 1.0 cannot hold most control characters at all, even as references.
fn xml(text: &str) -> String {
    let escape = |character: char| match character {
        '<' | '>' | '&' | '"' | '\n' | '\r' | '\t' => format!("&#{};", character as u32),
        ..' ' | '\u{FFFE}' | '\u{FFFF}' => character.escape_default().collect(),
        _ => character.into(),
    };
    text.chars().map(escape).collect()
}

pub fn junit(cases: &[Case]) -> String {
    let counts = |cases: &[Case]| {
        let count = |kind| {
            cases.iter().filter(|it| it.outcome.as_ref().is_some_and(|it| it.0 == kind)).count()
        };
        format!(
            r#"tests="{}" failures="{}" errors="0" skipped="{}""#,
            cases.len(),
            count("failure"),
            count("skipped")
        )
    };
    let mut document =
        format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {}>\n", counts(cases));
    for suite in cases.chunk_by(|one, other| one.suite == other.suite) {
        let suite_name = xml(&suite[0].suite);
        _ = writeln!(document, r#"  <testsuite name="{suite_name}" {}>"#, counts(suite));
        for Case { name, outcome, details, .. } in suite {
            let inner = match outcome {
                Some((kind, message)) => {
                    format!(r#"<{kind} message="{}">{}</{kind}>"#, xml(message), xml(details))
                }
                None if details.is_empty() => String::new(),
                None => format!("<system-out>{}</system-out>", xml(details)),
            };
            _ = writeln!(
                document,
                r#"    <testcase classname="{suite_name}" name="{}">{inner}</testcase>"#,
                xml(name)
            );
        }
        document += "  </testsuite>\n";
    }
    document + "</testsuites>\n"
}

/// A line counts once, however often it has run.
pub fn lcov<'a>(files: impl IntoIterator<Item = &'a Lines>) -> String {
    let record = |file: &Lines| {
        let lines: String = file
            .lines
            .iter()
            .map(|&(line, has_run)| format!("DA:{line},{}\n", u8::from(has_run)))
            .collect();
        let path = file.path.replace(char::is_control, " ");
        format!(
            "TN:\nSF:{path}\n{lines}LF:{}\nLH:{}\nend_of_record\n",
            file.lines.len(),
            file.hit_count()
        )
    };
    Lines::merge(files).iter().filter(|file| !file.lines.is_empty()).map(record).collect()
}

fn annotation(
    level: &str,
    file: Option<&str>,
    line: Option<u32>,
    title: &str,
    message: &str,
) -> String {
    let data = |text: &str| text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A");
    let property = |text: &str| data(text).replace(':', "%3A").replace(',', "%2C");
    let file = file
        .map(|file| format!("file={},", property(&file.replace('\\', "/"))))
        .unwrap_or_default();
    let line = line.map(|line| format!("line={line},")).unwrap_or_default();
    format!("::{level} {file}{line}title={}::{}", property(title), data(message))
}

pub fn script_annotations(report: &ScriptReport) -> impl Iterator<Item = String> {
    report.findings.iter().filter(|it| it.accepted.is_none()).map(|sighting| {
        let finding = &sighting.finding;
        let level = match finding.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Unsupported => "notice",
        };
        let (location, message) = (&finding.location, finding.message.clone() + &steps(sighting));
        annotation(
            level,
            location.file.as_deref(),
            location.line,
            &format!("sappsim: {}", finding.kind),
            &message,
        )
    })
}

pub fn test_annotation(test: &TestResult) -> Option<String> {
    let message = test.message.as_deref().filter(|_| test.status == Status::Failed)?;
    Some(annotation("error", Some(&test.file), test.line, &test.name, message))
}
