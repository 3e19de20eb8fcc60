//! The games that every script gets, and those on the maps and variants that it names.

use std::path::Path;

use super::Explorer;
use crate::play::{Action, Play, SECOND, Scenario};

/// A round for each game type. The script is loaded before its first variant, and during its second.
pub const ROUNDS: [[&str; 2]; 6] = [
    ["ctf", "ctf"],
    ["slayer", "team_slayer"],
    ["team_slayer", "slayer"],
    ["oddball", "team_oddball"],
    ["team_king", "king"],
    ["race", "team_race"],
];
const NEXT_MAPS: [&str; 3] = ["beavercreek", "timberland", "hangemhigh"];
const DEFAULT_BOTS: u8 = 2;
const DEFAULT_FREE_SECONDS: f64 = 8.0;
/// How many named maps, and how many named variants, for each unit of effort.
const NAMED_GAMES: usize = 4;

pub const USUAL_MOVES: [fn(&mut Play); 10] = [
    |play| play.talk(),
    |play| play.use_controls(),
    |play| play.pick_things_up(),
    |play| play.score(),
    |play| play.fight(),
    |play| play.ride(),
    |play| play.die_otherwise(),
    |play| play.set_off_cheat_detection(),
    |play| play.shoot_things(),
    |play| play.come_and_go(),
];

/// What `sv_map` calls a map or a variant that the user has given as a file.
pub fn console_name(name: &str) -> &str {
    Path::new(name).file_stem().and_then(|stem| stem.to_str()).unwrap_or(name)
}

/// The user's choice for a round, if they have listed any.
fn listed(list: &[String], round: usize) -> Option<&str> {
    list.get(round % list.len().max(1)).map(String::as_str)
}

impl Explorer<'_, '_> {
    pub(super) fn play_fixed_games(&mut self) {
        let check = &self.context.options.check;
        let variant_count =
            if check.variants.is_empty() { ROUNDS.len() } else { check.variants.len() };
        let mut most_lines = 0;
        for round in 0..variant_count.max(check.maps.len()) {
            for loads_during_game in [false, true] {
                let (game, line_count) = self.play_round(round, loads_during_game);
                if line_count > most_lines {
                    most_lines = line_count;
                    self.best_game = game;
                }
            }
        }
    }

    /// Gives the game, and how many lines have run in it.
    fn play_round(&mut self, round: usize, loads_during_game: bool) -> (Scenario, usize) {
        let options = self.context.options;
        let map = listed(&options.check.maps, round);
        let variant = listed(&options.check.variants, round);
        let usual_variant = ROUNDS[round % ROUNDS.len()][usize::from(loads_during_game)];
        let game = Scenario {
            ticks_before_game: if loads_during_game { None } else { Some(SECOND / 2) },
            has_empty_replies: loads_during_game,
            ..Scenario::new(
                map.unwrap_or(options.map()),
                variant.unwrap_or(usual_variant),
                options.seed,
            )
        };
        let next_map = map.map_or(NEXT_MAPS[round % NEXT_MAPS.len()], console_name);
        let next_variant = variant.map_or(ROUNDS[(round + 1) % ROUNDS.len()][0], console_name);
        let mut line_count = 0;
        self.play(&game, |explorer, play| {
            let footprint =
                explorer.coverage.measure(|| explorer.make_usual_moves(play, loads_during_game));
            line_count = footprint.count;
            play.change_map(next_map, next_variant);
            play.reload();
            play.act(Action::Unload, 0);
        });
        (game, line_count)
    }

    fn make_usual_moves(&self, play: &mut Play, loads_during_game: bool) {
        if loads_during_game {
            let [admin, .., guest] = play.roles;
            play.gather();
            play.kill(admin, guest, SECOND);
            play.act(Action::Load, 0);
        }
        play.wait(SECOND / 2);
        for make_move in USUAL_MOVES {
            play.gather();
            make_move(play);
        }
        play.gather();
        let options = self.context.options;
        let ticks = options.seconds.unwrap_or(DEFAULT_FREE_SECONDS) * f64::from(SECOND);
        play.play_freely(options.bots.unwrap_or(DEFAULT_BOTS), ticks as u32);
    }

    /// The maps and variants that the script names, unless the user has named their own.
    pub(super) fn play_named_games(&mut self) {
        let check = &self.context.options.check;
        let count = NAMED_GAMES * self.effort();
        let mut games = Vec::new();
        if check.maps.is_empty() {
            for &map in &self.vocabulary.maps {
                games.push(Scenario { map: map.into(), ..self.fresh_game() });
            }
            self.random.shuffle(&mut games);
            games.truncate(count);
        }
        if check.variants.is_empty() {
            let is_new = |name: &&String| !ROUNDS.as_flattened().contains(&name.as_str());
            for variant in self.vocabulary.variants.iter().filter(is_new).take(count) {
                games.push(Scenario { variant: variant.clone(), ..self.fresh_game() });
            }
        }
        for game in games {
            self.play(&game, |explorer, play| {
                play.gather();
                explorer.say_best_phrases(play, 8, play.roles[0], 1);
                play.score();
                play.fight();
                play.gather();
            });
        }
    }
}
