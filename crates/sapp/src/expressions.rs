//! The manual's player expressions, and its expressions that change a number.

use sappsim_world::Team;

/// `5`, `:-5`, `+5`, `-5`, `*5`, `/5` or `%5`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Change {
    operator: char,
    operand: f64,
}

impl Change {
    pub fn parse(text: &str) -> Option<Self> {
        let (operator, number) = match text.chars().next()? {
            operator @ (':' | '+' | '-' | '*' | '/' | '%') => (operator, &text[1..]),
            _ => (':', text),
        };
        let operand = number.parse().ok().filter(|it: &f64| it.is_finite())?;
        (operand != 0.0 || !matches!(operator, '/' | '%')).then_some(Self { operator, operand })
    }

    pub fn apply(self, current: f64) -> f64 {
        match self.operator {
            '+' => current + self.operand,
            '-' => current - self.operand,
            '*' => current * self.operand,
            '/' => current / self.operand,
            '%' => current % self.operand,
            _ => self.operand,
        }
    }

    /// Fractions are cut off, and results past the type's range stop at its end.
    pub fn apply_to_integer(self, current: i32) -> i32 {
        self.apply(current.into()) as i32
    }
}

/// What a command's `<player_expr>` asks for.
pub enum PlayerExpression {
    Number(i64),
    Me,
    All(Group),
    Random(Group),
}

pub enum Group {
    Everyone,
    Team(Team),
    Admins,
    NotAdmins,
    /// A pattern in lower case, for [`matches_wildcards`].
    Named(String),
}

impl PlayerExpression {
    pub fn parse(text: &str) -> Self {
        if let Ok(number) = text.parse() {
            return Self::Number(number);
        }
        match text.to_lowercase().as_str() {
            "me" => Self::Me,
            "rt" => Self::All(Group::Team(Team::Red)),
            "bt" => Self::All(Group::Team(Team::Blue)),
            "pl" => Self::All(Group::NotAdmins),
            "admin" => Self::All(Group::Admins),
            "rand" => Self::Random(Group::Everyone),
            "randred" => Self::Random(Group::Team(Team::Red)),
            "randblue" => Self::Random(Group::Team(Team::Blue)),
            pattern => Self::All(Group::Named(pattern.into())),
        }
    }
}

/// Whether `text` fits a pattern in which `*` stands for any run of characters.
pub fn matches_wildcards(pattern: &str, text: &str) -> bool {
    let Some((first, rest)) = pattern.split_once('*') else { return pattern == text };
    let (middle, last) = rest.rsplit_once('*').unwrap_or(("", rest));
    let Some(mut inner) = text.strip_prefix(first).and_then(|text| text.strip_suffix(last)) else {
        return false;
    };
    for piece in middle.split('*') {
        let Some((_, after)) = inner.split_once(piece) else { return false };
        inner = after;
    }
    true
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn changes_follow_the_manual() {
        let cases = [
            ("7", 7),
            (":-7", -7),
            ("+7", 17),
            ("-7", 3),
            ("*3", 30),
            ("/4", 2),
            ("%4", 2),
            ("1.9", 1),
        ];
        for (text, expected) in cases {
            assert_eq!(Change::parse(text).unwrap().apply_to_integer(10), expected, "{text}");
        }
        for text in ["", "x", "/0", "%0", "nan", "+inf", "é"] {
            assert_eq!(Change::parse(text), None, "{text}");
        }
    }

    #[test]
    fn wildcards_do_not_overlap() {
        assert!(matches_wildcards("a*a", "aa"));
        assert!(!matches_wildcards("a*a", "a"));
        assert!(!matches_wildcards("*b*a*", "ab"));
    }

    proptest! {
        #![proptest_config(crate::seeded_cases())]

        #[test]
        fn a_name_matches_itself_with_any_parts_starred(pieces in prop::collection::vec(("[abé]{0,3}", any::<bool>()), 0..5)) {
            let name: String = pieces.iter().map(|it| it.0.as_str()).collect();
            let pattern: String = pieces.iter().map(|(piece, hide)| if *hide { "*" } else { piece }).collect();
            prop_assert!(matches_wildcards(&pattern, &name));
            let longer = pattern + "z";
            prop_assert!(!matches_wildcards(&longer, &name));
        }
    }
}
