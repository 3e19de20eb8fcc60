//! What `sv_stats` shows.

/// What has happened since SAPP was loaded.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub queries: u64,
    pub joins: u64,
    pub commands: u64,
    pub events: u64,
    pub games: u64,
    pub captures: u64,
    pub kills: u64,
    pub betrayals: u64,
    pub suicides: u64,
    pub messages: u64,
}
