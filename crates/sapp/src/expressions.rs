//! The manual's player expressions, and its expressions that change a number.

use sappsim_world::{PlayerIndex, Team};

use crate::Server;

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

impl Server {
    /// The clients that `expression` names when `caller` says it, or the refusal to print.
    pub(crate) fn matching_players(
        &self,
        expression: &str,
        caller: Option<PlayerIndex>,
    ) -> Result<Vec<PlayerIndex>, String> {
        if let Ok(number) = expression.parse::<i64>() {
            let present =
                PlayerIndex::from_number(number).filter(|&index| self.is_connected(index));
            return present
                .map(|index| vec![index])
                .ok_or(format!("Player #{number} is not present."));
        }
        let everyone: Vec<_> =
            self.with(|state| state.players().map(|player| player.index).collect());
        let those = |test: &dyn Fn(PlayerIndex) -> bool| {
            everyone.iter().copied().filter(|&it| test(it)).collect::<Vec<_>>()
        };
        let team = |team: Team| those(&|index| self.with(|state| state.team(index)) == team);
        let one_of =
            |players: Vec<PlayerIndex>| self.random().choice(players).into_iter().collect();
        let matches = match expression.to_lowercase().as_str() {
            "me" => caller.filter(|&index| self.is_connected(index)).into_iter().collect(),
            "rt" => team(Team::Red),
            "bt" => team(Team::Blue),
            "pl" => those(&|index| self.level(index) < 0),
            "admin" => those(&|index| self.level(index) >= 0),
            "rand" => one_of(everyone.clone()),
            "randred" => one_of(team(Team::Red)),
            "randblue" => one_of(team(Team::Blue)),
            pattern => those(&|index| matches_wildcards(pattern, &self.name(index).to_lowercase())),
        };
        if matches.is_empty() {
            return Err(format!("No player matches '{expression}' expression."));
        }
        Ok(matches)
    }
}

/// Whether `text` fits a pattern in which `*` stands for any run of characters.
fn matches_wildcards(pattern: &str, text: &str) -> bool {
    let Some((first, rest)) = pattern.split_once('*') else { return pattern == text };
    let (middle, last) = rest.rsplit_once('*').unwrap_or(("", rest));
    let inner = text.strip_prefix(first).and_then(|text| text.strip_suffix(last));
    let after = |text: &str, piece: &str| text.find(piece).map(|start| start + piece.len());
    inner
        .and_then(|inner| {
            middle.split('*').try_fold(inner, |text, piece| Some(&text[after(text, piece)?..]))
        })
        .is_some()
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
