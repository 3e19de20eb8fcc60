//! Plays at the edges of a server's life: full, empty, on a spree, and after a long wait.

use std::net::Ipv4Addr;

use sappsim_sapp::Callback;
use sappsim_sim::players::{Blow, PlayerAction};

use super::{Explorer, Plan};
use crate::knowledge::Knowledge;
use crate::play::{Action, Guest, Play, SECOND};
use crate::source::vocabulary::Vocabulary;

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
/// The callbacks through which a script notices a spree, or lets players spend what it has earned them.
const SEE_KILLS: [Callback; 7] = [
    Callback::Kill,
    Callback::Die,
    Callback::Spawn,
    Callback::Score,
    Callback::Tick,
    Callback::Chat,
    Callback::Command,
];
const EMPTY_SECONDS: u32 = 400;
const IDLE_MINUTES: u32 = 15;
/// A percentage of the lines.
const ENOUGH_COVERAGE: f64 = 60.0;
/// A little over half an hour.
const LONG_WAIT_SECONDS: u32 = 1900;

impl Explorer<'_> {
    pub(super) fn play_extremes(&mut self) {
        let mut plans = Vec::new();
        let Knowledge { vocabulary, coverage, .. } = &self.knowledge;
        // The longest play comes first, so that the others can run beside it.
        let counts_time =
            vocabulary.has_timers || coverage.has_registered(&[Callback::Tick, Callback::Alive]);
        if counts_time && !coverage.has_run_every_line() {
            let seconds = LONG_WAIT_SECONDS * self.effort().min(4) as u32;
            // Fresh games take turns at letting web requests fail.
            for _ in 0..if self.has_used_web { 2 } else { 1 } {
                plans.push(Plan::new(self.fresh_game(), move |knowledge, play| {
                    wait_long(knowledge, play, seconds)
                }));
            }
        }
        if self.knowledge.coverage.has_registered(&SEE_KILLS) {
            plans.push(Plan::new(self.fresh_game(), go_on_a_spree));
        }
        for direct in [fill_server, leave_server_empty] {
            plans.push(Plan::new(self.fresh_game(), direct));
        }
        self.play(plans);
    }

    /// Some scripts count ticks, which cannot be skipped. That is slow, so it is a last resort.
    pub(super) fn let_ticks_add_up(&mut self) {
        let coverage = &self.knowledge.coverage;
        if !coverage.has_registered(&[Callback::Tick])
            || coverage.reach_in_first_file().percentage() >= ENOUGH_COVERAGE
        {
            return;
        }
        let game = self.fresh_game();
        self.play(vec![Plan::new(game, idle_for_minutes).traced()]);
        let known_count = self.own_games.len();
        self.play_own_games();
        if let Some(own) = self.own_games.get(known_count).cloned() {
            let game = self.freshened(own);
            self.play(vec![Plan::new(game, idle_for_minutes)]);
        }
    }
}

/// Sixteen players, with odd names, shared addresses and bad connections.
fn fill_server(knowledge: &Knowledge, play: &mut Play) {
    play.gather();
    for (number, name) in ODD_NAMES.into_iter().enumerate() {
        play.act(Action::Join(odd_guest(&knowledge.vocabulary, number, name)), 1);
    }
    let everyone = play.runner.present();
    for name in &everyone {
        play.say(name, "hello", 0);
        knowledge.say_best_phrases(play, 6, name, 0);
        play.wait(1);
    }
    if knowledge.watches_play() {
        play.wait(6 * SECOND);
        for pair in everyone.windows(2) {
            play.kill(&pair[1], &pair[0], 1);
        }
        play.wait(11 * SECOND);
    }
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
fn odd_guest(vocabulary: &Vocabulary, number: usize, name: &str) -> Guest {
    let mut guest = Guest::named(name);
    if number.is_multiple_of(4) {
        guest.ip = Some(SHARED_ADDRESS);
        guest.key_hash = Some("0".repeat(32));
    }
    if number % 5 == 1 {
        guest.ping = Some(999);
    }
    guest.ip = vocabulary.addresses.get(number).copied().or(guest.ip);
    guest.key_hash = vocabulary.key_hashes.get(number).cloned().or(guest.key_hash);
    guest
}

fn leave_server_empty(knowledge: &Knowledge, play: &mut Play) {
    play.wait(2 * SECOND);
    play.act(Action::FastForward, EMPTY_SECONDS);
    for phrase in knowledge.phrases.iter().filter(|it| it.is_command).take(20) {
        play.console(&phrase.text, 1);
    }
    play.pass_through(Play::TOP_ADMIN, 11 * SECOND);
    play.console("sv_map_next", SECOND);
    play.act(Action::Reload, 23 * SECOND);
    play.console("sv_end_game", SECOND);
    play.act(Action::Unload, 0);
}

/// Streaks, and anything that piles up with each death.
fn go_on_a_spree(knowledge: &Knowledge, play: &mut Play) {
    let [admin, rival, ..] = play.roles;
    play.gather();
    let kill = PlayerAction::Strike { victim: rival.into(), blow: Blow::shot() };
    play.repeat(7, admin, kill, 11 * SECOND);
    knowledge.say_best_phrases(play, 40, admin, 3);
    play.kill(rival, admin, SECOND);
    play.wait_for_objects_to_go();
}

fn idle_for_minutes(_: &Knowledge, play: &mut Play) {
    play.act(Action::Join(Guest::named("Eve")), IDLE_MINUTES * 60 * SECOND);
}

fn wait_long(knowledge: &Knowledge, play: &mut Play, seconds: u32) {
    let [_, _, ally, guest] = play.roles;
    play.gather();
    knowledge.say_best_phrases(play, 3, ally, 1);
    let counts_ticks = knowledge.coverage.has_registered(&[Callback::Tick]);
    play.fight();
    let probe_count = play.coverage.probe_count();
    play.leave(guest, if counts_ticks { 65 * SECOND } else { 5 * SECOND });
    if counts_ticks && knowledge.is_new_since(play, probe_count) {
        play.wait(125 * SECOND);
    }
    play.act(Action::FastForward, seconds);
    play.gather();
    play.fight();
}
