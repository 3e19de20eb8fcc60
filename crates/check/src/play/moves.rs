//! Short scenes of ordinary play. Nothing here could not happen on a real server.

use glam::Vec3;
use sappsim_halo::ObjectKind;
use sappsim_halo::layout::tag;
use sappsim_halo::variant::GameType;
use sappsim_sapp::{Accident, ChatChannel};
use sappsim_sim::players::{Blow, PlayerAction};
use sappsim_world::{Object, Origin, PlayerIndex, State};

use super::players::PASSWORD;
use super::{Action, Guest, Play, Route, SECOND};

/// The values of an equipment tag's `POWERUP`.
const OVERSHIELD: u16 = 2;
const CAMOUFLAGE: u16 = 3;
const GRENADE: u16 = 6;
/// From a vehicle's position, a place within reach of a seat.
const BESIDE_SEAT: Vec3 = Vec3::new(0.0, 0.9, 0.3);

impl Play<'_> {
    pub fn talk(&mut self) {
        let [admin, rival, _, guest] = self.roles;
        self.say(rival, "hello everyone", 2);
        self.chat(admin, "Cover me, 2 are COMING! 100%", ChatChannel::Team, 2);
        for text in ["/whatever 1", "\\coord me", "/"] {
            self.say(guest, text, 1);
        }
        self.command(admin, "sv_players", Route::Rcon, 0);
        self.by(
            guest,
            PlayerAction::Rcon { password: "guess".into(), command: "sv_players".into() },
            0,
        );
        self.console("sv_status", 0);
    }

    fn chat(&mut self, name: &str, text: &str, channel: ChatChannel, ticks: u32) {
        self.by(name, PlayerAction::Chat { text: text.into(), channel }, ticks);
    }

    pub fn use_controls(&mut self) {
        let [admin, rival, ..] = self.roles;
        self.press(admin, &["forward", "flashlight"], 15);
        self.press(admin, &["left", "jump"], 6);
        self.press(admin, &["fire"], 12);
        self.press(admin, &["crouch", "reload"], 15);
        self.press(admin, &["switch_weapon"], 3);
        self.press(admin, &["crouch", "fire", "zoom"], 12);
        self.press(admin, &["melee"], 25);
        self.press(admin, &["action", "flashlight"], 3);
        self.press(admin, &["crouch", "flashlight"], 3);
        self.press(rival, &["flashlight", "crouch"], 3);
        self.press(rival, &["grenade"], 12);
    }

    /// Shoots at the ground, a vehicle and a player.
    pub fn shoot_things(&mut self) {
        let [admin, rival, ..] = self.roles;
        let ground = self.position(admin).map(|at| at + Vec3::new(3.0, 0.0, -0.5));
        let vehicle = self.find(|_, it| it.kind == ObjectKind::Vehicle);
        self.shoot_at(admin, ground);
        self.go_to(admin, vehicle.map(|at| at + Vec3::new(0.0, 3.0, 0.5)), "near a vehicle", 8);
        self.shoot_at(admin, vehicle);
        self.approach(admin, rival, 1);
        self.press(admin, &["fire"], 6);
        self.press(admin, &["melee"], 20);
    }

    fn shoot_at(&mut self, name: &str, target: Option<Vec3>) {
        self.aim_at(name, target.map(|point| point + Vec3::Z * 0.3), 1);
        self.press(name, &["fire"], 4);
        self.press(name, &["crouch", "fire"], 10);
        self.press(name, &["flashlight", "action"], 2);
    }

    pub fn pick_things_up(&mut self) {
        let [admin, rival, ally, _] = self.roles;
        let weapon = self.find(|_, it| it.kind == ObjectKind::Weapon && it.origin == Origin::Map);
        self.use_at(admin, weapon, "a weapon", 3);
        self.go_to(admin, self.find_powerup(GRENADE), "a grenade", 3);
        self.go_to(rival, self.find_powerup(OVERSHIELD), "the overshield", 3);
        self.go_to(ally, self.find_powerup(CAMOUFLAGE), "the camouflage", 3);
        self.visit_scripted_object(admin);
    }

    fn find_powerup(&self, powerup: u16) -> Option<Vec3> {
        self.find(|state, it| {
            it.kind == ObjectKind::Equipment
                && state.get(state.definition(it), tag::equipment::POWERUP) == powerup
        })
    }

    fn visit_scripted_object(&mut self, name: &str) {
        let made =
            self.find(|_, it| it.origin == Origin::Script && it.kind != ObjectKind::Projectile);
        self.use_at(name, made, "an object that the script has made", 6);
    }

    /// The ally goes for whatever the game type gives points for.
    pub fn score(&mut self) {
        let [_, _, ally, _] = self.roles;
        let Some(index) = self.runner.index_of(ally) else { return };
        match self.with(|state| state.game_type()) {
            Some(GameType::Ctf) => self.run_the_flag(ally, index),
            Some(GameType::Oddball) => {
                let ball = self.with(|state| Some(state.position(state.balls().next()?)));
                self.go_to(ally, ball, "the ball", 45);
            }
            Some(GameType::King) => {
                self.go_to(ally, Some(self.with(|state| state.hill_center())), "the hill", 45);
            }
            Some(GameType::Race) => {
                for _ in 0..5 {
                    let next = self.with(|state| next_checkpoint(state, index));
                    self.go_to(ally, next, "the next checkpoint", 3);
                }
            }
            Some(GameType::Slayer) | None => {}
        }
    }

    /// Captures the flag, and takes it again.
    fn run_the_flag(&mut self, name: &str, index: PlayerIndex) {
        let own = self.with(|state| state.team(index));
        for team in [own.other(), own, own.other()] {
            let place = if team == own { "their own flag" } else { "the enemy's flag" };
            self.go_to(name, self.with(|state| state.flag_stand(team)), place, 10);
        }
    }

    /// One real exchange of fire, then an assist, a head shot, a backtap and a kill by a dead player.
    pub fn fight(&mut self) {
        let [admin, rival, ally, guest] = self.roles;
        self.press(ally, &["switch_weapon"], 3);
        self.approach(rival, admin, 3);
        self.press(rival, &["fire"], 9);
        self.strike(ally, rival, Blow::leg_wound(), 0);
        self.strike(admin, rival, Blow::head_shot(), 6);
        for _ in 0..4 {
            self.press(admin, &["crouch"], 4);
        }
        self.visit_scripted_object(ally);
        self.strike(admin, guest, Blow::backtap(), 6);
        self.kill(rival, admin, 6);
        self.say(rival, "lag", 0);
    }

    /// Gets into a vehicle, one with several seats if there is one.
    pub fn board(&mut self, name: &str) {
        let is_vehicle = |it: Object| it.kind == ObjectKind::Vehicle && it.origin == Origin::Map;
        let vehicle = self
            .find(|state, it| is_vehicle(it) && state.seat_count(it) > 1)
            .or_else(|| self.find(|_, it| is_vehicle(it)));
        self.use_at(name, vehicle.map(|at| at + BESIDE_SEAT), "a vehicle", 3);
    }

    pub fn face_vehicle_of(&mut self, name: &str, rider: &str) {
        let vehicle = self.position(rider);
        self.go_to(name, vehicle.map(|at| at + Vec3::new(0.0, 3.0, 0.5)), "near a vehicle", 8);
        self.aim_at(name, vehicle, 1);
    }

    pub fn steer(&mut self, driver: &str) {
        for side in ["left", "right"] {
            self.press(driver, &["forward", side], SECOND);
            self.wait(4);
        }
    }

    pub fn ride(&mut self) {
        let [admin, rival, ally, guest] = self.roles;
        self.board(admin);
        self.chat(ally, "wait for me", ChatChannel::Vehicle, 0);
        self.board(ally);
        self.chat(ally, "go go", ChatChannel::Vehicle, 0);
        self.press(ally, &["fire"], 9);
        self.press(admin, &["forward", "crouch", "flashlight"], SECOND);
        self.kill(admin, guest, 12);
        self.press(ally, &["action"], 3);
        self.kill(rival, admin, 6);
    }

    /// A betrayal, a suicide, a fall and being run over.
    pub fn die_otherwise(&mut self) {
        let [admin, rival, ally, guest] = self.roles;
        self.kill(rival, guest, 6);
        self.strike(rival, rival, Blow::grenade(), 6);
        self.by(ally, PlayerAction::Die(Accident::Fall), 0);
        self.by(admin, PlayerAction::Die(Accident::Vehicle), SECOND);
        // A reset ends the long waits that a betrayal and a suicide earn.
        self.console("sv_map_reset", SECOND / 2);
    }

    /// Logs in, camps, warps and snaps, with the settings on that make callbacks of those.
    pub fn set_off_cheat_detection(&mut self) {
        let [admin, rival, ally, _] = self.roles;
        let level =
            self.runner.index_of(ally).map_or(1, |index| self.runner.server().level(index).max(1));
        self.configure(&format!("admin_add_manually \"{ally}\" {PASSWORD} {level}"));
        self.command(ally, &format!("login {PASSWORD}"), Route::Chat, 0);
        self.configure("anticamp 1; antiwarp 1; aimbot_ban 1000 3");
        self.approach(rival, admin, 0);
        self.aim_at(admin, self.position(admin).map(|at| at - Vec3::X * 9.0), 36);
        self.aim_at(admin, self.position(rival).map(|at| at + Vec3::Z * 0.4), 3);
        self.kill(admin, rival, 6);
        self.configure("anticamp 0; antiwarp 0; aimbot_ban 0");
    }

    /// Leaves while alive, seated and dead, and has the slots taken again.
    pub fn come_and_go(&mut self) {
        let [admin, rival, ally, guest] = self.roles;
        self.move_to_other_team(guest);
        self.board(ally);
        self.leave(ally, 6);
        self.kill(admin, rival, 0);
        self.leave(rival, SECOND);
        self.pass_through("Eve", 4 * SECOND);
    }

    pub fn move_to_other_team(&mut self, name: &str) {
        if self.with(|state| state.has_teams())
            && let Some(index) = self.runner.index_of(name)
        {
            self.console(&format!("st {}", index.number()), 0);
        }
    }

    /// Someone joins and leaves at once, while the timers of their arrival are still waiting.
    pub fn pass_through(&mut self, name: &str, ticks: u32) {
        self.act(Action::Join(Guest::named(name)), 1);
        self.leave(name, ticks);
    }

    pub fn play_freely(&mut self, bots: u8, ticks: u32) {
        for number in 1..=bots {
            let bot = Guest { is_bot: true, ..Guest::named(&format!("Bot {number}")) };
            self.act(Action::Join(bot), 0);
        }
        self.act(Action::FreePlay, ticks);
    }

    /// Ends the game, does things during the report, and starts another.
    pub fn change_map(&mut self, map: &str, variant: &str) {
        let [admin, rival, _, guest] = self.roles;
        self.console("sv_map_next", 8 * SECOND);
        self.say(admin, "gg", 0);
        self.leave(guest, 6);
        self.start_game(map, variant, SECOND);
        self.gather();
        self.kill(rival, admin, SECOND);
    }

    pub fn start_game(&mut self, map: &str, variant: &str, ticks: u32) {
        self.act(Action::StartGame { map: map.into(), variant: variant.into() }, ticks);
    }

    pub fn reload(&mut self) {
        let [_, rival, ally, _] = self.roles;
        self.act(Action::Unload, 6);
        self.act(Action::Load, 15);
        self.act(Action::Reload, SECOND);
        self.kill(ally, rival, 6);
        self.leave(ally, 6);
    }
}

fn next_checkpoint(state: &State, index: PlayerIndex) -> Option<Vec3> {
    let (_, position) = state.next_checkpoints(state.player(index)?).next()?;
    Some(position)
}
