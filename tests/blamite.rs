//! Scenario scripts in Rust, and CommandScript on the command line.

#[path = "../examples/turntable.rs"]
#[expect(dead_code, reason = "its `main` is not called")]
mod turntable;

use std::cell::RefCell;
use std::rc::Rc;

use sappsim::blamite::{self, ScenarioScript, Scene};
use sappsim::replay::{self, Recorder};
use sappsim::{Kind, Launch, Output, Record};

use crate::support::Folder;

#[test]
fn cubes_turn_90_degrees_a_second_and_the_hue_10() {
    let recorder = Rc::new(Recorder::default());
    let sim =
        turntable::start(Launch { recorder: Some(recorder.clone()), ..Launch::new(drop) }).unwrap();
    for second in [1.0, 2.0, 3.0] {
        sim.wait(1.0);
        let angles = sim.with_scene(turntable::angles).unwrap();
        let expected = [90.0, 90.0, 10.0].map(|rate| rate * second);
        assert!(
            angles.iter().zip(expected).all(|(it, expected)| (it - expected).abs() < 0.01),
            "{angles:?}"
        );
    }
    let exists = |path| sim.with_scene(|scene| scene.world_object(path).is_some());
    assert!(exists("/props/spinning/twin") && !exists("Twin"));
    drop(sim);
    // A hue of 30° has green halfway between the map's red and blue.
    assert!(
        replay::page(vec![recorder.finish(String::new(), false)])
            .contains(r#""background":[153,102,51]"#)
    );
}

struct Counter(Rc<RefCell<Vec<u32>>>);

impl ScenarioScript for Counter {
    fn tick(&mut self, _: &mut Scene, tick: u32) -> blamite::Result {
        self.0.borrow_mut().push(tick);
        Ok(())
    }

    fn physics_update(&mut self, scene: &mut Scene, delta: f32) -> blamite::Result {
        assert_eq!(delta, 1.0 / 60.0);
        if self.0.borrow().len() < 62 { Ok(()) } else { scene.expect_object("Cub").map(drop) }
    }
}

#[test]
fn the_tick_count_cycles_and_an_error_ends_the_script() {
    let (ticks, findings) = (Rc::new(RefCell::new(Vec::new())), Rc::new(RefCell::new(Vec::new())));
    let heard = findings.clone();
    let sim = turntable::start(Launch::new(move |record: Record| {
        if let Output::Finding { finding } = record.output {
            heard.borrow_mut().push((finding.kind, finding.message));
        }
    }));
    let sim = sim.unwrap();
    sim.add_scenario_script(Counter(ticks.clone()));
    sim.wait(2.0);
    assert_eq!(ticks.take(), (1..=60).chain(1..=2).collect::<Vec<_>>());
    let message = "the map has no object 'Cub' (did you mean '/Cube'?)";
    assert_eq!(findings.take(), [(Kind::ScenarioScript, message.into())]);
}

fn command(name: &str, rest: &str) -> String {
    format!("(name \"{name}\")\n(output \"{rest}\n")
}

#[test]
fn a_command_prints_in_its_colour() {
    let folder = Folder::with(&[
        ("dev_data/scripts/a.csc", command("gold", "p>:igold Zoë\")")),
        ("dev_data/scripts/b.csc", command("oops", "[error] No\")")),
        ("sapp/init.txt", "gold\noops".into()),
    ]);
    let ran = folder.run("run --seconds 0 --format json");
    assert!(
        ran.stdout.contains(r#""text":"Zoë","color":14"#)
            && ran.stdout.contains(r#""text":"No","color":12"#),
        "{}",
        ran.stdout
    );
    assert_eq!(folder.run("check .").code, 0);
}

#[test]
fn mistakes_in_commands_name_the_file_and_line() {
    let folder = Folder::with(&[
        ("dev_data/scripts/a.csc", command("one", "p> 1\")")),
        ("dev_data/scripts/b.csc", command("One", "p> 2\")")),
        ("dev_data/scripts/c.csc", command("two", "p> 2\") ; why")),
        ("dev_data/scripts/d.csc", command("kill", "p> 2\")")),
    ]);
    for ran in [folder.run("check ."), folder.run("run --seconds 0")] {
        let text = (ran.stdout + &ran.stderr).replace('\\', "/");
        for part in [
            "a.csc:1 has declared 'one'",
            "b.csc:1",
            "no in-line comments",
            "c.csc:2",
            "has a command 'kill'",
        ] {
            assert!(ran.code == 1 && text.contains(part), "{part}: {text}");
        }
    }
}
