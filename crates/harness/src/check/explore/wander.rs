//! Plays that are made up at random. A move that reaches new lines is followed by its like.

use sappsim_sapp::Accident;

use super::Explorer;
use super::tours::{ODD_NAMES, USUAL_MOVES, VARIANTS, console_name};
use crate::check::moves::{Play, Route, SECOND};
use crate::check::scenario::{Action, Blow, Deed, Guest, Scenario};

const MOVES_PER_PLAY: usize = 40;
const MOVE_KINDS: u32 = 24;
const CONTROLS: [&str; 10] = [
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

impl Explorer<'_> {
    pub(super) fn wander(&mut self) {
        let mut opening = self.fresh_opening();
        if self.random.bool() {
            opening = self.other_game(opening);
        }
        opening.lead = self.random.choice([Some(0), Some(0), Some(3), None]).flatten();
        self.play(&opening, |explorer, play| {
            play.admit_cast(1);
            let (load_at, mut kind) =
                (opening.lead.is_none().then(|| explorer.random.usize(..8)), 0);
            let mut was_fruitful = false;
            for number in 0..MOVES_PER_PLAY {
                if load_at == Some(number) {
                    play.act(Action::Load, 0);
                }
                if !was_fruitful {
                    kind = explorer.random.u32(..MOVE_KINDS);
                    explorer.random.shuffle(&mut play.roles);
                }
                let mark = explorer.coverage.mark();
                explorer.make_move(play, kind, &opening, load_at.is_none_or(|at| at <= number));
                was_fruitful = explorer.coverage.since(mark).new_count > 0;
            }
            play.wait(2 * SECOND);
            play.act(Action::Unload, 0);
        });
    }

    /// Another of the maps and variants that the user allows.
    fn other_game(&mut self, opening: Scenario) -> Scenario {
        let check = &self.subject.options.check;
        let named =
            self.vocabulary.maps.iter().filter(|_| check.maps.is_empty()).map(|it| it.to_string());
        let maps: Vec<_> =
            named.chain(check.maps.iter().cloned()).chain([opening.map.clone()]).collect();
        let usual = VARIANTS
            .as_flattened()
            .iter()
            .filter(|_| check.variants.is_empty())
            .map(|it| it.to_string());
        let variants: Vec<_> = usual.chain(check.variants.iter().cloned()).collect();
        Scenario {
            map: self.random.choice(maps).unwrap_or_default(),
            variant: self.random.choice(variants).unwrap_or_default(),
            ..opening
        }
    }

    fn make_move(&mut self, play: &mut Play, kind: u32, opening: &Scenario, is_loaded: bool) {
        let random = &mut self.random;
        let ticks = random.choice([0, 0, 1, 1, 4, SECOND]).unwrap_or(0);
        let (one, other) = (play.roles[0], play.roles[1]);
        let anyone = random.choice(play.stage.present()).unwrap_or_default();
        match kind {
            0..=6 if !self.phrases.is_empty() => {
                // The better a phrase, the likelier.
                let phrase = &self.phrases
                    [random.usize(..self.phrases.len()).min(random.usize(..self.phrases.len()))];
                let route = [Route::Rcon, Route::Console]
                    .get(kind as usize)
                    .copied()
                    .unwrap_or(Route::Chat);
                phrase.send(
                    play,
                    if kind == 2 {
                        &anyone
                    } else if kind > 4 {
                        "Ada"
                    } else {
                        one
                    },
                    route,
                    ticks,
                );
            }
            7 => {
                _ = play.say(
                    &anyone,
                    random.choice(&self.vocabulary.words).map_or("hi", String::as_str),
                    ticks,
                )
            }
            8 | 9 | 0..=2 => {
                let blow = random.choice([
                    Blow::Shot,
                    Blow::HeadShot,
                    Blow::Backtap,
                    Blow::Grenade,
                    Blow::LegWound,
                ]);
                play.by(one, Deed::Strike(anyone, blow.unwrap_or(Blow::Shot)), ticks);
            }
            10 => {
                _ = play.by(
                    one,
                    Deed::Die(if random.bool() { Accident::Fall } else { Accident::Vehicle }),
                    ticks,
                )
            }
            11 | 12 | 3 | 4 => play.press(one, &random.choose_multiple(CONTROLS, 2), ticks.max(2)),
            13 | 5 => play.board(one),
            14 => _ = play.by(&anyone, Deed::Leave, ticks),
            15 => play.admit_cast(ticks.min(1)),
            16 => {
                let named = random
                    .choice(&self.vocabulary.words)
                    .filter(|_| random.bool())
                    .map(String::as_str);
                let name = named.or(random.choice(ODD_NAMES)).unwrap_or_default().into();
                let level = random.choice([None, None, Some(0), Some(2), Some(4)]).flatten();
                play.act(Action::Join(Guest { name, level, ..Guest::default() }), ticks);
            }
            17 if random.bool() => _ = play.by(one, Deed::SwitchTeam, ticks),
            17 => _ = play.by(one, Deed::Approach(other.into()), ticks),
            18 | 6 => play.gather(),
            19 | 20 => USUAL_MOVES[random.usize(..USUAL_MOVES.len())](play),
            21 if is_loaded && random.bool() => _ = play.act(Action::Reload, ticks),
            21 if is_loaded => {
                play.act(Action::Unload, ticks);
                if random.bool() {
                    play.by(&anyone, Deed::Leave, 0);
                }
                play.admit_cast(0);
                play.act(Action::Load, ticks);
            }
            22 => match random.u8(..3) {
                0 => play.console("sv_map_reset", ticks),
                1 => play.console("sv_map_next", ticks),
                _ => play.console(
                    &format!(
                        "sv_map \"{}\" \"{}\"",
                        console_name(&opening.map),
                        console_name(&opening.variant)
                    ),
                    ticks.max(1),
                ),
            },
            _ => play.wait(random.u32(..6 * SECOND)),
        }
    }
}
