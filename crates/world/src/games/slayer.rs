//! Slayer: a point for a kill, and one off for a suicide or a betrayal.

use sappsim_halo::PlayerId;
use sappsim_halo::layout::{player, slayer_options};

use crate::{DeathCause, Player, State};

const SPEED_STEP: f32 = 0.1;
const SPEED_RANGE: [f32; 2] = [0.9, 1.5];

impl State {
    pub(super) fn score_slayer_death(&mut self, victim: Player, cause: DeathCause) -> bool {
        if !self.option(slayer_options::NO_DEATH_BONUS) {
            self.update(victim, player::SPEED, |speed| (speed + SPEED_STEP).min(SPEED_RANGE[1]));
        }
        let (scorer, points) = match cause {
            DeathCause::Enemy(killer) => (self.player(killer), 1),
            DeathCause::Teammate(traitor) => (self.player(traitor), -1),
            DeathCause::Suicide => (Some(victim), -1),
            DeathCause::Vehicle | DeathCause::Unknown => (None, 0),
        };
        let Some(scorer) = scorer else { return false };
        if points > 0 {
            if !self.option(slayer_options::NO_KILL_PENALTY) {
                self.update(scorer, player::SPEED, |speed| {
                    (speed - SPEED_STEP).max(SPEED_RANGE[0])
                });
            }
            if self.option(slayer_options::KILL_IN_ORDER)
                && self.get(scorer, player::TARGET) != victim.id
            {
                return false;
            }
        }
        self.add_score(scorer, points, true);
        points > 0
    }

    /// Where kills count only in order, gives a living target to everyone who lacks one.
    pub(super) fn play_slayer(&mut self) -> Vec<Player> {
        if self.option(slayer_options::KILL_IN_ORDER) {
            let living: Vec<_> = self.all_living().map(|(player, _)| player).collect();
            for &hunter in &living {
                let prey: Vec<_> = living
                    .iter()
                    .filter(|&&it| it != hunter && !self.are_teammates(it, hunter))
                    .collect();
                if prey.iter().all(|it| it.id != self.get(hunter, player::TARGET)) {
                    let target = self.random.choice(prey).map_or(PlayerId::NONE, |it| it.id);
                    self.set(hunter, player::TARGET, target);
                }
            }
        }
        Vec::new()
    }
}
