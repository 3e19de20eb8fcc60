//! The games that every script gets, and those on the maps and variants that it names.

use std::path::Path;

use sappsim_halo::layout::variant;
use sappsim_halo::variant::Variant;

use super::{Explorer, Plan, plan};
use crate::own_world::OTHER_VARIANT_NAMES;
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
const TOUR_PHRASES: usize = 20;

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

const MOVES_OUTSIDE_PLAY: [fn(&mut Play); 2] = [|play| play.talk(), |play| play.come_and_go()];

/// What `sv_map` calls a map or a variant that the user has given as a file.
pub fn console_name(name: &str) -> &str {
    Path::new(name).file_stem().and_then(|stem| stem.to_str()).unwrap_or(name)
}

/// The user's choice for a round, if they have listed any.
fn listed(list: &[String], round: usize) -> Option<&str> {
    list.get(round % list.len().max(1)).map(String::as_str)
}

/// The usual moves, a change of map and a reload.
pub struct Round {
    pub game: Scenario,
    pub next_map: String,
    pub next_variant: String,
    /// How many bots join in the end, and for how many ticks everyone then plays.
    pub free_play: Option<(u8, u32)>,
    pub is_hurried: bool,
}

impl Round {
    /// The same moves in half the time, to see whether the script cares for this game at all.
    pub fn hurried(self) -> Self {
        Self { free_play: None, is_hurried: true, ..self }
    }

    /// Gives how many probes the first game has reached.
    pub fn into_plan(self) -> Plan<usize> {
        let Self { game, next_map, next_variant, free_play, is_hurried } = self;
        let loads_during_game = game.ticks_before_game.is_none();
        Plan::new(game, move |knowledge, play| {
            open_round(play, loads_during_game);
            play.is_hurried = is_hurried;
            let moves: &[_] = if is_hurried && !knowledge.watches_play() {
                &MOVES_OUTSIDE_PLAY
            } else {
                &USUAL_MOVES
            };
            for make_move in moves {
                make_move(play);
                play.gather();
            }
            if let Some((bots, ticks)) = free_play {
                play.play_freely(bots, ticks);
            }
            let probe_count = play.coverage.probe_count();
            play.change_map(&next_map, &next_variant);
            if !is_hurried || loads_during_game {
                play.reload();
            }
            play.act(Action::Unload, 0);
            probe_count
        })
    }
}

fn open_round(play: &mut Play, loads_during_game: bool) {
    if loads_during_game {
        let [admin, .., guest] = play.roles;
        play.gather();
        play.kill(admin, guest, SECOND);
        play.act(Action::Load, 0);
        for _ in 0..2 {
            play.move_to_other_team(guest);
        }
    }
    play.wait(SECOND / 2);
    play.gather();
}

impl Explorer<'_> {
    pub(super) fn play_fixed_games(&mut self) {
        let options = self.context.options;
        let check = &options.check;
        let variant_count =
            if check.variants.is_empty() { ROUNDS.len() } else { check.variants.len() };
        let later = 1..variant_count.max(check.maps.len());
        let is_asked_for = !check.variants.is_empty()
            || check.maps.len() > 1
            || options.bots.is_some()
            || options.seconds.is_some();
        let both_ways = |explorer: &Self, number| {
            [false, true].map(|is_late| explorer.fixed_round(number, is_late))
        };
        let [before, during] = both_ways(self, 0);
        self.play_rounds(vec![
            before,
            Round { free_play: during.free_play.filter(|_| is_asked_for), ..during },
        ]);
        if is_asked_for || self.effort() > 1 {
            self.play_rounds(later.flat_map(|number| both_ways(self, number)).collect());
            return;
        }
        let hurried = later.clone().map(|number| self.fixed_round(number, false).hurried());
        let are_fruitful = self.play_rounds(hurried.collect());
        if !are_fruitful.contains(&true) {
            return;
        }
        let mut rounds = Vec::new();
        for (number, is_fruitful) in later.zip(are_fruitful) {
            let [before, during] = both_ways(self, number);
            rounds.extend(is_fruitful.then_some(before));
            rounds.push(during.hurried());
        }
        self.play_rounds(rounds);
    }

    /// Says for each whether it has reached anything new.
    pub(super) fn play_rounds(&mut self, rounds: Vec<Round>) -> Vec<bool> {
        let games: Vec<_> = rounds.iter().map(|round| round.game.clone()).collect();
        let finished =
            self.play(rounds.into_iter().map(|round| round.into_plan().traced()).collect());
        for (game, finished) in games.into_iter().zip(&finished) {
            if finished.is_fruitful {
                self.fruitful_games.push(game.clone());
            }
            // Being loaded during a game runs a little more in most scripts, but it is the rare case.
            let is_late = game.ticks_before_game.is_none();
            let merit = if is_late { finished.value * 3 / 4 } else { finished.value };
            if merit > self.best_game.1 {
                self.best_game = (game, merit);
            }
        }
        finished.iter().map(|it| it.is_fruitful).collect()
    }

    fn fixed_round(&self, number: usize, loads_during_game: bool) -> Round {
        let options = self.context.options;
        let map = listed(&options.check.maps, number);
        let variant = listed(&options.check.variants, number);
        let usual_variant = ROUNDS[number % ROUNDS.len()][usize::from(loads_during_game)];
        let mut game = Scenario {
            ticks_before_game: if loads_during_game { None } else { Some(SECOND / 2) },
            has_empty_replies: loads_during_game,
            ..Scenario::new(
                map.unwrap_or(options.map()),
                variant.unwrap_or(usual_variant),
                options.seed,
            )
        };
        let mut next_variant = variant.map_or(ROUNDS[(number + 1) % ROUNDS.len()][0], console_name);
        if loads_during_game && self.knowledge.own_world.modes.is_open() {
            let [name, next_name] = OTHER_VARIANT_NAMES;
            game.rename_variant(name);
            game.add_variant(next_name, next_variant);
            next_variant = next_name;
        }
        let ticks = options.seconds.unwrap_or(DEFAULT_FREE_SECONDS) * f64::from(SECOND);
        Round {
            game,
            next_map: map.map_or(NEXT_MAPS[number % NEXT_MAPS.len()], console_name).into(),
            next_variant: next_variant.into(),
            free_play: Some((options.bots.unwrap_or(DEFAULT_BOTS), ticks as u32)),
            is_hurried: false,
        }
    }

    /// Nothing is learnt from it, so that it changes no other finding.
    pub(super) fn plan_tour(&mut self) {
        if self.is_hopeless && !self.is_spent() {
            return;
        }
        let game = Scenario { ticks_before_game: Some(0), ..self.best_game.0.clone() };
        let plan = Plan::new(game, |knowledge, play| {
            play.gather();
            play.talk();
            knowledge.say_best_phrases(play, TOUR_PHRASES, Play::TOP_ADMIN, 1);
            play.score();
            play.fight();
            play.come_and_go();
            play.console("sv_map_next", SECOND);
        });
        let outcome = plan::play_all(self.context, &self.knowledge, vec![plan]).pop();
        self.tour =
            outcome.map(|it| it.played).filter(|it| !it.is_hopeless()).map(|it| it.scenario);
    }

    /// The stock maps and variants that the script names, unless the user has named their own.
    pub(super) fn play_named_games(&mut self) {
        let check = &self.context.options.check;
        let count = NAMED_GAMES * self.effort();
        let best = &self.best_game.0;
        let mut games = Vec::new();
        if check.maps.is_empty() {
            for &map in &self.knowledge.vocabulary.maps {
                games.push(Scenario { map: map.into(), ..best.clone() });
            }
            self.random.shuffle(&mut games);
            games.truncate(count);
        }
        if check.variants.is_empty() && !self.knowledge.phrases.is_empty() {
            // Commands often care whether there are teams.
            let has_teams =
                Variant::named(best.variant_model()).is_some_and(|it| it.get(variant::TEAMS));
            let mut other = best.clone();
            other.change_rules(if has_teams { "slayer" } else { "team_slayer" });
            games.push(other);
        }
        if check.variants.is_empty() {
            let is_new = |name: &&String| !ROUNDS.as_flattened().contains(&name.as_str());
            for variant in self.knowledge.vocabulary.variants.iter().filter(is_new).take(count) {
                games.push(Scenario { variant: variant.clone(), ..best.clone() });
            }
        }
        let plans = games.into_iter().map(|game| short_game(self.freshened(game))).collect();
        self.play(plans);
    }
}

/// The best phrases, a score and a fight.
pub fn short_game(game: Scenario) -> Plan {
    Plan::new(game, |knowledge, play| {
        play.gather();
        knowledge.say_best_phrases(play, 8, play.roles[0], 1);
        play.score();
        play.fight();
        play.gather();
    })
}
