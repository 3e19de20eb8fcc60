//! Who may speak in chat, and who hears them.

use sappsim_world::{PlayerIndex, Profile, State};

use crate::ChatChannel;
use crate::clock::{deadline, is_in_force};

/// The other clients who hear what `speaker` says on a channel.
pub fn hearers(channel: ChatChannel, state: &State, speaker: PlayerIndex) -> Vec<PlayerIndex> {
    let vehicle = |index| state.vehicle(state.living(index)?.1);
    let hears = |other| match channel {
        ChatChannel::Global => true,
        ChatChannel::Team => !state.has_teams() || state.team(other) == state.team(speaker),
        ChatChannel::Vehicle => vehicle(speaker).is_some() && vehicle(other) == vehicle(speaker),
    };
    state.connected().filter(|&other| other != speaker && hears(other)).collect()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SilenceKind {
    /// It goes by address.
    Mute,
    /// It goes by CD key.
    TextBan,
}

impl SilenceKind {
    fn identity(self, profile: &Profile) -> String {
        match self {
            Self::Mute => profile.address.ip().to_string(),
            Self::TextBan => profile.key_hash.clone(),
        }
    }
}

#[derive(Clone)]
pub struct Silence {
    pub name: String,
    /// The address or the CD key's hash.
    pub identity: String,
    /// A Unix time.
    pub until: Option<i64>,
}

/// The mutes and the text bans. Each method takes the present Unix time.
#[derive(Default)]
pub struct Silences {
    mutes: Vec<Silence>,
    text_bans: Vec<Silence>,
}

impl Silences {
    /// Silences a client, for ever unless `seconds` are given.
    pub fn add(&mut self, kind: SilenceKind, profile: &Profile, seconds: Option<u64>, now: i64) {
        let identity = kind.identity(profile);
        let list = self.in_force(kind, now);
        list.retain(|other| other.identity != identity);
        list.push(Silence { name: profile.name.clone(), identity, until: deadline(now, seconds) });
    }

    pub fn list(&mut self, kind: SilenceKind, now: i64) -> Vec<Silence> {
        self.in_force(kind, now).clone()
    }

    /// Removes the entry at `index` of [`Self::list`].
    pub fn lift(&mut self, kind: SilenceKind, index: usize, now: i64) -> Option<Silence> {
        let list = self.in_force(kind, now);
        (index < list.len()).then(|| list.remove(index))
    }

    pub fn includes(&mut self, profile: &Profile, now: i64) -> bool {
        [SilenceKind::Mute, SilenceKind::TextBan].into_iter().any(|kind| {
            self.in_force(kind, now).iter().any(|it| it.identity == kind.identity(profile))
        })
    }

    fn in_force(&mut self, kind: SilenceKind, now: i64) -> &mut Vec<Silence> {
        let list = match kind {
            SilenceKind::Mute => &mut self.mutes,
            SilenceKind::TextBan => &mut self.text_bans,
        };
        list.retain(|silence| is_in_force(silence.until, now));
        list
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::profile;

    #[test]
    fn a_mute_follows_the_address_and_a_text_ban_the_key() {
        for (kind, expected) in
            [(SilenceKind::Mute, [true, false]), (SilenceKind::TextBan, [false, true])]
        {
            let mut silences = Silences::default();
            silences.add(kind, &profile("Ada", 1), None, 0);
            let same_address_then_key = [profile("Bob", 1), profile("Ada", 2)];
            assert_eq!(same_address_then_key.map(|it| silences.includes(&it, 0)), expected);
        }
    }

    #[test]
    fn an_expired_silence_gives_up_its_index() {
        let mut silences = Silences::default();
        silences.add(SilenceKind::Mute, &profile("Ada", 1), Some(10), 0);
        silences.add(SilenceKind::Mute, &profile("Bob", 2), None, 0);
        assert_eq!(silences.list(SilenceKind::Mute, 9).len(), 2);
        assert_eq!(silences.lift(SilenceKind::Mute, 0, 10).unwrap().name, "Bob");
    }
}
