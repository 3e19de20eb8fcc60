//! What SAPP watches each player for, in every tick of a game.

use std::collections::BTreeSet;

use glam::Vec3;
use sappsim_halo::TICKS_PER_SECOND;
use sappsim_halo::layout::{object, player, unit};
use sappsim_world::{PlayerIndex, State};

use super::Server;
use crate::Callback;
use crate::files::Area;
use crate::parts::activity::Controls;
use crate::parts::admins::NOT_ADMIN;
use crate::parts::clients::Client;
use crate::parts::discipline::has_left_map;
use crate::parts::team_kills::TeamKillPoints;

/// `afk` keeps the respawn timer here, one tick short of running out.
const AWAY_RESPAWN_TICKS: i32 = 2;

pub(super) fn watch_players(server: &Server) {
    let is_new_second = server.with(|state| state.ticks() % TICKS_PER_SECOND as i32 == 0);
    let has_areas = !server.rows::<Area>().is_empty();
    let watches_conduct = {
        let settings = server.settings();
        settings.anticamp.0 > 0 || settings.aimbot_ban.score > 0 || settings.antiglitch
    };
    for index in PlayerIndex::all().filter(|&index| server.is_present(index)) {
        server.client(index, |client| {
            server.with(|state| {
                client.activity.follow(controls_of(state, index));
                hold_back(state, index, client);
                forgive_team_kills(state, index, server);
            })
        });
        if watches_conduct {
            watch_camping(server, index);
            watch_aim(server, index);
            watch_bounds(server, index);
        }
        if has_areas {
            watch_areas(server, index);
        }
        if is_new_second {
            watch_each_second(server, index);
        }
    }
}

#[inline(always)]
fn controls_of(state: &State, index: PlayerIndex) -> Option<Controls> {
    let (_, biped) = state.living(index)?;
    Some(Controls { is_pressing: state.is_pressing(index), aim: state.get(biped, unit::AIM) })
}

/// Carries out `afk` and `lag`.
fn hold_back(state: &mut State, index: PlayerIndex, client: &Client) {
    if client.is_away
        && let Some(away) = state.player(index)
    {
        state.update(away, player::RESPAWN_TICKS, |ticks| ticks.max(AWAY_RESPAWN_TICKS));
    }
    if let Some(position) = client.pinned_at
        && let Some((_, biped)) = state.living(index)
    {
        state.teleport(biped, position);
        state.set(biped, object::VELOCITY, Vec3::ZERO);
    }
}

fn forgive_team_kills(state: &mut State, index: PlayerIndex, server: &Server) {
    if let Some(traitor) = state.player(index)
        && TeamKillPoints::has_any(state, traitor)
    {
        let mut points = TeamKillPoints::load(state, traitor);
        points.pass_tick(&server.engine_settings.borrow().team_kill_rules());
        points.store(state, traitor);
    }
}

fn watch_camping(server: &Server, index: PlayerIndex) {
    let setting = server.settings().anticamp;
    if setting.0 == 0 {
        return;
    }
    let radius = setting.1;
    let position = server.position(index);
    server.client(index, |client| client.conduct.follow_position(position, radius, server.now()));
}

/// A snap is a wide turn, in one tick, that ends on an enemy. It scores its degrees.
fn watch_aim(server: &Server, index: PlayerIndex) {
    if server.settings().aimbot_ban.score == 0 {
        return;
    }
    let Some((aimer, biped)) = server.with(|state| state.living(index)) else { return };
    let aim = server.with(|state| state.get(biped, unit::AIM));
    let turn = server.client(index, |client| client.conduct.follow_aim(biped.id, aim));
    let Some(degrees) = turn.flatten() else { return };
    let target = server.with(|state| state.controller(state.looked_at(biped)?.object?));
    if target.is_some_and(|target| !server.with(|state| state.are_teammates(aimer, target))) {
        server.count_snap(index, degrees);
    }
}

fn watch_bounds(server: &Server, index: PlayerIndex) {
    if !server.settings().antiglitch {
        return;
    }
    if server.with(|state| state.living(index).is_some_and(|(_, biped)| has_left_map(state, biped)))
    {
        server.kill(index);
    }
}

fn watch_areas(server: &Server, index: PlayerIndex) {
    let Some(position) = server.position(index) else { return };
    let areas = server.rows::<Area>();
    let now: BTreeSet<_> = server.with(|state| {
        let around = areas.iter().filter(|area| area.contains(&state.level.map.name, position));
        around.map(|area| area.name.clone()).collect()
    });
    let before = server.client(index, |client| std::mem::replace(&mut client.areas, now.clone()));
    let Some(before) = before else { return };
    for name in before.difference(&now) {
        server.raise_for(Callback::AreaExit, index, &[("area", name.clone())]);
    }
    for name in now.difference(&before) {
        server.raise_for(Callback::AreaEnter, index, &[("area", name.clone())]);
    }
}

fn watch_each_second(server: &Server, index: PlayerIndex) {
    server.client(index, |client| client.conduct.pass_second());
    let max_idle = server.settings().afk_kick;
    let max_ping = i64::from(server.settings().ping_kick);
    let ping = server.with(|state| state.player(index).map_or(0, |it| state.get(it, player::PING)));
    let is_high = max_ping > 0 && i64::from(ping) > max_ping;
    let has_lagged =
        server.client(index, |client| client.conduct.follow_ping(is_high)) == Some(true);
    let may_be_kicked = || server.level(index) == NOT_ADMIN;
    if max_idle > 0 && server.idle_seconds(index) >= max_idle && may_be_kicked() {
        server.announce_penalty(index, "was kicked for being AFK.");
        server.kick(index);
    } else if has_lagged && may_be_kicked() {
        server.announce_penalty(index, &format!("was kicked for high ping ({ping} ms)"));
        server.kick(index);
    } else if server.is_alive(index) {
        server.raise_for(Callback::Alive, index, &[]);
    }
}
