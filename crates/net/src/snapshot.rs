//! A copy of what outsiders may ask about.

use sappsim_halo::layout::{network_player, player, server, server_tail, variant};
use sappsim_halo::variant::GameType;
use sappsim_sapp::{Admission, Listing, Server};
use sappsim_world::{Player, State};

use crate::flags;

pub(crate) struct Snapshot {
    pub name: String,
    pub max_players: u8,
    pub listing: Listing,
    pub admission: Admission,
    pub game: Option<Game>,
}

pub(crate) struct Game {
    pub map: String,
    pub kind: GameType,
    pub variant: String,
    pub has_teams: bool,
    pub is_classic: bool,
    /// Scores count ticks.
    pub is_timed: bool,
    pub score_limit: i32,
    pub team_scores: [i32; 2],
    pub player_flags: [u32; 2],
    pub game_flags: u32,
    pub players: Vec<Participant>,
}

#[derive(Clone, Default)]
pub(crate) struct Participant {
    pub index: u8,
    pub name: String,
    /// 0 red, 1 blue.
    pub team: u8,
    pub color: i16,
    pub ping: i32,
    pub score: i32,
    pub kills: i16,
    pub deaths: i16,
    pub assists: i16,
    pub betrayals: i16,
    pub suicides: i16,
    /// Where the player is, or was last alive.
    pub position: [f32; 3],
}

impl Snapshot {
    pub fn of(server: &Server) -> Self {
        let listing = server.listing();
        let admission = server.admission();
        server.with(|state| Self {
            name: state.get(state.image.server, server::NAME).0,
            max_players: state.get(state.image.server_tail(), server_tail::MAX_PLAYERS),
            listing,
            admission,
            game: Game::of(state),
        })
    }

    pub fn players(&self) -> &[Participant] {
        self.game.as_ref().map_or(&[], |game| &game.players)
    }
}

impl Game {
    fn of(state: &State) -> Option<Self> {
        let kind = state.game_type()?;
        let mut players: Vec<_> = state.players().map(|it| Participant::of(state, it)).collect();
        players.sort_by_key(|it| it.index);
        Some(Self {
            map: state.level.map.name.clone(),
            kind,
            variant: state.rule(variant::NAME).0,
            has_teams: state.has_teams(),
            is_classic: state.rule_flag(variant::CLASSIC),
            is_timed: state.is_timed(),
            score_limit: state.score_limit(),
            team_scores: [0, 1].map(|team| state.team_score(team)),
            player_flags: [flags::of_players(state), flags::of_vehicles(state)],
            game_flags: flags::of_game(state, kind),
            players,
        })
    }
}

impl Participant {
    fn of(state: &State, it: Player) -> Self {
        let position =
            state.biped(it).map_or(state.get(it, player::POSITION), |biped| state.position(biped));
        Self {
            index: it.index.number(),
            name: state.name(it.index),
            team: state.team(it.index) as u8,
            color: state.get(it, player::NETWORK.then(network_player::COLOR)),
            ping: state.get(it, player::PING),
            score: state.score(it),
            kills: state.get(it, player::KILLS),
            deaths: state.get(it, player::DEATHS),
            assists: state.get(it, player::ASSISTS),
            betrayals: state.get(it, player::BETRAYALS),
            suicides: state.get(it, player::SUICIDES),
            position: position.into(),
        }
    }
}
