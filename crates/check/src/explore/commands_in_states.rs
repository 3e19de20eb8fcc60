//! Tries the phrases that a script reacts to in every state that a player can be in.

use sappsim_sim::players::{Blow, PlayerAction};

use super::{Explorer, Plan};
use crate::play::{Action, Guest, Phrase, Play, Route, SECOND};

/// For each unit of effort, this many phrases get a play of their own, and this many groups do.
const PLAYS_PER_EFFORT: usize = 8;
const GROUP_SIZE: usize = 4;
/// What the server has room for besides the cast.
const CROWD_SIZE: usize = 12;
const RESPAWN_TICKS: u32 = 11 * SECOND;

const SITUATIONS: [fn(&mut Play, &[Phrase]); 7] = [
    say_while_dead,
    say_while_wounded,
    say_after_reload,
    say_while_seated,
    send_by_each_route,
    say_and_die,
    say_and_leave,
];

impl Explorer<'_> {
    pub(super) fn try_commands_in_states(&mut self) {
        let phrases = self.knowledge.phrases.clone();
        let count = PLAYS_PER_EFFORT * self.effort();
        let best = &phrases[..count.min(phrases.len())];
        let plans = best.iter().map(|phrase| self.plan_for_phrase(phrase.clone())).collect();
        let finished = self.play(plans);

        let mut plans = Vec::new();
        for (phrase, _) in best.iter().cloned().zip(finished).filter(|(_, it)| it.value) {
            plans.push(Plan::new(self.fresh_game(), move |_, play| pile_objects_up(play, &phrase)));
        }
        for group in phrases.chunks(GROUP_SIZE).take(count) {
            for situation in SITUATIONS {
                let group = group.to_vec();
                plans.push(Plan::new(self.fresh_game(), move |_, play| {
                    play.gather();
                    situation(play, &group);
                }));
            }
        }
        if self.knowledge.watches_play() && !self.knowledge.coverage.has_run_every_line() {
            for group in phrases[best.len()..].chunks(CROWD_SIZE).take(count) {
                let group = group.to_vec();
                plans.push(Plan::new(self.fresh_game(), move |_, play| {
                    share_among_crowd(play, &group)
                }));
            }
        }
        self.play(plans);
    }

    /// It gives whether the phrase leaves objects behind.
    fn plan_for_phrase(&mut self, phrase: Phrase) -> Plan<bool> {
        Plan::new(self.fresh_game(), move |_, play| {
            play.gather();
            let before = play.lasting_object_count();
            phrase.say(play, play.roles[0], 3);
            let leaves_objects = play.lasting_object_count() > before;
            play_after_phrase(play, &phrase);
            leaves_objects
        })
    }
}

/// Whatever a phrase has switched on then meets controls, shots, deaths and quits.
fn play_after_phrase(play: &mut Play, phrase: &Phrase) {
    let [admin, rival, ally, guest] = play.roles;
    phrase.say(play, rival, 1);
    phrase.say(play, ally, 1);
    play.use_controls();
    play.shoot_things();
    play.strike(admin, rival, Blow::leg_wound(), 1);
    play.strike(rival, ally, Blow::leg_wound(), 1);
    play.board(admin);
    play.press(admin, &["forward", "crouch", "flashlight"], 10);
    play.kill(admin, rival, 1);
    play.kill(guest, admin, 1);
    play.gather();
    phrase.say(play, admin, 3);
    play.leave(rival, 1);
    play.leave(admin, 3 * SECOND);
    play.act(Action::Unload, 0);
}

/// Each phrase has a player of its own, so that none undoes another before a shot or a spawn shows it.
fn share_among_crowd(play: &mut Play, phrases: &[Phrase]) {
    let rival = play.roles[1];
    play.gather();
    let names: Vec<_> = (1..=phrases.len()).map(|number| format!("Admin {number}")).collect();
    for (name, phrase) in names.iter().zip(phrases) {
        play.act(Action::Join(Guest { level: Some(4), ..Guest::named(name) }), 1);
        phrase.say(play, name, 1);
        play.press(name, &["fire", "crouch", "flashlight"], 2);
        play.strike(name, rival, Blow::leg_wound(), 0);
        play.strike(rival, name, Blow::leg_wound(), 0);
    }
    play.gather();
    for name in &names {
        play.kill(rival, name, 0);
    }
    play.wait(RESPAWN_TICKS);
    for name in &names {
        play.leave(name, 0);
    }
    play.wait(3);
}

fn pile_objects_up(play: &mut Play, phrase: &Phrase) {
    play.gather();
    play.repeat(7, play.roles[0], PlayerAction::ChatOnFoot(phrase.as_chat()), 12 * SECOND);
    play.wait_for_objects_to_go();
}

fn say_all(play: &mut Play, phrases: &[Phrase], names: &[&str], ticks: u32) {
    for phrase in phrases {
        for name in names {
            phrase.say(play, name, ticks);
        }
    }
}

/// The rival is player 2, whom arguments most often name, so they are dead too.
fn say_while_dead(play: &mut Play, phrases: &[Phrase]) {
    let [admin, rival, ally, guest] = play.roles;
    play.kill(guest, admin, 1);
    play.kill(ally, rival, 1);
    say_all(play, phrases, &[admin, ally], 1);
    play.wait(RESPAWN_TICKS);
}

fn say_while_wounded(play: &mut Play, phrases: &[Phrase]) {
    let [admin, rival, ally, guest] = play.roles;
    play.strike(guest, admin, Blow::deep_wound(), 0);
    play.strike(ally, rival, Blow::deep_wound(), 1);
    say_all(play, phrases, &[admin, rival], 1);
    play.wait(SECOND);
}

/// The script has missed the arrival of some players, and not that of the others.
fn say_after_reload(play: &mut Play, phrases: &[Phrase]) {
    let [admin, rival, _, guest] = play.roles;
    play.leave(guest, 1);
    play.act(Action::Reload, 1);
    play.admit_cast(1);
    say_all(play, phrases, &[guest, rival, admin], 1);
    play.wait(SECOND);
}

fn say_while_seated(play: &mut Play, phrases: &[Phrase]) {
    let [admin, rival, ally, _] = play.roles;
    play.board(admin);
    play.board(rival);
    play.face_vehicle_of(ally, admin);
    say_all(play, phrases, &[admin, ally], 1);
    play.wait(SECOND);
}

fn send_by_each_route(play: &mut Play, phrases: &[Phrase]) {
    let [admin, .., guest] = play.roles;
    for phrase in phrases {
        phrase.say(play, guest, 1);
        phrase.send(play, admin, Route::Rcon, 1);
        phrase.send(play, admin, Route::Console, 1);
    }
    play.wait(SECOND);
}

/// The players are dead by the time that the next tick, or a timer, acts on their phrases.
fn say_and_die(play: &mut Play, phrases: &[Phrase]) {
    let [admin, rival, ally, guest] = play.roles;
    say_all(play, phrases, &[admin, rival, ally, guest], 0);
    play.kill(ally, rival, 0);
    play.kill(guest, admin, 0);
    play.kill(guest, ally, 0);
    play.wait(RESPAWN_TICKS);
}

fn say_and_leave(play: &mut Play, phrases: &[Phrase]) {
    let [admin, rival, ally, guest] = play.roles;
    say_all(play, phrases, &[admin, rival, ally, guest], 0);
    play.leave(admin, 0);
    play.leave(rival, 0);
    play.wait(RESPAWN_TICKS);
    play.admit_cast(1);
}
