//! Oddball, and its two forms in which a player is "it": reverse tag and juggernaut.

use glam::Vec3;
use sappsim_halo::PlayerId;
use sappsim_halo::layout::{item, object, oddball, oddball_options, tag};
use sappsim_halo::map::marker;
use sappsim_halo::variant::GameType;

use crate::{DeathCause, Engine, Object, Origin, Player, Spawn, State};

const NORMAL: i32 = 0;
const JUGGERNAUT: i32 = 2;

const INVISIBLE: i32 = 1;
const EXTRA_DAMAGE: i32 = 2;
const RESISTANT: i32 = 3;

const CARRIER_SPEEDS: [f32; 3] = [0.75, 1.0, 1.25];
/// A ball that lies this long goes back to a spawn point.
const RESET_TICKS: i32 = 1200;
const BALL_TICKS: usize = 0;
const CARRIERS_KILLED: usize = 1;
const KILLS_AS_CARRIER: usize = 2;

impl Engine<'_> {
    pub(super) fn place_balls(self) {
        let count = self.with(|state| if state.has_real_balls() { state.ball_count() } else { 0 });
        for number in 0..count {
            let spawn = self.with(|state| {
                let tag =
                    state.get(state.global(tag::globals::MULTIPLAYER), tag::multiplayer::BALL).id;
                Spawn::new(tag, state.ball_spawn(number), 0.0, Origin::Objective)
            });
            if let Some(ball) = self.spawn(spawn) {
                self.with(|state| state.progress.balls.push(ball.id));
            }
        }
    }
}

impl State {
    pub(crate) fn is_juggernaut(&self) -> bool {
        self.option(oddball_options::KIND) == JUGGERNAUT
    }

    fn has_real_balls(&self) -> bool {
        self.option(oddball_options::KIND) == NORMAL
    }

    fn ball_count(&self) -> usize {
        self.option(oddball_options::BALL_COUNT).clamp(1, 16) as usize
    }

    pub fn balls(&self) -> impl Iterator<Item = Object> {
        self.progress.balls.iter().filter_map(|&id| self.object(id))
    }

    fn ball_spawn(&mut self, number: usize) -> Vec3 {
        let mut places: Vec<_> = self.markers(marker::BALL).map(|it| it.position).collect();
        if places.is_empty() {
            places = self.spawn_points().collect();
        }
        let is_random = self.option(oddball_options::RANDOM_START);
        let place = if is_random { self.random.usize(..) } else { number };
        places.get(place % places.len().max(1)).copied().unwrap_or_default()
    }

    /// The number of the ball that the player has, or for which they are "it".
    pub(crate) fn ball_of(&self, player: Player) -> Option<usize> {
        self.get(self.image.oddball, oddball::HOLDERS)
            .iter()
            .position(|&holder| holder == player.id)
    }

    pub(crate) fn ball_holder(&self, number: usize) -> Option<Player> {
        self.player_with_id(self.get(self.image.oddball, oddball::HOLDERS.at(number)))
    }

    fn hand_ball(&mut self, number: usize, to: Option<Player>) {
        self.set(
            self.image.oddball,
            oddball::HOLDERS.at(number),
            to.map_or(PlayerId::NONE, |it| it.id),
        );
    }

    pub(super) fn play_oddball(&mut self) -> Vec<Player> {
        let mut scorers = Vec::new();
        for number in 0..self.ball_count() {
            let holder = if self.has_real_balls() {
                self.watch_ball(number)
            } else {
                self.choose_it(number)
            };
            self.hand_ball(number, holder);
            let held = oddball::HELD_TICKS.at(number);
            self.update(self.image.oddball, held, |ticks| {
                if holder.is_some() { ticks.saturating_add(1) } else { 0 }
            });
            if let Some(holder) = holder.filter(|_| !self.is_juggernaut()) {
                self.count_objective(holder, BALL_TICKS);
                scorers.extend(self.add_tick(holder, true).then_some(holder));
            }
        }
        scorers
    }

    /// Returns whoever carries the ball, and resets it if it has lain too long.
    fn watch_ball(&mut self, number: usize) -> Option<Player> {
        let ball = self.object(*self.progress.balls.get(number)?)?;
        if let Some(holder) = self.parent(ball) {
            return self.controller(holder);
        }
        if self.ticks().wrapping_sub(self.get(ball, item::LAST_HELD_TICK)) > RESET_TICKS {
            let home = self.ball_spawn(number);
            self.teleport(ball, home);
            self.set(ball, object::VELOCITY, Vec3::ZERO);
            self.set(ball, item::LAST_HELD_TICK, self.ticks());
        }
        None
    }

    /// Whoever is "it". A vacant juggernaut's place goes by lot; in reverse tag it takes a kill.
    fn choose_it(&mut self, number: usize) -> Option<Player> {
        self.ball_holder(number).or_else(|| {
            let living = self.all_living().map(|(player, _)| player);
            let candidates: Vec<_> =
                living.filter(|&it| self.is_juggernaut() && self.ball_of(it).is_none()).collect();
            self.random.choice(candidates)
        })
    }

    pub(super) fn score_oddball_death(&mut self, victim: Player, cause: DeathCause) -> bool {
        let lost = self.ball_of(victim);
        lost.inspect(|&number| self.hand_ball(number, None));
        let DeathCause::Enemy(killer) = cause else { return false };
        let Some(killer) = self.player(killer) else { return false };
        let is_carrier = self.ball_of(killer).is_some();
        if lost.is_some() {
            self.count_objective(killer, CARRIERS_KILLED);
        }
        if is_carrier {
            self.count_objective(killer, KILLS_AS_CARRIER);
        } else if !self.has_real_balls() && self.living(killer.index).is_some() {
            let vacant = (0..self.ball_count()).find(|&number| self.ball_holder(number).is_none());
            vacant.inspect(|&number| self.hand_ball(number, Some(killer)));
        }
        let scores = self.is_juggernaut() && (is_carrier || lost.is_some());
        if scores {
            self.add_score(killer, 1, true);
        }
        scores
    }

    fn oddball_trait(&self, of: Player) -> Option<i32> {
        (self.game_type == GameType::Oddball).then(|| match self.ball_of(of) {
            Some(_) => self.option(oddball_options::TRAIT_WITH_BALL),
            None => self.option(oddball_options::TRAIT_WITHOUT_BALL),
        })
    }

    pub(crate) fn has_invisible_trait(&self, of: Player) -> bool {
        self.oddball_trait(of) == Some(INVISIBLE)
    }

    pub(crate) fn trait_damage_scale(&self, causer: Option<Player>, victim: Player) -> f32 {
        let dealt = if causer.and_then(|it| self.oddball_trait(it)) == Some(EXTRA_DAMAGE) {
            1.5
        } else {
            1.0
        };
        dealt * if self.oddball_trait(victim) == Some(RESISTANT) { 0.5 } else { 1.0 }
    }

    pub(crate) fn carrier_speed(&self, of: Player) -> f32 {
        let is_carrier = self.game_type == GameType::Oddball && self.ball_of(of).is_some();
        if is_carrier {
            CARRIER_SPEEDS[self.option(oddball_options::CARRIER_SPEED).clamp(0, 2) as usize]
        } else {
            1.0
        }
    }
}
