//! Which lines of a Lua file have changed, apart from comments, layout and the names of locals.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use full_moon::LuaVersion;
use full_moon::tokenizer::{Lexer, LexerResult, TokenType};
use similar::{Algorithm, DiffTag};

use super::{Both, Side};

const ANY_LOCAL: &str = "<local>";

struct Token {
    line: u32,
    text: String,
    is_name: bool,
    /// It follows `local` or `for`, or is a function's parameter.
    is_declared: bool,
}

pub struct LineDiff {
    pub changed: Both<BTreeSet<u32>>,
    /// Lines that stand for each other have the same. So have all lines of one changed stretch.
    anchors: Both<BTreeMap<u32, (usize, usize)>>,
}

impl LineDiff {
    /// The lines are first matched with all locals masked, which shows what each has been renamed to.
    pub fn of(sources: Both<&str>) -> Self {
        let tokens = Both::from_fn(|side| tokenize(sources[side]));
        let declared = tokens.old.iter().chain(&tokens.new).filter(|it| it.is_declared);
        let locals: HashSet<_> = declared.map(|it| it.text.as_str()).collect();
        let lines = Both::from_fn(|side| {
            tokens[side].chunk_by(|a, b| a.line == b.line).collect::<Vec<_>>()
        });
        let masked = Both::from_fn(|side| {
            lines[side].iter().map(|it| mask(it, &locals)).collect::<Vec<_>>()
        });
        let mut diff = Self { changed: Both::default(), anchors: Both::default() };
        let mut matched = Vec::new();
        let stretches = similar::capture_diff_slices(Algorithm::Patience, &masked.old, &masked.new);
        for (position, stretch) in stretches.iter().enumerate() {
            let ranges = Both { old: stretch.old_range(), new: stretch.new_range() };
            let own = Both::from_fn(|side| &lines[side][ranges[side].clone()]);
            let joined = Both::from_fn(|side| masked[side][ranges[side].clone()].concat());
            for side in Side::BOTH {
                for (offset, line) in own[side].iter().map(|tokens| tokens[0].line).enumerate() {
                    let offset = if stretch.tag() == DiffTag::Equal { offset } else { 0 };
                    diff.anchors[side].insert(line, (position, offset));
                    diff.changed[side].extend((joined.old != joined.new).then_some(line));
                }
            }
            if joined.old == joined.new {
                matched.extend(
                    own.old.iter().copied().flatten().zip(own.new.iter().copied().flatten()),
                );
            }
        }
        let declarations = matched.iter().filter(|(old, _)| old.is_declared);
        let renamings: HashSet<_> = declarations.map(|(old, new)| (&old.text, &new.text)).collect();
        for (old, new) in &matched {
            if old.text != new.text && !renamings.contains(&(&old.text, &new.text)) {
                diff.changed.old.insert(old.line);
                diff.changed.new.insert(new.line);
            }
        }
        diff
    }

    pub fn is_same_place(&self, lines: Both<u32>) -> bool {
        let anchor = self.anchors.old.get(&lines.old);
        anchor.is_some() && anchor == self.anchors.new.get(&lines.new)
    }
}

/// For each line, the names that it gives a value to: its own first, then the tables around it.
pub fn assigned_names(source: &str) -> BTreeMap<u32, Vec<String>> {
    let tokens = tokenize(source);
    let mut names = BTreeMap::<u32, Vec<String>>::new();
    let mut tables = Vec::<Option<String>>::new();
    let assigned_before = |position: usize| match &tokens[..position] {
        [.., name, sign] if name.is_name && sign.text == "=" => Some(name.text.clone()),
        _ => None,
    };
    for (position, token) in tokens.iter().enumerate() {
        let around = || tables.iter().rev().flatten().cloned().collect();
        let of_line = names.entry(token.line).or_insert_with(around);
        if let Some(name) = assigned_before(position + 1) {
            of_line.insert(0, name);
        }
        match token.text.as_str() {
            "{" => tables.push(assigned_before(position)),
            "}" => _ = tables.pop(),
            _ => {}
        }
    }
    names
}

/// A file that is not Lua at all has one token for each line.
fn tokenize(source: &str) -> Vec<Token> {
    let source = source.trim_start_matches('\u{FEFF}');
    let LexerResult::Ok(tokens) = Lexer::new(source, LuaVersion::luajit()).collect() else {
        let lines = (1..).zip(source.lines()).filter(|(_, text)| !text.trim().is_empty());
        return lines
            .map(|(line, text)| Token {
                line,
                text: text.trim().into(),
                is_name: false,
                is_declared: false,
            })
            .collect();
    };
    let mut kept = Vec::new();
    for token in tokens {
        let text = match token.token_type() {
            TokenType::StringLiteral { literal, .. } => format!("'{}", literal.replace('\r', "")),
            other if other.is_trivia() || *other == TokenType::Eof => continue,
            _ => token.to_string(),
        };
        let is_name = matches!(token.token_type(), TokenType::Identifier { .. });
        if text != ";" {
            kept.push(Token {
                line: token.start_position().line() as u32,
                text,
                is_name,
                is_declared: false,
            });
        }
    }
    mark_declarations(&mut kept);
    kept
}

fn mask<'a>(line: &'a [Token], locals: &HashSet<&str>) -> Vec<&'a str> {
    let mut masked = Vec::<&str>::new();
    for Token { text, is_name, .. } in line {
        let is_field = matches!(masked.last(), Some(&("." | ":")));
        masked.push(if *is_name && !is_field && locals.contains(text.as_str()) {
            ANY_LOCAL
        } else {
            text
        });
    }
    masked
}

fn mark_declarations(tokens: &mut [Token]) {
    for position in 0..tokens.len() {
        let (before, rest) = tokens.split_at_mut(position + 1);
        let start = match before[position].text.as_str() {
            "local" => usize::from(rest.first().is_some_and(|it| it.text == "function")),
            "for" => 0,
            "function" => rest.iter().position(|it| it.text == "(").map_or(rest.len(), |at| at + 1),
            _ => continue,
        };
        for pair in rest[start..].chunks_mut(2).take_while(|pair| pair[0].is_name) {
            pair[0].is_declared = true;
            if pair.get(1).is_none_or(|it| it.text != ",") {
                break;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn changed(old: &str, new: &str) -> (Vec<u32>, Vec<u32>) {
        let Both { old, new } = LineDiff::of(Both { old, new }).changed;
        (old.into_iter().collect(), new.into_iter().collect())
    }

    #[test]
    fn comments_layout_and_locals_names_are_no_change() {
        let old = "local a, b = 1, 'x'\nfunction F(p) return p + a end";
        let new = "-- Hello\nlocal one, text = 1, \"x\";\n\nfunction F(player)\n  return player + one\nend";
        assert_eq!(changed(old, new), (vec![], vec![]));
    }

    #[test]
    fn globals_fields_and_values_are_changes() {
        for line in ["G(t.a, 1)", "F(t.b, 1)", "F(t.a, 2)", "F(t.a, '1')"] {
            let new = format!("local b\n\n{line}");
            assert_eq!(changed("local a\nF(t.a, 1)", &new), (vec![2], vec![3]), "{line}");
        }
    }

    #[test]
    fn using_another_local_is_a_change() {
        assert_eq!(changed("local a, b\nF(a)\nF(b)", "local x, y\nF(x)\nF(x)"), (vec![3], vec![3]));
    }

    #[test]
    fn a_line_is_followed_to_where_it_has_moved() {
        let diff = LineDiff::of(Both { old: "A()\nB()\nC()", new: "New()\nA()\nB(1)\nC()" });
        let is_same = |old, new| diff.is_same_place(Both { old, new });
        assert!(is_same(1, 2) && is_same(2, 3) && is_same(3, 4));
        assert!(!is_same(1, 1) && !is_same(3, 3));
    }

    #[test]
    fn an_entry_belongs_to_the_tables_around_it() {
        let names = assigned_names("config = {\n  tips = {\n    'a',\n  },\n  delay = 3,\n}");
        assert_eq!(names[&3], ["tips", "config"]);
        assert_eq!(names[&5], ["delay", "config"]);
    }

    #[test]
    fn any_text_is_the_same_as_itself() {
        let pieces = [
            "local ", "function", "(", ")", "{", "}", "a", ",", "=", "'", "[[", "--", "\n", "é",
            "for ",
        ];
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let text: String = (0..12).map(|_| pieces[random.usize(..pieces.len())]).collect();
            assert_eq!(changed(&text, &text), (vec![], vec![]), "{text}");
            assert!(assigned_names(&text).len() <= text.lines().count());
        }
    }
}
