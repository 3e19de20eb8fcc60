//! Cutting a line into commands, and a command into words.

pub const QUOTES: [char; 2] = ['"', '\''];

/// Splits at white space. A quote at the start of a word groups up to its twin, or to the end.
pub fn words(line: &str) -> Vec<&str> {
    let mut words = Vec::new();
    let mut rest = line.trim_start();
    while let Some(first) = rest.chars().next() {
        let (word, after) = if QUOTES.contains(&first) {
            rest[1..].split_once(first).unwrap_or((&rest[1..], ""))
        } else {
            rest.split_once(char::is_whitespace).unwrap_or((rest, ""))
        };
        words.push(word);
        rest = after.trim_start();
    }
    words
}

/// The words of a command, which may be in HaloScript's parentheses if it holds no others.
pub fn command_words(line: &str) -> Vec<&str> {
    let inner = line.trim().strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    words(inner.filter(|inner| !inner.contains(['(', ')'])).unwrap_or(line))
}

/// Splits at the semicolons that are outside quotes, and drops empty commands.
pub fn sequence(line: &str) -> Vec<&str> {
    let mut quote = None;
    let mut is_word_start = true;
    let commands = line.split(|character: char| {
        let is_separator = character == ';' && quote.is_none();
        let closes = quote == Some(character);
        if closes || (quote.is_none() && is_word_start && QUOTES.contains(&character)) {
            quote = (!closes).then_some(character);
        }
        is_word_start = is_separator || closes || character.is_whitespace();
        is_separator
    });
    commands.map(str::trim_start).filter(|command| !command.is_empty()).collect()
}

pub fn boolean(word: &str) -> Option<bool> {
    match word.to_ascii_lowercase().as_str() {
        "1" | "on" | "true" | "enabled" => Some(true),
        "0" | "off" | "false" | "disabled" => Some(false),
        _ => None,
    }
}

/// A length of time such as `1d12h`, in seconds. A bare number is minutes.
pub fn duration(word: &str) -> Option<u64> {
    if word.is_empty() {
        return None;
    }
    let mut total = 0u64;
    for part in word.split_inclusive(|it: char| !it.is_ascii_digit()) {
        let unit = match part.chars().last()?.to_ascii_lowercase() {
            's' => 1,
            'm' | '0'..='9' => 60,
            'h' => 3600,
            'd' => 86_400,
            _ => return None,
        };
        let count: u64 = part.trim_end_matches(char::is_alphabetic).parse().ok()?;
        total = total.checked_add(count.checked_mul(unit)?)?;
    }
    Some(total)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn words_take_the_forms_that_scripts_use() {
        assert_eq!(words("score  1   +5"), ["score", "1", "+5"]);
        assert_eq!(words(r#"msg_prefix """#), ["msg_prefix", ""]);
        assert_eq!(words(r#"k 1 "never closed"#), ["k", "1", "never closed"]);
        assert_eq!(words(r"disable_object 'a b\c' 1"), ["disable_object", r"a b\c", "1"]);
        assert_eq!(words("say 1 don't"), ["say", "1", "don't"]);
    }

    #[test]
    fn semicolons_in_quotes_do_not_split() {
        assert_eq!(
            sequence(r#"w8 1;say * "a;b"; say 1 don't;;kill 1"#),
            ["w8 1", r#"say * "a;b""#, "say 1 don't", "kill 1"]
        );
    }

    #[test]
    fn durations_add_their_parts() {
        assert_eq!(
            ["5", "90s", "1d2h", "", "m", "5x"].map(duration),
            [Some(300), Some(90), Some(93_600), None, None, None]
        );
    }

    proptest! {
        #![proptest_config(crate::seeded_cases())]

        #[test]
        fn quoted_words_come_back_whole(commands in prop::collection::vec(prop::collection::vec("[^\"]{0,6}", 1..4), 1..4)) {
            let quoted = |command: &Vec<String>| command.iter().map(|it| format!("\"{it}\"")).collect::<Vec<_>>().join(" ");
            let line = commands.iter().map(quoted).collect::<Vec<_>>().join(";");
            prop_assert_eq!(sequence(&line).into_iter().map(words).collect::<Vec<_>>(), commands);
        }

        #[test]
        fn splitting_loses_only_spaces_and_quotes(line in "\\PC{0,24}") {
            let kept = |text: &str| text.replace(|it: char| it.is_whitespace() || QUOTES.contains(&it), "");
            prop_assert_eq!(kept(&words(&line).concat()), kept(&line));
        }
    }
}
