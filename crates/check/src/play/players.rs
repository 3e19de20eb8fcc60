//! The four players of a play, and the simple things that moves are made of.

use std::rc::Rc;

use glam::Vec3;
use sappsim_halo::{ObjectKind, TICKS_PER_SECOND};
use sappsim_lua::{Coverage, Trace};
use sappsim_sim::players::{Blow, PlayerAction};
use sappsim_world::{Object, Origin, Stage, State, Team};

use super::{Action, Guest, Runner, Step};

pub const SECOND: u32 = TICKS_PER_SECOND;
pub(super) const PASSWORD: &str = "secret";
/// Longer than any built-in variant's respawn with its penalties, and than the post-game report.
const PATIENCE: u32 = 30 * SECOND;
const POLL_TICKS: u32 = 10;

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

/// A play that is being made up. Each method's `ticks` pass after its action.
pub struct Play<'a> {
    pub runner: Runner<'a>,
    /// Who has each part in the moves. At first: an admin, a rival, an ally and a guest.
    pub roles: [&'static str; 4],
    /// Whether the dead rejoin, which is much quicker than waiting for them to spawn.
    pub is_hurried: bool,
    pub coverage: Rc<Coverage>,
    pub traces: Vec<Trace>,
    has_rcon_password: bool,
}

impl<'a> Play<'a> {
    /// The one of the cast who has the highest admin level.
    pub const TOP_ADMIN: &'static str = CAST[0].0;

    /// The runner records into `coverage`.
    pub fn new(runner: Runner<'a>, coverage: Rc<Coverage>) -> Self {
        let roles = CAST.map(|(name, ..)| name);
        Self {
            runner,
            roles,
            is_hurried: false,
            coverage,
            traces: Vec::new(),
            has_rcon_password: false,
        }
    }

    pub fn is_in_cast(name: &str) -> bool {
        CAST.iter().any(|(member, ..)| member.eq_ignore_ascii_case(name))
    }

    /// Adds to [`Self::traces`] what the scripts do during `action`.
    pub fn trace(&mut self, action: impl FnOnce(&mut Self)) {
        self.coverage.start_trace();
        action(self);
        self.traces.push(self.coverage.end_trace());
    }

    pub fn with<T>(&self, action: impl FnOnce(&mut State) -> T) -> T {
        self.runner.server().with(action)
    }

    /// Says whether it could be done.
    pub fn act(&mut self, action: Action, ticks: u32) -> bool {
        self.runner.perform(Step::new(action, ticks))
    }

    pub fn by(&mut self, name: &str, action: PlayerAction, ticks: u32) -> bool {
        self.act(Action::Player(name.into(), action), ticks)
    }

    pub fn repeat(&mut self, times: u32, name: &str, action: PlayerAction, ticks: u32) {
        self.runner.perform(Step { action: Action::Player(name.into(), action), ticks, times });
    }

    pub fn wait(&mut self, ticks: u32) {
        self.act(Action::Wait, ticks);
    }

    pub fn console(&mut self, command: &str, ticks: u32) {
        self.act(Action::Console(command.into()), ticks);
    }

    pub fn configure(&mut self, commands: &str) {
        self.act(Action::Configure(commands.into()), 0);
    }

    pub fn say(&mut self, name: &str, text: &str, ticks: u32) {
        self.by(name, PlayerAction::say(text), ticks);
    }

    pub fn command(&mut self, name: &str, command: &str, route: Route, ticks: u32) {
        match route {
            Route::Chat => self.say(name, &format!("/{command}"), ticks),
            Route::Console => self.console(command, ticks),
            Route::Rcon => {
                if !self.has_rcon_password {
                    self.has_rcon_password = true;
                    self.configure(&format!("sv_rcon_password {PASSWORD}"));
                }
                let rcon =
                    PlayerAction::Rcon { password: PASSWORD.into(), command: command.into() };
                self.by(name, rcon, ticks);
            }
        }
    }

    /// Holds the keys for `ticks`, and lets go for long enough that the next press is a new one.
    pub fn press(&mut self, name: &str, keys: &[&str], ticks: u32) {
        if self.by(name, PlayerAction::hold_keys(keys), ticks) {
            self.wait(2);
        }
    }

    pub fn strike(&mut self, attacker: &str, victim: &str, blow: Blow, ticks: u32) {
        self.by(attacker, PlayerAction::Strike { victim: victim.into(), blow }, ticks);
    }

    pub fn kill(&mut self, attacker: &str, victim: &str, ticks: u32) {
        self.strike(attacker, victim, Blow::shot(), ticks);
    }

    pub fn leave(&mut self, name: &str, ticks: u32) {
        self.by(name, PlayerAction::Leave, ticks);
    }

    pub fn approach(&mut self, name: &str, other: &str, ticks: u32) {
        self.by(name, PlayerAction::Approach(other.into()), ticks);
    }

    /// This and the next two do nothing if there is no such place.
    pub fn go_to(&mut self, name: &str, to: Option<Vec3>, place: &'static str, ticks: u32) {
        if let Some(to) = to {
            self.by(name, PlayerAction::Teleport { to, place }, ticks);
        }
    }

    pub fn use_at(&mut self, name: &str, at: Option<Vec3>, place: &'static str, ticks: u32) {
        if let Some(at) = at {
            self.by(name, PlayerAction::Use { at, place }, ticks);
        }
    }

    pub fn aim_at(&mut self, name: &str, point: Option<Vec3>, ticks: u32) {
        if let Some(point) = point {
            self.by(name, PlayerAction::AimAtPoint(point), ticks);
        }
    }

    /// Where a living player is.
    pub fn position(&self, name: &str) -> Option<Vec3> {
        self.runner.server().position(self.runner.index_of(name)?)
    }

    /// Where the first wanted object is that nobody carries.
    pub fn find(&self, is_wanted: impl Fn(&State, Object) -> bool) -> Option<Vec3> {
        self.with(|state| {
            let mut loose = state.all_objects().filter(|&it| state.parent(it).is_none());
            Some(state.position(loose.find(|&it| is_wanted(state, it))?))
        })
    }

    /// Brings in those of the cast who are missing.
    pub fn admit_cast(&mut self, ticks: u32) {
        for (name, team, level) in CAST {
            self.act(Action::Join(Guest { team: Some(team), level, ..Guest::named(name) }), ticks);
        }
    }

    pub fn is_cast_alive(&self) -> bool {
        self.roles.iter().all(|name| self.position(name).is_some())
    }

    /// Waits for a game in which the whole cast is there and alive, as far as scripts allow.
    pub fn gather(&mut self) {
        self.wait_until(|play| play.with(|state| state.stage()) != Stage::PostGame);
        for name in self.roles {
            if self.is_hurried && self.is_dead(name) {
                self.leave(name, 0);
            }
        }
        self.admit_cast(2);
        self.wait_until(|play| !play.roles.iter().any(|name| play.is_dead(name)));
    }

    fn is_dead(&self, name: &str) -> bool {
        self.runner.index_of(name).is_some() && self.position(name).is_none()
    }

    fn wait_until(&mut self, is_done: impl Fn(&Self) -> bool) {
        for _ in 0..PATIENCE / POLL_TICKS {
            if is_done(self) || self.runner.is_over() {
                return;
            }
            self.wait(POLL_TICKS);
        }
    }

    /// How many objects the script has made that the game will not clear away.
    pub fn lasting_object_count(&self) -> usize {
        let lasts = |it: &Object| {
            it.origin == Origin::Script && !it.kind.is_item() && it.kind != ObjectKind::Projectile
        };
        self.with(|state| state.all_objects().filter(lasts).count())
    }

    /// If many such objects lie about, gives the script ample time to clear them away.
    pub fn wait_for_objects_to_go(&mut self) {
        if self.lasting_object_count() > self.roles.len() {
            self.act(Action::FastForward, 95 * SECOND);
        }
    }
}
