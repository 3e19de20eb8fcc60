//! How long a player has left their controls alone.

use glam::Vec3;
use sappsim_halo::TICKS_PER_SECOND;

/// What a living player does in one tick.
#[derive(Clone, Copy, Default)]
pub struct Controls {
    pub is_pressing: bool,
    pub aim: Vec3,
}

#[derive(Default)]
pub struct Activity {
    last: Controls,
    idle_ticks: u32,
}

impl Activity {
    /// Follows the controls for one tick. A dead player has none, and counts as idle.
    #[inline]
    pub fn follow(&mut self, controls: Option<Controls>) {
        let mut is_active = false;
        if let Some(now) = controls {
            let last = std::mem::replace(&mut self.last, now);
            is_active = now.is_pressing || last.is_pressing || now.aim != last.aim;
        }
        self.idle_ticks = if is_active { 0 } else { self.idle_ticks.saturating_add(1) };
    }

    pub fn idle_seconds(&self) -> u32 {
        self.idle_ticks / TICKS_PER_SECOND
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn turning_is_activity_and_holding_still_is_not() {
        let looking = |aim| Some(Controls { is_pressing: false, aim });
        let mut activity = Activity::default();
        for _ in 0..=TICKS_PER_SECOND {
            activity.follow(looking(Vec3::X));
        }
        assert_eq!(activity.idle_seconds(), 1);
        activity.follow(looking(Vec3::Y));
        assert_eq!(activity.idle_seconds(), 0);
    }
}
