//! What a simulated player can do. `check` and specs both act through this.

mod action;
mod blow;
mod from_spec;
mod roster;

pub use action::{Actor, PlayerAction};
pub use blow::Blow;
pub use roster::Roster;

/// Why an action cannot be done.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Impossible {
    #[error("that player is not on this server")]
    NeverJoined,
    #[error("player {0} has left the server")]
    HasLeft(u8),
    #[error("{0} is dead")]
    IsDead(String),
    #[error("the map has no jpt! tag '{0}'")]
    NoSuchTag(String),
}
