//! Tries the phrases that a script reacts to in every state that a player can be in.

use sappsim_sim::players::PlayerAction;

use super::Explorer;
use super::phrases::Phrase;
use crate::play::{Action, Play, Route, SECOND};

/// For each unit of effort, this many phrases get a play of their own, and this many groups do.
const PLAYS_PER_EFFORT: usize = 8;
const GROUP_SIZE: usize = 4;
const RESPAWN_TICKS: u32 = 11 * SECOND;

const SITUATIONS: [fn(&mut Play, &[Phrase]); 5] =
    [say_while_dead, say_while_seated, send_by_each_route, say_and_die, say_and_leave];

impl Explorer<'_, '_> {
    pub(super) fn try_commands_in_states(&mut self) {
        let phrases = self.phrases.clone();
        let count = PLAYS_PER_EFFORT * self.effort();
        for phrase in phrases.iter().take(count) {
            let mut leaves_objects = false;
            self.play_fresh_game(|_, play| {
                play.gather();
                let before = play.lasting_object_count();
                phrase.say(play, play.roles[0], 3);
                leaves_objects = play.lasting_object_count() > before;
                play_after_phrase(play, phrase);
            });
            if leaves_objects {
                self.play_fresh_game(|_, play| pile_objects_up(play, phrase));
            }
        }
        for group in phrases.chunks(GROUP_SIZE).take(count) {
            for situation in SITUATIONS {
                self.play_fresh_game(|_, play| {
                    play.gather();
                    situation(play, group);
                });
            }
        }
    }
}

/// Whatever a phrase has switched on then meets controls, shots, deaths and quits.
fn play_after_phrase(play: &mut Play, phrase: &Phrase) {
    let [admin, rival, ally, guest] = play.roles;
    phrase.say(play, rival, 1);
    phrase.say(play, ally, 1);
    play.use_controls();
    play.shoot_things();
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
}
