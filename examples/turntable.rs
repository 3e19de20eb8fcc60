//! A scenario script that spins two cubes and cycles the background's hue.
//!
//! `cargo run --example turntable [replay.html]`

use std::rc::Rc;

use sappsim::blamite::{self, CLEAR_COLOR, Color, ScenarioScript, Scene, TICK_RATE, Vec3};
use sappsim::replay::{self, Recorder};
use sappsim::{Launch, Options, Sim};

pub struct Turntable;

fn turn(scene: &mut Scene, path: &str, degrees: f32) -> blamite::Result {
    let mut cube = scene.expect_object(path)?;
    cube.set_rotation(cube.rotation() + Vec3::Z * degrees)
}

impl ScenarioScript for Turntable {
    fn tick(&mut self, scene: &mut Scene, _tick: u32) -> blamite::Result {
        turn(scene, "Cube", 90.0 / TICK_RATE as f32)
    }

    fn update(&mut self, scene: &mut Scene, delta: f32) -> blamite::Result {
        turn(scene, "/Props/Spinning/Twin", 90.0 * delta)?;
        let mut globals = scene.globals()?;
        let mut color = globals.get::<Color>(CLEAR_COLOR)?.to_hsv();
        color.h += 10.0 * delta;
        globals.set(CLEAR_COLOR, color.to_rgb())?;
        globals.poke();
        Ok(())
    }
}

/// A server on the example's map, with the script running.
pub fn start(launch: Launch) -> Result<Sim, sappsim::InputError> {
    let map = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/turntable.toml");
    let options =
        Options { map: Some(map.into()), variant: Some("slayer".into()), ..Options::default() };
    let sim = Sim::new(&sappsim::library(), &options, launch);
    sim.add_scenario_script(Turntable);
    sim.start_game()?;
    Ok(sim)
}

/// The two cubes' turns and the hue, in degrees.
pub fn angles(scene: &mut Scene) -> blamite::Result<[f32; 3]> {
    Ok([
        scene.expect_object("Cube")?.rotation().z,
        scene.expect_object("/Props/Spinning/Twin")?.rotation().z,
        scene.globals()?.get::<Color>(CLEAR_COLOR)?.to_hsv().h,
    ])
}

pub fn main() -> Result<(), Box<dyn std::error::Error>> {
    let recorder = Rc::new(Recorder::default());
    let sim = start(Launch { recorder: Some(recorder.clone()), ..Launch::new(drop) })?;
    for second in 1..=3 {
        sim.wait(1.0);
        let [cube, twin, hue] = sim.with_scene(angles)?;
        println!("{second} s: by tick {cube:.1}°, by update {twin:.1}°, hue {hue:.1}°");
    }
    if let Some(file) = std::env::args().nth(1) {
        std::fs::write(file, replay::page(vec![recorder.finish("turntable".into(), false)]))?;
    }
    Ok(())
}
