//! Plays a script on the maps, and under the variant names, that it has asked for.

use glam::Vec3;

use super::fixed_games::{ROUNDS, Round, console_name, short_game};
use super::{Explorer, Plan, plan};
use crate::own_world::{OTHER_VARIANT_NAMES, OwnWorld};
use crate::play::{Action, SECOND, Scenario, Step};

/// In its own world a script may ask for more. It is heard this many times.
const MAX_REVISIONS: usize = 3;
/// Games are tried in groups, until one group shows nothing new.
const GROUP_SIZE: usize = 4;
const GROUPS_PER_EFFORT: usize = 3;
/// Only this many of the games that show something new are played as every game type.
const MAX_VARIED_GAMES: usize = 2;
/// A search through all tags cannot be pretended to succeed, so each takes a start of a game.
const MAX_SEARCHES: usize = 80;
const MAX_LOCATIONS: usize = 40;
/// Open ground in the middle of the Blood Gulch stand-in. Elsewhere a location need only exist.
const SOMEWHERE: Vec3 = Vec3::new(65.0, -120.0, 2.0);

impl Explorer<'_> {
    pub(super) fn play_own_games(&mut self) {
        for _ in 0..MAX_REVISIONS {
            if self.is_hopeless || self.new_own_games().is_empty() {
                return;
            }
            self.scout_for_tags();
            let games = self.new_own_games();
            self.own_games.extend(games.iter().cloned());
            let mut fruitful = Vec::new();
            for group in games.chunks(GROUP_SIZE) {
                let found = self.try_own_games(group);
                if found.is_empty() {
                    break;
                }
                fruitful.extend(found);
            }
            let varied =
                fruitful.iter().take(MAX_VARIED_GAMES).flat_map(|game| self.variations(game));
            self.play_rounds(varied.collect());
        }
    }

    /// Gives those that have reached something new.
    fn try_own_games(&mut self, games: &[Scenario]) -> Vec<Scenario> {
        let mut is_fruitful = self.play_rounds(games.iter().cloned().map(own_round).collect());
        if !self.knowledge.phrases.is_empty() {
            let finished = self.play(games.iter().cloned().map(short_game).collect());
            for (is_fruitful, finished) in is_fruitful.iter_mut().zip(finished) {
                *is_fruitful |= finished.is_fruitful;
            }
        }
        games.iter().zip(is_fruitful).filter(|(_, it)| *it).map(|(game, _)| game.clone()).collect()
    }

    /// A script stops at the first tag that it misses, so let it find them all once. Such a play
    /// could not really happen, and nothing else is learnt from it.
    fn scout_for_tags(&mut self) {
        let tags = &self.knowledge.own_world.tags;
        if tags.is_empty() || !tags.is_open() {
            return;
        }
        let games = self.new_own_games().into_iter().take(GROUP_SIZE);
        let plans =
            games.map(|game| own_round(game).hurried().into_plan().with_any_tag()).collect();
        for outcome in plan::play_all(self.context, &self.knowledge, plans) {
            self.spent += outcome.played.cost;
            self.learn_world(&outcome.played, &[]);
        }
        for _ in 0..MAX_SEARCHES {
            let world = self.knowledge.own_world.clone();
            if !world.searches_tags() {
                return;
            }
            let plan = Plan::new(self.own_game(&world, 0), |_, play| play.admit_cast(1)).traced();
            for outcome in plan::play_all(self.context, &self.knowledge, vec![plan]) {
                self.learn_world(&outcome.played, &outcome.traces);
            }
            if self.knowledge.own_world.tags == world.tags {
                return;
            }
        }
    }

    /// Each map and each mode is in at least one, as far as the effort goes.
    fn new_own_games(&self) -> Vec<Scenario> {
        let world = &self.knowledge.own_world;
        if !world.has_games() {
            return Vec::new();
        }
        let count = world.maps.iter().count().max(world.modes.iter().count());
        let limit = GROUP_SIZE * GROUPS_PER_EFFORT * self.effort().max(1);
        let games = (0..count.clamp(1, limit)).map(|number| self.own_game(world, number));
        games.filter(|game| !self.own_games.contains(game)).collect()
    }

    fn own_game(&self, world: &OwnWorld, number: usize) -> Scenario {
        let options = self.context.options;
        let mut game = Scenario::new(options.map(), options.variant(), options.seed);
        game.ticks_before_game = Some(SECOND / 2);
        world.furnish(&mut game);
        if let Some(map) = world.maps.iter().cycle().nth(number) {
            game.rename_map(map);
        }
        if let Some(mode) = world.modes.iter().cycle().nth(number) {
            game.variant = ROUNDS[0][0].into();
            game.rename_variant(mode);
        } else if world.modes.is_open() {
            game.rename_variant(OTHER_VARIANT_NAMES[0]);
        }
        for name in world.locations.iter().take(MAX_LOCATIONS) {
            game.steps
                .push(Step::new(Action::AddLocation { name: name.clone(), at: SOMEWHERE }, 0));
        }
        game
    }

    /// The game as each other game type, and with the script loaded while it runs.
    fn variations(&self, game: &Scenario) -> Vec<Round> {
        let mut games = vec![Scenario { ticks_before_game: None, ..game.clone() }];
        if self.context.options.check.variants.is_empty() {
            for [like, _] in &ROUNDS[1..] {
                let mut varied = game.clone();
                if game.variant == OTHER_VARIANT_NAMES[0] {
                    varied.made_up.variants.clear();
                }
                varied.change_rules(like);
                games.push(varied);
            }
        }
        let mut rounds = games.into_iter().map(own_round);
        rounds.next().into_iter().chain(rounds.map(Round::hurried)).collect()
    }
}

/// It has no bots, since finding their routes on each new map would take longer than the play.
pub fn own_round(game: Scenario) -> Round {
    let name_of =
        |name: &str, is_made_up| if is_made_up { name.into() } else { console_name(name).into() };
    Round {
        next_map: name_of(&game.map, game.made_up.has_map(&game.map)),
        next_variant: name_of(&game.variant, game.made_up.variant(&game.variant).is_some()),
        game,
        free_play: None,
        is_hurried: false,
    }
}
