//! The state that the tick thread shares with the sockets' tasks.

use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use sappsim_sapp::{HostLoad, Server};
use tokio::sync::watch;

use crate::snapshot::Snapshot;

#[derive(Default)]
pub struct Shared {
    /// `None` until the server has started.
    pub snapshot: watch::Sender<Option<Arc<Snapshot>>>,
    pub load: watch::Sender<Option<HostLoad>>,
    pub new_queries: AtomicU64,
}

impl Shared {
    pub fn snapshot(&self) -> Option<Arc<Snapshot>> {
        self.snapshot.borrow().clone()
    }

    pub fn publish(&self, server: &Server) -> Arc<Snapshot> {
        let snapshot = Arc::new(Snapshot::of(server));
        self.snapshot.send_replace(Some(snapshot.clone()));
        snapshot
    }
}

/// No lock here guards more than a map that is whole between any two calls.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
