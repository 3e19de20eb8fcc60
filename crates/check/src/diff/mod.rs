//! `diff`: plays two versions of a script in the same ways, and reports what players would notice.
//!
//! [`pairing`] finds the scripts. For each, a worker runs a [`session`]: it explores, replays each play
//! on the other version, and follows the [`leads`] that this gives into [`behaviour`] and [`failures`].

mod behaviour;
mod changed_code;
mod cost;
mod failures;
mod job;
mod leads;
mod line_diff;
mod mismatch;
mod pairing;
mod pinning;
mod report;
mod session;
mod sides;

pub use job::{compare, handler};
pub use pairing::{DATA_EXTENSIONS, Pair, Pairing, pair_up};
pub use report::{ChangedLine, Comparison, Difference, DifferenceKind, Effect, Outcome};
pub use sides::{Both, Side};
