//! The query port and the remote console.
//!
//! Sockets are served on tokio from a snapshot of the server. Only commands cross to the tick
//! thread, through a bounded queue, and nothing there ever waits for a client.

mod flags;
mod load;
mod query;
mod rate;
mod remote;
mod shared;
mod snapshot;

use std::io;
use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;
use std::sync::atomic::Ordering;

use sappsim_sapp::{Record, Server};
use tokio::net::UdpSocket;
use tokio::runtime::Handle;

use self::remote::RemoteConsole;
pub use self::remote::{Audience, reply_to_request};
use self::shared::Shared;
use self::snapshot::Snapshot;

/// The tick thread's end of the sockets.
pub struct Ports {
    address: SocketAddr,
    shared: Arc<Shared>,
    remote: RemoteConsole,
}

impl Ports {
    /// Binds the query port. With port 0, the system picks one.
    pub fn open(runtime: &Handle, ip: IpAddr, port: u16) -> io::Result<Self> {
        let socket = runtime.block_on(UdpSocket::bind((ip, port)))?;
        let address = socket.local_addr()?;
        let shared = Arc::new(Shared::default());
        runtime.spawn(query::serve(socket, shared.clone()));
        load::start_sampling(&shared)?;
        Ok(Self {
            address,
            remote: RemoteConsole::new(runtime.clone(), ip, shared.clone()),
            shared,
        })
    }

    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Shows the server's present state to the outside, and tells remote consoles of `records`.
    pub fn publish(&mut self, server: &Server, records: &[Record], audience: Audience) {
        let snapshot = self.shared.publish(server);
        self.remote.push(&snapshot, records, audience);
        self.remote.follow_settings(server);
        let queries = self.shared.new_queries.swap(0, Ordering::Relaxed);
        server.hear_from_outside(queries, self.remote.clients(), self.shared.load.borrow().clone());
    }

    /// Runs one waiting command of the remote console, and says whether there was one.
    pub fn run_command(&mut self, server: &Server) -> bool {
        self.remote.run_command(server)
    }
}

/// What the query port would send back to a packet, if anything. No socket is needed.
pub fn reply_to_query(server: &Server, packet: &[u8]) -> Option<Vec<u8>> {
    query::reply(packet, &Snapshot::of(server))
}

#[cfg(test)]
fn seeded_cases() -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config { rng_seed, failure_persistence: None, ..Default::default() }
}
