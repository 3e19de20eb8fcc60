//! Finds players by a name of the caller's choosing, whatever scripts do to them.

use std::cell::RefCell;
use std::collections::BTreeMap;

use sappsim_sapp::Server;
use sappsim_world::PlayerIndex;

use super::Impossible;

#[derive(Default)]
pub struct Roster(RefCell<BTreeMap<String, Connection>>);

#[derive(Clone, Copy)]
struct Connection {
    index: PlayerIndex,
    /// Tells this player from a later one with the same index.
    serial: Option<u32>,
}

impl Roster {
    /// Call this when the player has just joined.
    pub fn add(&self, server: &Server, name: String, index: PlayerIndex) {
        let serial = server.with(|state| state.connection_serial(index));
        self.0.borrow_mut().insert(name, Connection { index, serial });
    }

    pub fn find(&self, server: &Server, name: &str) -> Result<PlayerIndex, Impossible> {
        let Connection { index, serial } =
            *self.0.borrow().get(name).ok_or(Impossible::NeverJoined)?;
        let serial_now = server.with(|state| state.connection_serial(index));
        if serial_now.is_none() || serial_now != serial {
            return Err(Impossible::HasLeft(index.number()));
        }
        Ok(index)
    }

    /// The names of the players who are still there, in order.
    pub fn present(&self, server: &Server) -> Vec<String> {
        self.0.borrow().keys().filter(|name| self.find(server, name).is_ok()).cloned().collect()
    }
}
