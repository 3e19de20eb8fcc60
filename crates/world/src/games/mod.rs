//! The five game types: their scores, their objects and their rules.

mod ctf;
mod king;
mod oddball;
mod race;
mod slayer;

use sappsim_halo::layout::{self, player, variant};
use sappsim_halo::variant::GameType;
use sappsim_halo::{Address, MAX_PLAYERS, ObjectId, TICKS_PER_SECOND};

use crate::{DeathCause, Engine, Event, Object, Player, PlayerIndex, State};

const TICKS_PER_MINUTE: i32 = 60 * TICKS_PER_SECOND as i32;

/// What the game types keep that the real engine has nowhere that we know of.
#[derive(Default)]
pub(crate) struct Progress {
    balls: Vec<ObjectId>,
    hill: usize,
    rally_checkpoint: usize,
    lap_started: [i32; MAX_PLAYERS],
}

impl Engine<'_> {
    pub(crate) fn set_up_objective(self) {
        match self.with(|state| state.game_type) {
            GameType::Ctf => self.place_flags(),
            GameType::Oddball => self.place_balls(),
            GameType::King => self.with(|state| state.move_hill(0)),
            GameType::Race => self.with(State::lay_course),
            GameType::Slayer => {}
        }
    }

    pub(crate) fn play_objective(self) {
        if self.with(|state| state.scripted.is_some()) {
            return;
        }
        let scorers = match self.with(|state| state.game_type) {
            GameType::Ctf => self.play_ctf(),
            GameType::Oddball => self.with(State::play_oddball),
            GameType::King => self.with(State::play_king),
            GameType::Race => self.with(State::play_race),
            GameType::Slayer => self.with(State::play_slayer),
        };
        for scorer in scorers {
            if self.with(|state| state.player(scorer.index)) == Some(scorer) {
                self.tell(Event::Scored(scorer.index));
            }
        }
    }

    /// A player has walked into a flag or a ball.
    pub(crate) fn touch_objective(self, index: PlayerIndex, touched: Object) -> Option<()> {
        let takes = self.with(|state| {
            let (toucher, biped) = state.living(index)?;
            let has_free_hands =
                !state.held_weapon(biped).is_some_and(|held| state.must_be_readied(held));
            Some(match state.game_type {
                GameType::Ctf => state.touch_flag(toucher, touched, has_free_hands),
                _ => has_free_hands,
            })
        });
        takes?.then(|| self.take_weapon(index, touched.id))?
    }
}

impl State {
    /// The score as the engine keeps it: in ticks, where the game is timed.
    pub fn score(&self, of: Player) -> i32 {
        match self.game_type {
            GameType::Slayer => {
                self.get(self.image.slayer, layout::slayer::PLAYER_SCORES.at(of.slot()))
            }
            GameType::Oddball => {
                self.get(self.image.oddball, layout::oddball::PLAYER_SCORES.at(of.slot()))
            }
            other => self.get(of, player::OBJECTIVE.at(objective_score(other))).into(),
        }
    }

    pub fn set_score(&mut self, of: Player, score: i32) {
        match self.game_type {
            GameType::Slayer => {
                self.set(self.image.slayer, layout::slayer::PLAYER_SCORES.at(of.slot()), score)
            }
            GameType::Oddball => {
                self.set(self.image.oddball, layout::oddball::PLAYER_SCORES.at(of.slot()), score)
            }
            other => {
                let score = score.clamp(i16::MIN.into(), i16::MAX.into()) as i16;
                self.set(of, player::OBJECTIVE.at(objective_score(other)), score);
            }
        }
        if !self.has_teams() {
            self.set_team_score(self.team_number(of), score);
        }
    }

    fn team_score_address(&self, team: usize) -> Address {
        let image = self.image;
        match self.game_type {
            GameType::Ctf => image.ctf + layout::ctf::SCORES.at(team).offset,
            GameType::Slayer => image.slayer + layout::slayer::TEAM_SCORES.at(team).offset,
            GameType::Oddball => image.oddball + layout::oddball::TEAM_SCORES.at(team).offset,
            GameType::King => image.king + layout::king::TEAM_SCORES.at(team).offset,
            GameType::Race => image.race + layout::race::TEAM_SCORES.at(team).offset,
        }
    }

    pub fn team_score(&self, team: usize) -> i32 {
        self.memory.read(self.team_score_address(team))
    }

    pub fn set_team_score(&mut self, team: usize, score: i32) {
        self.memory.write(self.team_score_address(team), score);
    }

    /// Adds to a player's score, and to their team's unless a teammate has just done so.
    fn add_score(&mut self, of: Player, points: i32, counts_for_team: bool) {
        self.set_score(of, self.score(of).saturating_add(points));
        if self.has_teams() && counts_for_team {
            let team = self.team_number(of);
            self.set_team_score(team, self.team_score(team).saturating_add(points));
        }
    }

    /// Adds a tick to a timed score. Says whether that completes a second.
    fn add_tick(&mut self, of: Player, counts_for_team: bool) -> bool {
        self.add_score(of, 1, counts_for_team);
        self.score(of) % TICKS_PER_SECOND as i32 == 0
    }

    /// The score that wins, in the variant's unit: minutes, where the game is timed.
    pub fn score_limit(&self) -> i32 {
        self.rule(variant::SCORE_LIMIT)
    }

    pub fn set_score_limit(&mut self, limit: i32) {
        for copy in [self.image.variant, self.image.server_variant()] {
            self.set(copy, variant::SCORE_LIMIT, limit);
        }
        self.set(self.image.ctf, layout::ctf::SCORE_LIMIT, limit);
        self.set(self.image.oddball, layout::oddball::SCORE_LIMIT, self.scaled_limit());
    }

    /// Whether scores are lengths of time.
    pub fn is_timed(&self) -> bool {
        self.game_type == GameType::King
            || (self.game_type == GameType::Oddball && !self.is_juggernaut())
    }

    fn scaled_limit(&self) -> i32 {
        self.score_limit().saturating_mul(if self.is_timed() { TICKS_PER_MINUTE } else { 1 })
    }

    /// Whether a player or a team has reached the score limit.
    pub fn is_score_limit_reached(&self) -> bool {
        let limit = match self.game_type {
            GameType::Ctf => self.get(self.image.ctf, layout::ctf::SCORE_LIMIT),
            GameType::Oddball => self.get(self.image.oddball, layout::oddball::SCORE_LIMIT),
            _ => self.scaled_limit(),
        };
        let best = match self.has_teams() {
            true => Some(self.team_score(0).max(self.team_score(1))),
            false => self.players().map(|player| self.score(player)).max(),
        };
        limit > 0 && best.is_some_and(|score| score >= limit)
    }

    pub(crate) fn has_winner(&self) -> bool {
        self.scripted.is_none() && (self.is_score_limit_reached() || self.has_one_side_left())
    }

    /// Whether all who have lives left are on one side.
    pub fn has_one_side_left(&self) -> bool {
        if self.rule(variant::LIVES) <= 0 {
            return false;
        }
        let mut sides =
            self.players().filter(|&it| !self.is_out_of_lives(it)).map(|it| self.team_number(it));
        let is_anyone_out = self.players().any(|player| self.is_out_of_lives(player));
        is_anyone_out && sides.next().is_none_or(|first| sides.all(|side| side == first))
    }

    /// Applies the game type's scoring to a death. Says whether the killer has scored.
    pub(crate) fn score_death(&mut self, victim: Player, cause: DeathCause) -> bool {
        match self.game_type {
            _ if self.scripted.is_some() => false,
            GameType::Slayer => self.score_slayer_death(victim, cause),
            GameType::Oddball => self.score_oddball_death(victim, cause),
            _ => false,
        }
    }

    pub(crate) fn clear_scores(&mut self) {
        let (memory, image) = (&mut self.memory, self.image);
        memory.place(image.ctf, layout::ctf::LAYOUT);
        memory.place(image.slayer, layout::slayer::LAYOUT);
        memory.place(image.oddball, layout::oddball::LAYOUT);
        memory.place(image.king, layout::king::LAYOUT);
        memory.place(image.race, layout::race::LAYOUT);
        for index in 0..race::MAX_CHECKPOINTS as u32 {
            memory
                .place(image.navpoints + index * layout::navpoint::SIZE, layout::navpoint::LAYOUT);
        }
        memory.set(image.ctf, layout::ctf::FLAGS, [ObjectId::NONE; 2]);
        memory.set(image.oddball, layout::oddball::HOLDERS, [sappsim_halo::PlayerId::NONE; 16]);
        self.progress = Progress::default();
        self.set_score_limit(self.score_limit());
    }

    pub(crate) fn clear_player_score(&mut self, of: Player) {
        self.set_score(of, 0);
        self.set(of, player::OBJECTIVE, [0; 3]);
        for figure in [
            player::KILLS,
            player::ASSISTS,
            player::DEATHS,
            player::BETRAYALS,
            player::SUICIDES,
            player::STREAK,
            player::COMBO,
        ] {
            self.set(of, figure, 0);
        }
        self.set(self.image.race, layout::race::PASSED.at(of.slot()), 0);
        self.progress.lap_started[of.slot()] = self.ticks();
    }

    fn count_objective(&mut self, of: Player, figure: usize) {
        self.update(of, player::OBJECTIVE.at(figure), |count| count.saturating_add(1));
    }
}

/// Which of a player's objective figures is their score.
fn objective_score(game_type: GameType) -> usize {
    match game_type {
        GameType::Ctf => 2,
        GameType::Race => 1,
        _ => 0,
    }
}
