//! The parts of a server. Each owns its state and makes its own decisions.
//!
//! Nothing here knows of `Server` or can call a script, so a part may be borrowed for the whole of
//! one of its methods. It returns what it has decided, and the server acts on that afterwards.

pub mod activity;
pub mod admins;
pub mod bans;
pub mod chat;
pub mod clients;
pub mod deaths;
pub mod discipline;
pub mod games;
pub mod remote;
pub mod reporter;
pub mod restrictions;
pub mod rotation;
pub mod saved_scores;
pub mod schedule;
pub mod tally;
pub mod team_kills;
pub mod votes;
