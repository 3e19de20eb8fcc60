//! Plays that are made up at random. A move that reaches new lines is made again.

use sappsim_sapp::Accident;
use sappsim_sim::players::{Blow, PlayerAction};

use super::Explorer;
use super::extremes::ODD_NAMES;
use super::fixed_games::{ROUNDS, USUAL_MOVES, console_name};
use super::phrases::Phrase;
use crate::play::{Action, Guest, Play, Route, SECOND, Scenario};

const MOVES_PER_PLAY: usize = 40;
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

impl Explorer<'_, '_> {
    pub(super) fn play_at_random(&mut self) {
        let mut game = self.fresh_game();
        if self.random.bool() {
            game.map = self.random_map(&game.map);
            game.variant = self.random_variant();
        }
        game.ticks_before_game = self.random.choice([Some(0), Some(0), Some(3), None]).flatten();
        self.play(&game, |explorer, play| {
            play.admit_cast(1);
            explorer.make_random_moves(play, &game);
            play.wait(2 * SECOND);
            play.act(Action::Unload, 0);
        });
    }

    /// One of the user's maps, or else of those that the script names.
    fn random_map(&mut self, usual: &str) -> String {
        let mut maps: Vec<_> = self.context.options.check.maps.iter().map(String::as_str).collect();
        if maps.is_empty() {
            maps.extend(&self.vocabulary.maps);
        }
        maps.push(usual);
        self.random.choice(maps).unwrap_or_default().into()
    }

    fn random_variant(&mut self) -> String {
        let listed = &self.context.options.check.variants;
        let mut variants: Vec<_> = listed.iter().map(String::as_str).collect();
        if variants.is_empty() {
            variants.extend(ROUNDS.as_flattened());
        }
        self.random.choice(variants).unwrap_or_default().into()
    }

    fn make_random_moves(&mut self, play: &mut Play, game: &Scenario) {
        let load_at = game.ticks_before_game.is_none().then(|| self.random.usize(..LATEST_LOAD));
        let mut move_to_repeat = None;
        for number in 0..MOVES_PER_PLAY {
            if load_at == Some(number) {
                play.act(Action::Load, 0);
            }
            let make_move = move_to_repeat.unwrap_or_else(|| {
                let chosen = self.choose_move();
                self.random.shuffle(&mut play.roles);
                chosen
            });
            let mut turn = Turn {
                ticks: self.random.choice([0, 0, 1, 1, 4, SECOND]).unwrap_or(0),
                anyone: self.random.choice(play.runner.present()).unwrap_or_default(),
                actor: play.roles[0],
                play,
                random: &mut self.random,
                phrases: &self.phrases,
                words: &self.vocabulary.words,
                game,
                is_script_loaded: load_at.is_none_or(|at| at <= number),
            };
            let footprint = self.coverage.measure(|| make_move(&mut turn));
            move_to_repeat = (footprint.new_count > 0).then_some(make_move);
        }
    }

    fn choose_move(&mut self) -> RandomMove {
        let own: &[_] =
            if self.phrases.is_empty() { &MOVES_WITHOUT_PHRASES } else { &MOVES_WITH_PHRASES };
        let moves = own.iter().chain(&MOVES_FOR_ANY_SCRIPT);
        let mut ticket = self.random.u32(..moves.clone().map(|(weight, _)| weight).sum::<u32>());
        for &(weight, random_move) in moves {
            if ticket < weight {
                return random_move;
            }
            ticket -= weight;
        }
        wait
    }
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
