//! A finding with its source: the span underlined, related lines labelled, and a fix.

mod excerpt;
mod pointer;

use std::fmt::Write as _;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Patch, Renderer, Snippet};
use sappsim::{Finding, Kind, Severity};

use self::excerpt::Excerpt;
use self::pointer::Pointer;
use crate::printing::{QUIET, UNSURE, plain, without_runner_commands};

/// The rest of the lines with the same cause are only listed.
const MAX_OTHER_LINES: usize = 3;

/// In several lines, each indented. `also_at` are the other lines at which its cause shows.
pub fn render(finding: &Finding, also_at: &[u32]) -> String {
    let (level, renderer) = match finding.severity {
        Severity::Error => (Level::ERROR, Renderer::styled()),
        Severity::Unsupported => {
            (Level::ERROR.with_name("unsupported"), Renderer::styled().error(UNSURE))
        }
        Severity::Warning => (Level::WARNING, Renderer::styled()),
    };
    let message = plain(&finding.message);
    let (headline, remarks) = message.split_once('\n').unwrap_or((&message, ""));
    let title = level.primary_title(headline).id(finding.kind.to_string());
    let excerpt = Excerpt::of(&finding.location);
    let pointer = excerpt.as_ref().map(|excerpt| Pointer::of(finding, excerpt));

    let mut group = Group::with_title(title);
    let mut unshown = also_at;
    if let Some((excerpt, pointer)) = excerpt.as_ref().zip(pointer.as_ref()) {
        let shown_count =
            if excerpt.is_whole_file { also_at.len().min(MAX_OTHER_LINES) } else { 0 };
        unshown = &also_at[shown_count..];
        group = group.element(underlined(finding, excerpt, pointer, &also_at[..shown_count]));
    } else if let Some(file) = &finding.location.file {
        let origin = Origin::path(plain(file));
        group = group.element(match finding.location.line {
            Some(line) => origin.line(line as usize),
            None => origin,
        });
    }
    let notes = remarks.lines().map(String::from).chain(list_of_lines(unshown));
    let values =
        finding.marks.values.iter().map(|it| plain(&format!("{} = {}", it.name, it.value)));
    let notes = notes.chain(values);
    group = group.elements(notes.map(|note| Level::NOTE.message(note)));
    group = group.elements(finding.kind.advice().map(|advice| Level::HELP.message(advice)));

    let mut groups = vec![group];
    if let Some((excerpt, Pointer { span, replacement: Some(new) })) = excerpt.as_ref().zip(pointer)
    {
        let patched = snippet(excerpt).patch(Patch::new(span, plain(&new)));
        groups.push(Level::HELP.secondary_title("you may have meant").element(patched));
    }
    let text = without_runner_commands(&renderer.render(&groups));
    format!("  {}{}", text.replace('\n', "\n  "), traceback(finding))
}

fn snippet<T: Clone>(excerpt: &Excerpt) -> Snippet<'_, T> {
    Snippet::source(&excerpt.text).line_start(excerpt.first_line as usize).path(&excerpt.path)
}

fn underlined<'a>(
    finding: &'a Finding,
    excerpt: &'a Excerpt,
    pointer: &Pointer,
    also_at: &[u32],
) -> Snippet<'a, annotate_snippets::Annotation<'a>> {
    let related = finding.marks.related.iter().map(|it| (it.line, it.label.as_str()));
    let others = also_at.iter().map(|&line| (line, "also here"));
    let labels = related.chain(others).filter_map(|(line, label)| {
        Some(AnnotationKind::Context.span(excerpt.code_of(line)?).label(label))
    });
    snippet(excerpt)
        .annotation(AnnotationKind::Primary.span(pointer.span.clone()))
        .annotations(labels)
}

fn list_of_lines(lines: &[u32]) -> Option<String> {
    let numbers: Vec<_> = lines.iter().map(u32::to_string).collect();
    let noun = if lines.len() == 1 { "line" } else { "lines" };
    (!lines.is_empty()).then(|| format!("also at {noun} {}", numbers.join(", ")))
}

/// Warnings go without one, unless they are errors in all but name.
fn traceback(finding: &Finding) -> String {
    let mut text = String::new();
    if finding.severity == Severity::Warning && finding.kind != Kind::DependsOnGuess {
        return text;
    }
    let Finding { location, tick, seed, .. } = finding;
    for frame in &location.traceback {
        _ = write!(text, "\n    {QUIET}at {}{QUIET:#}", plain(frame));
    }
    if let Some(event) = &location.event {
        _ = write!(text, "\n    {QUIET}in {event}, tick {tick}, seed {seed}{QUIET:#}");
    }
    text
}
