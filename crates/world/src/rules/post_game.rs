//! The phases between the last point and the next game. Scripts overwrite their timers to skip them.

use crate::GameMemory;
use crate::convert::SECONDS_PER_TICK;

/// The values of the engine's `game_over_stage`. The first two share one timer.
const FIRST_PAUSE: i32 = 1;
const SECOND_PAUSE: i32 = 2;
const REPORT: i32 = 3;

const FIRST_PAUSE_SECONDS: f32 = 7.0;
const SECOND_PAUSE_SECONDS: f32 = 5.0;
/// A timer with less than this left has run out.
const ROUNDING: f32 = 1e-3;

pub fn start(memory: &mut GameMemory) {
    let [pause_timer, _] = memory.image.post_game_timers;
    memory.write(memory.image.game_over_stage, FIRST_PAUSE);
    memory.write(pause_timer, FIRST_PAUSE_SECONDS);
}

/// Runs the current phase's timer for one tick. Returns whether the report has run its time.
pub fn count_down(memory: &mut GameMemory, report_seconds: f32) -> bool {
    let [pause_timer, report_timer] = memory.image.post_game_timers;
    let phase: i32 = memory.read(memory.image.game_over_stage);
    let timer = if phase >= REPORT { report_timer } else { pause_timer };
    let left = memory.read::<f32>(timer) - SECONDS_PER_TICK;
    memory.write(timer, left);
    if left > ROUNDING {
        return false;
    }
    match phase {
        REPORT.. => return true,
        SECOND_PAUSE => memory.write(report_timer, report_seconds),
        _ => memory.write(pause_timer, SECOND_PAUSE_SECONDS),
    }
    memory.write(memory.image.game_over_stage, phase.max(FIRST_PAUSE) + 1);
    false
}
