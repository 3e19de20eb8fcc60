//! What the unit tests use in place of a server.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::net::SocketAddrV4;
use std::ops::RangeInclusive;
use std::rc::Rc;

use sappsim_world::Profile;

use crate::files::{CycleEntry, Files};
use crate::parts::rotation::Lobby;
use crate::{Moment, Storage};

/// Files in memory. The profile folder is `cg`.
#[derive(Default)]
pub struct MemoryStorage(RefCell<BTreeMap<String, Vec<u8>>>);

impl Storage for MemoryStorage {
    fn profile(&self) -> &str {
        "cg"
    }

    fn show(&self, path: &str) -> String {
        path.into()
    }

    fn length(&self, path: &str) -> Option<u64> {
        Some(self.0.borrow().get(path)?.len() as u64)
    }

    fn load(&self, path: &str) -> Result<Vec<u8>, String> {
        Ok(self.0.borrow().get(path).cloned().unwrap_or_default())
    }

    fn save(&self, path: &str, bytes: Vec<u8>) -> Result<(), String> {
        self.0.borrow_mut().insert(path.into(), bytes);
        Ok(())
    }

    fn append(&self, path: &str, bytes: &[u8]) -> Result<(), String> {
        self.0.borrow_mut().entry(path.into()).or_default().extend(bytes);
        Ok(())
    }
}

/// A server's files, from their paths and texts, with the tables read.
pub fn files_with(texts: &[(&str, &str)]) -> Files {
    let storage = Rc::new(MemoryStorage::default());
    for &(path, text) in texts {
        storage.save(path, text.into()).unwrap();
    }
    let mut files = Files::new(storage);
    assert!(files.read_tables().is_empty());
    files
}

/// A client at 192.0.2.`host`, whose CD key hash is `key-of-NAME`.
pub fn profile(name: &str, host: u8) -> Profile {
    Profile {
        name: name.into(),
        address: SocketAddrV4::new([192, 0, 2, host].into(), 2303),
        key_hash: format!("key-of-{name}"),
        ping: 0,
        color: 0,
        team: None,
    }
}

pub fn second(number: u32) -> Moment {
    Moment::default().plus(number)
}

pub fn game(map: &str, players: RangeInclusive<usize>) -> CycleEntry {
    CycleEntry { players, ..CycleEntry::new(map, "ctf") }
}

/// Every map can be played but the one named `missing`.
pub fn lobby(player_count: usize) -> Lobby<'static> {
    Lobby { player_count, is_playable: Box::new(|game| game.map != "missing") }
}
