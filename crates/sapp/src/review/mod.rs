//! Finds the bad lines in a server's files, without running any of them.

mod command_cycles;

use std::collections::BTreeSet;

use sappsim_findings::Provenance;

use crate::files::{
    CustomCommand, CycleEntry, ENGINE_INIT, EventRule, Files, InitLine, SAPP_INIT, TABLES,
    VoteEntry,
};
use crate::variables::{self, VARIABLES};
use crate::{Finding, Kind, Location, commands, syntax};

/// One file, and what is wrong with it.
pub struct FileReview {
    pub path: String,
    pub findings: Vec<Finding>,
}

/// The files to review, and what else the review must know of their server.
pub(crate) struct Review<'a> {
    pub files: &'a Files,
    pub has_script: &'a dyn Fn(&str) -> bool,
    /// Why a game cannot be played, if it cannot.
    pub fault_of_game: &'a dyn Fn(&CycleEntry) -> Option<String>,
    pub seed: u64,
}

impl Review<'_> {
    /// Reviews each of the files that exists.
    pub fn run(&self) -> Vec<FileReview> {
        let mut reviews = Vec::new();
        let mut init_lines = Vec::new();
        for name in [ENGINE_INIT, SAPP_INIT].into_iter().filter(|name| self.files.exists(name)) {
            let mut review = FileReview { path: self.files.show(name), findings: Vec::new() };
            match self.files.init_lines(name) {
                Ok(lines) => init_lines.extend(lines),
                Err(reason) => review.findings.push(self.unreadable(&review.path, reason)),
            }
            reviews.push(review);
        }
        reviews.extend(self.review_tables());

        let findings = [
            self.judge_scripts(&init_lines),
            self.judge_games(&init_lines),
            self.judge_commands(init_lines),
        ];
        for finding in findings.into_iter().flatten() {
            let file = finding.location.file.as_ref();
            if let Some(review) = reviews.iter_mut().find(|review| Some(&review.path) == file) {
                review.findings.push(finding);
            }
        }
        for review in &mut reviews {
            review.findings.sort_by_key(|finding| finding.location.line);
        }
        reviews
    }

    /// A review for each table, with the lines that are not rows.
    fn review_tables(&self) -> Vec<FileReview> {
        let mut reviews = Vec::new();
        for table in &TABLES {
            let name = (table.name)(self.files);
            if !self.files.exists(&name) {
                continue;
            }
            let path = self.files.show(&name);
            let findings = match (table.find_bad_lines)(self.files) {
                Ok(lines) => lines
                    .into_iter()
                    .map(|line| {
                        let kind = if line.is_doubtful { Kind::BadLine } else { Kind::Syntax };
                        self.finding(kind, line.message, &line.location)
                    })
                    .collect(),
                Err(reason) => vec![self.unreadable(&path, reason)],
            };
            reviews.push(FileReview { path, findings });
        }
        reviews
    }

    /// The `lua_load` lines that cannot work.
    fn judge_scripts(&self, init_lines: &[InitLine]) -> Vec<Finding> {
        let mut findings = Vec::new();
        let mut is_lua_on = false;
        for line in init_lines {
            let words = syntax::words(&line.command);
            let Some((command, arguments)) = words.split_first() else { continue };
            let argument = arguments.join(" ");
            match command.to_lowercase().as_str() {
                "lua" => is_lua_on = syntax::boolean(&argument).unwrap_or(is_lua_on),
                "lua_load" if !(self.has_script)(&argument) => {
                    let message = self.files.describe_missing_script(&argument);
                    findings.push(self.finding(Kind::MissingFile, message, &line.location));
                }
                "lua_load" if !is_lua_on => {
                    let message = "Lua is off here: 'lua 1' must come first".into();
                    findings.push(self.finding(Kind::Load, message, &line.location));
                }
                _ => {}
            }
        }
        findings
    }

    /// The commands of init.txt files, events and custom commands, and events' conditions.
    fn judge_commands(&self, init_lines: Vec<InitLine>) -> Vec<Finding> {
        let events = self.files.located_rows::<EventRule>();
        let customs = self.files.located_rows::<CustomCommand>();
        let mut lines: Vec<_> =
            init_lines.iter().map(|line| (line.command.as_str(), &line.location)).collect();
        let of_events = events.iter().map(|(rule, location)| (&rule.commands, location));
        let of_customs = customs.iter().map(|(custom, location)| (&custom.commands, location));
        for (sequence, location) in of_events.chain(of_customs) {
            lines.extend(syntax::sequence(sequence).into_iter().map(|command| (command, location)));
        }

        let mut additions = Additions::made_by(lines.iter().map(|(command, _)| *command));
        additions.commands.extend(customs.iter().map(|(custom, _)| custom.name.clone()));

        let mut findings = Vec::new();
        for (command, location) in lines {
            if let Some((kind, message)) = additions.judge_command(command) {
                findings.push(self.finding(kind, message, location));
            }
        }
        for (rule, location) in &events {
            for side in rule.conditions.iter().flat_map(|it| [&it.left, &it.right]) {
                if let Some(message) = additions.judge_variable(side) {
                    findings.push(self.finding(Kind::UnknownVariable, message, location));
                }
            }
        }
        for location in command_cycles::endless_lines(&events, &customs) {
            let message =
                "this leads to events or custom commands that call each other without end";
            findings.push(self.finding(Kind::BadCommand, message.into(), location));
        }
        findings
    }

    /// The games of the map cycle, the map vote and init.txt that cannot be played.
    fn judge_games(&self, init_lines: &[InitLine]) -> Vec<Finding> {
        let votes = self.files.located_rows::<VoteEntry>();
        let mut games = self.files.located_rows::<CycleEntry>();
        games.extend(votes.into_iter().map(|(vote, location)| (vote.game, location)));
        games.extend(
            init_lines.iter().filter_map(|it| Some((game_of(&it.command)?, it.location.clone()))),
        );
        let judge = |(game, location): (CycleEntry, Location)| {
            Some(self.finding(Kind::UnknownMap, (self.fault_of_game)(&game)?, &location))
        };
        games.into_iter().filter_map(judge).collect()
    }

    fn unreadable(&self, path: &str, reason: String) -> Finding {
        self.finding(
            Kind::Load,
            reason,
            &Location { file: Some(path.into()), ..Location::default() },
        )
    }

    fn finding(&self, kind: Kind, message: String, location: &Location) -> Finding {
        let finding = Finding::new(kind, message, location.clone(), 0, self.seed);
        Finding { provenance: Provenance::Source, ..finding }
    }
}

/// The game that a command starts, or adds to a cycle.
fn game_of(command: &str) -> Option<CycleEntry> {
    let [name, map, variant @ ..] = &syntax::command_words(command)[..] else { return None };
    let variant = match name.to_lowercase().as_str() {
        "map" | "sv_map" | "sv_mapcycle_add" => variant.join(" "),
        "mapcycle_add" | "mapvote_add" => (*variant.first()?).into(),
        _ => return None,
    };
    (!variant.is_empty() && !command.contains('$')).then(|| CycleEntry::new(map, &variant))
}

/// The commands and variables that the files themselves make.
#[derive(Default)]
struct Additions {
    commands: BTreeSet<String>,
    variables: BTreeSet<String>,
}

impl Additions {
    fn made_by<'a>(commands: impl Iterator<Item = &'a str>) -> Self {
        let mut additions = Self::default();
        for words in commands.map(syntax::words) {
            let Some((command, arguments)) = words.split_first() else { continue };
            match (command.to_lowercase().as_str(), arguments) {
                ("var_add", [name, ..]) => {
                    additions.variables.insert(name.trim_start_matches('$').into());
                }
                ("cmd_add", [name, ..]) | ("setcmd", [_, name]) => {
                    additions.commands.insert(name.to_lowercase());
                }
                _ => {}
            }
        }
        additions
    }

    fn judge_command(&self, line: &str) -> Option<(Kind, String)> {
        let words = syntax::command_words(line);
        let (name, arguments) = words.split_first()?;
        let name = name.to_lowercase();
        if self.commands.contains(&name) {
            return None;
        }
        match commands::named(&name) {
            Some((_, command)) if command.may_take(arguments) => None,
            Some((_, command)) => {
                Some((Kind::BadCommand, commands::describe_misuse(line, command.usage)))
            }
            None => Some(commands::describe_unknown(&name)),
        }
    }

    /// What is wrong with one side of a condition.
    fn judge_variable(&self, side: &str) -> Option<String> {
        let name = side.strip_prefix('$')?;
        let built_in = VARIABLES.iter().map(|variable| variable.name);
        let known = built_in.chain(self.variables.iter().map(String::as_str));
        if known.clone().any(|other| other == name) {
            return None;
        }
        let hint = variables::suggest(name, known);
        Some(format!("${name} is not a variable, unless a script adds it{hint}"))
    }
}
