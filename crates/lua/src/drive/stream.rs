//! An open file as C has it: modes, a position, buffers and Windows' text translation.

use std::collections::VecDeque;

use super::body::Body;
use super::{CAPACITY, Drive, FileError};

/// As in Windows' C library.
const BUFFER_SIZE: usize = 4096;
/// Ctrl-Z, at which a file ends in text mode.
const END_OF_TEXT: u8 = 0x1A;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Read,
    Rewrite,
    Append,
}

/// What `fopen` is given.
#[derive(Clone, Copy)]
pub(crate) struct Mode {
    pub purpose: Purpose,
    /// With `+`, it can be both read and written.
    pub updates: bool,
    /// In text mode, the file's `\r\n` is the script's `\n`.
    pub is_text: bool,
}

impl Mode {
    pub fn parse(text: &[u8]) -> Result<Self, FileError> {
        let purpose = match text.first() {
            Some(b'r') => Purpose::Read,
            Some(b'w') => Purpose::Rewrite,
            Some(b'a') => Purpose::Append,
            _ => return Err(FileError::Invalid),
        };
        Ok(Self { purpose, updates: text.contains(&b'+'), is_text: !text.contains(&b'b') })
    }

    pub(super) fn can_read(self) -> bool {
        self.purpose == Purpose::Read || self.updates
    }

    pub(super) fn can_write(self) -> bool {
        self.purpose != Purpose::Read || self.updates
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Buffering {
    None,
    Full,
}

pub(crate) struct Stream {
    body: Body,
    mode: Mode,
    /// Of the first byte in whichever buffer is in use.
    position: u64,
    unread: VecDeque<u8>,
    unwritten: Vec<u8>,
    pub buffering: Buffering,
    /// Why a rewrite has been given up. The old file is then still there.
    given_up: Option<FileError>,
    /// A failure that the script has yet to be told of.
    untold: Option<FileError>,
}

impl Stream {
    pub(super) fn new(body: Body, mode: Mode) -> Self {
        Self {
            body,
            mode,
            position: 0,
            unread: VecDeque::new(),
            unwritten: Vec::new(),
            buffering: Buffering::Full,
            given_up: None,
            untold: None,
        }
    }

    pub(super) fn is_on_disk(&self) -> bool {
        matches!(self.body, Body::Disk(_))
    }

    pub(super) fn has_unwritten(&self) -> bool {
        !self.unwritten.is_empty()
    }

    /// The next byte, and how many it takes up in the file.
    fn peek(&mut self) -> Result<Option<(u8, usize)>, FileError> {
        let needs_more = match self.unread.len() {
            0 => true,
            1 => self.unread[0] == b'\r',
            _ => false,
        };
        if needs_more && self.mode.can_read() {
            let start = self.position + self.unread.len() as u64;
            self.unread.extend(self.body.read_at(start, BUFFER_SIZE)?);
        }
        Ok(match (self.unread.front(), self.unread.get(1)) {
            (Some(b'\r'), Some(b'\n')) if self.mode.is_text => Some((b'\n', 2)),
            (Some(&END_OF_TEXT), _) if self.mode.is_text => None,
            (byte, _) => byte.map(|&byte| (byte, 1)),
        })
    }

    /// Takes bytes for as long as `wants` says so. It sees each after those taken so far.
    fn take_while(
        &mut self,
        drive: &Drive,
        wants: impl Fn(&[u8], u8) -> bool,
    ) -> Result<Vec<u8>, FileError> {
        self.write_out(drive)?;
        let mut taken = Vec::new();
        while let Some((byte, width)) = self.peek()?.filter(|&(byte, _)| wants(&taken, byte)) {
            if taken.len() == CAPACITY {
                return Err(FileError::Full);
            }
            taken.push(byte);
            for _ in 0..width {
                self.unread.pop_front();
            }
            self.position += width as u64;
        }
        drive.count_traffic(taken.len());
        Ok(taken)
    }

    /// `None` at the end of the file.
    pub fn read(&mut self, drive: &Drive, count: usize) -> Result<Option<Vec<u8>>, FileError> {
        let bytes = self.take_while(drive, |taken, _| taken.len() < count)?;
        Ok((!bytes.is_empty() || self.peek()?.is_some()).then_some(bytes))
    }

    /// With its `\n`, if it has one. LuaJIT drops all from a NUL to the line's end, and reads on.
    pub fn read_line(&mut self, drive: &Drive) -> Result<Option<Vec<u8>>, FileError> {
        let mut line = Vec::new();
        while !line.ends_with(b"\n") {
            let part = self.take_while(drive, |taken, _| !taken.ends_with(b"\n"))?;
            if part.is_empty() {
                break;
            }
            line.extend(part.iter().take_while(|&&byte| byte != 0));
        }
        Ok(Some(line).filter(|line| !line.is_empty()))
    }

    /// What `fscanf` would take for a number.
    pub fn read_numeral(&mut self, drive: &Drive) -> Result<Vec<u8>, FileError> {
        self.take_while(drive, |_, byte| byte.is_ascii_whitespace())?;
        self.take_while(drive, continues_numeral)
    }

    pub fn write(&mut self, drive: &Drive, text: &[u8]) -> Result<(), FileError> {
        if !self.mode.can_write() {
            return Err(FileError::WrongMode);
        }
        self.tell_of_failure()?;
        drive.count_traffic(text.len());
        self.unread.clear();
        for &byte in text {
            if byte == b'\n' && self.mode.is_text {
                self.unwritten.push(b'\r');
            }
            self.unwritten.push(byte);
        }
        match self.buffering {
            Buffering::Full if self.unwritten.len() < BUFFER_SIZE => Ok(()),
            _ => self.write_out(drive),
        }
    }

    pub fn flush(&mut self, drive: &Drive) -> Result<(), FileError> {
        let outcome = self.write_out(drive);
        self.tell_of_failure().and(outcome)
    }

    pub fn seek(&mut self, drive: &Drive, whence: &[u8], offset: i64) -> Result<u64, FileError> {
        self.write_out(drive)?;
        let base = match whence {
            b"set" => 0,
            b"end" => self.body.length()?,
            _ => self.position,
        };
        self.position = base.checked_add_signed(offset).ok_or(FileError::Invalid)?;
        self.unread.clear();
        Ok(self.position)
    }

    /// Lets others see what has been flushed so far. If that fails, the script's next call is told.
    pub(super) fn publish(&mut self) -> Result<(), FileError> {
        self.body.publish().inspect_err(|&error| self.given_up = Some(error))
    }

    /// Flushes and publishes, where the script has not asked for it.
    pub(super) fn settle(&mut self, drive: &Drive) -> Result<(), FileError> {
        self.write_out(drive).inspect_err(|&error| self.untold = Some(error))?;
        self.publish()
    }

    fn tell_of_failure(&mut self) -> Result<(), FileError> {
        self.untold.take().or(self.given_up).map_or(Ok(()), Err)
    }

    fn write_out(&mut self, drive: &Drive) -> Result<(), FileError> {
        let bytes = std::mem::take(&mut self.unwritten);
        if bytes.is_empty() {
            return Ok(());
        }
        if self.mode.purpose == Purpose::Append {
            self.position = self.body.length()?;
        }
        if let Err(error) = self.body.write_at(drive, self.position, &bytes) {
            if self.body.discard_draft() {
                self.given_up = Some(error);
            }
            return Err(error);
        }
        self.position += bytes.len() as u64;
        Ok(())
    }
}

fn continues_numeral(taken: &[u8], byte: u8) -> bool {
    let has = |letter: u8| taken.iter().any(|it| it.to_ascii_lowercase() == letter);
    let is_hex = has(b'x');
    let exponent = if is_hex { b'p' } else { b'e' };
    let last = taken.last().map(u8::to_ascii_lowercase);
    match byte.to_ascii_lowercase() {
        b'0'..=b'9' => true,
        b'+' | b'-' => last.is_none_or(|last| last == exponent),
        b'.' => !has(b'.') && !has(exponent),
        b'x' => matches!(taken, [b'0'] | [b'+' | b'-', b'0']),
        letter if letter == exponent => !has(exponent) && taken.iter().any(u8::is_ascii_digit),
        letter => is_hex && letter.is_ascii_hexdigit() && !has(exponent),
    }
}
