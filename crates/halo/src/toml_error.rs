//! Puts the errors of the TOML parser into the words of someone who writes TOML.

use crate::text;

/// Rust's names for what was expected, and the user's. The first that a name starts with counts.
const EXPECTATIONS: [(&str, &str); 14] = [
    ("u8", "a whole number from 0 to 255"),
    ("u16", "a whole number from 0 to 65535"),
    ("u32", "a whole number, 0 or more"),
    ("u64", "a whole number, 0 or more"),
    ("usize", "a whole number, 0 or more"),
    ("i8", "a whole number from -128 to 127"),
    ("i16", "a whole number from -32768 to 32767"),
    ("i32", "a whole number"),
    ("i64", "a whole number"),
    ("f32", "a number"),
    ("f64", "a number"),
    ("a boolean", "true or false"),
    ("a sequence", "a list in square brackets"),
    ("path string", "a path in quotes"),
];

/// They look like spaces or like nothing, and come with text that is pasted from a web page.
const HIDDEN_CHARACTERS: [(char, &str); 3] = [
    ('\u{A0}', "a no-break space (U+00A0)"),
    ('\u{202F}', "a narrow no-break space (U+202F)"),
    ('\u{200B}', "a zero-width space (U+200B)"),
];

/// The offset in `source` at which the error is, and its cause.
pub fn describe(source: &str, error: &toml::de::Error) -> (usize, String) {
    let offset = error.span().map_or(0, |span| span.start);
    let line = source.lines().nth(text::line_at(source, offset) - 1).unwrap_or_default();
    let is_bad_syntax = source.parse::<toml::Table>().is_err();
    let hidden = HIDDEN_CHARACTERS.iter().find(|it| is_bad_syntax && line.contains(it.0));
    let cause = match hidden {
        Some((_, name)) => format!("this line has {name}: replace it with a plain space"),
        None => reword(error.message()),
    };
    (offset, cause)
}

fn reword(message: &str) -> String {
    let rest = message.strip_prefix("invalid type: ").or(message.strip_prefix("invalid value: "));
    let Some((found, expected)) = rest.and_then(|it| it.rsplit_once(", expected ")) else {
        return message.into();
    };
    let expected = match EXPECTATIONS.iter().find(|(name, _)| expected.starts_with(name)) {
        Some((_, words)) => words,
        None if expected.starts_with("struct ") || expected == "a map" => "a table",
        None if expected == "a string" => "text in quotes",
        None => expected,
    };
    let found = match found.split_once(' ') {
        Some(("string", text)) => format!("the text {text}"),
        _ if found == "sequence" => "a list".into(),
        _ if found == "map" => "a table".into(),
        _ => found.split('`').nth(1).unwrap_or(found).into(),
    };
    format!("this has to be {expected}, not {found}")
}

#[cfg(test)]
mod tests {
    use serde::Deserialize;

    use super::*;

    #[derive(Debug, Default, Deserialize, PartialEq)]
    #[serde(default)]
    struct Sample {
        effort: u32,
        maps: Vec<String>,
        is_on: bool,
    }

    #[test]
    fn causes_are_in_the_users_words() {
        for (source, cause) in [
            ("effort = 'high'", "this has to be a whole number, 0 or more, not the text \"high\""),
            ("effort = -1", "this has to be a whole number, 0 or more, not -1"),
            ("effort = 1.5", "this has to be a whole number, 0 or more, not 1.5"),
            (
                "maps = 'a\u{A0}b'",
                "this has to be a list in square brackets, not the text \"a\\u{a0}b\"",
            ),
            ("maps = [1]", "this has to be text in quotes, not 1"),
            ("is_on = [true]", "this has to be true or false, not a list"),
            (
                "\neffort\u{A0}= 1",
                "this line has a no-break space (U+00A0): replace it with a plain space",
            ),
        ] {
            let error = toml::from_str::<Sample>(source).unwrap_err();
            assert_eq!(describe(source, &error).1, cause);
        }
    }
}
