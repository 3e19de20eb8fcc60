//! Follows leads to differences in what the versions do: confirms each, shrinks it, and finds its lines.

use std::collections::BTreeSet;

use sappsim_halo::text;
use sappsim_sim::observer::{Lane, Observation};

use super::leads::{BehaviourLead, Compared};
use super::mismatch::{Mismatch, Origin};
use super::session::Session;
use super::{Both, Difference, DifferenceKind, Effect, Side, pinning};
use crate::play::{Played, Recorded, Scenario, Take, describe_ticks};
use crate::triage::{Attempt, GRACE_TICKS, describe_game};

/// Of one version in one difference.
const MAX_EFFECTS: usize = 8;
const MAX_EFFECT_LENGTH: usize = 300;
const MAX_DIFFERENCES: usize = 20;
/// This many leads are followed even if that takes longer than exploring allows for.
const MIN_FOLLOWED: usize = 4;

impl Session<'_> {
    pub(super) fn behaviour_differences(&self, mut leads: Vec<&BehaviourLead>) -> Vec<Difference> {
        leads.sort_by_key(|lead| lead.rank);
        let mut differences = Vec::new();
        let mut told = BTreeSet::new();
        let (mut followed, mut left_out) = (0, 0);
        for lead in leads {
            if told.contains(&lead.origin) {
                continue;
            }
            let is_out_of_room =
                self.budget() == 0 && followed >= MIN_FOLLOWED && !differences.is_empty();
            if is_out_of_room || differences.len() >= MAX_DIFFERENCES {
                left_out += 1;
                continue;
            }
            followed += 1;
            self.follow(lead, &mut differences, &mut told);
        }
        if left_out > 0 {
            let places = if left_out == 1 { "place" } else { "places" };
            self.note(format!(
                "the versions also part in {left_out} more {places}, perhaps for the same reasons"
            ));
        }
        differences
    }

    fn follow(
        &self,
        lead: &BehaviourLead,
        differences: &mut Vec<Difference>,
        told: &mut BTreeSet<Origin>,
    ) {
        let origin = &lead.origin;
        // Exploring runs the scripts with probes in them. This runs them as they are written.
        let first = self.attempt(&lead.scenario, origin);
        if first.symptom.is_none() {
            return;
        }
        let shortest = self.shrink(first, &|scenario| self.attempt(scenario, origin));
        let traced = self.play(&shortest.scenario, Recorded::LastStep);
        let Some(mismatch) = with_origin(&traced, origin) else { return };
        told.extend(mismatch.origins());
        let lines = self.responsible_lines(&traced.takes);
        let kind =
            if mismatch.is_luck { DifferenceKind::Random } else { DifferenceKind::Behaviour };
        let has_same_cause = |it: &&mut Difference| it.kind == kind && it.lines == lines;
        if let Some(earlier) = differences.iter_mut().find(has_same_cause) {
            earlier.similar += 1;
            return;
        }
        let mut effects = Both::from_fn(|side| describe(&mismatch.effects[side]));
        if let Some((side, later)) = self.done_later(&shortest.scenario, mismatch) {
            told.extend(later.origins());
            let delay = describe_ticks((later.moment.tick - mismatch.moment.tick) as u32);
            effects[side] = describe(&later.effects[side]);
            for effect in &mut effects[side] {
                effect.text += &format!(" ({delay} later)");
            }
        }
        let first_effect = effects.new.iter().chain(&effects.old).next();
        self.record(&shortest.scenario, first_effect.map_or("", |it| &it.text));
        differences.push(Difference {
            old: effects.old,
            new: effects.new,
            lines,
            scenario: Some(describe_game(self.contexts.new, &shortest)),
            steps: shortest.scenario.steps.iter().map(ToString::to_string).collect(),
            spec: pinning::of_behaviour(self.contexts.new, &traced.takes.new, mismatch),
            ..Difference::of_kind(kind)
        });
    }

    fn attempt(&self, scenario: &Scenario, origin: &Origin) -> Attempt {
        let side = if let Origin::Lines(side, _) = origin { *side } else { Side::New };
        let play = |side| {
            let take = Take::replay(self.contexts[side], scenario, Recorded::Nothing);
            self.spend(take.played.cost);
            take
        };
        let first = play(side);
        // Most attempts never get there, which one version is enough to show.
        if let Origin::Lines(_, site) = origin
            && first.observed.observations.iter().all(|it| it.site != *site)
        {
            return Attempt { played: first.played, symptom: None };
        }
        let compared = Compared::of(Both::with(side, first, play(side.other())));
        let cut = with_origin(&compared, origin).map(|mismatch| compared.scenario_to(mismatch));
        let Both { old, new } = compared.takes;
        let mut played = Played { cost: old.played.cost + new.played.cost, ..new.played };
        played.findings.extend(old.played.findings);
        match cut {
            Some(scenario) => {
                Attempt { played: Played { scenario, ..played }, symptom: Some(String::new()) }
            }
            None => Attempt { played, symptom: None },
        }
    }

    /// Where one version does nothing, it may only be slower.
    fn done_later(&self, scenario: &Scenario, mismatch: &Mismatch) -> Option<(Side, Mismatch)> {
        let idle = Side::BOTH.into_iter().find(|&side| mismatch.effects[side].is_empty())?;
        let wanted = &mismatch.effects[idle.other()][0].text;
        let mut longer = scenario.clone();
        longer.add_wait(GRACE_TICKS);
        let all = self.play(&longer, Recorded::Nothing).mismatches.all;
        let mut later = all.into_iter().filter(|it| it.moment.tick > mismatch.moment.tick);
        later
            .find(|it| it.effects[idle].iter().any(|effect| effect.text == *wanted))
            .map(|it| (idle, it))
    }
}

fn with_origin<'a>(compared: &'a Compared, origin: &Origin) -> Option<&'a Mismatch> {
    compared.mismatches.all.iter().find(|it| it.origins().contains(origin))
}

/// Messages that read the same to several players, and repeats, take one line.
fn describe(observations: &[Observation]) -> Vec<Effect> {
    let mut runs = Vec::<Vec<&Observation>>::new();
    for observation in observations {
        let is_alike = |run: &&mut Vec<&Observation>| {
            run[0].site == observation.site && wording(run[0]) == wording(observation)
        };
        match runs.iter_mut().take(MAX_EFFECTS).find(is_alike) {
            Some(run) => run.push(observation),
            None => runs.push(vec![observation]),
        }
    }
    let mut effects: Vec<_> = runs.iter().take(MAX_EFFECTS).map(|run| describe_run(run)).collect();
    if runs.len() > MAX_EFFECTS {
        let text = format!("(and {} more)", runs.len() - MAX_EFFECTS);
        effects.push(Effect { text, ..Effect::default() });
    }
    effects
}

/// Of a message, without its player.
fn wording(observation: &Observation) -> &str {
    match (&observation.lane, observation.text.split_once("] ")) {
        (Lane::Message(..), Some((_, text))) => text,
        _ => &observation.text,
    }
}

fn describe_run(run: &[&Observation]) -> Effect {
    let lanes: BTreeSet<_> = run.iter().map(|it| &it.lane).collect();
    let mut text = text::shortened(wording(run[0]), MAX_EFFECT_LENGTH);
    if let Lane::Message(_, place) = run[0].lane {
        let player = |lane: &&Lane| {
            if let Lane::Message(index, _) = lane { index.to_string() } else { String::new() }
        };
        text =
            format!("[{place} {}] {text}", lanes.iter().map(player).collect::<Vec<_>>().join(","));
    }
    if run.len() > lanes.len() {
        text += &format!(" ({} times)", run.len().div_ceil(lanes.len()));
    }
    let (file, line) = run[0].site.first().cloned().unzip();
    let caller = run[0].site.get(1).filter(|(other, _)| Some(other) == file.as_ref());
    Effect { text, called_from: caller.map(|&(_, line)| line), file, line }
}
