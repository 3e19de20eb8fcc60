//! Turns what the plays show into findings: one for each cause, confirmed on the script as it is
//! written, shrunk, and none that rests on something of ours.

mod consequences;
mod examine;
mod excuses;
mod own_map;
mod own_switch;
mod shared_cause;
mod shrink;

use std::collections::{BTreeSet, HashMap, HashSet};

use sappsim_findings::{Cause, Finding, Kind, Note, NoteKind};
use sappsim_halo::text::Shown;

use self::examine::Case;
pub use self::examine::{Examination, Judgement, describe_game};
pub use self::shrink::{Attempt, GRACE_TICKS, replay_until, shrink_with};
use crate::job::{Found, Message};
use crate::knowledge::Knowledge;
use crate::own_world;
use crate::own_world::notes::Assumed;
use crate::play::{Played, Runner, Scenario};
use crate::subject::Context;

/// In how many plays a failure is examined, as long as something excuses it in each. Stock games
/// and the script's own are counted apart.
const MAX_EXAMINATIONS: u8 = 3;
/// Only a subject's first findings are shrunk. The rest are reported as they were met.
pub const MAX_SHRUNK: usize = 16;

/// What is known of one cause.
#[derive(Default)]
struct Entry {
    judgement: Judgement,
    /// In stock games, and in the script's own.
    examinations: [u8; 2],
}

pub struct Triage<'a> {
    context: Context<'a>,
    entries: Vec<Entry>,
    positions: HashMap<Cause, usize>,
    first_play: Option<Scenario>,
    notes: BTreeSet<Note>,
    assumed: Assumed,
    /// In lower case.
    written_files: HashSet<String>,
}

impl<'a> Triage<'a> {
    pub fn new(context: Context<'a>) -> Self {
        Self {
            context,
            entries: Vec::new(),
            positions: HashMap::new(),
            first_play: None,
            notes: BTreeSet::new(),
            assumed: Assumed::default(),
            written_files: HashSet::new(),
        }
    }

    pub fn add(&mut self, plays: &[Played], knowledge: &Knowledge) {
        let mut waiting = Vec::new();
        for played in plays {
            self.add_notes(played);
            waiting.extend(played.findings.iter().map(|finding| (finding, played)));
        }
        // A failure that is excused in one play still counts if it is not in another.
        while !waiting.is_empty() {
            let (positions, examinations) = self.next_examinations(&mut waiting);
            let context = self.context;
            let judgements = context.threads.map(examinations, |it| it.judge(context, knowledge));
            for (position, judgement) in positions.into_iter().zip(judgements) {
                if !matches!(judgement, Judgement::Dismissed) {
                    self.entries[position].judgement = judgement;
                }
            }
        }
    }

    /// Takes at most one sighting of each cause out of `waiting`, and drops those that are settled.
    /// Gives the entry that each is for.
    fn next_examinations<'b>(
        &mut self,
        waiting: &mut Vec<(&'b Finding, &'b Played)>,
    ) -> (Vec<usize>, Vec<Examination<'b>>) {
        let shrunk_count = self.cases().filter(|case| case.shrunk.is_some()).count();
        let (mut positions, mut examinations) = (Vec::new(), Vec::new());
        waiting.retain(|&(finding, played)| {
            let position = *self.positions.entry(finding.cause()).or_insert(self.entries.len());
            if position == self.entries.len() {
                self.entries.push(Entry::default());
            }
            if positions.contains(&position) {
                return true;
            }
            let entry = &mut self.entries[position];
            let count =
                &mut entry.examinations[usize::from(own_world::is_own_game(&played.scenario))];
            if !matches!(entry.judgement, Judgement::Stands(_)) && *count < MAX_EXAMINATIONS {
                *count += 1;
                let may_shrink = shrunk_count + positions.len() < MAX_SHRUNK;
                positions.push(position);
                examinations.push(Examination { finding, played, may_shrink });
            }
            false
        });
        (positions, examinations)
    }

    fn add_notes(&mut self, played: &Played) {
        self.first_play.get_or_insert_with(|| played.scenario.clone());
        self.notes.extend(played.notes.iter().cloned());
        for command in &played.lifted_limits {
            let message = format!(
                "played with '{command}', since the server's own setting would cut the play short"
            );
            self.notes.insert(Note { kind: NoteKind::SettingChanged, message });
        }
        if played.is_cut_short {
            let message = "some plays were ended early, since this script is slow to play".into();
            self.notes.insert(Note { kind: NoteKind::CutShort, message });
        }
        self.assumed.add(&played.scenario);
        self.written_files.extend(played.written_files.iter().map(|name| file_name(name)));
    }

    pub fn add_note(&mut self, note: Note) {
        self.notes.insert(note);
    }

    /// How many different things have gone wrong, whatever has come of them.
    pub fn cause_count(&self) -> usize {
        self.entries.len()
    }

    fn cases(&self) -> impl Iterator<Item = &Case> {
        self.entries.iter().filter_map(|entry| match &entry.judgement {
            Judgement::Stands(case) | Judgement::Excused(case) => Some(case.as_ref()),
            // An admin lacks nothing if the script makes the file itself.
            Judgement::LacksFile { name, if_own, if_not } => Some(
                if self.written_files.contains(&file_name(name)) { if_own } else { if_not }
                    .as_ref(),
            ),
            Judgement::Noted(_) | Judgement::Dismissed => None,
        })
    }

    pub fn findings(&self, knowledge: &Knowledge) -> Vec<Found> {
        // What a stock map might have does not matter to a script that is for another.
        let is_for_another_map = knowledge.own_world.is_another_map();
        let matters = |found: &Found| {
            !(is_for_another_map && found.sighting.finding.kind == Kind::MissingTag)
        };
        self.cases().map(|case| case.found.clone()).filter(matters).collect()
    }

    pub fn notes(&self) -> Vec<Note> {
        let noted = self.entries.iter().filter_map(|entry| match &entry.judgement {
            Judgement::Noted(note) => Some(note),
            _ => None,
        });
        let mut notes = self.assumed.notes();
        notes.extend(self.notes.iter().chain(noted).cloned());
        notes
    }

    /// Records the play of each shrunk finding or, if there is none, perhaps the first play.
    pub fn send_replays(&self, may_replay_first: bool) {
        let script = self.context.subject.path().shown();
        let mut has_sent = false;
        for case in self.cases() {
            let Some(scenario) = &case.shrunk else { continue };
            let finding = &case.found.sighting.finding;
            let line = finding.location.line.unwrap_or(0);
            self.send_replay(scenario, format!("{script}:{line} {}", finding.kind), true);
            has_sent = true;
        }
        if !has_sent
            && may_replay_first
            && let Some(scenario) = &self.first_play
        {
            self.send_replay(scenario, format!("{script}, {scenario}"), false);
        }
    }

    fn send_replay(&self, scenario: &Scenario, title: String, has_failed: bool) {
        Message::Replay(Runner::record(self.context, scenario).finish(title, has_failed)).send();
    }
}

/// Scripts spell one file's path in several ways.
fn file_name(path: &str) -> String {
    path.rsplit(['\\', '/']).next().unwrap_or(path).to_lowercase()
}
