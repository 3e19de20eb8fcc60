//! Turns the world's events and proposals into SAPP's callbacks.

use sappsim_halo::image::Site;
use sappsim_halo::variant::GameType;
use sappsim_halo::{ObjectId, ObjectKind, TagId};
use sappsim_world::{
    BodyPart, Damage, Death, DeathCause, Event, Origin, PlayerIndex, Referee, Spawn,
};

use super::Server;
use crate::{Argument, Callback, Guess, Kind, Output};

impl Referee for Server {
    fn tell(&self, event: Event) {
        match event {
            Event::GameEnded => self.tell_of_game_end(),
            Event::ReportFinished => self.follow_report(),
            Event::MapReset => _ = self.raise(Callback::MapReset, &[]),
            Event::Spawning(player) => {
                self.watch_new_life(player);
                self.raise_for(Callback::Prespawn, player, &[]);
            }
            Event::Spawned(player) => self.raise_for(Callback::Spawn, player, &[]),
            Event::Died(death) => self.tell_of_death(&death),
            Event::Scored(player) => {
                let is_capture = self.with(|state| state.game_type()) == Some(GameType::Ctf);
                self.store().tally.captures += u64::from(is_capture);
                if !self.with(|state| state.is_timed())
                    || self.guesses.holds(Guess::ScoreInTimedGames)
                {
                    self.raise_for(Callback::Score, player, &[]);
                }
            }
            Event::SwitchedTeam(player) => self.raise_for(Callback::TeamSwitch, player, &[]),
            Event::EnteredVehicle { player, seat } => {
                self.raise_for(Callback::VehicleEnter, player, &[("seat", seat.to_string())]);
            }
            Event::LeavingVehicle(player) => self.raise_for(Callback::VehicleExit, player, &[]),
            Event::TookWeapon { player, slot } => self.tell_of_pickup(player, slot, 1),
            Event::TookGrenade { player, kind } => self.tell_of_pickup(player, kind, 2),
            Event::DroppedWeapon { player, slot } => {
                self.raise_for(Callback::WeaponDrop, player, &[("index", (slot + 1).to_string())]);
            }
            Event::Stuck { thrower, victim, projectile, biped, part } => {
                // The nodes of the head, the spine and a thigh.
                let node = [12u32, 3, 1][part as usize];
                self.raise(
                    Callback::Stick,
                    &[
                        thrower.into(),
                        victim.into(),
                        projectile.0.into(),
                        biped.0.into(),
                        node.into(),
                    ],
                );
            }
            Event::Announced(sound) => self.announce(format!("The announcer plays sound {sound}")),
            Event::Lifted { kind, from, to } => self.note_lifting(kind, from, to.z),
            Event::OutOfObjects => self.report(Kind::ObjectLeak, self.describe_leak()),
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
        (!verdict.is_blocked)
            .then(|| verdict.replacement.map_or(spawn.tag, |tag| TagId(tag as i64 as u32)))
    }

    fn judge_damage(&self, victim: PlayerIndex, damage: &Damage) -> Option<f32> {
        if self.is_protected(victim) {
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
        (!verdict.is_blocked)
            .then(|| verdict.replacement.map_or(damage.amount, |amount| amount as f32))
    }

    fn may_use(&self, player: PlayerIndex, tag: TagId, kind: ObjectKind) -> bool {
        let team = self.with(|state| state.team(player));
        !self.store().this_game.forbidden[team as usize].includes(tag, kind)
            && self.client(player, |client| client.forbidden.includes(tag, kind)) != Some(true)
    }
}

impl Server {
    fn tell_of_pickup(&self, player: PlayerIndex, slot: usize, kind: u8) {
        self.raise_for(
            Callback::WeaponPickup,
            player,
            &[("index", (slot + 1).to_string()), ("type", kind.to_string())],
        );
    }

    fn tell_of_death(&self, death: &Death) {
        let victim = death.victim;
        let killed = vec![("killed", victim.number().to_string())];
        let (killer, mut callbacks) = match death.cause {
            DeathCause::Enemy(killer) => {
                (killer.number().into(), vec![(Callback::Kill, killer, killed)])
            }
            DeathCause::Teammate(traitor) => {
                (traitor.number().into(), vec![(Callback::Betray, traitor, killed)])
            }
            DeathCause::Suicide => {
                (victim.number().into(), vec![(Callback::Suicide, victim, vec![])])
            }
            DeathCause::Vehicle => (0, vec![]),
            DeathCause::Unknown => (-1i32, vec![]),
        };
        callbacks.extend(death.assists.iter().map(|&helper| (Callback::Assist, helper, vec![])));
        if let (DeathCause::Enemy(killer), true) = (death.cause, death.killer_scored) {
            callbacks.push((Callback::Score, killer, vec![]));
        }
        let is_last = callbacks.is_empty() || self.guesses.holds(Guess::DieComesLast);
        let die = (Callback::Die, victim, vec![("killer", killer.to_string())]);
        callbacks.insert(if is_last { callbacks.len() } else { 0 }, die);

        self.announce_death(death);
        for (callback, player, variables) in callbacks {
            // An earlier callback may have kicked them.
            if self.is_present(player) {
                self.raise_for(callback, player, &variables);
            }
        }
        match death.cause {
            DeathCause::Enemy(killer) => {
                self.store().tally.kills += 1;
                self.count_camp_kill(killer);
            }
            DeathCause::Teammate(traitor) => {
                self.store().tally.betrayals += 1;
                self.count_team_kill(traitor);
            }
            DeathCause::Suicide => self.store().tally.suicides += 1,
            DeathCause::Vehicle | DeathCause::Unknown => {}
        }
    }

    fn announce_death(&self, death: &Death) {
        if self.with(|state| state.image.is_patched(&state.memory, Site::DeathMessages)) {
            return;
        }
        let fate = match death.cause {
            DeathCause::Enemy(killer) => format!("was killed by {}", self.name(killer)),
            DeathCause::Teammate(traitor) => format!("was betrayed by {}", self.name(traitor)),
            DeathCause::Suicide => "committed suicide".into(),
            DeathCause::Vehicle => "was killed by a vehicle".into(),
            DeathCause::Unknown => "died".into(),
        };
        self.announce(format!("{} {fate}", self.name(death.victim)));
    }

    /// Once a game: a script that does this at all tends to do it often.
    fn note_lifting(&self, kind: ObjectKind, from: glam::Vec3, height: f32) {
        if !std::mem::replace(&mut self.store().this_game.has_noted_lifting, true) {
            let (kind, map) = (kind.name(), self.with(|state| state.level.map.name.clone()));
            let text = format!(
                "the {kind} at {from:.2} was under the ground of the stand-in {map}, which is not the real \
                 geometry; it was put on the ground at z = {height:.2}"
            );
            self.emit(Output::Note { text });
        }
    }

    fn describe_leak(&self) -> String {
        self.with(|state| {
            let total = state.all_objects().count();
            let scripted = state.all_objects().filter(|object| object.origin == Origin::Script).count();
            format!("the server is out of room for objects, so spawns fail: scripts made {scripted} of the {total} that exist")
        })
    }
}
