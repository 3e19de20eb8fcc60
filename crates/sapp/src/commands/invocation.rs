//! One run of one command: its arguments, read by type.

use std::cell::RefCell;
use std::str::FromStr;

use glam::Vec3;
use sappsim_halo::TagClass;
use sappsim_world::{Stage, Team};

use super::caller::Caller;
use super::registry::Target;
use super::response::ReplyLine;
use crate::expressions::Change;
use crate::files::Row;
use crate::{Kind, Server, syntax};

/// Why a command has done nothing.
pub(crate) enum Refusal {
    /// The arguments do not fit the usage.
    Usage,
    /// The line to print. In a script, such a command is a slip.
    Because(String),
    /// The same, with the nearest right name for the script's author.
    Misnamed { reason: String, hint: String },
    /// The line to print, for a command that may well work a moment later, or on another map.
    NotNow(String),
    /// The caller's level is not enough for these arguments.
    Forbidden,
    /// We do not emulate this.
    Unsupported { what: String },
}

impl Refusal {
    /// For an index that a numbered list does not have.
    pub fn no_entry(index: usize) -> Self {
        Self::Because(format!("There is no entry #{index}."))
    }
}

impl From<String> for Refusal {
    fn from(reason: String) -> Self {
        Self::Because(reason)
    }
}

pub(crate) type Outcome<T = ()> = Result<T, Refusal>;

pub(crate) fn refuse<T>(reason: impl Into<String>) -> Outcome<T> {
    Err(Refusal::Because(reason.into()))
}

pub(crate) fn refuse_for_now<T>(reason: impl Into<String>) -> Outcome<T> {
    Err(Refusal::NotNow(reason.into()))
}

pub(crate) struct Invocation<'a> {
    pub server: &'a Server,
    pub caller: &'a Caller,
    pub arguments: &'a [String],
    lines: RefCell<Vec<ReplyLine>>,
}

impl<'a> Invocation<'a> {
    pub fn new(server: &'a Server, caller: &'a Caller, arguments: &'a [String]) -> Self {
        Self { server, caller, arguments, lines: RefCell::default() }
    }

    pub fn into_lines(self) -> Vec<ReplyLine> {
        self.lines.into_inner()
    }

    pub fn reply(&self, line: impl Into<ReplyLine>) {
        self.lines.borrow_mut().push(line.into());
    }

    pub fn has(&self, position: usize) -> bool {
        position < self.arguments.len()
    }

    pub fn text(&self, position: usize) -> Outcome<&str> {
        self.arguments.get(position).map(String::as_str).ok_or(Refusal::Usage)
    }

    /// The arguments from `position` on, as one text, for a message that was not quoted.
    pub fn rest(&self, position: usize) -> Outcome<String> {
        self.text(position).map(|_| self.arguments[position..].join(" "))
    }

    /// Reads an argument with `read` if it is there.
    pub fn optional<T>(
        &self,
        position: usize,
        read: fn(&Self, usize) -> Outcome<T>,
    ) -> Outcome<Option<T>> {
        self.has(position).then(|| read(self, position)).transpose()
    }

    pub fn parsed<T: FromStr>(&self, position: usize) -> Outcome<T> {
        self.text(position)?.parse().map_err(|_| Refusal::Usage)
    }

    pub fn number(&self, position: usize) -> Outcome<f32> {
        Some(self.parsed::<f32>(position)?)
            .filter(|number| number.is_finite())
            .ok_or(Refusal::Usage)
    }

    /// A whole number within `range`, or `default` if it is left out.
    pub fn choice(
        &self,
        position: usize,
        range: std::ops::RangeInclusive<i32>,
        default: Option<i32>,
    ) -> Outcome<i32> {
        let number = self.optional(position, Self::number)?.map(|number| number as i32).or(default);
        number.filter(|number| range.contains(number)).ok_or(Refusal::Usage)
    }

    pub fn vector(&self, position: usize) -> Outcome<Vec3> {
        Ok(Vec3::new(
            self.number(position)?,
            self.number(position + 1)?,
            self.number(position + 2)?,
        ))
    }

    pub fn boolean(&self, position: usize) -> Outcome<bool> {
        syntax::boolean(self.text(position)?).ok_or(Refusal::Usage)
    }

    pub fn change(&self, position: usize) -> Outcome<Change> {
        Change::parse(self.text(position)?).ok_or(Refusal::Usage)
    }

    /// Seconds, or `None` for ever.
    pub fn duration(&self, position: usize) -> Outcome<Option<u64>> {
        let seconds = self.optional(position, |call, at| {
            syntax::duration(call.text(at)?).ok_or(Refusal::Usage)
        })?;
        Ok(seconds.filter(|&seconds| seconds > 0))
    }

    /// `red` or 1, `blue` or 2; `both`, 0 or nothing is `None`.
    pub fn team(&self, position: usize) -> Outcome<Option<Team>> {
        match self.text(position).unwrap_or("0").to_ascii_lowercase().as_str() {
            "0" | "both" => Ok(None),
            "1" | "red" => Ok(Some(Team::Red)),
            "2" | "blue" => Ok(Some(Team::Blue)),
            _ => Err(Refusal::Usage),
        }
    }

    pub fn location(&self, position: usize) -> Outcome<Vec3> {
        let name = self.text(position)?;
        self.server.location(name).ok_or_else(|| Refusal::Misnamed {
            reason: format!("Location '{name}' does not exist on this map."),
            hint: self.server.hint_at_location(name),
        })
    }

    /// The refusal for a tag that the map lacks.
    pub fn no_such_tag(&self, reason: String, classes: &[TagClass], path: &str) -> Refusal {
        match self.server.hint_at_tag(classes, path) {
            Some(hint) => Refusal::Misnamed { reason, hint },
            None => Refusal::NotNow(reason),
        }
    }

    pub fn require_game(&self) -> Outcome {
        if self.server.with(|state| state.stage()) == Stage::Idle {
            refuse_for_now("No game is running.")
        } else {
            Ok(())
        }
    }

    pub fn require_teams(&self) -> Outcome {
        if self.server.with(|state| state.has_teams()) {
            Ok(())
        } else {
            refuse_for_now("This game has no teams.")
        }
    }

    /// Who is giving the command, as others are told.
    pub fn caller_name(&self) -> String {
        self.server.with(|state| self.caller.name(state))
    }

    /// The row of a file whose index an argument gives.
    pub fn row<T: Row>(&self, position: usize) -> Outcome<T> {
        let index: usize = self.parsed(position)?;
        self.server.rows::<T>().get(index).cloned().ok_or_else(|| Refusal::no_entry(index))
    }

    pub fn remove_row<T: Row>(&self, position: usize) -> Outcome<T> {
        let row = self.row(position)?;
        let index = self.parsed(position)?;
        self.server.edit_files(|files| files.remove_row(index, &row))?;
        Ok(row)
    }

    /// Finds a command by the name that it has now, if the caller can see it.
    pub fn resolve(&self, name: &str) -> Option<Target> {
        self.server.commands.borrow().resolve(name, &self.server.viewer(self.caller))
    }

    /// Every command that the caller may use, by the name that it has now.
    pub fn available_commands(&self) -> Vec<(String, Target)> {
        self.server.commands.borrow().available(&self.server.viewer(self.caller))
    }

    pub fn usage_of(&self, target: &Target) -> String {
        self.server.commands.borrow().usage_of(target)
    }

    /// The refusal for `what` we do not emulate. It also reports a finding with `message`.
    pub fn unsupported(&self, what: String, message: String) -> Refusal {
        self.server.report(Kind::UnsupportedCommand, message);
        self.server.scripts().note_gap(sappsim_findings::Gap::Effect, &what);
        Refusal::Unsupported { what }
    }

    /// The refusal for a map or a variant that is not there. Nobody would see a script's.
    pub fn unknown_game(&self, reason: String) -> Refusal {
        if !self.caller.is_person() {
            self.server.report(Kind::UnknownMap, format!("the command has done nothing: {reason}"));
        }
        Refusal::NotNow(reason)
    }
}
