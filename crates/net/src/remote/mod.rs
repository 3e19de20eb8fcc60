//! The TCP remote console: its listener, and its queues to and from the tick thread.

mod messages;
mod session;
mod throttle;

use std::collections::BTreeMap;
use std::net::{IpAddr, SocketAddr};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use sappsim_sapp::{Account, Output, Record, Response, Server};
use tokio::net::{TcpListener, TcpSocket};
use tokio::runtime::Handle;
use tokio::sync::{broadcast, mpsc, oneshot};
use tokio::task::{AbortHandle, JoinSet};

use self::throttle::Throttle;
use crate::shared::{Shared, lock};
use crate::snapshot::Snapshot;

const MAX_CONNECTIONS: usize = 256;
/// A client who falls this many batches behind is dropped. All clients share the one ring.
const MAX_BATCHES: usize = 512;
/// Console lines past this size, in one batch, are left out.
const MAX_BATCH_BYTES: usize = 64 << 10;
/// Left to itself, the system lets each connection queue megabytes in both directions.
const SOCKET_BUFFER_BYTES: u32 = 32 << 10;
/// The pause after a failed `accept`, which would otherwise fail again at once.
const ACCEPT_PAUSE: Duration = Duration::from_millis(50);

/// Who may see console output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Audience {
    Everyone,
    /// Only level 4 admins. What is asked at the local console may be a password.
    TopAdmins,
}

/// The lines for one tick: as everyone gets them, and as level 4 admins do.
struct Batch {
    for_everyone: String,
    for_top_admins: String,
}

struct Request {
    account: Account,
    command: String,
    answer: oneshot::Sender<Response>,
}

/// What every connection's task needs.
struct Hub {
    shared: Arc<Shared>,
    requests: mpsc::Sender<Request>,
    batches: broadcast::Sender<Arc<Batch>>,
    throttle: Mutex<Throttle>,
    logins: Mutex<BTreeMap<SocketAddr, String>>,
}

pub(crate) struct RemoteConsole {
    runtime: Handle,
    ip: IpAddr,
    hub: Arc<Hub>,
    requests: mpsc::Receiver<Request>,
    /// The port that the settings last asked for, whether or not it could be had.
    port: Option<u16>,
    listener: Option<AbortHandle>,
}

impl RemoteConsole {
    pub fn new(runtime: Handle, ip: IpAddr, shared: Arc<Shared>) -> Self {
        // Each connection has one command waiting at most.
        let (sender, requests) = mpsc::channel(MAX_CONNECTIONS);
        let batches = broadcast::Sender::new(MAX_BATCHES);
        let hub = Hub {
            shared,
            requests: sender,
            batches,
            throttle: Mutex::default(),
            logins: Mutex::default(),
        };
        Self { runtime, ip, hub: Arc::new(hub), requests, port: None, listener: None }
    }

    /// Opens or closes the port. Closing it ends every connection.
    pub fn follow_settings(&mut self, server: &Server) {
        let wanted = server.remote_console_port();
        if std::mem::replace(&mut self.port, wanted) == wanted {
            return;
        }
        if let Some(listener) = self.listener.take() {
            listener.abort();
        }
        let Some(address) = wanted.map(|port| SocketAddr::new(self.ip, port)) else { return };
        let text = match self.runtime.block_on(async { listen(address) }) {
            Ok(listener) => {
                self.listener =
                    Some(self.runtime.spawn(accept(listener, self.hub.clone())).abort_handle());
                format!("the remote console is on {address} (TCP)")
            }
            Err(error) => format!("the remote console cannot listen on {address}: {error}"),
        };
        server.emit(Output::Note { text });
    }

    pub fn push(&self, snapshot: &Snapshot, records: &[Record], audience: Audience) {
        if self.hub.batches.receiver_count() == 0 {
            return;
        }
        let mut batch = Batch { for_everyone: String::new(), for_top_admins: String::new() };
        let mut left_out = 0;
        for record in records {
            let is_console = matches!(record.output, Output::Console { .. });
            let Some(line) = messages::news(&record.output, snapshot) else { continue };
            if is_console && batch.for_top_admins.len() + line.len() > MAX_BATCH_BYTES {
                left_out += 1;
                continue;
            }
            if !is_console || audience == Audience::Everyone {
                batch.for_everyone += &line;
            }
            batch.for_top_admins += &line;
        }
        if left_out > 0 {
            let notice = messages::console_line(&format!("({left_out} more lines were left out)"));
            batch.for_everyone += &notice;
            batch.for_top_admins += &notice;
        }
        if !batch.for_top_admins.is_empty() {
            _ = self.hub.batches.send(Arc::new(batch));
        }
    }

    pub fn run_command(&mut self, server: &Server) -> bool {
        let Ok(Request { account, command, answer }) = self.requests.try_recv() else {
            return false;
        };
        let response = server.remote_command(&account, &command);
        // A query that follows the answer must see what the command did.
        self.hub.shared.publish(server);
        _ = answer.send(response);
        true
    }

    pub fn clients(&self) -> Vec<String> {
        lock(&self.hub.logins)
            .iter()
            .map(|(address, name)| format!("{name} from {address}"))
            .collect()
    }
}

fn listen(address: SocketAddr) -> std::io::Result<TcpListener> {
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    // On Windows, this would let another program take the port.
    socket.set_reuseaddr(cfg!(unix))?;
    socket.set_recv_buffer_size(SOCKET_BUFFER_BYTES)?;
    socket.set_send_buffer_size(SOCKET_BUFFER_BYTES)?;
    socket.bind(address)?;
    socket.listen(MAX_CONNECTIONS as u32)
}

async fn accept(listener: TcpListener, hub: Arc<Hub>) {
    let mut sessions = JoinSet::new();
    loop {
        let accepted = listener.accept().await;
        while sessions.try_join_next().is_some() {}
        match accepted {
            Ok((stream, peer)) if sessions.len() < MAX_CONNECTIONS => {
                sessions.spawn(session::serve(stream, peer, hub.clone()));
            }
            Ok(_) => {}
            Err(_) => tokio::time::sleep(ACCEPT_PAUSE).await,
        }
    }
}

/// What the remote console would send back to a line from `account`. No socket is needed.
pub fn reply_to_request(server: &Server, account: &Account, line: &[u8]) -> String {
    match messages::Ask::parse(line) {
        Ok(messages::Ask::Command(command)) => {
            messages::response(&server.remote_command(account, &command))
        }
        other => messages::look_up(other, &Snapshot::of(server), None),
    }
}
