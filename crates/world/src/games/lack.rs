//! What a map needs before a game type can be played on it.

use sappsim_halo::map::marker;
use sappsim_halo::variant::GameType;

use super::race;
use crate::{GameMemory, Team};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lack {
    Spawns,
    Flag(Team),
    Hills,
    Checkpoints,
}

impl Lack {
    pub(crate) fn find(memory: &GameMemory, game_type: GameType) -> Option<Self> {
        if memory.spawn_points().next().is_none() {
            return Some(Self::Spawns);
        }
        let has_none = |kind| memory.markers(kind).next().is_none();
        match game_type {
            GameType::Ctf => {
                let stands = || memory.markers(marker::CTF_FLAG);
                let lacks_stand = |&team: &Team| stands().all(|it| it.usage != team as i16);
                Team::BOTH.into_iter().find(lacks_stand).map(Self::Flag)
            }
            GameType::King if has_none(marker::HILL_CORNER) => Some(Self::Hills),
            GameType::Race if race::checkpoints(memory).next().is_none() => Some(Self::Checkpoints),
            _ => None,
        }
    }
}
