//! Format strings, with the odd results that the game gives for C's codes.

pub const MAX_PARAMETERS: usize = 2;

#[derive(Clone, Debug, PartialEq)]
enum Piece {
    Text(String),
    /// The parameter at this place, if there is one.
    Parameter(usize),
    /// This text, if there is a parameter at this place.
    Fixed(usize, String),
}

/// A format string, and the parameters of type `P` that fill it in.
#[derive(Clone, Debug, PartialEq)]
pub struct Format<P> {
    /// `None` if the game refuses to show it.
    pieces: Option<Vec<Piece>>,
    pub parameters: Vec<P>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Fault {
    Crash(String),
    Oddity(String),
}

/// What stands between the `%` and its letter.
struct Options<'a> {
    flags: &'a str,
    width: usize,
    precision: Option<usize>,
}

impl<P> Format<P> {
    pub fn new(text: &str, parameters: Vec<P>) -> (Self, Vec<Fault>) {
        let mut pieces = Vec::new();
        let mut faults = Vec::new();
        let mut is_shown = true;
        let mut rest = text;
        let mut place = 0;
        while let Some((before, after)) = rest.split_once('%') {
            pieces.push(Piece::Text(before.into()));
            let length = after.find(|it| !"-+ #.0123456789".contains(it)).unwrap_or(after.len());
            let options = &after[..length];
            let letter = after[length..].chars().next();
            rest = &after[length + letter.map_or(0, char::len_utf8)..];
            let code = format!("%{}", &after[..after.len() - rest.len()]);
            match (options, letter.unwrap_or(' ')) {
                ("", '%') => {
                    pieces.push(Piece::Text("%".into()));
                    continue;
                }
                ("", 'n' | 'o' | 'p' | 's' | 't') => pieces.push(Piece::Parameter(place)),
                (_, 'S' | 'Z') => {
                    is_shown = false;
                    faults.push(Fault::Crash(format!(
                        "{code} crashes the game when the string is shown"
                    )));
                }
                (_, 'c') => {
                    pieces.push(Piece::Fixed(place, "\n25".into()));
                    faults.push(Fault::Oddity(format!(
                        "{code} shows a line break and 25, or hides the whole string"
                    )));
                }
                (_, letter) => match Options::parse(options).and_then(|it| it.fixed_result(letter))
                {
                    Some(result) => {
                        faults.push(Fault::Oddity(format!(
                            "{code} shows '{result}' for any value, and nothing without one: use %n"
                        )));
                        pieces.push(Piece::Fixed(place, result));
                    }
                    None => {
                        is_shown = false;
                        faults.push(Fault::Oddity(format!("the game will not show this string, because of '{code}': the codes are %n, %o, %p, %s, %t, and %% for a percent sign")));
                    }
                },
            }
            place += 1;
        }
        pieces.push(Piece::Text(rest.into()));
        (Self { pieces: is_shown.then_some(pieces), parameters }, faults)
    }

    /// The text, unless the game refuses to show it.
    pub fn render(&self, mut show: impl FnMut(&P) -> String) -> Option<String> {
        let text = |piece: &Piece| match piece {
            Piece::Text(text) => text.clone(),
            Piece::Fixed(place, text) if *place < self.parameters.len() => text.clone(),
            Piece::Fixed(..) => String::new(),
            Piece::Parameter(place) => {
                self.parameters.get(*place).map(&mut show).unwrap_or_default()
            }
        };
        Some(self.pieces.as_ref()?.iter().map(text).collect())
    }
}

impl<'a> Options<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let sizes = text.trim_start_matches(['-', '+', ' ', '#', '0']);
        let size = |digits: &str| {
            if digits.is_empty() { Some(0) } else { digits.parse::<u8>().ok().map(usize::from) }
        };
        let (width, precision) =
            sizes.split_once('.').map_or((sizes, None), |it| (it.0, Some(it.1)));
        let precision = match precision {
            Some(digits) => Some(size(digits)?),
            None => None,
        };
        Some(Self { flags: &text[..text.len() - sizes.len()], width: size(width)?, precision })
    }

    /// The game hands C's own formatter the integer 1, which as a double is next to zero.
    fn fixed_result(&self, letter: char) -> Option<String> {
        let zeros =
            |count: usize| if count == 0 { "0".into() } else { format!("0.{}", "0".repeat(count)) };
        let digits = match letter.to_ascii_lowercase() {
            _ if "DIU".contains(letter) => return None,
            'd' | 'i' | 'u' | 'x' => format!("{:01$}", 1, self.precision.unwrap_or(1)),
            'a' => "0x0.0000000000001p-1022".into(),
            'e' => zeros(self.precision.unwrap_or(6)) + "e+00",
            'f' => zeros(self.precision.unwrap_or(6)),
            'g' => "0".into(),
            _ => return None,
        };
        let has = |flag| self.flags.contains(flag);
        let prefix = match letter {
            'x' | 'X' if has('#') => "0x",
            'u' | 'x' | 'X' => "",
            _ if has('+') => "+",
            _ if has(' ') => " ",
            _ => "",
        };
        let room = self.width.saturating_sub(prefix.len() + digits.len());
        let text = if has('-') {
            format!("{prefix}{digits}{}", " ".repeat(room))
        } else if has('0') {
            format!("{prefix}{}{digits}", "0".repeat(room))
        } else {
            format!("{}{prefix}{digits}", " ".repeat(room))
        };
        Some(if letter.is_ascii_uppercase() { text.to_uppercase() } else { text })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn shown(text: &str) -> (Option<String>, Vec<Fault>) {
        let (format, faults) = Format::new(text, vec![7]);
        (format.render(|_| "7".into()), faults)
    }

    #[test]
    fn the_working_codes_take_any_value_and_vanish_without_one() {
        for code in ["%n", "%o", "%p", "%s", "%t"] {
            assert_eq!(shown(&format!("{code}%% [{code}]")), (Some("7% []".into()), vec![]));
        }
    }

    #[test]
    fn the_codes_of_c_give_fixed_results_with_a_warning() {
        let cases = [
            ("%d", "1"),
            ("%i", "1"),
            ("%u", "1"),
            ("%x", "1"),
            ("%X", "1"),
            ("%03d", "001"),
            ("%3d", "  1"),
            ("%-3d", "1  "),
            ("%a", "0x0.0000000000001p-1022"),
            ("%A", "0X0.0000000000001P-1022"),
            ("%e", "0.000000e+00"),
            ("%E", "0.000000E+00"),
            ("%f", "0.000000"),
            ("%F", "0.000000"),
            ("%.2f", "0.00"),
            ("%g", "0"),
            ("%G", "0"),
            ("%c", "\n25"),
        ];
        for (code, result) in cases {
            let (text, faults) = shown(code);
            assert_eq!(text.as_deref(), Some(result));
            assert_eq!(shown(&format!("%n[{code}]")).0.as_deref(), Some("7[]"));
            assert!(matches!(faults[..], [Fault::Oddity(_)]), "{code}");
        }
    }

    #[test]
    fn some_strings_are_refused_and_two_codes_crash() {
        for text in ["100%", "%q", "%3n", "%-s", "%D", "50% more"] {
            assert!(
                matches!(shown(text), (None, faults) if matches!(faults[..], [Fault::Oddity(_)])),
                "{text}"
            );
        }
        for text in ["%S", "%Z"] {
            assert!(matches!(shown(text).1[..], [Fault::Crash(_)]), "{text}");
        }
    }

    proptest! {
        #![proptest_config(crate::seeded_cases())]

        #[test]
        fn doubled_percent_signs_give_the_text_back(text in "(\\PC|%)*") {
            prop_assert_eq!(shown(&text.replace('%', "%%")), (Some(text), vec![]));
        }

        #[test]
        fn a_string_is_never_hidden_in_silence(text in "[%ndé.09 -]{0,12}") {
            let (text, faults) = shown(&text);
            prop_assert!(text.is_some() || !faults.is_empty());
        }
    }
}
