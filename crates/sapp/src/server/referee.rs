//! Turns the world's events and proposals into SAPP's callbacks.

use glam::Vec3;
use sappsim_halo::image::Site;
use sappsim_halo::variant::GameType;
use sappsim_halo::{ObjectId, ObjectKind, TagId};
use sappsim_world::{
    BodyPart, Damage, Death, DeathCause, Event, Origin, PlayerIndex, Referee, Spawn, State,
};

use super::Server;
use crate::parts::deaths::{self, DeathEvent};
use crate::{Argument, Callback, Guess, Kind, Output};

/// The values of `$type` in `EVENT_WEAPON_PICKUP`.
const PICKED_UP_WEAPON: u8 = 1;
const PICKED_UP_GRENADE: u8 = 2;

impl Referee for Server {
    fn tell(&self, event: Event) {
        match event {
            Event::GameEnded => self.tell_of_game_end(),
            Event::ReportFinished => self.follow_report(),
            Event::MapReset => {
                self.raise(Callback::MapReset, &[]);
            }
            Event::Spawning(player) => {
                let protected_until = self.now().plus(self.settings().spawn_protection);
                self.client(player, |client| client.start_life(protected_until));
                self.raise_for(Callback::Prespawn, player, &[]);
            }
            Event::Spawned(player) => self.raise_for(Callback::Spawn, player, &[]),
            Event::Died(death) => tell_of_death(self, &death),
            Event::Scored(player) => tell_of_score(self, player),
            Event::SwitchedTeam(player) => self.raise_for(Callback::TeamSwitch, player, &[]),
            Event::EnteredVehicle { player, seat } => {
                self.raise_for(Callback::VehicleEnter, player, &[("seat", seat.to_string())]);
            }
            Event::LeavingVehicle(player) => self.raise_for(Callback::VehicleExit, player, &[]),
            Event::TookWeapon { player, slot } => {
                tell_of_pickup(self, player, slot, PICKED_UP_WEAPON)
            }
            Event::TookGrenade { player, kind } => {
                tell_of_pickup(self, player, kind, PICKED_UP_GRENADE)
            }
            Event::DroppedWeapon { player, slot } => {
                self.raise_for(Callback::WeaponDrop, player, &[("index", (slot + 1).to_string())]);
            }
            Event::Stuck { thrower, victim, projectile, biped, part } => {
                let node = node_of(part).into();
                let arguments =
                    [thrower.into(), victim.into(), projectile.0.into(), biped.0.into(), node];
                self.raise(Callback::Stick, &arguments);
            }
            Event::Announced(sound) => self.announce(format!("The announcer plays sound {sound}")),
            Event::Lifted { kind, from, to } => note_lifting(self, kind, from, to.z),
            Event::OutOfObjects => {
                self.report(Kind::ObjectLeak, self.with(|state| describe_leak(state)));
            }
        }
    }

    fn judge_spawn(&self, spawn: &Spawn, id: ObjectId) -> Option<TagId> {
        let by_sapp = u32::from(spawn.origin == Origin::Script);
        let arguments = [
            spawn.player.into(),
            spawn.tag.0.into(),
            spawn.owner.0.into(),
            id.0.into(),
            by_sapp.into(),
        ];
        let verdict = self.raise(Callback::ObjectSpawn, &arguments);
        if verdict.is_blocked {
            return None;
        }
        Some(verdict.replacement.map_or(spawn.tag, |tag| TagId(tag as i64 as u32)))
    }

    fn judge_damage(&self, victim: PlayerIndex, damage: &Damage) -> Option<f32> {
        if self.client(victim, |client| client.protected_until > self.now()) == Some(true) {
            return None;
        }
        let part = match damage.part {
            BodyPart::Head => "head",
            BodyPart::Body => "body",
            BodyPart::Legs => "legs",
        };
        let arguments = [
            victim.into(),
            damage.causer.into(),
            damage.tag.0.into(),
            Argument::Number(damage.amount.into()),
            Argument::text(part),
            u32::from(damage.is_backtap).into(),
        ];
        let verdict = self.raise(Callback::DamageApplication, &arguments);
        if verdict.is_blocked {
            return None;
        }
        Some(verdict.replacement.map_or(damage.amount, |amount| amount as f32))
    }

    fn may_use(&self, player: PlayerIndex, tag: TagId, kind: ObjectKind) -> bool {
        let team = self.with(|state| state.team(player));
        !self.this_game.borrow_mut().restrictions.of(team).forbids(tag, kind)
            && self.client(player, |client| client.restrictions.forbids(tag, kind)) != Some(true)
    }
}

/// The node of the biped's model to which a grenade sticks: the head, the spine or a thigh.
fn node_of(part: BodyPart) -> u32 {
    match part {
        BodyPart::Head => 12,
        BodyPart::Body => 3,
        BodyPart::Legs => 1,
    }
}

fn tell_of_score(server: &Server, player: PlayerIndex) {
    if server.with(|state| state.game_type()) == Some(GameType::Ctf) {
        server.tally.borrow_mut().captures += 1;
    }
    if !server.with(|state| state.is_timed()) || server.guesses.holds(Guess::ScoreInTimedGames) {
        server.raise_for(Callback::Score, player, &[]);
    }
}

fn tell_of_pickup(server: &Server, player: PlayerIndex, slot: usize, kind: u8) {
    let variables = [("index", (slot + 1).to_string()), ("type", kind.to_string())];
    server.raise_for(Callback::WeaponPickup, player, &variables);
}

fn tell_of_death(server: &Server, death: &Death) {
    let events = deaths::events_of(death, &server.guesses);
    if !server.with(|state| state.image.is_patched(&state.memory, Site::DeathMessages)) {
        server.announce(server.with(|state| describe_death(state, death)));
    }
    for DeathEvent { callback, player, variable } in events {
        // An earlier callback may have kicked them.
        if server.is_present(player) {
            server.raise_for(callback, player, variable.as_slice());
        }
    }
    match death.cause {
        DeathCause::Enemy(killer) => {
            server.tally.borrow_mut().kills += 1;
            server.count_camp_kill(killer);
        }
        DeathCause::Teammate(traitor) => {
            server.tally.borrow_mut().betrayals += 1;
            server.count_team_kill(traitor);
        }
        DeathCause::Suicide => server.tally.borrow_mut().suicides += 1,
        DeathCause::Vehicle | DeathCause::Unknown => {}
    }
}

fn describe_death(state: &State, death: &Death) -> String {
    let fate = match death.cause {
        DeathCause::Enemy(killer) => format!("was killed by {}", state.name(killer)),
        DeathCause::Teammate(traitor) => format!("was betrayed by {}", state.name(traitor)),
        DeathCause::Suicide => "committed suicide".into(),
        DeathCause::Vehicle => "was killed by a vehicle".into(),
        DeathCause::Unknown => "died".into(),
    };
    format!("{} {fate}", state.name(death.victim))
}

/// It is noted once a game: a script that does this at all tends to do it often.
fn note_lifting(server: &Server, kind: ObjectKind, from: Vec3, height: f32) {
    if std::mem::replace(&mut server.this_game.borrow_mut().has_noted_lifting, true) {
        return;
    }
    let kind = kind.name();
    let map = server.map_name();
    let text = format!(
        "the {kind} at {from:.2} was under the ground of the stand-in {map}, which is not the real \
         geometry; it was put on the ground at z = {height:.2}"
    );
    server.emit(Output::Note { text });
}

fn describe_leak(state: &State) -> String {
    let total = state.all_objects().count();
    let scripted = state.all_objects().filter(|object| object.origin == Origin::Script).count();
    format!(
        "the server is out of room for objects, so spawns fail: \
         scripts made {scripted} of the {total} that exist"
    )
}
