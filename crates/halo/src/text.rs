//! Text encodings. The server's 8-bit text is Windows-1252, which maps every byte both ways.

use std::borrow::Cow;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

const MAX_NAME: usize = 128;
const HINT_START: &str = " (did you mean '";
const HINT_END: &str = "'?)";

/// A path as reports show it: with forward slashes, on every system.
pub trait Shown {
    fn shown(&self) -> String;
}

impl<P: AsRef<Path> + ?Sized> Shown for P {
    fn shown(&self) -> String {
        let text = self.as_ref().to_string_lossy();
        if cfg!(windows) { without_windows_forms(&text) } else { text.into() }
    }
}

/// `canonicalize` puts `\\?\` before a path.
fn without_windows_forms(path: &str) -> String {
    let plain = match path.strip_prefix(r"\\?\UNC\") {
        Some(share) => &format!("//{share}"),
        None => path.strip_prefix(r"\\?\").unwrap_or(path),
    };
    plain.replace('\\', "/")
}

/// Reads bytes as the server does: one character each.
pub fn from_ansi(bytes: &[u8]) -> Cow<'_, str> {
    match bytes.is_ascii().then(|| std::str::from_utf8(bytes)) {
        Some(Ok(ascii)) => ascii.into(),
        _ => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}

/// The inverse of [`from_ansi`]. Characters outside Windows-1252 become `?`.
pub fn to_ansi(text: &str) -> Cow<'_, [u8]> {
    match WINDOWS_1252.encode(text) {
        (bytes, _, false) => bytes,
        _ => text.chars().map(ansi_byte).collect(),
    }
}

fn ansi_byte(character: char) -> u8 {
    match WINDOWS_1252.encode(character.encode_utf8(&mut [0; 4])) {
        (bytes, _, false) => bytes[0],
        _ => b'?',
    }
}

/// Reads bytes as their author meant them: UTF-8 where valid, else Windows-1252.
pub fn readable(bytes: &[u8]) -> Cow<'_, str> {
    std::str::from_utf8(bytes).map_or_else(|_| from_ansi(bytes), Cow::Borrowed)
}

/// Shows server text to a person, undoing the garbling of a script that was saved as UTF-8.
pub fn for_display(text: &str) -> Cow<'_, str> {
    match WINDOWS_1252.encode(text) {
        (Cow::Owned(bytes), _, false) => String::from_utf8(bytes).map_or(text.into(), Cow::Owned),
        _ => text.into(),
    }
}

/// The inverse of [`for_display`]: text as the server would have it from a script saved as UTF-8.
pub fn for_server(text: &str) -> String {
    from_ansi(text.as_bytes()).into_owned()
}

/// The line, from 1, in which the byte at `offset` stands.
pub fn line_at(text: &str, offset: usize) -> usize {
    text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1
}

/// At most `limit` characters of `text`, with a mark where it is cut.
pub fn shortened(text: &str, limit: usize) -> String {
    text.char_indices()
        .nth(limit)
        .map_or_else(|| text.into(), |(end, _)| format!("{}…", &text[..end]))
}

/// The UTF-16 encoding that a file marks, or that its first character gives away.
fn utf16_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => Some(UTF_16LE),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => Some(UTF_16BE),
        _ => None,
    }
}

pub fn is_utf16(bytes: &[u8]) -> bool {
    utf16_encoding(bytes).is_some()
}

/// Decodes a text file however an editor saved it. Lines come back ended by `\n`.
pub fn decode_file(bytes: &[u8]) -> String {
    let text = match utf16_encoding(bytes) {
        Some(encoding) => encoding.decode_with_bom_removal(bytes).0,
        None => readable(bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes)),
    };
    // DOS editors end a file with Ctrl-Z.
    text.trim_end_matches('\u{1A}').replace("\r\n", "\n").replace('\r', "\n")
}

/// A hint to add to a message if `word` is a slip for one of `known`, else nothing.
pub fn did_you_mean<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    nearest(word, known).map(|name| format!("{HINT_START}{name}{HINT_END}")).unwrap_or_default()
}

/// The name that [`did_you_mean`] has put into a message.
pub fn hinted_in(message: &str) -> Option<&str> {
    let (_, rest) = message.split_once(HINT_START)?;
    Some(rest.split_once(HINT_END)?.0)
}

/// The known name that `word` may be a slip for.
pub fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    // The distance takes long to work out for a long word, and is at least the lengths' difference.
    let scored = known
        .into_iter()
        .filter(|name| {
            name.len().abs_diff(word.len()) <= word.len() / 4 + 1 && name.len() <= MAX_NAME
        })
        .map(|name| (strsim::osa_distance(&word, &name.to_lowercase()), name));
    let (distance, name) = scored.min()?;
    (distance <= (word.len() / 4).max(1)).then_some(name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn windows_paths_are_shown_plainly() {
        for (path, shown) in
            [(r"a\b/c", "a/b/c"), (r"\\?\D:\a", "D:/a"), (r"\\?\UNC\host\a", "//host/a")]
        {
            assert_eq!(without_windows_forms(path), shown);
        }
    }

    #[test]
    fn every_byte_survives_a_round_trip() {
        let bytes: Vec<u8> = (0..=255).collect();
        assert_eq!(to_ansi(&from_ansi(&bytes)), bytes);
    }

    #[test]
    fn foreign_characters_become_question_marks() {
        assert_eq!(to_ansi("é漢"), b"\xE9?".as_slice());
    }

    #[test]
    fn display_restores_utf8_and_leaves_ansi() {
        assert_eq!(for_display(&from_ansi("é→".as_bytes())), "é→");
        assert_eq!(for_display("Zoë"), "Zoë");
    }

    #[test]
    fn files_read_alike_in_every_encoding() {
        let files: [&[u8]; 5] = [
            b"a\xC3\xA9\n",
            b"\xEF\xBB\xBFa\xC3\xA9\r\n",
            b"a\xE9\r",
            b"\xFF\xFEa\0\xE9\0\r\0\n\0",
            b"\0a\0\xE9\0\n",
        ];
        for file in files {
            assert_eq!(decode_file(file), "aé\n");
        }
    }
}
