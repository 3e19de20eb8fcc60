//! Finds the bad lines in a server's files, without running any of them.

use std::collections::BTreeSet;

use super::table::Table;
use super::{CustomCommand, CycleEntry, ENGINE_INIT, EventRule, Row, SAPP_INIT, VoteEntry};
use crate::commands::{self, syntax};
use crate::variables::VARIABLES;
use crate::{Finding, Kind, Location, Server, did_you_mean};

/// One file, and what is wrong with it.
pub struct FileReview {
    pub path: String,
    pub findings: Vec<Finding>,
}

/// The commands and variables that the files themselves make.
#[derive(Default)]
struct Additions {
    commands: BTreeSet<String>,
    variables: BTreeSet<String>,
}

type Complaint = (Kind, String);

impl Server {
    /// Reviews each of the server's files that exists.
    pub fn review_files(&self) -> Vec<FileReview> {
        let (mut reviews, mut lines) = (Vec::new(), Vec::new());
        for name in [ENGINE_INIT, SAPP_INIT].into_iter().filter(|name| self.has_file(name)) {
            let (read, path) = (self.init_lines(name), self.storage.show(&self.file_path(name)));
            reviews.push(self.start_review(path, read.as_ref().err()));
            lines.extend(read.unwrap_or_default());
        }
        reviews.extend(self.review_tables());
        let mut complaints = self.review_scripts(&lines);

        let (events, customs) = (self.located::<EventRule>(), self.located::<CustomCommand>());
        let sequences = (events.iter().map(|(it, location)| (&it.commands, location)))
            .chain(customs.iter().map(|(it, location)| (&it.commands, location)));
        for (sequence, location) in sequences {
            lines.extend(
                syntax::sequence(sequence).into_iter().map(|it| (it.into(), location.clone())),
            );
        }
        let mut additions = Additions::made_by(lines.iter().map(|line| line.0.as_str()));
        additions.commands.extend(customs.iter().map(|it| it.0.name.clone()));
        for (command, location) in &lines {
            complaints.extend(additions.judge_command(command).map(|it| (it, location.clone())));
        }
        for (rule, location) in &events {
            let sides = rule.conditions.iter().flat_map(|it| [&it.left, &it.right]);
            complaints.extend(
                sides
                    .filter_map(|it| additions.judge_variable(it))
                    .map(|it| (it, location.clone())),
            );
        }
        for location in super::circles::endless_lines(&events, &customs) {
            let message =
                "this leads to events or custom commands that call each other without end";
            complaints.push(((Kind::BadCommand, message.into()), location.clone()));
        }
        let votes =
            self.located::<VoteEntry>().into_iter().map(|(vote, location)| (vote.game, location));
        for (game, location) in self.located::<CycleEntry>().into_iter().chain(votes) {
            complaints.extend(
                self.find_game(&game).err().map(|reason| ((Kind::UnknownMap, reason), location)),
            );
        }

        for ((kind, message), location) in complaints {
            let review = reviews.iter_mut().find(|it| Some(&it.path) == location.file.as_ref());
            review
                .into_iter()
                .for_each(|it| it.findings.push(self.file_finding(kind, &message, &location)));
        }
        reviews.iter_mut().for_each(|it| it.findings.sort_by_key(|finding| finding.location.line));
        reviews
    }

    fn file_finding(&self, kind: Kind, message: &str, location: &Location) -> Finding {
        let finding = Finding::new(kind, message.into(), location.clone(), 0, self.seed);
        Finding { provenance: sappsim_findings::Provenance::Source, ..finding }
    }

    fn start_review(&self, path: String, failure: Option<&String>) -> FileReview {
        let location = Location { file: Some(path.clone()), ..Location::default() };
        let findings = failure.map(|reason| self.file_finding(Kind::Load, reason, &location));
        FileReview { path, findings: findings.into_iter().collect() }
    }

    pub(super) fn review_table<T: Row>(&self) -> Option<FileReview> {
        let name = Some(T::file(self)).filter(|name| self.has_file(name))?;
        let table = Table::<T>::open(self);
        let mut review =
            self.start_review(self.storage.show(&self.file_path(&name)), table.as_ref().err());
        for line in table.iter().flat_map(|table| &table.bad_lines) {
            let kind = if line.is_doubtful { Kind::BadLine } else { Kind::Syntax };
            review.findings.push(self.file_finding(kind, &line.message, &line.location));
        }
        Some(review)
    }

    fn located<T: Row>(&self) -> Vec<(T, Location)> {
        let Ok(table) = Table::<T>::open(self) else { return Vec::new() };
        table.rows.iter().map(|(position, row)| (row.clone(), table.location(*position))).collect()
    }

    /// The `lua_load` lines that cannot work.
    fn review_scripts(&self, init_lines: &[(String, Location)]) -> Vec<(Complaint, Location)> {
        let mut is_lua_on = false;
        let judge = |(line, location): &(String, Location)| {
            let words = syntax::words(line);
            let (command, arguments) = words.split_first()?;
            let name = arguments.join(" ");
            let complaint = match command.to_lowercase().as_str() {
                "lua" => {
                    is_lua_on = syntax::boolean(&name).unwrap_or(is_lua_on);
                    return None;
                }
                "lua_load" if !self.scripts().exists(&name) => {
                    (Kind::MissingFile, self.describe_missing_script(&name))
                }
                "lua_load" if !is_lua_on => {
                    (Kind::Load, "Lua is off here: 'lua 1' must come first".into())
                }
                _ => return None,
            };
            Some((complaint, location.clone()))
        };
        init_lines.iter().filter_map(judge).collect()
    }
}

impl Additions {
    fn made_by<'a>(commands: impl Iterator<Item = &'a str>) -> Self {
        let mut additions = Self::default();
        for words in commands.map(syntax::words) {
            match (words.first().map(|it| it.to_lowercase()).as_deref(), &words[..]) {
                (Some("var_add"), [_, name, ..]) => {
                    additions.variables.insert(name.trim_start_matches('$').into())
                }
                (Some("cmd_add"), [_, name, ..]) | (Some("setcmd"), [_, _, name]) => {
                    additions.commands.insert(name.to_lowercase())
                }
                _ => false,
            };
        }
        additions
    }

    fn judge_command(&self, line: &str) -> Option<Complaint> {
        let words = syntax::command_words(line);
        let (name, arguments) =
            words.split_first().map(|(name, rest)| (name.to_lowercase(), rest))?;
        match commands::named(&name) {
            _ if self.commands.contains(&name) => None,
            Some((_, command)) if command.may_take(arguments) => None,
            Some((_, command)) => Some(commands::misuse(line, command.usage)),
            None => Some(commands::unknown(&name)),
        }
    }

    fn judge_variable(&self, side: &str) -> Option<Complaint> {
        let name = side.strip_prefix('$')?;
        let known =
            || VARIABLES.iter().map(|it| it.name).chain(self.variables.iter().map(String::as_str));
        known().all(|other| other != name).then(|| {
            let hint = did_you_mean(name, known()).replace(" '", " '$");
            (
                Kind::UnknownVariable,
                format!("${name} is not a variable, unless a script adds it{hint}"),
            )
        })
    }
}
