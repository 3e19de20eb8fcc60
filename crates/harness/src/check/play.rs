//! The games that `check` plays. Nothing happens in them that could not on a real server.
//!
//! A script may kick, kill or move anyone at any time, so every step goes on with whoever is left.

use std::fmt;
use std::path::Path;

use glam::Vec3;
use sappsim_halo::layout::{object, tag};
use sappsim_halo::variant::GameType;
use sappsim_halo::{ObjectKind, TICKS_PER_SECOND};
use sappsim_sapp::{ChatChannel, Newcomer};
use sappsim_world::{BodyPart, Input, Object, Orders, Origin, PlayerIndex, Stage, State, Team};

use crate::{Hit, Options, Sim, workers};

/// Each game type, with teams and without, and both before and during a game.
const VARIANTS: [(&str, &str); 6] = [
    ("ctf", "ctf"),
    ("slayer", "team_slayer"),
    ("team_slayer", "slayer"),
    ("oddball", "team_oddball"),
    ("team_king", "king"),
    ("race", "team_race"),
];
const NEXT_MAPS: [&str; 3] = ["beavercreek", "timberland", "hangemhigh"];
const DEFAULT_BOTS: u8 = 2;
const DEFAULT_FREE_SECONDS: f64 = 8.0;
const RCON_PASSWORD: &str = "secret";
/// Longer than any built-in variant's respawn with its penalties, and than the post-game report.
const PATIENCE_SECONDS: u32 = 30;

/// The cast: name, team and admin level.
const CAST: [(&str, Team, i8); 4] = [
    ("Ada", Team::Red, 4),
    ("Bob", Team::Blue, -1),
    ("Cleo", Team::Red, 1),
    ("Dev 7", Team::Blue, -1),
];
const ADMIN: usize = 0;
const RIVAL: usize = 1;
const ALLY: usize = 2;
const GUEST: usize = 3;

pub struct Round {
    pub options: Options,
    loads_during_game: bool,
    /// The map and the variant that follow.
    next: [String; 2],
}

impl fmt::Display for Round {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let when = if self.loads_during_game { "during" } else { "before" };
        write!(
            f,
            "loaded {when} {} on {}, then {} on {}",
            self.options.variant(),
            self.options.map(),
            self.next[1],
            self.next[0]
        )
    }
}

pub fn rounds(options: &Options) -> Vec<Round> {
    let count = if options.variant.is_some() { 1 } else { VARIANTS.len() };
    let variant = |usual: &str| options.variant.clone().unwrap_or(usual.into());
    let round = |position: usize, loads_during_game| {
        let (before, during) = VARIANTS[position];
        let next_map = options.map.clone().unwrap_or(NEXT_MAPS[position % NEXT_MAPS.len()].into());
        Round {
            options: Options {
                variant: Some(variant(if loads_during_game { during } else { before })),
                ..options.clone()
            },
            loads_during_game,
            next: [next_map, variant(VARIANTS[(position + 1) % VARIANTS.len()].0)],
        }
    };
    (0..count).flat_map(|position| [round(position, false), round(position, true)]).collect()
}

pub fn play(sim: &Sim, round: &Round, script: &Path) {
    let mut play = Play { sim, cast: [None; CAST.len()] };
    sim.server.console(&format!("sv_rcon_password {RCON_PASSWORD}"));
    if round.loads_during_game {
        _ = sim.start_game();
        play.gather();
        play.kill(ADMIN, GUEST, Hit::default());
        play.wait(1.0);
    }
    if !sim.scripts.start(script) {
        return;
    }
    play.wait(0.5);
    if !round.loads_during_game {
        _ = sim.start_game();
        play.wait(0.5);
    }
    let steps = [
        Play::talk,
        Play::use_controls,
        Play::pick_things_up,
        Play::score,
        Play::fight,
        Play::ride,
        Play::die_otherwise,
        Play::alarm_the_watch,
        Play::come_and_go,
    ];
    for step in steps {
        play.gather();
        step(&mut play);
    }
    play.play_freely(&round.options);
    play.change_map(round);
    play.reload(script);
    sim.scripts.unload_all();
}

struct Play<'a> {
    sim: &'a Sim,
    /// Each member's index, and the serial that tells them from a later holder of it.
    cast: [Option<(PlayerIndex, u32)>; CAST.len()],
}

impl Play<'_> {
    fn with<T>(&self, action: impl FnOnce(&mut State) -> T) -> T {
        self.sim.server.with(action)
    }

    fn member(&self, role: usize) -> Option<PlayerIndex> {
        self.cast[role]
            .filter(|&(index, serial)| {
                self.with(|state| state.connection_serial(index)) == Some(serial)
            })
            .map(|it| it.0)
    }

    fn members(&self) -> impl Iterator<Item = PlayerIndex> {
        (0..CAST.len()).filter_map(|role| self.member(role))
    }

    fn wait(&self, seconds: f64) {
        for _ in 0..(seconds * f64::from(TICKS_PER_SECOND)).ceil() as u64 {
            if self.sim.server.halted().is_some() {
                return;
            }
            self.sim.server.tick();
            workers::heartbeat();
        }
    }

    fn wait_until(&self, is_done: impl Fn() -> bool) {
        (0..PATIENCE_SECONDS * 2).take_while(|_| !is_done()).for_each(|_| self.wait(0.5));
    }

    /// Brings in whoever is missing, and waits for a game in which they are all alive.
    fn gather(&mut self) {
        self.wait_until(|| self.with(|state| state.stage()) != Stage::PostGame);
        for (role, (name, team, level)) in CAST.into_iter().enumerate() {
            if self.member(role).is_none() {
                let ping = Some(30 + 45 * role as i32);
                let newcomer = Newcomer {
                    name: name.into(),
                    team: Some(team),
                    level: Some(level),
                    ping,
                    ..Newcomer::default()
                };
                let index = self.sim.server.join(newcomer).ok();
                self.cast[role] = index.and_then(|index| {
                    Some((index, self.with(|state| state.connection_serial(index))?))
                });
                self.wait(0.2);
            }
        }
        self.wait_until(|| self.members().all(|index| self.sim.server.position(index).is_some()));
    }

    fn press(&self, role: usize, input: Input, seconds: f64) {
        self.member(role).inspect(|&index| self.sim.server.hold(index, input));
        self.wait(seconds);
        self.member(role).inspect(|&index| self.sim.server.hold(index, Input::default()));
        self.wait(0.1);
    }

    fn go_to(&self, role: usize, place: Option<Vec3>) {
        self.member(role).zip(place).and_then(|(index, place)| self.sim.server.warp(index, place));
        self.wait(0.1);
    }

    fn find(&self, is_wanted: impl Fn(&State, Object) -> bool) -> Option<Vec3> {
        self.with(|state| {
            let found = state.all_objects().find(|&it| {
                it.origin == Origin::Map && state.parent(it).is_none() && is_wanted(state, it)
            });
            found.map(|it| state.position(it))
        })
    }

    fn kill(&self, attacker: usize, victim: usize, hit: Hit) {
        if let (Some(attacker), Some(victim)) = (self.member(attacker), self.member(victim)) {
            self.sim.server.strike_dead(Some(attacker), victim, hit);
        }
        self.wait(0.2);
    }

    fn leave(&self, role: usize) {
        self.member(role).inspect(|&index| self.sim.server.leave(index));
        self.wait(0.2);
    }

    fn talk(&mut self) {
        let server = &self.sim.server;
        for (role, text, channel) in [
            (RIVAL, "hello everyone", ChatChannel::Global),
            (ADMIN, "Cover me, 2 are COMING!", ChatChannel::Team),
            (GUEST, "/whatever 1", ChatChannel::Global),
            (ADMIN, "\\coord me", ChatChannel::Global),
        ] {
            self.member(role).inspect(|&index| server.chat(index, text, channel));
            self.wait(0.1);
        }
        self.member(ADMIN).inspect(|&index| server.rcon(index, RCON_PASSWORD, "sv_players"));
        self.member(GUEST).inspect(|&index| server.rcon(index, "guess", "sv_players"));
        server.console("sv_status");
    }

    fn use_controls(&mut self) {
        let idle = Input::default();
        for (input, seconds) in [
            (Input { forward: 1.0, flashlight: true, ..idle }, 0.5),
            (Input { left: 1.0, jump: true, ..idle }, 0.2),
            (Input { fire: true, ..idle }, 0.4),
            (Input { crouch: true, reload: true, ..idle }, 0.5),
            (Input { switch_weapon: true, ..idle }, 0.1),
            (Input { crouch: true, fire: true, zoom: true, ..idle }, 0.4),
            (Input { melee: true, ..idle }, 0.9),
            (Input { action: true, flashlight: true, ..idle }, 0.1),
        ] {
            self.member(RIVAL).inspect(|&index| self.sim.server.hold(index, input));
            self.press(ADMIN, input, seconds);
        }
        self.press(RIVAL, Input { grenade: true, ..idle }, 0.4);
    }

    fn pick_things_up(&mut self) {
        self.go_to(ADMIN, self.find(|_, it| it.kind == ObjectKind::Weapon));
        self.press(ADMIN, Input { action: true, ..Input::default() }, 0.1);
        // Grenades, an overshield and camouflage.
        for (role, powerup) in [(ADMIN, 6), (RIVAL, 2), (ALLY, 3)] {
            let is_it = |state: &State, it: Object| {
                it.kind == ObjectKind::Equipment
                    && state.get(state.definition(it), tag::equipment::POWERUP) == powerup
            };
            self.go_to(role, self.find(is_it));
        }
    }

    fn score(&mut self) {
        let Some(index) = self.member(ALLY) else { return };
        let drop_it = Input { switch_weapon: true, ..Input::default() };
        match self.with(|state| state.game_type()) {
            Some(GameType::Ctf) => {
                for team in [Team::Blue, Team::Red, Team::Blue] {
                    self.go_to(ALLY, self.with(|state| state.flag_stand(team)));
                    self.wait(0.3);
                }
                self.press(ALLY, drop_it, 0.1);
            }
            Some(GameType::Oddball) => {
                self.go_to(ALLY, self.with(|state| Some(state.position(state.balls().next()?))));
                self.wait(1.5);
                self.press(ALLY, drop_it, 0.1);
            }
            Some(GameType::King) => {
                self.go_to(ALLY, Some(self.with(|state| state.hill_center())));
                self.wait(1.5);
            }
            Some(GameType::Race) => {
                for _ in 0..5 {
                    self.go_to(
                        ALLY,
                        self.with(|state| {
                            Some(state.next_checkpoints(state.player(index)?).next()?.1)
                        }),
                    );
                }
            }
            Some(GameType::Slayer) | None => {}
        }
    }

    fn fight(&mut self) {
        // One real exchange of fire, then an assist, a head shot, a backtap and a kill from the grave.
        let beside = self
            .member(ADMIN)
            .and_then(|index| self.sim.server.position(index))
            .map(|place| place + Vec3::new(1.0, 0.0, 0.2));
        self.go_to(RIVAL, beside);
        for (shooter, target) in [(ADMIN, RIVAL), (RIVAL, ADMIN)] {
            let chest = self
                .member(target)
                .and_then(|index| self.sim.server.part_position(index, BodyPart::Body));
            self.member(shooter)
                .zip(chest)
                .and_then(|(index, chest)| self.sim.server.aim_at(index, chest));
        }
        self.press(RIVAL, Input { fire: true, ..Input::default() }, 0.3);
        if let Some(victim) = self.member(RIVAL) {
            self.sim.server.strike(
                self.member(ALLY),
                victim,
                Hit { amount: Some(70.0), part: BodyPart::Legs, ..Hit::default() },
            );
        }
        self.kill(
            ADMIN,
            RIVAL,
            Hit {
                part: BodyPart::Head,
                tag: self.sim.damage_tag(r"weapons\pistol\bullet"),
                ..Hit::default()
            },
        );
        self.kill(ADMIN, GUEST, Hit { is_backtap: true, ..Hit::default() });
        self.kill(RIVAL, ADMIN, Hit::default());
        self.member(RIVAL)
            .inspect(|&index| self.sim.server.chat(index, "lag", ChatChannel::Global));
    }

    fn ride(&mut self) {
        let action = Input { action: true, ..Input::default() };
        let is_roomy =
            |state: &State, it: Object| it.kind == ObjectKind::Vehicle && state.seat_count(it) > 1;
        let Some(vehicle) =
            self.find(is_roomy).or_else(|| self.find(|_, it| it.kind == ObjectKind::Vehicle))
        else {
            return;
        };
        for role in [ADMIN, ALLY] {
            self.go_to(role, Some(vehicle + Vec3::new(0.0, 0.9, 0.3)));
            self.press(role, action, 0.1);
        }
        self.member(ALLY)
            .inspect(|&index| self.sim.server.chat(index, "go go", ChatChannel::Vehicle));
        self.press(ALLY, Input { fire: true, ..Input::default() }, 0.3);
        self.press(
            ADMIN,
            Input { forward: 1.0, crouch: true, flashlight: true, ..Input::default() },
            1.0,
        );
        self.wait(0.5);
        self.press(ALLY, action, 0.1);
        self.kill(RIVAL, ADMIN, Hit::default());
    }

    fn die_otherwise(&mut self) {
        let tagged = |path| Hit { tag: self.sim.damage_tag(path), ..Hit::default() };
        self.kill(RIVAL, GUEST, Hit::default());
        self.kill(RIVAL, RIVAL, tagged(r"weapons\frag grenade\explosion"));
        self.member(ALLY).inspect(|&index| {
            _ = self.sim.server.strike_dead(None, index, tagged(r"globals\falling"))
        });
        let run_over = self.member(ADMIN).and_then(|index| {
            self.with(|state| {
                let vehicle = state.all_objects().find(|it| it.kind == ObjectKind::Vehicle)?;
                let tag = state
                    .get(state.global(tag::globals::FALLING), tag::falling::VEHICLE_COLLISION)
                    .id;
                let (_, victim) = state
                    .living(index)
                    .filter(|it| state.get(it.1, object::PARENT) != vehicle.id)?;
                Some(sappsim_world::Damage {
                    source: vehicle.id,
                    ..sappsim_world::Damage::new(victim.id, tag, 1000.0)
                })
            })
        });
        run_over.inspect(|&damage| self.sim.server.engine().damage(damage));
        self.wait(1.0);
        // A reset ends the long waits that a betrayal and a suicide earn.
        self.sim.server.console("sv_map_reset");
        self.wait(0.5);
    }

    fn come_and_go(&mut self) {
        if self.with(|state| state.has_teams()) {
            self.member(GUEST)
                .inspect(|&index| self.sim.server.console(&format!("st {}", index.number())));
        }
        self.leave(ALLY);
        self.kill(ADMIN, RIVAL, Hit::default());
        self.leave(RIVAL);
        self.wait(1.0);
    }

    fn play_freely(&mut self, options: &Options) {
        self.gather();
        for _ in 0..options.bots.unwrap_or(DEFAULT_BOTS) {
            _ = self.sim.server.add_bot(Newcomer::default());
        }
        self.members().for_each(|index| self.sim.server.give_orders(index, Some(Orders::Play)));
        self.wait(options.seconds.unwrap_or(DEFAULT_FREE_SECONDS));
        self.members().for_each(|index| self.sim.server.hold(index, Input::default()));
    }

    /// Logs in, camps, warps and snaps, with the settings on that make callbacks of those.
    fn alarm_the_watch(&mut self) {
        let server = &self.sim.server;
        // An admin's init.txt would say these, so scripts are not told of them as commands.
        let configure = |commands: &str| server.execute_sequence(commands, None, false);
        configure(&format!("admin_add_manually {} {RCON_PASSWORD} {}", CAST[ALLY].0, CAST[ALLY].2));
        self.member(ALLY).inspect(|&index| {
            server.chat(index, &format!("/login {RCON_PASSWORD}"), ChatChannel::Global)
        });
        configure("anticamp 1; antiwarp 1; aimbot_ban 1 3");
        let place =
            |role| self.member(role).and_then(|index| Some((index, server.position(index)?)));
        if let (Some((admin, at)), Some((rival, _))) = (place(ADMIN), place(RIVAL)) {
            server.aim_at(admin, at + Vec3::X);
            server.warp(rival, at + Vec3::new(-0.6, 0.0, 0.1));
            self.wait(1.2);
            server
                .part_position(rival, BodyPart::Body)
                .and_then(|target| server.aim_at(admin, target));
            self.wait(0.1);
            self.kill(ADMIN, RIVAL, Hit::default());
        }
        configure("anticamp 0; antiwarp 0; aimbot_ban 0");
    }

    fn change_map(&mut self, round: &Round) {
        self.sim.server.console("sv_map_next");
        self.wait(8.0);
        self.member(ADMIN).inspect(|&index| self.sim.server.chat(index, "gg", ChatChannel::Global));
        self.leave(GUEST);
        // The name may be a file's, which no console command could hold.
        _ = self.sim.server.change_game(&round.next[0], &round.next[1]);
        self.wait(1.0);
        self.gather();
        self.kill(RIVAL, ADMIN, Hit::default());
        self.wait(1.0);
    }

    fn reload(&mut self, script: &Path) {
        let name = script.file_stem().unwrap_or_default().to_string_lossy();
        let scripts = self.sim.server.scripts();
        scripts.unload(&name);
        self.wait(0.2);
        scripts.load(&name);
        self.wait(0.5);
        self.sim.server.console("reload");
        self.wait(1.0);
        self.kill(ALLY, RIVAL, Hit::default());
        self.leave(ALLY);
    }
}
