//! The clients: who asks to join, the identity that they are given, and what is kept about each.

use std::collections::BTreeSet;
use std::net::{Ipv4Addr, SocketAddrV4};

use glam::Vec3;
use sappsim_halo::{MAX_PLAYERS, ObjectId, text};
use sappsim_world::{PlayerIndex, Profile, Team};

use super::activity::Activity;
use super::admins::Rights;
use super::discipline::Conduct;
use super::restrictions::Restrictions;
use crate::Moment;

const MAX_NAME_LENGTH: usize = 11;
const COLOR_COUNT: u32 = 18;
const USUAL_CLIENT_PORT: u16 = 2303;
const USUAL_PING: i32 = 50;
/// These ranges are set aside for examples, and belong to nobody.
const EXAMPLE_NETWORKS: [[u8; 3]; 3] = [[192, 0, 2], [198, 51, 100], [203, 0, 113]];

/// Someone who wants to join. Whatever is left out is made up, and differs for each arrival.
#[derive(Clone, Debug, Default)]
pub struct Newcomer {
    pub name: String,
    pub team: Option<Team>,
    pub ip: Option<Ipv4Addr>,
    pub port: Option<u16>,
    pub key_hash: Option<String>,
    pub ping: Option<i32>,
    pub level: Option<i8>,
    /// Without one, they know the server's.
    pub password: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum JoinRefusal {
    #[error("no game is running")]
    NoGame,
    #[error("the server is full")]
    Full,
    #[error("banned")]
    Banned,
    #[error("wrong password")]
    WrongPassword,
    #[error("kicked while joining")]
    Kicked,
}

/// What SAPP keeps about one client, until they leave.
#[derive(Default)]
pub struct Client {
    pub rights: Rights,
    pub conduct: Conduct,
    pub activity: Activity,
    pub restrictions: Restrictions,
    /// The server's password when they joined.
    pub password: String,
    pub is_leaving: bool,
    /// They have said `afk`, and do not respawn.
    pub is_away: bool,
    /// They have said `stfu`.
    pub is_deaf: bool,
    /// What they have chosen with `lead` and `clead`.
    pub leads: bool,
    pub lead_ping: u32,
    /// Where `lag` holds them.
    pub pinned_at: Option<Vec3>,
    /// The end of their `spawn_protection`.
    pub protected_until: Moment,
    /// The names of the areas that they are in.
    pub areas: BTreeSet<String>,
    /// What `vdel` deletes.
    pub vehicles: Vec<ObjectId>,
}

impl Client {
    pub fn start_life(&mut self, protected_until: Moment) {
        self.protected_until = protected_until;
        self.pinned_at = None;
        self.conduct.start_life();
    }

    pub fn start_game(&mut self) {
        self.vehicles.clear();
        self.areas.clear();
        self.restrictions = Restrictions::default();
        self.conduct.start_game();
    }
}

#[derive(Default)]
pub struct Clients {
    slots: [Option<Client>; MAX_PLAYERS],
    arrival_count: u32,
}

impl Clients {
    /// Counts an arrival, and makes up whatever the newcomer has left out.
    pub fn profile_for(&mut self, newcomer: &Newcomer, taken_names: &[String]) -> Profile {
        let color = (self.arrival_count % COLOR_COUNT) as i16;
        self.arrival_count += 1;
        let name = free_name(&newcomer.name, taken_names);
        // The same name brings the same key and address, as the same person would.
        let seed = name.bytes().fold(0u64, |hash, byte| hash.wrapping_mul(257) ^ u64::from(byte));
        let mut random = fastrand::Rng::with_seed(seed);
        let key_hash = format!("{:032x}", random.u128(..));
        let [a, b, c] = EXAMPLE_NETWORKS[random.usize(..EXAMPLE_NETWORKS.len())];
        let ip = newcomer.ip.unwrap_or(Ipv4Addr::new(a, b, c, random.u8(1..255)));
        Profile {
            name,
            address: SocketAddrV4::new(ip, newcomer.port.unwrap_or(USUAL_CLIENT_PORT)),
            key_hash: newcomer.key_hash.clone().unwrap_or(key_hash),
            ping: newcomer.ping.unwrap_or(USUAL_PING),
            color,
            team: newcomer.team,
        }
    }

    pub fn add(&mut self, index: PlayerIndex, level: Option<i8>, password: String) {
        let mut client = Client { password, ..Client::default() };
        client.rights.grant(level);
        self.slots[index.machine()] = Some(client);
    }

    /// Marks a client as leaving. Says `false` if there is none, or if they are leaving already.
    pub fn begin_leaving(&mut self, index: PlayerIndex) -> bool {
        self.get(index).is_some_and(|client| !std::mem::replace(&mut client.is_leaving, true))
    }

    pub fn remove(&mut self, index: PlayerIndex) {
        self.slots[index.machine()] = None;
    }

    #[inline]
    pub fn get(&mut self, index: PlayerIndex) -> Option<&mut Client> {
        self.slots[index.machine()].as_mut()
    }

    pub fn all(&mut self) -> impl Iterator<Item = &mut Client> {
        self.slots.iter_mut().flatten()
    }
}

/// Cuts a name to length and drops what cannot be shown. One that is empty or taken is replaced.
fn free_name(wanted: &str, taken: &[String]) -> String {
    let ansi = text::to_ansi(wanted);
    let shown = text::from_ansi(&ansi);
    let name: String = shown.chars().filter(|it| !it.is_control()).take(MAX_NAME_LENGTH).collect();
    if !name.trim().is_empty() && !taken.contains(&name) {
        return name;
    }
    let mut spares = (1..).map(|number| format!("New{number:03}"));
    spares.find(|spare| !taken.contains(spare)).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_cleaned_or_else_replaced() {
        let taken = ["Ada".to_owned(), "New001".to_owned()];
        let names = ["A\tvery long name", "Ada", " "].map(|wanted| free_name(wanted, &taken));
        assert_eq!(names, ["Avery long ", "New002", "New002"]);
    }

    #[test]
    fn a_name_brings_the_same_key_and_address_in_a_new_color() {
        let mut clients = Clients::default();
        let ada = Newcomer { name: "Ada".into(), ..Newcomer::default() };
        let first = clients.profile_for(&ada, &[]);
        let second = clients.profile_for(&ada, &[]);
        assert_eq!((first.key_hash, first.address), (second.key_hash, second.address));
        assert_eq!([first.color, second.color], [0, 1]);
    }
}
