//! JUnit XML.

use std::fmt::Write;

/// A script or a test.
pub struct Case {
    #[doc(hidden)]
    pub suite: String,
    #[doc(hidden)]
    pub name: String,
    #[doc(hidden)]
    pub result: CaseResult,
    #[doc(hidden)]
    pub details: String,
}

/// Each but `Passed` has its message.
pub enum CaseResult {
    Passed,
    Failed(String),
    /// It could not be judged.
    Error(String),
    Skipped(String),
}

/// Cases of one suite must follow each other.
pub fn junit(cases: &[Case]) -> String {
    let mut document = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    _ = writeln!(document, "<testsuites {}>", counts(cases));
    for suite in cases.chunk_by(|one, other| one.suite == other.suite) {
        let suite_name = escape(&suite[0].suite);
        _ = writeln!(document, r#"  <testsuite name="{suite_name}" {}>"#, counts(suite));
        for case in suite {
            let name = escape(&case.name);
            let content = content(case);
            _ = writeln!(
                document,
                r#"    <testcase classname="{suite_name}" name="{name}">{content}</testcase>"#
            );
        }
        document += "  </testsuite>\n";
    }
    document + "</testsuites>\n"
}

fn counts(cases: &[Case]) -> String {
    let tests = cases.len();
    let failures = cases.iter().filter(|it| matches!(it.result, CaseResult::Failed(_))).count();
    let errors = cases.iter().filter(|it| matches!(it.result, CaseResult::Error(_))).count();
    let skipped = cases.iter().filter(|it| matches!(it.result, CaseResult::Skipped(_))).count();
    format!(r#"tests="{tests}" failures="{failures}" errors="{errors}" skipped="{skipped}""#)
}

fn content(case: &Case) -> String {
    let details = escape(&case.details);
    let (element, message) = match &case.result {
        CaseResult::Passed if details.is_empty() => return String::new(),
        CaseResult::Passed => return format!("<system-out>{details}</system-out>"),
        CaseResult::Failed(message) => ("failure", message),
        CaseResult::Error(message) => ("error", message),
        CaseResult::Skipped(message) => ("skipped", message),
    };
    format!(r#"<{element} message="{}">{details}</{element}>"#, escape(message))
}

/// XML 1.0 cannot hold most control characters at all, even as references.
fn escape(text: &str) -> String {
    let escape_one = |character: char| match character {
        '<' | '>' | '&' | '"' | '\n' | '\r' | '\t' => format!("&#{};", character as u32),
        ..' ' | '\u{FFFE}' | '\u{FFFF}' => character.escape_default().collect(),
        _ => character.into(),
    };
    text.chars().map(escape_one).collect()
}
