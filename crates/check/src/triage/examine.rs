//! Judges one finding of one play.

use sappsim_findings::{Evidence, Finding, Gap, Kind, Note, NoteKind, Provenance};

use super::excuses::{self, Excuse};
use super::{consequences, own_switch, shared_cause, shrink};
use crate::Sighting;
use crate::job::Found;
use crate::knowledge::Knowledge;
use crate::play::{Played, Runner, Scenario, Watch, spec_text};
use crate::subject::{Context, script_name};

pub struct Examination<'a> {
    pub finding: &'a Finding,
    pub played: &'a Played,
    pub may_shrink: bool,
}

#[derive(Default)]
pub enum Judgement {
    Stands(Box<Case>),
    /// It rests on something of ours, which the case says.
    Excused(Box<Case>),
    /// It is for want of a file. Which case holds depends on whether any play writes that file.
    LacksFile {
        name: String,
        if_own: Box<Case>,
        if_not: Box<Case>,
    },
    /// It is no finding, as when it goes away beside the server's other scripts.
    Noted(Note),
    /// It has not happened again, or it says nothing about the script.
    #[default]
    Dismissed,
}

#[derive(Clone)]
pub struct Case {
    pub found: Found,
    pub shrunk: Option<Scenario>,
}

impl Examination<'_> {
    pub fn judge(self, context: Context, knowledge: &Knowledge) -> Judgement {
        let scenario = &self.played.scenario;
        own_switch::soften(self.judge_as_played(context, knowledge), scenario, context.settings)
    }

    fn judge_as_played(self, context: Context, knowledge: &Knowledge) -> Judgement {
        let evidence = self.finding.kind.evidence();
        if self.finding.provenance != Provenance::Play || evidence == Evidence::Nothing {
            return Judgement::plain(self.finding.clone().into());
        }
        if self.finding.kind == Kind::ObjectLeak
            && context.megalo.is_some_and(|it| it.has_undescribed_label())
        {
            return Judgement::Noted(Note {
                kind: NoteKind::CutShort,
                message: self.finding.message.clone(),
            });
        }
        if evidence == Evidence::AllSteps {
            return self.judge_runaway(context);
        }
        let cause = self.finding.cause();
        // Exploring runs the script with probes in it. This runs it as it is written.
        let original = shrink::replay_until(context, &self.played.scenario, &cause);
        if original.position_of(&cause).is_none() {
            return Judgement::Dismissed;
        }
        let is_shrunk =
            self.may_shrink && evidence == Evidence::ShortestSteps && !self.played.is_runaway();
        let shortest = if is_shrunk {
            shrink::shrink(context, original.clone(), &cause)
        } else {
            original.clone()
        };
        let position = shortest.position_of(&cause).unwrap_or(0);
        let (earlier, finding) = (&shortest.findings[..position], &shortest.findings[position]);
        let is_consequence =
            earlier.iter().any(|it| consequences::follows_from(finding, it, &knowledge.coverage));
        if is_consequence || consequences::repeats_typed_argument(finding, &shortest.scenario) {
            return Judgement::Dismissed;
        }
        let case = |finding: Finding| {
            let shared_cause = shared_cause::of(&finding, &knowledge.coverage);
            let found =
                Found { sighting: sighting(context, finding, &shortest, evidence), shared_cause };
            Box::new(Case { found, shrunk: is_shrunk.then(|| shortest.scenario.clone()) })
        };
        if self.played.is_runaway() {
            return Judgement::Stands(case(finding.clone()));
        }
        if excuses::is_sound_in_company(context, finding, &shortest.scenario) {
            let message = format!("only without the server's other scripts: {finding}");
            return Judgement::Noted(Note { kind: NoteKind::OnlyAlone, message });
        }
        let Some(excuse) = excuses::find(context, knowledge, finding, &shortest, &original) else {
            return Judgement::Stands(case(finding.clone()));
        };
        let Some(excused) = excuse.explain(finding.clone(), &original.scenario) else {
            return Judgement::Dismissed;
        };
        match excuse {
            Excuse::Gap(suspect) if suspect.gap == Gap::File => Judgement::LacksFile {
                name: suspect.what,
                if_own: case(finding.clone()),
                if_not: case(excused),
            },
            _ => {
                // A spec would fail for a reason that the author cannot mend.
                let mut case = case(excused);
                case.found.sighting.spec = None;
                Judgement::Excused(case)
            }
        }
    }

    /// Where a runaway is stopped differs from run to run, so any of its kind confirms it.
    fn judge_runaway(self, context: Context) -> Judgement {
        let Self { finding, played, .. } = self;
        let again = Runner::replay(context, &played.scenario, Watch::default());
        if again.findings.iter().any(|other| other.kind == finding.kind) {
            return Judgement::plain(sighting(
                context,
                finding.clone(),
                played,
                Evidence::AllSteps,
            ));
        }
        let message = format!(
            "the script has run into a limit only while sappsim watched it, so exploring has stopped: {}",
            finding.message
        );
        Judgement::plain(finding.clone().turned_into(Kind::Internal, message).into())
    }
}

impl Judgement {
    fn plain(sighting: Sighting) -> Self {
        Self::Stands(Box::new(Case { found: Found { sighting, shared_cause: None }, shrunk: None }))
    }
}

fn sighting(context: Context, finding: Finding, played: &Played, evidence: Evidence) -> Sighting {
    let mut sighting =
        Sighting { scenario: Some(describe_game(context, played)), ..finding.into() };
    if evidence != Evidence::Game {
        sighting.steps = played.scenario.steps.iter().map(ToString::to_string).collect();
        let folder = context.options.check.spec_folder.as_ref();
        sighting.spec =
            folder.map(|folder| spec_text::write(context, played, &sighting.finding, folder));
    }
    sighting
}

pub fn describe_game(context: Context, played: &Played) -> String {
    let scenario = &played.scenario;
    let mut text = scenario.to_string();
    if let scripts @ [_, _, ..] = &context.subject.scripts[..] {
        let names: Vec<_> = scripts.iter().map(|script| script_name(script)).collect();
        text = format!("{} together, {text}", names.join(", "));
    }
    if played.has_used_web {
        let web = if scenario.has_empty_replies { "getting an empty reply" } else { "failing" };
        text += &format!(", with web requests {web}");
    }
    text
}
