//! Plays at the edges of a server's life: full, empty, on a spree, and after a long wait.

use std::net::Ipv4Addr;

use sappsim_sapp::Callback;
use sappsim_sim::players::{Blow, PlayerAction};

use super::Explorer;
use crate::play::{Action, Guest, Play, SECOND};

/// Names that trip up patterns, formats, commands and files.
pub const ODD_NAMES: [&str; 12] = [
    "100%",
    "Zoë",
    "[x](",
    "a\"b",
    "<script>",
    "12",
    "$name",
    "a;b|c",
    "\\o/",
    "ElevenChars",
    "a,b:c=d",
    "*",
];
const SHARED_ADDRESS: Ipv4Addr = Ipv4Addr::new(192, 0, 2, 1);
/// A little over half an hour.
const LONG_WAIT_SECONDS: u32 = 1900;

impl Explorer<'_, '_> {
    pub(super) fn play_extremes(&mut self) {
        self.play_fresh_game(Self::fill_server);
        self.play_fresh_game(Self::leave_server_empty);
        self.play_fresh_game(Self::go_on_a_spree);
        let may_count_time = self.vocabulary.has_timers
            || self.coverage.has_registered(Callback::Tick)
            || self.coverage.has_registered(Callback::Alive);
        if may_count_time {
            self.play_fresh_game(Self::wait_long);
        }
    }

    /// Sixteen players, with odd names, shared addresses and bad connections.
    fn fill_server(&mut self, play: &mut Play) {
        play.gather();
        for (number, name) in ODD_NAMES.into_iter().enumerate() {
            play.act(Action::Join(self.odd_guest(number, name)), 1);
        }
        let everyone = play.runner.present();
        for name in &everyone {
            play.say(name, "hello", 0);
            self.say_best_phrases(play, 6, name, 0);
            play.wait(1);
        }
        play.wait(6 * SECOND);
        for pair in everyone.windows(2) {
            play.kill(&pair[1], &pair[0], 1);
        }
        play.wait(11 * SECOND);
        // A team balancer acts when one team leaves.
        for name in everyone.iter().step_by(2) {
            play.leave(name, 0);
        }
        play.wait(6 * SECOND);
        play.console("sv_map_next", 24 * SECOND);
        for name in &everyone {
            play.leave(name, 1);
        }
    }

    /// The addresses and key hashes that the script names go to the first guests.
    fn odd_guest(&self, number: usize, name: &str) -> Guest {
        let mut guest = Guest::named(name);
        if number.is_multiple_of(4) {
            guest.ip = Some(SHARED_ADDRESS);
            guest.key_hash = Some("0".repeat(32));
        }
        if number % 5 == 1 {
            guest.ping = Some(999);
        }
        guest.ip = self.vocabulary.addresses.get(number).copied().or(guest.ip);
        guest.key_hash = self.vocabulary.key_hashes.get(number).cloned().or(guest.key_hash);
        guest
    }

    fn leave_server_empty(&mut self, play: &mut Play) {
        play.wait(2 * SECOND);
        for phrase in self.phrases.iter().filter(|it| it.is_command).take(20) {
            play.console(&phrase.text, 1);
        }
        play.pass_through(Play::TOP_ADMIN, 11 * SECOND);
        play.console("sv_map_next", SECOND);
        play.act(Action::Reload, 23 * SECOND);
        play.console("sv_end_game", SECOND);
        play.act(Action::Unload, 0);
    }

    /// Streaks, and anything that piles up with each death.
    fn go_on_a_spree(&mut self, play: &mut Play) {
        let [admin, rival, _, guest] = play.roles;
        play.gather();
        for victim in [rival, guest] {
            let kill = PlayerAction::Strike { victim: victim.into(), blow: Blow::shot() };
            play.repeat(6, admin, kill, 11 * SECOND);
        }
        self.say_best_phrases(play, 40, admin, 3);
        play.kill(rival, admin, SECOND);
        play.wait_for_objects_to_go();
    }

    fn wait_long(&mut self, play: &mut Play) {
        let [_, _, ally, guest] = play.roles;
        play.gather();
        self.say_best_phrases(play, 3, ally, 1);
        play.leave(guest, 125 * SECOND);
        play.act(Action::FastForward, LONG_WAIT_SECONDS * self.effort().min(4) as u32);
        play.gather();
        play.fight();
    }
}
