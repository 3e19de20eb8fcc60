//! The plays for a Megalo script. It has no commands to find, so they are fixed moves, then bots.

use sappsim_sim::megalo_variant;
use sappsim_world::Stage;

use super::{Explorer, Plan};
use crate::play::{Action, Play, SECOND, Scenario};

const BOTS: u8 = 4;
const FREE_PLAY_SECONDS: f64 = 45.0;
/// Only this many of a script's objects are visited.
const MAX_VISITS: usize = 24;
/// A little over the usual round.
const ROUND_MINUTES: u32 = 11;

const MOVES: [fn(&mut Play); 8] = [
    |play| play.use_controls(),
    visit_objects,
    |play| play.pick_things_up(),
    |play| play.fight(),
    |play| play.ride(),
    migrate_host,
    |play| play.come_and_go(),
    |play| play.die_otherwise(),
];

impl Explorer<'_> {
    /// `has_teams` is what the side file asks for.
    pub fn explore_megalo(&mut self, has_teams: Option<bool>) {
        self.send_results();
        let options = self.context.options;
        let variants = match has_teams {
            Some(has_teams) => vec![megalo_variant(has_teams)],
            None => listed_or(&options.check.variants, &[true, false].map(megalo_variant)),
        };
        let maps = listed_or(&options.check.maps, &[options.map()]);
        let ticks = (options.seconds.unwrap_or(FREE_PLAY_SECONDS) * f64::from(SECOND)) as u32;
        let bots = options.bots.unwrap_or(BOTS);
        let mut plans = Vec::new();
        let game = |map, variant, plans: &[Plan]| {
            Scenario::new(map, variant, options.seed.wrapping_add(plans.len() as u64))
        };
        for map in &maps {
            for variant in &variants {
                plans.push(Plan::new(game(map, variant, &plans), |_, play| make_fixed_moves(play)));
                for _ in 0..self.effort().max(1) {
                    plans.push(Plan::new(game(map, variant, &plans), move |_, play| {
                        play.admit_cast(1);
                        play.play_freely(bots, ticks);
                    }));
                }
            }
        }
        if self.effort() > 0 {
            let game = game(maps[0], variants[0], &plans);
            plans.push(Plan::new(game, |_, play| wait_for_round_to_end(play)));
        }
        self.play(plans);
    }
}

fn listed_or<'a>(listed: &'a [String], usual: &[&'a str]) -> Vec<&'a str> {
    if listed.is_empty() { usual.to_vec() } else { listed.iter().map(String::as_str).collect() }
}

fn make_fixed_moves(play: &mut Play) {
    play.admit_cast(2);
    play.wait(6 * SECOND);
    for make_move in MOVES {
        play.gather();
        make_move(play);
    }
}

fn migrate_host(play: &mut Play) {
    play.act(Action::MigrateHost { is_double: false }, 2);
    play.act(Action::MigrateHost { is_double: true }, 2);
}

/// One player goes to each, and carries on with whatever they have picked up. A rival follows.
fn visit_objects(play: &mut Play) {
    let [admin, rival, ..] = play.roles;
    for (visitor, ticks) in [(admin, 3 * SECOND), (rival, SECOND), (admin, SECOND)] {
        let objects = play.runner.sim().with_megalo(|game, _| game.landmarks());
        for id in objects.unwrap_or_default().into_iter().take(MAX_VISITS) {
            let place = play.find(|_, object| object.id == id);
            play.use_at(visitor, place, "one of the gametype's objects", ticks);
        }
        play.kill(rival, admin, SECOND);
        play.gather();
    }
}

fn wait_for_round_to_end(play: &mut Play) {
    play.admit_cast(1);
    for _ in 0..ROUND_MINUTES {
        if play.with(|state| state.stage()) == Stage::Playing {
            play.wait(60 * SECOND);
        }
    }
}
