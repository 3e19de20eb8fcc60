//! What the world's own ticks cost.

use std::rc::Rc;
use std::time::Duration;

use glam::{Vec2, Vec3};
use sappsim::{Launch, Library, Newcomer, Options, Sim, bench};
use sappsim_halo::TagClass;
use sappsim_halo::layout::object;
use sappsim_world::{Origin, Spawn};

use crate::{Outcome, Row, best_of, rapier_step, time_each};

const MATCH_SECONDS: f64 = 600.0;

/// CTF on bloodgulch, with players who do nothing.
pub fn idle_server(library: &Rc<Library>, player_count: usize) -> Outcome<Sim> {
    let sim = Sim::new(library, &Options::default(), Launch::new(drop));
    sim.start_game()?;
    for _ in 0..player_count {
        sim.server.join(Newcomer::default())?;
    }
    sim.tick(60);
    Ok(sim)
}

pub fn ticks() -> Outcome<Vec<Row>> {
    let library = sappsim::library();
    let options = Options { bots: Some(16), seconds: Some(MATCH_SECONDS), ..Options::default() };
    let mut fighting = String::new();
    let [bots, idle, step] = best_of(|| {
        let pace = bench::bench(&library, &options, &[])?.pace;
        fighting = format!(
            "{:.0} shots and {:.1} kills a minute",
            pace.shots_per_minute, pace.kills_per_minute
        );
        let sim = idle_server(&library, 16)?;
        let level = sim.server.with(|state| state.level.clone());
        let bots = Duration::from_secs_f64(pace.tick_us.mean / 1e6);
        Ok([bots, time_each(20_000, || sim.tick(1)), rapier_step::time(&level)?])
    })?;
    Ok(vec![
        Row::of(format!("16 bots in CTF ({fighting}) / rapier step"), [bots, step], 0.5),
        Row::of("16 idle players / rapier step", [idle, step], 0.1),
    ])
}

/// `SAPPSIM_MAP` names the map.
pub fn ticks_on_real_map() -> Outcome<Vec<Row>> {
    let map =
        std::env::var("SAPPSIM_MAP").map_err(|_| "set SAPPSIM_MAP to a .scenario or a .map")?;
    let library = sappsim::library();
    let options = Options {
        map: Some(map),
        bots: Some(16),
        seconds: Some(MATCH_SECONDS),
        ..Options::default()
    };
    library.validate(&options)?;
    let sim = Sim::new(&library, &options, Launch::new(drop));
    sim.start_game()?;
    let level = sim.server.with(|state| state.level.clone());
    let times = best_of(|| {
        let pace = bench::bench(&library, &options, &[])?.pace;
        Ok([Duration::from_secs_f64(pace.tick_us.mean / 1e6), rapier_step::time(&level)?])
    })?;
    Ok(vec![Row::of(
        format!("16 bots in CTF on {} / rapier step on its mesh", level.map.name),
        times,
        1.0,
    )])
}

pub fn objects() -> Outcome<Vec<Row>> {
    const WEAPON: (TagClass, &str) = (TagClass::WEAPON, r"weapons\pistol\pistol");
    const GRENADE: (TagClass, &str) = (TagClass::PROJECTILE, r"weapons\frag grenade\frag grenade");
    const BIPED: (TagClass, &str) = (TagClass::BIPED, r"characters\cyborg_mp\cyborg_mp");
    const GHOST: (TagClass, &str) = (TagClass::VEHICLE, r"vehicles\ghost\ghost_mp");
    let library = sappsim::library();
    // The engine's 2 MiB pool holds fewer of the larger kinds.
    let kinds = [
        ("weapons", WEAPON, 2000),
        ("grenades", GRENADE, 2000),
        ("bipeds", BIPED, 800),
        ("vehicles", GHOST, 800),
    ];
    let rows = kinds.into_iter().map(|(name, tag, count)| {
        let times =
            best_of(|| Ok([moving(&library, tag, count)?, moving(&library, tag, count / 10)?]))?;
        Ok(Row::of(format!("{count} moving {name} / {}", count / 10), times, 12.0))
    });
    rows.collect()
}

/// A tick with `count` objects spread over an emptied map, each of which is pushed on every tick.
fn moving(
    library: &Rc<Library>,
    (class, path): (TagClass, &str),
    count: usize,
) -> Outcome<Duration> {
    let sim = idle_server(library, 0)?;
    let (engine, level) = (sim.server.engine(), sim.server.with(|state| state.level.clone()));
    let standing: Vec<_> = sim.server.with(|state| state.all_objects().collect());
    standing.into_iter().for_each(|object| engine.destroy(object.id));
    let tag =
        sim.server.with(|state| state.memory.tags().find(class, path)).ok_or("no such tag")?;
    let [low, high] = level.bounds;
    let spawn = |number: usize| {
        let share = (Vec2::new(0.754_877_7, 0.569_840_3) * number as f32).fract() * 0.9 + 0.05;
        let sky = (low.truncate() + (high - low).truncate() * share).extend(high.z);
        let ground = level.cast(sky, Vec3::Z * (low.z - high.z))?.point;
        engine.spawn(Spawn::new(tag, ground + Vec3::Z, 0.0, Origin::Script))
    };
    let objects: Option<Vec<_>> = (0..count).map(spawn).collect();
    let objects = objects.ok_or("the objects do not fit")?;
    sim.tick(1);
    Ok(time_each(40, || {
        sim.server.with(|state| {
            for (number, &pushed) in objects.iter().enumerate() {
                let push = Vec2::from_angle(number as f32) * 0.05;
                state.update(pushed, object::VELOCITY, |velocity| push.extend(velocity.z));
                state.set_flag(pushed, object::AT_REST, false);
            }
        });
        sim.tick(1);
    }))
}
