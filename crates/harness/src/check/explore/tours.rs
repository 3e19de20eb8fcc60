//! The plays that every script gets, whatever it does.

use std::path::Path;

use sappsim_sapp::Callback;

use super::Explorer;
use crate::check::moves::{Play, SECOND};
use crate::check::scenario::{Action, Blow, Deed, Guest, Scenario, Step};

/// Each game type, with teams and without: the first loaded before the game, the second during it.
pub const VARIANTS: [[&str; 2]; 6] = [
    ["ctf", "ctf"],
    ["slayer", "team_slayer"],
    ["team_slayer", "slayer"],
    ["oddball", "team_oddball"],
    ["team_king", "king"],
    ["race", "team_race"],
];
const NEXT_MAPS: [&str; 3] = ["beavercreek", "timberland", "hangemhigh"];
const DEFAULT_BOTS: u8 = 2;
const DEFAULT_FREE_SECONDS: f64 = 8.0;
/// For each unit of effort.
const NAMED_GAMES: usize = 4;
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

pub const USUAL_MOVES: [fn(&mut Play); 10] = [
    |play| play.talk(),
    |play| play.use_controls(),
    |play| play.pick_things_up(),
    |play| play.score(),
    |play| play.fight(),
    |play| play.ride(),
    |play| play.die_otherwise(),
    |play| play.alarm_the_watch(),
    |play| play.shoot_things(),
    |play| play.come_and_go(),
];

/// What `sv_map` calls a map or a variant that the user has given as a file.
pub fn console_name(name: &str) -> &str {
    Path::new(name).file_stem().and_then(|stem| stem.to_str()).unwrap_or(name)
}

impl Explorer<'_> {
    pub(super) fn tour_game_types(&mut self) {
        let options = self.subject.options;
        let (maps, variants) = (&options.check.maps, &options.check.variants);
        let count =
            if variants.is_empty() { VARIANTS.len() } else { variants.len() }.max(maps.len());
        let base = self.home.0.clone();
        for (round, is_during) in (0..count).flat_map(|round| [(round, false), (round, true)]) {
            let pick = |list: &[String]| list.get(round % list.len().max(1)).cloned();
            let usual = |round: usize, side: usize| VARIANTS[round % VARIANTS.len()][side];
            let opening = Scenario {
                map: pick(maps).unwrap_or(base.map.clone()),
                variant: pick(variants).unwrap_or(usual(round, is_during.into()).into()),
                lead: (!is_during).then_some(SECOND / 2),
                has_empty_replies: is_during,
                ..base.clone()
            };
            let next_map = if maps.is_empty() {
                NEXT_MAPS[round % NEXT_MAPS.len()]
            } else {
                console_name(&opening.map)
            };
            let next_variant = if variants.is_empty() {
                usual(round + 1, 0)
            } else {
                console_name(&opening.variant)
            };
            let mut reach = 0;
            self.play(&opening, |explorer, play| {
                reach = explorer.measure(|| explorer.tour(play, is_during)).count;
                play.change_map(next_map, next_variant);
                play.reload();
                play.act(Action::Unload, 0);
            });
            if reach > self.home.1 {
                self.home = (opening, reach);
            }
        }
    }

    fn tour(&self, play: &mut Play, loads_during_game: bool) {
        if loads_during_game {
            play.gather();
            play.kill(play.roles[0], play.roles[3], SECOND);
            play.act(Action::Load, 0);
        }
        play.wait(SECOND / 2);
        for step in USUAL_MOVES {
            play.gather();
            step(play);
        }
        let options = self.subject.options;
        play.gather();
        let ticks = options.seconds.unwrap_or(DEFAULT_FREE_SECONDS) * f64::from(SECOND);
        play.play_freely(options.bots.unwrap_or(DEFAULT_BOTS), ticks as u32);
    }

    /// The maps and variants that the script names, unless the user has named their own.
    pub(super) fn tour_named_games(&mut self) {
        let (check, mut games) = (&self.subject.options.check, Vec::new());
        let maps = self.vocabulary.maps.iter().filter(|_| check.maps.is_empty());
        games.extend(maps.map(|map| Scenario { map: (*map).into(), ..self.fresh_opening() }));
        self.random.shuffle(&mut games);
        games.truncate(NAMED_GAMES * self.effort());
        let is_new = |name: &&String| {
            check.variants.is_empty() && !VARIANTS.as_flattened().contains(&name.as_str())
        };
        let variants =
            self.vocabulary.variants.iter().filter(is_new).take(NAMED_GAMES * self.effort());
        games.extend(
            variants.map(|variant| Scenario { variant: variant.clone(), ..self.fresh_opening() }),
        );
        for opening in games {
            self.play(&opening, |explorer, play| {
                play.gather();
                explorer
                    .phrases
                    .iter()
                    .take(8)
                    .for_each(|phrase| phrase.say(play, play.roles[0], 1));
                play.score();
                play.fight();
                play.gather();
            });
        }
    }

    pub(super) fn tour_extremes(&mut self) {
        self.play(&self.fresh_opening(), Self::fill_server);
        self.play(&self.fresh_opening(), Self::leave_server_empty);
        self.play(&self.fresh_opening(), Self::go_on_a_spree);
        let waits = self
            .coverage
            .callbacks()
            .iter()
            .any(|it| matches!(it.0, Callback::Tick | Callback::Alive));
        if waits || self.vocabulary.has_timers {
            self.play(&self.fresh_opening(), Self::wait_long);
        }
    }

    /// Sixteen players, with odd names, shared addresses and bad connections.
    fn fill_server(&mut self, play: &mut Play) {
        play.gather();
        for (number, name) in ODD_NAMES.into_iter().enumerate() {
            let shared = (number % 4 == 0).then_some([192, 0, 2, 1].into());
            let guest = Guest {
                name: name.into(),
                ping: (number % 5 == 1).then_some(999),
                ip: self.vocabulary.addresses.get(number).copied().or(shared),
                key_hash: self
                    .vocabulary
                    .key_hashes
                    .get(number)
                    .cloned()
                    .or(shared.map(|_| "0".repeat(32))),
                ..Guest::default()
            };
            play.act(Action::Join(guest), 1);
        }
        let everyone = play.stage.present();
        for name in &everyone {
            play.say(name, "hello", 0);
            self.phrases.iter().take(6).for_each(|phrase| phrase.say(play, name, 0));
            play.wait(1);
        }
        play.wait(6 * SECOND);
        everyone.windows(2).for_each(|pair| play.kill(&pair[1], &pair[0], 1));
        play.wait(11 * SECOND);
        // One team's leaving is what wakes a balancer.
        everyone.iter().step_by(2).for_each(|name| _ = play.by(name, Deed::Leave, 0));
        play.wait(6 * SECOND);
        play.console("sv_map_next", 24 * SECOND);
        everyone.iter().for_each(|name| _ = play.by(name, Deed::Leave, 1));
    }

    fn leave_server_empty(&mut self, play: &mut Play) {
        play.wait(2 * SECOND);
        for phrase in self.phrases.iter().filter(|it| it.is_command).take(20) {
            play.console(&phrase.text, 1);
        }
        play.pass_through("Ada", 11 * SECOND);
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
            play.stage.perform(Step {
                times: 6,
                ..Step::new(
                    Action::Player(admin.into(), Deed::Strike(victim.into(), Blow::Shot)),
                    11 * SECOND,
                )
            });
        }
        self.phrases.iter().take(40).for_each(|phrase| phrase.say(play, admin, 3));
        play.kill(rival, admin, SECOND);
        play.outwait_objects();
    }

    fn wait_long(&mut self, play: &mut Play) {
        play.gather();
        self.phrases.iter().take(3).for_each(|phrase| phrase.say(play, play.roles[2], 1));
        play.by(play.roles[3], Deed::Leave, 125 * SECOND);
        play.act(Action::FastForward, 1900 * self.effort().min(4) as u32);
        play.gather();
        play.fight();
    }
}
