//! The engine's points for killing teammates. Scripts can see them in the player table.

use sappsim_halo::TICKS_PER_SECOND;
use sappsim_halo::layout::player::{TEAM_KILL_POINTS, TEAM_KILL_TICKS};
use sappsim_world::{Player, State};

/// The values of `sv_tk_ban`, `sv_tk_grace` and `sv_tk_cooldown`.
pub struct TeamKillRules {
    points_for_ban: i32,
    grace_ticks: i32,
    cooldown_ticks: i32,
}

/// One player's points.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct TeamKillPoints {
    count: i32,
    /// Until the next point is forgiven.
    ticks_left: i32,
}

impl TeamKillRules {
    pub fn new(points_for_ban: i32, grace_seconds: u64, cooldown_seconds: u64) -> Self {
        let ticks = |seconds: u64| {
            seconds.saturating_mul(TICKS_PER_SECOND.into()).try_into().unwrap_or(i32::MAX)
        };
        Self {
            points_for_ban,
            grace_ticks: ticks(grace_seconds),
            cooldown_ticks: ticks(cooldown_seconds),
        }
    }
}

impl TeamKillPoints {
    /// It is asked for every player in every tick, and is cheaper than [`Self::load`].
    #[inline]
    pub fn has_any(state: &State, player: Player) -> bool {
        state.get(player, TEAM_KILL_POINTS) > 0
    }

    pub fn load(state: &State, player: Player) -> Self {
        Self {
            count: state.get(player, TEAM_KILL_POINTS),
            ticks_left: state.get(player, TEAM_KILL_TICKS),
        }
    }

    pub fn store(self, state: &mut State, player: Player) {
        state.set(player, TEAM_KILL_POINTS, self.count);
        state.set(player, TEAM_KILL_TICKS, self.ticks_left);
    }

    /// Adds a point, unless the player has only just had one. Says whether it earns a ban.
    pub fn add(&mut self, rules: &TeamKillRules) -> bool {
        let ticks_since_last = rules.cooldown_ticks.saturating_sub(self.ticks_left);
        if self.count != 0 && ticks_since_last < rules.grace_ticks {
            return false;
        }
        self.count = self.count.saturating_add(1);
        self.ticks_left = rules.cooldown_ticks;
        rules.points_for_ban > 0 && self.count >= rules.points_for_ban
    }

    /// Lets a tick pass for a player who has points. One is forgiven after each cool-down.
    pub fn pass_tick(&mut self, rules: &TeamKillRules) {
        self.ticks_left = self.ticks_left.saturating_sub(1);
        if self.ticks_left <= 0 {
            self.count -= 1;
            self.ticks_left = if self.count == 0 { 0 } else { rules.cooldown_ticks };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_comes_after_the_grace_and_goes_after_the_cooldown() {
        let rules = TeamKillRules::new(2, 1, 2);
        let mut points = TeamKillPoints::default();
        assert!(!points.add(&rules));
        assert!(!points.add(&rules));
        for _ in 0..TICKS_PER_SECOND {
            points.pass_tick(&rules);
        }
        assert!(points.add(&rules));
        for _ in 0..4 * TICKS_PER_SECOND {
            assert!(points.count > 0);
            points.pass_tick(&rules);
        }
        assert_eq!(points, TeamKillPoints::default());
    }
}
