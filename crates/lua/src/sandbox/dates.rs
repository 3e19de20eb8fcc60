//! `strftime` as Windows has it, in UTC and English, whatever the host.

use jiff::Timestamp;
use jiff::fmt::strtime;

/// The letters that mean the same to `jiff`.
const PLAIN: &[u8] = b"aAbBCdDeFgGhHIjmMnpRStTuUVwWyYz%";
/// Those of them whose leading zeros `#` drops.
const PADDED: &[u8] = b"CdegGHIjmMSUVWyY";

pub(super) fn format(pattern: &[u8], seconds: i64) -> Vec<u8> {
    let time = Timestamp::from_second(seconds).unwrap_or_default();
    let mut text = Vec::new();
    let mut rest = pattern;
    while let Some((&byte, after)) = rest.split_first() {
        let (own_pattern, after) = match rest {
            [b'%', b'#', letter, after @ ..] => (translate(*letter, true), after),
            [b'%', letter, after @ ..] => (translate(*letter, false), after),
            _ => (None, after),
        };
        match own_pattern.and_then(|it| strtime::format(it, time).ok()) {
            Some(part) => {
                text.extend(part.bytes());
                rest = after;
            }
            None => {
                text.push(byte);
                rest = &rest[1..];
            }
        }
    }
    text
}

/// `is_alternate` for a letter after `#`.
fn translate(letter: u8, is_alternate: bool) -> Option<String> {
    let pattern = match letter {
        b'c' if is_alternate => "%A, %B %d, %Y %H:%M:%S",
        b'x' if is_alternate => "%A, %B %d, %Y",
        b'c' => "%m/%d/%y %H:%M:%S",
        b'x' => "%m/%d/%y",
        b'X' => "%H:%M:%S",
        b'r' => "%I:%M:%S %p",
        b'Z' => "UTC",
        _ if is_alternate && PADDED.contains(&letter) => {
            return Some(format!("%-{}", char::from(letter)));
        }
        _ if PLAIN.contains(&letter) => return Some(format!("%{}", char::from(letter))),
        _ => return None,
    };
    Some(pattern.into())
}
