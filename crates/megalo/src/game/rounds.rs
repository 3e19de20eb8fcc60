//! Matches, rounds and scores.

use sappsim_halo::TICKS_PER_SECOND;
use sappsim_halo::layout::variant;

use super::players::{Party, slots_in};
use super::variables::Timer;
use super::{Notice, Run};
use crate::program::{Event, NEUTRAL_TEAM, Scope, Value};
use crate::settings::{GAME_SETTINGS, setting_named};

#[derive(Default)]
pub struct Standing {
    pub has_teams: bool,
    pub settings: [i32; GAME_SETTINGS.len()],
    /// From 0.
    pub round: i32,
    pub is_pregame: bool,
    is_round_ending: bool,
}

impl Standing {
    pub fn set(&mut self, name: &str, value: i32) {
        if let Some(place) = setting_named(name) {
            self.settings[place] = value;
        }
    }
}

impl Run<'_> {
    pub(super) fn start_match(&mut self) {
        let has_teams = self.engine.with(|state| state.has_teams());
        let settings = GAME_SETTINGS.map(|(name, usual)| {
            self.script.settings.given(name).or(self.assumed.setting(name)).unwrap_or(usual).into()
        });
        self.standing = Standing { has_teams, settings, ..Standing::default() };
        self.standing.set("teams_enabled", has_teams.into());
        (self.players, self.teams) = Default::default();
        self.engine.with(|state| {
            let rules = state.image.variant;
            for (field, name) in [
                (variant::RESPAWN_TIME, "respawn_time"),
                (variant::RESPAWN_GROWTH, "respawn_growth"),
                (variant::SUICIDE_PENALTY, "suicide_penalty"),
                (variant::BETRAYAL_PENALTY, "betrayal_penalty"),
            ] {
                state.set(rules, field, self.setting(name) * TICKS_PER_SECOND as i32);
            }
            state.set(rules, variant::LIVES, self.setting("lives_per_round"));
            state.set(rules, variant::FRIENDLY_FIRE, (self.setting("friendly_fire") != 0).into());
            state.set(rules, variant::TIME_LIMIT, 0);
        });
        self.start_round();
    }

    /// Only stats and rounds won are carried over.
    fn start_round(&mut self) {
        self.forget_objects();
        self.deaths.clear();
        self.engine.with(|state| state.scripted = Some(Box::default()));
        self.prepare_variables();
        let game = &mut *self.game;
        let blank = |scope: Scope| game.blank[scope as usize].clone();
        game.globals = blank(Scope::Global);
        game.temporaries = blank(Scope::Temporary);
        game.widgets = Default::default();
        game.players.iter_mut().for_each(|player| player.start_round(blank(Scope::Player)));
        for team in &mut game.teams {
            *team = Party {
                variables: blank(Scope::Team),
                stats: team.stats,
                rounds_won: team.rounds_won,
                ..Party::default()
            };
        }
        let seconds = [
            self.setting("round_time_limit").saturating_mul(60),
            self.setting("sudden_death_time"),
            self.setting("grace_period"),
        ];
        self.game_timers = seconds.map(|seconds| Timer::starting_at(Value::Number(seconds.max(0))));
        self.game_timers[0].set_rate(-100);

        self.follow_players();
        if self.standing.round == 0 {
            self.standing.is_pregame = true;
            self.raise(Event::Pregame);
            self.standing.is_pregame = false;
        }
        self.follow_objects();
        self.furnish_map();
        self.raise(Event::Init);
        self.raise(Event::LocalInit);
    }

    pub(crate) fn end_round_after_pass(&mut self) {
        self.standing.is_round_ending = true;
    }

    /// The teams, or else the players who are present.
    fn contenders(&self) -> Vec<Value> {
        if self.standing.has_teams {
            vec![Value::Team(0), Value::Team(1)]
        } else {
            self.present_players().collect()
        }
    }

    pub(super) fn present_players(&self) -> impl Iterator<Item = Value> + use<> {
        slots_in(self.present()).map(Value::Player)
    }

    /// A team's `score` is its own. On the scoreboard, its players' points count too.
    pub(super) fn points(&self, contender: Value) -> i32 {
        let Some(team) = contender.team().map(|team| &self.teams[usize::from(team)]) else {
            return contender
                .player()
                .map_or(0, |slot| self.players[usize::from(slot)].party.score.into());
        };
        let members = self.members(contender);
        let earned = (0..)
            .zip(&self.players)
            .filter(|(slot, _)| members >> slot & 1 == 1)
            .map(|(_, it)| i32::from(it.party.score));
        i32::from(team.score) + team.banked + earned.sum::<i32>()
    }

    /// From 1. Those who tie share a place.
    pub(crate) fn rank(&self, contender: Value) -> Option<usize> {
        let rivals: Vec<_> = match contender {
            Value::Player(_) => self.present_players().collect(),
            Value::Team(_) => {
                (0..NEUTRAL_TEAM).filter(|&team| self.is_in_match(team)).map(Value::Team).collect()
            }
            _ => return None,
        };
        Some(
            1 + rivals
                .into_iter()
                .filter(|&rival| self.points(rival) > self.points(contender))
                .count(),
        )
    }

    /// So that `$score` and the replay show them.
    pub(super) fn publish_scores(&self) {
        for player in self.present_players() {
            self.on_player(player, |state, it| {
                state.set_score(it, self.points(player));
                Some(())
            });
        }
        for team in (0..2).filter(|_| self.standing.has_teams) {
            self.engine
                .with(|state| state.set_team_score(team.into(), self.points(Value::Team(team))));
        }
    }

    /// Ends the round if it is due. Says whether it has.
    pub(super) fn judge_round(&mut self) -> bool {
        let contenders = self.contenders();
        let goal = self.setting("score_to_win");
        let best = contenders.iter().map(|&it| self.points(it)).max();
        let is_won = goal > 0 && best >= Some(goal);
        if !(std::mem::take(&mut self.standing.is_round_ending)
            || is_won
            || self.engine.with(|state| state.has_one_side_left()))
        {
            return false;
        }
        self.publish_scores();
        let leaders: Vec<_> =
            contenders.into_iter().filter(|&it| Some(self.points(it)) == best).collect();
        let mut outcome = "nobody wins".to_owned();
        let mut wins = 0;
        if let [winner] = leaders[..] {
            outcome = format!("{} wins with {}", self.describe(winner), self.points(winner));
            wins = self.party(winner).map_or(0, |party| {
                party.rounds_won += 1;
                party.rounds_won
            });
        }
        let played = self.standing.round.saturating_add(1);
        self.notify(Notice::Announcement(format!("Round {played} is over: {outcome}")));
        if [(played, "round_limit"), (wins, "rounds_to_win")]
            .iter()
            .any(|&(count, limit)| (1..=count).contains(&self.setting(limit)))
        {
            self.engine.end_game();
        } else {
            self.standing.round = played;
            self.engine.reset_map();
            self.start_round();
        }
        true
    }

    fn describe(&self, contender: Value) -> String {
        match contender.player() {
            Some(slot) => self.name_of(slot),
            None => {
                format!("the {} team", if contender == Value::Team(0) { "red" } else { "blue" })
            }
        }
    }
}
