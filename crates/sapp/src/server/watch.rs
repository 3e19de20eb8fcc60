//! What SAPP watches players for, tick by tick.

use std::collections::BTreeSet;

use glam::Vec3;
use sappsim_halo::layout::{object, player, unit};
use sappsim_halo::memory::Field;
use sappsim_halo::{ObjectId, TICKS_PER_SECOND};
use sappsim_world::{Object, PlayerIndex, State};

use super::{Client, Server};
use crate::files::Area;
use crate::{Callback, Moment};

/// These thresholds are ours, since the manual gives none.
const SNAP_DEGREES: f32 = 30.0;
const SNAP_DECAY_PER_SECOND: i32 = 10;
const WARP_DISTANCE: f32 = 1.0;

const SAVED_FIGURES: [Field<i16>; 5] =
    [player::KILLS, player::DEATHS, player::ASSISTS, player::BETRAYALS, player::SUICIDES];

#[derive(Default)]
pub(crate) struct Watch {
    pub aimbot_score: i32,
    pub camp_kills: i32,
    pub warps: u32,
    /// Where `lag` holds the player.
    pub pinned_at: Option<Vec3>,
    protected_until: Moment,
    /// Where the player has stayed, and since when.
    camp: Option<(Vec3, Moment)>,
    last_aim: Option<(ObjectId, Vec3)>,
}

/// What a player who has left gets back if they return to the same game.
pub(crate) struct SavedScore {
    key_hash: String,
    name: String,
    figures: [i16; SAVED_FIGURES.len()],
    score: i32,
    respawn_ticks: i32,
}

impl Server {
    pub(super) fn watch_players(&self) {
        let is_new_second = self.with(|state| state.ticks() % TICKS_PER_SECOND as i32 == 0);
        let has_areas = !self.rows::<Area>().is_empty();
        let settings = self.settings();
        let is_strict = settings.anticamp.0 > 0 || settings.aimbot_ban.0 > 0 || settings.antiglitch;
        drop(settings);
        for index in PlayerIndex::all().filter(|&index| self.is_present(index)) {
            self.watch_quietly(index);
            if is_strict {
                self.watch_camping(index);
                self.watch_aim(index);
                self.watch_bounds(index);
            }
            has_areas.then(|| self.watch_areas(index));
            if is_new_second {
                self.watch_each_second(index);
            }
        }
    }

    fn watch_each_second(&self, index: PlayerIndex) {
        self.client(index, |client| {
            client.watch.aimbot_score = (client.watch.aimbot_score - SNAP_DECAY_PER_SECOND).max(0);
        });
        let (max_idle, max_ping) = (self.settings().afk_kick, self.settings().ping_kick);
        let ping =
            self.with(|state| Some(state.get(state.player(index)?, player::PING))).unwrap_or(0);
        let offence = match () {
            _ if max_idle > 0 && self.idle_seconds(index) >= max_idle => "was kicked for being AFK",
            _ if max_ping > 0 && i64::from(ping) > max_ping.into() => "was kicked for a high ping",
            _ if self.is_alive(index) => return self.raise_for(Callback::Alive, index, &[]),
            _ => return,
        };
        self.punish(index, offence);
        self.kick(index);
    }

    /// What is done for everyone in every tick. It raises nothing.
    fn watch_quietly(&self, index: PlayerIndex) {
        self.client(index, |client| {
            self.with(|state| {
                watch_controls(state, index, client);
                hold_back(state, index, client);
            })
        });
        self.forgive_team_kills(index);
    }

    fn watch_camping(&self, index: PlayerIndex) -> Option<()> {
        let radius = Some(self.settings().anticamp).filter(|it| it.0 > 0)?.1;
        let (position, now) = (self.position(index), self.now());
        self.client(index, |client| {
            let camp = client
                .watch
                .camp
                .filter(|camp| position.is_some_and(|at| camp.0.distance(at) <= radius));
            client.watch.camp = camp.or(position.map(|at| (at, now)));
        })
    }

    pub(super) fn count_camp_kill(&self, killer: PlayerIndex) {
        let (seconds, now) = (self.settings().anticamp.0, self.now());
        let is_camping = self.client(killer, |client| {
            let is_camping =
                seconds > 0 && client.watch.camp.is_some_and(|camp| camp.1.plus(seconds) <= now);
            client.watch.camp_kills += i32::from(is_camping);
            is_camping
        });
        if is_camping == Some(true) {
            self.raise_for(Callback::Camp, killer, &[]);
        }
    }

    /// A snap is a wide turn, in one tick, that ends on an enemy. It scores its degrees.
    fn watch_aim(&self, index: PlayerIndex) -> Option<()> {
        (self.settings().aimbot_ban.0 > 0).then_some(())?;
        let (me, biped) = self.with(|state| state.living(index))?;
        let aim = self.with(|state| state.get(biped, unit::AIM));
        let before =
            self.client(index, |client| client.watch.last_aim.replace((biped.id, aim)))??;
        let degrees = before.1.angle_between(aim).to_degrees();
        (before.0 == biped.id && degrees >= SNAP_DEGREES).then_some(())?;
        self.with(|state| {
            let target = state.controller(state.looked_at(biped)?.object?)?;
            (!state.are_teammates(me, target)).then_some(())
        })?;
        self.count_snap(index, degrees.round() as i32);
        Some(())
    }

    /// A client has turned up `distance` from where the server had them.
    pub(crate) fn count_warp(&self, index: PlayerIndex, distance: f32) -> Option<()> {
        let limit =
            Some(self.settings().antiwarp).filter(|&it| it > 0 && distance >= WARP_DISTANCE)?;
        let warps = self.client(index, |client| {
            client.watch.warps += 1;
            client.watch.warps
        })?;
        (warps >= limit).then(|| {
            self.raise_for(Callback::Warp, index, &[]);
            self.client(index, |client| client.watch.warps = 0);
        })
    }

    fn watch_bounds(&self, index: PlayerIndex) {
        let has_left = |state: &State, biped: Object| {
            let eye = state.position(biped) + Vec3::Z * 0.5;
            state.level.is_outside(eye) || state.level.cast(eye, Vec3::NEG_Z * 10_000.0).is_none()
        };
        if self.settings().antiglitch
            && self.with(|state| state.living(index).is_some_and(|it| has_left(state, it.1)))
        {
            self.kill(index);
        }
    }

    fn watch_areas(&self, index: PlayerIndex) -> Option<()> {
        let (areas, position) = (self.rows::<Area>(), self.position(index)?);
        let now: BTreeSet<_> = self.with(|state| {
            let here =
                areas.iter().filter(|area| area.map.eq_ignore_ascii_case(&state.level.map.name));
            here.filter(|area| area.region.contains(position))
                .map(|area| area.name.clone())
                .collect()
        });
        let before =
            self.client(index, |client| std::mem::replace(&mut client.areas, now.clone()))?;
        for (callback, names) in [
            (Callback::AreaExit, before.difference(&now)),
            (Callback::AreaEnter, now.difference(&before)),
        ] {
            names.for_each(|name| self.raise_for(callback, index, &[("area", name.clone())]));
        }
        Some(())
    }

    pub(super) fn watch_new_life(&self, index: PlayerIndex) {
        let until = self.now().plus(self.settings().spawn_protection);
        self.client(index, |client| {
            (client.watch.protected_until, client.watch.camp, client.watch.pinned_at) =
                (until, None, None);
        });
    }

    pub(super) fn is_protected(&self, index: PlayerIndex) -> bool {
        self.client(index, |client| client.watch.protected_until) > Some(self.now())
    }

    pub(super) fn save_score(&self, index: PlayerIndex) -> Option<()> {
        (self.settings().save_scores || self.settings().save_respawn_time).then_some(())?;
        let saved = self.with(|state| {
            let (leaver, profile) = (state.player(index)?, state.profile(index)?);
            Some(SavedScore {
                key_hash: profile.key_hash.clone(),
                name: profile.name.clone(),
                figures: SAVED_FIGURES.map(|field| state.get(leaver, field)),
                score: state.score(leaver),
                respawn_ticks: state.get(leaver, player::RESPAWN_TICKS),
            })
        })?;
        self.store().this_game.saved_scores.push(saved);
        Some(())
    }

    pub(super) fn restore_score(&self, index: PlayerIndex) -> Option<()> {
        let profile = self.profile(index)?;
        let is_own = |saved: &mut SavedScore| {
            saved.key_hash == profile.key_hash && saved.name == profile.name
        };
        let saved = self.store().this_game.saved_scores.extract_if(.., is_own).last()?;
        let settings = self.settings();
        self.with(|state| {
            let joiner = state.player(index)?;
            if settings.save_scores {
                SAVED_FIGURES
                    .into_iter()
                    .zip(saved.figures)
                    .for_each(|(field, value)| state.set(joiner, field, value));
                state.set_score(joiner, saved.score);
            }
            settings
                .save_respawn_time
                .then(|| state.set(joiner, player::RESPAWN_TICKS, saved.respawn_ticks))
        })
    }
}

#[inline(always)]
fn watch_controls(state: &State, index: PlayerIndex, client: &mut Client) {
    let is_active = state.living(index).is_some_and(|(_, biped)| {
        let (is_pressing, aim) = (state.is_pressing(index), state.get(biped, unit::AIM));
        std::mem::replace(&mut client.last_controls, (is_pressing, aim)) != (false, aim)
            || is_pressing
    });
    client.idle_ticks = if is_active { 0 } else { client.idle_ticks.saturating_add(1) };
}

/// Carries out `lag` and `afk`.
fn hold_back(state: &mut State, index: PlayerIndex, client: &Client) -> Option<()> {
    if client.is_away {
        state.update(state.player(index)?, player::RESPAWN_TICKS, |ticks| ticks.max(2));
    }
    let (position, (_, biped)) = (client.watch.pinned_at?, state.living(index)?);
    state.teleport(biped, position);
    state.set(biped, object::VELOCITY, Vec3::ZERO);
    Some(())
}
