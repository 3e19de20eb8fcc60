//! A text file that can be edited by the line, and written back as it was found.

use sappsim_halo::text;

const MARK: char = '\u{FEFF}';
/// DOS editors end a file with this.
const CONTROL_Z: char = '\u{1A}';

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Ansi,
    Utf8,
    Utf16Le,
    Utf16Be,
}

impl Encoding {
    /// An empty file gives nothing away.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        Some(match bytes.first()? {
            0 | 0xFE if text::is_utf16(bytes) => Self::Utf16Be,
            _ if text::is_utf16(bytes) => Self::Utf16Le,
            _ if !bytes.is_ascii() && str::from_utf8(bytes).is_ok() => Self::Utf8,
            _ => Self::Ansi,
        })
    }

    pub fn encode(self, text: &str) -> Vec<u8> {
        match self {
            Self::Ansi => text::to_ansi(text).into(),
            Self::Utf8 => text.into(),
            Self::Utf16Le => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Self::Utf16Be => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        }
    }

    fn decode(self, bytes: &[u8]) -> String {
        let wide = |unit: fn([u8; 2]) -> u16| {
            String::from_utf16_lossy(
                &bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>(),
            )
        };
        match self {
            Self::Ansi | Self::Utf8 => text::readable(bytes).into(),
            Self::Utf16Le => wide(u16::from_le_bytes),
            Self::Utf16Be => wide(u16::from_be_bytes),
        }
    }
}

pub struct TextFile {
    encoding: Encoding,
    has_mark: bool,
    /// Each line and what ends it.
    lines: Vec<(String, &'static str)>,
    /// Some bytes are not text, so writing the file back would lose them.
    pub is_damaged: bool,
}

impl TextFile {
    /// An empty file is taken to be in the `usual` encoding.
    pub fn decode(bytes: &[u8], usual: Encoding) -> Self {
        let encoding = Encoding::of(bytes).unwrap_or(usual);
        let text = encoding.decode(bytes);
        let has_mark = text.starts_with(MARK) || (bytes.is_empty() && usual == Encoding::Utf16Le);
        let mut rest = text.strip_prefix(MARK).unwrap_or(&text).trim_end_matches(CONTROL_Z);
        let mut lines = Vec::new();
        while !rest.is_empty() {
            let (line, after) = rest.split_at(rest.find(['\r', '\n']).unwrap_or(rest.len()));
            let ending = ["\r\n", "\r", "\n"].into_iter().find(|it| after.starts_with(it));
            lines.push((line.into(), ending.unwrap_or_default()));
            rest = &after[ending.map_or(0, str::len)..];
        }
        Self { encoding, has_mark, lines, is_damaged: encoding.encode(&text) != bytes }
    }

    pub fn encode(&self) -> Vec<u8> {
        let mut text = String::from_iter(self.has_mark.then_some(MARK));
        text.extend(self.lines.iter().flat_map(|(line, ending)| [line.as_str(), ending]));
        self.encoding.encode(&text)
    }

    pub fn lines(&self) -> impl ExactSizeIterator<Item = &str> {
        self.lines.iter().map(|line| line.0.as_str())
    }

    pub fn insert(&mut self, position: usize, line: &str) {
        // The engine ends banned.txt's first line in CR CR LF, so the last line is the better guide.
        let usual =
            self.lines.iter().map(|line| line.1).rfind(|it| !it.is_empty()).unwrap_or("\r\n");
        if let Some((_, ending @ "")) = self.lines[..position].last_mut() {
            *ending = usual;
        }
        self.lines.insert(position, (one_line(line), usual));
    }

    pub fn remove(&mut self, position: usize) {
        self.lines.remove(position);
    }
}

/// Players' text must not be able to start a line of its own.
pub fn one_line(text: &str) -> String {
    text.replace(|it: char| it.is_control() && it != '\t', " ")
}

/// Straightens quotes that were pasted from the manual. Those in a straight-quoted text are kept.
pub fn straighten_quotes(line: &str) -> String {
    let count = |quote: char| line.matches(quote).count();
    let has_doubles = count('"') == 0 || count('"') % 2 == 1;
    let has_singles = (count('‘') > 0 && count('\'') == 0) || count('\'') % 2 == 1;
    let straighten = |character| match character {
        '“' | '”' if has_doubles => '"',
        '‘' | '’' if has_singles => '\'',
        other => other,
    };
    line.chars().map(straighten).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const ENCODINGS: [Encoding; 4] =
        [Encoding::Ansi, Encoding::Utf8, Encoding::Utf16Le, Encoding::Utf16Be];

    #[test]
    fn a_new_line_follows_the_files_habits() {
        let mut file = TextFile::decode(b"\xE9\nlast", Encoding::Utf16Le);
        file.insert(2, "ü\r\nx");
        assert_eq!(file.encode(), b"\xE9\nlast\n\xFC  x\n");
        let mut new = TextFile::decode(b"", Encoding::Utf16Le);
        new.insert(0, "a");
        assert_eq!(new.encode(), b"\xFF\xFEa\0\r\0\n\0");
    }

    #[test]
    fn only_quotes_that_do_the_quoting_are_straightened() {
        assert_eq!(straighten_quotes("x ‘say * “a b”’"), r#"x 'say * "a b"'"#);
        let straight = r#"x 'say * "it’s “on”"'"#;
        assert_eq!(straighten_quotes(straight), straight);
    }

    proptest! {
        #![proptest_config(crate::seeded_cases())]

        #[test]
        fn an_edit_leaves_the_other_bytes_alone(body in "[aé: \r\n]{0,12}", kind in 0..4usize, has_mark: bool) {
            let mark = if has_mark && kind > 0 { "\u{FEFF}" } else { "" };
            let bytes = ENCODINGS[kind].encode(&format!("{mark}aé{body}"));
            let mut file = TextFile::decode(&bytes, Encoding::Ansi);
            file.insert(0, "new");
            file.remove(0);
            prop_assert_eq!((file.encoding, file.encode()), (ENCODINGS[kind], bytes));
        }

        #[test]
        fn any_bytes_come_back_or_count_as_damage(bytes in prop::collection::vec(prop::sample::select(&b"\xFF\xFE\xD8\0a\r\n"[..]), 1..10)) {
            let file = TextFile::decode(&bytes, Encoding::Ansi);
            prop_assert!(file.is_damaged || file.encode() == bytes);
        }
    }
}
