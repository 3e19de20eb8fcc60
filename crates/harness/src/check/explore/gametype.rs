//! The plays for a Megalo script. It has no commands to find, so they are a fixed tour, then bots.

use std::rc::Rc;

use sappsim_lua::Coverages;
use sappsim_world::Stage as GameStage;

use crate::check::judge::Judge;
use crate::check::moves::{Play, SECOND};
use crate::check::scenario::{Action, Deed, Scenario};
use crate::check::stage::{Stage, Subject};
use crate::sim::megalo_variant;

const BOTS: u8 = 4;
const FREE_PLAY_SECONDS: f64 = 45.0;
/// Of a script's objects, only this many are visited.
const MAX_VISITS: usize = 24;
/// A little over the usual round.
const ROUND_MINUTES: u32 = 11;

/// `has_teams` is what the side file asks for.
pub fn explore(
    subject: Subject,
    judge: &mut Judge,
    has_teams: Option<bool>,
    coverages: &Rc<Coverages>,
) {
    let options = subject.options;
    let or_else = |listed: &[String], usual: &[&str]| match listed {
        [] => usual.iter().map(|&it| it.into()).collect(),
        _ => listed.to_vec(),
    };
    let variants = match has_teams {
        Some(has_teams) => vec![megalo_variant(has_teams).into()],
        None => or_else(&options.check.variants, &[true, false].map(megalo_variant)),
    };
    let maps = or_else(&options.check.maps, &[options.map()]);
    let mut seeds = (0..).map(|count| options.seed.wrapping_add(count));
    let mut play = |map: &str, variant: &str, direct: &dyn Fn(&mut Play)| {
        if !judge.is_hopeless() {
            let (map, variant, seed) = (map.into(), variant.into(), seeds.next().unwrap_or(0));
            let opening = Scenario {
                map,
                variant,
                seed,
                lead: Some(0),
                has_empty_replies: false,
                steps: Vec::new(),
            };
            let mut play = Play::new(Stage::open(subject, &opening, None, |it| {
                it.coverage = Some(coverages.clone())
            }));
            direct(&mut play);
            judge.hear(play.stage.close());
        }
    };
    let ticks = (options.seconds.unwrap_or(FREE_PLAY_SECONDS) * f64::from(SECOND)) as u32;
    let bots = |play: &mut Play| {
        play.admit_cast(1);
        play.play_freely(options.bots.unwrap_or(BOTS), ticks);
    };
    for (map, variant) in
        maps.iter().flat_map(|map| variants.iter().map(move |variant| (map, variant)))
    {
        play(map, variant, &tour);
        (0..options.check.effort.max(1)).for_each(|_| play(map, variant, &bots));
    }
    if options.check.effort > 0 {
        play(&maps[0], &variants[0], &outwait_round);
    }
}

fn tour(play: &mut Play) {
    play.admit_cast(2);
    play.wait(6 * SECOND);
    let moves: [fn(&mut Play); 8] = [
        |play| play.use_controls(),
        visit_objects,
        |play| play.pick_things_up(),
        |play| play.fight(),
        |play| play.ride(),
        |play| {
            [false, true]
                .into_iter()
                .for_each(|is_double| _ = play.act(Action::MigrateHost(is_double), 2))
        },
        |play| play.come_and_go(),
        |play| play.die_otherwise(),
    ];
    for direct in moves {
        play.gather();
        direct(play);
    }
}

/// One player goes to each, and carries on with whatever they have picked up. A rival follows.
fn visit_objects(play: &mut Play) {
    let [admin, rival, ..] = play.roles;
    for (visitor, ticks) in [(admin, 3 * SECOND), (rival, SECOND), (admin, SECOND)] {
        for id in play.stage.landmarks().into_iter().take(MAX_VISITS) {
            let place = play.with(|state| {
                Some(state.position(state.object(id).filter(|&it| state.parent(it).is_none())?))
            });
            place.map(|place| {
                play.by(visitor, Deed::Use(place, "one of the gametype's objects"), ticks)
            });
        }
        play.kill(rival, admin, SECOND);
        play.gather();
    }
}

fn outwait_round(play: &mut Play) {
    play.admit_cast(1);
    for _ in 0..ROUND_MINUTES {
        if play.with(|state| state.stage()) == GameStage::Playing {
            play.wait(60 * SECOND);
        }
    }
}
