//! Writes specs that pass on the new version and fail on the old.

use std::collections::BTreeSet;

use sappsim_findings::{Finding, Severity};
use sappsim_halo::text::Shown;
use sappsim_sim::lua_text::lua_string;
use sappsim_sim::observer::{Lane, Observation};

use super::mismatch::{Mismatch, file_label};
use crate::play::{Take, spec_text};
use crate::subject::Context;

const MAX_ASSERTIONS: usize = 12;

pub fn of_behaviour(context: Context, take: &Take, mismatch: &Mismatch) -> Option<String> {
    let counts = take.observed.counts();
    let mut seen = BTreeSet::new();
    let mut lines = vec!["local effects = server:effects()".to_owned()];
    let effects = || mismatch.effects.new.iter().chain(&mismatch.effects.old);
    for Observation { lane, text, .. } in
        effects().filter(|it| seen.insert(&it.text)).take(MAX_ASSERTIONS)
    {
        let key = lua_string(text.as_bytes());
        lines.push(match (lane, counts.get(text.as_str())) {
            (Lane::File(path), _) => file_assertion(take, path, text),
            (_, Some(count)) => format!("assert.equal({count}, effects[{key}])"),
            (_, None) => format!("assert.is_nil(effects[{key}])"),
        });
    }
    let verb = if mismatch.effects.new.is_empty() { "does not give" } else { "gives" };
    write(context, take, &format!("{verb} {}", effects().next()?.text), lines)
}

pub fn of_mended(context: Context, take: &Take, finding: &Finding) -> Option<String> {
    let headline = finding.message.lines().next().unwrap_or_default();
    write(context, take, &format!("does not fail with: {headline}"), Vec::new())
}

fn file_assertion(take: &Take, path: &str, text: &str) -> String {
    let line = text.strip_prefix(&file_label(path)).unwrap_or(text);
    let last = take.observed.observations.iter().rfind(|it| it.lane == Lane::File(path.into()));
    let is_there = last.is_some_and(|it| it.text.contains(line));
    let [path, line] = [path, line].map(|it| lua_string(it.as_bytes()));
    let assertion = if is_there { "is_truthy" } else { "is_nil" };
    format!("assert.{assertion}(((server:file({path}) or \"\"):find({line}, 1, true)))")
}

/// `None` if no specs are wanted, or if the new version fails in these steps, as the spec then would.
fn write(context: Context, take: &Take, claim: &str, assertions: Vec<String>) -> Option<String> {
    let folder = context.options.check.spec_folder.as_ref()?;
    if take.played.findings.iter().any(|it| it.severity != Severity::Warning) {
        return None;
    }
    let own_options: &[_] = if assertions.is_empty() { &[] } else { &["effects = true"] };
    let mut lines = spec_text::lines(context, &take.played, folder, own_options);
    lines.extend(assertions);
    let name = context.subject.path().file_name().unwrap_or_default().shown();
    Some(format!(
        "-- Written by sappsim diff.\n{}",
        spec_text::test(&format!("{name} {claim}"), &lines)
    ))
}
