//! events.txt and commands.txt.

use std::rc::Rc;

use super::row::{Row, is_remark};
use super::text::straighten_quotes;
use crate::syntax::{self, QUOTES};
use crate::{Callback, Location, did_you_mean};

#[derive(Clone, Debug)]
pub(crate) struct EventRule {
    pub callback: Callback,
    pub conditions: Vec<Condition>,
    pub commands: String,
    pub origin: Rc<Location>,
    line: String,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Condition {
    pub left: String,
    test: Test,
    pub right: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Test {
    /// There is only a variable.
    None,
    SameText,
    OtherText,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

/// The longer signs come first.
const SIGNS: [(&str, Test); 11] = [
    ("!:", Test::OtherText),
    ("!=", Test::Unequal),
    ("==", Test::Equal),
    ("<=", Test::AtMost),
    ("=<", Test::AtMost),
    (">=", Test::AtLeast),
    ("=>", Test::AtLeast),
    (":", Test::SameText),
    ("=", Test::Equal),
    ("<", Test::Less),
    (">", Test::Greater),
];

impl Condition {
    fn parse(text: &str) -> Result<Self, String> {
        let no_test = || format!("the condition '{text}' has none of : !: = != < <= > >=");
        let Some(position) = text.find([':', '!', '=', '<', '>']) else {
            return Ok(Self { left: text.trim().into(), test: Test::None, right: String::new() });
        };
        let (left, rest) = text.split_at(position);
        let (sign, test) =
            SIGNS.into_iter().find(|it| rest.starts_with(it.0)).ok_or_else(no_test)?;
        let right = rest[sign.len()..].trim().trim_matches(QUOTES);
        let is_ordering = matches!(test, Test::Less | Test::AtMost | Test::Greater | Test::AtLeast);
        if is_ordering && !right.starts_with('$') && right.parse::<f64>().is_err() {
            return Err(format!(
                "the condition '{text}' compares with '{right}', which is no number"
            ));
        }
        Ok(Self { left: left.trim().into(), test, right: right.into() })
    }

    pub fn is_bare(&self) -> bool {
        self.test == Test::None
    }

    /// Judges the two sides once their variables have been replaced.
    pub fn holds(&self, left: &str, right: &str) -> bool {
        let is_same = left.to_lowercase() == right.to_lowercase();
        let number = |text: &str| text.parse::<f64>().ok();
        let order =
            number(left).zip(number(right)).and_then(|(left, right)| left.partial_cmp(&right));
        match self.test {
            Test::None => true,
            Test::SameText => is_same,
            Test::OtherText => !is_same,
            Test::Equal => order.map_or(is_same, |order| order.is_eq()),
            Test::Unequal => order.map_or(!is_same, |order| order.is_ne()),
            Test::Less => order.is_some_and(|order| order.is_lt()),
            Test::AtMost => order.is_some_and(|order| order.is_le()),
            Test::Greater => order.is_some_and(|order| order.is_gt()),
            Test::AtLeast => order.is_some_and(|order| order.is_ge()),
        }
    }
}

fn first_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    (word, rest.trim_start())
}

/// Takes `$a:b`, `'$a:b c'` or `$a:"b c"` off the front.
fn first_condition(text: &str) -> Option<(&str, &str)> {
    if let Some(inner) = text.strip_prefix(QUOTES) {
        let (condition, rest) = inner.split_once(&text[..1]).filter(|_| inner.starts_with('$'))?;
        return Some((condition, rest.trim_start()));
    }
    let (word, rest) = text.starts_with('$').then(|| first_word(text))?;
    let opening = word.find(QUOTES).filter(|&at| word[..at].ends_with([':', '=']));
    let end = opening.and_then(|at| Some(at + 2 + text[at + 1..].find(&text[at..=at])?));
    Some(end.map_or((word, rest), |end| (&text[..end], text[end..].trim_start())))
}

/// Takes the commands off the front. They run to the last quote, as messages hold apostrophes.
fn commands_and_rest(text: &str) -> Result<(&str, &str), String> {
    let (commands, rest) = match text.strip_prefix(QUOTES) {
        Some(inner) => inner.rsplit_once(&text[..1]).unwrap_or((inner, "")),
        None => first_word(text),
    };
    if syntax::sequence(commands).is_empty() {
        return Err("the line has no commands".into());
    }
    Ok((commands, rest.trim_matches(|it: char| it.is_whitespace() || QUOTES.contains(&it))))
}

impl Row for EventRule {
    const FILE: &str = r"sapp\events.txt";
    const FORM: &str = "event_name [conditions] 'commands'";
    const IS_DOCUMENTED: bool = true;

    fn parse(line: &str) -> Result<Self, Option<String>> {
        let line = straighten_quotes(line.trim());
        let (name, mut rest) = first_word(&line);
        let name = name.to_lowercase();
        let callback = Callback::ALL
            .into_iter()
            .find(|it| it.event_name() == Some(&name))
            .ok_or_else(|| {
                let hint =
                    did_you_mean(&name, Callback::ALL.into_iter().filter_map(Callback::event_name));
                (name.starts_with("event_") || !hint.is_empty())
                    .then(|| format!("there is no event '{name}'{hint}"))
            })?;
        let mut conditions = Vec::new();
        while let Some((condition, after)) = first_condition(rest) {
            conditions.push(Condition::parse(condition)?);
            rest = after;
        }
        match commands_and_rest(rest)? {
            (commands, "") => Ok(Self {
                callback,
                conditions,
                commands: commands.into(),
                origin: Rc::default(),
                line: line.clone(),
            }),
            _ => Err(Some(format!(
                "in {rest}, a condition must start with $ and the commands must be in one pair of quotes"
            ))),
        }
    }

    fn to_line(&self) -> String {
        self.line.clone()
    }

    fn set_origin(&mut self, origin: Location) {
        self.origin = Rc::new(origin);
    }
}

#[derive(Clone, Debug)]
pub(crate) struct CustomCommand {
    /// In lower case.
    pub name: String,
    /// Each with its `#`.
    pub parameters: Vec<String>,
    pub commands: String,
    pub level: i8,
    pub origin: Rc<Location>,
}

impl CustomCommand {
    pub const USUAL_LEVEL: i8 = 4;

    /// Pairs each parameter with its argument, unless there are too few. The last takes the rest.
    pub fn bind(&self, arguments: &[String]) -> Option<Vec<(String, String)>> {
        let count = self.parameters.len();
        let mut values = arguments.get(..count)?.to_vec();
        if let Some(last) = values.last_mut() {
            *last = arguments[count - 1..].join(" ");
        }
        Some(self.parameters.iter().cloned().zip(values).collect())
    }

    pub fn usage(&self) -> String {
        self.parameters
            .iter()
            .fold(self.name.clone(), |usage, it| format!("{usage} <{}>", &it[1..]))
    }
}

impl Row for CustomCommand {
    const FILE: &str = r"sapp\commands.txt";
    const FORM: &str = "name [#argument...] 'commands' [level]";
    const IS_DOCUMENTED: bool = true;

    fn parse(line: &str) -> Result<Self, Option<String>> {
        let line = straighten_quotes(line.trim());
        let (name, mut rest) = first_word(&line);
        let mut parameters = Vec::new();
        while rest.starts_with('#') {
            let (parameter, after) = first_word(rest);
            parameters.push(parameter.into());
            rest = after;
        }
        if is_remark(&line) && !line.contains(QUOTES) {
            return Err(None);
        }
        // With no quotes or arguments at all, it may be meant as a heading.
        let cause = |cause: String| (line.contains(QUOTES) || line.contains('#')).then_some(cause);
        let (commands, level) = commands_and_rest(rest).map_err(cause)?;
        let level = match level.parse() {
            Ok(level @ -1..=4) => level,
            _ if level.is_empty() => Self::USUAL_LEVEL,
            _ => {
                return Err(cause(format!(
                    "'{level}' follows the commands, where a level from -1 to 4 belongs"
                )));
            }
        };
        Ok(Self {
            name: name.to_lowercase(),
            parameters,
            commands: commands.into(),
            level,
            origin: Rc::default(),
        })
    }

    fn to_line(&self) -> String {
        let head =
            self.parameters.iter().fold(self.name.clone(), |head, it| format!("{head} {it}"));
        format!("{head} '{}' {}", self.commands, self.level)
    }

    fn set_origin(&mut self, origin: Location) {
        self.origin = Rc::new(origin);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn event_lines_take_the_forms_that_real_files_have() {
        let parts = |line| {
            let rule = EventRule::parse(line).unwrap();
            let sides =
                rule.conditions.iter().map(|it| format!("{} {:?} {}|", it.left, it.test, it.right));
            sides.collect::<String>() + &rule.commands
        };
        assert_eq!(parts("EVENT_END sv_map_next"), "sv_map_next");
        assert_eq!(
            parts(r#"event_join $lvl=>0 'say $n "it's on"'""#),
            r#"$lvl AtLeast 0|say $n "it's on""#
        );
        assert_eq!(
            parts("event_start '$mode:Team Slayer' $pn!=$reds 'a;b"),
            "$mode SameText Team Slayer|$pn Unequal $reds|a;b"
        );
        assert_eq!(parts(r#"event_join $name!:"Dev 7" ‘k $n’"#), "$name OtherText Dev 7|k $n");
    }

    #[test]
    fn conditions_compare_numbers_as_numbers_and_text_in_any_case() {
        let holds = |text, left| {
            let condition = Condition::parse(text).unwrap();
            condition.holds(left, &condition.right)
        };
        assert!(holds("$a=1", "1.00") && !holds("$a:1", "1.00") && holds("$a=Go", "go"));
        assert!(holds("$a<10", "9") && !holds("$a<10", "10") && holds("$a<=10", "10"));
        assert!(holds("$a>-1", "0") && !holds("$a>=0", "$a") && holds("$a!=x", "y"));
    }
}
