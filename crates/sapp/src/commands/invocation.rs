//! One run of one command: its arguments, read by type.

use std::cell::RefCell;
use std::str::FromStr;

use glam::Vec3;
use sappsim_world::{Object, Player, PlayerIndex, Stage, Team};

use super::{Caller, syntax};
use crate::expressions::Change;
use crate::files::Row;
use crate::{Kind, Server};

/// Why a command has done nothing.
pub(crate) enum Refusal {
    /// The arguments do not fit the usage.
    Usage,
    /// The line to print.
    Because(String),
    /// The caller's level is not enough for these arguments.
    Forbidden,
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

pub(crate) struct Invocation<'a> {
    pub server: &'a Server,
    pub caller: &'a Caller,
    pub arguments: &'a [String],
    lines: RefCell<Vec<String>>,
}

impl<'a> Invocation<'a> {
    pub fn new(server: &'a Server, caller: &'a Caller, arguments: &'a [String]) -> Self {
        Self { server, caller, arguments, lines: RefCell::default() }
    }

    pub fn into_lines(self) -> Vec<String> {
        self.lines.into_inner()
    }

    pub fn reply(&self, line: impl Into<String>) {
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
        self.server
            .location(name)
            .map_or_else(|| refuse(format!("Location '{name}' does not exist on this map.")), Ok)
    }

    /// The clients that a player expression names.
    pub fn targets(&self, position: usize) -> Outcome<Vec<PlayerIndex>> {
        self.server
            .matching_players(self.text(position)?, self.caller.player)
            .map_err(Refusal::Because)
    }

    /// Answers with several names on each line.
    pub fn list_names(&self, names: &[String]) -> Outcome {
        const NAMES_ON_A_LINE: usize = 6;
        self.list(names.chunks(NAMES_ON_A_LINE).map(|names| names.join("  ")))
    }

    /// A player by their index or their whole name, as the engine's own commands take them.
    pub fn plain_target(&self, position: usize) -> Outcome<PlayerIndex> {
        let text = self.text(position)?;
        if text.parse::<i64>().is_ok() {
            return Ok(self.targets(position)?[0]);
        }
        let has_name = |&index: &PlayerIndex| {
            self.server.is_connected(index) && self.server.name(index).eq_ignore_ascii_case(text)
        };
        PlayerIndex::all()
            .find(has_name)
            .map_or_else(|| refuse(format!("No player is named '{text}'.")), Ok)
    }

    /// Runs `action` for each player in the game whom the first argument names.
    pub fn each_player(&self, mut action: impl FnMut(Player, &str)) -> Outcome {
        for index in self.targets(0)? {
            if let Some(player) = self.server.with(|state| state.player(index)) {
                action(player, &self.server.name(index));
            }
        }
        Ok(())
    }

    /// Like [`Self::each_player`], with the biped. The dead are named and passed over.
    pub fn each_living(&self, mut action: impl FnMut(Player, Object, &str)) -> Outcome {
        self.each_player(|player, name| {
            match self.server.with(|state| state.living(player.index)) {
                Some((_, biped)) => action(player, biped, name),
                None => self.reply(format!("{name} is dead.")),
            }
        })
    }

    /// The position of the living player whom an argument names.
    pub fn player_position(&self, position: usize) -> Outcome<(PlayerIndex, Vec3)> {
        let index = self.targets(position)?[0];
        let place = self.server.with(|state| Some((index, state.position(state.living(index)?.1))));
        place.map_or_else(|| refuse(format!("{} is dead.", self.server.name(index))), Ok)
    }

    pub fn require_game(&self) -> Outcome {
        if self.server.with(|state| state.stage()) == Stage::Idle {
            refuse("No game is running.")
        } else {
            Ok(())
        }
    }

    pub fn require_teams(&self) -> Outcome {
        if self.server.with(|state| state.has_teams()) {
            Ok(())
        } else {
            refuse("This game has no teams.")
        }
    }

    /// Who is giving the command, as others are told.
    pub fn caller_name(&self) -> String {
        self.server.name_of_caller(self.caller)
    }

    pub fn own_player(&self) -> Outcome<PlayerIndex> {
        let player = self.caller.player.filter(|&index| self.server.is_connected(index));
        player.map_or_else(|| refuse("Only a player can use this command."), Ok)
    }

    /// Runs `action` for each client whom the first argument names.
    pub fn each_target(&self, action: impl FnMut(PlayerIndex)) -> Outcome {
        self.targets(0).map(|targets| targets.into_iter().for_each(action))
    }

    /// The row of a file whose index an argument gives.
    pub fn row<T: Row>(&self, position: usize) -> Outcome<T> {
        let index: usize = self.parsed(position)?;
        self.server
            .rows::<T>()
            .get(index)
            .cloned()
            .map_or_else(|| refuse(format!("There is no entry #{index}.")), Ok)
    }

    pub fn remove_row<T: Row>(&self, position: usize) -> Outcome<T> {
        let row = self.row(position)?;
        self.server.remove_row(self.parsed(position)?, &row)?;
        Ok(row)
    }

    /// The refusal for a map or a variant that is not there. Nobody would see a script's.
    pub fn unknown_game(&self, reason: String) -> Refusal {
        if !self.caller.is_person() {
            self.server.report(Kind::UnknownMap, format!("the command has done nothing: {reason}"));
        }
        reason.into()
    }
}
