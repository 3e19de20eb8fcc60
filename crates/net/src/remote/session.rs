//! One connection to the remote console. Every wait in it has an end.

use std::io::{self, ErrorKind};
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use sappsim_sapp::Account;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::TcpStream;
use tokio::sync::{broadcast, oneshot};
use tokio::time::{sleep, sleep_until, timeout};

use super::messages::{self, Ask};
use super::{Batch, Hub, Request};
use crate::rate::Rate;
use crate::shared::lock;
use crate::snapshot::Snapshot;

const MAX_LINE: usize = 8192;
const LOGIN_TIME: Duration = Duration::from_secs(30);
const WRITE_TIME: Duration = Duration::from_secs(10);
const FAILED_LOGIN_PAUSE: Duration = Duration::from_millis(500);
const STATUS_INTERVAL: Duration = Duration::from_secs(5);

struct Session {
    stream: BufReader<TcpStream>,
    peer: SocketAddr,
    hub: Arc<Hub>,
    /// What has come of a line so far.
    line: Vec<u8>,
    rate: Rate<()>,
}

impl Drop for Session {
    fn drop(&mut self) {
        lock(&self.hub.logins).remove(&self.peer);
    }
}

/// Whatever goes wrong, the connection is closed.
pub(super) async fn serve(stream: TcpStream, peer: SocketAddr, hub: Arc<Hub>) -> io::Result<()> {
    stream.set_nodelay(true)?;
    let mut session = Session {
        stream: BufReader::new(stream),
        peer,
        hub,
        line: Vec::new(),
        rate: Rate::new(Instant::now()),
    };
    let account = timeout(LOGIN_TIME, session.await_login()).await??;
    let batches = session.hub.batches.subscribe();
    session.welcome(&account).await?;
    session.converse(account, batches).await
}

impl Session {
    /// The server's state, unless this client is shut out of it.
    fn snapshot(&self) -> io::Result<Arc<Snapshot>> {
        let is_open = |it: &Arc<Snapshot>| {
            !(it.admission.bans_all_traffic && it.admission.bans(self.peer.ip()))
        };
        self.hub.shared.snapshot().filter(is_open).ok_or(ErrorKind::PermissionDenied.into())
    }

    /// Reads until `line` is whole. Being cancelled loses nothing.
    async fn fill_line(&mut self) -> io::Result<()> {
        let room = MAX_LINE.saturating_sub(self.line.len());
        (&mut self.stream).take(room as u64).read_until(b'\n', &mut self.line).await?;
        if !self.line.ends_with(b"\n") {
            return Err(ErrorKind::InvalidData.into());
        }
        Ok(())
    }

    /// Past `packet_limit`, a client waits for the next second.
    async fn take_line(&mut self) -> io::Result<Vec<u8>> {
        if !self.rate.admits((), self.snapshot()?.admission.packet_limit, Instant::now()) {
            sleep_until(self.rate.end().into()).await;
        }
        tokio::task::consume_budget().await;
        Ok(std::mem::take(&mut self.line))
    }

    async fn write(&mut self, text: &str) -> io::Result<()> {
        timeout(WRITE_TIME, self.stream.write_all(text.as_bytes())).await?
    }

    /// Anything but a login is passed over in silence.
    async fn await_login(&mut self) -> io::Result<Account> {
        loop {
            self.fill_line().await?;
            if let Ok(Ask::Login { name, password_hash }) = Ask::parse(&self.take_line().await?)
                && let Some(account) = self.check_login(&name, &password_hash).await?
            {
                return Ok(account);
            }
        }
    }

    async fn check_login(
        &mut self,
        name: &str,
        password_hash: &str,
    ) -> io::Result<Option<Account>> {
        let snapshot = self.snapshot()?;
        let account = lock(&self.hub.throttle)
            .attempt(self.peer.ip(), Instant::now(), || find(&snapshot, name, password_hash));
        if account.is_none() {
            sleep(FAILED_LOGIN_PAUSE).await;
            self.write(&messages::login(-1)).await?;
        }
        Ok(account)
    }

    async fn welcome(&mut self, account: &Account) -> io::Result<()> {
        lock(&self.hub.logins).insert(self.peer, account.name.clone());
        self.write(&messages::login(account.level)).await
    }

    async fn converse(
        &mut self,
        mut account: Account,
        mut batches: broadcast::Receiver<Arc<Batch>>,
    ) -> io::Result<()> {
        let mut status =
            tokio::time::interval_at((Instant::now() + STATUS_INTERVAL).into(), STATUS_INTERVAL);
        // By default, the turns that a slow write has missed would all come at once.
        status.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Delay);
        loop {
            // News goes first, so that a client who keeps asking does not fall behind.
            let batch = tokio::select! {
                biased;
                batch = batches.recv() => Some(batch.map_err(io::Error::other)?),
                _ = status.tick() => {
                    self.answer(Ok(Ask::SystemStatus), &mut account).await?;
                    None
                }
                filled = self.fill_line() => {
                    filled?;
                    let line = self.take_line().await?;
                    if !line.trim_ascii().is_empty() {
                        self.answer(Ask::parse(&line), &mut account).await?;
                    }
                    None
                }
            };
            if let Some(batch) = batch {
                self.refresh(&mut account)?;
                self.write(if account.level >= 4 {
                    &batch.for_top_admins
                } else {
                    &batch.for_everyone
                })
                .await?;
            }
        }
    }

    /// An account that is deleted, or whose password is changed, ends its sessions.
    fn refresh(&self, account: &mut Account) -> io::Result<Arc<Snapshot>> {
        let snapshot = self.snapshot()?;
        *account = find(&snapshot, &account.name, &account.password_hash)
            .ok_or(ErrorKind::PermissionDenied)?;
        Ok(snapshot)
    }

    async fn answer(&mut self, ask: Result<Ask, String>, account: &mut Account) -> io::Result<()> {
        let snapshot = self.refresh(account)?;
        let text = match ask {
            Ok(Ask::Login { name, password_hash }) => {
                let Some(other) = self.check_login(&name, &password_hash).await? else {
                    return Ok(());
                };
                *account = other;
                return self.welcome(account).await;
            }
            Ok(Ask::Command(command)) => {
                let (answer, answered) = oneshot::channel();
                let request = Request { account: account.clone(), command, answer };
                self.hub.requests.send(request).await.map_err(|_| ErrorKind::BrokenPipe)?;
                messages::response(&answered.await.map_err(io::Error::other)?)
            }
            other => messages::look_up(other, &snapshot, self.hub.shared.load.borrow().as_ref()),
        };
        self.write(&text).await
    }
}

fn find(snapshot: &Snapshot, name: &str, password_hash: &str) -> Option<Account> {
    let mut accounts = snapshot.admission.accounts.iter();
    accounts
        .find(|it| it.name == name && it.password_hash == password_hash && it.level >= 0)
        .cloned()
}
