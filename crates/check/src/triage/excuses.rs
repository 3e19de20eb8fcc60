//! Finds out whether a failure rests on something of ours, by playing it again with that changed.

use std::rc::Rc;

use sappsim_findings::{Finding, Gap, Kind, Severity, Suspect, Symptom};
use sappsim_lua::Coverage;
use sappsim_sapp::Guess;

use super::own_map::{self, Move};
use super::shrink::GRACE_TICKS;
use crate::knowledge::Knowledge;
use crate::own_world;
use crate::play::{Played, Runner, Scenario, Watch};
use crate::source::names;
use crate::subject::Context;

pub enum Excuse {
    Guess(Guess),
    OwnMap(Move),
    /// A web request has got a reply that we made up.
    EmptyReply,
    Gap(Suspect),
}

/// The first excuse that holds for both the shortest play and the one in which it was found.
pub fn find(
    context: Context,
    knowledge: &Knowledge,
    failure: &Finding,
    shortest: &Played,
    original: &Played,
) -> Option<Excuse> {
    if failure.severity == Severity::Error
        && names::uses_undefined_global(&knowledge.coverage, &failure.location)
    {
        return None;
    }
    let mut excuses = Vec::new();
    if failure.kind.may_rest_on_guess() {
        excuses.extend(shortest.guesses.iter().copied().map(Excuse::Guess));
    }
    excuses.extend(
        own_map::moves(context, knowledge, failure, shortest).into_iter().map(Excuse::OwnMap),
    );
    if failure.severity == Severity::Error
        && shortest.has_used_web
        && shortest.scenario.has_empty_replies
    {
        excuses.push(Excuse::EmptyReply);
    }
    excuses.extend(failure.suspects.iter().cloned().map(Excuse::Gap));
    let trial = Trial { context, knowledge, failure };
    excuses.into_iter().find(|excuse| {
        trial.holds(excuse, &shortest.scenario)
            && (original.scenario == shortest.scenario || trial.holds(excuse, &original.scenario))
    })
}

/// Whether the play goes well once the server's other scripts are loaded too.
pub fn is_sound_in_company(context: Context, finding: &Finding, scenario: &Scenario) -> bool {
    let Some(company) = context.company() else { return false };
    let played =
        replay_longer(Context { subject: &company, ..context }, scenario.clone(), Watch::default());
    played.position_of(&finding.cause()).is_none() && !has_stopped_before(&played, finding)
}

impl Excuse {
    /// What the failure becomes. `None` if nothing is left to say.
    pub fn explain(&self, failure: Finding, scenario: &Scenario) -> Option<Finding> {
        let error = &failure.message;
        let (kind, message) = match self {
            Self::Guess(guess) => {
                let (name, assumption) = (guess.name(), guess.assumption());
                let condition =
                    format!("this happens only if our guess '{name}' is right: {assumption}");
                (Kind::DependsOnGuess, format!("{error}; {condition}"))
            }
            // Either what we made up was not yet whole, or it has answered what we do not emulate.
            Self::OwnMap(_)
                if own_world::is_own_game(scenario) || failure.kind == Kind::UnsupportedCommand =>
            {
                return None;
            }
            Self::OwnMap(own) => {
                (Kind::NeedsOwnMap, format!("{error}; this does not happen {own}"))
            }
            Self::EmptyReply => {
                let advice = "give the real one under [[web]] in sappsim.toml";
                (
                    Kind::DependsOnMadeUpData,
                    format!("{error}; this depends on an empty web reply: {advice}"),
                )
            }
            Self::Gap(suspect) => return Some(suspect.explain(failure)),
        };
        Some(failure.turned_into(kind, message))
    }
}

struct Trial<'a> {
    context: Context<'a>,
    knowledge: &'a Knowledge,
    failure: &'a Finding,
}

struct Retrial {
    played: Played,
    has_reached_line: bool,
}

impl Trial<'_> {
    fn holds(&self, excuse: &Excuse, scenario: &Scenario) -> bool {
        let mut scenario = scenario.clone();
        let mut watch = Watch::default();
        match excuse {
            Excuse::Guess(guess) => watch.reversed_guess = Some(*guess),
            Excuse::OwnMap(own) => scenario = own.apply(scenario),
            Excuse::EmptyReply => scenario.has_empty_replies = false,
            // It cannot be answered otherwise, so it has to be near, and something has to be missing.
            Excuse::Gap(Suspect { gap: Gap::Effect, is_recent, .. }) => {
                let Finding { kind, symptom, .. } = self.failure;
                let lacks_something = *kind == Kind::Crash
                    || matches!(symptom, Symptom::NilValue | Symptom::OtherNil);
                return *is_recent && lacks_something;
            }
            Excuse::Gap(suspect) => watch.gaps_answered_otherwise = vec![suspect.gap],
        }
        let Retrial { played, has_reached_line } = self.replay(scenario, watch);
        if self.fails_again(&played) {
            return false;
        }
        match excuse {
            // The other answer may be so wrong that the play never gets there.
            Excuse::Gap(suspect) => has_reached_line || suspect.is_recent,
            // Code that runs only on another map than the script's own has to work there.
            Excuse::OwnMap(_) => has_reached_line,
            Excuse::Guess(_) | Excuse::EmptyReply => !has_stopped_before(&played, self.failure),
        }
    }

    fn replay(&self, scenario: Scenario, watch: Watch) -> Retrial {
        let coverage = Rc::new(Coverage::default());
        let played = replay_longer(
            self.context,
            scenario,
            Watch { coverage: Some(coverage.clone()), ..watch },
        );
        let location = &self.failure.location;
        let file = location.file.as_deref().unwrap_or_default();
        let has_reached_line =
            names::place(&self.knowledge.coverage, location).is_some_and(|(program, line)| {
                let has_run = coverage.reached().segments(file.as_ref(), program);
                program
                    .segments
                    .iter()
                    .zip(has_run)
                    .any(|(segment, has_run)| has_run && segment.lines.contains(&line))
            });
        Retrial { played, has_reached_line }
    }

    fn fails_again(&self, played: &Played) -> bool {
        let Finding { location, kind, .. } = self.failure;
        played.findings.iter().any(|other| {
            let is_failure = other.severity == Severity::Error || other.kind == *kind;
            is_failure
                && (&other.location.file, other.location.line) == (&location.file, location.line)
        })
    }
}

/// A change may put the failure off a little.
fn replay_longer(context: Context, mut scenario: Scenario, watch: Watch) -> Played {
    scenario.add_wait(2 * GRACE_TICKS);
    Runner::replay(context, &scenario, watch)
}

fn has_stopped_before(played: &Played, failure: &Finding) -> bool {
    played.has_crashed && played.findings.last().is_some_and(|crash| crash.tick <= failure.tick)
}
