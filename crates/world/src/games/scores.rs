//! Where each game type keeps its scores and its score limit.

use sappsim_halo::layout::{ctf, king, navpoint, oddball, player, race, slayer, variant};
use sappsim_halo::variant::GameType;
use sappsim_halo::{Address, MAX_PLAYERS, ObjectId, PlayerId, TICKS_PER_SECOND};

use super::GameTypeState;
use super::oddball::is_juggernaut;
use super::race::MAX_CHECKPOINTS;
use crate::{GameMemory, Player};

const TICKS_PER_MINUTE: i32 = 60 * TICKS_PER_SECOND as i32;

/// Where a player's score is. Some game types have 32 bits for it, and the others 16.
enum ScoreAddress {
    Long(Address),
    Short(Address),
}

impl GameTypeState {
    /// The score as the engine keeps it: in ticks, where the game is timed.
    pub fn score(&self, memory: &GameMemory, of: Player) -> i32 {
        match self.score_address(memory, of) {
            ScoreAddress::Long(address) => memory.read(address),
            ScoreAddress::Short(address) => memory.read::<i16>(address).into(),
        }
    }

    pub fn set_score(&self, memory: &mut GameMemory, of: Player, score: i32) {
        match self.score_address(memory, of) {
            ScoreAddress::Long(address) => memory.write(address, score),
            ScoreAddress::Short(address) => {
                memory.write(address, score.clamp(i16::MIN.into(), i16::MAX.into()) as i16);
            }
        }
        if !memory.has_teams() {
            self.set_team_score(memory, memory.team_number(of), score);
        }
    }

    pub fn team_score(&self, memory: &GameMemory, team: usize) -> i32 {
        memory.read(self.team_score_address(memory, team))
    }

    pub fn set_team_score(&self, memory: &mut GameMemory, team: usize, score: i32) {
        memory.write(self.team_score_address(memory, team), score);
    }

    /// Adds to a player's score and to their team's.
    pub(super) fn add_score(&self, memory: &mut GameMemory, of: Player, points: i32) {
        self.add_own_score(memory, of, points);
        if memory.has_teams() {
            let team = memory.team_number(of);
            self.set_team_score(memory, team, self.team_score(memory, team).saturating_add(points));
        }
    }

    pub(super) fn add_own_score(&self, memory: &mut GameMemory, of: Player, points: i32) {
        self.set_score(memory, of, self.score(memory, of).saturating_add(points));
    }

    /// Whether a timed score is a whole number of seconds, which is when scripts hear of it.
    pub(super) fn is_at_whole_second(&self, memory: &GameMemory, of: Player) -> bool {
        self.score(memory, of) % TICKS_PER_SECOND as i32 == 0
    }

    /// Whether scores are lengths of time.
    pub fn is_timed(&self, memory: &GameMemory) -> bool {
        match self.game_type {
            GameType::King => true,
            GameType::Oddball => !is_juggernaut(memory),
            GameType::Ctf | GameType::Slayer | GameType::Race => false,
        }
    }

    pub fn set_score_limit(&self, memory: &mut GameMemory, limit: i32) {
        let image = memory.image;
        for copy in [image.variant, image.server_variant()] {
            memory.set(copy, variant::SCORE_LIMIT, limit);
        }
        memory.set(image.ctf, ctf::SCORE_LIMIT, limit);
        memory.set(image.oddball, oddball::SCORE_LIMIT, self.winning_score(memory));
    }

    /// Whether a player or a team has reached the score limit.
    pub fn is_score_limit_reached(&self, memory: &GameMemory) -> bool {
        let limit = match self.game_type {
            GameType::Ctf => memory.get(memory.image.ctf, ctf::SCORE_LIMIT),
            GameType::Oddball => memory.get(memory.image.oddball, oddball::SCORE_LIMIT),
            GameType::Slayer | GameType::King | GameType::Race => self.winning_score(memory),
        };
        let best = if memory.has_teams() {
            Some(self.team_score(memory, 0).max(self.team_score(memory, 1)))
        } else {
            memory.players().map(|player| self.score(memory, player)).max()
        };
        limit > 0 && best.is_some_and(|score| score >= limit)
    }

    /// Clears what every game type keeps, apart from each player's own figures.
    pub fn clear_scores(&mut self, memory: &mut GameMemory) {
        let image = memory.image;
        memory.place(image.ctf, ctf::LAYOUT);
        memory.place(image.slayer, slayer::LAYOUT);
        memory.place(image.oddball, oddball::LAYOUT);
        memory.place(image.king, king::LAYOUT);
        memory.place(image.race, race::LAYOUT);
        for index in 0..MAX_CHECKPOINTS as u32 {
            memory.place(image.navpoints + index * navpoint::SIZE, navpoint::LAYOUT);
        }
        memory.set(image.ctf, ctf::FLAGS, [ObjectId::NONE; 2]);
        memory.set(image.oddball, oddball::HOLDERS, [PlayerId::NONE; MAX_PLAYERS]);
        *self = Self { game_type: self.game_type, ..Self::default() };
        self.set_score_limit(memory, memory.score_limit());
    }

    pub fn clear_player_score(&mut self, memory: &mut GameMemory, of: Player) {
        self.set_score(memory, of, 0);
        memory.set(of, player::OBJECTIVE, [0; 3]);
        for figure in [
            player::KILLS,
            player::ASSISTS,
            player::DEATHS,
            player::BETRAYALS,
            player::SUICIDES,
            player::STREAK,
            player::COMBO,
        ] {
            memory.set(of, figure, 0);
        }
        memory.set(memory.image.race, race::PASSED.at(of.slot()), 0);
        self.lap_start_ticks[of.slot()] = memory.ticks();
    }

    /// The score limit in the unit of scores.
    fn winning_score(&self, memory: &GameMemory) -> i32 {
        memory.score_limit().saturating_mul(if self.is_timed(memory) {
            TICKS_PER_MINUTE
        } else {
            1
        })
    }

    fn score_address(&self, memory: &GameMemory, of: Player) -> ScoreAddress {
        let image = memory.image;
        let objective =
            |figure| ScoreAddress::Short(of.address + player::OBJECTIVE.at(figure).offset);
        match self.game_type {
            GameType::Slayer => {
                ScoreAddress::Long(image.slayer + slayer::PLAYER_SCORES.at(of.slot()).offset)
            }
            GameType::Oddball => {
                ScoreAddress::Long(image.oddball + oddball::PLAYER_SCORES.at(of.slot()).offset)
            }
            GameType::Ctf => objective(super::ctf::CAPTURES),
            GameType::King => objective(super::king::HILL_TICKS),
            GameType::Race => objective(super::race::LAPS),
        }
    }

    fn team_score_address(&self, memory: &GameMemory, team: usize) -> Address {
        let image = memory.image;
        match self.game_type {
            GameType::Ctf => image.ctf + ctf::SCORES.at(team).offset,
            GameType::Slayer => image.slayer + slayer::TEAM_SCORES.at(team).offset,
            GameType::Oddball => image.oddball + oddball::TEAM_SCORES.at(team).offset,
            GameType::King => image.king + king::TEAM_SCORES.at(team).offset,
            GameType::Race => image.race + race::TEAM_SCORES.at(team).offset,
        }
    }
}

/// Adds one to one of the three figures whose meaning depends on the game type.
pub(super) fn count_objective(memory: &mut GameMemory, of: Player, figure: usize) {
    memory.update(of, player::OBJECTIVE.at(figure), |count| count.saturating_add(1));
}
