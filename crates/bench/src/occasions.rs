//! What steady play never shows: loading, joins, commands, leaves and a change of map.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::rc::Rc;

use sappsim_lua::{Measure, Meter, Outline};
use sappsim_sapp::{ChatChannel, Newcomer, commands};
use sappsim_sim::{InputError, Launch, Library, Options, Sim, files};
use serde::{Deserialize, Serialize};

use crate::figures::{microseconds, rounded};
use crate::play::set_time_limit;

const PLAYER_COUNT: usize = 8;
const TOP_LEVEL: i8 = 4;
/// Of the scripts' strings, this many of the shortest that could be a command are typed.
const MAX_WORDS: usize = 300;
const MAX_WORD_LENGTH: usize = 20;
/// Long enough for the old game to end and the new one to start.
const MAP_CHANGE_SECONDS: f64 = 30.0;

/// Each figure is the worst of all the times, and covers the scripts' work only.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Occasion {
    /// `load`, `join`, `command`, `leave` or `map change`.
    pub name: String,
    pub worst_us: f64,
    pub instructions: u64,
    pub file_bytes: u64,
    /// The command that has done the most work.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub worst: Option<String>,
}

/// They are played twice, on servers of their own: timed, and counted.
pub fn measure(
    library: &Rc<Library>,
    options: &Options,
    scripts: &[PathBuf],
) -> Result<Vec<Occasion>, InputError> {
    let timed = play(library, options, scripts, Measure::Time)?;
    let counted = play(library, options, scripts, Measure::Counts)?;
    Ok(counted
        .into_iter()
        .zip(timed)
        .map(|(it, timed)| Occasion { worst_us: timed.worst_us, ..it })
        .collect())
}

fn play(
    library: &Rc<Library>,
    options: &Options,
    scripts: &[PathBuf],
    measure: Measure,
) -> Result<Vec<Occasion>, InputError> {
    set_time_limit(options, measure);
    let meter = Rc::new(Meter::new(measure));
    let sim =
        Sim::new(library, options, Launch { meter: Some(meter.clone()), ..Launch::new(drop) });
    let mut tally = Tally { sim: &sim, meter: &meter, traffic: 0, occasions: Vec::new() };
    for script in scripts {
        sim.load(script)?;
    }
    tally.note("load", None);
    sim.start_game()?;
    tally.note("map change", None);

    let mut players = Vec::new();
    for number in 0..PLAYER_COUNT {
        tally.let_a_tick_pass();
        let level = (number == 0).then_some(TOP_LEVEL);
        players.extend(sim.server.join(Newcomer { level, ..Newcomer::default() }));
        tally.note("join", None);
    }
    for word in words(&sim).iter().filter(|_| !players.is_empty()) {
        for command in [format!("/{word}"), format!("/{word} 2 1")] {
            tally.let_a_tick_pass();
            sim.server.chat(players[0], &command, ChatChannel::Global);
            tally.note("command", Some(command));
        }
    }
    for player in players.split_off(players.len() / 2) {
        tally.let_a_tick_pass();
        sim.server.leave(player);
        tally.note("leave", None);
    }
    sim.server.console("sv_map_next");
    let end = sim.server.now().plus(MAP_CHANGE_SECONDS);
    while sim.is_before(end) {
        sim.tick(1);
        tally.note("map change", None);
    }
    Ok(tally.occasions)
}

/// SAPP's own commands are left out, since they would change the game and cost the scripts little.
fn words(sim: &Sim) -> Vec<String> {
    let outlines =
        sim.scripts.files().into_iter().filter_map(|file| Outline::of(&files::read(&file).ok()?));
    let strings = outlines.flat_map(|outline| outline.strings);
    let is_word = |word: &String| {
        (1..=MAX_WORD_LENGTH).contains(&word.len())
            && word.chars().all(|it| it.is_ascii_lowercase() || it.is_ascii_digit() || it == '_')
            && !commands::is_built_in(word)
    };
    let words: BTreeSet<_> =
        strings.map(|it| it.trim_start_matches(['^', '/']).to_owned()).filter(is_word).collect();
    let mut words: Vec<_> = words.into_iter().collect();
    words.sort_by_key(String::len);
    words.truncate(MAX_WORDS);
    words
}

struct Tally<'a> {
    sim: &'a Sim,
    meter: &'a Meter,
    /// The drive's, when it was last looked at.
    traffic: u64,
    occasions: Vec<Occasion>,
}

impl Tally<'_> {
    fn let_a_tick_pass(&mut self) {
        self.sim.tick(1);
        self.meter.take_costs();
        self.traffic = self.sim.drive().traffic();
    }

    /// Lays all the work since the last look to this occasion.
    fn note(&mut self, name: &str, detail: Option<String>) {
        let costs = self.meter.take_costs();
        let time = rounded(microseconds(costs.iter().map(|cost| cost.time).sum()));
        let instructions = costs.iter().map(|cost| cost.instructions).sum();
        let traffic = self.sim.drive().traffic();
        let file_bytes = traffic - std::mem::replace(&mut self.traffic, traffic);
        if self.occasions.iter().all(|it| it.name != name) {
            self.occasions.push(Occasion { name: name.into(), ..Occasion::default() });
        }
        for occasion in self.occasions.iter_mut().filter(|it| it.name == name) {
            if instructions > occasion.instructions {
                occasion.worst.clone_from(&detail);
            }
            occasion.worst_us = occasion.worst_us.max(time);
            occasion.instructions = occasion.instructions.max(instructions);
            occasion.file_bytes = occasion.file_bytes.max(file_bytes);
        }
    }
}
