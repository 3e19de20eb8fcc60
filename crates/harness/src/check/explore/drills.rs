//! Tries the phrases that a script reacts to in every state that a player can be in.

use super::Explorer;
use super::phrases::Phrase;
use crate::check::moves::{Play, Route, SECOND};
use crate::check::scenario::{Action, Deed, Step};

/// For each unit of effort.
const DRILLED_PHRASES: usize = 8;
const RESPAWN_TICKS: u32 = 11 * SECOND;

impl Explorer<'_> {
    pub(super) fn drill_phrases(&mut self) {
        let phrases = self.phrases.clone();
        for phrase in phrases.iter().take(DRILLED_PHRASES * self.effort()) {
            let mut leaves_objects = false;
            self.play(&self.fresh_opening(), |_, play| {
                play.gather();
                let before = play.lasting_object_count();
                phrase.say(play, play.roles[0], 3);
                leaves_objects = play.lasting_object_count() > before;
                play_on(play, phrase);
            });
            if leaves_objects {
                self.play(&self.fresh_opening(), |_, play| pile_up(play, phrase));
            }
        }
        let situations: [fn(&mut Play, &[Phrase]); 5] =
            [say_while_dead, say_while_seated, send_by_each_route, say_and_die, say_and_leave];
        for some in phrases.chunks(4).take(DRILLED_PHRASES * self.effort()) {
            for situation in situations {
                self.play(&self.fresh_opening(), |_, play| {
                    play.gather();
                    situation(play, some);
                });
            }
        }
    }
}

/// What a phrase has switched on meets controls, shots, deaths and quits.
fn play_on(play: &mut Play, phrase: &Phrase) {
    let [admin, rival, ally, guest] = play.roles;
    [rival, ally].into_iter().for_each(|name| phrase.say(play, name, 1));
    play.use_controls();
    play.shoot_things();
    play.board(admin);
    play.press(admin, &["forward", "crouch", "flashlight"], 10);
    play.kill(admin, rival, 1);
    play.kill(guest, admin, 1);
    play.gather();
    phrase.say(play, admin, 3);
    play.by(rival, Deed::Leave, 1);
    play.by(admin, Deed::Leave, 3 * SECOND);
    play.act(Action::Unload, 0);
}

fn pile_up(play: &mut Play, phrase: &Phrase) {
    let name = play.roles[0];
    play.gather();
    let text = if phrase.is_command { format!("/{}", phrase.text) } else { phrase.text.clone() };
    let say = Step::new(Action::Player(name.into(), Deed::ChatOnFoot(text)), 12 * SECOND);
    play.stage.perform(Step { times: 7, ..say });
    play.outwait_objects();
}

fn say_all(play: &mut Play, phrases: &[Phrase], names: &[&str], ticks: u32) {
    for (phrase, name) in
        phrases.iter().flat_map(|phrase| names.iter().map(move |name| (phrase, name)))
    {
        phrase.say(play, name, ticks);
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

fn say_while_seated(play: &mut Play, phrases: &[Phrase]) {
    let [admin, rival, ally, _] = play.roles;
    play.board(admin);
    play.board(rival);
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

/// What the phrases have left for the next tick, or for a timer, finds the players dead.
fn say_and_die(play: &mut Play, phrases: &[Phrase]) {
    let roles @ [admin, rival, ally, guest] = play.roles;
    say_all(play, phrases, &roles, 0);
    [(ally, rival), (guest, admin), (guest, ally)]
        .into_iter()
        .for_each(|(killer, victim)| play.kill(killer, victim, 0));
    play.wait(RESPAWN_TICKS);
}

fn say_and_leave(play: &mut Play, phrases: &[Phrase]) {
    let roles = play.roles;
    say_all(play, phrases, &roles, 0);
    roles[..2].iter().for_each(|name| _ = play.by(name, Deed::Leave, 0));
    play.wait(RESPAWN_TICKS);
}
