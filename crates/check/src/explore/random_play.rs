//! Plays that are made up at random, or that go on at random from one that has reached new code.
//! A move that reaches new code is made again.

use sappsim_sapp::Accident;
use sappsim_sim::players::{Blow, PlayerAction};

use super::extremes::ODD_NAMES;
use super::fixed_games::{ROUNDS, USUAL_MOVES, console_name};
use super::{Explorer, Plan};
use crate::knowledge::Knowledge;
use crate::play::{Action, Guest, Phrase, Play, Route, SECOND, Scenario};

/// What each unit of effort spends, in ticks, and how much more for each line that has yet to run.
const BUDGET: u64 = 2000;
const BUDGET_PER_LINE: u64 = 120;
/// As long as plays find anything, they go on up to this.
const MAX_BUDGET: u64 = 24_000;
/// Of one play.
const USUAL_COST: u64 = 1500;
const MOVES_PER_PLAY: usize = 40;
const MOVES_AFTER_KEPT_PLAY: usize = 12;
/// A script that is loaded during the game is loaded before this many moves have been made.
const LATEST_LOAD: usize = 8;
const KEYS: [&str; 10] = [
    "forward",
    "left",
    "fire",
    "jump",
    "crouch",
    "melee",
    "grenade",
    "action",
    "flashlight",
    "switch_weapon",
];

type RandomMove = fn(&mut Turn);

/// The moves of a script that reacts to phrases, each with its weight.
const MOVES_WITH_PHRASES: [(u32, RandomMove); 5] = [
    (1, |turn| turn.send_phrase(turn.actor, Route::Rcon)),
    (1, |turn| turn.send_phrase(turn.actor, Route::Console)),
    (1, |turn| turn.send_phrase(&turn.anyone.clone(), Route::Chat)),
    (2, |turn| turn.send_phrase(turn.actor, Route::Chat)),
    (2, |turn| turn.send_phrase(Play::TOP_ADMIN, Route::Chat)),
];
/// What takes their place for a script that reacts to none.
const MOVES_WITHOUT_PHRASES: [(u32, RandomMove); 4] =
    [(3, strike), (2, press_keys), (1, board), (1, gather)];
const MOVES_FOR_ANY_SCRIPT: [(u32, RandomMove); 14] = [
    (1, say_a_word),
    (2, strike),
    (1, have_accident),
    (2, press_keys),
    (1, board),
    (1, leave),
    (1, admit_cast),
    (1, admit_stranger),
    (1, switch_team_or_approach),
    (1, gather),
    (2, make_usual_move),
    (1, reload),
    (1, restart_game),
    (1, wait),
];

/// What one random move has to work with.
struct Turn<'a, 'b> {
    play: &'a mut Play<'b>,
    random: &'a mut fastrand::Rng,
    phrases: &'a [Phrase],
    words: &'a [String],
    game: &'a Scenario,
    is_script_loaded: bool,
    actor: &'static str,
    /// Any player who is present, which may be the actor.
    anyone: String,
    /// How long to wait after the move.
    ticks: u32,
}

impl Explorer<'_> {
    pub(super) fn play_at_random(&mut self) {
        let first_file = self.knowledge.coverage.reach_in_first_file();
        let lines_left = (first_file.lines_total - first_file.lines_hit) as u64;
        let budget = (BUDGET + lines_left * BUDGET_PER_LINE).min(MAX_BUDGET) * self.effort() as u64;
        let batch_size = (budget / USUAL_COST).clamp(2, 6);
        let start = self.spent;
        while !self.is_hopeless {
            let plans = (0..batch_size).map(|number| self.random_plan(number % 3 == 0)).collect();
            let cause_count = self.triage.cause_count();
            let has_new_code = self.play(plans).iter().any(|it| it.is_fruitful);
            let is_fruitful = has_new_code || self.triage.cause_count() > cause_count;
            if self.spent - start
                >= if is_fruitful { MAX_BUDGET * self.effort() as u64 } else { budget }
            {
                return;
            }
        }
    }

    fn random_plan(&mut self, prefers_kept_play: bool) -> Plan {
        if prefers_kept_play && let Some(mutated) = self.mutated_play() {
            return self.plan_after(mutated);
        }
        let game = self.random_game();
        self.plan_moves(game, MOVES_PER_PLAY)
    }

    /// Its steps, and then a few random moves.
    pub(super) fn plan_after(&mut self, start: Scenario) -> Plan {
        self.plan_moves(start, MOVES_AFTER_KEPT_PLAY)
    }

    fn plan_moves(&mut self, game: Scenario, move_count: usize) -> Plan {
        let mut random = self.random.fork();
        Plan::new(game.clone(), move |knowledge, play| {
            play.admit_cast(1);
            make_random_moves(knowledge, play, &mut random, &game, move_count);
            play.wait(2 * SECOND);
            play.act(Action::Unload, 0);
        })
    }

    /// A kept play with one step left out or done twice. Later ones have reached rarer code.
    fn mutated_play(&mut self) -> Option<Scenario> {
        let count = self.kept_plays.len();
        let position = self.random.choice(0..count)?.max(self.random.usize(..count));
        let mut play = self.kept_plays[position].clone();
        let position = self.random.choice(0..play.steps.len())?;
        if self.random.bool() {
            play.steps.remove(position);
        } else {
            play.steps.insert(position, play.steps[position].clone());
        }
        Some(play)
    }

    fn random_game(&mut self) -> Scenario {
        let mut game = self.fresh_game();
        if self.random.bool() {
            if let Some(other) = self.random.choice(&self.fruitful_games) {
                game = Scenario { seed: game.seed, ..other.clone() };
            }
            game.map = self.random_map(&game.map);
            self.choose_variant(&mut game);
        }
        if !game.steps.iter().any(|step| step.action == Action::Load) {
            game.ticks_before_game =
                self.random.choice([Some(0), Some(0), Some(3), None]).flatten();
        }
        game
    }

    /// One of the user's maps, or else of those that the script names.
    fn random_map(&mut self, usual: &str) -> String {
        let mut maps: Vec<_> = self.context.options.check.maps.iter().map(String::as_str).collect();
        if maps.is_empty() {
            maps.extend(&self.knowledge.vocabulary.maps);
        }
        maps.push(usual);
        self.random.choice(maps).unwrap_or_default().into()
    }

    fn choose_variant(&mut self, game: &mut Scenario) {
        match self.random.choice(&self.context.options.check.variants) {
            Some(listed) => game.variant = listed.clone(),
            None => game.change_rules(self.random.choice(ROUNDS.as_flattened()).unwrap_or(&"ctf")),
        }
    }
}

fn make_random_moves(
    knowledge: &Knowledge,
    play: &mut Play,
    random: &mut fastrand::Rng,
    game: &Scenario,
    count: usize,
) {
    let is_loaded = game.ticks_before_game.is_some()
        || game.steps.iter().any(|step| step.action == Action::Load);
    let load_at = (!is_loaded).then(|| random.usize(..LATEST_LOAD));
    let mut move_to_repeat = None;
    for number in 0..count {
        if load_at == Some(number) {
            play.act(Action::Load, 0);
        }
        let make_move = move_to_repeat.unwrap_or_else(|| {
            random.shuffle(&mut play.roles);
            choose_move(random, !knowledge.phrases.is_empty())
        });
        let probe_count = play.coverage.probe_count();
        make_move(&mut Turn {
            ticks: random.choice([0, 0, 1, 1, 4, SECOND]).unwrap_or(0),
            anyone: random.choice(play.runner.present()).unwrap_or_default(),
            actor: play.roles[0],
            play,
            random,
            phrases: &knowledge.phrases,
            words: &knowledge.vocabulary.words,
            game,
            is_script_loaded: load_at.is_none_or(|at| at <= number),
        });
        move_to_repeat = knowledge.is_new_since(play, probe_count).then_some(make_move);
    }
}

fn choose_move(random: &mut fastrand::Rng, has_phrases: bool) -> RandomMove {
    let own: &[_] = if has_phrases { &MOVES_WITH_PHRASES } else { &MOVES_WITHOUT_PHRASES };
    let moves = own.iter().chain(&MOVES_FOR_ANY_SCRIPT);
    let mut ticket = random.u32(..moves.clone().map(|(weight, _)| weight).sum::<u32>());
    for &(weight, random_move) in moves {
        if ticket < weight {
            return random_move;
        }
        ticket -= weight;
    }
    wait
}

impl Turn<'_, '_> {
    fn send_phrase(&mut self, name: &str, route: Route) {
        // The lower of two draws makes the better phrases likelier.
        let count = self.phrases.len();
        let position = self.random.usize(..count).min(self.random.usize(..count));
        self.phrases[position].send(self.play, name, route, self.ticks);
    }

    fn act(&mut self, action: PlayerAction) {
        self.play.by(self.actor, action, self.ticks);
    }
}

fn say_a_word(turn: &mut Turn) {
    let word = turn.random.choice(turn.words).map_or("hi", String::as_str);
    turn.play.say(&turn.anyone, word, turn.ticks);
}

fn strike(turn: &mut Turn) {
    let blows =
        [Blow::shot(), Blow::head_shot(), Blow::backtap(), Blow::grenade(), Blow::leg_wound()];
    let blow = turn.random.choice(blows).unwrap_or_default();
    turn.play.strike(turn.actor, &turn.anyone, blow, turn.ticks);
}

fn have_accident(turn: &mut Turn) {
    let accident = if turn.random.bool() { Accident::Fall } else { Accident::Vehicle };
    turn.act(PlayerAction::Die(accident));
}

fn press_keys(turn: &mut Turn) {
    turn.play.press(turn.actor, &turn.random.choose_multiple(KEYS, 2), turn.ticks.max(2));
}

fn board(turn: &mut Turn) {
    turn.play.board(turn.actor);
}

fn leave(turn: &mut Turn) {
    turn.play.leave(&turn.anyone, turn.ticks);
}

fn admit_cast(turn: &mut Turn) {
    turn.play.admit_cast(turn.ticks.min(1));
}

/// Their name is an odd one, or one of the script's words.
fn admit_stranger(turn: &mut Turn) {
    let word = turn.random.choice(turn.words).filter(|_| turn.random.bool());
    let odd_name = turn.random.choice(ODD_NAMES).unwrap_or_default();
    let level = turn.random.choice([None, None, Some(0), Some(2), Some(4)]).flatten();
    let guest = Guest { level, ..Guest::named(word.map_or(odd_name, String::as_str)) };
    turn.play.act(Action::Join(guest), turn.ticks);
}

fn switch_team_or_approach(turn: &mut Turn) {
    if turn.random.bool() {
        turn.act(PlayerAction::SwitchTeam);
    } else {
        turn.play.approach(turn.actor, turn.play.roles[1], turn.ticks);
    }
}

fn gather(turn: &mut Turn) {
    turn.play.gather();
}

fn make_usual_move(turn: &mut Turn) {
    USUAL_MOVES[turn.random.usize(..USUAL_MOVES.len())](turn.play);
}

/// Reloads SAPP, or unloads the script while players come and go.
fn reload(turn: &mut Turn) {
    if !turn.is_script_loaded {
        return wait(turn);
    }
    if turn.random.bool() {
        turn.play.act(Action::Reload, turn.ticks);
        return;
    }
    turn.play.act(Action::Unload, turn.ticks);
    if turn.random.bool() {
        turn.play.leave(&turn.anyone, 0);
    }
    turn.play.admit_cast(0);
    turn.play.act(Action::Load, turn.ticks);
}

fn restart_game(turn: &mut Turn) {
    let Scenario { map, variant, .. } = turn.game;
    match turn.random.u8(..3) {
        0 => turn.play.console("sv_map_reset", turn.ticks),
        1 => turn.play.console("sv_map_next", turn.ticks),
        _ => turn.play.start_game(console_name(map), console_name(variant), turn.ticks.max(1)),
    }
}

fn wait(turn: &mut Turn) {
    turn.play.wait(turn.random.u32(..6 * SECOND));
}
