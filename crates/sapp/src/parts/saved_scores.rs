//! What a player who has left gets back if they return to the same game.

use sappsim_halo::layout::player;
use sappsim_halo::memory::Field;
use sappsim_world::{Player, PlayerIndex, State};

const FIGURES: [Field<i16>; 5] =
    [player::KILLS, player::DEATHS, player::ASSISTS, player::BETRAYALS, player::SUICIDES];

#[derive(Default)]
pub struct SavedScores(Vec<SavedScore>);

pub struct SavedScore {
    key_hash: String,
    name: String,
    figures: [i16; FIGURES.len()],
    score: i32,
    respawn_ticks: i32,
}

impl SavedScores {
    pub fn save(&mut self, state: &State, index: PlayerIndex) {
        let Some((leaver, profile)) = state.player(index).zip(state.profile(index)) else { return };
        self.0.push(SavedScore {
            key_hash: profile.key_hash.clone(),
            name: profile.name.clone(),
            figures: FIGURES.map(|field| state.get(leaver, field)),
            score: state.score(leaver),
            respawn_ticks: state.get(leaver, player::RESPAWN_TICKS),
        });
    }

    /// Takes out what was last saved under this client's key and name.
    pub fn take(&mut self, state: &State, index: PlayerIndex) -> Option<SavedScore> {
        let profile = state.profile(index)?;
        let is_own = |saved: &mut SavedScore| {
            saved.key_hash == profile.key_hash && saved.name == profile.name
        };
        self.0.extract_if(.., is_own).last()
    }
}

impl SavedScore {
    pub fn restore_score(&self, state: &mut State, joiner: Player) {
        for (field, value) in FIGURES.into_iter().zip(self.figures) {
            state.set(joiner, field, value);
        }
        state.set_score(joiner, self.score);
    }

    pub fn restore_respawn_time(&self, state: &mut State, joiner: Player) {
        state.set(joiner, player::RESPAWN_TICKS, self.respawn_ticks);
    }
}
