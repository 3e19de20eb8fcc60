//! Scenario scripts, and when their methods are called.

use sappsim_halo::TICKS_PER_SECOND;

use crate::{Result, Scene};

/// How often [`ScenarioScript::tick`] is called in a second: twice in each of the world's ticks.
pub const TICK_RATE: u32 = 60;

/// Code that runs with a map. A method that fails ends the script, and is reported as a finding.
#[expect(unused_variables, reason = "the names are the methods' documentation")]
pub trait ScenarioScript {
    /// Called [`TICK_RATE`] times a second. `tick` counts from 1 to that, and starts over.
    fn tick(&mut self, scene: &mut Scene, tick: u32) -> Result {
        Ok(())
    }

    /// Called after each [`Self::tick`], with the seconds between two of those.
    fn physics_update(&mut self, scene: &mut Scene, delta: f32) -> Result {
        Ok(())
    }

    /// Called once a frame, with the seconds since the last. A frame is one of the world's ticks.
    fn update(&mut self, scene: &mut Scene, delta: f32) -> Result {
        Ok(())
    }
}

/// A script, and how far it has got in its second.
pub struct Runner {
    script: Box<dyn ScenarioScript>,
    tick: u32,
}

impl Runner {
    pub fn new(script: impl ScenarioScript + 'static) -> Self {
        Self { script: Box::new(script), tick: 0 }
    }

    /// Call this after each of the world's ticks.
    pub fn advance(&mut self, scene: &mut Scene) -> Result {
        for _ in 0..TICK_RATE / TICKS_PER_SECOND {
            self.tick = self.tick % TICK_RATE + 1;
            self.script.tick(scene, self.tick)?;
            self.script.physics_update(scene, (TICK_RATE as f32).recip())?;
        }
        self.script.update(scene, (TICKS_PER_SECOND as f32).recip())
    }
}
