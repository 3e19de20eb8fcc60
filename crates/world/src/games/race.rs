//! Race: laps through the checkpoints in order or in any order, and rally, to one at a time.

use glam::Vec3;
use sappsim_halo::Address;
use sappsim_halo::layout::{navpoint, player, race, race_options};
use sappsim_halo::map::marker;

use crate::{Object, Player, State};

pub const MAX_CHECKPOINTS: usize = 32;

const ANY_ORDER: i32 = 1;
const RALLY: i32 = 2;

const REACH_ON_FOOT: f32 = 1.5;
const REACH_IN_VEHICLE: f32 = 2.5;
const LAP_TICKS: usize = 0;
const BEST_LAP_TICKS: usize = 2;

impl State {
    pub(super) fn lay_course(&mut self) {
        for checkpoint in self.markers(marker::CHECKPOINT).collect::<Vec<_>>() {
            let order = checkpoint.usage as usize % MAX_CHECKPOINTS;
            self.update(self.image.race, race::ALL_CHECKPOINTS, |mask| mask | 1 << order);
            self.set(self.navpoint(order), navpoint::POSITION, checkpoint.position);
        }
    }

    fn navpoint(&self, checkpoint: usize) -> Address {
        self.image.navpoints + checkpoint as u32 * navpoint::SIZE
    }

    /// The checkpoints that would count if the player reached them now, and where they are.
    pub fn next_checkpoints(&self, of: Player) -> impl Iterator<Item = (usize, Vec3)> {
        let all = self.get(self.image.race, race::ALL_CHECKPOINTS);
        let left = all & !self.get(self.image.race, race::PASSED.at(of.slot()));
        let open = match self.option(race_options::KIND) {
            ANY_ORDER => left,
            RALLY => bits(all).nth(self.progress.rally_checkpoint).map_or(0, |bit| 1 << bit),
            _ => left & left.wrapping_neg(),
        };
        bits(open)
            .map(|checkpoint| (checkpoint, self.get(self.navpoint(checkpoint), navpoint::POSITION)))
    }

    pub(super) fn play_race(&mut self) -> Vec<Player> {
        let racers: Vec<_> = self.all_living().collect();
        racers.into_iter().filter_map(|(racer, biped)| self.advance_racer(racer, biped)).collect()
    }

    /// Returns the racer if they score.
    fn advance_racer(&mut self, racer: Player, biped: Object) -> Option<Player> {
        let reach = if self.vehicle(biped).is_some() { REACH_IN_VEHICLE } else { REACH_ON_FOOT };
        let position = self.position(biped);
        let (reached, _) =
            self.next_checkpoints(racer).find(|(_, at)| at.distance(position) < reach)?;
        let all = self.get(self.image.race, race::ALL_CHECKPOINTS);
        if self.option(race_options::KIND) == RALLY {
            let count = all.count_ones() as usize;
            let skip = 1 + self.random.usize(..count.max(2) - 1);
            self.progress.rally_checkpoint = (self.progress.rally_checkpoint + skip) % count;
        } else {
            let field = race::PASSED.at(racer.slot());
            let passed = self.get(self.image.race, field) | 1 << reached;
            let is_lap = passed & all == all;
            self.set(self.image.race, field, if is_lap { 0 } else { passed });
            is_lap.then_some(())?;
        }
        self.finish_lap(racer);
        Some(racer)
    }

    fn finish_lap(&mut self, racer: Player) {
        let now = self.ticks();
        let started = std::mem::replace(&mut self.progress.lap_started[racer.slot()], now);
        let ticks = now.saturating_sub(started).try_into().unwrap_or(i16::MAX);
        self.set(racer, player::OBJECTIVE.at(LAP_TICKS), ticks);
        self.update(racer, player::OBJECTIVE.at(BEST_LAP_TICKS), |best| {
            if best > 0 { best.min(ticks) } else { ticks }
        });
        self.add_score(racer, 1, true);

        let laps =
            self.players().filter(|&it| self.are_teammates(it, racer)).map(|it| self.score(it));
        let team_score = match self.option(race_options::TEAM_SCORING) {
            0 => laps.min(),
            1 => laps.max(),
            _ => laps.reduce(i32::saturating_add),
        };
        if let Some(score) = team_score {
            self.set_team_score(self.team_number(racer), score);
        }
    }
}

fn bits(mask: u32) -> impl Iterator<Item = usize> {
    (0..MAX_CHECKPOINTS).filter(move |bit| mask >> bit & 1 == 1)
}
