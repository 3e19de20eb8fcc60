//! CommandScript: a `.csc` file declares one console command, which prints one line.

use sappsim_halo::text::did_you_mean;

const KEYS: [&str; 3] = ["name", "desc", "output"];

/// The numbers are those of the Windows console.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ink {
    Blue = 9,
    Green = 10,
    Red = 12,
    Pink = 13,
    Gold = 14,
}

const INKS: [(&str, Ink); 5] = [
    ("green", Ink::Green),
    ("red", Ink::Red),
    ("blue", Ink::Blue),
    ("igold", Ink::Gold),
    ("pink", Ink::Pink),
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Command {
    /// In lower case.
    pub name: String,
    /// The line that gives the name.
    pub line: u32,
    pub description: String,
    pub text: String,
    pub ink: Ink,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mistake {
    /// From 1.
    pub line: u32,
    pub message: String,
}

/// The command of a file, or every mistake in it.
pub fn parse(source: &str) -> Result<Command, Vec<Mistake>> {
    let mut mistakes = Vec::new();
    let mut entries: [Option<(u32, &str)>; 3] = [None; 3];
    let lines = (1..).zip(source.lines().map(str::trim));
    for (line, text) in lines.filter(|(_, text)| !text.is_empty() && !text.starts_with(';')) {
        let mut complain = |message| mistakes.push(Mistake { line, message });
        match entry(text) {
            Ok((key, value, rest)) => {
                match entries[key] {
                    Some((first, _)) if key == 2 => complain(format!(
                        "a command has only one action, and line {first} has given it"
                    )),
                    Some((first, _)) => complain(format!(
                        "a file declares one command, and line {first} has given its {}",
                        KEYS[key]
                    )),
                    None => entries[key] = Some((line, value)),
                }
                match rest.chars().next() {
                    Some(';') => complain(
                        "a comment has to start its line: CommandScript has no in-line comments"
                            .into(),
                    ),
                    Some(_) => complain(format!(
                        "'{rest}' follows the closing bracket: a line holds one entry, and a command one action"
                    )),
                    None => {}
                }
            }
            Err(message) => complain(message),
        }
    }
    let [name, description, output] = entries;
    let is_readable = mistakes.is_empty();
    let mut complain = |line, message: String| mistakes.push(Mistake { line, message });
    for (key, _) in
        [("name", name), ("output", output)].iter().filter(|it| it.1.is_none() && is_readable)
    {
        complain(1, format!("the file has no ({key} \"…\")"));
    }
    if let Some((line, name)) = name.filter(|it| {
        it.1.is_empty() || it.1.contains(|it: char| it.is_whitespace() || "\";".contains(it))
    }) {
        complain(line, format!("'{name}' cannot be typed as a command: a name is one word"));
    }
    let action = output
        .and_then(|(line, text)| action(text).map_err(|message| complain(line, message)).ok());
    mistakes.sort_by_key(|it| it.line);
    let ((line, name), (ink, text)) =
        name.zip(action).filter(|_| mistakes.is_empty()).ok_or(mistakes)?;
    let description = description.map_or("It has no description.", |it| it.1).into();
    Ok(Command { name: name.to_lowercase(), line, description, text: text.into(), ink })
}

/// The place in [`KEYS`] and the value of `(key "value")`, and what follows it.
fn entry(line: &str) -> Result<(usize, &str, &str), String> {
    let misshapen = || {
        "a line is (name \"…\"), (desc \"…\"), (output \"…\"), or a comment that starts with ;"
            .to_owned()
    };
    let (key, quoted) =
        line.strip_prefix('(').and_then(|it| it.split_once('"')).ok_or_else(misshapen)?;
    let key = key.trim();
    let place = KEYS.iter().position(|it| it.eq_ignore_ascii_case(key));
    let place = place
        .ok_or_else(|| format!("'{key}' is not name, desc or output{}", did_you_mean(key, KEYS)))?;
    // A value may hold quotes, so it ends at the first that has the bracket after it.
    let mut ends = quoted
        .match_indices('"')
        .map(|(end, _)| (&quoted[..end], quoted[end + 1..].trim_start().strip_prefix(')')));
    ends.find_map(|(value, rest)| Some((place, value, rest?.trim()))).ok_or_else(misshapen)
}

fn action(output: &str) -> Result<(Ink, &str), String> {
    let after = |prefix: &str| {
        output
            .get(..prefix.len())
            .filter(|it| it.eq_ignore_ascii_case(prefix))
            .map(|_| &output[prefix.len()..])
    };
    let (ink, text) = match (after("[error]"), after("p>:"), after("p>")) {
        (Some(text), ..) => (Ink::Red, text),
        (_, Some(rest), _) => {
            let (name, text) = rest.split_at(rest.find(' ').unwrap_or(rest.len()));
            let ink = INKS.iter().find(|it| it.0.eq_ignore_ascii_case(name));
            (
                ink.ok_or_else(|| {
                    format!("'{name}' is not one of the colours {}", INKS.map(|it| it.0).join(", "))
                })?
                .1,
                text,
            )
        }
        (.., Some(text)) => (Ink::Green, text),
        _ => return Err("an output starts with p>, p>:colour or [error]".into()),
    };
    Ok((ink, text.strip_prefix(' ').unwrap_or(text)))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn with_output(output: &str) -> Result<Command, Vec<Mistake>> {
        parse(&format!("; greets\n\n(NAME \"Hi\")\n{output}"))
    }

    #[test]
    fn each_prefix_has_its_colour() {
        for (output, ink, text) in [
            ("p> Hello; \"you\"", Ink::Green, "Hello; \"you\""),
            ("p>:igold a  b", Ink::Gold, "a  b"),
            ("p>:pink", Ink::Pink, ""),
            ("[error] No", Ink::Red, "No"),
        ] {
            let command = with_output(&format!("(output \"{output}\")")).unwrap();
            assert_eq!((&*command.name, command.ink, &*command.text), ("hi", ink, text));
        }
    }

    #[test]
    fn mistakes_name_their_line_and_cause() {
        for (rest, line, cause) in [
            ("(output \"p> a\") ; why", 4, "no in-line comments"),
            ("(output \"p> a\")\n(output \"p> b\")", 5, "only one action, and line 4"),
            ("(output \"p> a\") (output \"p> b\")", 4, "follows the closing bracket"),
            ("(output \"p> a\")\n(name \"other\")", 5, "line 3 has given its name"),
            ("(output \"p>:teal a\")", 4, "'teal' is not one of the colours"),
            ("(output \"sv_kick 1\")", 4, "starts with p>"),
            ("(ouput \"p> a\")", 4, "did you mean 'output'"),
            ("(output \"p> a)", 4, "a line is"),
            ("", 1, "no (output"),
        ] {
            let mistakes = with_output(rest).unwrap_err();
            assert!(
                mistakes.len() == 1
                    && mistakes[0].line == line
                    && mistakes[0].message.contains(cause),
                "{mistakes:?}"
            );
        }
    }

    proptest! {
        #![proptest_config(crate::seeded_cases())]

        #[test]
        fn any_text_gives_a_command_or_a_mistake(source in r#"(\(name "|\(output "|p>:?|\[error\]|"\)|[é; \n"a]){0,14}"#) {
            match parse(&source) {
                Ok(command) => prop_assert!(!command.name.is_empty()),
                Err(mistakes) => prop_assert!(mistakes.first().is_some_and(|it| it.line >= 1)),
            }
        }
    }
}
