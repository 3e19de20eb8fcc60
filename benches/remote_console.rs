//! Serves 16 bots while 100 clients use and abuse the remote console, and reports missed ticks.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::process::{Command, ExitCode, Stdio};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;
use std::{fs, io, thread};

const SECONDS: u32 = 30;
const CLIENTS: usize = 100;
/// Those who await no answer send twice the `packet_limit`. Flat out, they would measure how the
/// system shares its cores between this program and the server.
const BURST: usize = 100;
const BURST_INTERVAL: Duration = Duration::from_millis(50);
/// The password is `secret`.
const LOGIN: &str =
    "{\"opcode\":1,\"username\":\"admin\",\"password\":\"5ebe2294ecd0e0f08eab7690d2a6ee69\"}\n";
const INIT: &str = "admin_add_manually admin secret 4\nremote_console 1\nlua 1\nlua_load chatter\n";
/// Gives the clients that never read something to fall behind on.
const CHATTER: &str = "api_version = '1.12.0.0'
function OnScriptLoad() register_callback(cb.EVENT_TICK, 'Chatter') end
function Chatter() cprint(('chatter '):rep(250)) end";

static REQUESTS: AtomicU64 = AtomicU64::new(0);
static DROPPED: AtomicU64 = AtomicU64::new(0);

/// A quarter each: those who query, those who give commands, rubbish, and those who never read.
fn behave(address: &str, kind: usize) -> io::Result<()> {
    let mut stream = TcpStream::connect(address)?;
    let (request, answer) = match kind % 4 {
        0 => ("{\"opcode\":2}\n", Some("\"opcode\":2")),
        1 => ("{\"opcode\":5,\"command\":\"sv_players\"}\n", Some("\"opcode\":5")),
        2 => ("\u{0}{{{{ not a request \u{7F}\n", None),
        _ => ("{\"opcode\":2}\n", None),
    };
    if kind % 4 != 2 {
        stream.write_all(LOGIN.as_bytes())?;
    }
    let mut lines = BufReader::new(stream.try_clone()?).lines();
    let burst = request.repeat(if answer.is_some() { 1 } else { BURST });
    loop {
        stream.write_all(burst.as_bytes())?;
        if let Some(answer) = answer {
            lines
                .find(|line| line.as_ref().map_or(true, |it| it.contains(answer)))
                .ok_or(io::ErrorKind::UnexpectedEof)??;
            REQUESTS.fetch_add(1, Ordering::Relaxed);
        } else {
            thread::sleep(BURST_INTERVAL);
        }
    }
}

fn main() -> io::Result<ExitCode> {
    let folder = tempfile::tempdir()?;
    fs::create_dir_all(folder.path().join("sapp/lua"))?;
    fs::write(folder.path().join("sapp/init.txt"), INIT)?;
    fs::write(folder.path().join("sapp/lua/chatter.lua"), CHATTER)?;
    let mut server = Command::new(env!("CARGO_BIN_EXE_sappsim"))
        .args(["serve", "--port", "0", "--bots", "16", "--seconds", &SECONDS.to_string()])
        .arg(folder.path())
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .spawn()?;
    let mut output = BufReader::new(server.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?)
        .lines()
        .map_while(Result::ok);
    let address = output.find_map(|line| {
        Some(line.split_once("remote console is on ")?.1.split(' ').next()?.to_owned())
    });
    let address = address.ok_or(io::Error::other("the remote console did not open"))?;
    for kind in 0..CLIENTS {
        let address = address.clone();
        // Those who are dropped come back, so that there are always as many.
        thread::spawn(move || {
            while behave(&address, kind)
                .is_err_and(|error| error.kind() != io::ErrorKind::ConnectionRefused)
            {
                DROPPED.fetch_add(1, Ordering::Relaxed);
            }
        });
    }
    let summary = output.find(|line| line.contains("stopped after")).unwrap_or_default();
    let (requests, dropped) = (REQUESTS.load(Ordering::Relaxed), DROPPED.load(Ordering::Relaxed));
    server.wait()?;
    println!(
        "{CLIENTS} clients for {SECONDS} s: {requests} requests answered, {dropped} connections dropped"
    );
    println!("{summary}");
    Ok(if summary.contains("; 0 missed") && requests > 0 {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    })
}
