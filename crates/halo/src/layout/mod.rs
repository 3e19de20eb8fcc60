//! Struct layouts of the 1.10 dedicated server. A member is listed only if it is simulated.

pub mod cache;
mod game;
mod objects;
mod players;
pub mod tag;

pub use game::*;
pub use objects::*;
pub use players::*;

/// What the modules made by `layout!` need in scope.
pub(crate) mod prelude {
    pub use glam::Vec3;

    pub use crate::memory::{Ansi, Field, Flag, Layout, Member, Value, Wide};
    pub use crate::tags::{Block, TagReference};
    pub use crate::{Address, ObjectId, PlayerId, TagClass, TagId};
}
