//! The things that players and admins do. Nothing here could not happen on a real server.

use glam::Vec3;
use sappsim_halo::layout::tag;
use sappsim_halo::variant::GameType;
use sappsim_halo::{ObjectKind, TICKS_PER_SECOND};
use sappsim_sapp::{Accident, ChatChannel};
use sappsim_world::{Object, Origin, Stage as GameStage, State, Team};

use super::scenario::{Action, Blow, Deed, Guest, Step};
use super::stage::Stage;

pub const SECOND: u32 = TICKS_PER_SECOND;
/// Longer than any built-in variant's respawn with its penalties, and than the post-game report.
const PATIENCE: u32 = 30 * SECOND;
const PASSWORD: &str = "secret";

/// The cast: name, team and admin level.
const CAST: [(&str, Team, Option<i8>); 4] = [
    ("Ada", Team::Red, Some(4)),
    ("Bob", Team::Blue, None),
    ("Cleo", Team::Red, Some(1)),
    ("Dev 7", Team::Blue, None),
];

/// How a command reaches the server.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    Chat,
    Rcon,
    Console,
}

pub struct Play<'a> {
    pub stage: Stage<'a>,
    /// Who has each part in the moves below. At first: an admin, a rival, an ally and a guest.
    pub roles: [&'static str; 4],
    has_rcon: bool,
}

impl<'a> Play<'a> {
    pub fn new(stage: Stage<'a>) -> Self {
        Self { stage, roles: CAST.map(|it| it.0), has_rcon: false }
    }

    pub fn with<T>(&self, action: impl FnOnce(&mut State) -> T) -> T {
        self.stage.server().with(action)
    }

    pub fn act(&mut self, action: Action, ticks: u32) -> bool {
        self.stage.perform(Step::new(action, ticks))
    }

    pub fn by(&mut self, name: &str, deed: Deed, ticks: u32) -> bool {
        self.act(Action::Player(name.into(), deed), ticks)
    }

    pub fn wait(&mut self, ticks: u32) {
        self.act(Action::Wait, ticks);
    }

    pub fn console(&mut self, command: &str, ticks: u32) {
        self.act(Action::Console(command.into()), ticks);
    }

    pub fn say(&mut self, name: &str, text: &str, ticks: u32) -> bool {
        self.by(name, Deed::Chat(text.into(), ChatChannel::Global), ticks)
    }

    pub fn command(&mut self, name: &str, command: &str, route: Route, ticks: u32) {
        match route {
            Route::Chat => _ = self.say(name, &format!("/{command}"), ticks),
            Route::Console => self.console(command, ticks),
            Route::Rcon => {
                if !std::mem::replace(&mut self.has_rcon, true) {
                    self.act(Action::Configure(format!("sv_rcon_password {PASSWORD}")), 0);
                }
                self.by(
                    name,
                    Deed::Rcon { password: PASSWORD.into(), command: command.into() },
                    ticks,
                );
            }
        }
    }

    pub fn press(&mut self, name: &str, controls: &[&'static str], ticks: u32) {
        if self.by(name, Deed::Press(controls.into()), ticks) {
            self.wait(2);
        }
    }

    pub fn kill(&mut self, attacker: &str, victim: &str, ticks: u32) {
        self.by(attacker, Deed::Strike(victim.into(), Blow::Shot), ticks);
    }

    fn position(&self, name: &str) -> Option<Vec3> {
        self.stage.server().position(self.stage.index_of(name)?)
    }

    fn wait_until(&mut self, is_done: impl Fn(&Self) -> bool) {
        for _ in 0..PATIENCE / 10 {
            if is_done(self) || self.stage.is_over() {
                return;
            }
            self.wait(10);
        }
    }

    /// Brings in those of the cast who are missing.
    pub fn admit_cast(&mut self, ticks: u32) {
        for (name, team, level) in CAST {
            self.act(
                Action::Join(Guest {
                    name: name.into(),
                    team: Some(team),
                    level,
                    ..Guest::default()
                }),
                ticks,
            );
        }
    }

    pub fn is_cast_alive(&self) -> bool {
        self.roles.iter().all(|name| self.position(name).is_some())
    }

    /// How many objects the script has made that the game will not clear away.
    pub fn lasting_object_count(&self) -> usize {
        let lasts = |it: &Object| {
            it.origin == Origin::Script && !it.kind.is_item() && it.kind != ObjectKind::Projectile
        };
        self.with(|state| state.all_objects().filter(lasts).count())
    }

    /// If many such objects lie about, gives the script ample time to clear them away.
    pub fn outwait_objects(&mut self) {
        if self.lasting_object_count() > self.roles.len() {
            self.act(Action::FastForward, 95 * SECOND);
        }
    }

    /// Waits for a game in which the whole cast is there and alive.
    pub fn gather(&mut self) {
        self.wait_until(|play| play.with(|state| state.stage()) != GameStage::PostGame);
        self.admit_cast(2);
        self.wait_until(|play| {
            play.roles
                .iter()
                .all(|it| play.stage.index_of(it).is_none() || play.position(it).is_some())
        });
    }

    fn find(&self, is_wanted: impl Fn(&State, Object) -> bool) -> Option<Vec3> {
        self.with(|state| {
            let found =
                state.all_objects().find(|&it| state.parent(it).is_none() && is_wanted(state, it));
            found.map(|it| state.position(it))
        })
    }

    fn go_to(&mut self, name: &str, place: Option<Vec3>, what: &'static str, ticks: u32) {
        place.map(|place| self.by(name, Deed::GoTo(place, what), ticks));
    }

    pub fn talk(&mut self) {
        let [admin, rival, _, guest] = self.roles;
        self.say(rival, "hello everyone", 2);
        self.by(admin, Deed::Chat("Cover me, 2 are COMING! 100%".into(), ChatChannel::Team), 2);
        for text in ["/whatever 1", "\\coord me", "/"] {
            self.say(guest, text, 1);
        }
        self.command(admin, "sv_players", Route::Rcon, 0);
        self.by(guest, Deed::Rcon { password: "guess".into(), command: "sv_players".into() }, 0);
        self.console("sv_status", 0);
    }

    pub fn use_controls(&mut self) {
        let [admin, rival, ..] = self.roles;
        let presses: [(&[_], _); 9] = [
            (&["forward", "flashlight"], 15),
            (&["left", "jump"], 6),
            (&["fire"], 12),
            (&["crouch", "reload"], 15),
            (&["switch_weapon"], 3),
            (&["crouch", "fire", "zoom"], 12),
            (&["melee"], 25),
            (&["action", "flashlight"], 3),
            (&["crouch", "flashlight"], 3),
        ];
        presses.into_iter().for_each(|(controls, ticks)| self.press(admin, controls, ticks));
        self.press(rival, &["flashlight", "crouch"], 3);
        self.press(rival, &["grenade"], 12);
    }

    /// Shoots at the ground, a vehicle and a player.
    pub fn shoot_things(&mut self) {
        let [admin, rival, ..] = self.roles;
        let ground = self.position(admin).map(|at| at + Vec3::new(3.0, 0.0, -0.5));
        let vehicle = self.find(|_, it| it.kind == ObjectKind::Vehicle);
        for (stand, target) in
            [(None, ground), (vehicle.map(|at| at + Vec3::new(0.0, 3.0, 0.5)), vehicle)]
        {
            self.go_to(admin, stand, "near a vehicle", 8);
            target.map(|point| self.by(admin, Deed::AimAt(point + Vec3::Z * 0.3), 1));
            self.press(admin, &["fire"], 4);
            self.press(admin, &["crouch", "fire"], 10);
            self.press(admin, &["flashlight", "action"], 2);
        }
        self.by(admin, Deed::Approach(rival.into()), 1);
        self.press(admin, &["fire"], 6);
        self.press(admin, &["melee"], 20);
    }

    pub fn pick_things_up(&mut self) {
        let [admin, rival, ally, _] = self.roles;
        let weapon = self.find(|_, it| it.kind == ObjectKind::Weapon && it.origin == Origin::Map);
        weapon.map(|place| self.by(admin, Deed::Use(place, "a weapon"), 3));
        for (name, powerup, what) in
            [(admin, 6, "a grenade"), (rival, 2, "the overshield"), (ally, 3, "the camouflage")]
        {
            let is_it = |state: &State, it: Object| {
                it.kind == ObjectKind::Equipment
                    && state.get(state.definition(it), tag::equipment::POWERUP) == powerup
            };
            self.go_to(name, self.find(is_it), what, 3);
        }
        self.visit_scripted_object(admin);
    }

    fn visit_scripted_object(&mut self, name: &str) {
        let made =
            self.find(|_, it| it.origin == Origin::Script && it.kind != ObjectKind::Projectile);
        made.map(|place| self.by(name, Deed::Use(place, "an object that the script has made"), 6));
    }

    pub fn score(&mut self) {
        let name = self.roles[2];
        let Some(index) = self.stage.index_of(name) else { return };
        match self.with(|state| state.game_type()) {
            Some(GameType::Ctf) => {
                let own = self.with(|state| state.team(index));
                for (team, what) in [
                    (own.other(), "the enemy's flag"),
                    (own, "their own flag"),
                    (own.other(), "the enemy's flag"),
                ] {
                    self.go_to(name, self.with(|state| state.flag_stand(team)), what, 10);
                }
            }
            Some(GameType::Oddball) => self.go_to(
                name,
                self.with(|state| Some(state.position(state.balls().next()?))),
                "the ball",
                45,
            ),
            Some(GameType::King) => {
                self.go_to(name, Some(self.with(|state| state.hill_center())), "the hill", 45)
            }
            Some(GameType::Race) => (0..5).for_each(|_| {
                let next =
                    self.with(|state| Some(state.next_checkpoints(state.player(index)?).next()?.1));
                self.go_to(name, next, "the next checkpoint", 3);
            }),
            Some(GameType::Slayer) | None => {}
        }
    }

    /// One real exchange of fire, then an assist, a head shot, a backtap and a kill from the grave.
    pub fn fight(&mut self) {
        let [admin, rival, ally, guest] = self.roles;
        self.press(ally, &["switch_weapon"], 3);
        self.by(rival, Deed::Approach(admin.into()), 3);
        self.press(rival, &["fire"], 9);
        self.by(ally, Deed::Strike(rival.into(), Blow::LegWound), 0);
        self.by(admin, Deed::Strike(rival.into(), Blow::HeadShot), 6);
        (0..4).for_each(|_| self.press(admin, &["crouch"], 4));
        self.visit_scripted_object(ally);
        self.by(admin, Deed::Strike(guest.into(), Blow::Backtap), 6);
        self.kill(rival, admin, 6);
        self.say(rival, "lag", 0);
    }

    /// Gets into a vehicle, one with several seats if there is one.
    pub fn board(&mut self, name: &str) {
        let is_vehicle = |it: Object| it.kind == ObjectKind::Vehicle && it.origin == Origin::Map;
        let vehicle = self
            .find(|state, it| is_vehicle(it) && state.seat_count(it) > 1)
            .or_else(|| self.find(|_, it| is_vehicle(it)));
        vehicle.map(|place| {
            self.by(name, Deed::Use(place + Vec3::new(0.0, 0.9, 0.3), "a vehicle"), 3)
        });
    }

    pub fn ride(&mut self) {
        let [admin, rival, ally, guest] = self.roles;
        self.board(admin);
        self.board(ally);
        self.by(ally, Deed::Chat("go go".into(), ChatChannel::Vehicle), 0);
        self.press(ally, &["fire"], 9);
        self.press(admin, &["forward", "crouch", "flashlight"], SECOND);
        self.kill(admin, guest, 12);
        self.press(ally, &["action"], 3);
        self.kill(rival, admin, 6);
    }

    pub fn die_otherwise(&mut self) {
        let [admin, rival, ally, guest] = self.roles;
        self.kill(rival, guest, 6);
        self.by(rival, Deed::Strike(rival.into(), Blow::Grenade), 6);
        self.by(ally, Deed::Die(Accident::Fall), 0);
        self.by(admin, Deed::Die(Accident::Vehicle), SECOND);
        // A reset ends the long waits that a betrayal and a suicide earn.
        self.console("sv_map_reset", SECOND / 2);
    }

    /// Logs in, camps, warps and snaps, with the settings on that make callbacks of those.
    pub fn alarm_the_watch(&mut self) {
        let [admin, rival, ally, _] = self.roles;
        let level =
            self.stage.index_of(ally).map_or(1, |index| self.stage.server().level(index).max(1));
        self.act(Action::Configure(format!("admin_add_manually \"{ally}\" {PASSWORD} {level}")), 0);
        self.command(ally, &format!("login {PASSWORD}"), Route::Chat, 0);
        self.act(Action::Configure("anticamp 1; antiwarp 1; aimbot_ban 1 3".into()), 0);
        self.by(rival, Deed::Approach(admin.into()), 0);
        self.position(admin).map(|at| self.by(admin, Deed::AimAt(at - Vec3::X * 9.0), 36));
        self.position(rival).map(|at| self.by(admin, Deed::AimAt(at + Vec3::Z * 0.4), 3));
        self.kill(admin, rival, 6);
        self.act(Action::Configure("anticamp 0; antiwarp 0; aimbot_ban 0".into()), 0);
    }

    /// Leaves while alive, seated and dead, and has the slots taken again.
    pub fn come_and_go(&mut self) {
        let [admin, rival, ally, guest] = self.roles;
        if let Some(index) =
            self.stage.index_of(guest).filter(|_| self.with(|state| state.has_teams()))
        {
            self.console(&format!("st {}", index.number()), 0);
        }
        self.board(ally);
        self.by(ally, Deed::Leave, 6);
        self.kill(admin, rival, 0);
        self.by(rival, Deed::Leave, SECOND);
        self.pass_through("Eve", 4 * SECOND);
    }

    /// Someone joins and leaves at once, while the timers of their arrival are still waiting.
    pub fn pass_through(&mut self, name: &str, ticks: u32) {
        self.act(Action::Join(Guest { name: name.into(), ..Guest::default() }), 1);
        self.by(name, Deed::Leave, ticks);
    }

    pub fn play_freely(&mut self, bots: u8, ticks: u32) {
        for number in 1..=bots {
            self.act(
                Action::Join(Guest {
                    name: format!("Bot {number}"),
                    is_bot: true,
                    ..Guest::default()
                }),
                0,
            );
        }
        self.act(Action::FreePlay, ticks);
    }

    /// Ends the game, does things during the report, and starts another.
    pub fn change_map(&mut self, map: &str, variant: &str) {
        let [admin, rival, _, guest] = self.roles;
        self.console("sv_map_next", 8 * SECOND);
        self.say(admin, "gg", 0);
        self.by(guest, Deed::Leave, 6);
        self.console(&format!("sv_map \"{map}\" \"{variant}\""), SECOND);
        self.gather();
        self.kill(rival, admin, SECOND);
    }

    pub fn reload(&mut self) {
        let [_, rival, ally, _] = self.roles;
        self.act(Action::Unload, 6);
        self.act(Action::Load, 15);
        self.act(Action::Reload, SECOND);
        self.kill(ally, rival, 6);
        self.by(ally, Deed::Leave, 6);
    }
}
