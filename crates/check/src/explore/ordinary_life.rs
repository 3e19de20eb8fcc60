//! Things that happen on any busy server, and that the usual moves leave out.

use glam::Vec3;
use sappsim_sapp::Callback;
use sappsim_sim::players::Blow;
use sappsim_world::Team;

use super::{Explorer, Plan};
use crate::knowledge::Knowledge;
use crate::own_world::TRACED_AREA;
use crate::play::{Action, Guest, Play, SECOND, Scenario};

const REINFORCEMENTS: [&str; 6] = ["Finn", "Gus", "Hana", "Ivo", "Jo", "Kit"];
/// What the server has room for besides the cast.
const MAX_NAMED_GUESTS: usize = 12;
const MAX_PLACES: usize = 24;
const LISTED_PLACE: &str = "a place that the script may know";
/// Most maps are built around the origin, and the stand-in for a script's own is not.
const AROUND_ORIGIN: [Vec3; 2] = [Vec3::new(5.0, 5.0, 1.0), Vec3::new(-5.0, -5.0, 1.0)];
const MAX_AREAS: usize = 12;
/// Further than an area reaches.
const BETWEEN_AREAS: Vec3 = Vec3::new(0.0, 0.0, 6.0);

impl Explorer<'_> {
    pub(super) fn play_ordinary_life(&mut self) {
        let mut plans = vec![Plan::new(self.fresh_game(), |_, play| quit_while_loading(play))];
        plans.push(Plan::new(self.fresh_game_of("team_slayer"), play_with_uneven_teams));
        let Knowledge { coverage, vocabulary, .. } = &self.knowledge;
        let has_more_to_show = !coverage.has_run_every_line();
        let polls = coverage.has_registered(&[Callback::Tick]) || vocabulary.has_timers;
        let game = &self.best_game.0;
        let mut places = vocabulary.places_on(&game.map);
        if game.made_up.has_map(&game.map) {
            places.extend(AROUND_ORIGIN);
        }
        if coverage.has_registered(&[Callback::Score, Callback::Tick]) && has_more_to_show {
            plans.push(Plan::new(self.fresh_game_of("race"), |_, play| drive_laps(play)));
        }
        if polls && has_more_to_show {
            plans.push(Plan::new(self.fresh_game(), |_, play| run_and_drive(play)));
        }
        if !places.is_empty() && has_more_to_show {
            plans.push(Plan::new(self.fresh_game(), move |_, play| visit_places(play, &places)));
        }
        let world = &self.knowledge.own_world;
        if !world.player_names.is_empty() || !world.addresses.is_empty() {
            plans.push(Plan::new(self.fresh_game(), admit_named_guests));
        }
        let has_areas =
            self.knowledge.coverage.has_registered(&[Callback::AreaEnter, Callback::AreaExit]);
        if has_areas {
            let game = self.fresh_game();
            plans
                .push(Plan::new(game, |_, play| visit_areas(play, &[TRACED_AREA.into()])).traced());
        }
        self.play(plans);
        let names: Vec<_> =
            self.knowledge.own_world.areas.iter().take(MAX_AREAS).cloned().collect();
        if has_areas && !names.is_empty() {
            let game = self.fresh_game();
            self.play(vec![Plan::new(game, move |_, play| visit_areas(play, &names))]);
        }
    }

    /// With the rules of a built-in variant, unless the user has named their own.
    fn fresh_game_of(&mut self, like: &str) -> Scenario {
        let mut game = self.fresh_game();
        if self.context.options.check.variants.is_empty() {
            game.change_rules(like);
        }
        game
    }
}

/// One team outnumbers the other for a while. A rival mows it down, and then one of its own does.
fn play_with_uneven_teams(knowledge: &Knowledge, play: &mut Play) {
    let [admin, rival, _, guest] = play.roles;
    play.gather();
    for name in REINFORCEMENTS {
        play.act(Action::Join(Guest { team: Some(Team::Red), ..Guest::named(name) }), 1);
    }
    play.wait(12 * SECOND);
    if !knowledge.watches_play() {
        knowledge.say_best_phrases(play, 8, admin, 1);
        return;
    }
    play.kill(admin, guest, 3);
    for name in REINFORCEMENTS {
        play.kill(rival, name, 6);
    }
    play.wait(11 * SECOND);
    for name in REINFORCEMENTS {
        play.kill(rival, name, 1);
    }
    play.wait(11 * SECOND);
    for name in REINFORCEMENTS {
        play.kill(admin, name, 6);
    }
    play.kill(rival, admin, SECOND);
}

fn drive_laps(play: &mut Play) {
    let [admin, _, ally, _] = play.roles;
    play.gather();
    play.board(ally);
    play.score();
    play.board(admin);
    for _ in 0..3 {
        play.score();
    }
    play.wait(SECOND);
}

/// A vehicle is driven, shot at and left on a teleporter's exit. Someone runs for a long time.
fn run_and_drive(play: &mut Play) {
    let [admin, rival, ally, guest] = play.roles;
    play.gather();
    play.board(rival);
    play.steer(rival);
    play.face_vehicle_of(ally, rival);
    play.press(ally, &["flashlight"], 3);
    play.press(ally, &["fire"], 6);
    let teleporter = play.with(|state| state.first_teleporter());
    play.go_to(rival, teleporter.map(|[_, exit]| exit), "a teleporter's exit", 6);
    play.press(rival, &["action"], 3);
    let entrance = teleporter.map(|[entrance, _]| entrance);
    play.go_to(guest, entrance.map(|at| at + Vec3::X * 0.8), "the front of a teleporter", 3);
    play.press(ally, &["grenade"], 12);
    play.strike(admin, rival, Blow::deep_wound(), 0);
    play.strike(rival, admin, Blow::deep_wound(), 0);
    play.press(admin, &["flashlight"], 3);
    play.press(admin, &["forward"], 12 * SECOND);
    play.act(Action::FastForward, 100);
    play.go_to(guest, entrance, "a teleporter", 3);
}

/// On foot and then at the wheel, and in order, as along a course.
fn visit_places(play: &mut Play, places: &[Vec3]) {
    let [admin, rival, ..] = play.roles;
    let places = &places[..places.len().min(MAX_PLACES)];
    play.gather();
    for &place in places {
        play.go_to(admin, Some(place), LISTED_PLACE, 2);
        play.press(admin, &["crouch", "action"], 1);
    }
    play.board(rival);
    for &place in places {
        play.go_to(rival, Some(place), LISTED_PLACE, 2);
    }
    play.go_to(admin, places.first().copied(), LISTED_PLACE, SECOND);
    play.act(Action::FastForward, 30);
}

fn quit_while_loading(play: &mut Play) {
    play.act(Action::QuitWhileLoading("Eve".into()), SECOND);
    play.gather();
    play.act(Action::QuitWhileLoading("Eve".into()), 2 * SECOND);
    play.pass_through("Finn", SECOND);
}

/// The players whom the script knows by name or address.
fn admit_named_guests(knowledge: &Knowledge, play: &mut Play) {
    let world = &knowledge.own_world;
    let mut guests: Vec<_> = world.player_names.iter().map(|name| Guest::named(name)).collect();
    for (&address, name) in world.addresses.iter().zip(REINFORCEMENTS) {
        guests.insert(0, Guest { ip: Some(address), ..Guest::named(name) });
    }
    guests.truncate(MAX_NAMED_GUESTS);
    let [admin, rival, ..] = play.roles;
    play.gather();
    for guest in &guests {
        play.act(Action::Join(guest.clone()), 2);
        play.say(&guest.name, "hello", 0);
        knowledge.say_best_phrases(play, 6, &guest.name, 1);
    }
    for Guest { name, .. } in &guests {
        play.kill(name, rival, 1);
        play.kill(admin, name, 1);
        play.leave(name, 1);
    }
}

/// Adds areas with these names. Players then walk through, die in and quit in every area there is.
fn visit_areas(play: &mut Play, names: &[String]) {
    let [admin, rival, _, guest] = play.roles;
    play.gather();
    let Some(outside) = play.position(admin) else { return };
    let mut at = outside;
    for name in names {
        at += BETWEEN_AREAS;
        play.act(Action::AddArea { name: name.clone(), at }, 0);
    }
    let mut centers = play.runner.server().area_centers();
    centers.truncate(2 * MAX_AREAS);
    for visitor in [admin, rival] {
        for &center in &centers {
            play.go_to(visitor, Some(center), "an area", 3);
            play.go_to(visitor, Some(outside), "a place outside the areas", 3);
        }
    }
    play.go_to(rival, centers.last().copied(), "an area", 3);
    play.kill(admin, rival, 3);
    play.go_to(guest, centers.last().copied(), "an area", 3);
    play.leave(guest, SECOND);
}
