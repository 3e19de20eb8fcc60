//! What a script's own text suggests that players might type, be called, or play on.

use std::collections::BTreeSet;
use std::net::Ipv4Addr;

use sappsim_halo::variant::Variant;
use sappsim_halo::{map, text};
use sappsim_lua::{Outline, api};

const MAX_WORDS: usize = 700;
const MAX_WORD_LENGTH: usize = 32;
/// Real commands that would end the play, or take the script out of it.
const DISRUPTIVE: [&str; 10] = [
    "quit",
    "load",
    "unload",
    "lua",
    "lua_call",
    "scrim_mode",
    "sv_end_game",
    "gamespeed",
    "log",
    "setcmd",
];

#[derive(Debug, Default)]
pub struct Vocabulary {
    /// Words and short phrases: those written like commands first.
    pub words: Vec<String>,
    /// Those of the words that something is compared with, which may hide inside one line.
    pub compared: Vec<String>,
    pub has_timers: bool,
    pub maps: Vec<&'static str>,
    pub variants: Vec<String>,
    pub addresses: Vec<Ipv4Addr>,
    pub key_hashes: Vec<String>,
}

impl Vocabulary {
    pub fn of(source: &[u8], outline: &Outline) -> Self {
        let (source, strings) = (text::readable(source), &outline.strings);
        let lower: BTreeSet<_> = strings.iter().map(|it| it.to_lowercase()).collect();
        // Usage texts and comments name commands with their slash.
        let written = source.split(|it: char| it.is_whitespace() || "\"'(`".contains(it));
        let written = written.filter_map(|word| word.strip_prefix('/')).map(leading_word);
        // A name that is only ever a variable's or a field's is no word of the players'.
        let is_quoted =
            |it: &&String| ['"', '\''].iter().any(|quote| source.contains(&format!("{quote}{it}")));
        let (quoted, names): (Vec<_>, Vec<_>) = strings.iter().partition(is_quoted);
        let is_own = |name: &&String| {
            !outline.globals.contains(*name) && api::functions().all(|it| it.name() != *name)
        };
        let names = names.into_iter().filter(is_own);
        let candidates =
            written.chain(quoted.into_iter().chain(names).filter_map(|it| as_typed(it)));
        let mut seen = BTreeSet::new();
        let is_harmless =
            |word: &&str| !DISRUPTIVE.contains(&leading_word(word).to_lowercase().as_str());
        let words =
            candidates.filter(|word| !word.is_empty() && seen.insert(*word)).filter(is_harmless);
        // Players can only send what the server's code page has.
        let words: Vec<String> = words
            .take(MAX_WORDS)
            .map(|word| text::from_ansi(&text::to_ansi(word)).into())
            .collect();
        let operands = source.split("==").skip(1).filter_map(|rest| {
            rest.trim_start().strip_prefix(['"', '\''])?.split(['"', '\'']).next()
        });
        let operands: BTreeSet<_> = operands.filter_map(as_typed).collect();
        Self {
            compared: words
                .iter()
                .filter(|word| operands.contains(word.as_str()))
                .cloned()
                .collect(),
            words,
            has_timers: strings.contains("timer"),
            maps: map::stock_names().filter(|name| lower.contains(*name)).collect(),
            variants: Variant::built_in()
                .map(|it| it.name())
                .filter(|name| lower.contains(name))
                .collect(),
            addresses: strings.iter().filter_map(|it| it.split(':').next()?.parse().ok()).collect(),
            key_hashes: strings
                .iter()
                .filter(|it| it.len() == 32 && u128::from_str_radix(it, 16).is_ok())
                .cloned()
                .collect(),
        }
    }
}

fn leading_word(text: &str) -> &str {
    text.split(|it: char| !it.is_alphanumeric() && it != '_').next().unwrap_or_default()
}

/// What a player would type to match a string, which may be a Lua pattern or have a slash.
fn as_typed(string: &str) -> Option<&str> {
    let is_pattern = string.starts_with('^');
    let bare = string.trim_start_matches(['^', '/', '\\', '?', '[', ']']).trim();
    let is_plain = bare.len() <= MAX_WORD_LENGTH
        && bare.split(' ').count() <= 3
        && !bare.starts_with("EVENT_")
        && !bare.contains(|it: char| it.is_control() || "%$\\/\"".contains(it));
    if is_pattern { Some(leading_word(bare)) } else { is_plain.then_some(bare) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_come_from_comments_patterns_and_tables() {
        let source = br#"-- Usage: /warp <name>
            local set = { hog = "Wizard", ["10.0.0.1"] = true }
            function F(c) return c:match("^/?buy%s+(%d+)") or c == "/rules" or c == "quit" or get_var(0, "$n") end"#;
        let found = Vocabulary::of(source, &Outline::of(source).unwrap());
        assert_eq!(found.words, ["warp", "rules", "10.0.0.1", "Wizard", "buy", "hog", "match"]);
        assert_eq!(found.compared, ["rules"]);
        assert_eq!(
            (found.maps, found.addresses),
            (vec!["wizard"], vec![Ipv4Addr::new(10, 0, 0, 1)])
        );
    }
}
