//! Holds what two versions have done in one play against each other, moment by moment.

use std::collections::{BTreeMap, BTreeSet};

use sappsim_sim::observer::{Lane, Moment, Observation, Observed, Site};
use similar::{Algorithm, DiffTag};

use super::{Both, Side};

/// In one play. By then they repeat.
const MAX_MISMATCHES: usize = 500;

/// A moment in which the versions have done different things.
#[derive(Clone)]
pub struct Mismatch {
    pub moment: Moment,
    /// Since the last action began.
    pub ticks_in: u32,
    /// What only that version has done.
    pub effects: Both<Vec<Observation>>,
    /// The versions have drawn other random numbers by now.
    pub is_luck: bool,
}

/// What makes two mismatches the same one, whichever player or tick sets them off.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    Luck,
    Lines(Side, Site),
    /// No line of a script was running.
    Lane(Lane),
}

#[derive(Default)]
pub struct Mismatches {
    pub all: Vec<Mismatch>,
    /// From this tick on, the versions are in different games.
    pub parted_at: Option<u64>,
}

impl Mismatch {
    /// The first stands for the whole.
    pub fn origins(&self) -> Vec<Origin> {
        if self.is_luck {
            return vec![Origin::Luck];
        }
        let (mut origins, mut without_lines) = (Vec::new(), Vec::new());
        for side in [Side::New, Side::Old] {
            for Observation { site, lane, .. } in &self.effects[side] {
                match lane {
                    _ if !site.is_empty() => origins.push(Origin::Lines(side, site.clone())),
                    Lane::Message(_, place) => {
                        without_lines.push(Origin::Lane(Lane::Message(0, place)))
                    }
                    _ => without_lines.push(Origin::Lane(lane.clone())),
                }
            }
        }
        origins.extend(without_lines);
        origins
    }

    fn changes_the_game(&self) -> bool {
        let mut effects = self.effects.old.iter().chain(&self.effects.new);
        effects.any(|it| matches!(it.lane, Lane::Call(_) | Lane::Write | Lane::Verdict))
    }
}

/// It goes on after a mismatch for as long as the game stands the same, and stops at `end_tick`.
pub fn find(observed: Both<&Observed>, end_tick: Option<u64>) -> Mismatches {
    let mut rest = Both::from_fn(|side| &observed[side].observations[..]);
    let cut_at = observed.old.cut_at.into_iter().chain(observed.new.cut_at).min();
    let mut walk = Walk::default();
    while let Some(moment) =
        rest.old.first().into_iter().chain(rest.new.first()).map(|it| it.moment).min()
    {
        if end_tick.is_some_and(|end| moment.tick >= end)
            || cut_at.is_some_and(|cut| moment >= cut)
            || walk.found.parted_at.is_some()
            || walk.found.all.len() >= MAX_MISMATCHES
        {
            break;
        }
        let now = Both::from_fn(|side| {
            let count = rest[side].iter().take_while(|it| it.moment == moment).count();
            let (now, later) = rest[side].split_at(count);
            rest[side] = later;
            now
        });
        walk.step(moment, now);
    }
    walk.found
}

#[derive(Default)]
struct Walk {
    found: Mismatches,
    action_tick: u64,
    is_luck: bool,
    /// How many mismatches there were when the game last stood the same.
    settled_count: usize,
    /// What each file has last held.
    files: Both<BTreeMap<String, String>>,
}

impl Walk {
    fn step(&mut self, moment: Moment, now: Both<&[Observation]>) {
        let ticks_in = moment.tick.saturating_sub(self.action_tick) as u32;
        let in_lane = |lane: &Lane| {
            Both::from_fn(|side| now[side].iter().filter(|it| it.lane == *lane).collect::<Vec<_>>())
        };
        let draws = in_lane(&Lane::Draw);
        self.is_luck |= draws.old.iter().zip(draws.new).any(|(old, new)| old.text != new.text);

        let mut effects = self.changed_files(now);
        if !is_same(now) {
            let lanes: BTreeSet<_> = now.old.iter().chain(now.new).map(|it| &it.lane).collect();
            let mut unmatched = Vec::new();
            for lane in lanes {
                match lane {
                    Lane::Draw | Lane::Situation | Lane::File(_) => {}
                    Lane::Write => unmatched.extend(unmatched_writes(in_lane(lane))),
                    _ => unmatched.extend(unmatched_in_order(in_lane(lane))),
                }
            }
            // Observations lie in memory in the order in which they were made.
            unmatched.sort_by_key(|&(_, it)| std::ptr::from_ref(it));
            for (side, observation) in unmatched {
                effects[side].push(observation.clone());
            }
        }
        self.add(Mismatch { moment, ticks_in, effects, is_luck: self.is_luck });

        let situation = in_lane(&Lane::Situation);
        if situation.old.is_empty() && situation.new.is_empty() {
            return;
        }
        self.action_tick = moment.tick;
        let mut effects = Both::<Vec<Observation>>::default();
        for (side, observation) in unmatched_in_order(situation) {
            effects[side].push(observation.clone());
        }
        if effects.old.is_empty() && effects.new.is_empty() {
            self.settled_count = self.found.all.len();
        } else {
            self.part(Mismatch { moment, ticks_in, effects, is_luck: self.is_luck });
        }
    }

    fn add(&mut self, mismatch: Mismatch) {
        let is_empty = mismatch.effects.old.is_empty() && mismatch.effects.new.is_empty();
        if is_empty || self.found.parted_at.is_some() {
            return;
        }
        if mismatch.is_luck {
            self.found.parted_at = Some(mismatch.moment.tick);
        }
        self.found.all.push(mismatch);
    }

    /// Whatever has come after the mismatch that changed the game only follows from it.
    fn part(&mut self, situation: Mismatch) {
        let all = &mut self.found.all;
        if let Some(offset) = all[self.settled_count..].iter().position(Mismatch::changes_the_game)
        {
            all.truncate(self.settled_count + offset + 1);
        } else if !all.iter().any(Mismatch::changes_the_game) {
            self.add(situation.clone());
        }
        let cause = self.found.all.iter().rfind(|it| it.changes_the_game()).unwrap_or(&situation);
        self.found.parted_at.get_or_insert(cause.moment.tick);
    }

    /// The lines in which the files differ that have just been written.
    fn changed_files(&mut self, now: Both<&[Observation]>) -> Both<Vec<Observation>> {
        let mut written = BTreeMap::new();
        for side in Side::BOTH {
            for observation in now[side] {
                if let Lane::File(path) = &observation.lane {
                    self.files[side].insert(path.clone(), observation.text.clone());
                    written.insert(path, observation);
                }
            }
        }
        let mut effects = Both::<Vec<Observation>>::default();
        for (path, observation) in written {
            let lines = Both::from_fn(|side| {
                self.files[side].get(path).map_or(Vec::new(), |it| it.lines().collect())
            });
            for (side, position) in unmatched_positions(&lines) {
                let text = format!("{}{}", file_label(path), lines[side][position]);
                let (moment, lane) = (observation.moment, observation.lane.clone());
                effects[side].push(Observation {
                    moment,
                    lane,
                    text,
                    site: Site::default(),
                    written: None,
                });
            }
        }
        effects
    }
}

/// What stands before each line of a file in a mismatch.
pub fn file_label(path: &str) -> String {
    format!("[file {path}] ")
}

fn is_same(now: Both<&[Observation]>) -> bool {
    now.old.iter().map(|it| &it.text).eq(now.new.iter().map(|it| &it.text))
}

fn unmatched_positions(texts: &Both<Vec<&str>>) -> Vec<(Side, usize)> {
    if texts.old == texts.new {
        return Vec::new();
    }
    let mut positions = Vec::new();
    for stretch in similar::capture_diff_slices(Algorithm::Patience, &texts.old, &texts.new) {
        if stretch.tag() != DiffTag::Equal {
            positions.extend(stretch.old_range().map(|position| (Side::Old, position)));
            positions.extend(stretch.new_range().map(|position| (Side::New, position)));
        }
    }
    positions
}

fn unmatched_in_order(lane: Both<Vec<&Observation>>) -> Vec<(Side, &Observation)> {
    let texts = Both::from_fn(|side| lane[side].iter().map(|it| it.text.as_str()).collect());
    unmatched_positions(&texts)
        .into_iter()
        .map(|(side, position)| (side, lane[side][position]))
        .collect()
}

/// Only the bytes that are left in the end count, and not which calls have put them there.
fn unmatched_writes(writes: Both<Vec<&Observation>>) -> Vec<(Side, &Observation)> {
    let changes = Both::from_fn(|side| {
        let mut bytes = BTreeMap::new();
        for (position, write) in writes[side].iter().enumerate() {
            let Some(written) = &write.written else { continue };
            let values = written.before.iter().zip(&written.after);
            for (offset, (before, after)) in (0..).zip(values) {
                let address = written.address.wrapping_add(offset);
                let first = bytes.get(&address).map_or(before, |&(first, _, _)| first);
                bytes.insert(address, (first, after, position));
            }
        }
        bytes.retain(|_, (first, last, _)| first != last);
        bytes
    });
    let mut unmatched = BTreeSet::new();
    for address in changes.old.keys().chain(changes.new.keys()) {
        let found = Both::from_fn(|side| changes[side].get(address));
        if found.old.map(|it| it.1) != found.new.map(|it| it.1) {
            unmatched
                .extend(Side::BOTH.into_iter().filter_map(|side| Some((side, found[side]?.2))));
        }
    }
    unmatched.into_iter().map(|(side, position)| (side, writes[side][position])).collect()
}
