//! What a script's own text suggests that players might type, be called, or play on.

use std::collections::BTreeSet;
use std::net::Ipv4Addr;

use glam::Vec3;
use sappsim_halo::variant::Variant;
use sappsim_halo::{map, text};
use sappsim_lua::{Outline, api};

use super::places;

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
    pub has_timers: bool,
    pub maps: Vec<&'static str>,
    pub variants: Vec<String>,
    pub addresses: Vec<Ipv4Addr>,
    pub key_hashes: Vec<String>,
    /// The strings that may be the paths of tags.
    pub tag_paths: BTreeSet<String>,
    /// For each file that lists points: its text in lower case, and the points with their offsets.
    places: Vec<(String, Vec<(usize, Vec3)>)>,
    /// Every string constant, in lower case.
    strings: BTreeSet<String>,
}

impl Vocabulary {
    /// Adds what one file suggests.
    pub fn add(&mut self, source: &[u8], outline: &Outline) {
        let source = text::readable(source);
        let strings = &outline.strings;
        let mut seen: BTreeSet<_> = self.words.iter().cloned().collect();
        for candidate in candidate_words(&source, outline) {
            if self.words.len() >= MAX_WORDS
                || is_disruptive(candidate)
                || !seen.insert(candidate.into())
            {
                continue;
            }
            // Players can only send what the server's code page has.
            self.words.push(text::from_ansi(&text::to_ansi(candidate)).into_owned());
        }
        let lower: BTreeSet<_> = strings.iter().map(|it| it.to_lowercase()).collect();
        self.has_timers |= strings.contains("timer");
        self.maps.extend(map::stock_names().filter(|name| lower.contains(*name)));
        self.variants
            .extend(Variant::built_in().map(|it| it.name()).filter(|it| lower.contains(it)));
        self.addresses.extend(strings.iter().filter_map(|it| address(it)));
        self.key_hashes.extend(strings.iter().filter(|it| is_key_hash(it)).cloned());
        self.tag_paths.extend(strings.iter().filter(|it| it.contains('\\')).cloned());
        self.strings.extend(lower);
        let points = places::listed_in(&source);
        if !points.is_empty() {
            self.places.push((source.to_ascii_lowercase(), points));
        }
    }

    /// The listed points, starting with those that follow the name of `map`.
    pub fn places_on(&self, map: &str) -> Vec<Vec3> {
        let map = map.to_ascii_lowercase();
        let mut found = Vec::new();
        for (text, points) in &self.places {
            let as_key =
                [format!("{map}\"]"), format!("{map}']"), format!("{map} ="), format!("{map}=")];
            let start = as_key.iter().find_map(|key| text.find(key)).unwrap_or(0);
            found.extend(
                points.iter().filter(|(offset, _)| *offset >= start).map(|(_, point)| *point),
            );
        }
        found.dedup();
        found
    }

    /// Whether the source has this string, in any case.
    pub fn has_string(&self, text: &str) -> bool {
        self.strings.contains(&text.to_lowercase())
    }
}

pub fn is_disruptive(command: &str) -> bool {
    DISRUPTIVE.contains(&leading_word(command).to_lowercase().as_str())
}

/// The likeliest first: words written with a slash, then quoted strings, then names of fields.
fn candidate_words<'a>(source: &'a str, outline: &'a Outline) -> impl Iterator<Item = &'a str> {
    // Usage texts and comments name commands with their slash.
    let tokens = source.split(|it: char| it.is_whitespace() || "\"'(`".contains(it));
    let with_slash = tokens.filter_map(|token| token.strip_prefix('/')).map(leading_word);
    let is_quoted =
        |it: &&String| ['"', '\''].iter().any(|quote| source.contains(&format!("{quote}{it}")));
    let (quoted, mut names): (Vec<_>, Vec<_>) = outline.strings.iter().partition(is_quoted);
    names.retain(|name| {
        !outline.globals.contains(*name) && api::functions().all(|it| it.name() != *name)
    });
    let strings = quoted.into_iter().chain(names).filter_map(|it| as_typed(it));
    with_slash.chain(strings).filter(|word| !word.is_empty())
}

/// With or without a port.
pub fn address(text: &str) -> Option<Ipv4Addr> {
    text.split(':').next()?.parse().ok()
}

pub fn is_key_hash(text: &str) -> bool {
    text.len() == 32 && u128::from_str_radix(text, 16).is_ok()
}

fn leading_word(text: &str) -> &str {
    text.split(|it: char| !it.is_alphanumeric() && it != '_').next().unwrap_or_default()
}

/// What a player would type to match a string, which may be a Lua pattern or have a slash.
fn as_typed(string: &str) -> Option<&str> {
    let bare = string.trim_start_matches(['^', '/', '\\', '?', '[', ']']).trim();
    if string.starts_with('^') {
        return Some(leading_word(bare));
    }
    let is_plain = bare.len() <= MAX_WORD_LENGTH
        && bare.split(' ').count() <= 3
        && !bare.starts_with("EVENT_")
        && !bare.contains(|it: char| it.is_control() || "%$\\/\"".contains(it));
    is_plain.then_some(bare)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_come_from_comments_patterns_and_tables() {
        let source = br#"-- Usage: /warp <name>
            local set = { hog = "Wizard", ["10.0.0.1"] = true }
            function F(c) return c:match("^/?buy%s+(%d+)") or c == "/rules" or c == "quit" or get_var(0, "$n") end"#;
        let mut found = Vocabulary::default();
        found.add(source, &Outline::of(source).unwrap());
        assert_eq!(found.words, ["warp", "rules", "10.0.0.1", "Wizard", "buy", "hog", "match"]);
        assert_eq!(
            (found.maps, found.addresses),
            (vec!["wizard"], vec![Ipv4Addr::new(10, 0, 0, 1)])
        );
    }
}
