//! Whole games, played by bots alone.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use sappsim::{Launch, Library, Newcomer, Options, Output, Sim};
use sappsim_world::Stage;

/// A standard variant of each game type.
const VARIANTS: [&str; 5] = ["ctf", "slayer", "oddball", "king", "race"];

struct Played {
    minutes: f32,
    has_reached_limit: bool,
    callbacks: BTreeSet<&'static str>,
}

/// Plays to the end with eight bots, none of whom may leave the world or the server.
fn play(library: &Rc<Library>, map: &str, variant: &str) -> Played {
    let callbacks = Rc::new(RefCell::new(BTreeSet::new()));
    let heard = callbacks.clone();
    let launch = Launch::new(move |record| {
        if let Output::Event { name, .. } = record.output {
            heard.borrow_mut().insert(name);
        }
    });
    let options =
        Options { map: Some(map.into()), variant: Some(variant.into()), ..Options::default() };
    let sim = Sim::new(library, &options, launch);
    sim.start_game().unwrap();
    (0..8).for_each(|_| _ = sim.clients().add_bot(Newcomer::default()).unwrap());
    while sim.server.with(|state| state.stage()) == Stage::Playing {
        sim.tick(5);
        sim.server.with(|state| {
            assert_eq!(state.players().count(), 8, "{variant} on {map}");
            for position in state.all_living().map(|(_, biped)| state.position(biped)) {
                assert!(!state.level.is_outside(position), "{variant} on {map}: {position}");
            }
        });
    }
    assert!(callbacks.borrow().contains("EVENT_SCORE"), "{variant} on {map}");
    let (ticks, has_reached_limit) =
        sim.server.with(|state| (state.ticks(), state.is_score_limit_reached()));
    Played { minutes: ticks as f32 / 1800.0, has_reached_limit, callbacks: callbacks.take() }
}

#[test]
fn bots_win_each_game_type() {
    let library = sappsim::library();
    for (variant, map) in
        VARIANTS.into_iter().zip(["bloodgulch", "damnation", "wizard", "chillout", "sidewinder"])
    {
        assert!(play(&library, map, variant).has_reached_limit, "{variant} on {map}");
    }
}

#[test]
fn bots_raise_every_combat_item_and_vehicle_callback() {
    let library = sappsim::library();
    let games = [("sidewinder", "ctf"), ("prisoner", "team_slayer"), ("wizard", "team_king")];
    let raised: BTreeSet<_> = games
        .into_iter()
        .flat_map(|(map, variant)| play(&library, map, variant).callbacks)
        .collect();
    let wanted = "DAMAGE_APPLICATION KILL DIE ASSIST BETRAY SUICIDE STICK WEAPON_PICKUP WEAPON_DROP VEHICLE_ENTER VEHICLE_EXIT";
    let missing: Vec<_> = wanted
        .split(' ')
        .filter(|name| !raised.contains(format!("EVENT_{name}").as_str()))
        .collect();
    assert!(missing.is_empty(), "{missing:?}");
}

#[test]
#[ignore = "95 whole games: cargo test --release --test integration sweep -- --ignored --nocapture"]
fn sweep() {
    let (library, mut won_count, mut count) = (sappsim::library(), 0, 0);
    println!("{:16}{}", "minutes", VARIANTS.map(|variant| format!("{variant:>9}")).concat());
    for map in sappsim_halo::map::stock_names() {
        let games = VARIANTS.map(|variant| play(&library, map, variant));
        let cell = |game: &Played| {
            if game.has_reached_limit {
                format!("{:9.1}", game.minutes)
            } else {
                format!("{:>9}", "clock")
            }
        };
        println!("{map:16}{}", games.iter().map(cell).collect::<String>());
        won_count += games.iter().filter(|game| game.has_reached_limit).count();
        count += games.len();
    }
    println!("{won_count} of {count} games ended on the score limit");
    assert!(won_count * 10 >= count * 9);
}
