//! What counts as misconduct: spam, shouting, join floods, aimbots, camping, warping and glitching.
//!
//! The manual gives no thresholds, so the figures here are ours.

use std::collections::VecDeque;
use std::net::Ipv4Addr;

use glam::Vec3;
use sappsim_halo::ObjectId;
use sappsim_world::{Object, State};

use super::chat::SilenceKind;
use crate::Moment;

pub const SPAM_SILENCE_SECONDS: u64 = 300;
pub const FLOOD_BAN_SECONDS: u64 = 300;

const SPAM_MESSAGES: usize = 5;
const SPAM_SECONDS: f64 = 5.0;
/// Shorter messages are taken for abbreviations.
const SHOUT_LETTERS: usize = 5;
const FLOOD_JOINS: usize = 3;
const FLOOD_SECONDS: f64 = 10.0;
const SNAP_DEGREES: f32 = 30.0;
const SNAP_DECAY_PER_SECOND: i32 = 10;
/// A ping counts only once a player has been here this long, and has to stay high for the second time.
const PING_GRACE_SECONDS: u32 = 5;
const HIGH_PING_SECONDS: u32 = 20;
const WARP_DISTANCE: f32 = 1.0;
/// `antiglitch` looks for ground from this far above the feet, and this far down.
const GLITCH_HEIGHT: f32 = 0.5;

/// What is held against one client.
#[derive(Default)]
pub struct Conduct {
    recent_chat: VecDeque<Moment>,
    aimbot_score: i32,
    /// The biped that aimed in the last tick, and where.
    last_aim: Option<(ObjectId, Vec3)>,
    camp: Option<Camp>,
    camp_kills: i32,
    warps: u32,
    seconds_here: u32,
    high_ping_seconds: u32,
}

/// Where a player has stayed.
#[derive(Clone, Copy)]
struct Camp {
    center: Vec3,
    since: Moment,
}

impl Conduct {
    pub fn aimbot_score(&self) -> i32 {
        self.aimbot_score
    }

    pub fn camp_kills(&self) -> i32 {
        self.camp_kills
    }

    pub fn warps(&self) -> u32 {
        self.warps
    }

    /// Counts a chat line, and says whether it is one too many.
    pub fn count_chat_line(&mut self, now: Moment) -> bool {
        self.recent_chat.retain(|sent| sent.plus(SPAM_SECONDS) > now);
        self.recent_chat.push_back(now);
        self.recent_chat.len() > SPAM_MESSAGES
    }

    /// Follows the aim for one tick. If it has turned far enough for a snap, gives the degrees.
    pub fn follow_aim(&mut self, biped: ObjectId, aim: Vec3) -> Option<i32> {
        let (last_biped, last_aim) = self.last_aim.replace((biped, aim))?;
        let degrees = last_aim.angle_between(aim).to_degrees();
        (last_biped == biped && degrees >= SNAP_DEGREES).then_some(degrees.round() as i32)
    }

    /// Adds a snap's points, and says whether the score has reached `limit`.
    pub fn count_snap(&mut self, points: i32, limit: u32) -> bool {
        self.aimbot_score += points;
        self.aimbot_score.unsigned_abs() >= limit
    }

    /// Follows the ping for one second, and says whether it has been high for too long.
    pub fn follow_ping(&mut self, is_high: bool) -> bool {
        let counts = is_high && self.seconds_here > PING_GRACE_SECONDS;
        self.high_ping_seconds = if counts { self.high_ping_seconds + 1 } else { 0 };
        self.high_ping_seconds >= HIGH_PING_SECONDS
    }

    pub fn pass_second(&mut self) {
        self.seconds_here += 1;
        self.aimbot_score = (self.aimbot_score - SNAP_DECAY_PER_SECOND).max(0);
    }

    /// Follows the position for one tick. A dead player has none.
    pub fn follow_position(&mut self, position: Option<Vec3>, camp_radius: f32, now: Moment) {
        self.camp = position.map(|position| match self.camp {
            Some(camp) if camp.center.distance(position) <= camp_radius => camp,
            _ => Camp { center: position, since: now },
        });
    }

    /// Counts a kill if the player has camped for `seconds`, and says whether they have.
    pub fn count_camp_kill(&mut self, seconds: u32, now: Moment) -> bool {
        let is_camping =
            seconds > 0 && self.camp.is_some_and(|camp| camp.since.plus(seconds) <= now);
        self.camp_kills += i32::from(is_camping);
        is_camping
    }

    /// Counts a jump if it is long enough for a warp, and says whether that makes `limit` of them.
    pub fn count_warp(&mut self, distance: f32, limit: u32) -> bool {
        let counts = limit > 0 && distance >= WARP_DISTANCE;
        self.warps += u32::from(counts);
        counts && self.warps >= limit
    }

    pub fn forget_warps(&mut self) {
        self.warps = 0;
    }

    pub fn start_life(&mut self) {
        self.camp = None;
    }

    pub fn start_game(&mut self) {
        self.camp_kills = 0;
    }
}

/// The latest attempts to join, for `antihalofp`.
#[derive(Default)]
pub struct RecentJoins(VecDeque<(Moment, Ipv4Addr)>);

impl RecentJoins {
    /// Counts an attempt, and says whether it is one too many from that address.
    pub fn count(&mut self, ip: Ipv4Addr, now: Moment) -> bool {
        self.0.retain(|(time, _)| time.plus(FLOOD_SECONDS) > now);
        self.0.push_back((now, ip));
        self.0.iter().filter(|(_, other)| *other == ip).count() > FLOOD_JOINS
    }
}

/// How an aimbot is banned. They are kicked in any case.
pub struct AimbotPenalty {
    pub bans_key: bool,
    pub bans_address: bool,
    pub seconds: u64,
}

impl AimbotPenalty {
    /// From two of the values of `aimbot_ban`.
    pub fn new(minutes: u32, kind: i32) -> Self {
        const BY_KEY: i32 = 0;
        const BY_ADDRESS: i32 = 1;
        const BY_BOTH: i32 = 2;
        Self {
            bans_key: matches!(kind, BY_KEY | BY_BOTH),
            bans_address: matches!(kind, BY_ADDRESS | BY_BOTH),
            seconds: u64::from(minutes) * 60,
        }
    }
}

/// How a spammer is silenced under this value of `antispam`.
pub fn spam_penalty(antispam: i32) -> Option<SilenceKind> {
    match antispam {
        0 => None,
        1 => Some(SilenceKind::TextBan),
        _ => Some(SilenceKind::Mute),
    }
}

/// Whether a chat line is mostly capitals.
pub fn is_shouted(text: &str) -> bool {
    let letters = text.chars().filter(|it| it.is_alphabetic()).count();
    let capitals = text.chars().filter(|it| it.is_uppercase()).count();
    letters >= SHOUT_LETTERS && capitals * 2 > letters
}

/// Whether a biped has no ground beneath it.
pub fn has_left_map(state: &State, biped: Object) -> bool {
    let start = state.position(biped) + Vec3::Z * GLITCH_HEIGHT;
    !state.is_above_floor(start)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::second;

    #[test]
    fn the_sixth_line_in_five_seconds_is_spam() {
        let is_last_spam = |times: [u32; 6]| {
            let mut conduct = Conduct::default();
            times.map(|time| conduct.count_chat_line(second(time)))[5]
        };
        assert!(is_last_spam([0, 1, 2, 3, 4, 4]));
        assert!(!is_last_spam([0, 1, 2, 3, 4, 5]));
    }

    #[test]
    fn the_fourth_join_from_one_address_is_a_flood() {
        let mut joins = RecentJoins::default();
        let floods = [1, 1, 2, 1, 1].map(|host| joins.count([192, 0, 2, host].into(), second(0)));
        assert_eq!(floods, [false, false, false, false, true]);
        assert!(!joins.count([192, 0, 2, 1].into(), second(10)));
    }

    #[test]
    fn a_new_biped_does_not_snap() {
        let mut conduct = Conduct::default();
        assert_eq!(conduct.follow_aim(ObjectId(1), Vec3::X), None);
        assert_eq!(conduct.follow_aim(ObjectId(1), Vec3::Y), Some(90));
        assert_eq!(conduct.follow_aim(ObjectId(2), Vec3::X), None);
    }

    #[test]
    fn leaving_a_camp_starts_its_time_again() {
        let mut conduct = Conduct::default();
        conduct.follow_position(Some(Vec3::ZERO), 5.0, second(0));
        conduct.follow_position(Some(Vec3::X * 5.0), 5.0, second(9));
        assert!(conduct.count_camp_kill(10, second(10)));
        conduct.follow_position(Some(Vec3::X * 6.0), 5.0, second(11));
        assert!(!conduct.count_camp_kill(10, second(20)));
        assert_eq!(conduct.camp_kills(), 1);
    }

    #[test]
    fn short_words_in_capitals_are_not_shouting() {
        assert_eq!(["GG WP", "STOP it", "Stop It"].map(is_shouted), [false, true, false]);
    }
}
