//! A running `serve`, and a client of its remote console.

use std::io::{BufRead, BufReader, Lines, Read, Write};
use std::net::{TcpStream, UdpSocket};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Duration;

use serde_json::{Value, json};

use crate::support::{Folder, program};

/// Only so that a broken server fails a test and does not hang it.
pub const PATIENCE: Duration = Duration::from_secs(60);
/// The MD5 of `secret`.
pub const HASH: &str = "5ebe2294ecd0e0f08eab7690d2a6ee69";

pub struct Served {
    pub child: Child,
    output: Lines<BufReader<ChildStdout>>,
    pub address: String,
}

impl Served {
    pub fn start(folder: &Folder) -> Self {
        Self::start_by(program(), folder)
    }

    /// `program` runs the executable, in some way of the test's own.
    pub fn start_by(mut program: Command, folder: &Folder) -> Self {
        let mut child = program
            .args(["serve", "--port", "0", "--seconds", &PATIENCE.as_secs().to_string()])
            .arg(folder.0.path())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let output = BufReader::new(child.stdout.take().unwrap()).lines();
        let mut served = Self { child, output, address: String::new() };
        served.address = served
            .await_line("(UDP)")
            .split(' ')
            .find(|it| it.contains("127.0.0.1:"))
            .unwrap()
            .into();
        served
    }

    #[track_caller]
    pub fn await_line(&mut self, part: &str) -> String {
        self.output.by_ref().map(Result::unwrap).find(|line| line.contains(part)).expect(part)
    }

    /// Returns once the commands have run and their effects can be seen from outside.
    pub fn command(&mut self, lines: &str) {
        writeln!(self.child.stdin.as_mut().unwrap(), "{lines}\ntext <done>").unwrap();
        self.await_line("<done>");
    }

    #[cfg(unix)]
    pub fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    pub fn socket(&self) -> UdpSocket {
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        socket.connect(&self.address).unwrap();
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        socket
    }

    pub fn query(&self, request: &[u8]) -> String {
        let (socket, mut reply) = (self.socket(), [0; 4096]);
        socket.send(request).unwrap();
        let length = socket.recv(&mut reply).unwrap();
        sappsim_halo::text::from_ansi(&reply[..length]).into()
    }

    pub fn connect(&self) -> Client {
        let stream = TcpStream::connect(&self.address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        Client(BufReader::new(stream))
    }

    pub fn log_in(&self, name: &str) -> Client {
        let mut client = self.connect();
        assert_ne!(
            client.ask(json!({ "opcode": 1, "username": name, "password": HASH }))["level"],
            -1
        );
        client
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

pub struct Client(pub BufReader<TcpStream>);

impl Client {
    pub fn send(&mut self, line: impl std::fmt::Display) {
        self.0.get_mut().write_all(format!("{line}\n").as_bytes()).unwrap();
    }

    pub fn next(&mut self) -> Value {
        let mut line = String::new();
        self.0.read_line(&mut line).unwrap();
        serde_json::from_str(&line).unwrap()
    }

    pub fn next_of(&mut self, opcode: u64) -> Value {
        std::iter::repeat_with(|| self.next()).find(|it| it["opcode"] == opcode).unwrap()
    }

    pub fn ask(&mut self, request: Value) -> Value {
        self.send(&request);
        self.next_of(request["opcode"].as_u64().unwrap())
    }

    pub fn run(&mut self, command: &str) -> Value {
        self.ask(json!({ "opcode": 5, "command": command }))["ret"].clone()
    }

    pub fn is_closed(&mut self) -> bool {
        self.0
            .read_to_end(&mut Vec::new())
            .map_or_else(|it| it.kind() == std::io::ErrorKind::ConnectionReset, |_| true)
    }
}
