//! Has bots play every game type on each map in some folders, and says how they have fared.
//!
//! ```sh
//! cargo run --release --example sweep -- FOLDER...
//! ```

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::rc::Rc;
use std::sync::mpsc;

use clap::Parser;
use glam::Vec3;
use sappsim::{Launch, Library, Newcomer, Options, Output, Record, Sim};
use sappsim_halo::layout::variant;
use sappsim_halo::text::Shown;
use sappsim_halo::{MAX_PLAYERS, ObjectId};
use sappsim_sim::files;
use sappsim_world::State;

const VARIANTS: [&str; 5] = ["ctf", "slayer", "oddball", "king", "race"];
const BOT_COUNT: usize = 8;
const TICKS_PER_MINUTE: u32 = 1800;
/// A bot is still if it is within this distance of where it was that many ticks ago.
const STILL_DISTANCE: f32 = 0.5;
const SAMPLE_TICKS: u32 = 150;
const MAX_STILL_PERCENT: f32 = 10.0;
/// Feet and wheels may be a little inside a ledge, so the floor is looked for from this high.
const KNEE: f32 = 0.25;
const AXLE: f32 = 0.4;

#[derive(Parser)]
struct Arguments {
    /// Maps, or folders with .map, .scenario and .toml files in them
    #[arg(required = true)]
    paths: Vec<PathBuf>,
    /// A tag folder for the scenarios, searched after their own
    #[arg(long)]
    tags: Vec<PathBuf>,
    #[arg(long, default_value_t = 10)]
    minutes: u32,
    #[arg(long, default_value_t = 3)]
    seeds: u64,
}

/// Summed over the seeds.
#[derive(Default)]
struct Tally {
    scores: u32,
    samples: u32,
    still_samples: u32,
    riding_samples: u32,
    /// Where a bot has first been seen with no floor below it.
    escapes: Vec<Vec3>,
}

impl Tally {
    fn percent(&self, samples: u32) -> f32 {
        100.0 * samples as f32 / self.samples.max(1) as f32
    }

    /// A game with no score may be sound, since a map's flag or hill can be out of anyone's reach.
    fn is_sound(&self) -> bool {
        self.escapes.is_empty() && self.percent(self.still_samples) < MAX_STILL_PERCENT
    }
}

#[derive(Clone, Copy)]
struct Sample {
    biped: ObjectId,
    tick: u32,
    position: Vec3,
}

/// What is remembered of each bot from one look to the next.
#[derive(Default)]
struct Watch {
    sampled: [Option<Sample>; MAX_PLAYERS],
    escaped: Vec<ObjectId>,
}

impl Watch {
    fn look(&mut self, state: &State, tick: u32, tally: &mut Tally) {
        for (player, biped) in state.all_living() {
            let ride = state.vehicle(biped);
            let position = state.position(ride.unwrap_or(biped));
            let lookout = position + Vec3::Z * if ride.is_some() { AXLE } else { KNEE };
            if !state.is_above_floor(lookout) && !self.escaped.contains(&biped.id) {
                self.escaped.push(biped.id);
                tally.escapes.push(position);
            }
            let sampled = &mut self.sampled[player.slot()];
            let last = sampled.filter(|last| last.biped == biped.id);
            if last.is_some_and(|last| tick - last.tick < SAMPLE_TICKS) {
                continue;
            }
            *sampled = Some(Sample { biped: biped.id, tick, position });
            if let Some(Sample { position: before, .. }) = last {
                tally.samples += 1;
                tally.riding_samples += u32::from(ride.is_some());
                tally.still_samples += u32::from(before.distance(position) < STILL_DISTANCE);
            }
        }
    }
}

/// Fails with the reason if the map does not support the game.
fn play(
    library: &Rc<Library>,
    options: &Options,
    minutes: u32,
    tally: &mut Tally,
) -> Result<(), String> {
    let (sender, events) = mpsc::channel();
    let launch = Launch::new(move |record: Record| {
        if let Output::Event { name, .. } = record.output {
            _ = sender.send(name);
        }
    });
    let sim = Sim::new(library, options, launch);
    sim.start_game().map_err(|error| error.to_string())?;
    if let Some(lack) = sim.server.with(|state| state.lack()) {
        return Err(format!("not supported: it lacks {lack:?}"));
    }
    sim.server.with(|state| state.set(state.image.variant, variant::SCORE_LIMIT, 10_000));
    for _ in 0..BOT_COUNT {
        sim.clients().add_bot(Newcomer::default()).map_err(|error| error.to_string())?;
    }
    let mut watch = Watch::default();
    for tick in (0..minutes * TICKS_PER_MINUTE).step_by(5) {
        sim.tick(5);
        sim.server.with(|state| watch.look(state, tick, tally));
        for event in events.try_iter() {
            tally.scores += u32::from(event == "EVENT_SCORE");
        }
    }
    Ok(())
}

/// Prints a line for each game type, and returns whether all are sound.
fn sweep(map: &Path, arguments: &Arguments) -> bool {
    let library = sappsim::library();
    let mut options =
        Options { map: Some(map.shown()), tags: arguments.tags.clone(), ..Options::default() };
    if let Err(error) = library.validate(&options) {
        println!("{error}");
        return false;
    }
    let name = map.file_stem().unwrap_or_default().display().to_string();
    let mut is_sound = true;
    for variant in VARIANTS {
        options.variant = Some(variant.into());
        let mut tally = Tally::default();
        let outcome = (1..=arguments.seeds).try_for_each(|seed| {
            play(&library, &Options { seed, ..options.clone() }, arguments.minutes, &mut tally)
        });
        if let Err(reason) = outcome {
            println!("{name:16}{variant:8}{reason}");
            continue;
        }
        let Tally { scores, escapes, .. } = &tally;
        let first_escape =
            escapes.first().map(|at| format!(", first at {at:.2}")).unwrap_or_default();
        println!(
            "{name:16}{variant:8}{scores:5} scores{:4.0} % riding{:6.1} % still{:3} fell out{first_escape}",
            tally.percent(tally.riding_samples),
            tally.percent(tally.still_samples),
            escapes.len(),
        );
        is_sound &= tally.is_sound();
    }
    is_sound
}

fn main() -> Result<ExitCode, sappsim::InputError> {
    let arguments = Arguments::parse();
    let mut maps = Vec::new();
    for path in &arguments.paths {
        maps.extend(files::files_under(path, &["map", "scenario", "toml"])?);
    }
    let sound_count = maps.iter().filter(|map| sweep(map, &arguments)).count();
    println!("{sound_count} of {} maps are played soundly", maps.len());
    Ok(ExitCode::from(u8::from(maps.is_empty() || sound_count < maps.len())))
}
