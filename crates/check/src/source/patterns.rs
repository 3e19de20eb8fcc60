//! Makes up a text that a Lua pattern matches.

use std::iter::Peekable;
use std::str::Chars;

/// What fills the parts of a pattern that take any word, or any number.
pub struct Filling<'a> {
    pub word: &'a str,
    pub number: &'a str,
}

/// What one item of a pattern stands for.
enum Item {
    Character(char),
    Word,
    Capitals,
    Number,
}

/// The text fits the usual patterns. Back references and odd sets may give one that does not.
pub fn sample(pattern: &str, filling: &Filling) -> String {
    let pattern = pattern.strip_prefix('^').unwrap_or(pattern);
    let mut characters = pattern.chars().peekable();
    let mut text = String::new();
    while let Some(character) = characters.next() {
        let item = match character {
            '(' | ')' => continue,
            '$' if characters.peek().is_none() => continue,
            '.' => Item::Word,
            '[' => set(&mut characters),
            '%' => match characters.next() {
                Some('b') => {
                    text.extend(characters.by_ref().take(2));
                    continue;
                }
                Some('f') => {
                    characters.next();
                    set(&mut characters);
                    continue;
                }
                escaped => class(escaped.unwrap_or('%')),
            },
            _ => Item::Character(character),
        };
        let repetition = characters.next_if(|it| "*+-?".contains(*it));
        let whole = match item {
            // Optional spaces still keep words apart.
            Item::Character(' ') => " ".into(),
            Item::Character(_) if matches!(repetition, Some('*' | '-')) => continue,
            Item::Character(character) => character.to_string(),
            Item::Word => filling.word.into(),
            Item::Capitals => filling.word.to_uppercase(),
            Item::Number => filling.number.into(),
        };
        match repetition {
            Some('?') if whole != " " => {}
            Some(_) => text += &whole,
            None => text.extend(whole.chars().next()),
        }
    }
    text
}

/// What `%` and `letter` stand for.
fn class(letter: char) -> Item {
    match letter {
        'a' | 'l' | 'w' | 'g' | 'C' | 'D' | 'P' | 'S' | 'U' => Item::Word,
        'd' | 'x' | 'A' | 'L' => Item::Number,
        'u' => Item::Capitals,
        's' | 'W' | 'X' => Item::Character(' '),
        'p' => Item::Character('!'),
        'c' => Item::Character('\t'),
        other => Item::Character(other),
    }
}

/// Reads a set, from after its `[` to after its `]`.
fn set(characters: &mut Peekable<Chars>) -> Item {
    let is_negated = characters.next_if_eq(&'^').is_some();
    let mut members = Vec::new();
    while let Some(character) = characters.next() {
        let is_range = |characters: &mut Peekable<Chars>| {
            characters.next_if_eq(&'-').is_some() && characters.next_if(|it| *it != ']').is_some()
        };
        members.push(match character {
            ']' if !members.is_empty() => break,
            '%' => class(characters.next().unwrap_or('%')),
            'a' if is_range(characters) => Item::Word,
            'A' if is_range(characters) => Item::Capitals,
            '0' if is_range(characters) => Item::Number,
            _ => Item::Character(character),
        });
    }
    let has_words = members.iter().any(|member| matches!(member, Item::Word));
    match (is_negated, has_words) {
        (true, true) => Item::Character(' '),
        (true, false) | (false, true) => Item::Word,
        (false, false) => members.into_iter().next().unwrap_or(Item::Word),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FILLING: Filling = Filling { word: "word", number: "42" };

    #[test]
    fn samples_fit_the_patterns_that_scripts_use() {
        for (pattern, text) in [
            ("^/?buy%s+(%d+)$", "buy 42"),
            ("harbour_", "harbour_"),
            ("^[/\\]vote (%S+)%s*(.*)", "/vote word word"),
            ("%f[%a]gg%f[%A]", "gg"),
            ("([^,]+),([0-9]+)%.%u", "word,42.W"),
            ("x*%b()%$", "()$"),
        ] {
            assert_eq!(sample(pattern, &FILLING), text, "{pattern}");
        }
    }

    #[test]
    fn no_pattern_gives_more_than_a_filling_for_each_character() {
        let mut random = fastrand::Rng::with_seed(1);
        let alphabet: Vec<char> = "%[]^$()*+-?.abfdsé0A ".chars().collect();
        for _ in 0..5000 {
            let length = random.usize(..12);
            let pattern: String =
                (0..length).map(|_| alphabet[random.usize(..alphabet.len())]).collect();
            assert!(sample(&pattern, &FILLING).chars().count() <= length * 4, "{pattern}");
        }
    }
}
